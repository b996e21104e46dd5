"""What happens to a unit that is left alone for a period: rows of one matrix exponential.

Every choice in a grade is a *row*: its flow to each other grade, then its cost, downtime and time. Only the
ratios within a row matter, so a wait is given per unit of its length, and a period of 0 is an ordinary value.

The exponential is of the generator with two more columns, which integrate cost and downtime. It is summed by
uniformisation and then squared, so nothing is ever subtracted and small probabilities keep their digits.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.inspection.plans.unit import Unit
from optimisers.numerics.compiled import kernel, routine, summing

COST, DOWN, TIME = -3, -2, -1
ENDLESS = 1e200
"""Stands in for an infinite cost, so that plans which have one can still be compared."""

_STEP, _TERMS = 0.5, 16
_MOST_RUNGS = 700
_NEGLIGIBLE = 1e-150


class Process(NamedTuple):
    """A unit, ready for the kernels."""

    powers: Floats
    """Of the uniformised generator."""
    ladder: Floats
    """The exponential at 1, 2, 4, ... times the first step, until the grade no longer depends on the start."""
    actions: Floats
    """One row each."""
    fastest: float
    inspection_cost: float
    monitoring_cost: float
    monitoring_decay: float

    @property
    def settling_time(self) -> float:
        return _STEP * 2.0 ** (len(self.ladder) - 1) / self.fastest


def prepared(unit: Unit) -> Process:
    grades = len(unit.rates)
    leaving = unit.rates.sum(axis=1)
    fastest = float(leaving.max()) or 1.0
    down = np.arange(grades) == grades - 1
    step = np.column_stack([unit.rates, unit.operating_cost + unit.downtime_cost * down, down]) / fastest
    step[range(grades), range(grades)] = 1 - leaving / fastest
    cost = unit.action_cost + unit.downtime_cost * unit.action_time
    actions = np.column_stack([unit.outcomes, cost, unit.action_time, unit.action_time])
    powers, ladder = np.empty((_TERMS, grades, grades + 2)), np.empty((_MOST_RUNGS, grades, grades + 2))
    powers[0], powers[1] = np.eye(grades, grades + 2), step
    ladder = ladder[: _climb(powers, ladder)].copy()
    return Process(powers, ladder, actions, fastest, *map(float, unit.looking))


@summing
def _multiply(row: Floats, matrix: Floats, product: Floats) -> None:
    grades, width = matrix.shape
    for to in range(width):
        product[to] = 0.0 if to < grades else row[to]
    for via in range(grades):
        weight = row[via]
        if weight > 0:
            for to in range(width):
                product[to] += weight * matrix[via, to]


@summing
def _series(powers: Floats, grade: int, jumps: float, row: Floats) -> None:
    weight = math.exp(-jumps)
    for to in range(powers.shape[2]):
        row[to] = 0.0
    for term in range(_TERMS):
        for to in range(powers.shape[2]):
            row[to] += weight * powers[term, grade, to]
        weight *= jumps / (term + 1)


@kernel
def _climb(powers: Floats, ladder: Floats) -> int:
    """Fill the powers after the first, and the ladder. Returns its number of rungs."""
    grades = powers.shape[1]
    for term in range(2, _TERMS):
        for grade in range(grades):
            _multiply(powers[term - 1, grade], powers[1], powers[term, grade])
    for grade in range(grades):
        _series(powers, grade, _STEP, ladder[0, grade])
    rungs, settled = 1, False
    while not settled and rungs < _MOST_RUNGS:
        settled = True
        for grade in range(grades):
            before, after = ladder[rungs - 1, grade], ladder[rungs, grade]
            _multiply(before, ladder[rungs - 1], after)
            total = 0.0
            for to in range(grades):
                total += after[to]
            for to in range(grades):
                after[to] = after[to] / total if after[to] > _NEGLIGIBLE else 0.0
                settled &= abs(after[to] - before[to]) <= 1e-14 * after[to]
        rungs += 1
    return rungs


@routine
def wait(process: Process, grade: int, period: float, row: Floats, spare: Floats) -> None:
    """Fill `row` for a wait. One of infinite length flows nowhere, and costs what the unit settles to."""
    powers, ladder = process.powers, process.ladder
    top, grades = len(ladder) - 1, ladder.shape[1]
    steps, length = period * process.fastest / _STEP, period
    if steps < 1e-30:
        length = 1 / process.fastest
        for to in range(grades + 2):
            row[to] = powers[1, grade, to]
    elif steps < 2.0**top:
        whole = np.floor(steps)
        _series(powers, grade, (steps - whole) * _STEP, row)
        rung = 0
        while whole > 0:
            half = np.floor(whole / 2)
            if whole > 2 * half:
                _multiply(row, ladder[rung], spare)
                for to in range(grades + 2):
                    row[to] = spare[to]
            whole, rung = half, rung + 1
    else:
        length, early = 1.0, 2.0**top / steps
        for to in range(grades + 2):
            row[to] = ladder[top, grade, to] / period
        for to in range(grades, grades + 2):
            for via in range(grades):
                row[to] += (1 - early) * ladder[top, grade, via] * powers[1, via, to] * process.fastest
    for to in range(grades + 2):
        row[to] /= length
    row[DOWN], row[TIME] = min(row[DOWN], 1.0), 1.0
    if period < math.inf:
        row[COST] += process.monitoring_cost * math.exp(-process.monitoring_decay * period)
        if process.inspection_cost > 0:
            row[COST] += min(process.inspection_cost / period, ENDLESS)
