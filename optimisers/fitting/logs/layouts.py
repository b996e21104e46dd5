"""Which of its layouts a log of failures and repairs has."""

import numpy as np

from optimisers.core.errors import InputError
from optimisers.files.table import heading_words
from optimisers.files.values import numbers_or_nan
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.settings import EventSettings
from optimisers.fitting.logs.words import says_down

EventLog = Log[EventSettings]

_LAYOUTS = (
    "the failures and repairs. Give `start` and `end`; or `time` and `event`; or `up` and `down` for lists of durations"
)


def find_layout(log: EventLog) -> tuple[str, str]:
    """The two roles that carry the log."""
    guesses = {
        "up": (vocabulary.UP, lambda at: log.holds_spans(at) and not _names_a_moment(log.table.names[at])),
        "down": (vocabulary.DOWN, lambda at: log.holds_spans(at) or not log.table.sample(at)),
        "start": (vocabulary.START, log.holds_times),
        "end": (vocabulary.END, lambda at: _may_end(log, log.roles["start"], at)),
        "duration": (vocabulary.DURATION, log.holds_spans),
        "event": (vocabulary.EVENT, lambda at: says_down(log.table, at) or bool(log.settings.failure_value)),
        "time": (vocabulary.MOMENT, lambda at: log.holds_times(at) and "duration" not in log.table.names[at].lower()),
    }
    given = dict(log.roles)
    for layout in ("up", "down"), ("start", "end"), ("start", "duration"), ("event", "time"), ("event", "duration"):
        if given.keys() <= {*layout, "unit"} and all(log.guess(role, *guesses[role]) is not None for role in layout):
            if layout == ("start", "duration") and not given and _may_be_lists(log):
                raise InputError(
                    "start", f"'{log.columns['start']}' may be a moment or a duration. Give `start` or `up`"
                )
            if layout == ("up", "down") and not given and _may_be_moments(log):
                names = " and ".join(f"'{name}'" for name in log.columns.values())
                raise InputError(
                    "up", f"{names} may be moments or durations. Give `start` and `end`, or `up` and `down`"
                )
            return layout
        log.roles = dict(given)
    raise log.missing("file", _LAYOUTS)


def _names_a_moment(heading: str) -> bool:
    return not {"at", "since", "again", "back", "date", "timestamp"}.isdisjoint(heading_words(heading).split())


def _may_end(log: EventLog, start: int, column: int) -> bool:
    """A "repair time" is an end only if it comes after the start; otherwise it is a duration."""
    if not log.table.sample(column):
        return True
    if not log.holds_times(column) or log.holds_dates(start) != log.holds_dates(column):
        return False
    if log.holds_dates(column) or "repair" not in heading_words(log.table.names[column]):
        return True
    trial = Log(log.table, log.settings)
    gaps = trial.spans(column) - trial.spans(start)
    return bool((gaps >= 0).sum() > 4 * (gaps < 0).sum())


def _may_be_lists(log: EventLog) -> bool:
    start = log.roles["start"]
    return not log.holds_dates(start) and heading_words(log.table.names[start]).startswith("failure time")


def _may_be_moments(log: EventLog) -> bool:
    """Whether each "up" comes just after its "down", as moments do and durations hardly ever."""
    up, down = (numbers_or_nan(log.table, log.roles[role]) for role in ("up", "down"))
    both = ~np.isnan(up + down)
    return bool(both.sum() > 2 and (up >= down)[both].all() and np.median((up - 1.2 * down)[both]) < 0)
