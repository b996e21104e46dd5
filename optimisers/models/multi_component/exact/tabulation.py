"""A solution's choices as a policy's table. It is run-length encoded: along the yellow periods they seldom change."""

from collections.abc import Iterable

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.models.multi_component.exact.horizon import BLOCK
from optimisers.models.multi_component.exact.iteration import Solution
from optimisers.models.multi_component.exact.kernel import Shipments
from optimisers.models.multi_component.exact.policy import (
    Codes,
    ExactPolicy,
    ObservedPolicy,
    TabulatedPolicy,
    history_key,
)
from optimisers.models.multi_component.exact.stopping import HiddenStopping, ObservedStopping
from optimisers.models.multi_component.machine import Machine


def policy_of(machine: Machine, solution: Solution, money: float) -> ExactPolicy:
    stopping, horizon, values = solution.stopping, solution.horizon, solution.values * money
    if isinstance(stopping, ObservedStopping):
        return ObservedPolicy(machine, values, stopping.visits[~stopping.failed])
    keys, codes = _runs(stopping, horizon.green, horizon.yellow)
    return TabulatedPolicy(machine, values, (horizon.green, horizon.yellow, horizon.total), keys, codes)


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
    runs = [
        *_changes(green_blocks, np.flatnonzero(is_green), len(is_green), yellows),
        *_changes([yellow_block], np.flatnonzero(~is_green), len(is_green), yellows),
    ]
    keys, codes = (np.concatenate(parts) for parts in zip(*runs, strict=True))
    order = np.argsort(keys)
    return keys[order], codes[order]


def _codes(ships: Shipments, visits: Flags) -> Codes:
    """[green, node, phase, yellow, red]: 0 to wait, or one more than the number of the shipment."""
    codes = ships.astype(np.uint16) + 1
    codes[..., 0] *= visits
    return codes


def _changes(
    blocks: Iterable[Codes], nodes: Integers, node_count: int, yellows: int
) -> Iterable[tuple[Integers, Codes]]:
    first, last = 0, None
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
