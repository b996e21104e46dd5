"""What happens to a unit that is left alone for a period: rows of one matrix exponential.

Every choice in a grade is a *row*: its flow to each other grade, then its cost, downtime and time. Only the
ratios within a row matter, so a wait is given per unit of its length, and a period of 0 is an ordinary value.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.inspection.plans.unit import Unit
from optimisers.numerics.compiled import routine
from optimisers.numerics.exponential import Exponential, mean_row

COST, DOWN, TIME = -3, -2, -1
ENDLESS = 1e200
"""Stands in for an infinite cost, so that plans which have one can still be compared."""


class Process(NamedTuple):
    """A unit, ready for the kernels."""

    exponential: Exponential
    """With cost and downtime as its rewards."""
    actions: Floats
    """One row each."""
    inspection_cost: float
    monitoring_cost: float
    monitoring_decay: float


def prepared(unit: Unit) -> Process:
    grades = len(unit.rates)
    down = np.arange(grades) == grades - 1
    exponential = Exponential.of(unit.rates, np.column_stack([unit.operating_cost + unit.downtime_cost * down, down]))
    cost = unit.action_cost + unit.downtime_cost * unit.action_time
    actions = np.column_stack([unit.outcomes, cost, unit.action_time, unit.action_time])
    return Process(exponential, actions, *map(float, unit.looking))


@routine
def wait(process: Process, grade: int, period: float, row: Floats, spare: Floats) -> None:
    """Fill `row` for a wait. One of infinite length flows nowhere, and costs what the unit settles to."""
    mean_row(process.exponential, grade, period, row, spare)
    row[DOWN], row[TIME] = min(row[DOWN], 1.0), 1.0
    if period < math.inf:
        row[COST] += process.monitoring_cost * math.exp(-process.monitoring_decay * period)
        if process.inspection_cost > 0:
            row[COST] += min(process.inspection_cost / period, ENDLESS)
