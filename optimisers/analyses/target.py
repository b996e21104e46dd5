"""The cheapest plan that meets an availability target, by branch and bound.

The lower bounds come from Lagrangian relaxation: a penalty on downtime turns the target into a plain search.
Penalties find only plans on the convex hull of the curve of cost against downtime. So a region whose bound stays
below the best plan is split, at a point where the plans on either side of the target differ.

All is worked in unavailability, with relative tolerances, so that a very reliable unit keeps its digits.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.analyses.polishing import polished
from optimisers.core.arrays import Floats, Integers
from optimisers.core.run import Run

_POLISHED = 8
_MILD_PENALTIES = np.array([1.0, 8.0, 64.0, 512.0])
"""At 1, the penalty on the cheapest plan's downtime equals its cost."""
_PENALTIES_ALONE, _SMALL_DOUBT = 16, 1e-3
NEAR_THE_LIMIT, AT_THE_LIMIT = 1e-3, 1e-12


class Attempt(NamedTuple):
    plan: Plan
    met: bool = True
    limit: float | None = None
    """Where the target is not met: the least unavailability of any plan."""
    doubt: float = 0.0
    """The share by which a plan might still be cheaper, where the search was cut short."""


def most_downtime(availability: float) -> float:
    """The highest unavailability whose complement, as a float, still reaches `availability`."""
    if availability == 1:
        return 0.0
    ceiling = 1 - availability + (availability - math.nextafter(availability, 0)) / 2
    while 1 - ceiling < availability:
        ceiling = math.nextafter(ceiling, 0)
    return ceiling


def cheapest_plan_meeting_target(planner: Planner, regions: Sequence[Region], availability: float, run: Run) -> Attempt:
    """The cheapest plan with at least this availability, or else the most available one."""
    return _cheapest_below(planner, regions, most_downtime(availability), run)


def _cheapest_below(planner: Planner, regions: Sequence[Region], ceiling: float, run: Run) -> Attempt:
    cheapest = planner.cheapest(regions)
    if cheapest.unavailability <= ceiling:
        return Attempt(cheapest)
    if planner.slows_with_penalty and (start := _by_mild_penalties(planner, regions, cheapest, ceiling, run)):
        return _Search(planner, ceiling, start).finish(regions, run)
    top = planner.most_available(regions)
    limit = top.unavailability
    if start := _affordable(planner, top, ceiling):
        return _Search(planner, ceiling, start).finish(regions, run)
    if top.cost_rate == math.inf:
        # The limit needs a constant watch, at an infinite cost: settle for a little more downtime.
        nearly = limit + NEAR_THE_LIMIT * (limit or cheapest.unavailability)
        near = _cheapest_below(planner, regions, nearly, run) if ceiling < nearly < 1 else Attempt(cheapest)
        return near._replace(met=False, limit=limit)
    tied = planner.cheapest_at_least_downtime(regions, replace(top, unavailability=limit or cheapest.unavailability))
    return Attempt(tied if tied.unavailability <= limit * (1 + AT_THE_LIMIT) else top, False, limit)


def _by_mild_penalties(
    planner: Planner, regions: Sequence[Region], plan: Plan, ceiling: float, run: Run
) -> Plan | None:
    """Any plan that meets the target. The penalty rises for as long as each step closes half of the gap."""
    for penalty in plan.cost_rate / plan.unavailability * _MILD_PENALTIES:
        run.progress(0.0)
        gap, plan = plan.unavailability - ceiling, planner.cheapest(regions, float(penalty))
        if plan.unavailability <= ceiling:
            return plan if plan.cost_rate < math.inf else None
        if plan.unavailability - ceiling > gap / 2:
            break
    return None


def _affordable(planner: Planner, top: Plan, ceiling: float) -> Plan | None:
    """Any plan of finite cost that meets the target: the most available one, or that with short periods."""
    if top.unavailability > ceiling or (top.unavailability == ceiling and top.cost_rate == math.inf):
        return None
    if top.cost_rate < math.inf:
        return top
    shorter = (np.maximum(top.periods, planner.span[0] / 10.0**power) for power in range(20))
    plans = (planner.priced(top.choices, periods) for periods in shorter)
    return next((plan for plan in plans if plan.unavailability <= ceiling and plan.cost_rate < math.inf), None)


def _budget(slots: int) -> int:
    """How many searches a target may take. A dozen or two is usual."""
    return min(1500, 300 + 50_000 // slots**2)


class _Search:
    def __init__(self, planner: Planner, ceiling: float, start: Plan) -> None:
        self.planner, self.ceiling, self.best = planner, ceiling, start
        self.searches, self.most_searches = 0, _budget(len(start.choices))
        self.rivals: dict[bytes, Plan] = {}
        """For each set of choices, the cheapest plan seen that meets the target."""

    def finish(self, regions: Sequence[Region], run: Run) -> Attempt:
        if not self.planner.keeps_to_regions:
            return self._by_penalties_alone(regions[0])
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

    def _by_penalties_alone(self, region: Region) -> Attempt:
        self.most_searches = _PENALTIES_ALONE
        bound = self._explore(region, 0.0, 0.0)[0]
        self._offer(polished(self.planner.prices, self.planner, region, self.best, self.ceiling))
        doubt = float(1 - bound / self.best.cost_rate) if self.best.cost_rate else 0.0
        return Attempt(self.best, doubt=doubt if doubt > _SMALL_DOUBT else 0.0)

    def _settle(self, region: Region, run: Run) -> None:
        """Make the most of a search that was cut short."""
        if region.separate_periods and np.isinf(region.longest).all():
            periodic = _cheapest_below(self.planner, [replace(region, separate_periods=False)], self.ceiling, run)
            if periodic.met:
                self._offer(periodic.plan)
        for plan in sorted(self.rivals.values(), key=lambda plan: plan.cost_rate)[:_POLISHED]:
            self._offer(polished(self.planner.prices, self.planner, region, plan, self.ceiling))

    def _beaten(self, bound: float) -> bool:
        return bound >= self.best.cost_rate * (1 - self.planner.tolerance)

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
            bound = max(bound, plan.cost_rate + penalty * (plan.unavailability - self.ceiling))
            if plan.unavailability <= self.ceiling:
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
                needed = (self.best.cost_rate - short.cost_rate) / (short.unavailability - self.ceiling)
                penalty = max(4 * penalty, 2 * needed)
            else:
                penalty = max(
                    0.0, (enough.cost_rate - short.cost_rate) / (short.unavailability - enough.unavailability)
                )
                # No penalty can raise the bound past the chord between the two plans.
                chord = short.cost_rate + penalty * (short.unavailability - self.ceiling)
                if chord - bound <= 0.1 * (self.best.cost_rate - chord):
                    splits = self.planner.keeps_to_regions
                    return bound, penalty, self._split(region, short, enough, crossings) if splits else []
        return bound, penalty, [region]

    def _crossings(self, short: Plan, enough: Plan) -> list[Plan]:
        """Plans that just meet the target, with the choices of either plan and periods between theirs."""
        ends = np.sort([enough.periods, short.periods], axis=0)
        ordinary = ends[(ends > 0) & np.isfinite(ends)]
        scale = float(np.median(ordinary)) if ordinary.size else self.planner.span[0]
        # In these terms a period of 0 is 1, and an infinite one 0.
        near, far = 1 / (1 + enough.periods / scale), 1 / (1 + short.periods / scale)

        def between(share: float, choices: Integers) -> Plan:
            with np.errstate(divide="ignore"):
                periods = scale * (1 / ((1 - share) * near + share * far) - 1)
            return self.planner.priced(choices, np.clip(periods, *ends))

        def margin(share: float, choices: Integers) -> float:
            return self.ceiling - between(share, choices).unavailability

        found = []
        for choices in {plan.choices.tobytes(): plan.choices for plan in (enough, short)}.values():
            if margin(0.0, choices) >= 0 > margin(1.0, choices):
                share, step = brentq(margin, 0.0, 1.0, args=(choices,), xtol=1e-14, disp=False), 1e-14
                while (plan := between(share, choices)).unavailability > self.ceiling:
                    share, step = max(0.0, share - step), 4 * step
                found.append(plan)
        return found

    def _split(self, region: Region, short: Plan, enough: Plan, crossings: Sequence[Plan]) -> list[Region]:
        """Part the two plans by the one difference between them that moves the downtime most."""
        alone = np.eye(len(short.choices), dtype=np.bool_)
        other_choice = short.choices != enough.choices
        other_period = short.periods != enough.periods
        if region.separate_periods:
            differing = other_choice | (other_period & self.planner.timed(short))
            of_choices = of_periods = alone[differing]
        else:
            # A change of choice in each slot, and last the change of period.
            of_choices = np.vstack([alone[other_choice], np.zeros_like(other_choice)])
            of_periods = np.vstack([np.zeros_like(alone[other_choice]), ~self.planner.endless(len(alone))])

        def effects(plan: Plan, other: Plan) -> Floats:
            choices = np.where(of_choices, other.choices, plan.choices)
            periods = np.where(of_periods, other.periods, plan.periods)
            return np.asarray(abs(self.planner.prices(choices, periods)[1] - plan.unavailability))

        both = np.array([effects(short, enough), effects(enough, short)])
        pick = np.argmax(both.min(axis=0) + 1e-6 * both.max(axis=0))
        if (changed := of_choices[pick] & other_choice).any():
            slot = changed.argmax()
            kept = np.arange(region.allowed.shape[1]) == enough.choices[slot]
            return [replace(region, allowed=region.allowed & (side | ~changed[:, None])) for side in (kept, ~kept)]

        moved = of_periods[pick]
        low, high = sorted(float(plan.periods[moved.argmax()]) for plan in (short, enough))
        middle = (
            math.sqrt(low * high) if low > 0 and high < math.inf else 4 * low or min(high / 4, self.planner.span[0])
        )
        if crossings and not region.separate_periods and low * 1.001 < crossings[0].periods[0] < high / 1.001:
            middle = crossings[0].periods[0]
        return [
            replace(region, longest=np.where(moved, middle, region.longest)),
            replace(region, shortest=np.where(moved, middle, region.shortest)),
        ]
