"""What a cell of either inspection model tells the analyses."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from optimisers.analyses.decision import Decision, Findings
from optimisers.analyses.plans import Plan, Planner
from optimisers.core.cell import Column, Estimate, Row
from optimisers.core.errors import InputError
from optimisers.core.job_inputs import JobInputs
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import horizon_columns
from optimisers.models.inspection.plans.inputs import AnalysisOptions, AnalysisParameters
from optimisers.models.inspection.plans.unit import Unit

P = TypeVar("P", bound=AnalysisParameters)
O = TypeVar("O", bound=AnalysisOptions)  # noqa: E741

ENDLESS_INSPECTION = "cannot be 0 while each inspection has a cost"
_MOST_SAMPLED_ENTRIES = 600_000
"""Draws times grades squared. Every draw's exponentials are kept, and this holds them to about 200 MB."""


class InspectionDecision(Decision[P, O]):
    asking = ("horizon",)

    @abstractmethod
    def unit_for(self, parameters: Mapping[str, Any]) -> Unit: ...

    @cached_property
    def unit(self) -> Unit:
        return self.unit_for(self.plain)

    @property
    def solve_seconds(self) -> float:
        return len(self.regions) * region_seconds(len(self.regions[0].allowed))

    @property
    def search_seconds(self) -> float:
        return len(self.regions) * (1.7e-4 + 8e-6 * len(self.regions[0].allowed) ** 2)

    @property
    def draw_seconds(self) -> float:
        return self.search_seconds

    def planner_for(self, parameters: Mapping[str, Any]) -> Planner:
        from optimisers.models.inspection.plans.search import GradedPlanner

        return GradedPlanner(self.unit if parameters is self.plain else self.unit_for(parameters))

    def row_of(self, plan: Plan) -> Row:
        return {"regime": self.unit.regime(plan), "cost_rate": plan.cost_rate, "availability": plan.availability}

    def finish(self, findings: Findings, run: Run) -> None:
        if horizon := self.parameters.horizon:
            from optimisers.models.inspection.plans.simulation import check_by_simulation

            columns, findings.details["simulated"] = check_by_simulation(
                self.unit, findings.plans[0], horizon, self.options.runs, self.seed, run
            )
            findings.rows[0] |= columns

    @classmethod
    def last_columns(cls, job: JobInputs[P, O]) -> Sequence[Column]:
        return horizon_columns() if job.uses("horizon") else []

    def estimate(self) -> Estimate:
        estimate, grades = super().estimate(), len(self.regions[0].allowed)
        if self.uncertainty and self.samples * grades**2 > _MOST_SAMPLED_ENTRIES:
            most = _MOST_SAMPLED_ENTRIES // grades**2
            raise InputError("options.samples", f"must be at most {most:,} for {grades} grades")
        if not (horizon := self.parameters.horizon):
            return estimate
        events = self.options.runs * (3 + horizon * float(self.unit.rates.sum(axis=1)[0]) * grades)
        seconds = estimate.seconds + min(5e-8 * events, 100)
        return replace(estimate, seconds=seconds, attachment_bytes=estimate.attachment_bytes + 1500)


def region_seconds(grades: int) -> float:
    """The default number of draws follows from it."""
    return 3e-4 + 4e-5 * grades**2


def check_plans(parameters: Any) -> None:
    """Raises InputError where a given period, or today's practice, makes no sense."""
    for name in ("period", "current_period"):
        given = getattr(parameters, name)
        if parameters.inspection_cost > 0 and 0 in (given.values() if isinstance(given, dict) else [given]):
            raise InputError(f"parameters.{name}", ENDLESS_INSPECTION)
    if (parameters.current_policy is None) != (parameters.current_period is None):
        missing = "current_policy" if parameters.current_policy is None else "current_period"
        raise InputError(f"parameters.{missing}", "is needed too: today's practice is a policy and a period")
