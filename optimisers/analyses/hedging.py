"""The plan with the lowest expected cost, by sample average approximation.

Each draw is solved alone. The most frequent winners are then improved on the average over all draws, by their
periods and by one choice at a time. This is a local search.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimisers.analyses.plans import Ensemble, Plan, Planner, Region
from optimisers.analyses.polishing import polished
from optimisers.core.arrays import Floats, Integers
from optimisers.core.run import Run

_RIVALS, _POLISHED = 6, 3
_DOUBLINGS = np.array([-6, -4, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4, 6])
_MOST_DOUBLINGS = 40
_ROUNDING = 1e-12


class Hedge(NamedTuple):
    plan: Plan
    """Priced by its expected cost and downtime."""
    winners: list[list[Plan]]
    """Each draw's own best plan, grouped by choices, the most frequent first. Never acting is one group."""


class Hedging:
    """`planner` is for the unit at its given values, and `ensemble` for the draws, which are all equally likely."""

    def __init__(self, planner: Planner, ensemble: Ensemble, regions: Sequence[Region], run: Run) -> None:
        self._planner, self._ensemble, self._regions, self._run, self._done = planner, ensemble, regions, run, 0.0

    def best_on_average(self, nominal: Plan) -> Hedge:
        kind_of = self._planner.kind_of
        groups: dict[bytes, list[Plan]] = defaultdict(list)
        for plan in self._ensemble.each_cheapest(self._regions, self._run.within(0.0, 0.6)):
            groups[kind_of(plan)].append(plan)
        winners = sorted(groups.values(), key=len, reverse=True)

        self._done = 0.6
        starts = {kind_of(group[0]): _typical(group) for group in winners[:_RIVALS]} | {kind_of(nominal): nominal}
        rivals = self._best_of_each_kind([plan for start in starts.values() for plan in self._stretched(start)])
        best, *others = map(self._polished, _close(rivals))
        for plan in others:
            best = plan if plan.cost_rate < best.cost_rate * (1 - _ROUNDING) else best
        self._done = 0.8
        tried = {kind_of(plan) for plan in _close(rivals)}
        while nearby := [plan for plan in self._neighbours(best) if kind_of(plan) not in tried]:
            rivals = _close(sorted([best, *nearby], key=_cost))
            tried |= {kind_of(plan) for plan in rivals}
            found = min((self._polished(plan) for plan in rivals if plan is not best), key=_cost, default=best)
            if not found.cost_rate < best.cost_rate * (1 - 1e-7):
                break
            best = found
        return Hedge(best, winners)

    def _expected(self, choices: Integers, periods: Floats) -> Floats:
        self._run.progress(self._done)
        return np.asarray(self._ensemble.prices(choices, periods).mean(axis=0))

    def _priced(self, choices: Integers, periods: Floats) -> list[Plan]:
        return Plan.each(choices, periods, self._expected(choices, periods))

    def _best_of_each_kind(self, plans: Sequence[Plan]) -> list[Plan]:
        """Cheapest first. A plan that loses to never acting is kept, because it may win with a better period."""
        best: dict[bytes, Plan] = {}
        for plan in sorted(plans, key=_cost):
            best.setdefault(self._planner.kind_of(plan), plan)
        return list(best.values())

    def _stretched(self, plan: Plan) -> list[Plan]:
        """Multiples of the plan's periods, from a constant watch to never."""
        if not self._planner.keeps_to_regions:
            return self._priced(plan.choices[None], plan.periods[None])
        region = self._regions[0]
        ordinary = np.where(plan.periods > 0, plan.periods, self._planner.span[0] / 16)
        zero, never = np.zeros_like(ordinary), np.full_like(ordinary, math.inf)
        periods = np.vstack(
            [never, plan.periods, zero, *np.outer(_stretches(ordinary[0], self._planner.span), ordinary)]
        )
        periods = np.clip(periods, region.shortest, region.longest)
        return self._priced(np.tile(plan.choices, (len(periods), 1)), periods)

    def _polished(self, plan: Plan) -> Plan:
        planner, region = self._planner, self._regions[0]
        best = polished(self._expected, planner, region, plan)
        while steps := [np.clip(periods, region.shortest, region.longest) for periods in planner.steps_from(best)]:
            nearest = min(self._priced(np.tile(best.choices, (len(steps), 1)), np.array(steps)), key=_cost)
            found = polished(self._expected, planner, region, nearest)
            if not found.cost_rate < best.cost_rate * (1 - 1e-6):
                break
            best = found
        return best

    def _neighbours(self, plan: Plan) -> list[Plan]:
        """The plans that choose otherwise in one slot that matters; every policy, where they are listed."""
        if not self._planner.keeps_to_regions:
            return []
        options = [choices for region in self._regions for choices in _one_change(region, plan.choices)]
        reached = self._planner.reached(plan)
        options = [choices for choices in options if (choices != plan.choices)[reached].any()]
        return self._priced(np.array(options), np.tile(plan.periods, (len(options), 1))) if options else []


def _stretches(period: float, span: tuple[float, float]) -> Floats:
    """Multiples of `period`: close together near it, and then in long steps to either end of the `span`.

    The best period on average can be far from that of every single draw.
    """
    if period == math.inf:
        return np.ones(1)
    lowest, highest = np.log2(np.array(span) / period).clip(-_MOST_DOUBLINGS, _MOST_DOUBLINGS)
    shorter, longer = np.arange(_DOUBLINGS[0] - 2, lowest, -2), np.arange(_DOUBLINGS[-1] + 2, highest + 2, 2)
    return np.asarray(2.0 ** np.concatenate([shorter, _DOUBLINGS, longer]))


def _one_change(region: Region, choices: Integers) -> list[Integers]:
    slots = np.arange(len(choices))
    nearest = np.where(region.allowed[slots, choices], choices, region.first_choices())
    others = [(slot, choice) for slot, choice in np.argwhere(region.allowed) if choice != nearest[slot]]
    return [nearest, *(np.where(slots == slot, choice, nearest) for slot, choice in others)]


def _typical(group: Sequence[Plan]) -> Plan:
    return Plan(group[0].choices, np.sort([plan.periods for plan in group], axis=0)[len(group) // 2])


def _cost(plan: Plan) -> float:
    return plan.cost_rate


def _close(plans: Sequence[Plan]) -> list[Plan]:
    """The plans that are close enough to the first to beat it with better periods. They must be in order of cost."""
    return [plan for plan in plans[:_POLISHED] if plan.cost_rate <= 1.03 * plans[0].cost_rate]
