"""Each component's own solution: the best that it can do alone, at a price for being failed and a price for acting.

If every component follows a plan of its own, they stay independent, and the system's cost follows from each one's
chance of being failed. That chance is priced at the component's Birnbaum importance, which depends on the others'
plans. So plans and prices are improved in turn. Where a crew has to be called out, the periods in which it comes anyway
are searched for too.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspected_system.beliefs import chance_down, counting, importances
from optimisers.models.inspected_system.rollout.graph import Graph
from optimisers.models.inspected_system.system import FEW
from optimisers.numerics.compiled import kernel

_FIRST_IMPORTANCES = (1.0, 0.03, 0.001)
_STEP = 0.35
_LONGEST_CYCLE = 48


@dataclass(frozen=True)
class Prices:
    importance: Floats
    """[kind, 2, period]: of being failed after the period's wear, and after its action."""
    acting: Floats
    """[kind, period]: added to the cost of any action."""
    cycle: int = 1
    """Without a horizon, the plans repeat after this many periods."""


@dataclass(frozen=True)
class Trial:
    cost: float
    prices: Prices
    acts: Floats
    """[kind, period]: the chance of an action."""


class OwnProblems:
    def __init__(self, graph: Graph) -> None:
        self.system = system = graph.system
        entries, kinds = np.unique(system.entry, return_index=True)
        by_entry = {entry: graph.of_kind(kind) for entry, kind in zip(entries, kinds, strict=True)}
        self.nodes = [by_entry[entry] for entry in system.entry]
        self._start = graph.mixtures(np.arange(system.kinds), np.zeros(system.kinds, np.int64), system.start)
        self._count, self._one = np.bincount(system.kind), np.unique(system.kind, return_index=True)[1]
        self.work = 0.0
        """Steps along the graphs' edges so far."""

    def risk_costs(self, periods: Integers) -> Floats:
        """[2, period]: what a system that is down after the wear costs, and one that is down after the action.

        Periods ahead are charged `failure_cost` on the rise between the two, which is linear in each belief.
        """
        system, end = self.system, self.system.parameters.horizon or np.inf
        downtime = system.parameters.discount * system.downtime_cost * (periods + 1 < end)
        return np.where(periods < end, [downtime + system.failure_cost, 0 * downtime - system.failure_cost], 0.0)

    def plan(self, kind: int, prices: Prices) -> tuple[NDArray[np.int8], Floats]:
        """[period, node]: the best action, and the cost to go."""
        system, (beliefs, moves) = self.system, self.nodes[kind]
        risk = prices.importance[kind] * self.risk_costs(np.arange(system.periods))
        self.work += system.periods * (moves.nnz + moves.shape[0])
        own = (self._cost(kind), beliefs.failed_worn, beliefs.failed_acted, moves.indptr, moves.indices, moves.data)
        return _backward(*own, risk, prices.acting[kind], system.parameters.discount)

    def _cost(self, kind: int) -> Floats:
        operating = self.nodes[kind][0].chances @ self.system.operating_cost[kind]
        return np.asarray(operating[:, None] + self.system.action_cost[kind])

    def _follow(self, kind: int, prices: Prices) -> Floats:
        """[4, period]: the chances of being failed after the wear and after the action, of acting; and the cost."""
        (beliefs, moves), system = self.nodes[kind], self.system
        start = np.bincount(self._start[0][kind], self._start[1][kind], len(beliefs.age)).astype(float)
        own = (self._cost(kind), beliefs.failed_worn, beliefs.failed_acted, moves.indptr, moves.indices, moves.data)
        return _forward(*own, self.plan(kind, prices)[0], system.parameters.horizon or prices.cycle, start)

    def settle(self, prices: Prices, rounds: int) -> Trial:
        """The cheapest plans met while the importances move towards those that the plans imply."""
        system, best = self.system, None
        prices = replace(prices, importance=prices.importance.copy())
        paths = np.array([self._follow(kind, prices) for kind in range(system.kinds)])
        # Few components answer each other in turn. Many move together, in small steps.
        groups = [[kind] for kind in range(system.kinds)] if system.size <= FEW else [list(range(system.kinds))]
        for done in range(rounds + 1):
            cost = self._system_cost(paths)
            if best is None or cost < best.cost * (1 - 1e-9):
                best = Trial(cost, replace(prices, importance=prices.importance.copy()), paths[:, 2].copy())
            for group in groups if done < rounds else ():
                step = 0.7 if system.size <= FEW else _STEP / (1 + done / 6)
                implied = self._importance(paths)[group]
                prices.importance[group] = prices.importance[group] ** (1 - step) * implied**step
                paths[group] = [self._follow(kind, prices) for kind in group]
        assert best is not None
        return best

    def _failed(self, paths: Floats) -> Floats:
        return np.ascontiguousarray(paths[self.system.kind, :2].reshape(self.system.size, -1).clip(0, 1))

    def _importance(self, paths: Floats) -> Floats:
        system, failed = self.system, self._failed(paths)
        blocks = np.array_split(failed, 1 + failed.shape[1] // 500, axis=1)
        found = np.hstack([importances(np.ascontiguousarray(block), *counting(system)) for block in blocks])
        found = found[self._one].reshape(system.kinds, 2, -1)
        if system.parameters.horizon is None:
            found[:] = (found @ system.weights / system.weights.sum())[..., None]
        return np.asarray(found + 1e-6 * found.max() + 1e-300)

    def _system_cost(self, paths: Floats) -> float:
        system = self.system
        down = chance_down(self._failed(paths), *counting(system)).reshape(2, -1)
        risk = (down * self.risk_costs(np.arange(system.periods))).sum(axis=0)
        called_out = 1 - ((1 - paths[:, 2].clip(0, 1)) ** self._count[:, None]).prod(axis=0)
        return float(system.weights @ (self._count @ paths[:, 3] + risk + system.mobilisation_cost * called_out))

    def best_prices(self, most_work: float, progress: Callable[[float], None]) -> Prices:
        system, shape = self.system, (self.system.kinds, self.system.periods)
        share = np.full(shape, system.mobilisation_cost / system.size)
        rounds = int(np.clip(most_work / 10 / sum(moves.nnz * system.periods for _, moves in self.nodes), 4, 12))
        starts = [Prices(np.full((shape[0], 2, shape[1]), level), share) for level in _FIRST_IMPORTANCES]
        best = min((self.settle(start, rounds) for start in starts), key=lambda trial: trial.cost)
        if system.mobilisation_cost:
            best = self._with_campaigns(best, most_work, progress)
        return self.settle(best.prices, rounds).prices

    def _with_campaigns(self, best: Trial, most_work: float, progress: Callable[[float], None]) -> Trial:
        """In a campaign the crew comes anyway. At other times a component that wants it pays for it alone."""
        system, tried = self.system, set()

        def attempt(campaigns: Flags, cycle: int, start: Trial) -> Trial:
            if campaigns.tobytes() in tried or self.work > most_work:
                return replace(start, cost=np.inf)
            tried.add(campaigns.tobytes())
            progress(self.work / most_work)
            acting = np.tile(system.mobilisation_cost * ~campaigns, (system.kinds, 1))
            return self.settle(Prices(start.prices.importance, acting, cycle), 2 if system.size <= FEW else 4)

        regular = [(attempt(campaigns, cycle, best), campaigns) for campaigns, cycle in self._regular_campaigns()]
        for leader, campaigns in sorted(regular, key=lambda pair: pair[0].cost)[:3]:
            improved = system.parameters.horizon is not None
            while improved and self.work < most_work:
                improved = False
                for changed in _neighbours(campaigns):
                    if (trial := attempt(changed, 1, leader)).cost < leader.cost * (1 - 1e-9):
                        leader, campaigns, improved = trial, changed, True
                        break
            best = min(best, leader, key=lambda trial: trial.cost)
        for _ in range(3):  # A component pays for the crew only if no other would have called it.
            idle = (1 - best.acts).clip(1e-12, 1)
            alone = system.mobilisation_cost * np.exp(self._count @ np.log(idle) - np.log(idle))
            trial = self.settle(replace(best.prices, acting=np.minimum(alone, best.prices.acting)), 3)
            best = min(best, trial, key=lambda trial: trial.cost)
        return best

    def _regular_campaigns(self) -> Iterator[tuple[Flags, int]]:
        """Never, always, and every so many periods: for one period, or for two, to mend what the first one found."""
        periods = np.arange(self.system.periods)
        yield from ((periods < 0, 1), (periods >= 0, 1))
        longest = max(2, min(_LONGEST_CYCLE, len(periods) // 2, self.system.lives.max()))
        cycles = np.unique(np.geomspace(2, longest, 9).round()).astype(int).tolist()
        for cycle in cycles[1::2] + cycles[::2]:
            for length in (1, 2):
                yield (periods % cycle < length) & (periods >= cycle * bool(self.system.parameters.horizon)), cycle


def _neighbours(campaigns: Flags) -> Iterator[Flags]:
    """With one campaign a period earlier or later, or with one period added or dropped."""
    edges = np.flatnonzero(np.diff(campaigns, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in edges.tolist():
        for pair in ([first - 1, stop - 1], [first, stop]):
            if pair[0] >= 0 and pair[1] < len(campaigns):
                yield campaigns ^ np.isin(np.arange(len(campaigns)), pair)
    for period in np.argsort(~campaigns, kind="stable"):
        yield campaigns ^ (np.arange(len(campaigns)) == period)


@kernel
def _backward(
    cost: Floats,
    worn: Floats,
    acted: Floats,
    firsts: Any,
    targets: Any,
    chances: Floats,
    risk: Floats,
    acting: Floats,
    discount: float,
) -> tuple[NDArray[np.int8], Floats]:
    periods, (nodes, actions) = len(acting), cost.shape
    plan, values = np.zeros((periods, nodes), np.int8), np.zeros((periods + 1, nodes))
    for period in range(periods - 1, -1, -1):
        later = values[period + 1]
        for node in range(nodes):
            best = np.inf
            for action in range(actions):
                row, ahead = node * actions + action, 0.0
                for edge in range(np.uint64(firsts[row]), np.uint64(firsts[row + 1])):
                    ahead += chances[edge] * later[np.uint64(targets[edge])]
                total = cost[node, action] + discount * ahead + (acting[period] if action else 0.0)
                total += risk[0, period] * worn[node, action] + risk[1, period] * acted[node, action]
                if total < best - 1e-12 * abs(total):
                    best, plan[period, node] = total, action
            values[period, node] = best
    return plan, values


@kernel
def _forward(
    cost: Floats,
    worn: Floats,
    acted: Floats,
    firsts: Any,
    targets: Any,
    chances: Floats,
    plan: Any,
    cycle: int,
    start: Floats,
) -> Floats:
    (periods, nodes), actions = plan.shape, cost.shape[1]
    path, here = np.zeros((4, periods)), start
    for period in range(periods):
        following = np.zeros(nodes)
        for node in range(nodes):
            share = here[node]
            if share > 1e-30:
                action = plan[period % cycle, node]
                path[0, period] += share * worn[node, action]
                path[1, period] += share * acted[node, action]
                path[2, period] += share * (action > 0)
                path[3, period] += share * cost[node, action]
                for edge in range(firsts[node * actions + action], firsts[node * actions + action + 1]):
                    following[targets[edge]] += share * chances[edge]
        here = following
    return path
