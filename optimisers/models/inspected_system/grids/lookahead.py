"""The policy of the grids: try every joint action on the true beliefs, and value what follows on the grids."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Choice, chance_down, counting, risk_charge
from optimisers.models.inspected_system.grids.grid import Grid, Points
from optimisers.models.inspected_system.stages import nearest
from optimisers.models.inspected_system.stored import beliefs_in, numbers, whole_numbers
from optimisers.models.inspected_system.system import System
from optimisers.numerics.compiled import fused, kernel

Singles = NDArray[np.float32]


class Lookahead:
    def __init__(self, system: System, grids: Sequence[Points], periods: Integers, tables: Singles) -> None:
        self._system, self._grids, self._periods, self._tables = system, grids, periods, tables
        self._sizes = np.array([len(grid) for grid in grids])
        if tables.shape != (len(periods), math.prod(self._sizes)):
            raise ValueError("the values do not fit the grids")
        self._joint = np.array(list(product(*map(range, system.dynamics.actions))))
        taken = np.count_nonzero(self._joint, axis=1)
        cost = system.action_cost[system.kind, self._joint].sum(axis=1) + system.mobilisation_cost * (taken > 0)
        self._cost = np.where(taken > system.max_actions, np.inf, cost)

    def _grids_at(self, period: int) -> Sequence[Points]:
        return self._grids

    def _expected(
        self, period: int, kind: Integers, ages: Integers, chances: Floats, shares: Floats, rows: Integers
    ) -> Floats:
        """[case, joint action]: that period's value. `shares[row, action, result]` are the chances of the beliefs."""
        count, most, _ = shares.shape
        owners = [(grid, kind == grid.kind) for grid in self._grids_at(period)]
        found = [grid.mixtures(ages[own].ravel(), chances[own].reshape(-1, chances.shape[-1])) for grid, own in owners]
        shape = (*shares.shape, found[0][0].shape[1])
        points, weights = np.zeros(shape, np.int64), np.zeros(shape)
        for (_, own), arrays in zip(owners, found, strict=True):
            points[own], weights[own] = (array.reshape(-1, *shape[1:]) for array in arrays)
        weights *= shares[..., None]
        table, actions = self._tables[nearest(self._periods, period)], np.minimum(self._system.dynamics.actions, most)
        mixtures = points.reshape(count, most, -1), weights.reshape(count, most, -1)
        return _expectations(table, self._sizes, actions, *mixtures, rows)

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        system, shares = self._system, beliefs.result_chance
        ages = np.repeat(beliefs.next_age, shares.shape[2], axis=1)
        if period + 1 == system.parameters.horizon:
            following = np.zeros((len(rows), len(self._joint)))
        else:
            following = self._expected(period + 1, beliefs.kind, ages, beliefs.posterior, shares, rows)
        costs = self._cost + system.parameters.discount * following
        if system.failure_cost:
            before = chance_down(np.ascontiguousarray(beliefs.failed[rows.T]), *counting(system))
            worn = beliefs.failed_worn[rows.T[:, :, None], self._joint.T[:, None]].reshape(system.size, -1)
            after = chance_down(np.ascontiguousarray(worn), *counting(system)).reshape(costs.shape)
            costs += system.failure_cost * risk_charge(before[:, None], after)  # type: ignore[arg-type]
        best = costs.argmin(axis=1)
        if len(rows) == 1:  # One case is a question, and needs no control variate.
            return Choice(self._joint[best])
        value = self._expected(period, beliefs.kind, beliefs.age, beliefs.chances, np.ones((len(ages), 1, 1)), rows)
        return Choice(self._joint[best], value[:, 0], following[np.arange(len(rows)), best])


class GridChooser(Lookahead):
    _grids: Sequence[Grid]

    def state(self) -> State:
        points = [{"age": grid.age, "chances": grid.chances} for grid in self._grids]
        return {"method": "grid", "grids": points, "periods": self._periods, "tables": self._tables}

    @classmethod
    def from_state(cls, system: System, state: State) -> "GridChooser":
        if len(state["grids"]) != system.size:
            raise ValueError("there must be a grid for each component")
        grids = []
        for kind, own in enumerate(state["grids"]):
            age = whole_numbers(own, "age", [None], system.dynamics.ages[kind])
            grids.append(Grid.of(system, kind, age, beliefs_in(own, [len(age), system.start.shape[1]])))
        return cls(system, grids, whole_numbers(state, "periods", [None]), tables_in(state))


def tables_in(state: State) -> Singles:
    return np.asarray(numbers(state, "tables", [None, None], np.float32), np.float32)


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
