"""From a log of repeated failures, such as work orders, to each unit's failures and the time that it was watched."""

from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.values import numbers
from optimisers.fitting.estimates.power_law import Histories
from optimisers.fitting.logs.groups import groups_of_units
from optimisers.fitting.logs.history_columns import RecurrenceLog, find_columns, read_events
from optimisers.fitting.logs.words import END, FAILED, SKIP, START

_IMPLAUSIBLE_SILENCE = 8.0
"""A unit was not watched for a time in which so many of its rows were to be expected, and none came."""


@dataclass(frozen=True)
class LoggedHistories:
    histories: Histories
    units: int
    groups: dict[str, Flags]


@dataclass(frozen=True)
class _Rows:
    unit: Integers
    time: Floats
    count: Floats
    failed: Flags
    size: int
    """The number of units."""

    def extreme(self, pick: np.ufunc, values: Floats, rows: Flags | slice = slice(None)) -> Floats:
        """For each unit the least or the most of some rows' values; NaN if it has none."""
        found = np.full(self.size, np.nan)
        pick.at(found, self.unit[rows], values[rows])
        return found


def read_histories(log: RecurrenceLog) -> LoggedHistories:
    find_columns(log)
    table, roles = log.table, log.roles
    unit = log.unit_codes()
    meanings = read_events(log)
    timed = roles["gap" if "gap" in roles else "time"]
    time = _totals(log, unit) if "gap" in roles else log.moments(timed)
    # A unit that never failed may stand on a row that only says how long it was watched.
    meanings = np.where(np.isnan(time) & ("end" in roles), SKIP, meanings)
    table.reject(np.isnan(time) & (meanings != SKIP), timed, "should say when it happened")
    table.reject((time < 0) & (not log.dated), timed, "is a negative age")
    log.reject_stray_dates(np.where(meanings == FAILED, time, np.nan), timed)
    count = _counts(log, meanings == FAILED)
    rows = _Rows(unit, time, count, (meanings == FAILED) & (count > 0), int(unit.max()) + 1)
    if "event" in roles and (other := (meanings == SKIP) & ~np.isnan(time)).any():
        words = quoted(word for word, meaning in (log.statuses or ("", {}))[1].items() if meaning == SKIP)
        log.notes.append(f"Not counted as failures: {counted(int(other.sum()), 'row')} with {words}.")

    if (np.bincount(unit[meanings == START]) > 1).any():
        watched, start, end = _several_watches(log, rows, meanings == START, meanings == END)
    else:
        watched = np.arange(rows.size)
        start, end = _starts(log, rows, meanings == START), _ends(log, rows, meanings == END)
    inside = _within(log, rows, watched, start, end)
    _doubt_bursts(log, unit[inside], time[inside], float((end - start).sum()))
    origin = np.zeros(rows.size)
    if log.dated:
        origin += np.inf
        np.minimum.at(origin, watched, start)
    copies = _units_ending(log, rows, meanings == END)[watched]
    start, end = np.repeat(start - origin[watched], copies), np.repeat(end - origin[watched], copies)
    watched = np.repeat(watched, copies)
    units = rows.size + len(watched) - len(copies)
    groups = groups_of_units(log, unit, np.arange(len(table)), rows.size) if "by" in roles else {}
    if extra := _unlisted_units(log, units, bool((meanings == END).any())):
        watched = np.append(watched, rows.size + np.arange(extra))
        start, end = np.append(start, np.full(extra, np.median(start))), np.append(end, np.full(extra, np.median(end)))
    histories = Histories(unit[inside], (time - origin[unit])[inside], count[inside], watched, start, end)
    if histories.exposure <= 0:
        raise InputError("window_end", "the log covers no time. Give `window_start` and `window_end`")
    return LoggedHistories(histories, units + extra, groups)


def _doubt_bursts(log: RecurrenceLog, unit: Integers, time: Floats, exposure: float) -> None:
    """By chance, one failure in a hundred follows another within a hundredth of the mean gap."""
    order = np.lexsort((time, unit))
    gaps = np.diff(time[order])[np.diff(unit[order]) == 0]
    if "count" in log.roles or "unit" not in log.roles or len(gaps) < 20:
        return
    resolution = gaps[gaps > 0].min(initial=np.inf)  # Frequent failures share a day by chance.
    mean = min(exposure / len(time), float(gaps.mean()))
    if (close := int((gaps <= 0.01 * mean).sum())) > 0.3 * len(time) and resolution < 0.3 * mean:
        log.assume(
            f"{close:,} rows follow another of their unit at once, and each was counted as a failure. If they repeat "
            "one failure, the rate is too high: take them out of the file."
        )


def _totals(log: RecurrenceLog, unit: Integers) -> Floats:
    """The running total of each unit's gaps, in the order of the file."""
    gaps = log.spans(log.roles["gap"])
    log.table.reject(~(gaps >= 0), log.roles["gap"], "should be the time since the unit's last failure")
    order, totals = np.argsort(unit, kind="stable"), np.empty(len(unit))
    running = gaps[order].cumsum()
    is_first = np.diff(unit[order], prepend=-1) != 0
    totals[order] = running - np.maximum.accumulate(np.where(is_first, running - gaps[order], 0))
    return totals


def _counts(log: RecurrenceLog, failed: Flags) -> Floats:
    if "count" not in log.roles:
        return np.ones(len(failed))
    count = numbers(log.table, log.roles["count"])
    whole = (count >= 0) & (count <= 1e9) & (count == np.rint(count))
    log.table.reject(failed & ~whole, log.roles["count"], "is not a number of failures")
    return np.where(whole, count, 1)


def _units_ending(log: RecurrenceLog, rows: _Rows, closes: Flags) -> Integers:
    """How many machines each unit of the file stands for."""
    copies = np.fmax(rows.extreme(np.fmax, rows.count, closes), 1).astype(np.int64)
    if copies.sum() > 10**7:
        raise InputError("count", "the rows that end a watch stand for more than 10,000,000 units")
    if copies.max() > 1:
        log.assume(f"Where a watch ends, '{log.columns['count']}' was read as the number of units watched.")
    return copies


def _unlisted_units(log: RecurrenceLog, listed: int, has_ends: bool) -> int:
    if (units := log.settings.units) is None:
        if not has_ends and "end" not in log.roles:
            taken = f"The {listed:,} units in the file were" if listed > 1 else "One unit was"
            log.notes.append(f"{taken} taken to be all that were watched. If others never failed, give `units`.")
        return 0
    if not listed <= units <= 10**7:
        raise InputError(
            "units", f"is {units:,}, but the file names {listed:,}" if units < listed else "is over 10,000,000"
        )
    if units > listed and "by" in log.roles:
        raise InputError("units", "cannot go with `by`, as the groups of the other units are not known")
    if units > listed and "unit" not in log.roles:
        log.notes.append("Without a column of units, the differences between them cannot be checked.")
    return units - listed


def _stated(log: RecurrenceLog, rows: _Rows, marks: Flags, role: str, pick: np.ufunc) -> Floats:
    """For each unit, the end of its watch that the file or an option gives; NaN where none does."""
    stated = rows.extreme(pick, rows.time, marks)
    if role in log.roles:
        stated = np.where(np.isnan(stated), rows.extreme(pick, log.moments(log.roles[role])), stated)
    option = log.moment(f"window_{role}")
    return stated if option is None else np.where(np.isnan(stated), option, stated)


def _mean_gaps(rows: _Rows) -> tuple[Floats, Floats, Floats]:
    """Each unit's first and last time, and the mean gap between its rows: infinite with too few to tell."""
    first, last = rows.extreme(np.fmin, rows.time), rows.extreme(np.fmax, rows.time)
    gaps = np.bincount(rows.unit, minlength=rows.size) - 1
    return first, last, np.where((gaps >= 10) & (last > first), (last - first) / np.maximum(gaps, 1), np.inf)


def _starts(log: RecurrenceLog, rows: _Rows, opens: Flags) -> Floats:
    stated = _stated(log, rows, opens, "start", np.fmin)
    if not np.isnan(stated).any():
        return stated
    if not log.dated:
        return np.where(np.isnan(stated), _first_ages(log, rows), stated)
    if len(rows.time) == rows.size and not rows.failed.any():
        found = "no unit failed, and no row says when a watch began. Give `window_start`, or `start` for a column."
        raise question("window_start", found)
    # The watch began before the first row. One mean gap before it makes the rate unbiased.
    first, _, gap = _mean_gaps(rows)
    known = rows.time[~np.isnan(rows.time)]
    if len(known) < 2 or not np.ptp(known):
        raise InputError("window_start", "the log covers no time. Give `window_start` and `window_end`")
    common = known.min() - np.ptp(known) / (len(known) - 1)
    is_late = np.isnan(stated) & (first - common > _IMPLAUSIBLE_SILENCE * gap)
    late = f" For {counted(int(is_late.sum()), 'unit')} whose rows begin much later, it begins then." * bool(
        is_late.any()
    )
    found = f"The watch and the ages were taken to begin just before the first row, on {log.shown(common)[:10]}."
    log.assume(f"{found}{late} If you know the date, give `window_start`.")
    return np.where(np.isnan(stated), np.where(is_late, first - gap, common), stated)


def _first_ages(log: RecurrenceLog, rows: _Rows) -> Floats:
    """0, unless the times are a meter's readings and most units had run for long before their first row."""
    first, last = rows.extreme(np.fmin, rows.time), rows.extreme(np.fmax, rows.time)
    gaps = np.bincount(rows.unit, minlength=rows.size) - 1
    gap = np.nansum(last - first) / max(gaps.sum(), 1)
    is_late = first > _IMPLAUSIBLE_SILENCE * gap
    if gaps.sum() < 5 or not gap or is_late.mean() <= 0.5 or "time" not in log.roles:
        return np.zeros(rows.size)
    column = log.column("time")
    if not (column.headed(["meter", "odometer", "smu"]) or column.holds_years):
        if (rows.failed.sum() == len(rows.time)) and "end" not in log.roles:
            log.assume(
                "The watch was taken to begin at age 0, long before the first rows. If not, give `window_start`."
            )
        return np.zeros(rows.size)
    found = f"As '{column.name}' is already high in the first rows, each watch was taken to begin just before them."
    log.assume(found, Choice("the log goes back to new", {"window_start": "0"}))
    return np.where(is_late, first - gap, 0)


def _ends(log: RecurrenceLog, rows: _Rows, closes: Flags) -> Floats:
    stated = _stated(log, rows, closes, "end", np.fmax)
    if not (open_ := np.isnan(stated)).any():
        return stated
    _, last, gap = _mean_gaps(rows)
    last, common = np.nan_to_num(last), float(np.nanmax(np.append(rows.time, stated)))
    advice = "If it went on, the rate is lower: give `window_end`."
    if not log.dated:
        whose = f"the watch of {counted(int(open_.sum()), 'unit')}" if rows.size > 1 else "the watch"
        same = Choice("all were watched to the greatest age in the file", {"window_end": f"{common:.10g}"})
        log.assume(f"With no end given, {whose} was taken to end at its last row. {advice}", *[same] * (rows.size > 1))
        return np.where(open_, last, stated)
    is_early = open_ & (common - last > _IMPLAUSIBLE_SILENCE * gap)
    early = f" For {counted(int(is_early.sum()), 'unit')} whose rows stop much earlier, it ends then." * bool(
        is_early.any()
    )
    log.assume(f"The watch was taken to end at the last row, on {log.shown(common)[:10]}.{early} {advice}")
    return np.where(open_, np.where(is_early, last, common), stated)


def _several_watches(log: RecurrenceLog, rows: _Rows, opens: Flags, closes: Flags) -> tuple[Integers, Floats, Floats]:
    starts, ends = (
        np.flatnonzero(marks)[np.lexsort((rows.time[marks], rows.unit[marks]))] for marks in (opens, closes)
    )
    if not np.array_equal(rows.unit[starts], rows.unit[ends]) or len(np.unique(rows.unit[starts])) < rows.size:
        found = "some units are watched in several spells, but not every spell has a start and an end."
        raise question("meanings", found, Choice("these are the starts and ends of faults", {"kind": "events"}))
    return rows.unit[starts], rows.time[starts], rows.time[ends]


def _within(log: RecurrenceLog, rows: _Rows, watched: Integers, start: Floats, end: Floats) -> Flags:
    """The failures inside a watch. One outside is left out if the user set the window, and is otherwise a bad row."""
    if (end < start).any():
        raise InputError("window_end", "a unit's watch ends before it begins. Check `window_start` and `window_end`")
    moments, ranks = np.unique(np.concatenate([start, end, np.nan_to_num(rows.time)]), return_inverse=True)
    keys = ranks + np.concatenate([watched, watched, rows.unit]) * len(moments)
    opens, closes, failures = np.split(keys, [len(start), 2 * len(start)])
    outside = rows.failed & (np.searchsorted(np.sort(opens), failures) <= np.searchsorted(np.sort(closes), failures))
    if not log.given("window_start", "window_end"):
        column = log.roles["gap" if "gap" in log.roles else "time"]
        log.table.reject(outside, column, "is not after the start of the unit's watch and by its end")
    elif outside.any():
        log.notes.append(f"Left out, as they lie outside the window: {counted(rows.count[outside].sum(), 'failure')}.")
    return np.asarray(rows.failed & ~outside)
