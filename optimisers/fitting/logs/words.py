"""Reading a column that says whether a unit failed."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.core.errors import InputError
from optimisers.files.table import Table, heading_words
from optimisers.files.text import plain_words
from optimisers.files.vocabulary import NO, YES
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.log import Log


def says_down(table: Table, column: int) -> bool:
    """Whether a column seems to list failures and repairs."""
    meanings = {_outage_word(text) for text in set(table.sample(column))}
    named = heading_words(table.names[column]) in vocabulary.EVENT[:2]
    return named or is_yes_or_no(table, column) or {True, False} <= meanings


def says_failed(table: Table, column: int) -> bool:
    """Whether a column seems to tell failed units from running ones, in words."""
    return table.share(column, lambda text: _lifetime_word(text) is not None) > 0.5


def is_yes_or_no(table: Table, column: int) -> bool:
    return table.share(column, lambda text: _plain(text) in YES | NO) > 0.75


def failure_flags(log: Log[Any], column: int, *, outages: bool = False) -> Flags:
    """For each row, whether it is a failure: as against a repair (`outages`), or a unit that still runs."""
    table = log.table
    codes, words = table.labels(column)
    meanings: list[bool | None]
    if named := log.settings.failure_value:
        meanings = [_plain(word) == _plain(named) for word in words]
        if not any(meanings):
            raise InputError("failure_value", f"'{named}' is not in '{table.names[column]}', which has {_some(words)}")
    elif is_yes_or_no(table, column):
        yes = _yes_is_failure(table.names[column], outages)
        known = dict.fromkeys(YES, yes) | dict.fromkeys(NO, not yes)
        meanings = [known.get(_plain(word)) for word in words]
        if mark := next((word for word, meaning in zip(words, meanings, strict=True) if meaning), None):
            log.notes.append(f"In '{table.names[column]}', {mark} was read as a failure. If not, give `failure_value`.")
    else:
        meanings = [(_outage_word if outages else _lifetime_word)(word) for word in words]
    unknown = np.array([*(meaning is None for meaning in meanings), outages or not named])[codes]
    if unknown.mean() > 0.2 and not named:
        raise InputError(
            "failure_value", f"'{table.names[column]}' has {_some(words)}. Give `failure_value`: the one for a failure"
        )
    other = "a repair" if outages else "still running"
    table.reject(unknown, column, f"is neither a failure nor {other}")
    return np.asarray(np.array([*map(bool, meanings), False])[codes])


def _yes_is_failure(name: str, outages: bool) -> bool:
    words = set(heading_words(name).split())
    if words & (vocabulary.COMES_UP if outages else vocabulary.STILL_RUNS):
        return False
    if outages and not words & vocabulary.GOES_DOWN:
        raise InputError("failure_value", f"'{name}' does not say which value is a failure. Give `failure_value`")
    return True


def _outage_word(text: str) -> bool | None:
    words = _words(text)
    if words & vocabulary.CLOSES:
        return False
    if words & vocabulary.COMES_UP:
        return None if words & vocabulary.OPENS else False  # The start of a repair is no change of state.
    return True if words & (vocabulary.GOES_DOWN | vocabulary.OPENS) else None


def _lifetime_word(text: str) -> bool | None:
    words = _words(text)
    failed, runs = bool(words & vocabulary.HAS_FAILED), bool(words & vocabulary.STILL_RUNS)
    return None if failed == runs else failed != bool(words & {"not", "no"})


def _words(text: str) -> set[str]:
    """A single letter means something only by itself."""
    words = heading_words(text).split()
    return {word for word in words if len(word) > 1 or len(words) == 1}


def _plain(text: str) -> str:
    return ("-" if text.startswith("-") else "") + plain_words(text.removesuffix(".0").removesuffix(",0"))


def _some(words: list[str]) -> str:
    return ", ".join(f"'{word[:30]}'" for word in words[:6]) + (" and more" if len(words) > 6 else "") or "no values"
