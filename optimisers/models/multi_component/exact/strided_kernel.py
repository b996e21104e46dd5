"""The compiled loops for cells of many periods."""

import numpy as np
from numpy import uint64

from optimisers.core.arrays import Flags, Floats
from optimisers.models.multi_component.exact.grid import POINTS
from optimisers.models.multi_component.exact.kernel import VISITING_TIE, Shipments, Shipping, Wear, shipment_costs
from optimisers.numerics.compiled import fused, kernel

_CACHED_LANES = 512


@kernel
def price_shipments(values: Floats, shipping: Shipping, ships: Shipments, choose: bool, costs: Floats) -> None:
    shipment_costs(values, shipping, ships, choose, costs)


@fused
def _interpolate(controls: Floats, weights: Floats, first: np.uint64, count: np.uint64, values: Floats) -> None:
    w0, w1, w2, w3 = weights[0], weights[1], weights[2], weights[3]
    w4, w5, w6, w7 = weights[4], weights[5], weights[6], weights[POINTS - 1]
    for lane in range(count):
        k = first + lane
        early = w0 * controls[0, k] + w1 * controls[1, k] + w2 * controls[2, k] + w3 * controls[3, k]
        values[lane] = early + w4 * controls[4, k] + w5 * controls[5, k] + w6 * controls[6, k] + w7 * controls[7, k]


@fused
def _one_period(
    controls: Floats,
    weights: Floats,
    sensors: Wear,
    goes_on: Flags,
    visits: Flags,
    choose: bool,
    every_state: bool,
    forced_from: int,
    values: Floats,
    first: np.uint64,
    count: np.uint64,
    room: Floats,
) -> None:
    """For `count` lanes from `first` on. `room` has a row for each state of the sensors, and one more."""
    _, diagonal, starts, columns, chances = sensors
    states = len(goes_on)
    visit = room[states]
    for state in range(states):
        ahead, later = room[state], values[state]
        _interpolate(controls[state, 1], weights, first, count, ahead)
        if goes_on[state]:
            for lane in range(count):
                ahead[lane] += later[first + lane]
    for state in range(states):
        if not (goes_on[state] or every_state):
            continue
        # In place, for wear leads only to higher states.
        wait, stay, chosen, now = room[state], diagonal[state], visits[state], values[state]
        for lane in range(count):
            wait[lane] *= stay
        for entry in range(starts[state], starts[state + 1]):
            chance, other = chances[entry], room[columns[entry]]
            for lane in range(count):
                wait[lane] += chance * other[lane]
        _interpolate(controls[state, 0], weights, first, count, visit)
        if choose:
            for lane in range(count):
                chosen[first + lane] = visit[lane] + VISITING_TIE * abs(visit[lane]) <= wait[lane]
        for lane in range(count):
            go, stop = visit[lane], wait[lane]
            now[first + lane] = go if chosen[first + lane] else stop
        for lane in range(max(first, uint64(forced_from)), first + count):
            now[lane] = visit[lane - first]
            chosen[lane] |= choose


@kernel
def through_cell(
    controls: Floats,
    basis: Floats,
    sensors: Wear,
    goes_on: Flags,
    visits: Flags,
    choose: bool,
    every_state: bool,
    forced_from: int,
    values: Floats,
) -> None:
    """Optimal stopping, backwards through the periods of `basis`, with `visits` [period, sensors' state, lane].

    `controls` is [sensors' state, visit now or red next, control point, lane]. `values` [sensors' state, lane] holds
    the period after the last on entry, and the first on return. Lanes from `forced_from` on visit in the last.
    Unless `every_state` is wanted, only those that are `goes_on` get values.
    """
    lanes, periods = values.shape[1], len(basis)
    room = np.empty((len(goes_on) + 1, _CACHED_LANES))
    for start in range(0, lanes, _CACHED_LANES):
        first, count = uint64(start), uint64(min(_CACHED_LANES, lanes - start))
        for period in range(periods - 1, -1, -1):
            forced = forced_from if period == periods - 1 else lanes
            weights, chosen = basis[period], visits[period]
            _one_period(
                controls, weights, sensors, goes_on, chosen, choose, every_state, forced, values, first, count, room
            )
