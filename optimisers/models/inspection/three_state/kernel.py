"""The optimum over policies and periods, compiled.

All five policies are priced on a lattice of periods. The lattice follows from the rates alone, so neighbours in a sweep
of costs share their exponentials, and yet no unit's result depends on its neighbours. The dips that could hold an
optimum are then refined by Brent's method, those of many units side by side.
"""

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.three_state.exposure import (
    BLOCK,
    COLUMNS,
    DECAY,
    PERIOD,
    POOR_FAILURE,
    SHOCK,
    WEAR,
    fill,
)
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

_DIP_FIELDS = 9
_CHOICE, _UNIT, _FLOOR = 6, 7, 8
"""A dip is a row: three periods, their costs, and these."""
DIPS_SHAPE = (BLOCK + POLICY_COUNT * len(LATTICE) // 2, _DIP_FIELDS)
WORK_SIZE = RESULTS + SEARCH_ROWS * COLUMNS


@inlined
def _offer(found: Floats, choice: int, at: int, period: float, cost: float) -> None:
    if cost < found[1, choice, at] * (1 - TIE):
        found[0, choice, at], found[1, choice, at] = period, cost


@inlined
def _note_dips(table: Floats, points: int, choice: int, at: int, found: Floats, dips: Floats, count: int) -> int:
    """Add one policy's to `dips`, and return their new number. `found` gets the constant watch, and any flat dip."""
    costs, marks = RESULTS + np.uint8(choice) * COLUMNS, 0
    _offer(found, choice, at, 0.0, table[costs])
    for column in range(_in_lanes(points)):
        before, here, after = table[costs + column - 1], table[costs + column], table[costs + column + 1]
        marks |= int((here < before) & (here <= after)) << column
    marks &= (1 << (points - 1)) - 4
    while marks != 0:
        column, marks = lowest_bit(marks), marks & (marks - 1)
        left, middle, right = table[PERIOD + column - 1], table[PERIOD + column], table[PERIOD + column + 1]
        before, here, after = table[costs + column - 1], table[costs + column], table[costs + column + 1]
        dip, floor = dips[count], deepest(left, middle, right, before, here, after)
        if floor < here * (1 - TIE):
            dip[0], dip[1], dip[2], dip[3], dip[4], dip[5] = left, middle, right, before, here, after
            dip[_CHOICE], dip[_UNIT], dip[_FLOOR], count = choice, at, floor, count + 1
        else:
            _offer(found, choice, at, middle, here)
    return count


@inlined
def _in_lanes(count: int) -> int:
    return (count + LANES - 1) // LANES * LANES


@routine
def _refine(units: Floats, published: Flags, dips: Floats, table: Floats, found: Floats) -> None:
    count, length = len(dips), COLUMNS + 0
    columns = _in_lanes(count)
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
    count, shared = 0, (0.0, 0.0, 0.0, 0.0, 0.0, 0, 0)
    for at in range(units.shape[1]):
        for field in range(FIELDS):
            table[field * COLUMNS] = units[field, at]
        unit, own, undercounts = unit_in(table, 0), count, published[at]
        # The first column is the constant watch. Windows overlap, so that each point has both neighbours in one.
        for first in range(places[0, at], places[1, at] - 1, BLOCK - 3):
            points = min(places[1, at] - first + 2, BLOCK)
            columns = _in_lanes(points)
            wear, shock, poor_failure, scale = unit.wear_rate, unit.shock_rate, unit.poor_failure_rate, scales[at]
            window = (wear, shock, poor_failure, unit.monitoring_decay, scale, first, columns)
            if window != shared:
                shared = window
                for column in range(columns):
                    table[WEAR + column], table[SHOCK + column] = wear, shock
                    table[POOR_FAILURE + column], table[DECAY + column] = poor_failure, unit.monitoring_decay
                for column in range(columns):
                    multiple = LATTICE[np.uint64(min(max(first + column - 1, 0), len(LATTICE) - 1))]
                    table[PERIOD + column] = scale * multiple if column else 0.0
                fill(table, columns)
            for choice in range(POLICY_COUNT):
                policy = policy_of(unit, float(choice))
                for column in range(columns if allowed[choice, at] else 0):
                    cost, _, _, time = cycle(table, column, unit, policy, undercounts)
                    table[RESULTS + choice * COLUMNS + column] = cost / time
            for choice in range(POLICY_COUNT):
                if allowed[choice, at]:
                    count = _note_dips(table, points, choice, at, found, dips, count)

        least = unit.downtime_cost
        for choice in range(POLICY_COUNT):
            least = min(least, found[1, choice, at])
        for row in range(own, count):
            least = min(least, dips[row, 4])
        seen, count = count, own
        for row in range(own, seen):
            if dips[row, _FLOOR] < (found[1, int(dips[row, _CHOICE]), at] if each else least) * (1 + TIE):
                for field in range(_DIP_FIELDS):
                    dips[count, field] = dips[row, field]
                count += 1
        if count > BLOCK - POLICY_COUNT or at == units.shape[1] - 1:
            for start in range(0, count, BLOCK):
                _refine(units, published, dips[start : min(start + BLOCK, count)], refining, found)
            count = 0
