"""The two searches, as planners for the analyses."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.analyses.library import Library, LibraryPlanner
from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.core.arrays import Floats, Integers
from optimisers.lifetimes.renewal import Costs
from optimisers.models.degradation.by_reading import cheapest_by_reading
from optimisers.models.degradation.periodic import cheapest_periodic
from optimisers.models.degradation.wear import Rule, Wear

_NO_CHOICES = np.zeros(2, np.int64)


class PeriodicPlanner(Planner):
    """A plan has two slots: the period, and the threshold.

    The analyses take both for times. So the threshold is kept as the time that the mean wear takes to get there, at
    the job's own drift, which `pace` gives.
    """

    tolerance = 1e-5

    def __init__(self, parameters: Mapping[str, Any], pace: float) -> None:
        self.wear, self.costs, self.pace = Wear(parameters), Costs.of(parameters), pace

    def rule_of(self, choices: Integers, periods: Floats) -> Rule:
        return Rule(float(periods[0]), min(float(periods[1]) * self.pace, self.wear.allowed))

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        rules = map(self.rule_of, choices, periods)
        return np.array([self.wear.price(rule, self.costs)[:2] for rule in rules]).reshape(-1, 2).T

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        (shortest, low), (longest, high) = regions[0].shortest.tolist(), regions[0].longest.tolist()
        thresholds = low * self.pace, high * self.pace
        best = cheapest_periodic(self.wear, self.costs.penalised(penalty), (shortest, longest), thresholds)
        return self.priced(_NO_CHOICES, np.array([best.period, best.threshold / self.pace]))

    def most_available(self, regions: Sequence[Region]) -> Plan:
        found = super().most_available(regions)
        limit = found if regions[0].shortest[0] > 0 else self.priced(_NO_CHOICES, np.array([0.0, found.periods[1]]))
        return limit if limit.unavailability < found.unavailability else found

    @property
    def span(self) -> tuple[float, float]:
        return self.wear.length * self.wear.time_unit / 2, self.wear.longest * self.wear.time_unit

    def kind_of(self, plan: Plan) -> bytes:
        return self.rule_of(plan.choices, plan.periods).regime.encode()


class ByReadingPlanner(LibraryPlanner[Rule]):
    tolerance = 1e-3

    def __init__(self, parameters: Mapping[str, Any], library: Library[Rule]) -> None:
        super().__init__(library)
        self._periodic = PeriodicPlanner(parameters, 1.0)
        self.wear, self.costs = self._periodic.wear, self._periodic.costs

    def rule_of(self, choices: Integers, periods: Floats) -> Rule:
        return self.library.read(choices, periods)

    def optimum(self, penalty: float) -> Rule:
        return cheapest_by_reading(self.wear, self.costs.penalised(penalty))

    def price(self, plan: Rule) -> tuple[float, float]:
        return self.wear.price(plan, self.costs)[:2]

    def most_available(self, regions: Sequence[Region]) -> Plan:
        found = super().most_available(regions)
        watch = self.library.add(self.rule_of(found.choices, found.periods).with_period(0.0))
        limit = self.priced(watch.choices, watch.periods)
        return limit if limit.unavailability < found.unavailability else found

    @property
    def span(self) -> tuple[float, float]:
        return self._periodic.span
