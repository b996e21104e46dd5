"""A cell as a decision for the analyses."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from optimisers.analyses.decision import Decision
from optimisers.analyses.library import EVERY_PLAN, Library
from optimisers.analyses.periodic_wording import listed
from optimisers.analyses.plans import Plan, Region
from optimisers.analyses.variation import Input
from optimisers.core.cell import Row
from optimisers.models.degradation.inputs import REGIMES, Options, Parameters

if TYPE_CHECKING:
    from optimisers.models.degradation.solving import ByReadingPlanner, PeriodicPlanner
    from optimisers.models.degradation.wear import Rule


class DegradationDecision(Decision[Parameters, Options]):
    planner: "PeriodicPlanner | ByReadingPlanner"

    @property
    def solve_seconds(self) -> float:
        return (0.1 if self._is_by_reading else 0.012) + (0.025 if self.parameters.reading_error else 0.0)

    @property
    def search_seconds(self) -> float:
        return 0.75 * self.solve_seconds

    @property
    def samples(self) -> int:
        """A fit always brings uncertainty, and each draw of a plan by reading is a search of its own."""
        return self.options.samples or (20 if self._is_by_reading else super().samples)

    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        """The levels are known: a threshold means nothing without them."""
        return {path: one for path, one in super().inputs.items() if path not in ("new_level", "failure_level")}

    @cached_property
    def plain(self) -> dict[str, Any]:
        """The analyses move the size of the drift."""
        return self.parameters.model_dump(exclude={"uncertainty", "units"}) | {"drift": self._pace}

    @property
    def _pace(self) -> float:
        return abs(self.parameters.drift)

    @property
    def _is_by_reading(self) -> bool:
        return self.options.schedule == "by_reading"

    @cached_property
    def _library(self) -> "Library[Rule]":
        return Library()

    def planner_for(self, parameters: Mapping[str, Any]) -> "PeriodicPlanner | ByReadingPlanner":
        from optimisers.models.degradation.solving import ByReadingPlanner, PeriodicPlanner

        if self._is_by_reading:
            return ByReadingPlanner(parameters, self._library)
        return PeriodicPlanner(parameters, self._pace)

    @property
    def regions(self) -> Sequence[Region]:
        if self._is_by_reading:
            return [EVERY_PLAN]
        given = self.parameters
        threshold = None if given.threshold is None else given.wear_at(given.threshold) / self._pace
        return [Region.of(np.ones((2, 1), np.bool_), [given.period, threshold], separate_periods=True)]

    @cached_property
    def current(self) -> Plan | None:
        from optimisers.models.degradation.wear import Rule

        period, threshold = self.parameters.current_period, self.parameters.current_threshold
        if period is None or threshold is None:
            return None
        wear = self.parameters.wear_at(threshold)
        if self._is_by_reading:
            return self._library.add(Rule(period, wear))
        return Plan(np.zeros(2, np.int64), np.array([period, wear / self._pace]))

    def row_of(self, plan: Plan) -> Row:
        given, planner = self.parameters, self.planner
        rule = planner.rule_of(plan.choices, plan.periods)
        price, is_used = planner.wear.price(rule, planner.costs), rule.regime != "never"
        bands = rule.bands or ([(rule.threshold, 1.0)] if is_used else [])
        threshold = given.reading_at(rule.threshold) if given.threshold is None else given.threshold
        return {
            "regime": rule.regime,
            "period": rule.period,
            "threshold": threshold if is_used else None,
            "cost_rate": price.cost_rate,
            "availability": 1 - price.unavailability,
            "failure_frequency": price.failure_frequency,
            "readings": listed([given.reading_at(top) for top, _ in bands]) or None,
            "waits": listed([rule.period * multiple for _, multiple in bands]) or None,
        }

    def words_of(self, plan: Plan) -> str:
        return REGIMES[self.planner.kind_of(plan).decode()].lower()

    @classmethod
    def kind_in(cls, row: Row) -> str:
        return REGIMES[row["regime"]].lower()
