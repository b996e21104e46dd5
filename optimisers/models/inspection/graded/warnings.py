"""Inputs that can be solved, but are probably not what the user meant."""

import math
from collections.abc import Iterator

import numpy as np

from optimisers.core.cell import Cell
from optimisers.core.chances import add_up_to_one
from optimisers.core.plausibility import longer_than_life
from optimisers.models.inspection.graded.inputs import Options, Parameters
from optimisers.models.inspection.plans.warnings import decay_warnings, free_inspections


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    rates = cell.parameters.rates
    if any(row[at] > 0 for at, row in enumerate(rates[:-1])) and all(add_up_to_one(row) for row in rates if any(row)):
        yield (
            "Each row of rates adds up to 1, so they look like chances per period. They were read as rates per unit "
            "time, and the diagonal was ignored. A rate is one over the mean time until the change."
        )
    if not any(rate for to, rate in enumerate(rates[0]) if to):
        yield f"The unit never leaves the grade '{cell.parameters.grades[0]}'. Say how fast it changes to another."
    life = _mean_life(rates)
    for action in cell.parameters.actions:
        yield from longer_than_life(f"The action '{action.name}'", action.time, life)
    yield from free_inspections(cell)
    yield from decay_warnings(cell, max(sum(row) - row[at] for at, row in enumerate(rates)))


def _mean_life(rates: list[list[float]]) -> float:
    """From the first grade to the last, with no maintenance. Infinite if some grade never gets there."""
    changes = np.array(rates)[:-1]
    np.fill_diagonal(changes, 0)
    try:
        return float(np.linalg.solve(np.diag(changes.sum(axis=1)) - changes[:, :-1], np.ones(len(changes)))[0])
    except np.linalg.LinAlgError:
        return math.inf
