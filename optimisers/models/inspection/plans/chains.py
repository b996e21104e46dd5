"""The long run of one plan, by eliminating its grades one at a time.

The elimination subtracts nothing (Grassmann, Taksar and Heyman), and it needs no assumption about the plan:
a grade that is left with nowhere to go stands for a closed set of grades, of which there may be several.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspection.plans.unit import WAIT
from optimisers.models.inspection.plans.waits import COST, DOWN, ENDLESS, TIME, Process, wait
from optimisers.numerics.compiled import kernel, routine

GAIN, BIAS, COST_RATE, DOWN_SHARE, _OUTFLOW = range(5)


class Chain(NamedTuple):
    """A plan's rows, what follows from them, and room to work."""

    rows: Floats
    values: Floats
    """By grade of the start: the long-run penalised cost, the extra cost of starting there, and so on."""
    reduced: Floats
    order: Integers
    spare: Floats


def new_chain(grades: int) -> Chain:
    rows, reduced = np.zeros((grades, grades + 3)), np.zeros((grades, grades + 3))
    return Chain(rows, np.zeros((5, grades)), reduced, np.empty(grades, np.int64), np.empty(grades + 3))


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
            grade, outflow = order[place], 0.0
            for later in range(done, grades):
                outflow += reduced[grade, order[later]] if later != place else 0.0
            outflows[grade] = outflow
            if outflow > 0 and reduced[grade, TIME] < briefest * outflow:
                briefest, pick = reduced[grade, TIME] / outflow, place
        grade = order[pick]
        order[pick], order[done] = order[done], grade
        for place in range(done + 1, grades):
            source = order[place]
            if reduced[source, grade] > 0 and outflows[grade] > 0:
                share = reduced[source, grade] / outflows[grade]
                for later in range(done + 1, grades):
                    reduced[source, order[later]] += share * reduced[grade, order[later]]
                for total in range(grades, grades + 3):
                    reduced[source, total] += share * reduced[grade, total]


@routine
def evaluate(chain: Chain, penalty: float) -> None:
    """Fill `chain.values`. Gain and bias count `penalty` for each unit of downtime, on top of its cost."""
    rows, values, reduced, order, excess = chain
    grades = len(order)
    _eliminate(rows, reduced, order, values[_OUTFLOW])
    for place in range(grades - 1, -1, -1):
        grade = order[place]
        outflow, time = values[_OUTFLOW, grade], reduced[grade, TIME]
        if outflow == 0:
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
                    above += reduced[grade, order[later]] / outflow * (values[kind, order[later]] - least)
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
def choose(process: Process, chain: Chain, grade: int, choice: int, period: float) -> None:
    if choice == WAIT:
        wait(process, grade, period, chain.rows[grade], chain.spare)
    else:
        for to in range(chain.rows.shape[1]):
            chain.rows[grade, to] = process.actions[choice - 1, to]


@kernel
def price_plans(process: Process, chain: Chain, choices: Integers, periods: Floats) -> Floats:
    """The cost rate and the availability, as two rows, of each plan from a new unit."""
    plans, grades = choices.shape
    prices = np.empty((2, plans))
    for plan in range(plans):
        for grade in range(grades):
            choice, period = choices[plan, grade], periods[plan, grade]
            if plan == 0 or choice != choices[plan - 1, grade] or period != periods[plan - 1, grade]:
                choose(process, chain, grade, choice, period)
        evaluate(chain, 0.0)
        cost = chain.values[COST_RATE, 0]
        prices[0, plan] = math.inf if cost > 1e-30 * ENDLESS else cost
        prices[1, plan] = max(0.0, 1 - chain.values[DOWN_SHARE, 0])
    return prices
