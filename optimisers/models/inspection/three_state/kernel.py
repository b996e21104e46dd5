"""The optimum over policies and periods, compiled.

All five policies are priced on a lattice of periods. The lattice follows from the rates alone, so neighbours in a sweep
of costs share their exponentials, and yet no unit's result depends on its neighbours. The dips that could hold an
optimum are then refined by Brent's method, those of many units side by side.
"""

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.three_state.exposure import COLUMNS, DECAY, PERIOD, POOR_FAILURE, SHOCK, WEAR, fill
from optimisers.models.inspection.three_state.pricing import (
    FIELDS,
    POLICY,
    POLICY_COUNT,
    PUBLISHED,
    RESULTS,
    cycle,
    policy_of,
    unit_in,
)
from optimisers.numerics.compiled import inlined, kernel, routine
from optimisers.numerics.lattice import LATTICE, TIE, deepest
from optimisers.numerics.minima import SEARCH_ROWS, keep_search, search_in
from optimisers.numerics.minimum import brent_start, brent_step
from optimisers.numerics.vectors import LANES, lowest_bit

_BLOCK, _BITS = 64, 64
_DIP_FIELDS = 9
_CHOICE, _UNIT, _FLOOR = 6, 7, 8
"""A dip is a row: three periods, their costs, and these."""
DIPS_SHAPE = (_BLOCK + POLICY_COUNT * COLUMNS // 2, _DIP_FIELDS)
WORK_SIZE = RESULTS + SEARCH_ROWS * COLUMNS


@inlined
def _offer(found: Floats, choice: int, at: int, period: float, cost: float) -> None:
    if cost < found[1, choice, at] * (1 - TIE):
        found[0, choice, at], found[1, choice, at] = period, cost


@routine
def _note_dips(table: Floats, points: int, choice: int, at: int, found: Floats, dips: Floats, count: int) -> int:
    """Add one policy's to `dips`, and return their new number. `found` gets the constant watch, and any flat dip."""
    costs = table[RESULTS + choice * COLUMNS :]
    _offer(found, choice, at, 0.0, costs[0])
    for start in range(2, points - 1, _BITS):
        near, marks = costs[start - 1 :], 0
        for bit in range(_BITS):
            marks |= int((near[bit + 1] < near[bit]) & (near[bit + 1] <= near[bit + 2])) << bit
        while marks != 0:
            column, marks = start + lowest_bit(marks), marks & (marks - 1)
            if column >= points - 1:
                break
            left, middle, right = table[PERIOD + column - 1], table[PERIOD + column], table[PERIOD + column + 1]
            before, here, after = costs[column - 1], costs[column], costs[column + 1]
            dip, floor = dips[count], deepest(left, middle, right, before, here, after)
            if floor < here * (1 - TIE):
                dip[0], dip[1], dip[2], dip[3], dip[4], dip[5] = left, middle, right, before, here, after
                dip[_CHOICE], dip[_UNIT], dip[_FLOOR], count = choice, at, floor, count + 1
            else:
                _offer(found, choice, at, middle, here)
    return count


@routine
def _refine(units: Floats, published: Flags, dips: Floats, table: Floats, found: Floats) -> None:
    count, length = len(dips), COLUMNS + 0
    columns = (count + LANES - 1) // LANES * LANES
    for column in range(columns):
        dip = dips[min(column, count - 1)]
        at = np.uint64(dip[_UNIT])
        for field in range(FIELDS):
            table[field * COLUMNS + column] = units[field, at]
        table[POLICY + column], table[PUBLISHED + column] = dip[_CHOICE], published[at]
        search = brent_start(dip[0], dip[1], dip[2], dip[3], dip[4], dip[5])
        keep_search(table, RESULTS + column, length, search)
        table[PERIOD + column] = search.trial
    unfinished = columns
    while unfinished:
        fill(table, columns)
        unfinished = 0
        for column in range(columns):
            unit, search = unit_in(table, column), search_in(table, RESULTS + column, length)
            policy = policy_of(unit, table[POLICY + column])
            cost, _, _, time = cycle(table, column, unit, policy, table[PUBLISHED + column] > 0)
            stepped = brent_step(search, cost / time)
            search = search if search.done else stepped
            keep_search(table, RESULTS + column, length, search)
            table[PERIOD + column] = search.trial
            unfinished += not search.done
    for column in range(count):
        period, cost = search_in(table, RESULTS + column, length).best
        _offer(found, int(dips[column, _CHOICE]), int(dips[column, _UNIT]), period, cost)


@kernel
def optimise(
    units: Floats,
    published: Flags,
    allowed: Flags,
    each: bool,
    scales: Floats,
    places: Integers,
    table: Floats,
    refining: Floats,
    dips: Floats,
    found: Floats,
) -> None:
    """Lower `found`, which holds a period and a cost by policy and unit. The three arrays before it are room to work.

    A unit's periods are its scale times the lattice, from the first to the last of its `places`. Unless `each` is set,
    only the best policy's result is sure to be its optimum.
    """
    count, filled, shared = len(dips) * 0, 0, (0.0, 0.0, 0.0, 0.0, 0.0, 0)
    for at in range(units.shape[1]):
        if allowed[0, at] or allowed[1, at] or allowed[2, at] or allowed[3, at] or allowed[4, at]:
            for field in range(FIELDS):
                table[field * COLUMNS] = units[field, at]
            unit, first, points = unit_in(table, at * 0), places[0, at], places[1, at] - places[0, at] + 2
            columns = (points + LANES - 1) // LANES * LANES
            rates = (unit.wear_rate, unit.shock_rate, unit.poor_failure_rate, unit.monitoring_decay, scales[at], first)
            if shared != rates or columns > filled:
                shared, filled = rates, columns
                for column in range(columns):
                    table[WEAR + column], table[SHOCK + column] = rates[:2]
                    table[POOR_FAILURE + column], table[DECAY + column] = rates[2:4]
                multiples = LATTICE[first:]
                for column in range(min(columns - 1, len(multiples))):
                    table[PERIOD + 1 + column] = rates[4] * multiples[column]
                table[PERIOD] = 0.0
                fill(table, columns)

            undercounts = published[at]
            for choice in range(POLICY_COUNT):
                policy = policy_of(unit, float(choice))
                for column in range(columns if allowed[choice, at] else 0):
                    cost, _, _, time = cycle(table, column, unit, policy, undercounts)
                    table[RESULTS + choice * COLUMNS + column] = cost / time

            own, least = count, unit.downtime_cost
            for choice in range(POLICY_COUNT):
                if allowed[choice, at]:
                    count = _note_dips(table, points, choice, at, found, dips, count)
                    least = min(least, found[1, choice, at])
            for row in range(own, count):
                least = min(least, dips[row, 4])
            seen, count = count, own
            for row in range(own, seen):
                if dips[row, _FLOOR] < (found[1, int(dips[row, _CHOICE]), at] if each else least) * (1 + TIE):
                    for field in range(_DIP_FIELDS):
                        dips[count, field] = dips[row, field]
                    count += 1
        if count >= _BLOCK or at == units.shape[1] - 1:
            for start in range(0, count, 2 * _BLOCK):
                _refine(units, published, dips[start : min(start + 2 * _BLOCK, count)], refining, found)
            count = 0
