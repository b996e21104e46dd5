"""From a log of failures and repairs, in any of its layouts, to counts and times."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.words import counted
from optimisers.files import dates
from optimisers.files.questions import Choice
from optimisers.fitting.logs.layouts import NO_REPAIR_TIMES, EventLog, date_of_clocks, find_layout
from optimisers.fitting.logs.outage_statuses import (
    account_for_the_rest,
    read_changes,
    rows_of_no_fault,
    spells_of_no_fault,
)
from optimisers.fitting.logs.patterns import possible_units
from optimisers.fitting.logs.words import FAILED, SKIP


@dataclass(frozen=True)
class Exposure:
    failures: int
    repairs: int
    time_up: float
    time_down: float
    units: int
    downs: Floats
    """The length of each repair that ended."""
    failure_times: Floats
    """From the window's start; for lists of durations, the running total of time up."""
    span: float


@dataclass(frozen=True)
class _Faults:
    """A fault that was open before the log begins starts at −inf; one still open ends at inf."""

    unit: Integers
    start: Floats
    end: Floats
    watched: Floats = field(default_factory=lambda: np.zeros(0))
    """The moments of rows that are no faults. The log covers them too."""


def read_exposure(log: EventLog) -> Exposure:
    layout = find_layout(log)
    if log.guess_unit() is None and log.is_open("unit") and "start" in log.roles and log.settings.units is None:
        log.take_tags_as_units(possible_units(log))
    roles = log.roles
    if layout in (("up", "down"), ("event", "duration")):
        exposure = _from_durations(log)
        account_for_the_rest(log)
        return exposure
    unit = log.unit_codes()
    seen = int(unit.max()) + 1
    faults = _from_events(log, unit) if "time" in layout else _from_rows(log, unit)
    account_for_the_rest(log)
    if "unit" in roles or (log.settings.units or 1) == 1:
        faults = replace(_merged(log, faults), watched=faults.watched)
    exposure = _within_window(log, faults, _units(log, seen))
    _doubt_long_outages(log, exposure)
    return exposure


def _doubt_long_outages(log: EventLog, exposure: Exposure) -> None:
    """Runs, lives and watches have a start and an end too, and they fill far more of the time than faults do."""
    share, names = exposure.time_down / (exposure.time_up + exposure.time_down), log.columns
    has_suspensions = "event" in names and {"start", "end"} <= names.keys() and not log.dated
    if share < (0.2 if has_suspensions else 0.5) or exposure.repairs < 4 or log.given("start", "event"):
        return
    if "end" in names:
        other = Choice(
            "each row is a run or a life", {"kind": "lifetimes", "start": names["start"], "end": names["end"]}
        )
    else:
        other = Choice("the rows are the starts and ends of watches, or failures alone", {"kind": "recurrences"})
    log.assume(f"The rows were read as faults, though the units were then down for {share:.0%} of the time.", other)


def _units(log: EventLog, seen: int) -> int:
    units = log.settings.units
    if units is None:
        taken = f"The {seen:,} units in the file were taken to be all" if seen > 1 else "One unit was taken to be all"
        log.notes.append(f"{taken} that were watched. If others never failed, give `units`.")
    elif units < seen:
        raise InputError("units", f"is {units:,}, but the file names {seen:,}")
    return units or seen


def _from_rows(log: EventLog, unit: Integers) -> _Faults:
    table, roles = log.table, log.roles
    closing = roles["end"] if "end" in roles else roles["duration"]
    if "end" in roles and log.column("start").holds_clock and (day := date_of_clocks(log)):
        start, end = _on_that_day(log, day.at)
    else:
        start = log.moments(roles["start"])
        end = log.moments(closing) if "end" in roles else start + log.spans(closing)
    no_fault = np.isnan(start) & table.blank(closing) & ("unit" in roles)
    table.reject(np.isnan(start) & ~no_fault, roles["start"], "should say when the fault began")
    log.reject_stray_dates(start, roles["start"])
    table.reject(end < start, closing, "puts the fault's end before its start")
    if "end" in roles:
        log.reject_stray_dates(end, closing)
    if no_fault.any():
        log.notes.append(f"Read as units with no fault: {table.where(no_fault)}.")
    no_fault |= (other := rows_of_no_fault(log))
    if "unit" in roles:
        never_closed = _outlived(unit, start, np.isnan(end) & ~no_fault, ~np.isnan(end) & ~no_fault)
        table.reject(never_closed, closing, "would mean that the unit is still down, but later faults came and went")
    watched = np.concatenate([start[other], end[other]])
    return _Faults(unit[~no_fault], start[~no_fault], np.where(np.isnan(end), np.inf, end)[~no_fault], watched)


def _outlived(unit: Integers, start: Floats, is_open: Flags, is_closed: Flags) -> Flags:
    """The open faults after which the unit had several more. Somebody forgot to close them."""
    order = np.lexsort((start, unit))
    closed = is_closed[order].cumsum()
    later = closed[np.searchsorted(unit[order], unit[order], side="right") - 1] - closed
    found = np.zeros(len(unit), dtype=np.bool_)
    found[order] = is_open[order] & (later >= 2)
    return found


def _on_that_day(log: EventLog, day: int) -> tuple[Floats, Floats]:
    log.helpers.append(day)
    midnight = dates.dates(log.table, day)
    start, end = (dates.clock_times(log.table, log.roles[role]) for role in ("start", "end"))
    log.table.reject(np.isnan(end) & ~np.isnan(start), log.roles["end"], "should say when the fault ended")
    if (overnight := end < start).any():
        log.notes.append(f"Read as ending on the next day: {log.table.where(overnight)}.")
    return log.in_dates(midnight + start), log.in_dates(midnight + end + dates.DAY * overnight)


def _from_events(log: EventLog, unit: Integers) -> _Faults:
    time = log.moments(log.roles["time"])
    log.table.reject(np.isnan(time), log.roles["time"], "should say when it happened")
    log.reject_stray_dates(time, log.roles["time"])
    changes = read_changes(log)
    fails, order = changes == FAILED, np.lexsort((changes != FAILED, time, unit))
    order = order[changes[order] != SKIP]
    edges = np.flatnonzero(np.diff(unit[order], prepend=-1, append=-1)).tolist()
    times, failing = time[order].tolist(), fails[order].tolist()
    faults: list[tuple[int, float, float]] = []
    repeats: list[int] = []
    for number, (first, stop) in enumerate(pairwise(edges)):
        spells, repeated = _pair_up(times[first:stop], failing[first:stop])
        faults += [(number, start, end) for start, end in spells]
        repeats += [first + at for at in repeated]
    if repeats:
        log.notes.append(f"Read as repeating the unit's state, not changing it: {log.table.where(order[repeats])}.")
    if (again := int(fails[order[repeats]].sum())) > 0.25 * fails.sum():
        found = f"A failure with no repair since the last one was read as the same outage ({counted(again, 'row')})."
        log.assume(found, Choice("each is a new failure, and the log has no repair times", {"kind": "recurrences"}))
    if len(repeats) > len(order) / 2:  # A row for each day shows when each unit was there.
        covered = np.mean([times[stop - 1] - times[first] for first, stop in pairwise(edges)]) / (np.ptp(time) or 1)
        if covered < 0.9:
            log.assume(
                f"Every unit was taken to be watched throughout, though their rows cover {covered:.0%} of the time. "
                "If they came and went, the failure rate is higher."
            )
    units, starts, ends = np.array(faults).reshape(-1, 3).T
    return _Faults(units.astype(np.int64), starts, ends)


def _pair_up(times: list[float], fails: list[bool]) -> tuple[list[tuple[float, float]], list[int]]:
    """One unit's faults, and which of its events say nothing new."""
    starts = [time for time, failure in zip(times, fails, strict=True) if failure]
    ends = [time for time, failure in zip(times, fails, strict=True) if not failure]
    # A first event that is a repair ends a fault from before the log.
    earlier = [-np.inf] if not fails[0] else []
    unended = [np.inf] if len(earlier) + len(starts) == len(ends) + 1 and fails[-1] else []
    if len(earlier) + len(starts) == len(ends) + len(unended):
        spells = list(zip(earlier + starts, ends + unended, strict=True))
        if all(start <= end for start, end in spells):
            return spells, []
    # Some fault lacks a repair of its own, so the rows give states: down, still down, up.
    spells, repeated = [], []
    since = -np.inf if earlier else None
    for at, (time, failure) in enumerate(zip(times, fails, strict=True)):
        if failure and since is None:
            since = time
        elif not failure and since is not None:
            spells.append((since, time))
            since = None
        else:
            repeated.append(at)
    return spells + ([] if since is None else [(since, np.inf)]), repeated


def _merged(log: EventLog, faults: _Faults) -> _Faults:
    """A fault that begins while its unit is down is part of the same outage."""
    if not len(faults.unit):
        return faults
    order = np.lexsort((faults.end, faults.start, faults.unit))
    unit, start, end = faults.unit[order], faults.start[order], faults.end[order]
    # Ranks, offset by unit, let one running maximum serve all units without rounding.
    moments, ranks = np.unique(np.concatenate([start, end]), return_inverse=True)
    opens, closes = ranks.reshape(2, -1) + unit * len(moments)
    fresh = np.append(True, (opens[1:] >= np.maximum.accumulate(closes)[:-1]) & (opens[1:] > opens[:-1]))
    if merged := int((~fresh).sum()):
        if merged > 0.25 * len(unit) and merged > 2:
            as_lives = Choice("each row is the life of a part", {"kind": "lifetimes"})
            log.assume(
                f"{merged:,} of the {len(unit):,} rows overlap another, and were read as part of its outage.", as_lives
            )
        hint = "" if "unit" in log.roles else " If they are different units' faults, give `unit` or `units`."
        log.notes.append(f"Merged {counted(merged, 'fault')} that began while the unit was already down.{hint}")
    return _Faults(unit[fresh], start[fresh], np.maximum.reduceat(end, np.flatnonzero(fresh)))


def _within_window(log: EventLog, faults: _Faults, units: int) -> Exposure:
    start, end = faults.start, faults.end
    known = np.concatenate([moments[np.isfinite(moments)] for moments in (start, end, faults.watched)])
    opening, closing = log.moment("window_start"), log.moment("window_end")
    if not len(known) and (opening is None or closing is None):
        raise InputError("window_end", "the file has no faults, so give `window_start` and `window_end`")
    if closing is None:
        closing = float(known.max())
    is_failure = start <= closing
    if opening is None:
        first = float(known.min())
        from_calendar = log.dated or first < 0 or (len(start) > 3 and first > 2 * (closing - first))
        opening = first if from_calendar else 0.0
        if from_calendar and (start == first).any() and len(start) > 1 and first not in faults.watched:
            is_failure[np.argmax(start == first)] = False
            log.notes.append("The first failure opens the window and is not counted, as its time up is unknown.")
    if closing <= opening:
        raise InputError("window_end", "the log covers no time. Give `window_start` and `window_end`")
    hint = " Give `window_start` and `window_end` if the units were watched for longer."
    both_given = log.settings.window_start and log.settings.window_end
    log.notes.append(f"The window runs from {log.shown(opening)} to {log.shown(closing)}.{'' if both_given else hint}")
    is_failure &= start >= opening
    is_repair: Flags = (end <= closing) & ((end > opening) | (start == opening))
    for rows, what in (
        ((end < opening) | (start > closing), "Outside the window"),
        ((start <= closing) & (end > closing), "Still under repair at its end"),
        (start == end, "Counted, though they last no time"),
    ):
        if rows.any():
            log.notes.append(f"{what}: {counted(int(rows.sum()), 'outage')}.")
    if (start == end).sum() > len(start) / 2:
        log.assume("Most outages end when they begin, and were counted as taking no time.", NO_REPAIR_TIMES)
    lengths = np.clip(end, opening, closing) - np.clip(start, opening, closing)
    time_down, span = float(lengths.sum()), closing - opening
    if time_down > units * span * (1 + 1e-9):
        raise InputError("units", f"{counted(units, 'unit')} cannot have been down for so long; give more")
    failure_times = np.sort(start[is_failure]) - opening
    time_up = max(0.0, units * span - time_down)
    return Exposure(
        len(failure_times), int(is_repair.sum()), time_up, time_down, units, lengths[is_repair], failure_times, span
    )


def _from_durations(log: EventLog) -> Exposure:
    table, roles = log.table, log.roles
    for option in ("units", "window_start", "window_end"):
        if getattr(log.settings, option):
            raise InputError(option, "does not apply to durations: list each unit's last time up with no time down")
    spans = {role: log.spans(roles[role]) for role in ("up", "down", "duration") if role in roles}
    for role, values in spans.items():
        table.reject(values < 0, roles[role], "is a negative duration")
    if "duration" in spans:
        table.reject(np.isnan(spans["duration"]), roles["duration"], "should be a duration")
        states = read_changes(log)
        ups, downs = spans["duration"][~np.isin(states, [FAILED, SKIP])], spans["duration"][states == FAILED]
        ended = np.arange(len(ups)) < len(downs)
    else:
        has_up, has_down = ~np.isnan(spans["up"]), ~np.isnan(spans["down"])
        list_goes_on = np.logical_or.accumulate(has_up[::-1])[::-1]
        table.reject(~has_up & (list_goes_on | ~has_down), roles["up"], "should be a duration")
        ups, downs, ended = spans["up"][has_up], spans["down"][has_down], has_down[has_up]
        no_fault = spells_of_no_fault(log)
        if "event" in roles:
            downs = spans["down"][has_down & ~no_fault]
            ended = (~no_fault & (has_down | ~table.blank(roles["event"])))[has_up]
            if (spans["down"][no_fault] > 0).any():
                log.notes.append("The time down on rows that are no faults counts neither as repair nor as time up.")
        elif "unit" not in roles and len(ups) > len(downs) + 1 and has_down[: len(downs)].all():
            ended[:] = True
            log.notes.append("The lists differ in length, so they were read as separate samples of whole durations.")
    if (running := int((~ended).sum())) and not {"up", "event"} <= roles.keys():
        log.notes.append(f"Read as still running, with no time down to follow: {counted(running, 'spell')} up.")
    units = len(table.labels(roles["unit"]).words) if "unit" in roles else 1
    time_up = float(ups.sum())
    return Exposure(
        int(ended.sum()), len(downs), time_up, float(downs.sum()), units, downs, ups.cumsum()[ended], time_up
    )
