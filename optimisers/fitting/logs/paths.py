"""From a log of readings, long or wide, to each unit's path of wear."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question, quoted
from optimisers.files.values import numbers
from optimisers.fitting.estimates.wear_steps import Paths
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.actions import NOTHING, account_for_actions, find_action, read_actions
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import groups_of_units
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.patterns import Timeline, possible_times, possible_units
from optimisers.fitting.logs.placeholders import leave_out_placeholders
from optimisers.fitting.logs.reused_names import names_of_rows, units_within_groups
from optimisers.fitting.logs.rivals import account_for_other_times, account_for_other_units
from optimisers.fitting.logs.settings import MOST_GRADES, NO_COLUMN, ReadingSettings
from optimisers.fitting.logs.wide import NUMBERED, series_of_times, times_of

ReadingLog = Log[ReadingSettings]

_FOLLOWS_TIME = 0.5


@dataclass(frozen=True)
class LoggedPaths:
    paths: Paths
    """A unit that was renewed has several."""
    owner: Integers
    """For each path, its unit."""
    names: list[str]
    direction: float
    """1 if the readings rise with wear, and −1 if they fall."""
    readings: int
    what: str
    groups: dict[str, Flags]

    @property
    def current(self) -> Integers:
        """Each unit's last path."""
        return np.flatnonzero(np.diff(self.owner, append=-1))


@dataclass(frozen=True)
class _Cells:
    """One entry for each cell of `columns`, column after column."""

    columns: list[int]
    unit: Integers
    time: Floats
    names: list[str]


@dataclass(frozen=True)
class Series:
    timeline: Timeline
    values: list[Column]
    """The columns that may be the readings."""
    merit: tuple[float, ...]


def find_series(log: ReadingLog) -> Series | None:
    """Columns of units, times and readings such that the readings follow the time within each unit."""
    numbers = [log.column("value")] if "value" in log.roles else [c for c in log.free if _may_be_readings(c)]
    units: list[Column | None] = [*possible_units(log), None]
    timelines = (Timeline(unit, time) for unit in units for time in possible_times(log) if numbers and unit is not time)
    best = None
    for timeline in timelines:
        if best and best.timeline.unit and best.timeline.unit.names_units and timeline.unit is not best.timeline.unit:
            break
        if (series := _series_along(log, timeline, numbers)) and (not best or series.merit > best.merit):
            best = series
    return best


def _series_along(log: ReadingLog, timeline: Timeline, numbers: list[Column]) -> Series | None:
    unit, time, gaps = timeline.unit, timeline.time, timeline.steps(timeline.time.values)
    # A name that is used again in each of many groups has most of its rows at the time of another.
    has_paths = unit and unit.names_units and time.is_timed and (gaps > 0).sum() >= 3 * unit.distinct
    if not len(gaps) or (not has_paths and (gaps > 0).mean() < (0.3 if unit or log.given("unit") else 0.9)):
        return None
    changing = [c for c in numbers if c not in (unit, time) and timeline.changes(c)]
    if (gaps == 0).mean() > 0.4:  # A test condition has about as many values as a unit's name has rows at one time.
        changing = [c for c in changing if (c.distinct - 1) * (gaps > 0).mean() > 1] or changing
    trends = {column: timeline.trend(column) for column in changing}
    likely = [column for column in changing if trends[column] > _FOLLOWS_TIME]
    likely = likely or [column for column in changing if column.is_measured or log.is_chosen or "value" in log.roles]
    if not likely:
        return None
    strength = 1.0 if unit and unit.names_units else round(max(map(trends.__getitem__, likely)), 6)
    # Where no heading tells the time from the reading, the time is the one that is in order, and recurs.
    is_named = time.is_timed or time.holds_dates
    merit = (strength, 0, 0) if is_named else (strength, timeline.is_in_file_order, -time.distinct)
    return Series(timeline, [column for column in likely if column.is_measured] or likely, merit)


def follows(timeline: Timeline, column: Column) -> bool:
    """Whether a column is a measurement that rises or falls with the time."""
    return _may_be_readings(column) and timeline.trend(column) > _FOLLOWS_TIME


def _may_be_readings(column: Column) -> bool:
    is_other = column.names_things or column.is_timed or column.headed(vocabulary.COST + vocabulary.COUNT)
    is_fine = column.distinct > MOST_GRADES or not column.holds_counts or column.is_measured
    return (
        column.holds_numbers
        and is_fine
        and not is_other
        and not (column.numbers_the_rows or (column.is_serial and not column.is_measured))
    )


def columns_of_units(log: ReadingLog) -> list[int]:
    """Beside one column of times, columns of numbers such as `Pad 1`, `Pad 2` and `Pad 3` that all follow it."""
    stems: dict[tuple[str, str], list[Column]] = defaultdict(list)
    for column in log.free:
        if column.holds_numbers and (parts := NUMBERED.fullmatch(column.name)) and not column.is_timed:
            stems[parts["before"], parts["after"]].append(column)
    columns, times = (
        max(stems.values(), key=len, default=[]),
        [c for c in possible_times(log) if c.is_timed or c.holds_dates],
    )
    if not times or times[0].distinct < len(log.table):
        return []
    if len(columns) < 2:
        return _alike_columns(log, times[0])
    follow = np.mean([Timeline(None, times[0]).trend(column) for column in columns]) > _FOLLOWS_TIME
    return [column.at for column in columns] if follow else []


def _alike_columns(log: ReadingLog, time: Column) -> list[int]:
    """Under any headings: all the other columns, if they cover the same values and closely follow a regular time."""
    columns = [column for column in log.free if column is not time]
    if len(columns) < 2 or len(log.table) < 5 or log.given("value", "unit"):
        return []
    if not all(_may_be_readings(column) and not column.holds_counts and not column.is_measured for column in columns):
        return []
    is_regular = time.holds_dates or time.known_values.min() == 0 or not np.ptp(np.diff(time.known_values))
    overlap = max(c.known_values.min() for c in columns) < min(c.known_values.max() for c in columns)
    follow = all(Timeline(None, time).trend(column) > 0.8 for column in columns)
    return [column.at for column in columns] if is_regular and overlap and follow else []


def read_paths(log: ReadingLog) -> LoggedPaths:
    cells, table = _find_cells(log), log.table
    unrated = leave_out_placeholders(log, cells.columns, cells.unit, cells.time)
    level = np.concatenate([numbers(log.table, column) for column in cells.columns])
    if "value" in log.roles and (empty := np.isnan(level) & ~unrated).any():
        log.notes.append(f"Left out, as they have no reading: {table.where(empty)}.")
    is_renewed = np.tile(read_actions(log, log.roles.get("action")) != NOTHING, len(cells.columns))
    order = np.lexsort((is_renewed, cells.time, cells.unit))
    begins = (np.diff(cells.unit[order], prepend=-1) != 0) | np.append(False, is_renewed[order][:-1])
    read = ~np.isnan(level[order])
    order, path = order[read], begins.cumsum()[read]
    if not (same := np.diff(path) == 0).any():
        raise question("unit", "no unit was measured twice, and a path of wear needs that. Give `unit`.")
    time, level = cells.time[order], level[order]
    steps = np.diff(level)
    direction = _direction(steps[same & (np.diff(time) > 0)])
    if (resets := same & _are_resets(log, direction * steps, same)).any():
        where = table.where(order[1:][resets] % len(table))
        found = f"Each large jump back towards new was read as a replacement ({where})."
        log.assume(found, Choice("nothing was replaced", {"action": NO_COLUMN}))
    path = np.append(0, (~same | resets).cumsum())
    paths = _averaged(path, time, level)
    if len(paths.unit) < len(path):
        log.notes.append(
            f"Averaged with another of the same unit and time: {counted(len(path) - len(paths.unit), 'reading')}."
        )
    owner = cells.unit[order][np.diff(path, prepend=-1) != 0]
    groups = groups_of_units(log, path, order % len(table), len(owner)) if "by" in log.roles else {}
    what = log.columns.get("value", "the reading")
    return LoggedPaths(paths, owner, cells.names, direction, len(order), what, groups)


def _find_cells(log: ReadingLog) -> _Cells:
    table, rows = log.table, np.arange(len(log.table))
    if not log.given("time", "value") and (series := series_of_times(log, vocabulary.MEASURE)):
        times = times_of(log, series)
        names = names_of_rows(log)
        account_for_actions(log, None)
        return _Cells(list(series), np.tile(rows, len(times)), np.repeat(times, len(table)), names)
    if not log.given("value", "unit") and (columns := columns_of_units(log)):
        log.series += columns
        if not all(NUMBERED.fullmatch(table.names[at]) for at in columns):
            alone = (
                Choice(f"only '{table.names[at]}' is the reading", {"value": table.names[at]}) for at in columns[:3]
            )
            log.assume(f"{quoted(table.names[at] for at in columns)} were read as different units.", *alone)
        log.take("time", possible_times(log)[:1])
        units = np.repeat(np.arange(len(columns)), len(table))
        return _Cells(columns, units, np.tile(_times(log), len(columns)), [table.names[at] for at in columns])
    if (found := find_series(log)) is None:
        raise log.missing(
            "value", "a number that is measured on the same units over time. Give `unit`, `time` and `value`"
        )
    unit, time = found.timeline.unit, found.timeline.time
    log.roles |= {"time": time.at} | ({"unit": unit.at} if unit else {})
    log.take("value", found.values)
    is_the_only_name = unit and unit.holds_text and not any(c.holds_text and c.repeats for c in log.free)
    guessed = (
        []
        if log.given("time") or time.is_timed or time.holds_dates or time.holds_clock
        else [f"'{time.name}' as the time"]
    )
    guessed += (
        [f"'{unit.name}' as the unit"]
        if unit and not (unit.names_units or log.given("unit") or is_the_only_name)
        else []
    )
    rivals = [column for column in log.free if _may_be_readings(column) and found.timeline.changes(column)]
    if guessed or (not log.given("value") and any(not column.is_explained for column in rivals)):
        choices = (Choice(f"'{column.name}' is the reading", {"value": column.name}) for column in rivals[:3])
        log.assume(
            f"'{log.columns['value']}' was read as the wear{''.join(f', and {each}' for each in guessed)}.", *choices
        )
    if time.holds_dates and not (log.is_chosen or log.given("value") or log.column("value").is_measured):
        _doubt_that_it_is_wear(log, found.timeline)
    find_action(log)
    units, names = units_within_groups(log, unit) if unit else (log.unit_codes(), ["the unit"])
    account_for_other_units(log)
    account_for_other_times(log, found.timeline)
    account_for_actions(log, found.timeline)
    return _Cells([log.roles["value"]], units, _times(log), names)


def _doubt_that_it_is_wear(log: ReadingLog, timeline: Timeline) -> None:
    """Readings are taken in rounds. Rows at random dates are more often failures, with a cost or a number beside."""
    gaps = timeline.steps(timeline.time.values)
    if len(gaps) > 10 and gaps.std() > 0.7 * gaps.mean():
        name = log.columns["value"]
        failures = Choice("each row is a failure", {"kind": "recurrences", "ignore": name})
        log.assume(f"'{name}' was read as a measure of wear, as it follows the date.", failures)


def _times(log: ReadingLog) -> Floats:
    time = log.moments(log.roles["time"])
    log.table.reject(np.isnan(time), log.roles["time"], "should say when the unit was measured")
    return time


def _direction(steps: Floats) -> float:
    """That of most steps, if that is clear, as replacements undo the total change. Otherwise that of the total."""
    if not len(steps):
        raise InputError("time", "no unit was measured at two different times")
    votes = np.sign(steps)
    return float(np.sign(votes.sum() if abs(votes.sum()) > 2 * np.sqrt(np.abs(votes).sum()) else steps.sum()) or 1)


def _are_resets(log: ReadingLog, rises: Floats, same: Flags) -> Flags:
    """A step back that is far beyond the scatter and the usual step, and that no neighbour undoes."""
    if not log.is_open("action") and "action" not in log.roles:
        return np.zeros(len(rises), dtype=np.bool_)
    usual = np.median(rises[same])
    scatter = 1.48 * np.median(np.abs(rises[same] - usual))
    within = np.where(same, rises, 0)
    neighbour = np.maximum(np.append(0, within[:-1]), np.append(within[1:], 0))
    back = np.where(same & (neighbour < -0.7 * rises), -rises, 0)
    if not (clear := back > max(5 * scatter, 2 * abs(usual), np.quantile(within[same], 0.99))).any():
        return np.asarray(clear)
    return np.asarray(clear | (back > max(3 * scatter, 0.4 * np.median(back[clear]))))


def _averaged(path: Integers, time: Floats, level: Floats) -> Paths:
    firsts = np.flatnonzero(np.append(True, (np.diff(path) != 0) | (np.diff(time) != 0)))
    sizes = np.diff(firsts, append=len(path))
    paths = Paths(path[firsts], time[firsts], np.add.reduceat(level, firsts) / sizes, 1 / sizes)
    # Where every path starts at the very same value, that value is nominal and has no error.
    if len(starts := paths.firsts) > 2 and not np.ptp(paths.level[starts]):
        paths.noise[starts] = 0
    return paths
