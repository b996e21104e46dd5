"""The prices of plans, compiled. `formulas` states the same readably.

Each plan is a column of the table of `exposure`, which has some more rows here.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.three_state.exposure import BLOCK, COLUMNS, PERIOD, TABLE_SIZE, exposure_in, fill
from optimisers.models.inspection.three_state.unit import ENDLESS, NEVER_SUCCEEDS, Unit
from optimisers.numerics.compiled import inlined, kernel, routine

POLICY_COUNT = 5
FIELDS = len(Unit._fields)
PUBLISHED, POLICY, RESULTS = range(TABLE_SIZE, TABLE_SIZE + 3 * COLUMNS, COLUMNS)
PLACES_SIZE = 2 * BLOCK


class Policy(NamedTuple):
    """What follows when a unit is found failed, and when it is found poor. The costs include the downtime."""

    failed_cost: float
    failed_time: float
    comes_back_poor: float
    poor_spells: float
    """For each time that it is found poor."""
    is_left_poor: bool
    poor_cost: float
    poor_time: float


@inlined
def unit_in(table: Floats, at: int) -> Unit:
    return Unit(
        table[at],
        table[at + COLUMNS],
        table[at + 2 * COLUMNS],
        table[at + 3 * COLUMNS],
        table[at + 4 * COLUMNS],
        table[at + 5 * COLUMNS],
        table[at + 6 * COLUMNS],
        table[at + 7 * COLUMNS],
        table[at + 8 * COLUMNS],
        table[at + 9 * COLUMNS],
        table[at + 10 * COLUMNS],
        table[at + 11 * COLUMNS],
        table[at + 12 * COLUMNS],
        table[at + 13 * COLUMNS],
        table[at + 14 * COLUMNS],
        table[at + 15 * COLUMNS],
    )


@inlined
def policy_of(unit: Unit, index: float) -> Policy:
    """`index` is the policy's number less one."""
    cost, time, comes_back_poor = unit.replace_cost, unit.replace_time, 0.0
    if (index == 0) | (index == 2):
        cost, time, comes_back_poor = unit.major_cost, unit.major_time, 1 - unit.major_success
    cost += unit.downtime_cost * time
    poor_cost, poor_time = cost, time
    if (index == 2) | (index == 3):
        attempts = 1 / max(unit.minor_success, NEVER_SUCCEEDS)
        poor_time = unit.minor_time * attempts
        poor_cost = unit.minor_cost * attempts + unit.downtime_cost * poor_time
        if (unit.minor_success == 0) & (unit.minor_time == 0):
            poor_cost = ENDLESS
    spells = 1 / max(unit.major_success, NEVER_SUCCEEDS) if index == 0 else 1.0
    return Policy(cost, time, comes_back_poor, spells, index < 2, poor_cost, poor_time)


@inlined
def cycle(table: Floats, column: int, unit: Unit, policy: Policy, published: bool) -> tuple[float, float, float, float]:
    """The cost, the time down, the time up and the whole time, from one good start to the next."""
    exposure, period = exposure_in(table, column), table[PERIOD + column]
    looking = unit.monitoring_cost * exposure.watching
    if unit.inspection_cost > 0:
        looking += unit.inspection_cost / period
    failed = exposure.found_failed
    poor = (exposure.found_poor + policy.comes_back_poor * failed) * policy.poor_spells
    charged = exposure.failed * (failed * period) if published else exposure.failed
    cost = looking + unit.downtime_cost * charged + unit.poor_cost * exposure.poor
    cost += failed * policy.failed_cost + poor * policy.poor_cost
    acting = failed * policy.failed_time + poor * policy.poor_time
    down, up, time = exposure.failed + acting, exposure.uptime, 1 + acting
    if policy.is_left_poor:
        left = poor * exposure.left_time
        cost += left * (looking + unit.downtime_cost * exposure.left_failed + unit.poor_cost * exposure.left_poor)
        down, up, time = down + left * exposure.left_failed, up + left * exposure.left_poor, time + left
    return cost, down, up, time


@routine
def _price_columns(table: Floats, columns: int) -> None:
    for column in range(columns):
        unit, period = unit_in(table, column), table[PERIOD + column]
        policy = policy_of(unit, table[POLICY + column])
        cost, down, up, time = cycle(table, column, unit, policy, table[PUBLISHED + column] > 0)
        if period == math.inf:
            down = 1.0 if unit.wear_rate + unit.shock_rate > 0 else 0.0
            cost, up, time = unit.downtime_cost * down, 1 - down, 1.0
        elif (policy.poor_cost >= ENDLESS) & (unit.wear_rate + policy.comes_back_poor * unit.shock_rate > 0):
            cost, down, up = math.inf, time, 0.0
        elif (period == 0) & (unit.inspection_cost > 0):
            cost = math.inf
        table[RESULTS + column], table[RESULTS + COLUMNS + column] = cost / time, down / time
        table[RESULTS + 2 * COLUMNS + column] = up / time


@kernel
def price(
    units: Floats,
    published: Flags,
    which: Integers,
    policies: Integers,
    periods: Floats,
    draws: int,
    work: Floats,
    places: NDArray[np.uint64],
    sums: Floats,
) -> None:
    """Fill `sums`, which is all 0: by cost rate, unavailability and perhaps availability; row of `policies`; plan.

    The rows of `units` are the fields of Unit. Each plan is priced for `draws` units, from its own in `which` on.
    """
    total, plan, draw = len(which) * draws, 0, 0
    plans, gathered = places[:BLOCK], places[BLOCK:]
    for start in range(0, total, BLOCK):
        count = min(BLOCK, total - start)
        for column in range(count):
            plans[column], gathered[column] = plan, which[plan] + draw
            work[PERIOD + column], work[PUBLISHED + column] = periods[plan], published[gathered[column]]
            plan, draw = (plan, draw + 1) if draw + 1 < draws else (plan + 1, 0)
        for column in range(count):
            at = gathered[column]
            for field in range(FIELDS):
                work[field * COLUMNS + column] = units[field, at]
        fill(work, count)
        for row in range(len(policies)):
            for column in range(count):
                work[POLICY + column] = policies[row, plans[column]]
            _price_columns(work, count)
            for kind in range(len(sums)):
                _add_up(work[RESULTS + kind * COLUMNS :], plans[:count], sums[kind, row])


@inlined
def _add_up(values: Floats, plans: NDArray[np.uint64], sums: Floats) -> None:
    """One after the other, so that no sum depends on where a block ends. Only the first plan's has begun."""
    plan, total = plans[0], sums[plans[0]]
    for column in range(len(plans)):
        plan, total = plans[column], values[column] + (total if plans[column] == plan else 0.0)
        sums[plan] = total
