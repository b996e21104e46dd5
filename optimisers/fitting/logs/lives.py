"""From a list of lives, in any of its layouts, to bounds on each unit's age at failure."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.numbers import parse_number
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question
from optimisers.files.values import numbers
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.life_columns import find_columns
from optimisers.fitting.logs.life_leftovers import account_for_the_rest
from optimisers.fitting.logs.life_signs import RANGE, holds_ranges
from optimisers.fitting.logs.life_statuses import LifetimeLog, read_statuses
from optimisers.fitting.logs.life_survivors import PILE, ask_how_long_they_ran, doubt_that_all_failed
from optimisers.fitting.logs.life_totals import without_running_totals
from optimisers.fitting.logs.selection import emptied, rows_with
from optimisers.fitting.logs.words import FAILED, INTERVAL, LEFT, RUNNING, SKIP, Meanings, life_word, saying

_NO_BOUND = ("inf", "+inf", "-inf", "infinity", "∞", "*", ".")


@dataclass(frozen=True)
class ListedLives:
    lives: Lives
    rows: Integers
    """For each of the lives, its row of the table."""


@dataclass(frozen=True)
class _Bounds:
    """For each row of the table. `lower` is NaN where the row has no unit of this list."""

    lower: Floats
    upper: Floats
    column: int


def read_lives(log: LifetimeLog) -> ListedLives:
    find_columns(log)
    try:
        listed = _read(log)
    except InputError as error:
        if error.problems[0].field not in ("failure_value", "meanings", *["window_end"] * ("time" in log.roles)):
            account_for_the_rest(log)  # A column without its role may be the cause.
        raise
    account_for_the_rest(log)
    return listed


def _read(log: LifetimeLog) -> ListedLives:
    table, roles = log.table, log.roles
    installed = log.moments(roles["start"]) if "start" in roles else np.zeros(len(table))
    if "start" in roles:
        table.reject(np.isnan(installed), roles["start"], "should say when the unit was installed")
    main = _two_bounds(log, installed) if "lower" in roles else _dated(log, installed) if "end" in roles else _aged(log)
    parts = [(main, _counts(log, "failed_count" if "failed_count" in roles else "count"))]
    endless = np.full(len(table), np.inf)
    last = np.where(np.isfinite(main.upper), main.upper, main.lower)
    running = _counts(log, "running_count") * ("running_count" in roles)
    is_counted = roles.keys() & {"failed_count", "running_count"}
    if own := (without_running_totals(log, last, parts[0][1], running) if is_counted else None):
        failed, running = own
        parts = [(_since_the_last_row(log, main) if failed.max() > 1 else main, failed)]
    if "running_count" in roles or (own and "count" in roles):
        parts.append((_Bounds(last, endless, main.column), running))
    elif "failed_count" in roles and "count" in roles:  # So many were inspected, and so many of them found failed.
        if not log.given("failed_count"):
            name = log.columns["failed_count"]
            log.assume(f"Each row was read as different units, of which '{name}' had failed before that age.")
        sound = _counts(log, "count") - parts[0][1]
        table.reject(sound < 0, roles["failed_count"], "is more than the number of units")
        found_failed = main if "lower" in roles else _Bounds(0 * main.lower, main.upper, main.column)
        parts = [(found_failed, parts[0][1]), (_Bounds(main.upper, endless, main.column), sound)]
    if "survivors" in roles and "end" not in roles:
        parts.append((_Bounds(_survivors(log, main), endless, roles["survivors"]), parts[0][1]))
    if "failed_before" in roles:
        found = log.spans(roles["failed_before"])
        parts.append((_Bounds(0 * found, found, roles["failed_before"]), parts[0][1]))
    entry = _entry(log, installed)
    listed = [_checked(log, bounds, entry, count) for bounds, count in parts]
    lives = Lives.joined([each.lives for each in listed])
    if not len(lives.count):
        raise InputError("file", "no row stands for any unit")
    rows = np.concatenate([each.rows for each in listed])
    if others := _unlisted_units(log, lives):
        return ListedLives(Lives.joined([lives, others]), np.append(rows, rows[-1]))
    if "failed_count" in roles and not roles.keys() & {"running_count", "count", "survivors"} and lives.failed.all():
        log.assume(
            f"The units in '{log.columns['failed_count']}' were taken to be all there are. If others did not fail, "
            "lives are longer: count them in a column of their own, and give `running_count`."
        )
    elif "event" not in roles and lives.failed.all():
        log.notes.append("Every unit was taken to have failed. If some still run, list them too, and give `event`.")
        doubt_that_all_failed(log, lives)
    return ListedLives(lives, rows)


def _survivors(log: LifetimeLog, main: _Bounds) -> Floats:
    """A list of failures has no holes. With holes, each row is one unit, and a failed one is no survivor too."""
    ages, has_failed = log.spans(log.roles["survivors"]), ~np.isnan(main.lower)
    if not has_failed.all() and np.array_equal(np.nan_to_num(ages) > 0, ~has_failed):
        return np.where(has_failed, np.nan, ages)
    has_holes = (np.diff(has_failed.astype(int)) > 0).any() or not np.ptp(ages)
    if has_holes and not np.isnan(ages).any() and (ages >= main.lower)[has_failed].all() and not has_failed.all():
        log.assume(
            f"Each row was read as one unit, so '{log.columns['survivors']}' counts only where it has not failed."
        )
        return np.where(has_failed, np.nan, ages)
    return ages


def _unlisted_units(log: LifetimeLog, lives: Lives) -> Lives | None:
    """A test's record often lists only the failures."""
    listed = float(lives.count.sum())
    if (units := log.settings.units) is None or units == listed:
        return None
    if units < listed:
        raise InputError("units", f"is {units:,}, but the file lists {listed:,.0f}")
    if log.roles.keys() & {"by", "mode", "start", "entry"}:
        raise InputError("units", "needs all units to be alike and watched from new. List the others in the file")
    if (age := log.moment("window_end")) is None:
        last = f"{np.where(np.isfinite(lives.upper), lives.upper, lives.lower).max():.10g}"
        found = f"what age did the other {counted(units - listed, 'unit')} reach? Give `window_end`."
        raise question("window_end", found, Choice("the test ended at the file's greatest age", {"window_end": last}))
    if age <= 0:
        raise InputError("window_end", "must be an age above 0")
    return Lives(np.array([age]), np.array([np.inf]), np.zeros(1), np.array([units - listed]))


def _since_the_last_row(log: LifetimeLog, bounds: _Bounds) -> _Bounds:
    """A running total says only how many have failed by each age."""
    if not (bounds.lower == bounds.upper).all():
        return bounds
    log.assume("Each row's failures were taken to have happened since the row before.")
    visits = np.append(0, np.sort(bounds.upper))
    return _Bounds(visits[np.searchsorted(visits[1:], bounds.upper)], bounds.upper, bounds.column)


def _checked(log: LifetimeLog, bounds: _Bounds, entry: Floats, count: Floats) -> ListedLives:
    table, present = log.table, ~np.isnan(bounds.lower) & (count > 0)
    lower, upper = bounds.lower, bounds.upper
    table.reject(present & ((lower < 0) | (upper < 0)), bounds.column, "is a negative age")
    table.reject(present & (upper < lower), bounds.column, "is below the age at which the unit still worked")
    table.reject(present & (upper == 0), bounds.column, "is a failure at age 0, which no Weibull life allows")
    if "entry" in log.roles:
        is_bracketed = np.isfinite(upper) & (upper > lower)
        too_late = present & np.where(is_bracketed, entry >= upper, entry > lower)
        if too_late.mean() > 0.5:
            column = log.column("entry")
            found = f"'{column.name}' is mostly above the age, so it is not when watching began."
            raise InputError("entry", f"{found} Lives that are truncated on the right cannot be fitted")
        table.reject(too_late | (entry < 0), log.roles["entry"], "is not between 0 and the unit's last age")
    rows = np.flatnonzero(present)
    return ListedLives(Lives(np.maximum(lower, entry), upper, entry, count).rows(rows), rows)


def _counts(log: LifetimeLog, role: str) -> Floats:
    if role not in log.roles:
        return np.ones(len(log.table))
    count = numbers(log.table, log.roles[role])
    if role != "count":
        count = np.nan_to_num(count)
    elif np.isnan(count).mean() > 0.2 and not (count == 1).any():
        log.assume(f"A row with an empty '{log.columns[role]}' was read as one unit.")
        count = np.nan_to_num(count, nan=1)
    whole = (count >= 0) & (count <= 1e12) & (count == np.rint(count))
    log.table.reject(~whole, log.roles[role], "is not a number of units")
    return count


def _entry(log: LifetimeLog, installed: Floats) -> Floats:
    if "entry" not in log.roles:
        return np.zeros(len(installed))
    column = log.roles["entry"]
    if log.holds_dates(column) and "start" not in log.roles:
        raise InputError("entry", f"'{log.columns['entry']}' has dates, and the ages are numbers. Give `entry=none`")
    return np.nan_to_num(
        np.maximum(log.moments(column) - installed, 0) if log.holds_dates(column) else log.spans(column)
    )


def _statuses(log: LifetimeLog, age: Floats, has_no_upper: Flags | None = None) -> Meanings:
    if "event" not in log.roles:
        return np.full(len(age), FAILED) if has_no_upper is None else np.where(has_no_upper, RUNNING, FAILED)
    meanings = read_statuses(log, age, has_no_upper)
    if (skipped := meanings == SKIP).any():
        units = counted(_counts(log, "count")[skipped].sum(), "unit")
        log.notes.append(f"Left out, as `meanings` says: {units} ({log.table.where(skipped)}).")
    return meanings


def _word_for(log: LifetimeLog, rows: Flags) -> str:
    return str(log.table.columns[log.roles["event"]][int(rows.argmax())].as_py())


def _aged(log: LifetimeLog) -> _Bounds:
    column = log.column("time")
    age, upper = _ranges(log, column) if holds_ranges(column) else (log.spans(column.at),) * 2
    if "survivors" in log.roles:  # A formula leaves 0 where the other column has the age.
        age = np.where((upper == 0) & (log.column("survivors").values > 0), np.nan, age)
    meanings = _statuses(log, age)
    if not log.roles.keys() & {"survivors", "failed_before"}:
        age, upper, meanings = _with_the_end_of_the_test(log, age, upper, meanings)
        log.table.reject(np.isnan(age) & (meanings != SKIP), column.at, "should be an age")
    last = np.where(np.isfinite(upper), upper, age)
    lower = np.select([meanings == SKIP, meanings == LEFT, meanings == RUNNING], [np.nan, 0 * age, last], age)
    if (between := (meanings == INTERVAL) & (upper == age)).any():
        visits = np.unique(np.append(age[age > 0], 0))
        lower = np.where(between, visits[np.clip(np.searchsorted(visits, age) - 1, 0, None)], lower)
        word = _word_for(log, between)
        found = f"A unit marked '{word}' was taken to have failed since the next lower age in '{column.name}'."
        log.assume(found, saying(log, "nothing is known of it before its own age", {word: LEFT}))
    return _Bounds(lower, np.where(meanings == RUNNING, np.inf, upper), column.at)


def _with_the_end_of_the_test(
    log: LifetimeLog, age: Floats, upper: Floats, meanings: Meanings
) -> tuple[Floats, Floats, Meanings]:
    """A unit with no age ran until `window_end`. So did one that reached it, unless the file says that it failed."""
    column, has_status = log.column("time"), "event" in log.roles
    open_ = column.blank & ((meanings == RUNNING) | (not has_status))
    if log.dated or (end := log.moment("window_end")) is None:
        is_a_class = open_.sum() > max(1, 0.15 * len(age)) and not open_.all() and not log.settings.skip_bad_rows
        if is_a_class and (has_status or life_word(column.name) == FAILED):
            ask_how_long_they_ran(log, int(open_.sum()), float(np.nanmax(age)))
        return age, upper, meanings
    runs = open_ | _stopped_together(log, (age == end) & (upper == age))
    return np.where(open_, end, age), np.where(open_, end, upper), np.where(runs, RUNNING, meanings)


def _stopped_together(log: LifetimeLog, at_the_end: Flags) -> Flags:
    """One unit may have failed just as the watch ended. Several there, with no status, are its survivors."""
    return at_the_end & ("event" not in log.roles and log.settings.units is None and at_the_end.sum() >= PILE)


def _ranges(log: LifetimeLog, column: Column) -> tuple[Floats, Floats]:
    def bounds(text: str) -> tuple[float, float]:
        with suppress(ValueError):
            if not (found := RANGE.fullmatch(text)):
                return parse_number(text), parse_number(text)
            lower, upper = found["lower"] or found["after"] or found["running"], found["upper"] or found["before"]
            return parse_number(lower) if lower else 0.0, parse_number(upper) if upper else np.inf
        return np.nan, np.nan

    codes, words = column.labels
    both = log.in_unit(np.array([*map(bounds, words), (np.nan, np.nan)])[codes], log.scale_of(column.at))
    log.notes.append(
        f"In '{column.name}', <a was read as failed before a, a-b as failed between, and >a or a+ as running."
    )
    return both[:, 0], both[:, 1]


def _bound(log: LifetimeLog, role: str, installed: Floats) -> Floats:
    column, table = log.column(role), log.table
    if column.holds_dates or (log.dated and column.blank.all()):
        return log.moments(column.at) - installed
    if np.isnan(column.values[~column.blank]).any():
        log.table = emptied(table, column.at, rows_with(table, column.at, _NO_BOUND))
    try:
        return log.spans(column.at)
    finally:
        log.table = table


def _two_bounds(log: LifetimeLog, installed: Floats) -> _Bounds:
    table, column = log.table, log.column("upper")
    lower, upper = _bound(log, "lower", installed), _bound(log, "upper", installed)
    if (upper == -1).sum() > 1 and not column.holds_dates:
        log.notes.append(f"In '{column.name}', -1 was read as no upper bound.")
        upper = np.where(upper == -1, np.nan, upper)
    top = np.nanmax(upper, initial=0)
    rest = max(np.nanmax(lower, initial=0), np.nanmax(upper[upper < top], initial=0))
    if top > 100 * rest > 0 or (top > 3 * rest > 0 and set(f"{top:.0f}") == {"9"} and top > 99):
        log.notes.append(f"In '{column.name}', {top:g} was read as no upper bound.")
        upper = np.where(upper == top, np.nan, upper)
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    meanings = _statuses(log, np.fmax(lower, upper), no_upper)
    absent = (meanings == SKIP) | (no_lower & no_upper & bool(log.roles.keys() & {"survivors", "failed_before"}))
    table.reject(no_lower & no_upper & ~absent, column.at, "should be an age, as the other bound is empty too")
    table.reject((meanings == INTERVAL) & no_upper, column.at, "should be the age by which the unit had failed")
    runs, before = meanings == RUNNING, meanings == LEFT
    if "event" in log.roles and (unclear := (meanings == FAILED) & no_lower & ~absent).any():
        if before.any():
            lower = np.where(unclear, upper, lower)
        else:
            log.assume(f"A failure with an empty '{log.columns['lower']}' was read as failed before '{column.name}'.")
    if (runs & (upper > lower) & (lower > 0)).any():
        log.assume(
            f"Units that still run were taken to have reached '{column.name}', not only '{log.columns['lower']}'."
        )
    last = np.fmax(lower, upper)
    lower = np.select([absent, runs, before & ~(upper > lower)], [np.nan, last, 0.0], np.nan_to_num(lower))
    return _Bounds(lower, np.select([runs, no_upper], [np.inf, last], upper), column.at)


def _dated(log: LifetimeLog, installed: Floats) -> _Bounds:
    table, roles = log.table, log.roles
    end = log.moments(roles["end"])
    running = np.isnan(end)
    if not running.any() and (today := log.moment("window_end")) is not None:
        running = _stopped_together(log, np.isclose(end, today, rtol=1e-12, atol=0))
    meanings = _statuses(log, end - installed, running)
    table.reject(running & ~np.isin(meanings, [RUNNING, SKIP]), roles["end"], "should say when the unit failed")
    table.reject(meanings == INTERVAL, roles.get("event", 0), "needs two bounds. Give `lower` and `upper`")
    if "survivors" in roles:
        end = np.where(running, log.moments(roles["survivors"]), end)
    if (undated := np.isnan(end) & (meanings != SKIP)).any():
        if (today := log.moment("window_end")) is None:
            last = float(np.nanmax(np.append(end, installed)))
            latest = log.shown(last) if log.dated else f"{last:.10g}"
            found = (
                f"{table.cell(int(undated.argmax()), roles['end'])} means still running. Give `window_end`: until when?"
            )
            raise question(
                "window_end", found, Choice("the watch ended at the file's last date", {"window_end": latest})
            )
        end = np.where(undated, today, end)
    table.reject(end < installed, roles["start"], "is after the unit's end")
    age = end - installed
    lower = np.select([meanings == SKIP, meanings == LEFT], [np.nan, 0.0], age)
    return _Bounds(lower, np.where(meanings == RUNNING, np.inf, age), roles["end"])
