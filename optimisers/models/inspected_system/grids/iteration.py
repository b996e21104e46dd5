"""Value iteration on the product of the components' grids.

Replacing a belief by a mixture of grid points tells the planner something for free. So the values are a lower bound on
the cost of any policy, unless there is a `failure_cost`, which is not linear in the belief. Without a horizon, the
least and the greatest change in a sweep bound what further sweeps could add (the bounds of MacQueen and of Odoni).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.beliefs import Beliefs, chance_down, counting, risk_charge
from optimisers.models.inspected_system.effort import MOST_STORED_VALUES
from optimisers.models.inspected_system.grids.grid import Grid, Points
from optimisers.models.inspected_system.stages import kept_periods
from optimisers.models.inspected_system.system import System

_LARGEST_DENSE = 100
_DAMPING = 0.9
"""For the long-run average, where a policy that repeats itself would keep the values from settling."""


@dataclass(frozen=True)
class Solution:
    low: float
    high: float
    """Between these lies the optimum on the grids."""
    periods: Integers
    tables: NDArray[np.float32]
    """The values at the start of each of `periods`, less their least."""


class Backup:
    """One period of dynamic programming. The expectation is taken one component at a time."""

    def __init__(self, system: System, grids: Sequence[Points], following: Sequence[Points], tight: bool) -> None:
        """`following` are the next period's grids, of the same sizes."""
        self._system, beliefs = system, [grid.beliefs(system) for grid in grids]
        self._moves = [_moves(system, own, grid, tight) for own, grid in zip(beliefs, following, strict=True)]
        corners = np.indices([2] * system.size).reshape(system.size, -1).astype(float)
        self._down_at_corners = chance_down(corners, *counting(system))
        self._worn = [own.failed_worn for own in beliefs]
        self._down = self._chance_down([own.failed for own in beliefs])
        operating = reduce(np.add.outer, [own.chances @ system.operating_cost[own.kind[0]] for own in beliefs])
        self.cost = operating.ravel() + system.downtime_cost * self._down
        self._buffers = np.empty((system.size, len(self.cost)))
        self._charges: dict[tuple[int, ...], Floats] = {}

    def __call__(self, values: Floats) -> Floats:
        best = np.full(len(values), np.inf)
        self._try_actions(self._system.parameters.discount * values, (), 0.0, best)
        return np.asarray(best + self.cost)

    def _try_actions(self, values: Floats, actions: tuple[int, ...], cost: float, best: Floats) -> None:
        """Each product moves its component's axis to the end, so that the last one restores the order."""
        system, component, taken = self._system, len(actions), np.count_nonzero(actions)
        if component == system.size:
            values += cost + system.mobilisation_cost * (taken > 0)
            if system.failure_cost:
                values += self._charge(actions)
            np.minimum(best, values, out=best)
            return
        for action, move in enumerate(self._moves[component][: None if taken < system.max_actions else 1]):
            rows = values.reshape(move.shape[0], -1)
            expected = self._buffers[component]
            if isinstance(move, np.ndarray):
                np.matmul(rows.T, move.T, out=expected.reshape(rows.T.shape))
            else:
                expected.reshape(rows.T.shape)[:] = (move @ rows).T
            self._try_actions(expected, (*actions, action), cost + system.action_cost[component, action], best)

    def _charge(self, actions: tuple[int, ...]) -> Floats:
        if actions not in self._charges:
            after = self._chance_down([worn[:, action] for worn, action in zip(self._worn, actions, strict=True)])
            self._charges[actions] = self._system.failure_cost * np.maximum(risk_charge(self._down, after), 0)  # type: ignore[arg-type]
        return self._charges[actions]

    def _chance_down(self, failed: Sequence[Floats]) -> Floats:
        """It is linear in each component's chance of being failed."""
        down = self._down_at_corners
        for own in failed:
            down = down.reshape(2, -1).T @ np.array([1 - own, own])
        return down.ravel()


def _moves(system: System, beliefs: Beliefs, grid: Points, tight: bool) -> list[Any]:
    """For each action, the chances from each of the beliefs to each point."""
    source, chance, _, age, chances = beliefs.successors()
    points, weights = grid.mixtures(age, chances, tight)
    most, size = system.action_cost.shape[1], len(grid)
    entries = (chance[:, None] * weights).ravel(), (np.repeat(source, points.shape[1]), points.ravel())
    whole = sparse.csr_array(entries, shape=(size * most, size))
    whole.eliminate_zeros()
    moves = [whole[action::most] for action in range(system.dynamics.actions[grid.kind])]
    return [move.toarray() for move in moves] if size <= _LARGEST_DENSE else moves


def iterate(
    system: System, grids: Sequence[Grid], exact: bool, most_sweeps: int, progress: Callable[[float], None]
) -> Solution:
    """`exact` says that the grids hold every belief that can be reached."""
    backup = Backup(system, grids, grids, tight=not exact)
    values, horizon, discount = np.zeros(len(backup.cost)), system.parameters.horizon, system.parameters.discount
    start = _start(system, grids)
    if horizon is not None:
        periods, tables = kept_periods(horizon, max(8, MOST_STORED_VALUES // len(values))), []
        for period in range(horizon, 0, -1):
            if period in periods:
                tables.append((values - values.min()).astype(np.float32))
            values = backup(values)
            progress(1 - period / horizon)
        return Solution(float(start @ values), float(start @ values), periods, np.array(tables[::-1]))
    low, high, tolerance = 0.0, np.inf, 1e-9 if exact else 2e-4
    for sweep in range(most_sweeps):
        change = backup(values) - values
        if discount == 1:
            low, high = max(low, change.min()), min(high, change.max())
            values += _DAMPING * change
        else:
            values += change
            here, ahead = start @ values, discount / (1 - discount)
            low, high = max(low, here + ahead * change.min()), min(high, here + ahead * change.max())
        values -= values.min()
        progress(sweep / most_sweeps)
        if high - low <= tolerance * low:
            break
    return Solution(float(low), float(high), np.zeros(1, np.int64), values.astype(np.float32)[None])


def _start(system: System, grids: Sequence[Grid]) -> Floats:
    """The weight of each point of the product in the first belief."""
    weights = []
    for grid in grids:
        points, own = grid.mixtures(np.zeros(1, np.int64), system.start[grid.kind][None])
        weights.append(np.bincount(points[0], own[0], len(grid)))
    return np.asarray(reduce(np.multiply.outer, weights), float).ravel()
