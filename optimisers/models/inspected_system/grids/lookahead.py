"""The policy of the grids: try every joint action on the true beliefs, and value what follows on the grids."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Choice, chance_down, counting, risk_charge
from optimisers.models.inspected_system.grids.grid import Grid
from optimisers.models.inspected_system.stages import nearest
from optimisers.models.inspected_system.system import System
from optimisers.numerics.compiled import fused, kernel

Singles = NDArray[np.float32]


class GridChooser:
    def __init__(self, system: System, grids: Sequence[Grid], periods: Integers, tables: Singles) -> None:
        self._system, self._grids, self._periods, self._tables = system, grids, periods, tables
        self._sizes = np.array([len(grid) for grid in grids])
        if tables.shape != (len(periods), math.prod(self._sizes)) or len(grids) != system.size:
            raise ValueError("the values do not fit the grids")
        self._joint = np.array(list(product(*map(range, system.dynamics.actions))))
        taken = np.count_nonzero(self._joint, axis=1)
        cost = system.action_cost[system.kind, self._joint].sum(axis=1) + system.mobilisation_cost * (taken > 0)
        self._cost = np.where(taken > system.max_actions, np.inf, cost)

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        system, (count, most, results, width) = self._system, beliefs.posterior.shape
        # The belief itself goes along as one more result of action 0.
        chances = np.concatenate([beliefs.posterior.reshape(count, -1, width), beliefs.chances[:, None]], axis=1)
        ages = np.column_stack([np.repeat(beliefs.next_age, results, axis=1), beliefs.age])
        points, weights = np.zeros(chances.shape, np.int64), np.zeros(chances.shape)
        last = period + 1 == system.parameters.horizon
        if last:
            chances[:, :-1] = 0
        for grid in self._grids:
            own = beliefs.kind == grid.kind
            found = grid.mixtures(ages[own].ravel(), chances[own].reshape(-1, width))
            points[own], weights[own] = (array.reshape(-1, *chances.shape[1:]) for array in found)
        weights[:, :-1] *= beliefs.result_chance.reshape(count, -1, 1)

        def expected(period: int, part: slice, actions: Integers, each: int) -> Floats:
            vertices = np.ascontiguousarray(points[:, part]).reshape(count, each, -1)
            shares = np.ascontiguousarray(weights[:, part]).reshape(count, each, -1)
            return _expectations(
                self._tables[nearest(self._periods, period)], self._sizes, actions, vertices, shares, rows
            )

        following = expected(period + 1, slice(-1), system.dynamics.actions, most)
        costs = self._cost + system.parameters.discount * following
        if system.failure_cost:
            before = chance_down(np.ascontiguousarray(beliefs.failed[rows.T]), *counting(system))
            worn = beliefs.failed_worn[rows.T[:, :, None], self._joint.T[:, None]].reshape(system.size, -1)
            after = chance_down(np.ascontiguousarray(worn), *counting(system)).reshape(costs.shape)
            costs += system.failure_cost * risk_charge(before[:, None], after)  # type: ignore[arg-type]
        best = costs.argmin(axis=1)
        value = expected(period, slice(-1, None), np.ones_like(self._sizes), 1)[:, 0] if len(rows) > 1 else 0.0
        return Choice(self._joint[best], value, following[np.arange(len(rows)), best])

    def state(self) -> State:
        points = [{"age": grid.age, "chances": grid.chances} for grid in self._grids]
        return {"method": "grid", "grids": points, "periods": self._periods, "tables": self._tables}

    @classmethod
    def from_state(cls, system: System, state: State) -> "GridChooser":
        grids = [Grid.of(system, kind, own["age"], own["chances"]) for kind, own in enumerate(state["grids"])]
        return cls(system, grids, state["periods"], state["tables"])


@kernel
def _expectations(
    table: Singles, sizes: Integers, actions: Integers, points: Integers, weights: Floats, rows: Integers
) -> Floats:
    """[case, joint action]: the table, averaged over each component's mixture `[row, action, vertex]` in turn."""
    joint, room, length = 1, 1, len(table)
    for component in range(len(sizes)):
        joint, length = joint * actions[component], length // sizes[component]
        room = max(room, joint * length)
    result, buffers = np.zeros((len(rows), joint)), np.zeros((2, room), np.float32)
    own_points, own_weights = np.zeros(points.shape[2], np.int64), np.zeros(points.shape[2], np.float32)
    for case in range(len(rows)):
        source, blocks, length = table, 1, len(table)
        for component in range(len(sizes)):
            target, row, size = buffers[component % 2], rows[case, component], sizes[component]
            length //= size
            for action in range(actions[component]):
                count = _merge(points[row, action], weights[row, action], own_points, own_weights)
                for block in range(blocks):
                    into = (block * actions[component] + action) * length
                    _mix(source[block * size * length :], own_points, own_weights, count, target[into : into + length])
            source, blocks = target, blocks * actions[component]
        for at in range(joint):
            result[case, at] = source[at]
    return result


@fused
def _merge(points: Integers, weights: Floats, distinct: Integers, totals: Singles) -> int:
    count = 0
    for vertex in range(len(points)):
        if weights[vertex] > 0:
            at = 0
            while at < count and distinct[at] != points[vertex]:
                at += 1
            if at == count:
                distinct[at], totals[at], count = points[vertex], 0.0, count + 1
            totals[at] += weights[vertex]
    return count


@fused
def _mix(source: Singles, points: Integers, weights: Singles, count: int, target: Singles) -> None:
    length = len(target)
    for at in range(length):
        target[at] = 0.0
    for vertex in range(count):
        part, weight = source[points[vertex] * length :], weights[vertex]
        for at in range(length):
            target[at] += weight * part[at]
