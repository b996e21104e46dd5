"""The searches, as planners for the analyses."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.analyses.library import Library, LibraryPlanner
from optimisers.analyses.plans import Plan, Planner, Region
from optimisers.core.arrays import Floats, Integers
from optimisers.lifetimes.renewal import Costs
from optimisers.models.delay_time.inputs import MOST_STEPS
from optimisers.models.delay_time.part import Part
from optimisers.models.delay_time.schedule import Schedule
from optimisers.models.delay_time.search import Bounds, Search
from optimisers.models.delay_time.sequence import cheapest_sequence

_NO_CHOICES = np.zeros(2, np.int64)


class PeriodicPlanner(Planner):
    """A plan has two slots: the period, and the number of periods before the replacement, which is rounded."""

    tolerance, slows_with_penalty = 1e-6, True

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self.part, self.costs = Part.of(parameters), Costs.of(parameters)
        self.age: float | None = None if parameters["period"] else parameters["replacement_age"]
        """A replacement age that is given alone. The period then follows from the count."""

    def schedule_of(self, choices: Integers, periods: Floats) -> Schedule:
        period, count = periods.tolist()
        count = count if count == math.inf else min(max(round(count), 1), MOST_STEPS)
        is_today = choices[0] == 1
        return Schedule(self.age / count, count) if self.age and not is_today else Schedule(period, count)

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        schedules = map(self.schedule_of, choices, periods)
        return np.array([schedule.price(self.part, self.costs)[:2] for schedule in schedules]).reshape(-1, 2).T

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        [region] = regions
        (shortest, fewest), (longest, most) = region.shortest.tolist(), region.longest.tolist()
        bounds = Bounds(shortest, longest, max(float(np.ceil(fewest)), 1), max(float(np.floor(most)), 1))
        search = Search(self.part, self.costs.penalised(penalty), bounds)
        best = search.cheapest_with_age(self.age) if self.age else search.cheapest()
        return self.priced(_NO_CHOICES, np.array([best.period, best.count], np.float64))

    def most_available(self, regions: Sequence[Region]) -> Plan:
        [region], found = regions, super().most_available(regions)
        if region.shortest[0] > 0 or self.age:
            return found
        limit = self.priced(_NO_CHOICES, np.array([0.0, found.periods[1] if found.periods[1] == 1 else math.inf]))
        return limit if limit.unavailability < found.unavailability else found

    @property
    def span(self) -> tuple[float, float]:
        return min(self.part.life.typical, (self.part.delay or self.part.life).typical), self.part.longest

    def steps_from(self, plan: Plan) -> list[Floats]:
        period, count = plan.periods[0], self.schedule_of(plan.choices, plan.periods).count
        if count == math.inf or not 0 < period < math.inf:
            return []
        step = 1 + count // 10
        others = [other for other in (count - step, count + step) if other >= 1]
        return [np.array([period * (count / other) ** kept, other]) for other in others for kept in (0, 1)]

    def kind_of(self, plan: Plan) -> bytes:
        return self.schedule_of(plan.choices, plan.periods).regime.encode()


class SequencePlanner(LibraryPlanner[Schedule]):
    slows_with_penalty = True

    def __init__(self, parameters: Mapping[str, Any], library: Library[Schedule]) -> None:
        super().__init__(library)
        self._periodic = PeriodicPlanner(parameters)
        self.part, self.costs = self._periodic.part, self._periodic.costs
        self._optima: dict[float, Schedule] = {}

    def schedule_of(self, choices: Integers, periods: Floats) -> Schedule:
        return self.library.read(choices, periods)

    def optimum(self, penalty: float) -> Schedule:
        if penalty not in self._optima:
            self._optima[penalty] = cheapest_sequence(self.part, self.costs.penalised(penalty))
        return self._optima[penalty]

    def price(self, plan: Schedule) -> tuple[float, float]:
        return plan.price(self.part, self.costs)[:2]

    def most_available(self, regions: Sequence[Region]) -> Plan:
        watch = self.library.add(Schedule(0.0))
        limit = self.priced(watch.choices, watch.periods)
        if limit.unavailability == 0:
            return limit
        return min(super().most_available(regions), limit, key=lambda plan: plan.unavailability)

    @property
    def span(self) -> tuple[float, float]:
        return self._periodic.span
