"""From an inspection log, long or with a column for each year, to pairs of consecutive inspections."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.files.dates import is_date
from optimisers.files.table import heading_words
from optimisers.files.text import plain_words
from optimisers.files.vocabulary import YES
from optimisers.fitting.estimates.panel import Chain, Pairs
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.grades import InspectionLog, allowed_moves, read_grades
from optimisers.fitting.logs.log import counted
from optimisers.fitting.logs.settings import SECONDS

_NOTHING, _REPAIR, _RENEWAL = range(3)
_NUMBERED = re.compile(r"(?P<before>\D*?)(?P<time>\d{1,6}(?:\.\d+)?)(?P<after>\D*)")
_TIME_WORDS = {"", "t", "y", *(word for words in vocabulary.TIME_UNITS.values() for word in words)}


@dataclass(frozen=True)
class Panel:
    grades: list[str]
    chain: Chain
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
    grade, names = read_grades(log, visits.columns, lambda values: _trend(visits, values))
    if not years:
        table.reject((grade < 0) & (visits.action == _NOTHING), visits.columns[0], "should be a grade")
    chain = allowed_moves(log.settings, names)

    # At one moment, what was found comes before what was left.
    kept = np.flatnonzero((grade >= 0) | (visits.action != _NOTHING))
    order = kept[np.lexsort((visits.action[kept], -grade[kept], visits.time[kept], visits.unit[kept]))]
    same_unit = visits.unit[order[1:]] == visits.unit[order[:-1]]
    first, second = order[:-1][same_unit], order[1:][same_unit]
    action, end, gap = visits.action[first], grade[second], visits.time[second] - visits.time[first]
    renewed = (action == _RENEWAL) | ((action == _REPAIR) & log.settings.repairs_renew)
    start = np.where(renewed, 0, grade[first])
    at_once = gap == 0
    repaired = ~at_once & (action == _REPAIR) & ~renewed
    usable = ~at_once & ~repaired & (end >= 0)
    possible = _reachable(chain)[start, end]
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
        repaired, "Left out, as a repair's outcome is unknown: {}. If repairs renew, give `repairs_renew`.", "interval"
    )
    note(at_once & (end == grade[first]), "Counted once: {} ({}).", "repeated inspection")
    note(at_once & (end != grade[first]), "Read as before and after work, worse first: {} ({}).", "same-time pair")
    note(usable & possible & renewed, "Started from the best grade, after a renewal: {}.", "interval")
    used = usable & possible & (start < chain.size - 1)
    if not used.any():
        why = " ".join(["no working unit was inspected twice with nothing done between.", *log.notes])
        raise InputError("file", why)
    counts = {
        "units": len(np.unique(visits.unit[kept])),
        "inspections": int((grade >= 0).sum()),
        "pairs": int(used.sum()),
        "improvements": int(improved.sum()),
    }
    return Panel(names, chain, Pairs.of(start[used], end[used], gap[used]), counts)


def find_columns(log: InspectionLog) -> dict[int, str]:
    """Settle the roles of a long log; or return the columns of a wide one, each with its time as written."""
    if not log.given("time", "grade") and (years := _series(log, vocabulary.GRADE)):
        return years
    if log.guess("grade", vocabulary.GRADE, lambda at: not log.holds_dates(at)) is None:
        for column in log.unused:
            words = set(map(plain_words, log.table.sample(column)))
            if len(words) > 1 and all(any(word in rank for rank in vocabulary.GRADE_WORDS) for word in words):
                log.roles.setdefault("grade", column)
    log.guess("time", vocabulary.MOMENT, log.holds_times)
    log.guess("action", vocabulary.ACTION, lambda at: not log.holds_times(at) or {*log.table.sample(at)} <= {"0", "1"})
    log.guess_unit()
    for role, what in (("grade", "the grades"), ("time", "the inspections' times"), ("unit", "the units' names")):
        if role not in log.roles and not (role == "unit" and log.settings.unit):
            raise log.missing(role, f"{what}. Give `{role}`")
    return {}


def _series(log: InspectionLog, phrases: tuple[str, ...], *, or_any: bool = True) -> dict[int, str]:
    """Columns whose headings differ only in a year, a date or a number."""
    series: dict[str, dict[int, str]] = defaultdict(dict)
    for column in log.unused:
        name = log.table.names[column]
        if (parts := _NUMBERED.fullmatch(name)) and not name.startswith("column "):
            stem = plain_words(f"{parts['before']} {parts['after']}")
            if re.fullmatch(r"(19|20)\d\d", parts["time"]) or stem in _TIME_WORDS:
                series[stem][column] = parts["time"]
        elif is_date(name):
            series[""][column] = name
    named = [stem for stem in series if not set(stem.split()).isdisjoint(phrases)]
    best = max((series[stem] for stem in named or (series if or_any else ())), key=len, default={})
    return best if len(best) > 1 else {}


def _long(log: InspectionLog) -> _Visits:
    table, roles = log.table, log.roles
    unit = np.zeros(len(table), dtype=np.int64)
    if "unit" in roles:
        unit = table.labels(roles["unit"]).codes
        table.reject(unit < 0, roles["unit"], "should name the unit")
    time = log.moments(roles["time"])
    table.reject(np.isnan(time), roles["time"], "should say when the unit was inspected")
    return _Visits([roles["grade"]], unit, time, _actions(log, roles.get("action")))


def _wide(log: InspectionLog, years: dict[int, str]) -> _Visits:
    table, written = log.table, list(years.values())
    if all(map(_NUMBERED.fullmatch, written)):
        times = np.array([float(text) for text in written])
        words = set(re.findall(r"[a-z]+", plain_words(table.names[min(years)])))
        named = [unit for unit, names in vocabulary.TIME_UNITS.items() if words.intersection(names)]
        if own := "years" if 1900 <= times.min() <= times.max() < 2100 else next(iter(named), None):
            log.unit = log.unit or own
            times *= SECONDS[own] / SECONDS[log.unit]
    else:
        lines = np.ones(len(written), dtype=np.int64)
        log.table = replace(table, names=["the header"], columns=[pa.array(written)], lines=lines)
        try:
            times = log.moments(0)
        except InputError as error:
            raise InputError.of(error.problems) from None  # No row is at fault, so none may be skipped.
        finally:
            log.table = table
    actions = {time: column for column, time in _series(log, vocabulary.ACTION, or_any=False).items()}
    log.notes.append(
        f"Read as inspections: {len(years)} columns, '{table.names[min(years)]}' to '{table.names[max(years)]}'."
    )
    return _Visits(
        list(years),
        np.tile(np.arange(len(table)), len(years)),
        np.repeat(times, len(table)),
        np.concatenate([_actions(log, actions.get(time)) for time in written]),
    )


def _actions(log: InspectionLog, column: int | None) -> Integers:
    if column is None:
        return np.zeros(len(log.table), dtype=np.int64)
    heading = heading_words(log.table.names[column])

    def meaning(text: str) -> int:
        if (words := plain_words(text.removesuffix(".0"))) in vocabulary.NO_ACTION or words.startswith(("no ", "not ")):
            return _NOTHING
        said = heading if words in YES else words
        return _RENEWAL if any(word.startswith(vocabulary.RENEWS) for word in said.split()) else _REPAIR

    codes, words = log.table.labels(column)
    return np.where(log.table.blank(column), _NOTHING, np.array([*map(meaning, words), _NOTHING])[codes])


def _trend(visits: _Visits, values: Floats) -> float:
    """Two signs of which way units age: rises outnumber falls, and first inspections read lower than the rest."""
    seen = np.flatnonzero(~np.isnan(values))
    order = seen[np.lexsort((values[seen], visits.time[seen], visits.unit[seen]))]
    follows = np.diff(visits.unit[order], prepend=-1) == 0
    if not follows.any():
        return 0.0
    untouched = follows[1:] & (visits.action[order[:-1]] == _NOTHING) & (np.diff(visits.time[order]) > 0)
    changes = np.sign(np.diff(values[order]))[untouched]
    rises = float(changes.sum())
    drift = float(values[order][follows].mean() - values[order][~follows].mean())
    if abs(rises) > 2 * np.sqrt(np.abs(changes).sum()) or rises * drift >= 0:
        return rises or drift
    raise InputError("best", "the file does not show whether low or high numbers are best. Give `best`")


def _reachable(chain: Chain) -> Flags:
    step = np.eye(chain.size)
    step[chain.sources, chain.targets] = 1
    return np.linalg.matrix_power(step, chain.size) > 0
