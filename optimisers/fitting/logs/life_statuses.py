"""In a list of lives: which column says whether a unit failed, and what its words mean."""

import re
from collections.abc import Mapping

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.table import heading_words
from optimisers.files.vocabulary import NO, YES
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.headings import heading_fit
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import EMPTY
from optimisers.fitting.logs.settings import LifetimeSettings
from optimisers.fitting.logs.words import (
    FAILED,
    INTERVAL,
    LEFT,
    MEANINGS,
    RUNNING,
    Dialect,
    Guesses,
    Meanings,
    heads_planned_work,
    is_planned,
    is_yes_or_no,
    legend,
    life_word,
    plain,
    read_meanings,
    saying,
    share_known,
    words_of,
    yes_and_no,
)

LifetimeLog = Log[LifetimeSettings]

_MOST_ASKED = 12
_AT_A_VISIT = ("at inspection", "when inspected", "at survey", "inspection age")
_DIALECT = Dialect(MEANINGS["lifetimes"], RUNNING)
_NOT_FAILED = re.compile(r"\b(not|no|never) (yet )?fail", re.IGNORECASE)
_LETTERS = {"l": LEFT, "i": INTERVAL, "r": RUNNING}


def is_about_truncation(column: Column) -> bool:
    return any(word.startswith("trunc") for word in words_of(column.name))


def has_status_heading(column: Column) -> bool:
    is_other = is_about_truncation(column) or column.headed(vocabulary.MODE + vocabulary.GROUP)
    return column.headed(vocabulary.STATUS) and (not is_other or column.headed(["event", "censoring", "censor"]))


def speaks_of_lives(column: Column) -> bool:
    """Whether its words tell failed units from running ones. Left and right alone may be sides, and C and F classes."""
    if is_about_truncation(column) or not (known := share_known(column, life_word)):
        return False
    if column.headed(vocabulary.REMARK):
        return known == 1
    words = {plain(word) for word in column.words}
    if words <= vocabulary.LEFT | vocabulary.RIGHT or (max(map(len, words)) == 1 and known < 1):
        return has_status_heading(column)
    by_rows = column.table.share(column.at, lambda text: life_word(text) is not None, 200)
    return known > 0.5 or by_rows > 0.5 or any(words_of(word) & vocabulary.CENSORED for word in column.words)


def find_status(log: LifetimeLog) -> None:
    """Of several status columns, the one that says the most: Left and Right say more than Pass and Fail."""

    def rank(column: Column) -> tuple[bool, ...]:
        is_sided = speaks_of_lives(column) and bool({LEFT, INTERVAL} & set(map(life_word, column.words)))
        is_readable = speaks_of_lives(column) or is_yes_or_no(column)
        return (
            is_sided,
            is_readable,
            column.distinct > 1,
            not column.headed(vocabulary.MODE),
        )

    def is_status(column: Column) -> bool:
        if speaks_of_lives(column) or len(legend(column)) > 1:
            return True
        if is_yes_or_no(column):
            return column.headed(vocabulary.EVENT) or life_word(column.name) is not None
        if column.holds_counts and life_word(column.name) == FAILED and column.distinct == len(log.table) > 2:
            return False  # Numbers of failures, as no code is on two rows.
        is_code = not column.holds_numbers or (not column.is_timed and len(column.words) <= 4)
        return has_status_heading(column) and 0 < len(column.words) <= 12 and is_code and not column.holds_dates

    if log.is_open("event") and (found := [column for column in log.free if is_status(column)]):
        log.roles["event"] = max(found, key=lambda each: (rank(each), heading_fit(each.name, vocabulary.EVENT))).at
    if log.is_open("event"):
        log.take("event", [column for column in log.free if _tells_every_fate(column)][:1])
    log.guess("mode", vocabulary.MODE, lambda at: _may_list_modes(log.all[at]))
    if log.is_open("mode") and "event" in log.roles and log.column("event").headed(vocabulary.MODE):
        log.roles["mode"] = log.roles["event"]
    if log.is_open("event") and "mode" in log.roles:
        log.roles["event"] = log.roles["mode"]


def _tells_every_fate(column: Column) -> bool:
    """Free text in which every row says either that the unit failed or that it still runs."""
    texts = column.table.sample(column.at) if column.holds_text and not column.blank.any() else []
    return any(map(says_it_runs, texts)) and all(says_it_runs(text) or life_word(text) == FAILED for text in texts)


def says_it_runs(text: str) -> bool:
    """For free text, in which a lone "running" or "OK" may tell of the time before the failure, or after its repair."""
    words = words_of(text)
    is_plain = words & vocabulary.CENSORED - {"s"} or "still" in words
    return life_word(text) == RUNNING and bool(is_plain or _NOT_FAILED.search(text))


def _may_list_modes(column: Column) -> bool:
    is_named = column.headed(["failure", "fault"]) or heading_words(column.name) in vocabulary.MODE
    return is_named and bool(column.words) and not column.holds_dates


def read_statuses(log: LifetimeLog, age: Floats, has_no_upper: Flags | None = None) -> Meanings:
    """`has_no_upper` marks the rows whose upper bound, or date of failure, is empty."""
    column = log.column("event")
    if column.holds_dates and not log.given("meanings", "failure_value"):
        log.notes.append(f"A unit with a date in '{column.name}' was read as failed, and one without as running.")
        return np.where(column.blank, RUNNING, FAILED)

    def guess(given: Guesses) -> Guesses:
        given = (
            {word: meaning or legend(column).get(word) for word, meaning in given.items()} if column.words else given
        )
        if is_yes_or_no(column) and log.roles.get("mode") != column.at:
            guesses = dict(_yes_and_no(log, column, given, age))
        else:
            guesses = {word: life_word(word) for word in given if word != EMPTY}
            if len(letters := {word: _LETTERS[plain(word)] for word in given if plain(word) in _LETTERS}) > 1:
                guesses |= letters
        meanings = {word: given[word] or guesses.get(word) for word in given}
        if column.distinct > _MOST_ASKED and any(map(says_it_runs, given)) and log.roles.get("mode") != column.at:
            return _as_remarks(log, column, given)
        if has_no_upper is not None:
            meanings |= _by_bounds(column, meanings, has_no_upper)
        if log.roles.get("mode") == column.at:
            meanings |= _as_modes(log, column, meanings, age)
        elif len(meanings) == 2 and set(meanings.values()) == {None, RUNNING} and meanings.get(EMPTY, RUNNING):
            word = next(word for word in meanings if not meanings[word])
            other = saying(log, "it failed at some time before that age", {word: LEFT})
            log.assume(f"In '{column.name}', '{word}' was read as a failure at the row's age.", other)
            meanings[word] = FAILED
        found = [word for word in given if not given[word] and meanings[word] == FAILED]
        if found and has_no_upper is None and "time" in log.roles and log.column("time").headed(_AT_A_VISIT):
            exact = saying(log, "it failed at exactly that age", dict.fromkeys(found, FAILED))
            log.assume(f"{quoted(found)} was read as failed at some time before '{log.columns['time']}'.", exact)
            return meanings | dict.fromkeys(found, LEFT)
        if has_no_upper is None and any(plain(word).startswith("pass") for word in given):
            for word in found:
                other = saying(log, "a test found that it had failed at some time before", {word: LEFT})
                log.assume(f"In '{column.name}', '{word}' was read as a failure at exactly that age.", other)
        return meanings

    return read_meanings(log, column, _DIALECT, guess)


def _as_remarks(log: LifetimeLog, column: Column, given: Guesses) -> Guesses:
    meanings = {word: RUNNING if says_it_runs(word) else FAILED for word in given}
    running = [word for word in given if meanings[word] == RUNNING]
    log.assume(
        f"Units with {quoted(running, 3)} in '{column.name}' were read as still running, and all others as failed."
    )
    return meanings


def _yes_and_no(log: LifetimeLog, column: Column, given: Guesses, age: Floats) -> Guesses:
    heading = words_of(column.name)
    marks_running = bool(heading & vocabulary.STILL_RUNS) and not heading & vocabulary.HAS_FAILED - {"event"}
    marks_running = marks_running or heads_planned_work(column.name)
    # "No" also stands for "number", as in "No. failed".
    says_no = "no" in heading and (column.holds_text or column.headed(["no failure", "no fault", "no defect"]))
    marks_running = marks_running != (says_no or bool(heading & vocabulary.NEGATIONS - {"no"}))
    is_clear = (len(column.name) > 1 and life_word(column.name) is not None) or column.headed(
        ["event", "status", "delta"]
    )
    # Books use both conventions under a heading such as "censoring indicator".
    is_clear = is_clear and not heading & {"censor", "cens", "censoring", "no"}
    is_clear = is_clear and (marks_running or not is_planned(column.name) or life_word(column.name) == FAILED)
    # Exports head a column "Censored" and still write 1 for a failure, so only the ages may turn it round.
    is_often_reversed = bool(heading & vocabulary.CENSORED) and not column.holds_text
    says_yes = np.array([*(plain(word) in YES for word in column.labels.words), False])[column.labels.codes]
    failed = says_yes != marks_running
    told = [
        (plain(word) in YES) == (said == RUNNING)
        for word, said in given.items()
        if said in (FAILED, RUNNING) and plain(word) in YES | NO
    ]
    if told:
        marks_running, is_clear = told[0], True
    elif _end_together(age, failed) and "count" not in log.roles:
        if not is_clear and failed[age == np.nanmax(age)].all():
            marks_running = not marks_running
        is_clear = False
    guesses = yes_and_no(log, column, *((RUNNING, FAILED) if marks_running else (FAILED, RUNNING)))
    if not is_clear or (is_often_reversed and not told):
        _assume_way_round(log, column, guesses)
    return guesses


def _assume_way_round(log: LifetimeLog, column: Column, guesses: Guesses) -> None:
    codes, words = column.labels
    weights = np.nan_to_num(log.column("count").values, nan=1) if "count" in log.roles else None
    sizes = dict(zip([EMPTY, *words], np.bincount(codes + 1, weights, len(words) + 1).tolist(), strict=True))
    present = [*words, *[EMPTY] * bool(column.blank.any())]
    failed, running = ([word for word in present if guesses.get(word) == each] for each in (FAILED, RUNNING))
    failures, survivors = (counted(sum(sizes[word] for word in own), "unit") for own in (failed, running))
    found = f"In '{column.name}', {quoted(failed)} was read as a failure ({failures})"
    found += f" and {quoted(running)} as still running ({survivors})." if running else "."
    swapped = {word: RUNNING if word in failed else FAILED for word in present if guesses.get(word)}
    log.assume(found, saying(log, "it is the other way round", swapped))
    if failed or running:
        remedy = f"failure_value to '{','.join(running)}'" if running else f"meanings to '{failed[0]}={RUNNING}'"
        log.remedies[found] = f"If it is the other way round, set the option {remedy}."


def _end_together(age: Floats, rows: Flags) -> bool:
    """Whether these rows share a few ages, as the survivors of a test do, while the others are spread out."""

    def share_tied(ages: Floats) -> float:
        sizes = np.unique(ages[~np.isnan(ages)], return_counts=True)[1]
        return float(sizes[sizes > 2].sum() / max(1, len(ages)))

    return bool((~rows).sum() > 4) and share_tied(age[rows]) > max(0.6, 2 * share_tied(age[~rows]))


def _by_bounds(column: Column, meanings: Guesses, has_no_upper: Flags) -> Guesses:
    """Where the rows of some word never have an upper bound, the bounds show what every word means."""
    codes, words = column.labels
    rows = np.bincount(codes + 1, minlength=len(words) + 1)
    open_ = np.bincount(codes + 1, has_no_upper, len(words) + 1)
    shares = {word: open_[at] / rows[at] for at, word in enumerate([EMPTY, *words]) if rows[at]}
    if not any(share == 1 and meanings[word] in (None, RUNNING) for word, share in shares.items()):
        return {}
    if sum(share == 1 for share in shares.values()) > 1:  # One of them may be a failure at a known age.
        return {}
    return {word: meanings[word] or {0: FAILED, 1: RUNNING}.get(share) for word, share in shares.items()}


def _as_modes(log: LifetimeLog, column: Column, meanings: Guesses, age: Floats) -> Mapping[str, str]:
    """Any word in a column of failure modes names a failure, unless it says that the unit still runs."""
    unknown = [word for word, meaning in meanings.items() if not meaning]
    modes = {
        word: RUNNING if word == EMPTY or plain(word) in ("", "-", "none", "0", "na", "n a") else FAILED
        for word in unknown
    }
    if not modes or RUNNING in meanings.values():
        return modes
    if running := [word for word in modes if modes[word] == RUNNING]:
        other = saying(log, "they failed for an unknown cause", dict.fromkeys(running, FAILED))
        log.assume(f"Rows with {quoted(running)} in '{column.name}' were read as still running.", other)
    elif (last := word_at_the_end(column, age)) in modes:
        found = f"in '{column.name}', '{last}' is found only at the greatest age, as the units that outlast a test are."
        choices = (
            saying(log, f"they {said}", {last: each}) for said, each in [("still run", RUNNING), ("failed", FAILED)]
        )
        raise question("meanings", found, *choices)
    else:
        log.assume(f"Every value of '{column.name}' ({quoted(modes)}) was read as a failure.", _some_run(modes))
    return modes


def _some_run(modes: Mapping[str, str]) -> Choice:
    word = list(modes)[-1]
    return Choice(
        f"one, such as '{word}', means still running", {"meanings": f"{word}={RUNNING}" + ";" * ("," in word)}
    )


def word_at_the_end(column: Column, age: Floats) -> str | None:
    """The word, if there is one, that several rows have at the greatest age, and no row at any other."""
    codes, words = column.labels
    last = age == np.nanmax(age, initial=0)
    for code in np.unique(codes[last]).tolist():
        if 1 < (own := codes == code).sum() < len(codes) and last[own].all():
            return words[code] if code >= 0 else EMPTY
    return None
