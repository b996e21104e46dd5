"""Rollout of the components' own solutions, without simulation.

Under those solutions the components stay independent. So each node has a forecast, its chance of being failed in each
of the next periods, and the system's risk follows exactly from the forecasts of all. The risk beyond them stays at the
average prices. Today's actions are chosen together, by coordinate descent on today's true cost plus that cost to go.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspected_system.beliefs import Beliefs, Choice, counting
from optimisers.models.inspected_system.effort import crew_trials, graph_nodes, pricing_work
from optimisers.models.inspected_system.pattern_search import Places, pattern_search
from optimisers.models.inspected_system.rollout.descent import descend, forecasts_of
from optimisers.models.inspected_system.rollout.graph import Graph, graph_of
from optimisers.models.inspected_system.rollout.prices import OwnProblems, Prices
from optimisers.models.inspected_system.simulation import rough_cost
from optimisers.models.inspected_system.stages import kept_periods, nearest
from optimisers.models.inspected_system.stored import beliefs_in, numbers, whole_numbers
from optimisers.models.inspected_system.system import System
from optimisers.models.inspected_system.visits import Wanderer, merged, visits_of

_FORECASTS = 24
_MOST_STAGES = 64
_SETTLING_ROUNDS = 6
_CROWDING_PRICES = (0.0, 0.1, 0.3, 1.0, 3.0, 10.0)
"""Added to every action, as a share of a typical action's cost."""
_CAUTIONS = (0.5, 1.0, 2.0, 4.0, 8.0)
"""Factors on the price of being failed."""


class Outlook(NamedTuple):
    """By [row of the beliefs, action], with one more action that stands for the belief as it is now."""

    failed: Floats
    """The chance of being failed after this period's wear, and then the forecasts."""
    rest: Floats
    """The cost to go, but for the risk that the forecasts cover."""
    alone: Floats
    """The whole cost to go, by the component's own solution."""


class Nudges(NamedTuple):
    """Changes to the prices at which today's actions are chosen."""

    action: Floats
    """[case, component, action], added."""
    factors: Floats
    """[case, 2], on the cost of calling out the crew and on the forecast risk."""


class RolloutChooser:
    def __init__(self, graph: Graph, prices: Prices) -> None:
        self.system = system = graph.system
        self._graph, self._prices, self._problems = graph, prices, OwnProblems(graph)
        self._channels = 2 if system.failure_cost else 1
        horizon = system.parameters.horizon
        self._periods = kept_periods(horizon, _MOST_STAGES) if horizon else np.arange(prices.cycle)
        tables = [self._table(kind) for kind in range(system.kinds)]
        self._first = np.cumsum([0, *(table.shape[1] for table in tables)])
        self._tables = np.concatenate(tables, axis=1)
        self._weights = np.array([self._risk_weights(period) for period in self._periods])

    def _risk_weights(self, period: int) -> Floats:
        ahead = np.arange(_FORECASTS // self._channels)
        costs = self._problems.risk_costs(period + ahead) * self.system.parameters.discount**ahead
        return costs[: self._channels].T.ravel()

    def _table(self, kind: int) -> Floats:
        """[stage, node, column]: the forecasts, then the two costs of `Outlook`."""
        system, channels, (beliefs, moves) = self.system, self._channels, self._problems.nodes[kind]
        plan, values = self._problems.plan(kind, self._prices)
        nodes, window = np.arange(len(beliefs.age)), _FORECASTS // channels
        failed = np.stack([beliefs.failed_worn, beliefs.failed_acted][:channels], axis=2)
        importance = np.pad(self._prices.importance[kind, :channels], [(0, 0), (0, window + self._prices.cycle)])
        table, forecast = np.zeros((len(self._periods), len(nodes), _FORECASTS + 2)), np.zeros((len(nodes), _FORECASTS))
        needed = np.unique(self._periods[:, None] + np.arange(window))
        for period in needed[needed < system.periods][::-1]:
            later = (moves @ forecast[:, :-channels])[nodes * failed.shape[1] + plan[period]]
            forecast = np.hstack([failed[nodes, plan[period]], later])
            if period in self._periods:
                priced = forecast @ (self._risk_weights(period) * importance[:, period : period + window].T.ravel())
                own = values[period] - values[period].min()
                table[nearest(self._periods, period)] = np.column_stack([forecast, own - priced, own])
        return table

    def _stage(self, period: int) -> int:
        return nearest(self._periods, period) if self.system.parameters.horizon else period % self._prices.cycle

    def outlook(self, beliefs: Beliefs, period: int) -> Outlook:
        system, (count, most) = self.system, beliefs.next_age.shape
        source, chance, kind, age, chances = beliefs.successors()
        kind, age = np.concatenate([kind, beliefs.kind]), np.concatenate([age, beliefs.age])
        nodes, weights = self._graph.mixtures(kind, age, np.concatenate([chances, beliefs.chances]))
        weights[: len(chance)] *= chance[:, None]
        target = np.concatenate([source + source // most, np.arange(count) * (most + 1) + most])
        tables = self._tables[self._stage(period + 1)], self._tables[self._stage(period)]
        failed, rest, alone = forecasts_of(*tables, nodes + self._first[kind, None], weights, target, count, most)
        failed[:, :-1, 0], failed[:, -1, 0] = beliefs.failed_worn, beliefs.failed
        at = period if system.parameters.horizon else self._stage(period)
        risk = self._prices.importance[beliefs.kind, :, at] * self._problems.risk_costs(np.array([at]))[:, 0]
        alone = system.parameters.discount * alone[:, :-1] + system.action_cost[beliefs.kind]
        alone += risk[:, :1] * beliefs.failed_worn + risk[:, 1:] * beliefs.failed_acted
        alone[:, 1:] += self._prices.acting[beliefs.kind, at, None]
        return Outlook(failed, rest, alone)

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        return self.nudged(beliefs, self.outlook(beliefs, period), rows, period, None)

    def nudged(self, beliefs: Beliefs, outlook: Outlook, rows: Integers, period: int, nudges: Nudges | None) -> Choice:
        system = self.system
        nudges = nudges or Nudges(np.zeros((1, system.size, system.action_cost.shape[1])), np.ones((1, 2)))
        goes_on = period + 1 != system.parameters.horizon
        following = np.append(system.downtime_cost * goes_on, self._weights[self._stage(period + 1)])
        present = np.append(system.downtime_cost, self._weights[self._stage(period)])
        prices = (system.parameters.discount, system.mobilisation_cost, system.failure_cost)
        limit, working = counting(system)
        own = (outlook.failed, outlook.rest, outlook.alone.argmin(axis=1), system.action_cost[beliefs.kind])
        return Choice(*descend(*own, rows, *nudges, following, present, *prices, system.max_actions, limit, working))

    def state(self) -> State:
        graph, prices = self._graph, self._prices
        return {"method": "rollout", "place": graph.place, "chances": graph.chances, "prices": vars(prices)}

    @classmethod
    def from_state(cls, system: System, state: State) -> "RolloutChooser":
        place, stored = whole_numbers(state, "place", [None]), state["prices"]
        if (np.diff(place) < 0).any() or not np.array_equal(np.unique(place), np.arange(len(system.dynamics.wear))):
            raise ValueError("the beliefs do not fit the system")
        prices = Prices(
            numbers(stored, "importance", [system.kinds, 2, system.periods]),
            numbers(stored, "acting", [system.kinds, system.periods]),
            int(whole_numbers(stored, "cycle", [], system.periods + 2, start=1)),
        )
        return cls(Graph(system, place, beliefs_in(state, [len(place), system.start.shape[1]])), prices)


def solve_by_rollout(system: System, effort: float, seed: Sequence[int], run: Run) -> State:
    """The first graph comes from random actions, and each later one from where the last one's policy goes.

    Prices are searched for on small graphs, and only settled on the large one.
    """
    random, nodes, work = np.random.default_rng(seed), graph_nodes(system, effort), pricing_work(effort)
    cases = int(np.clip(3000 // system.size, 16, 400))
    visits = visits_of(system, Wanderer(system, random), cases, random)
    pricing = run.within(0, 0.6 if system.max_actions < system.size else 1)
    for start, share in ((0.0, 0.2), (0.2, 0.8)):
        graph = graph_of(system, visits, min(nodes, 100 + nodes // 3))
        prices = OwnProblems(graph).best_prices(share * work, pricing.within(start, share).progress)
        visited = visits_of(system, RolloutChooser(graph, prices), cases, random)
        visits = merged(visits._replace(weight=0.3 * visits.weight), visited)
    graph = graph_of(system, visits, nodes)
    if system.max_actions < system.size:
        prices = _for_a_small_crew(graph, prices, effort, [*seed, 1], run.within(0.6, 0.4))
    else:
        prices = OwnProblems(graph).settle(prices, _SETTLING_ROUNDS).prices
    return {"policy": RolloutChooser(graph, prices).state()}


def _for_a_small_crew(graph: Graph, prices: Prices, effort: float, seed: Sequence[int], run: Run) -> Prices:
    """The components' own plans cannot see a queue for the crew. So acting and being failed are both made dearer.

    How much dearer is found by simulation, on the same lives. A price that merely leaves the crew time to spare can
    cost a quarter more than none at all.
    """
    system, problems = graph.system, OwnProblems(graph)
    typical, trials = float(system.action_cost[np.isfinite(system.action_cost)].mean()), crew_trials(system, effort)
    costs: dict[Places, float] = {}

    @cache
    def crowded(place: int) -> Prices:
        dearer = replace(prices, acting=prices.acting + _CROWDING_PRICES[place] * typical)
        return problems.settle(dearer, _SETTLING_ROUNDS).prices

    def priced(at: Places) -> Prices:
        return replace(crowded(at[0]), importance=_CAUTIONS[at[1]] * crowded(at[0]).importance)

    def cost(at: Places) -> float:
        if at not in costs and len(costs) < trials.number:
            # Single precision, so that rounding ranks nothing differently in another currency.
            costs[at] = float(np.float32(rough_cost(system, RolloutChooser(graph, priced(at)), trials.lives, seed)))
            run.progress(len(costs) / trials.number)
        return costs.get(at, np.inf)

    start = min([(0, 1), (2, 2), (4, 1)], key=cost)
    return priced(pattern_search(cost, start, [(1, 0), (0, 1), (1, 1)], [len(_CROWDING_PRICES), len(_CAUTIONS)]))
