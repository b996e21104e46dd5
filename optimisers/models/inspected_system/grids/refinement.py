"""Choosing the grids: every belief that can be reached if there are few, and else those where the policy goes."""

import math
from collections.abc import Sequence

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspected_system.beliefs import Beliefs, Chooser
from optimisers.models.inspected_system.effort import LEAST_GROWTH, fits_grids, grid_points, most_sweeps, useful_points
from optimisers.models.inspected_system.grids.grid import Grid, places
from optimisers.models.inspected_system.grids.iteration import iterate
from optimisers.models.inspected_system.grids.lookahead import GridChooser
from optimisers.models.inspected_system.system import System
from optimisers.models.inspected_system.visits import Visits, Wanderer, keys_of, merged, visits_of

_ROUNDS = (0.01, 0.04, 0.15, 1.0)
"""The size of each round's product of grids, as a share of the last."""
_CANDIDATES = 500
_LIVES = 100
_RULED_OUT = 1e-3
_MOST_REACHABLE = 60_000
_DEEPEST = 400


def reachable_grids(system: System, most_points: int) -> list[Grid] | None:
    """Grids of all beliefs that can occur, or None if their product would be larger than this."""
    start, horizon = Beliefs.at_start(system), system.parameters.horizon
    found = frontier = Visits(start.kind, start.age, start.chances, np.ones(system.kinds))
    for depth in range(1, horizon or _DEEPEST + 2):
        if depth > _DEEPEST or len(frontier.age) * start.posterior[0].size > 2e7:
            return None
        _, chance, kind, age, chances = Beliefs.of(system, *frontier[:3]).successors()
        # What was found before has a weight, and what is new has none.
        found = merged(found, Visits(kind, age, chances, 0 * chance))
        frontier, found = found.where(found.weight == 0), found._replace(weight=np.ones(len(found.age)))
        sizes = np.bincount(found.kind).tolist()
        if math.prod(sizes) > most_points or max(sizes) > _MOST_REACHABLE:
            return None
        if not len(frontier.age):
            break
    grids = [Grid.of(system, kind, *found.where(found.kind == kind)[1:3]) for kind in range(system.kinds)]
    return grids if math.prod(map(len, grids)) <= 2 * most_points else None


def solve_on_grids(system: System, effort: float, seed: Sequence[int], however_coarse: bool, run: Run) -> State:
    """The policy; the lower bound, where it holds; and the exact cost, if the grids hold every belief.

    Nothing, if the grids would be too coarse to be of use.
    """
    most_points, sweeps = grid_points(system, effort), most_sweeps(system)
    if run.resumed is None and (grids := reachable_grids(system, most_points)):
        solution = iterate(system, grids, True, 20 * sweeps, run.progress)
        exact = solution.high - solution.low <= 1e-7 * solution.low
        policy = GridChooser(system, grids, solution.periods, solution.tables)
        return _found(system, policy, solution.low) | {"exact": solution.low * system.unit if exact else None}

    if not (however_coarse or fits_grids(system, effort, LEAST_GROWTH)):
        return {}
    most_points = min(most_points, useful_points(system, effort))
    rounds = _ROUNDS if system.size > 1 else _ROUNDS[-2:]
    saved = run.resumed or {"round": 0, "bound": 0.0, "visits": None, "stakes": np.ones(system.size)}
    while True:
        at, random = saved["round"], np.random.default_rng([*seed, saved["round"]])
        if saved["visits"] is None:
            saved["visits"] = list(visits_of(system, Wanderer(system, random), _LIVES, random))
        visits = Visits(*saved["visits"])
        grids = _grids_for(system, visits, saved["stakes"], rounds[at] * most_points)
        piece = run.within(sum(rounds[:at]) / sum(rounds), rounds[at] / sum(rounds))
        solution = iterate(system, grids, False, sweeps, piece.progress)
        policy = GridChooser(system, grids, solution.periods, solution.tables)
        saved["bound"] = max(saved["bound"], solution.low)
        if at + 1 == len(rounds):
            return _found(system, policy, saved["bound"]) | {"exact": None}
        earlier = visits._replace(weight=visits.weight * (0.5 if at else 0.1))
        saved["visits"], saved["round"] = list(merged(earlier, visits_of(system, policy, _LIVES, random))), at + 1
        marginals = _marginals(solution.tables[0].astype(float), [_shares(grid, visits) for grid in grids])
        stakes = np.array([np.ptp(values) for values in marginals])
        saved["stakes"] = stakes + 0.05 * stakes.mean() + 1e-300
        run.checkpoint(lambda: saved)


def _found(system: System, policy: Chooser, bound: float) -> State:
    return {"policy": policy.state(), "bound": None if system.failure_cost else bound * system.unit}


def _shares(grid: Grid, visits: Visits) -> Floats:
    """The share of the visits that falls on each point."""
    own = visits.where(visits.kind == grid.kind)
    points, weights = grid.mixtures(own.age, own.chances)
    return np.asarray(
        np.bincount(points.ravel(), (weights * own.weight[:, None]).ravel(), len(grid)) / own.weight.sum()
    )


def _marginals(table: Floats, shares: list[Floats]) -> list[Floats]:
    """For each component, the value of each of its points while the others are where the policy keeps them."""
    marginals = []
    for component in range(len(shares)):
        values = np.moveaxis(table.reshape([len(share) for share in shares]), component, 0)
        for share in reversed(shares[:component] + shares[component + 1 :]):
            values = values @ share
        marginals.append(values)
    return marginals


def _grids_for(system: System, visits: Visits, stakes: Floats, most_points: float) -> list[Grid]:
    """Adds points to whichever grid gains most for the growth of the product, until that is as large as allowed."""
    growing = [_Growing(system, kind, visits.where(visits.kind == kind)) for kind in range(system.size)]
    while True:
        sizes = np.array([len(each.grid) for each in growing], float)
        fits = sizes.prod() * (1 + 1 / sizes) <= most_points
        gains = np.array([each.gain for each in growing]) * stakes * sizes * fits
        if gains.max() <= 0:
            return [each.grid for each in growing]
        chosen = int(gains.argmax())
        room = int(most_points / sizes.prod() * sizes[chosen] - sizes[chosen])
        growing[chosen].grow(max(1, min(room, int(sizes[chosen]) // (16 if system.size > 1 else 4))))


def _on_faces(chances: Floats) -> Floats:
    """Without the best grades, where they are all but ruled out.

    Readings push such a chance ever nearer to 0. A point that kept it would be of no use to the beliefs that follow it,
    and those would fall back on the corners.
    """
    kept = chances * (places(chances) >= _RULED_OUT)
    return np.asarray(kept / kept.sum(axis=1, keepdims=True))


class _Growing:
    """A grid, and the visited beliefs that would most reduce the spread of the interpolation."""

    def __init__(self, system: System, kind: int, visits: Visits) -> None:
        self._system, self.grid = system, Grid.of(system, kind)
        visits = merged(visits._replace(chances=_on_faces(visits.chances)))
        # Systematic sampling: frequent beliefs all stay, and each rare one that stays stands for its neighbours.
        order = np.argsort(keys_of(visits.age, visits.chances))
        marks = np.cumsum(visits.weight[order] ** 0.75)
        picks = np.unique(np.searchsorted(marks, (np.arange(_CANDIDATES) + 0.5) / _CANDIDATES * marks[-1]))
        share = np.maximum(1, marks[-1] / _CANDIDATES / visits.weight[order[picks]] ** 0.75)
        self._visits = visits.where(order[picks])
        self._weight = self._visits.weight * share
        at, age = places(self._visits.chances), self._visits.age
        self._distance = np.sqrt(((at[:, None] - at) ** 2).sum(axis=2)) + 1e9 * (age[:, None] != age)
        self._rank()

    def grow(self, count: int) -> None:
        gains = self._gains.copy()
        chosen: list[int] = []
        while len(chosen) < count and gains.max() > 0:
            chosen.append(best := int(gains.argmax()))
            gains[self._distance[best] <= self._reach[best]] = 0
        grid, new = self.grid, self._visits.where(chosen)
        age, chances = np.concatenate([grid.age, new.age]), np.concatenate([grid.chances, new.chances])
        self.grid = Grid.of(self._system, grid.kind, age, chances)
        if len(self.grid) == len(grid):
            self._weight = 0 * self._weight
        self._rank()

    def _rank(self) -> None:
        """A new point removes its own spread, and less of its neighbours' the further away they are."""
        spread = self.grid.spread(self._visits.age, self._visits.chances)
        spread[spread < 1e-9] = 0
        self._reach = np.sqrt(spread) + 1e-12
        near = np.maximum(0, 1 - self._distance / self._reach[:, None])
        self._gains = (near * np.minimum(spread[:, None], spread)) @ self._weight
        self.gain = float(self._gains.max())
