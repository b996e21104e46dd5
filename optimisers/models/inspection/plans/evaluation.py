"""Policy evaluation: the gain and the bias of one plan, by GTH elimination of its grades.

It assumes nothing about the plan. A grade that is left with no outflow stands for a recurrent class, and there
may be several.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspection.plans.unit import WAIT
from optimisers.models.inspection.plans.waits import COST, DOWN, ENDLESS, TIME, Process, wait
from optimisers.numerics.compiled import kernel, routine
from optimisers.numerics.elimination import eliminate, outflow

GAIN, BIAS, COST_RATE, DOWN_SHARE, _OUTFLOW = range(5)
_ALWAYS_DOWN = 1 - 1e-14
"""Rounding can leave the share of a unit that stays failed just below 1."""


class Evaluation(NamedTuple):
    """A plan's rows, what follows from them, and room to work."""

    rows: Floats
    values: Floats
    """By grade of the start: the long-run penalised cost, the extra cost of starting there, and so on."""
    reduced: Floats
    order: Integers
    spare: Floats


def new_evaluation(grades: int) -> Evaluation:
    rows, reduced = np.zeros((grades, grades + 3)), np.zeros((grades, grades + 3))
    return Evaluation(rows, np.zeros((5, grades)), reduced, np.empty(grades, np.int64), np.empty(grades + 3))


@routine
def _eliminate(rows: Floats, reduced: Floats, order: Integers, outflows: Floats) -> None:
    grades = len(order)
    for grade in range(grades):
        order[grade] = grade
        for to in range(grades + 3):
            reduced[grade, to] = rows[grade, to]
    for done in range(grades):
        # The briefest stay goes first, so that biases are measured from a grade that is often visited.
        briefest, pick = math.inf, done
        for place in range(done, grades):
            grade = order[place]
            leaving = outflows[grade] = outflow(reduced, order, done, place)
            if leaving > 0 and reduced[grade, TIME] < briefest * leaving:
                briefest, pick = reduced[grade, TIME] / leaving, place
        order[pick], order[done] = order[done], order[pick]
        eliminate(reduced, order, done, outflows[order[done]])


@routine
def evaluate(evaluation: Evaluation, penalty: float) -> None:
    """Fill `evaluation.values`. Gain and bias count `penalty` for each unit of downtime, on top of its cost."""
    rows, values, reduced, order, excess = evaluation
    grades = len(order)
    _eliminate(rows, reduced, order, values[_OUTFLOW])
    for place in range(grades - 1, -1, -1):
        grade = order[place]
        leaving, time = values[_OUTFLOW, grade], reduced[grade, TIME]
        if leaving == 0:
            # Instant actions that lead only to each other never let the unit run.
            values[COST_RATE, grade] = reduced[grade, COST] / time if time > 0 else ENDLESS
            values[DOWN_SHARE, grade] = reduced[grade, DOWN] / time if time > 0 else 1.0
        else:
            for kind in (COST_RATE, DOWN_SHARE):
                # From the least, so that equal values stay exactly equal.
                least, above = math.inf, 0.0
                for later in range(place + 1, grades):
                    if reduced[grade, order[later]] > 0:
                        least = min(least, values[kind, order[later]])
                for later in range(place + 1, grades):
                    above += reduced[grade, order[later]] / leaving * (values[kind, order[later]] - least)
                values[kind, grade] = least + above
        gain = values[GAIN, grade] = values[COST_RATE, grade] + penalty * values[DOWN_SHARE, grade]
        excess[grade] = rows[grade, COST] + penalty * rows[grade, DOWN] - gain * rows[grade, TIME]
    for place in range(grades):
        grade = order[place]
        if values[_OUTFLOW, grade] > 0:
            for later in range(place + 1, grades):
                excess[order[later]] += reduced[order[later], grade] / values[_OUTFLOW, grade] * excess[grade]
    for place in range(grades - 1, -1, -1):
        grade = order[place]
        total = excess[grade]
        for later in range(place + 1, grades):
            total += reduced[grade, order[later]] * values[BIAS, order[later]]
        values[BIAS, grade] = total / values[_OUTFLOW, grade] if values[_OUTFLOW, grade] > 0 else 0.0


@routine
def choose(process: Process, evaluation: Evaluation, grade: int, choice: int, period: float) -> None:
    if choice == WAIT:
        wait(process, grade, period, evaluation.rows[grade], evaluation.spare)
    else:
        for to in range(evaluation.rows.shape[1]):
            evaluation.rows[grade, to] = process.actions[choice - 1, to]


@kernel
def price_plans(process: Process, evaluation: Evaluation, choices: Integers, periods: Floats) -> Floats:
    """The cost rate and the unavailability, as two rows, of each plan from a new unit."""
    plans, grades = choices.shape
    prices = np.empty((2, plans))
    for plan in range(plans):
        for grade in range(grades):
            choice, period = choices[plan, grade], periods[plan, grade]
            if plan == 0 or choice != choices[plan - 1, grade] or period != periods[plan - 1, grade]:
                choose(process, evaluation, grade, choice, period)
        evaluate(evaluation, 0.0)
        cost = evaluation.values[COST_RATE, 0]
        prices[0, plan] = math.inf if cost > 1e-30 * ENDLESS else cost
        down = evaluation.values[DOWN_SHARE, 0]
        prices[1, plan] = down if down < _ALWAYS_DOWN else 1.0
    return prices
