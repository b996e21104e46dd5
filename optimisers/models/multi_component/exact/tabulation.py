"""A solution's choices as a policy's table. It is run-length encoded: along the yellow periods they seldom change."""

from collections.abc import Iterable

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.models.multi_component.exact.grid import POINTS
from optimisers.models.multi_component.exact.horizon import BLOCK
from optimisers.models.multi_component.exact.iteration import Solution
from optimisers.models.multi_component.exact.kernel import Shipments
from optimisers.models.multi_component.exact.policy import (
    Codes,
    ExactPolicy,
    ObservedPolicy,
    StridedPolicy,
    TabulatedPolicy,
    history_key,
)
from optimisers.models.multi_component.exact.stopping import HiddenStopping, ObservedStopping
from optimisers.models.multi_component.exact.strided import StridedStopping
from optimisers.models.multi_component.exact.timing import Timing
from optimisers.models.multi_component.machine import Machine


def policy_of(machine: Machine, solution: Solution, money: float) -> ExactPolicy:
    stopping, horizon, values = solution.stopping, solution.horizon, solution.values * money
    if isinstance(stopping, ObservedStopping):
        return ObservedPolicy(machine, values, stopping.visits[~stopping.failed])
    limits = horizon.green, horizon.yellow, horizon.total
    if isinstance(stopping, StridedStopping):
        return StridedPolicy(machine, values, limits, *_strided_runs(stopping, horizon.green, horizon.yellow))
    assert isinstance(stopping, HiddenStopping)
    return TabulatedPolicy(machine, values, limits, *_runs(stopping, horizon.green, horizon.yellow))


def _runs(stopping: HiddenStopping, greens: int, yellows: int) -> tuple[Integers, Codes]:
    nodes = stopping.nodes
    is_green = np.repeat(nodes.starts_green, len(nodes.sensor_colour))
    stopping.blocks[0].visits[:, 0, :, 0] = stopping.green_visits[..., 0]
    green_blocks = (
        _codes(
            block.ships[: greens + 1].reshape(-1, nodes.green_count, nodes.phases, BLOCK, 2),
            block.visits[: greens + 1].swapaxes(1, 2),
        )
        for block in stopping.blocks[: yellows // BLOCK + 1]
    )
    ships, visits = stopping.yellow_ships.swapaxes(0, 1), stopping.yellow_visits[..., 0].T
    yellow_block = _codes(ships[None, :, None], visits[None, :, None])
    return _in_order(
        *_changes(green_blocks, np.flatnonzero(is_green), len(is_green), yellows),
        *_changes([yellow_block], np.flatnonzero(~is_green), len(is_green), yellows),
    )


def _strided_runs(stopping: StridedStopping, greens: int, yellows: int) -> tuple[Integers, Codes, Integers]:
    """Also the first green count of each band: a tied cell is one band, and any other has one for each period."""
    nodes, grid, most = stopping.nodes, stopping.grid, max(greens, yellows)
    is_green = np.repeat(nodes.starts_green, len(nodes.sensor_colour))
    green_nodes, yellow_nodes, count = np.flatnonzero(is_green), np.flatnonzero(~is_green), len(is_green)
    cells = [cell for cell in grid.green if cell.start <= greens]
    row, point = np.nonzero([[point == 0 or cell.stride == 1 for point in range(POINTS)] for cell in cells])
    bands = np.array([cell.start for cell in cells])[row] + point
    reached = [number for number, cell in enumerate(grid.yellow) if cell.start < yellows]

    def after_green(number: int) -> Codes:
        kept = row < stopping.rows[number]
        ships, visits = stopping.ships[number], stopping.timings[number].visits
        return _cell_codes(ships[row[kept], ..., point[kept]], visits[:, :, row[kept], point[kept]])

    def alone(ships: Shipments, timing: Timing) -> Codes:
        return _cell_codes(ships[None, :, None], timing.visits[:, :, None, None])

    yellow_starts = (alone(stopping.yellow_ships[number], stopping.yellow_timings[number]) for number in reached)
    still_green = map(alone, stopping.green_ships[: len(cells)], stopping.green_timings)
    red_at_once = stopping.first_ships[None, :, None, None].astype(np.uint16) + 1
    runs = _in_order(
        *_changes(map(after_green, reached), green_nodes, count, most, first=1),
        *_changes(yellow_starts, yellow_nodes, count, most, first=1),
        *_changes(still_green, len(bands) * count + green_nodes, count, most),
        *_changes([red_at_once], len(bands) * count + yellow_nodes, count, most),
        (np.zeros(1, np.int64), np.zeros(1, np.uint16)),
    )
    return *runs, bands


def _cell_codes(ships: Shipments, visits: Flags) -> Codes:
    """From `ships` [band, node, phase, red, point] and `visits` [period, sensors' state, band, phase, hidden]."""
    periods = len(visits)
    by_period = ships[..., np.arange(periods) * POINTS // periods].swapaxes(3, 4)
    return _codes(by_period, visits.transpose(2, 4, 1, 3, 0).reshape(by_period.shape[:-1]))


def _in_order(*runs: tuple[Integers, Codes]) -> tuple[Integers, Codes]:
    keys, codes = (np.concatenate(parts) for parts in zip(*runs, strict=True))
    order = np.argsort(keys)
    return keys[order], codes[order]


def _codes(ships: Shipments, visits: Flags) -> Codes:
    """[green, node, phase, yellow, red]: 0 to wait, or one more than the number of the shipment."""
    codes = ships.astype(np.uint16) + 1
    codes[..., 0] *= visits
    return codes


def _changes(
    blocks: Iterable[Codes], nodes: Integers, node_count: int, yellows: int, first: int = 0
) -> Iterable[tuple[Integers, Codes]]:
    last = None
    for codes in blocks:
        changed = np.ones(codes.shape, bool)
        changed[:, :, :, 1:] = codes[:, :, :, 1:] != codes[:, :, :, :-1]
        if last is not None:
            changed[:, :, :, 0] = codes[:, :, :, 0] != last[: len(codes)]
        changed[:, :, :, yellows + 1 - first :] = False
        places = np.flatnonzero(changed)
        green, node, phase, yellow, red = np.unravel_index(places, codes.shape)
        yield history_key(green * node_count + nodes[node], phase, red, first + yellow, yellows), codes.ravel()[places]
        first, last = first + codes.shape[3], codes[:, :, :, -1]
