"""Which kind of log a table is: by its headings, and by how the rows of each unit follow each other."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.core.errors import InputError
from optimisers.files.questions import Choice, Question, question, quoted
from optimisers.files.table import heading_words
from optimisers.files.text import plain_words
from optimisers.fitting.logs import history_columns, layouts, life_columns, paths, visits, vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.life_signs import are_ordered, has_ages, has_serial_numbers, may_be_age
from optimisers.fitting.logs.life_statuses import has_status_heading, speaks_of_lives
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.outage_statuses import has_running_rows
from optimisers.fitting.logs.patterns import Timeline, possible_times, possible_units
from optimisers.fitting.logs.settings import KINDS, MOST_GRADES, checked_settings, kinds_taking
from optimisers.fitting.logs.spells import find_spells
from optimisers.fitting.logs.wide import series_of_times
from optimisers.fitting.logs.words import (
    FAILED,
    REPAIRED,
    ends_watch,
    is_yes_or_no,
    life_word,
    outage_word,
    plain,
    words_of,
)

_BUILT = (*vocabulary.INSTALLED, "built", "manufacture", "baujahr")


def guess_kind(columns: Sequence[Column], options: Mapping[str, Any]) -> str:
    """Only the kinds that have all the options are tried. The first sign that fits decides."""
    kinds = kinds_taking(options)
    if len(kinds) == 1:
        return kinds[0]
    unsure = None
    for kind, fits in _SIGNS:
        if kind in kinds:
            log = Log(columns, checked_settings(kind, options))
            try:
                if fits(log):
                    return kind
            except Question as error:
                is_about_a_role = error.problems[0].field != "file" and kind in ("lifetimes", "events")
                unsure = unsure or (kind if is_about_a_role else None)
            except InputError:
                continue
    if unsure:
        return unsure
    found = f"the columns ({quoted((column.name for column in columns), 12)}) do not show what kind of log this is."
    raise question("kind", found, *(Choice(f"it lists {KINDS[kind][0].lower()}", {"kind": kind}) for kind in kinds))


def _units_recur(log: Log[Any]) -> bool:
    return log.guess_unit() is not None and log.column("unit").repeats


def _has_spells(log: Log[Any]) -> bool:
    spells = find_spells(log)
    return spells is not None and not spells.are_states


def _has_end_marks(log: Log[Any]) -> bool:
    marks = history_columns.find_end_marks(log)
    if marks is None or _are_grades(marks.status):
        return False
    # A reading on every row, and a word for how each test ended, is still a log of readings.
    return ends_watch(marks.word) or not any(c.is_measured and paths.follows(marks.timeline, c) for c in log.free)


def _has_outages(log: Log[Any]) -> bool:
    layout = layouts.find_layout(log)
    recur = _units_recur(log)
    if layout[0] == "up":  # With one row for each unit and a status, the hours of repair are only an aside.
        has_status = any(speaks_of_lives(c) or (is_yes_or_no(c) and life_word(c.name)) for c in log.free)
        return recur or "unit" not in log.roles or not log.column("unit").names_units or not has_status
    if layout[0] == "start":
        return not _lists_spells(log) if recur and not has_serial_numbers(log) else not _lists_lives(log)
    status = log.column("event")
    if not recur and any(column.holds_dates and column.headed(vocabulary.FITTED) for column in log.all):
        return False
    if _are_grades(status) or any(words_of(word) & vocabulary.CENSORED - {"s"} for word in status.words):
        return False
    meanings = {outage_word(word) for word in status.words}
    names_repairs = any(
        outage_word(word) == REPAIRED and not words_of(word) & vocabulary.IS_UP for word in status.words
    )
    says_up_and_down = {"up", "down"} <= set(map(plain, status.words))
    if "time" not in log.roles:
        changes = (status.labels.codes[1:] != status.labels.codes[:-1]).mean() if len(log.table) > 5 else 0
        return says_up_and_down or (FAILED in meanings and names_repairs) or bool(changes > 0.95)
    timeline = Timeline(log.column("unit") if recur else None, log.column("time"))
    if not (recur or timeline.time.holds_dates):
        return False
    if not ({FAILED, REPAIRED} <= meanings or is_yes_or_no(status)):
        is_typed = any(words_of(word) & (vocabulary.PLANNED | vocabulary.UNPLANNED) for word in status.words)
        is_named = log.given("failure_value") or (len(status.words) == 2 and len(log.table) > 5)
        return is_named and not is_typed and timeline.alternation(status) > 0.9
    if not is_yes_or_no(status) and not any(words_of(word) & vocabulary.GOES_DOWN for word in status.words):
        return timeline.alternation(status) > 0.7  # Otherwise open and closed are the states of work orders.
    if timeline.time.holds_dates:
        return recur or not has_ages(log)
    return names_repairs or says_up_and_down or timeline.is_in_file_order


def _lists_spells(log: Log[Any]) -> bool:
    """Whether each of a unit's rows begins where its last one ended, with no word to say that some are time up."""
    if "end" not in log.roles or "event" in log.roles or any(map(has_running_rows, log.free)):
        return False
    timeline = Timeline(log.column("unit"), log.column("start"))
    starts, ends = (log.column(role).values[timeline.order] for role in ("start", "end"))
    return bool((starts[1:] == ends[:-1])[timeline.follows].mean() > 0.8)


def _lists_lives(log: Log[Any]) -> bool:
    """Whether a start and an end are those of lives, or of the spans between inspections, and not of faults."""
    start = log.column("start")
    for column in log.free:
        is_state = set(map(plain, column.words)) & {"up", "down", "fault", "ok"}
        if (speaks_of_lives(column) and column.distinct > 1 and not is_state) or (
            is_yes_or_no(column) and column.headed(["event", "failed", "censored", "status", "dead", "observed"])
        ):
            return True
        if (
            not start.holds_dates
            and column.holds_counts
            and column.headed([*vocabulary.COUNT, "failures", "failed", "number of"])
        ):
            return True
    return "end" in log.roles and not start.holds_dates and layouts.overlap_heavily(start, log.column("end"))


def _are_grades(column: Column) -> bool:
    """OK and failed are states of a repairable unit; with worn between them, they are grades."""
    words = set(map(plain_words, column.words))
    return sum(not words.isdisjoint(rank) for rank in vocabulary.GRADE_WORDS) > 2


def _has_grades(log: Log[Any]) -> bool:
    if series := visits.find_columns(log):
        return 2 * sum(_is_fine(log.all[at]) for at in series) <= len(series)
    grade = log.column("grade")
    if not _units_recur(log) or _is_fine(grade):
        return False
    timeline = Timeline(log.column("unit"), log.column("time"))
    words = {word for text in grade.words for word in words_of(text)}
    is_other = words & (
        vocabulary.CENSORED - {"s"}
        | vocabulary.UNPLANNED
        | vocabulary.PLANNED
        | vocabulary.CLOSES
        | vocabulary.CANCELLED
    ) or is_yes_or_no(grade)
    is_other = is_other or (speaks_of_lives(grade) and not timeline.is_in_file_order)
    is_other = is_other or words in ({"f", "s"}, {"f", "c"})
    is_other = is_other or (grade.headed(["class"]) and any(map(history_columns.names_work, grade.words)))
    has_readings = any(column.is_measured and paths.follows(timeline, column) for column in log.free)
    return grade.distinct > 1 and (_are_grades(grade) or not (is_other or (has_readings and grade.holds_text)))


def _is_fine(column: Column) -> bool:
    """Whether its numbers are measured, and not scored."""
    return (
        column.holds_numbers
        and not column.holds_counts
        and (column.distinct > MOST_GRADES or column.is_measured or column.distinct > len(column.table) / 2)
    )


def _has_readings(log: Log[Any]) -> bool:
    if series_of_times(log, vocabulary.MEASURE) or paths.columns_of_units(log):
        return True
    if _has_bounds(log) or _has_shares(log) or (series := paths.find_series(log)) is None:
        return False
    unit, time = series.timeline.unit, series.timeline.time
    if not series.values[0].is_measured and _ends_soon_after(time, series.values[0]):
        return False
    trend = series.timeline.trend(series.values[0])
    follows, is_no_chance = trend > 0.7, trend * series.timeline.follows.sum() ** 0.5 > 3
    if any((speaks_of_lives(c) or (is_yes_or_no(c) and has_status_heading(c))) and c.distinct > 1 for c in log.free):
        return follows and unit is not None and unit.names_units and series.timeline.is_in_file_order
    if unit is None:  # Lives at several stresses follow the stress too, but not from 0 or in equal steps.
        is_regular = time.known_values.min() == 0 or (len(log.table) > 4 and not np.ptp(np.diff(time.known_values)))
        return follows and (time.holds_dates or (series.values[0].is_measured and bool(is_regular)))
    if unit.repeats and series.values[0].headed(["thickness", "thk", "wear", "corrosion"]):
        return True  # The levels of several measuring points may hide the trend.
    if unit.names_units:
        return unit.repeats and (follows or (is_no_chance and trend > 0.2))
    return unit.repeats and follows and is_no_chance and (time.repeats or series.timeline.is_in_file_order)


def _has_bounds(log: Log[Any]) -> bool:
    """An upper bound follows its lower bound as closely as any reading follows the time."""
    lower, upper = (
        [column for column in log.free if column.holds_numbers and heading_words(column.name) in words]
        for words in (("lower", "l", "left", "start", "entry"), ("upper", "u", "r", "right", "end", "stop", "exit"))
    )
    has_times = any(c.holds_dates or (c.is_timed and c.headed(["date", "time"]) and c.repeats) for c in log.free)
    return bool(lower and upper) and are_ordered(lower[0], upper[0]) and (lower[0].name == "entry" or not has_times)


def _ends_soon_after(start: Column, end: Column) -> bool:
    """The end of a fault follows its start, too."""
    lengths = (end.values - start.values)[~np.isnan(end.values - start.values)]
    return len(lengths) > 4 and bool(lengths.min() >= 0 and np.median(lengths) < 0.02 * np.ptp(start.known_values))


def _has_shares(log: Log[Any]) -> bool:
    """The share of units that have failed rises with age too."""
    return len(log.all) == 2 and any(column.is_measured and life_word(column.name) for column in log.free)


def _has_dated_failures(log: Log[Any]) -> bool:
    """Dates with no ages beside them, or a date on many rows of each unit."""
    dated = [column for column in possible_times(log) if column.holds_dates]
    if not dated or any(column.headed(vocabulary.FITTED) and not column.repeats for column in dated):
        return False
    recur = any(column.names_units and column.repeats for column in possible_units(log))
    if not recur and any(column.holds_dates and column.headed(vocabulary.FITTED) for column in log.free):
        return False  # A whole batch may be installed on one day.
    has_status = any(speaks_of_lives(c) and any(words_of(w) & vocabulary.STILL_RUNS for w in c.words) for c in log.free)
    if has_status and sum(column.holds_dates for column in log.all) > 1:
        return False
    if has_ages(log):
        timeline = Timeline(next(iter(possible_units(log)), None), dated[0])
        ages = [column for column in log.free if column.headed(["age", "life", "lifetime"])]
        names_lives = any(not column.holds_numbers or timeline.trend(column) < 0.99 for column in ages)
        return recur and len(dated) == 1 and not (has_status or names_lives)
    is_paperwork = len(dated) > 2 and not any(column.headed(vocabulary.FITTED) for column in dated)
    return len(dated) == 1 or (recur and (is_paperwork or sum(not column.repeats for column in dated) == 1))


def _has_total_ages(log: Log[Any]) -> bool:
    """Ages that rise through each unit's rows, and are called cumulative or stand beside a word for a repair."""
    unit = next((column for column in possible_units(log) if column.names_units and column.repeats), None)
    times = sorted(possible_times(log), key=lambda column: not column.headed(["cumulative", "cum"]))
    if not times or not Timeline(unit, times[0]).is_in_file_order:
        return False
    if any(speaks_of_lives(column) and column.distinct > 1 for column in log.free):
        return False
    names_repairs = any(
        column.holds_text and column.words and all(map(history_columns.names_work, column.words)) for column in log.free
    )
    is_the_only_time = times[0].holds_years and sum(map(may_be_age, log.free)) == 1 and not times[0].headed(_BUILT)
    return (
        is_the_only_time
        or times[0].headed(["cumulative", "cum"])
        or (unit is not None and (names_repairs or times[0].headed(["odometer"])))
    )


def _has_lives(log: Log[Any]) -> bool:
    life_columns.find_columns(log)
    return True


_SIGNS: list[tuple[str, Callable[[Log[Any]], bool]]] = [
    ("recurrences", _has_spells),
    ("recurrences", _has_end_marks),
    ("events", _has_outages),
    ("inspections", _has_grades),
    ("readings", _has_readings),
    ("recurrences", _has_dated_failures),
    ("recurrences", _has_total_ages),
    ("lifetimes", _has_lives),
]
