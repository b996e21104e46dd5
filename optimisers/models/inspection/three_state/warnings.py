"""Inputs that can be solved, but are probably not what the user meant."""

from collections.abc import Iterator

from optimisers.core.cell import Cell
from optimisers.core.plausibility import longer_than_life, mean_time
from optimisers.models.inspection.plans.warnings import decay_warnings, free_inspections
from optimisers.models.inspection.three_state.inputs import Options, Parameters
from optimisers.models.inspection.three_state.unit import unit_of


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    unit = unit_of(cell.parameters)
    leaving_good = unit.wear_rate + unit.shock_rate
    life = mean_time(leaving_good) * (1 + unit.wear_rate / unit.poor_failure_rate)
    yield from longer_than_life("A minor repair", unit.minor_time, life)
    yield from longer_than_life("A major repair", unit.major_time, life)
    yield from longer_than_life("A replacement", unit.replace_time, life)
    yield from free_inspections(cell)
    yield from decay_warnings(cell, max(leaving_good, unit.poor_failure_rate))
