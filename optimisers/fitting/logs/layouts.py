"""Which of its layouts a log of failures and repairs has."""

import numpy as np

from optimisers.files.questions import Choice, question
from optimisers.files.table import heading_words
from optimisers.files.values import numbers_or_nan
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.patterns import Timeline, possible_units
from optimisers.fitting.logs.settings import EventSettings
from optimisers.fitting.logs.words import FAILED, REPAIRED, is_yes_or_no, outage_word

EventLog = Log[EventSettings]

NO_REPAIR_TIMES = Choice("the rows are failures, and the log has no repair times", {"kind": "recurrences"})
_PAIRS_OF_ROLES = [("up", "down"), ("start", "end"), ("start", "duration"), ("event", "time"), ("event", "duration")]
_LAYOUTS = (
    "the failures and repairs. Give `start` and `end` or `duration`; or `time` and `event`; "
    "or `up` and `down` for lists of durations"
)


def find_layout(log: EventLog) -> tuple[str, str]:
    """The two roles that carry the log."""
    guesses = {
        "up": (vocabulary.UP, lambda at: log.holds_spans(at) and not _names_a_moment(log.table.names[at])),
        "down": (vocabulary.DOWN, lambda at: log.holds_spans(at) or not log.table.sample(at)),
        "start": (vocabulary.START, log.holds_times),
        "end": (vocabulary.END, lambda at: _may_end(log, log.roles["start"], at)),
        "duration": (vocabulary.DURATION, log.holds_spans),
        "event": (vocabulary.EVENT, lambda at: _says_down(log.all[at]) or log.given("failure_value", "meanings")),
        "time": (vocabulary.MOMENT, lambda at: log.holds_times(at) and "duration" not in log.table.names[at].lower()),
    }
    given = dict(log.roles)
    has_starts = any(column.headed(vocabulary.START) and log.holds_times(column.at) for column in log.free)
    with_status = {"start", "up"} if "up" in given or (log.is_chosen and not has_starts) else {"start"}
    for layout in _PAIRS_OF_ROLES:
        if given.keys() <= {*layout, "unit", *["event"] * (layout[0] in with_status)} and all(
            log.guess(role, *guesses[role]) is not None for role in layout
        ):
            if layout == ("start", "duration") and not given and _may_be_lists(log):
                first, second = log.columns["start"], log.columns["duration"]
                raise question(
                    "start",
                    f"'{first}' may be a moment or a duration.",
                    Choice("it is when the fault began", {"start": first, "duration": second}),
                    Choice("it is how long the unit had run", {"up": first, "down": second}),
                )
            if layout == ("up", "down") and not given and _may_be_moments(log):
                up, down = log.columns["up"], log.columns["down"]
                raise question(
                    "up",
                    f"'{up}' and '{down}' may be moments or durations.",
                    Choice("they are moments", {"start": down, "end": up}),
                    Choice("they are durations", {"up": up, "down": down}),
                )
            return layout
        log.roles = dict(given)
    if _two_dates_are_outages(log) or _two_clocks_are_outages(log):
        return "start", "end"
    if _a_signal_is_the_state(log):
        return "event", "time"
    if log.is_chosen and _a_date_and_a_duration_are_outages(log):
        return "start", "duration"
    found = log.missing("file", _LAYOUTS).problems[0].message
    raise question("file", f"{found}.", NO_REPAIR_TIMES)


def _two_dates_are_outages(log: EventLog) -> bool:
    """With headings that say nothing: two columns of dates, where each row is short beside the whole log."""
    dated = [column for column in log.free if column.holds_dates]
    if len(dated) != 2 or log.roles.keys() - {"unit", "event"} or any(c.headed(vocabulary.FITTED) for c in dated):
        return False
    start, end = sorted(dated, key=lambda column: np.nanmin(column.values, initial=np.inf))
    if not len(lengths := (end.values - start.values)[~np.isnan(end.values - start.values)]):
        return False
    if (lengths < 0).mean() > 0.1 or np.median(lengths) > 0.05 * np.ptp(start.known_values):
        return False
    log.roles |= {"start": start.at, "end": end.at}
    found = f"Each row was read as a fault from '{start.name}' to '{end.name}'."
    log.assume(found, Choice("it is the life of a part", {"kind": "lifetimes", "start": start.name, "end": end.name}))
    return True


def date_of_clocks(log: EventLog) -> Column | None:
    dated = [column for column in log.free if column.holds_dates]
    return dated[0] if len(dated) == 1 else None


def _two_clocks_are_outages(log: EventLog) -> bool:
    """A shift book has one date, and the times of day from and to which the machine stood."""
    if not date_of_clocks(log) or log.roles.keys() - {"unit", "event"}:
        return False
    clocks = [
        column for column in log.free if column.holds_clock and not column.headed(["duration", "downtime", "total"])
    ]
    if len(clocks) != 2 or not (clocks[0].headed(vocabulary.START) or clocks[1].headed(vocabulary.END)):
        return False
    log.roles |= {"start": clocks[0].at, "end": clocks[1].at}
    return True


def _a_signal_is_the_state(log: EventLog) -> bool:
    """Under any heading: two values that take turns on each unit's dated rows."""
    time, unit = date_of_clocks(log), next(iter(possible_units(log)), None)
    if not time or log.roles.keys() - {"unit"} or len(log.table) < 12:
        return False
    timeline = Timeline(unit, time)
    for column in log.free:
        if column.distinct == 2 and column is not unit and timeline.alternation(column) > 0.9:
            if not is_yes_or_no(column) and any(other.is_measured for other in log.free):
                return False  # Two quantities, or two sides, that are read in turn.
            log.roles |= {"event": column.at, "time": time.at}
            return True
    return False


def _a_date_and_a_duration_are_outages(log: EventLog) -> bool:
    dated = [column for column in log.free if column.holds_dates]
    if len(dated) != 1 or log.roles.keys() - {"unit", "event", "duration"}:
        return False
    if log.guess("duration", vocabulary.DURATION, log.holds_spans) is None:
        return False
    log.roles["start"] = dated[0].at
    return True


def overlap_heavily(start: Column, end: Column) -> bool:
    """Whether the rows leave hardly any time between them, as the faults of one unit would."""
    both = ~np.isnan(start.values + end.values)
    if both.sum() < 3:
        return False
    return bool((end.values - start.values)[both].sum() >= 0.9 * (end.values[both].max() - start.values[both].min()))


def _says_down(column: Column) -> bool:
    """Whether a column seems to list failures and repairs."""
    meanings = {outage_word(text) for text in set(column.table.sample(column.at))}
    return heading_words(column.name) in vocabulary.EVENT[:2] or is_yes_or_no(column) or {FAILED, REPAIRED} <= meanings


def _names_a_moment(heading: str) -> bool:
    return not {"at", "since", "again", "back", "date", "timestamp"}.isdisjoint(heading_words(heading).split())


def _may_end(log: EventLog, start: int, column: int) -> bool:
    """A "repair time" is an end only if it comes after the start; otherwise it is a duration."""
    if not log.table.sample(column):
        return True
    if not log.holds_times(column) or log.holds_dates(start) != log.holds_dates(column):
        return False
    if log.holds_dates(column) and not log.given("start"):  # A `Start-up date` comes before the failure.
        gaps = log.all[column].values - log.all[start].values
        return bool((gaps < 0).sum() <= 0.9 * (~np.isnan(gaps)).sum())
    if log.holds_dates(column) or "repair" not in heading_words(log.table.names[column]):
        return True
    trial = Log(log.all, log.settings)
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
