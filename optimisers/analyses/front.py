"""Cost against availability: the plans that no other plan beats on both.

NSGA-II searches choices and periods together. It starts from plans that are known to be on the front, the
optima under a range of penalties on downtime, and so spends its effort on the stretches between them.
"""

import math
from collections.abc import Sequence

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.analyses.polishing import polished
from optimisers.analyses.target import cheapest_plan_meeting_target
from optimisers.core.arrays import Floats, Integers
from optimisers.core.figures import Lines, Series
from optimisers.core.run import Run

_POPULATION, _GENERATIONS, _SEEDS = 200, 30, 40
_HALVINGS = 8
_SAME_DOWNTIME = 1e-11
_EDGE = 0.01
"""The share of a period's gene, at either end, that stands for 0 and for never."""


def pareto_front(
    planner: Planner, regions: Sequence[Region], cheapest: Plan, points: int, seed: int, run: Run
) -> list[Plan]:
    """At most `points` plans, from `cheapest` to the most available one."""
    safest = cheapest_plan_meeting_target(planner, regions, 1.0, run.within(0.0, 0.05)).plan
    if not _less_downtime(safest, cheapest):
        return [cheapest]
    if safest.cost_rate <= cheapest.cost_rate:
        return [safest]
    front = _Front(cheapest, safest)
    front.add(_supported(planner, regions, front, run.within(0.05, 0.1)))
    if not planner.keeps_to_regions:
        front.thin(points)
        return front.plans

    genes = _Genes(planner, regions, front.plans)
    random = np.random.default_rng(seed)
    first = np.vstack([genes.of(front.plans), random.random((_POPULATION - len(front.plans), genes.count))])
    search = NSGA2(pop_size=_POPULATION, sampling=first, eliminate_duplicates=False)
    search.setup(Problem(n_var=genes.count, n_obj=2, xl=0.0, xu=1.0), termination=("n_gen", _GENERATIONS), seed=seed)
    for generation in range(_GENERATIONS):
        run.progress(0.15 + 0.45 * generation / _GENERATIONS, front.chart())
        population = search.ask()
        plans = _priced(planner, *genes.read(population.get("X")))
        front.add(plans)
        population.set("F", front.objectives(plans))
        search.tell(infills=population)

    for _ in range(_HALVINGS):
        choices, periods = _midway(front.widest_gaps(points // 2))
        front.add(_priced(planner, choices, np.clip(periods, regions[0].shortest, regions[0].longest)))
    front.thin(points)
    inner, chart = front.plans[1:-1], front.chart()
    for done, plan in enumerate(inner):
        run.progress(0.6 + 0.4 * done / len(inner), chart)
        inner[done] = polished(planner.prices, planner, regions[0], plan, plan.unavailability)
    front.add(inner)
    front.thin(points)
    return front.plans


class _Front:
    """The plans that are unbeaten so far, cheapest first. Its two ends are exact, and stay."""

    def __init__(self, cheapest: Plan, safest: Plan) -> None:
        self.plans = [cheapest, safest]
        self._span = safest.cost_rate - cheapest.cost_rate
        self._knee = 0.2 * min(self._span, cheapest.cost_rate or self._span)

    def objectives(self, plans: Sequence[Plan]) -> Floats:
        """Cost and downtime. The cost is partly on a log scale, or a very dear end would attract all the points."""
        cheapest, safest = self.plans[0], self.plans[-1]
        cost_rate, downtime = np.array([[plan.cost_rate, plan.unavailability] for plan in plans]).T
        extra = np.clip(cost_rate, cheapest.cost_rate, 2 * safest.cost_rate) - cheapest.cost_rate
        scaled = extra / self._span + np.log1p(extra / self._knee) / math.log1p(self._span / self._knee)
        return np.column_stack([scaled, np.maximum(downtime, safest.unavailability) / cheapest.unavailability])

    def widest_gaps(self, count: int) -> list[tuple[Plan, Plan]]:
        areas = np.diff(self.objectives(self.plans), axis=0).prod(axis=1)
        return [(self.plans[at], self.plans[at + 1]) for at in np.argsort(-abs(areas))[:count]]

    def add(self, plans: Sequence[Plan]) -> None:
        cheapest, *inner, safest = self.plans
        self.plans = [cheapest]
        for plan in sorted([*inner, *plans], key=lambda plan: (plan.cost_rate, plan.unavailability)):
            between = _less_downtime(plan, self.plans[-1]) and plan.availability < safest.availability
            if between and cheapest.cost_rate < plan.cost_rate < safest.cost_rate:
                self.plans.append(plan)
        self.plans.append(safest)

    def thin(self, points: int) -> None:
        """Drop, one at a time, the plan that adds the least hypervolume."""
        cost, downtime = self.objectives(self.plans).T
        while len(self.plans) > points:
            least = 1 + int(np.argmin(np.diff(cost)[1:] * -np.diff(downtime)[:-1]))
            cost, downtime = np.delete(cost, least), np.delete(downtime, least)
            del self.plans[least]

    def chart(self) -> Lines:
        shown = self.plans[:: 1 + len(self.plans) // 200]
        series = Series("Best so far", [p.cost_rate for p in shown], [100 * p.availability for p in shown], "points")
        return Lines("Cost against availability", "Cost per unit time", "Availability (%)", [series], log_x=True)


def _less_downtime(plan: Plan, other: Plan) -> bool:
    """Whether the difference is more than rounding error, and shows in the column of availability."""
    return plan.unavailability < other.unavailability * (1 - _SAME_DOWNTIME) and plan.availability > other.availability


def _priced(planner: Planner, choices: Integers, periods: Floats) -> list[Plan]:
    return Plan.each(choices, periods, planner.prices(choices, periods))


def _midway(pairs: Sequence[tuple[Plan, Plan]]) -> tuple[Integers, Floats]:
    """The choices of either plan of each pair, with periods halfway between theirs."""
    short, long = np.sort([[plan.periods for plan in pair] for pair in pairs], axis=1).swapaxes(0, 1)
    periods = np.where(np.isinf(long), 2 * short, (short + long) / 2)
    return np.array([plan.choices for pair in pairs for plan in pair]), np.repeat(periods, 2, axis=0)


def _supported(planner: Planner, regions: Sequence[Region], front: _Front, run: Run) -> list[Plan]:
    """Optima under penalties, each aimed at the widest gap between those found so far."""

    def gap(pair: tuple[Plan, Plan]) -> float:
        return float(abs(np.diff(front.objectives(pair), axis=0).prod()))

    found: list[Plan] = []
    pairs = [(front.plans[0], front.plans[-1])]
    while pairs and len(found) < _SEEDS:
        run.progress(len(found) / _SEEDS)
        pairs.sort(key=gap)
        low, high = pairs.pop()
        penalty = (high.cost_rate - low.cost_rate) / (low.unavailability - high.unavailability)
        plan = planner.cheapest(regions, penalty)
        between = low.unavailability > plan.unavailability > high.unavailability
        if between and low.cost_rate < plan.cost_rate < high.cost_rate:
            found.append(plan)
            pairs += [(low, plan), (plan, high)]
    return found


class _Genes:
    """A plan as numbers from 0 to 1: its region, its choice in each slot, and its periods on a log scale."""

    def __init__(self, planner: Planner, regions: Sequence[Region], known: Sequence[Plan]) -> None:
        self._regions, self._slots = regions, len(known[0].choices)
        self._allowed = np.array([region.allowed for region in regions])
        self._endless = planner.endless(self._slots)
        self.count = 1 + self._slots + (self._slots if regions[0].separate_periods else 1)
        periods = np.concatenate([plan.periods[planner.timed(plan)] for plan in known])
        ordinary = [planner.span[0], *periods[(periods > 0) & np.isfinite(periods)]]
        self._low = math.log(min(ordinary) / (1000 if (periods == 0).any() else 2))
        self._high = math.log(max(4 * max(ordinary), 10 * planner.span[1] if np.isinf(periods).any() else 0))

    def of(self, plans: Sequence[Plan]) -> Floats:
        genes = np.empty((len(plans), self.count))
        for row, plan in zip(genes, plans, strict=True):
            region = next(at for at, region in enumerate(self._regions) if region.allows(plan.choices))
            ranks = self._allowed[region].cumsum(axis=1)
            row[0] = (region + 0.5) / len(self._regions)
            row[1 : 1 + self._slots] = (ranks[range(self._slots), plan.choices] - 0.5) / ranks[:, -1]
            with np.errstate(divide="ignore"):
                places = (np.log(plan.periods) - self._low) / (self._high - self._low)
            row[1 + self._slots :] = np.clip(places, 0, 1)[: self.count - 1 - self._slots]
        return genes

    def read(self, genes: Floats) -> tuple[Integers, Floats]:
        below_one = np.minimum(genes, 1 - 1e-9)
        ranks = self._allowed[(below_one[:, 0] * len(self._regions)).astype(np.int64)].cumsum(axis=2)
        wanted = np.floor(below_one[:, 1 : 1 + self._slots] * ranks[:, :, -1])
        places = genes[:, 1 + self._slots :]
        periods = np.exp(self._low + places * (self._high - self._low))
        periods = np.where(places < _EDGE, 0.0, np.where(places > 1 - _EDGE, np.inf, periods))
        if not self._regions[0].separate_periods:
            periods = np.where(self._endless, np.inf, periods)
        bounded = np.clip(periods, self._regions[0].shortest, self._regions[0].longest)
        return (ranks > wanted[:, :, None]).argmax(axis=2), bounded
