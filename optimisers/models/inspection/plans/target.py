"""The cheapest plan that meets an availability target, by branch and bound.

A penalty on downtime turns the target into a plain search, and the penalised optimum bounds the cost from
below. Penalties alone miss plans that lie in a hollow of the cost-availability curve, so a region whose bound
stays short of the best plan is split where the plans on either side of the target differ.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from optimisers.core.arrays import Floats, Integers
from optimisers.core.run import Run
from optimisers.models.inspection.plans.polishing import polished
from optimisers.models.inspection.plans.search import Planner
from optimisers.models.inspection.plans.unit import WAIT, Plan, Region

_TOLERANCE = 1e-8
_POLISHED = 8
_NEAR_THE_LIMIT, _LEAST_SLACK = 1e-3, 1e-6


class Attempt(NamedTuple):
    plan: Plan
    met: bool = True
    limit: float | None = None
    """Where the target is not met: the availability that no plan exceeds."""
    doubt: float = 0.0
    """The share by which a plan might still be cheaper, where the search was cut short."""


def meeting(planner: Planner, regions: Sequence[Region], target: float | None, run: Run) -> Attempt:
    """The cheapest plan with at least this availability, or else the most available one."""
    cheapest = planner.cheapest(regions)
    if target is None or cheapest.availability >= target:
        return Attempt(cheapest)
    top = Planner(planner.unit.free()).cheapest(regions, penalty=1.0)
    top = planner.priced(top.choices, top.periods)
    limit = top.availability
    if start := _affordable(planner, top, target):
        return _Search(planner, target, start).finish(regions, run)
    if top.cost_rate == math.inf:
        # The limit needs a constant watch, at an infinite cost: settle for a little more downtime.
        nearly = limit - max(_NEAR_THE_LIMIT * (1 - limit), _LEAST_SLACK)
        near = meeting(planner, regions, nearly, run) if target > nearly > 0 else Attempt(cheapest)
        return near._replace(met=False, limit=limit)
    # Of the plans that reach the limit, the cheapest.
    tied = planner.cheapest(regions, penalty=1e9 * top.cost_rate)
    return Attempt(tied if tied.availability >= limit - 1e-14 else top, False, limit)


def _affordable(planner: Planner, top: Plan, target: float) -> Plan | None:
    """Any plan of finite cost that meets the target: the most available one, or that with short periods."""
    if top.availability < target or (top.availability == target and top.cost_rate == math.inf):
        return None
    if top.cost_rate < math.inf:
        return top
    shorter = (np.maximum(top.periods, planner.span[0] / 10.0**power) for power in range(20))
    plans = (planner.priced(top.choices, periods) for periods in shorter)
    return next((plan for plan in plans if plan.availability >= target and plan.cost_rate < math.inf), None)


def _budget(grades: int) -> int:
    """How many searches a target may take. A dozen or two is usual."""
    return min(1500, 300 + 50_000 // grades**2)


class _Search:
    def __init__(self, planner: Planner, target: float, start: Plan) -> None:
        self.planner, self.target, self.best = planner, target, start
        self.searches, self.most_searches = 0, _budget(len(start.choices))
        self.rivals: dict[bytes, Plan] = {}
        """For each set of choices, the cheapest plan seen that meets the target."""

    def finish(self, regions: Sequence[Region], run: Run) -> Attempt:
        ticket = itertools.count()
        queue = [(0.0, next(ticket), region, 0.0) for region in regions]
        while queue and not self._beaten(queue[0][0]):
            if self.searches > self.most_searches:
                self._settle(regions[0], run.within(1.0, 0.0))
                return Attempt(self.best, doubt=max(0.0, float(1 - queue[0][0] / self.best.cost_rate)))
            run.progress(self.searches / self.most_searches)
            bound, _, region, penalty = heapq.heappop(queue)
            bound, penalty, parts = self._explore(region, bound, penalty)
            for part in parts:
                heapq.heappush(queue, (bound, next(ticket), part, penalty))
        return Attempt(self.best)

    def _settle(self, region: Region, run: Run) -> None:
        """Make the most of a search that was cut short."""
        if region.by_grade and np.isinf(region.longest).all():
            periodic = meeting(self.planner, [replace(region, by_grade=False)], self.target, run)
            if periodic.met:
                self._offer(periodic.plan)
        for plan in sorted(self.rivals.values(), key=lambda plan: plan.cost_rate)[:_POLISHED]:
            self._offer(polished(self.planner.prices, self.planner.unit, region, plan, self.target))

    def _beaten(self, bound: float) -> bool:
        return bound >= self.best.cost_rate * (1 - _TOLERANCE)

    def _offer(self, plan: Plan) -> None:
        if plan.cost_rate <= self.rivals.get(plan.choices.tobytes(), plan).cost_rate:
            self.rivals[plan.choices.tobytes()] = plan
        if plan.cost_rate < self.best.cost_rate * (1 - 1e-12):
            self.best = plan

    def _explore(self, region: Region, bound: float, penalty: float) -> tuple[float, float, list[Region]]:
        """Raise the region's bound as far as penalties can. Returns it, its penalty, and the parts to go on with."""
        short = enough = None
        while self.searches <= self.most_searches:
            self.searches += 1
            plan = self.planner.cheapest([region], penalty)
            bound = max(bound, plan.cost_rate + penalty * (self.target - plan.availability))
            if plan.availability >= self.target:
                enough = plan
                self._offer(plan)
            else:
                short = plan
            crossings = self._crossings(short, enough) if short and enough else []
            for crossing in crossings:
                self._offer(crossing)
            if self._beaten(bound):
                return bound, penalty, []
            if short is None:
                penalty = 0.0
            elif enough is None:
                needed = (self.best.cost_rate - short.cost_rate) / (self.target - short.availability)
                penalty = max(4 * penalty, 2 * needed)
            else:
                penalty = max(0.0, (enough.cost_rate - short.cost_rate) / (enough.availability - short.availability))
                # No penalty can raise the bound past the chord between the two plans.
                chord = short.cost_rate + penalty * (self.target - short.availability)
                if chord - bound <= 0.1 * (self.best.cost_rate - chord):
                    return bound, penalty, self._split(region, short, enough, crossings)
        return bound, penalty, [region]

    def _crossings(self, short: Plan, enough: Plan) -> list[Plan]:
        """Plans that just meet the target, with the choices of either plan and periods between theirs."""
        scale = self.planner.span[0]
        # In these terms a period of 0 is 1, and an infinite one 0.
        near, far = 1 / (1 + enough.periods / scale), 1 / (1 + short.periods / scale)

        def between(share: float, choices: Integers) -> Plan:
            with np.errstate(divide="ignore"):
                periods = scale * (1 / ((1 - share) * near + share * far) - 1)
            ends = np.sort([enough.periods, short.periods], axis=0)
            return self.planner.priced(choices, np.clip(periods, *ends))

        def margin(share: float, choices: Integers) -> float:
            return between(share, choices).availability - self.target

        found = []
        for choices in {plan.choices.tobytes(): plan.choices for plan in (enough, short)}.values():
            if margin(0.0, choices) >= 0 > margin(1.0, choices):
                share, step = brentq(margin, 0.0, 1.0, args=(choices,), xtol=1e-14, disp=False), 1e-14
                while (plan := between(share, choices)).availability < self.target:
                    share, step = max(0.0, share - step), 4 * step
                found.append(plan)
        return found

    def _split(self, region: Region, short: Plan, enough: Plan, crossings: Sequence[Plan]) -> list[Region]:
        """Part the two plans by the one difference between them that moves availability most."""
        grades = np.arange(len(short.choices))
        alone = np.eye(len(grades), dtype=np.bool_)
        other_choice = short.choices != enough.choices
        other_period = short.periods != enough.periods
        if region.by_grade:
            differing = other_choice | (other_period & (short.choices == WAIT))
            of_choices = of_periods = alone[differing]
        else:
            # A change of choice in each grade, and last the change of period.
            of_choices = np.vstack([alone[other_choice], np.zeros_like(other_choice)])
            of_periods = np.vstack([np.zeros_like(alone[other_choice]), ~self.planner.safe])

        def effects(plan: Plan, other: Plan) -> Floats:
            choices = np.where(of_choices, other.choices, plan.choices)
            periods = np.where(of_periods, other.periods, plan.periods)
            return np.asarray(abs(self.planner.prices(choices, periods)[1] - plan.availability))

        both = np.array([effects(short, enough), effects(enough, short)])
        pick = np.argmax(both.min(axis=0) + 1e-6 * both.max(axis=0))
        if (changed := of_choices[pick] & other_choice).any():
            grade = changed.argmax()
            kept = np.arange(region.allowed.shape[1]) == enough.choices[grade]
            return [replace(region, allowed=region.allowed & (side | ~changed[:, None])) for side in (kept, ~kept)]

        moved = of_periods[pick]
        low, high = sorted(float(plan.periods[moved.argmax()]) for plan in (short, enough))
        middle = (
            math.sqrt(low * high) if low > 0 and high < math.inf else 4 * low or min(high / 4, self.planner.span[0])
        )
        if crossings and not region.by_grade and low * 1.001 < crossings[0].periods[0] < high / 1.001:
            middle = crossings[0].periods[0]
        return [
            replace(region, longest=np.where(moved, middle, region.longest)),
            replace(region, shortest=np.where(moved, middle, region.shortest)),
        ]
