"""The cheapest plan for a unit, and the price of any plan."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from optimisers.inspection_plans.chains import price_plans
from optimisers.inspection_plans.iteration import TIE, best_by_grade, best_periodic
from optimisers.inspection_plans.unit import WAIT, Flags, Floats, Integers, Plan, Region, Unit
from optimisers.inspection_plans.waits import prepared, settling_time

_COARSE_STEP = 4.0
_FINE_FROM = 0.02
"""Below this many mean times of the fastest process, a plan's cost is 1/τ plus a parabola: one dip at most."""
_MOST_POINTS = 1500


class Planner:
    def __init__(self, unit: Unit) -> None:
        self.unit, self.process = unit, prepared(unit)

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        """The cost rate and the availability, as two rows, of plans that are given one to a row."""
        return price_plans(self.process, np.ascontiguousarray(choices), np.ascontiguousarray(periods))

    def priced(self, choices: Integers, periods: Floats) -> Plan:
        cost_rate, availability = self.prices(choices[None], periods[None])[:, 0].tolist()
        return Plan(choices, periods, cost_rate, availability)

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        """With `penalty` added to the cost of downtime, but not to the price. Ties go to the earlier region."""

        def gain(plan: Plan) -> float:
            return plan.cost_rate + penalty * (1 - plan.availability)

        best, *others = [self._cheapest_in(region, float(penalty)) for region in regions]
        for plan in others:
            if gain(plan) < gain(best) * (1 - TIE):
                best = plan
        return best

    def curve(self, region: Region, periods: Floats) -> Floats:
        """The cost rate of the best choices at each of some ascending periods, used in every grade."""
        return best_periodic(self.process, 0.0, region.allowed, periods, self.safe)[2]

    def _cheapest_in(self, region: Region, penalty: float) -> Plan:
        unbounded = region.longest == math.inf
        grid = self._grid(penalty)
        if region.by_grade:
            grids = np.clip(grid, region.shortest[:, None], region.longest[:, None])
            plan = self.priced(*best_by_grade(self.process, penalty, region.allowed, grids))
            if unbounded[0] and region.allowed[0, WAIT]:
                never = self.priced(np.r_[WAIT, plan.choices[1:]], np.r_[math.inf, plan.periods[1:]])
                dearer = never.cost_rate - plan.cost_rate + penalty * (plan.availability - never.availability)
                return plan if dearer > TIE * never.cost_rate else never
            return plan
        if region.shortest[0] > 0 or not unbounded[0]:
            grid = np.unique(np.clip(grid, region.shortest[0], region.longest[0]))
        may_stop = self.safe & unbounded
        plan = self.priced(*best_periodic(self.process, penalty, region.allowed, grid, may_stop)[:2])
        if may_stop.any() and plan.periods[0] < math.inf:
            # Once the unit settles where it is never inspected, the period does not change the long run.
            # Then take the one that is cheapest on the way there.
            first = self._cheapest_in(replace(region, by_grade=True), penalty).periods[:1]
            other = self.priced(*best_periodic(self.process, penalty, region.allowed, first, may_stop)[:2])
            if other.cost_rate <= plan.cost_rate * (1 + TIE) and other.availability >= plan.availability - TIE:
                return other
        return plan

    @cached_property
    def safe(self) -> Flags:
        """The grades from which the unit never fails."""
        return np.asarray(~self.unit.leads_to[:, -1])

    @cached_property
    def span(self) -> tuple[float, float]:
        """The mean time of the fastest process, and the period past which the cost only tends to its limit."""
        _, monitoring_cost, decay = self.unit.looking
        fastest, longest = self.process.fastest, max(settling_time(self.process) / 8, 50 / self.process.fastest)
        if monitoring_cost > 0 and decay > 0:
            too_dear = math.log1p(monitoring_cost / (self.unit.downtime_cost or monitoring_cost))
            fastest, longest = max(fastest, decay), max(longest, (50 + too_dear) / decay)
        return 1 / fastest, longest

    def _grid(self, penalty: float) -> Floats:
        unit, (brief, longest) = self.unit, self.span
        ceiling = unit.downtime_cost + unit.operating_cost.max() + penalty
        fine_from, shortest = _FINE_FROM * brief, 1e-7 * brief
        if unit.looking.inspection_cost > 0 and ceiling > 0:
            # Looking more often than this costs more than anything that it could prevent.
            shortest = min(unit.looking.inspection_cost / ceiling, fine_from) / _COARSE_STEP
        # More grades make the time of failure more certain, and so the dips narrower.
        fine_step = math.log(1 + 0.9 / math.sqrt(len(unit.rates) + 6))
        low, middle, high = math.log(shortest), math.log(fine_from), math.log(longest)
        coarse = np.arange(low, middle - fine_step, math.log(_COARSE_STEP))
        fine = np.arange(middle, high, max(fine_step, (high - middle) / _MOST_POINTS))
        watch = [] if unit.looking.inspection_cost > 0 else [-math.inf]
        return np.exp(np.concatenate([watch, coarse, fine, [math.inf]]))
