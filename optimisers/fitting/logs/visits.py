"""From an inspection log, long or with a column for each year, to pairs of consecutive inspections."""

from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.words import counted
from optimisers.files.questions import Choice
from optimisers.files.text import plain_words
from optimisers.fitting.estimates.panel import AllowedMoves, Pairs
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.actions import NOTHING, RENEWAL, REPAIR, account_for_actions, find_action, read_actions
from optimisers.fitting.logs.grades import InspectionLog, allowed_moves, read_grades
from optimisers.fitting.logs.patterns import Timeline
from optimisers.fitting.logs.placeholders import leave_out_placeholders
from optimisers.fitting.logs.rivals import account_for_other_times, account_for_other_units
from optimisers.fitting.logs.settings import MOST_GRADES
from optimisers.fitting.logs.wide import series_of_times, times_of


@dataclass(frozen=True)
class Panel:
    grades: list[str]
    moves: AllowedMoves
    pairs: Pairs
    counts: dict[str, int]


@dataclass(frozen=True)
class _Visits:
    """One entry for each cell of `columns`, column after column."""

    columns: list[int]
    unit: Integers
    time: Floats
    action: Integers


def read_panel(log: InspectionLog) -> Panel:
    table = log.table
    visits = _wide(log, years) if (years := find_columns(log)) else _long(log)
    unrated = leave_out_placeholders(log, visits.columns, visits.unit, visits.time)
    grade, names = read_grades(log, visits.columns, lambda values: _trend(visits, values))
    if not years:
        table.reject((grade < 0) & ~unrated & (visits.action == NOTHING), visits.columns[0], "should be a grade")
    moves = allowed_moves(log.settings, names)

    # At one moment, what was found comes before what was left.
    kept = np.flatnonzero((grade >= 0) | (visits.action != NOTHING))
    order = kept[np.lexsort((visits.action[kept], -grade[kept], visits.time[kept], visits.unit[kept]))]
    same_unit = visits.unit[order[1:]] == visits.unit[order[:-1]]
    first, second = order[:-1][same_unit], order[1:][same_unit]
    action, end, gap = visits.action[first], grade[second], visits.time[second] - visits.time[first]
    renewed = (action == RENEWAL) | ((action == REPAIR) & log.settings.repairs_renew)
    start = np.where(renewed, 0, grade[first])
    at_once = gap == 0
    repaired = ~at_once & (action == REPAIR) & ~renewed
    usable = ~at_once & ~repaired & (end >= 0)
    possible = _reachable(moves)[start, end]
    improved = usable & ~possible & (end < start)
    impossible = np.zeros(len(grade), dtype=np.bool_)
    impossible[second[usable & ~possible & ~improved]] = True
    for column, rows in zip(visits.columns, impossible.reshape(len(visits.columns), -1), strict=True):
        table.reject(rows, column, "cannot follow the unit's previous grade by the allowed `moves`")

    def note(pairs: Flags, text: str, noun: str) -> None:
        if pairs.any():
            log.notes.append(text.format(counted(int(pairs.sum()), noun), table.where(second[pairs] % len(table))))

    note(improved, "Read as repairs, and left out of the likelihood: {} in grade ({}).", "improvement")
    note(
        repaired,
        "Left out, because the outcome of a repair is unknown: {}. If repairs renew, give `repairs_renew`.",
        "interval",
    )
    note(at_once & (end == grade[first]), "Counted once: {} ({}).", "repeated inspection")
    note(at_once & (end != grade[first]), "Read as before and after work, worse first: {} ({}).", "same-time pair")
    note(usable & possible & renewed, "Started from the best grade, after a renewal: {}.", "interval")
    used = usable & possible & (start < moves.size - 1)
    if not used.any():
        why = " ".join(["no working unit was inspected twice with nothing done between.", *log.notes])
        raise InputError("file", why)
    counts = {
        "units": len(np.unique(visits.unit[kept])),
        "inspections": int((grade >= 0).sum()),
        "pairs": int(used.sum()),
        "improvements": int(improved.sum()),
    }
    return Panel(names, moves, Pairs.of(start[used], end[used], gap[used]), counts)


def find_columns(log: InspectionLog) -> dict[int, str]:
    """Settle the roles of a long log; or return the columns of a wide one, each with its time as written."""
    if not log.given("time", "grade") and (years := series_of_times(log, vocabulary.GRADE)):
        return years
    if log.guess("grade", vocabulary.GRADE, lambda at: not log.holds_dates(at)) is None:
        for column in log.unused:
            words = set(map(plain_words, log.table.sample(column)))
            if len(words) > 1 and all(any(word in rank for rank in vocabulary.GRADE_WORDS) for word in words):
                log.roles.setdefault("grade", column)
    if log.guess("time", vocabulary.MOMENT, log.holds_times) is None and log.is_open("time"):
        dated = [column for column in log.free if column.holds_dates]
        log.take("time", dated if len(dated) == 1 else [])
    find_action(log)
    log.guess_unit()
    if log.is_open("grade") and {"unit", "time"} <= log.roles.keys():
        _find_grades_by_their_steps(log)
    for role, what in (("grade", "the grades"), ("time", "the inspections' times"), ("unit", "the units' names")):
        if role not in log.roles and not (role == "unit" and log.settings.unit):
            raise log.missing(role, f"{what}. Give `{role}`")
    return {}


def _find_grades_by_their_steps(log: InspectionLog) -> None:
    """Under any heading: a few whole numbers that often stay as they were, and otherwise nearly always go one way."""
    timeline = Timeline(log.column("unit"), log.column("time"))
    for column in log.free:
        is_other = column.is_explained or column.is_timed or column.headed(["cumulative", "total", *vocabulary.COUNT])
        if column.holds_counts and 2 < column.distinct <= MOST_GRADES and not is_other:
            signs = np.sign(np.nan_to_num(timeline.steps(column.values)))
            if (moves := np.abs(signs).sum()) >= 10 and moves < 0.8 * len(signs) and abs(signs.sum()) > 0.7 * moves:
                log.roles["grade"] = column.at
                other = Choice("each row is a failure", {"kind": "recurrences", "ignore": column.name})
                log.assume(f"'{column.name}' was read as the grade that an inspection found.", other)
                return


def _long(log: InspectionLog) -> _Visits:
    table, roles = log.table, log.roles
    unit = log.unit_codes()
    time = log.moments(roles["time"])
    table.reject(np.isnan(time), roles["time"], "should say when the unit was inspected")
    timeline = Timeline(log.column("unit") if "unit" in roles else None, log.column("time"))
    account_for_actions(log, timeline)
    account_for_other_units(log)
    account_for_other_times(log, timeline)
    _account_for_other_grades(log, timeline)
    return _Visits([roles["grade"]], unit, time, read_actions(log, roles.get("action")))


def _account_for_other_grades(log: InspectionLog, timeline: Timeline) -> None:
    grades = set(log.column("grade").words)
    for column in log.free if not log.given("grade") else ():
        if (
            len(column.words) > 1
            and set(column.words) == grades
            and not column.is_explained
            and timeline.alternation(column)
        ):
            other = Choice(f"they are in '{column.name}'", {"grade": column.name})
            log.assume(f"The grades were read from '{log.columns['grade']}'.", other, log.ignoring(column))


def _wide(log: InspectionLog, years: dict[int, str]) -> _Visits:
    table, times = log.table, times_of(log, years)
    actions = {time: column for column, time in series_of_times(log, vocabulary.ACTION, or_any=False).items()}
    log.series += actions.values()
    log.guess_unit()
    account_for_actions(log, None)
    log.notes.append(
        f"Read as inspections: {len(years)} columns, '{table.names[min(years)]}' to '{table.names[max(years)]}'."
    )
    return _Visits(
        list(years),
        np.tile(np.arange(len(table)), len(years)),
        np.repeat(times, len(table)),
        np.concatenate([read_actions(log, actions.get(time)) for time in years.values()]),
    )


def _trend(visits: _Visits, values: Floats) -> float:
    """Two signs of which way units age: rises outnumber falls, and first inspections read lower than the rest."""
    seen = np.flatnonzero(~np.isnan(values))
    order = seen[np.lexsort((values[seen], visits.time[seen], visits.unit[seen]))]
    follows = np.diff(visits.unit[order], prepend=-1) == 0
    if not follows.any():
        return 0.0
    untouched = follows[1:] & (visits.action[order[:-1]] == NOTHING) & (np.diff(visits.time[order]) > 0)
    changes = np.sign(np.diff(values[order]))[untouched]
    rises = float(changes.sum())
    drift = float(values[order][follows].mean() - values[order][~follows].mean())
    if abs(rises) > 2 * np.sqrt(np.abs(changes).sum()) or rises * drift >= 0:
        return rises or drift
    raise InputError("best", "the file does not show whether low or high numbers are best. Give `best`")


def _reachable(moves: AllowedMoves) -> Flags:
    step = np.eye(moves.size)
    step[moves.sources, moves.targets] = 1
    return np.linalg.matrix_power(step, moves.size) > 0
