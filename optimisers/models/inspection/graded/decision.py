"""A graded cell as a decision for the shared search and analyses."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from optimisers.analyses.decision import Findings
from optimisers.analyses.plans import Plan, Region
from optimisers.analyses.variation import Input
from optimisers.core.cell import Estimate, Row
from optimisers.core.run import Run
from optimisers.models.inspection.graded.inputs import WAITING, Options, Parameters
from optimisers.models.inspection.plans.decision import InspectionDecision
from optimisers.models.inspection.plans.unit import WAIT, Looking, Unit

_CURVE = np.geomspace(1 / 12, 12, 49)
_NO_SAVING = 1e-9


class GradedDecision(InspectionDecision[Parameters, Options]):
    @cached_property
    def regions(self) -> Sequence[Region]:
        return [_region(self.parameters, self.options)]

    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        return _inputs(self.parameters)

    @property
    def current(self) -> Plan | None:
        parameters = self.parameters
        if (policy := parameters.current_policy) is None:
            return None
        choices = [parameters.choice_of(grade, policy.get(grade, WAITING)) for grade in parameters.grades]
        periods = [math.inf if period is None else period for period in _each(parameters, parameters.current_period)]
        return Plan(np.array(choices), np.array(periods))

    def unit_for(self, parameters: Mapping[str, Any]) -> Unit:
        return unit_of(parameters)

    def row_of(self, plan: Plan) -> Row:
        row, grades = super().row_of(plan), self.parameters.grades
        if row["regime"] == "never" and plan.choices[0] == WAIT:
            return row | {f"period_{grade}": math.inf for grade in grades[:-1]}
        row["policy"] = policy_words(grades, self._actions(plan))
        for grade, name, period in zip(grades, self._actions(plan), plan.periods.tolist(), strict=True):
            row |= {f"action_{grade}": name, f"period_{grade}": period if name == WAITING else None}
        return row

    def words_of(self, plan: Plan) -> str:
        return self.kind_in(self.row_of(plan))

    @classmethod
    def kind_in(cls, row: Row) -> str:
        return row.get("policy") or "never inspect"

    def finish(self, findings: Findings, run: Run) -> None:
        """Adds what the other schedule would cost, and the cost against the period."""
        from optimisers.models.inspection.plans.search import GradedPlanner

        super().finish(findings, run)
        plan, planner, [region], first = findings.nominal, self.planner, self.regions, findings.rows[0]
        comparable = self.parameters.period is None and len(findings.rows) == 1 and first.get("feasible", True)
        other_schedule = replace(region, separate_periods=not region.separate_periods)
        if comparable and (other := self.best_in([other_schedule], run=run.within(1.0, 0.0))):
            periodic, by_grade = (other, plan) if region.separate_periods else (plan, other)
            saving = periodic.cost_rate - by_grade.cost_rate
            first["saving_by_grade"] = saving if saving > _NO_SAVING * periodic.cost_rate else 0.0
            findings.details["periodic_cost_rate"] = periodic.cost_rate
        middle = plan.periods[(plan.choices == WAIT).argmax()]
        periods = _CURVE * (middle if 0 < middle < math.inf else planner.span[0])
        assert isinstance(planner, GradedPlanner)
        findings.details["curve"] = np.array([periods, planner.curve(region, periods)])

    def estimate(self) -> Estimate:
        estimate, other_schedule = super().estimate(), self.plan_seconds + 5e-4
        return Estimate(estimate.seconds + other_schedule, estimate.rows, estimate.attachment_bytes + 1300)

    def _actions(self, plan: Plan) -> list[str]:
        return [WAITING if choice == WAIT else self.parameters.actions[choice - 1].name for choice in plan.choices]


def unit_of(plain: Mapping[str, Any]) -> Unit:
    grades, actions = plain["grades"], plain["actions"]
    rates = np.array(plain["rates"], dtype=np.float64)
    np.fill_diagonal(rates, 0.0)
    outcomes = np.array([[action["outcome"].get(grade, 0.0) for grade in grades] for action in actions])
    return Unit(
        rates,
        np.array(plain["operating_cost"] or [0.0] * len(grades)),
        plain["downtime_cost"],
        Looking(*(plain[name] for name in Looking._fields)),
        np.array([action["cost"] for action in actions]),
        np.array([action["time"] for action in actions]),
        outcomes / outcomes.sum(axis=1, keepdims=True),
    )


def policy_words(grades: Sequence[str], actions: Sequence[str]) -> str:
    """Such as "repair when fair to poor, replace when failed"."""
    phrases = []
    for action, pairs in itertools.groupby(zip(grades, actions, strict=True), key=lambda pair: pair[1]):
        names = [grade for grade, _ in pairs]
        if action != WAITING:
            phrases.append(f"{action} when {' or '.join(names) if len(names) < 3 else f'{names[0]} to {names[-1]}'}")
    return ", ".join(phrases)


def _each(parameters: Parameters, periods: float | Mapping[str, float] | None) -> list[float | None]:
    return [periods.get(grade) if isinstance(periods, Mapping) else periods for grade in parameters.grades]


def _region(parameters: Parameters, options: Options) -> Region:
    grades = parameters.grades
    allowed = np.array([[True, *(grade in action.grades for action in parameters.actions)] for grade in grades])
    allowed[-1, WAIT] = False
    for grade, name in (options.policy or {}).items():
        allowed[grades.index(grade)] = np.arange(allowed.shape[1]) == parameters.choice_of(grade, name)
    by_grade = options.schedule == "by_grade" or isinstance(parameters.period, dict)
    return Region.of(allowed, _each(parameters, parameters.period), by_grade)


def _inputs(parameters: Parameters) -> dict[str, Input]:
    inputs = {name: Input(str(Parameters.model_fields[name].title)) for name in ("downtime_cost", *Looking._fields)}
    for (source, before), (to, after) in itertools.permutations(enumerate(parameters.grades), 2):
        inputs[f"rates.{source}.{to}"] = Input(f"Rate from {before} to {after}")
    for at, grade in enumerate(parameters.grades if parameters.operating_cost else ()):
        inputs[f"operating_cost.{at}"] = Input(f"Cost of running {grade}")
    for at, action in enumerate(parameters.actions):
        inputs[f"actions.{at}.cost"] = Input(f"Cost of {action.name}")
        inputs[f"actions.{at}.time"] = Input(f"Duration of {action.name}")
    return inputs
