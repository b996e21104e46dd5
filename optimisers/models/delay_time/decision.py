"""A cell as a decision for the analyses."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from optimisers.analyses.decision import Decision
from optimisers.analyses.library import EVERY_PLAN, Library
from optimisers.analyses.periodic_wording import listed
from optimisers.analyses.plans import Plan, Region
from optimisers.core.cell import Row
from optimisers.models.delay_time.effort import MOST_LISTED, sequence_effort
from optimisers.models.delay_time.inputs import REGIMES, Options, Parameters

if TYPE_CHECKING:
    from optimisers.models.delay_time.schedule import Schedule
    from optimisers.models.delay_time.solving import PeriodicPlanner, SequencePlanner

SECONDS = {"periodic": 1.5e-3, "periodic_with_replacement": 0.015}


class DelayTimeDecision(Decision[Parameters, Options]):
    planner: "PeriodicPlanner | SequencePlanner"

    @property
    def solve_seconds(self) -> float:
        return sequence_effort(self.parameters).seconds if self._is_sequence else SECONDS[self.options.schedule]

    @property
    def search_seconds(self) -> float:
        return self.solve_seconds * (1.0 if self._is_sequence else 0.75)

    @property
    def _is_sequence(self) -> bool:
        return self.options.schedule == "sequential"

    @cached_property
    def _library(self) -> "Library[Schedule]":
        return Library()

    def planner_for(self, parameters: Mapping[str, Any]) -> "PeriodicPlanner | SequencePlanner":
        from optimisers.models.delay_time.solving import PeriodicPlanner, SequencePlanner

        return SequencePlanner(parameters, self._library) if self._is_sequence else PeriodicPlanner(parameters)

    @property
    def regions(self) -> Sequence[Region]:
        if self._is_sequence:
            return [EVERY_PLAN]
        period, age = self.parameters.period, self.parameters.replacement_age
        if age:
            fewest, most = (round(age / period),) * 2 if period else (1.0, 1e5)
        else:
            fewest, most = math.inf if self.options.schedule == "periodic" else 1.0, math.inf
        shortest, longest = np.array([period or 0.0, fewest]), np.array([period or math.inf, most])
        return [Region(np.ones((2, 1), np.bool_), shortest, longest, separate_periods=True)]

    @cached_property
    def current(self) -> Plan | None:
        from optimisers.models.delay_time.schedule import Schedule

        period, age = self.parameters.current_period, self.parameters.current_replacement_age
        if period is None:
            return None
        count = round(age / period) if age else math.inf
        if self._is_sequence:
            return self._library.add(Schedule(period, count))
        # The first choice marks today's plan, which a given replacement age does not bind.
        return Plan(np.array([1, 0]), np.array([period, count], np.float64))

    def row_of(self, plan: Plan) -> Row:
        planner = self.planner
        schedule = planner.schedule_of(plan.choices, plan.periods)
        price = schedule.price(planner.part, planner.costs)
        return {
            "regime": schedule.regime,
            "period": None if schedule.regime == "sequential" else schedule.period,
            "replacement_age": schedule.replacement_age,
            "cost_rate": price.cost_rate,
            "availability": 1 - price.unavailability,
            "failure_frequency": price.failure_frequency,
            "times": listed(schedule.times(planner.part, MOST_LISTED)) if self._is_sequence else None,
        }

    def words_of(self, plan: Plan) -> str:
        return REGIMES[self.planner.kind_of(plan).decode()].lower()

    @classmethod
    def kind_in(cls, row: Row) -> str:
        return REGIMES[row["regime"]].lower()
