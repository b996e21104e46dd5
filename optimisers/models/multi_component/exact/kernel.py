"""The compiled loops: expectation over one period of wear, backward induction, and the min-plus product.

Integers are unsigned wherever that lets a loop use vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.multi_component.exact.horizon import BLOCK
from optimisers.numerics.compiled import fused, kernel

Shipments = NDArray[np.uint8 | np.uint16]

SHIPPING_TIE, VISITING_TIE = 1e-12, 2e-14
"""Shipping more, or visiting, must gain this share of the cost, so that rounding does not decide ties."""

ONE = uint64(1)
_NEGLIGIBLE = 1e-200
_CACHED_VALUES = 4_000


class Wear(NamedTuple):
    """A Kronecker product of sparse upper-triangular matrices, whose rows are stored one matrix after another."""

    sizes: Integers
    diagonal: Floats
    starts: Integers
    columns: Integers
    chances: Floats


class Shipping(NamedTuple):
    """For each node of the stopping problem, the rows of values that stand for its possible shipments."""

    starts: Integers
    rows: Integers


@fused
def _expect_along(wear: Wear, first: int, size: int, inner: int, values: Floats, start: int, stop: int) -> None:
    """One factor of the product, in place: a row needs only the rows below it."""
    _, diagonal, starts, columns, chances = wear
    width, base = uint64(inner), uint64(start)
    while base < uint64(stop):
        here = base
        for row in range(uint64(first), uint64(first + size)):
            stay, entry, end = diagonal[row], uint64(starts[row]), uint64(starts[row + ONE])
            if inner == 2:
                even, odd = stay * values[here], stay * values[here + ONE]
                while entry < end:
                    there = base + uint64(columns[entry]) * width
                    even += chances[entry] * values[there]
                    odd += chances[entry] * values[there + ONE]
                    entry += ONE
                values[here], values[here + ONE] = even, odd
            elif entry == end and stay != 1.0:
                for k in range(width):
                    values[here + k] *= stay
            while entry < end:
                there, chance = base + uint64(columns[entry]) * width, chances[entry]
                for k in range(width):
                    values[here + k] = stay * values[here + k] + chance * values[there + k]
                stay, entry = 1.0, entry + ONE
            here += width
        base = here


@fused
def _expect(wear: Wear, values: Floats) -> None:
    sizes, axis, first, span = wear.sizes, 0, 0, len(values)
    while axis < len(sizes) and span > _CACHED_VALUES:
        span //= sizes[axis]
        _expect_along(wear, first, sizes[axis], span, values, 0, len(values))
        axis, first = axis + 1, first + sizes[axis]
    # The other factors finish a piece while it is in the cache.
    start = 0
    while start < len(values):
        row, inner = first, span
        for later in range(axis, len(sizes)):
            inner = int(inner / sizes[later])
            _expect_along(wear, row, sizes[later], inner, values, start, start + span)
            row += sizes[later]
        start += span


@kernel
def expect(wear: Wear, values: Floats) -> None:
    """Replace flat values [state, anything] by what they are expected to be one period later."""
    _expect(wear, values)


@fused
def _flush_to_zero(values: Floats) -> None:
    """Subnormal numbers are a hundred times slower to multiply."""
    for k in range(uint64(len(values))):
        if abs(values[k]) < _NEGLIGIBLE:
            values[k] = 0.0


@fused
def shipment_costs(values: Floats, shipping: Shipping, ships: Shipments, choose: bool, costs: Floats) -> None:
    """The `costs` [node, lane] of the shipments in `ships`, which are first made the cheapest if `choose`."""
    starts, rows = shipping
    lanes = uint64(costs.shape[1])
    for node in range(uint64(len(costs))):
        first = uint64(starts[node])
        if not choose:
            for lane in range(lanes):
                costs[node, lane] = values[uint64(rows[first + uint64(ships[node, lane])]) * lanes + lane]
            continue
        for lane in range(lanes):
            costs[node, lane] = np.inf
        for option in range(uint64(starts[node + ONE]) - first):
            here = uint64(rows[first + option]) * lanes
            for lane in range(lanes):
                value, best = values[here + lane], costs[node, lane]
                better = value + SHIPPING_TIE * abs(value) < best
                costs[node, lane] = value if better else best
                ships[node, lane] = np.uint16(option) if better else np.uint16(ships[node, lane])


@fused
def _backward_induction(
    costs: Floats, visits: Flags, choose: bool, at_limit: bool, sensors: Wear, goes_on: Flags, values: Floats, skip: int
) -> None:
    """Optimal stopping, backwards through the periods of `costs` [node, (period, visit now or red next)].

    `values` [node] holds the period after the last on entry, and the period `skip` on return. A node's last index
    is the sensors' state, which moves by `sensors`, discounted. Only states that are `goes_on` reach the next period.
    """
    states, nodes, periods = uint64(len(goes_on)), uint64(len(values)), visits.shape[1]
    _, diagonal, starts, columns, chances = sensors
    for back in range(periods - skip):
        period, forced = uint64(periods - 1 - back), at_limit and back == 0
        now, base, state = period + period, uint64(0), uint64(0)
        for node in range(nodes):
            wait = diagonal[state] * (values[node] * goes_on[state] + costs[node, now + ONE])
            visit, over = costs[node, now], not goes_on[state]
            if states > ONE:
                for entry in range(uint64(starts[state]), uint64(starts[state + ONE])):
                    to = uint64(columns[entry])
                    wait += chances[entry] * (values[base + to] * goes_on[to] + costs[base + to, now + ONE])
                state += ONE
                if state == states:
                    base, state = node + ONE, uint64(0)
            if choose:
                visits[node, period] = forced | over | (visit + VISITING_TIE * abs(visit) <= wait)
            values[node] = visit if forced | visits[node, period] else wait


@kernel
def through_yellow(
    wear: Wear,
    green_wear: Wear,
    green_rows: Integers,
    shipping: Shipping,
    is_first: bool,
    values: Floats,
    masked: Floats,
    ships: Shipments,
    choose: bool,
    costs: Floats,
    stack: Floats,
) -> None:
    """Push `values` [hidden pair, (sensor pair, visit or red)] back through a block of yellow periods.

    Yellow starts get their `costs` [period, node, 2]. For green starts, `stack` [green pair, sensor pair, phase,
    period, 2] gets the values given that the first period turned them yellow, and `masked` those without that.
    """
    flat, sensor_pairs = values.ravel(), uint64(stack.shape[1])
    for period in range(BLOCK):
        moves = period > 0 or not is_first
        if moves:
            _expect(wear, flat)
            if stack.shape[2] > 1:
                _expect(green_wear, masked.ravel())
        shipment_costs(flat, shipping, ships[period], choose, costs[period])
        for place in range(uint64(len(green_rows))):
            row = uint64(green_rows[place])
            for lane in range(sensor_pairs + sensor_pairs):
                pair, red = lane >> ONE, lane & ONE
                stack[place, pair, 0, period, red] = values[row, lane]
                if stack.shape[2] > 1:
                    masked[place, lane] += values[row, lane]
                    stack[place, pair, 1, period, red] = masked[place, lane]
                values[row, lane] = 0.0
    _flush_to_zero(flat)
    _flush_to_zero(masked.ravel())


@kernel
def through_green(
    wear: Wear,
    stack: Floats,
    shipping: Shipping,
    sensors: Wear,
    working: Flags,
    ships: Shipments,
    visits: Flags,
    choose_ships: bool,
    choose_visits: bool,
    first_at_limit: int,
    values: Floats,
    first_costs: Floats,
) -> None:
    """Push a block's `stack` back through green periods, and step each one's `values` [green, phase, node] back.

    The first block leaves its period 0, which is green, in `first_costs` [green, node, 2]; others pass it empty.
    """
    phases, nodes = values.shape[1:]
    costs, of_phase = np.empty((nodes, phases * 2 * BLOCK)), np.empty((nodes, 2 * BLOCK))
    is_first = len(first_costs) > 0
    for green in range(len(values)):
        if green:
            _expect(wear, stack)
        if green % BLOCK == BLOCK - 1:
            _flush_to_zero(stack)
        shipment_costs(stack, shipping, ships[green], choose_ships, costs)
        for phase in range(phases):
            own = costs
            if phase:
                own = of_phase
                for node in range(nodes):
                    for lane in range(2 * BLOCK):
                        own[node, lane] = costs[node, 2 * BLOCK + lane]
            at_limit, skip = green >= first_at_limit, int(is_first)
            _backward_induction(
                own, visits[green, phase], choose_visits, at_limit, sensors, working, values[green, phase], skip
            )
        if is_first:
            for node in range(nodes):
                first_costs[green, node, 0], first_costs[green, node, 1] = costs[node, 0], costs[node, 1]


@kernel
def values_at_start(costs: Floats, visits: Flags, choose: bool, sensors: Wear, goes_on: Flags) -> Floats:
    """The value of each node at period 0, when no visit is possible, from `costs` [period, node, 2]."""
    values = np.zeros(costs.shape[1])
    for period in range(len(costs) - 1, -1, -1):
        may_choose, at_limit = choose and period > 0, period == len(costs) - 1
        _backward_induction(
            costs[period], visits[period], may_choose, at_limit, sensors, goes_on, values, len(values) * 0
        )
    return values


@kernel
def observed_waits(
    wear: Wear, discount: float, waiting_cost: float, costs: Floats, failed: Flags, visits: Flags, choose: bool
) -> Floats:
    """With every level in view: the value of waiting a period, at a cost of `waiting_cost`, in each state.

    A visit has `costs`. `partial[k]` holds the values with the first k factors of the wear applied, so that each
    state takes a few terms per factor, and the chance of staying put is solved for.
    """
    sizes, diagonal, starts, columns, chances = wear
    axes = len(sizes)
    partial, waits = np.empty((axes, len(costs))), np.zeros(len(costs))
    moved, rows, last = np.empty(axes), np.empty(axes, np.int64), -1
    for axis in range(axes):
        last += sizes[axis]
        rows[axis] = last
    for state in range(len(costs) - 1, -1, -1):
        first, stride, away, stay = 0, len(costs), 0.0, discount
        for axis in range(axes):
            stride //= sizes[axis]
            row, moved[axis] = rows[axis], 0.0
            for entry in range(starts[row], starts[row + 1]):
                moved[axis] += chances[entry] * partial[axis, state + (columns[entry] + first - row) * stride]
            away, stay, first = diagonal[row] * away + moved[axis], diagonal[row] * stay, first + sizes[axis]
        value = costs[state]
        if not failed[state]:
            until_it_moves = (waiting_cost + discount * away) / (1 - stay)
            if choose:
                visits[state] = value + VISITING_TIE * abs(value) < until_it_moves
            value = value if visits[state] else until_it_moves
            waits[state] = waiting_cost + discount * away + stay * value
        for axis in range(axes):
            partial[axis, state] = value
            value = diagonal[rows[axis]] * value + moved[axis]
        for axis in range(axes - 1, -1, -1):
            first -= sizes[axis]
            rows[axis] -= 1
            if rows[axis] >= first:
                break
            rows[axis] += sizes[axis]
    return waits


@kernel
def min_plus_product(
    values: Floats, starts: Integers, targets: Integers, costs: Floats, best: Floats, choices: NDArray[np.int32]
) -> None:
    """A min-plus product along the middle axis, from `values` into `best`, with the entries that won."""
    for outer in range(uint64(best.shape[0])):
        for row in range(uint64(best.shape[1])):
            for k in range(uint64(best.shape[2])):
                best[outer, row, k] = np.inf
            for entry in range(uint64(starts[row]), uint64(starts[row + ONE])):
                target, cost = uint64(targets[entry]), costs[entry]
                for k in range(uint64(best.shape[2])):
                    if values[outer, target, k] + cost < best[outer, row, k]:
                        best[outer, row, k], choices[outer, row, k] = values[outer, target, k] + cost, entry
