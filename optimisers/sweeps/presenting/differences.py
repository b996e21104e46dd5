"""How two jobs differ, in words: their inputs, and their answers."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow.compute as pc

from optimisers.core.fields import TIME
from optimisers.core.figures import Explanation
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.numbers import percent
from optimisers.core.words import counted
from optimisers.sweeps.presenting.columns import SHARE, ShownColumn
from optimisers.sweeps.presenting.comparison import SAME, Comparison
from optimisers.sweeps.presenting.inputs import InputLine, lines_of_job, spell_input
from optimisers.sweeps.thinning import declared_input

_MOST_ASSET_LINES = 30
_NEXT_TO_NOTHING = 1e-3
_ABSENT = "not given"


class Difference(NamedTuple):
    label: str
    first: str
    second: str


def differing_inputs(comparison: Comparison) -> list[Difference]:
    """A value that is the same in another unit does not differ."""
    jobs = comparison.first.solution.job, comparison.second.solution.job
    heads = [
        Difference("Kind of job", *(job.model.title for job in jobs)),
        Difference("Unit of time", *(job.time_unit.plural or _ABSENT for job in jobs)),
        Difference("Currency", *(job.time_unit.currency or _ABSENT for job in jobs)),
        Difference("Assets or scenarios", *(f"{len(job.document['scenarios']):,}" for job in jobs)),
    ]
    differing = [head for head in heads if head.first != head.second]
    ours, theirs = ({line.path: line for line in lines_of_job(job)} for job in jobs)
    for path, line in (ours | theirs).items():
        pair = ours.get(path), theirs.get(path)
        if not all(own is None or own.is_idle for own in pair) and not _agree(comparison, *pair):
            # Under their headings in the form, three inputs may all be called "Cost".
            label = line.label if "." in path or line.is_mean_time else declared_input(jobs[path in theirs], path)[0]
            values = (own.spell(job.time_unit) if own else _ABSENT for own, job in zip(pair, jobs, strict=True))
            differing.append(Difference(label, *values))
    of_assets = list(_differing_assets(comparison))
    if (more := len(of_assets) - _MOST_ASSET_LINES) > 0:
        of_assets[_MOST_ASSET_LINES:] = [Difference(f"And {counted(more, 'more value')}", "", "")]
    return [*differing, *of_assets]


def _agree(comparison: Comparison, ours: InputLine | None, theirs: InputLine | None) -> bool:
    if ours is None or theirs is None:
        return False
    grids = comparison.first.solution.grid, comparison.second.solution.grid
    one, other = ({axis.name: axis for axis in grid.axes}.get(ours.path) for grid in grids)
    if one and other:
        return len(one) == len(other) == len(comparison.shared(one, other).in_first)
    return _is_same(comparison, ours.value, theirs.value, ours.unit)


def _is_same(comparison: Comparison, ours: Any, theirs: Any, unit: str) -> bool:
    if isinstance(ours, int | float) and isinstance(theirs, int | float):
        return math.isclose(ours, theirs * (comparison.conversion(unit) or math.nan), rel_tol=SAME)
    return bool(ours == theirs) and comparison.conversion(unit) == 1


def _differing_assets(comparison: Comparison) -> Iterator[Difference]:
    jobs = comparison.first.solution.job, comparison.second.solution.job
    theirs = {scenario[SCENARIO_COLUMN]: scenario for scenario in jobs[1].document["scenarios"]}
    declared: dict[str, tuple[str, str, Any]] = {}
    same_unit = comparison.conversion(TIME) == 1
    for ours in jobs[0].document["scenarios"]:
        if (other := theirs.get(ours[SCENARIO_COLUMN])) is None or (same_unit and ours == other):
            continue
        for path in ours | other:
            if path not in declared:
                declared[path] = declared_input(jobs[path not in ours], path)
            (label, unit, _), values = declared[path], (ours.get(path), other.get(path))
            if not _is_same(comparison, *values, unit):
                words = (spell_input(value, unit, job.time_unit) for value, job in zip(values, jobs, strict=True))
                yield Difference(f"{ours[SCENARIO_COLUMN]}: {label}", *words)


def signed(column: ShownColumn, difference: float | None) -> str:
    if not difference:
        return "–" if difference is None else "the same"
    return f"{'+' if difference > 0 else '−'}{_size(column, abs(difference))}"


def _size(column: ShownColumn, size: float) -> str:
    return f"{100 * size:.3g} percentage points" if column.unit == SHARE else column.spell(size)


def verdict(comparison: Comparison) -> Explanation:
    """How job B's headline stands to job A's, over all the points that they share."""
    if comparison.axes is None:
        why = "That needs the same swept inputs in both jobs, with some of their values in common."
        return Explanation("The answers cannot be compared point by point", [why])
    if not comparison.amounts:
        why = "The jobs report different things, or use units of time or currencies that do not convert."
        return Explanation("The answers have no figure in common", [why])
    column, _ = next(iter(comparison.amounts.values()))
    low, high, change, base, answered, replanned = math.inf, -math.inf, 0.0, 0.0, 0, 0
    for answers in comparison.blocks():
        first, _, differences = comparison.values(column.name, answers)
        if len(known := np.asarray(differences.drop_null())):
            low, high, change = min(low, known.min()), max(high, known.max()), change + known.sum()
            base, answered = base + pc.sum(first.filter(differences.is_valid())).as_py(), answered + len(known)
        if choices := comparison.choices(answers):
            replanned += pc.sum(pc.not_equal(*choices), min_count=0).as_py()
    if not answered:
        return Explanation("The jobs have no answer in common")
    is_fleet = comparison.first.layout.thing == "asset"
    cases, notes = counted(answered, comparison.first.layout.thing), []
    if not comparison.shape or (is_fleet and column.is_money and column.is_comparable):
        share = f" ({percent(abs(change / base))})" if base and change and column.unit != SHARE else ""
        words = f"{_between(column, change, change)}{share}{f', over {cases} in all' * is_fleet}"
    else:
        words = f"{_between(column, low, high)}, over {cases}"
    if comparison.shape and replanned:
        notes.append(f"What to do changes in {replanned:,} of the {cases}.")
    if math.prod(comparison.shape) < max(side.solution.grid.size for side in (comparison.first, comparison.second)):
        notes.append("Only what both jobs have in common is compared.")
    return Explanation(f"{column.label} is {words}", notes)


def _between(column: ShownColumn, low: float, high: float) -> str:
    if low == high == 0:
        return "the same in A and B"
    if low < 0 < high:
        return f"from {_size(column, -low)} lower to {_size(column, high)} higher in B than in A"
    least, most = sorted([abs(low), abs(high)])
    if least < _NEXT_TO_NOTHING * most:
        size = f"up to {_size(column, most)}"
    elif column.unit == SHARE:
        size = " to ".join(dict.fromkeys([f"{100 * least:.3g}", f"{100 * most:.3g}"])) + " percentage points"
    else:
        size = column.spell_range(least, most)
    return f"{size} {'higher' if high > 0 else 'lower'} in B than in A"
