"""What the words of a status column mean: by the user's options, or else by the words that logs commonly use."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.errors import InputError, unknown_name
from optimisers.files.options import as_one_text, split
from optimisers.files.questions import Choice, Question, question, quoted
from optimisers.files.table import folded, heading_words
from optimisers.files.text import plain_words
from optimisers.files.vocabulary import NO, YES
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import EMPTY

FAILED, RUNNING, LEFT, INTERVAL = "failed", "running", "left", "interval"
REPAIRED, START, END, SKIP = "repaired", "start", "end", "skip"

IN_WORDS = {
    FAILED: "a failure",
    RUNNING: "still running",
    LEFT: "failed at some time before",
    INTERVAL: "failed between two ages",
    REPAIRED: "the end of a repair",
    START: "the start of the watch",
    END: "the end of the watch",
    SKIP: "a row to leave out",
}
MEANINGS = {
    "lifetimes": (FAILED, RUNNING, LEFT, INTERVAL, SKIP),
    "recurrences": (FAILED, END, START, SKIP),
    "events": (FAILED, REPAIRED, RUNNING, SKIP),
}
_ALIASES = {"failure": FAILED, "exact": FAILED, "right": RUNNING, "censored": RUNNING, "suspended": RUNNING}
_ALIASES |= {"before": LEFT, "between": INTERVAL, "repair": REPAIRED, "ignore": SKIP}
_LEGEND = re.compile(r"(\w{1,3}) ?[=:] ?([^\W\d_]{2,}(?: [^\W\d_]{2,}){0,3})")
_RARE = 0.2
_IN_PLACE = [{"fitted"}, {"installed"}, {"in", "use"}, {"in", "place"}, {"going"}]

Guesses = Mapping[str, str | None]
Meanings = NDArray[np.str_]
"""One for each row."""


@dataclass(frozen=True)
class Dialect:
    """How one kind of log speaks of its rows."""

    meanings: Sequence[str]
    otherwise: str
    """The meaning of a word that is not the `failure_value`."""
    other_choices: Sequence[Choice] = ()
    """Offered with any question about the words."""


def read_meanings(log: Log[Any], column: Column, dialect: Dialect, guess: Callable[[Guesses], Guesses]) -> Meanings:
    """`guess` gets each word's meaning as the user gave it, or None, and returns what it can add."""
    table, (codes, words) = log.table, column.labels
    spelled = [*words, *([EMPTY] if (codes < 0).any() else [])]
    given = _given(log, column, spelled, dialect)
    guessed = guess(given) if None in given.values() else {}
    meanings = {word: meaning or guessed.get(word) for word, meaning in given.items()}
    log.statuses = column.name, meanings
    rows: Meanings = np.array([meanings[word] or "" for word in spelled], dtype="U8")[codes]
    if unknown := [word for word in spelled if meanings[word] is None]:
        is_rare = (rows == "").mean() <= _RARE and len({*meanings.values()} - {None}) > 1
        if not (is_rare and (log.settings.skip_bad_rows or unknown == [EMPTY])):
            raise _about_words(log, column, dialect, meanings)
        table.reject(rows == "", column.at, f"is neither a failure nor {IN_WORDS[dialect.otherwise]}")
    return rows


def _given(log: Log[Any], column: Column, words: Sequence[str], dialect: Dialect) -> dict[str, str | None]:
    def matching(text: str, option: str) -> list[str]:
        found = [word for word in words if folded(word) == folded(text or EMPTY)]
        if found := found or [word for word in words if plain(word) == plain(text)]:
            return found
        raise InputError(option, f"'{text}' is not in '{column.name}', which has {quoted(words)}")

    given: dict[str, str | None] = dict.fromkeys(words)
    if named := log.settings.failure_value:
        is_one = any(plain(word) == plain(named) for word in words)
        listed = [named] if is_one else split(named)
        failures = {word for text in listed for word in matching(text, "failure_value")}
        for word in words:
            own = life_word(word) if LEFT in dialect.meanings else END if ends_watch(word) else None
            is_kept = own in (LEFT, INTERVAL, END) and own in dialect.meanings
            given[word] = FAILED if word in failures else own if is_kept else dialect.otherwise
    for item in log.settings.meanings or ():
        text, equals, said = (part.strip() for part in item.rpartition("="))
        meaning = _ALIASES.get(said.lower(), said.lower())
        if not equals:
            raise InputError("meanings", f"'{item}' should be a word and its meaning, such as cracked=failed")
        if meaning not in dialect.meanings:
            raise InputError("meanings", f"'{said}': {unknown_name(said, dialect.meanings, 'meaning')}")
        given |= dict.fromkeys(matching(text, "meanings"), meaning)
    return given


def saying(log: Log[Any], meaning: str, said: Mapping[str, str]) -> Choice:
    """The choice that adds these meanings to those that the user has given."""
    kept = [item for item in log.settings.meanings or () if item.rpartition("=")[0].strip() not in said]
    return Choice(meaning, {"meanings": as_one_text([*kept, *(f"{word}={means}" for word, means in said.items())])})


def _about_words(log: Log[Any], column: Column, dialect: Dialect, meanings: Guesses) -> Question:
    unknown = [word for word, meaning in meanings.items() if meaning is None]
    found, other = f"'{column.name}' has {quoted(meanings)}.", dialect.otherwise
    if len(meanings) == len(unknown) == 2:
        found += " Give `failure_value` or `meanings`: which is a failure?"
        choices = [
            saying(log, f"'{failure}' is a failure and '{rest}' is {IN_WORDS[other]}", {failure: FAILED, rest: other})
            for failure, rest in (unknown, unknown[::-1])
        ]
    elif len(unknown) == 1:
        found += f" What does '{unknown[0]}' mean?"
        choices = [saying(log, f"it is {IN_WORDS[each]}", {unknown[0]: each}) for each in dialect.meanings]
    else:
        found += f" What do {quoted(unknown)} mean? Give `meanings` for each: {', '.join(dialect.meanings)}."
        choices = [saying(log, "all of them are failures", dict.fromkeys(unknown, FAILED))] * (len(unknown) <= 30)
        if FAILED in meanings.values() and len(unknown) <= 30:
            choices.append(saying(log, f"each is {IN_WORDS[other]}", dict.fromkeys(unknown, other)))
        for word in unknown if len(unknown) <= 6 and FAILED not in meanings.values() else ():
            choices.append(saying(log, f"only '{word}' is a failure", dict.fromkeys(unknown, other) | {word: FAILED}))
    return question(
        "failure_value" if len(unknown) == len(meanings) else "meanings", found, *choices, *dialect.other_choices
    )


def is_yes_or_no(column: Column) -> bool:
    return column.distinct <= 20 and column.table.share(column.at, lambda text: plain(text) in YES | NO, 200) > 0.75


def yes_and_no(log: Log[Any], column: Column, yes: str, no: str) -> Guesses:
    """For a column of 1 and 0. Where it has only marks and empty cells, an empty cell says no."""
    guesses = {word: yes if plain(word) in YES else no if plain(word) in NO else None for word in column.labels.words}
    if mark := next((word for word, meaning in guesses.items() if meaning == FAILED), None):
        log.notes.append(f"In '{column.name}', {mark} was read as a failure. If not, give `failure_value`.")
    return guesses | ({EMPTY: no} if set(guesses.values()) == {yes} else {})


def share_known(column: Column, read: Callable[[str], str | None]) -> float:
    """The share of a column's different words that have a known meaning."""
    words = column.words if column.holds_text else []
    return sum(read(word) is not None for word in words) / max(1, len(words))


def life_word(text: str) -> str | None:
    words = words_of(text)
    if words & vocabulary.HAS_FAILED and words & {"before", "prior"} and words & {"removed", "replaced", "retired"}:
        return RUNNING
    if words == {"failed", "in", "service"}:
        return FAILED
    sided = words - vocabulary.CENSORED - vocabulary.HAS_FAILED - {"a", "la", "por", "par", "found"}
    for side, meaning in (vocabulary.LEFT, LEFT), (vocabulary.INTERVAL, INTERVAL), (vocabulary.RIGHT, RUNNING):
        if sided and sided <= side:
            return meaning
    is_service = words & vocabulary.PLANNED and not words & (vocabulary.NEGATIONS | vocabulary.HAS_FAILED)
    if ("out" in words and ("run" in words or is_service)) or ("still" in words and words - {"still"} in _IN_PLACE):
        return RUNNING
    if words & {"out", "ausser", "hors", "fuera"}:  # Out of service: failed, or only retired?
        return None
    failed = bool(words & (vocabulary.HAS_FAILED | vocabulary.UNPLANNED))
    if "failed" in words:  # What has failed an inspection has failed.
        words -= {"inspection"}
    runs = bool(words & (vocabulary.STILL_RUNS | vocabulary.PLANNED)) or {"end", "test"} <= words
    if failed == runs or (runs and words & vocabulary.NEGATIONS and not words & vocabulary.CENSORED):
        return None
    return FAILED if failed != bool(words & vocabulary.NEGATIONS) else RUNNING


def outage_word(text: str) -> str | None:
    words = words_of(text)
    if words & vocabulary.CLOSES:
        return REPAIRED
    if words & vocabulary.COMES_UP:
        return None if words & vocabulary.OPENS else REPAIRED  # The start of a repair is no change of state.
    return FAILED if words & (vocabulary.GOES_DOWN | vocabulary.OPENS) else None


def legend(column: Column) -> dict[str, str]:
    """What the heading, or a remark, says of every one of the column's codes: `0 = failed, 1 = running`."""
    for text in (column.name, *column.table.remarks):
        said = {plain(code): life_word(words) for code, words in _LEGEND.findall(text)}
        meanings = {word: meaning for word in column.words if (meaning := said.get(plain(word)))}
        if meanings and (len(meanings) == len(column.words) or text == column.name):
            return meanings
    return {}


def is_planned(text: str) -> bool:
    words = words_of(text)
    return bool(words & vocabulary.PLANNED) and not words & (vocabulary.UNPLANNED | vocabulary.NEGATIONS)


def heads_planned_work(heading: str) -> bool:
    """`Planned?` or `Preventive replacement` does. `Inspection result` and `PM overdue` say something else."""
    words = words_of(heading) - {"is", "flag", "stop", "work", "maintenance", "outage", "replacement", "removal"}
    return bool(words) and words <= vocabulary.PLANNED - {"inspection"}


def ends_watch(text: str) -> bool:
    words = words_of(text)
    of_a_fault = words & (vocabulary.GOES_DOWN | vocabulary.COMES_UP - vocabulary.IS_UP)
    return bool(words & (vocabulary.WATCH_ENDS | vocabulary.CENSORED)) and not of_a_fault


def words_of(text: str) -> set[str]:
    """A single letter means something only by itself."""
    words = re.sub(r"\bun (?=plan|sched)", "un", heading_words(text)).split()
    return {word for word in words if len(word) > 1 or len(words) == 1}


def plain(text: str) -> str:
    return ("-" if text.startswith("-") else "") + plain_words(folded(text))
