"""The cheapest plan for a graded unit, and the price of any plan, as a semi-Markov decision process."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.plans.evaluation import new_evaluation, price_plans
from optimisers.models.inspection.plans.iteration import TIE, best_periodic, iterate
from optimisers.models.inspection.plans.unit import WAIT, Unit
from optimisers.models.inspection.plans.waits import prepared

_COARSE_STEP = 4.0
_FINE_FROM = 0.02
"""Below this many mean times of the fastest process, a plan's cost is 1/τ plus a parabola: one dip at most."""
_MOST_POINTS = 1500


class GradedPlanner(Planner):
    def __init__(self, unit: Unit) -> None:
        self.unit, self.process, self._evaluation = unit, prepared(unit), new_evaluation(len(unit.rates))

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        return price_plans(self.process, self._evaluation, np.ascontiguousarray(choices), np.ascontiguousarray(periods))

    def most_available(self, regions: Sequence[Region]) -> Plan:
        top = GradedPlanner(self.unit.free()).cheapest(regions, penalty=1.0)
        return self.priced(top.choices, top.periods)

    def timed(self, plan: Plan) -> Flags:
        return np.asarray(plan.choices == WAIT)

    def reached(self, plan: Plan) -> Flags:
        return self.unit.reached(plan)

    def endless(self, slots: int) -> Flags:
        return self.safe

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        """Ties go to the earlier region."""
        best, *others = [self._cheapest_in(region, float(penalty)) for region in regions]
        for plan in others:
            if _better(plan, best, penalty):
                best = plan
        return best

    def curve(self, region: Region, periods: Floats) -> Floats:
        """The cost rate of the best choices at each of some ascending periods, used in every grade."""
        return self._scan(region, 0.0, periods)[2]

    def _cheapest_in(self, region: Region, penalty: float) -> Plan:
        return (self._by_grade if region.separate_periods else self._periodic)(region, penalty)

    def _by_grade(self, region: Region, penalty: float) -> Plan:
        grids = np.clip(self._grid(penalty), region.shortest[:, None], region.longest[:, None])
        choices, periods = region.first_choices(), np.empty(len(grids))
        iterate(self.process, self._evaluation, penalty, region.allowed, grids, choices, periods)
        # A grade that is acted on gets the period of the grade before it, as a start for searches that try waiting.
        last_waiting = np.maximum.accumulate(np.where(choices == WAIT, np.arange(len(choices)), 0))
        periods = np.clip(periods[last_waiting], region.shortest, region.longest)
        plan = self.priced(choices, periods)
        if region.longest[0] < math.inf or not region.allowed[0, WAIT]:
            return plan
        # A tie goes to never inspecting.
        never = self.priced(np.concatenate([[WAIT], choices[1:]]), np.concatenate([[math.inf], periods[1:]]))
        return plan if _better(plan, never, penalty) else never

    def _periodic(self, region: Region, penalty: float) -> Plan:
        grid = self._grid(penalty)
        if region.shortest[0] > 0 or region.longest[0] < math.inf:
            grid = np.unique(np.clip(grid, region.shortest[0], region.longest[0]))
        plan = self.priced(*self._scan(region, penalty, grid)[:2])
        if plan.periods[0] < math.inf and self.safe.any():
            # Once the unit settles where it is never inspected, the period does not change the long run.
            # Then take the one that is cheapest on the way there.
            other = self.priced(*self._scan(region, penalty, self._by_grade(region, penalty).periods[:1])[:2])
            return plan if _better(plan, other, penalty) else other
        return plan

    def _scan(self, region: Region, penalty: float, grid: Floats) -> tuple[Integers, Floats, Floats]:
        may_stop = self.safe & (region.longest == math.inf)
        return best_periodic(
            self.process, self._evaluation, penalty, region.allowed, grid, may_stop, region.first_choices()
        )

    @cached_property
    def safe(self) -> Flags:
        """The grades from which the unit never fails."""
        return np.asarray(~self.unit.leads_to[:, -1])

    @cached_property
    def span(self) -> tuple[float, float]:
        """The mean time of the fastest process, and the period past which the cost only tends to its limit."""
        _, monitoring_cost, decay = self.unit.looking
        fastest, longest = (
            self.process.exponential.fastest,
            max(self.process.exponential.settling_time / 8, 50 / self.process.exponential.fastest),
        )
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
        return np.asarray(np.exp(np.concatenate([watch, coarse, fine, [math.inf]])))


def _better(plan: Plan, other: Plan, penalty: float) -> bool:
    """Whether `plan` costs less, with the penalty, by more than rounding error."""
    gain, to_beat = (one.cost_rate + penalty * one.unavailability for one in (plan, other))
    return gain < to_beat * (1 - TIE)
