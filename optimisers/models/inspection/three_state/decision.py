"""A three-state cell as a decision for the analyses: a graded unit that keeps to the five policies."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from optimisers.analyses.batch_decisions import Decisions
from optimisers.analyses.decision import Findings
from optimisers.analyses.plans import Plan, Region
from optimisers.analyses.variation import Input
from optimisers.core.batch import Batch
from optimisers.core.cell import Column, Estimate, Row
from optimisers.core.job_inputs import JobInputs
from optimisers.core.run import Run
from optimisers.models.inspection.plans.decision import InspectionDecision, region_seconds
from optimisers.models.inspection.plans.unit import WAIT, Looking, Unit
from optimisers.models.inspection.three_state.inputs import POLICIES, REPAIRS, Options, Parameters, policy_words
from optimisers.models.inspection.three_state.unit import Unit as ThreeStates

ONLY_CHEAPEST = "the published accounting gives only the cheapest plan, with no analysis; choose exact"
_ACTIONS = {"minor": "minor repair", "major": "major repair", "replace": "replacement"}
_MINOR, _MAJOR, _REPLACE = 1, 2, 3
_CHOICES = {
    1: (WAIT, WAIT, _MAJOR),
    2: (WAIT, WAIT, _REPLACE),
    3: (WAIT, _MINOR, _MAJOR),
    4: (WAIT, _MINOR, _REPLACE),
    5: (WAIT, _REPLACE, _REPLACE),
}


class ThreeStateDecision(InspectionDecision[Parameters, Options]):
    at_once = frozenset({"current_period", "min_availability", "uncertainty", "sensitivity"})

    @classmethod
    def of_batch(cls, batch: Batch[Parameters, Options]) -> Decisions[Parameters, Options]:
        from optimisers.models.inspection.three_state.solving import ThreeStateDecisions

        return ThreeStateDecisions(batch)

    def estimate_at_once(self, plain: Estimate) -> Estimate:
        is_free, searches = self.target is None, 1 + len(POLICIES) * self.options.all_policies / 2
        seconds, kept = 1.2 * plain.seconds + (0.0 if is_free else 8e-6 * searches), 0
        if self.uncertainty:
            seconds, kept = seconds + 2.5e-4 + self.samples * (3.8e-6 if is_free else 3e-7), 400 * is_free
        if self.sensitivity:
            seconds, kept = seconds + (8e-4 if is_free else 5e-3), kept + 1000
        return Estimate(seconds, 1, kept)

    @property
    def solve_seconds(self) -> float:
        return len(self._policies) * region_seconds(3)

    @cached_property
    def regions(self) -> Sequence[Region]:
        return [self._region_of(number) for number in self._policies]

    @cached_property
    def _policies(self) -> Sequence[int]:
        return [self.options.policy] if self.options.policy else self.parameters.policies

    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        absent = tuple(repair for repair in REPAIRS if self.plain[f"{repair}_cost"] is None)
        given = [name for name in ThreeStates._fields if self.plain[name] is not None]
        return {name: _input(name) for name in given if not name.startswith(absent)}

    @property
    def current(self) -> Plan | None:
        policy = self.parameters.current_policy
        return Plan(np.array(_CHOICES[policy]), np.full(3, self.parameters.current_period)) if policy else None

    def unit_for(self, parameters: Mapping[str, Any]) -> Unit:
        # No region allows a repair that was left out, and a unit with no poor_failure_rate is never poor.
        unused = {"poor_failure_rate": parameters["shock_rate"] or 1.0}
        unused |= {f"{repair}_cost": parameters["replace_cost"] for repair in REPAIRS}
        given = ThreeStates(
            *(unused[name] if parameters[name] is None else parameters[name] for name in ThreeStates._fields)
        )
        minor, major = given.minor_success, given.major_success
        return Unit(
            np.array([[0, given.wear_rate, given.shock_rate], [0, 0, given.poor_failure_rate], [0, 0, 0]]),
            np.array([0, given.poor_cost, 0]),
            given.downtime_cost,
            Looking(given.inspection_cost, given.monitoring_cost, given.monitoring_decay),
            np.array([given.minor_cost, given.major_cost, given.replace_cost]),
            np.array([given.minor_time, given.major_time, given.replace_time]),
            np.array([[minor, 1 - minor, 0], [major, 1 - major, 0], [1, 0, 0]]),
        )

    def row_of(self, plan: Plan) -> Row:
        return super().row_of(plan) | {"policy": _policy_of(plan), "period": float(plan.periods[0])}

    def words_of(self, plan: Plan) -> str:
        return self.kind_in({"policy": _policy_of(plan)})

    @classmethod
    def kind_in(cls, row: Row) -> str:
        return policy_words(row["policy"])

    def finish(self, findings: Findings, run: Run) -> None:
        super().finish(findings, run)
        first = findings.rows[0]
        if findings.winners:
            shares = {_policy_of(plan): share for plan, share in findings.winners}
            first |= {f"chance_best_{number or 'never'}": shares.get(number, 0.0) for number in (*POLICIES, None)}
        for number in self.parameters.policies if self.options.all_policies else ():
            if plan := self.best_in([self._region_of(number)], run=run.within(1.0, 0.0)):
                first |= {f"period_{number}": float(plan.periods[0]), f"cost_rate_{number}": plan.cost_rate}

    @classmethod
    def last_columns(cls, job: JobInputs[Parameters, Options]) -> Sequence[Column]:
        columns = list(super().last_columns(job))
        if job.uses("uncertainty"):
            columns += [Column(f"chance_best_{n}", f"Chance that policy {n} is best", unit="share") for n in POLICIES]
            columns.append(Column("chance_best_never", "Chance that never inspecting is best", unit="share"))
        return columns

    def _region_of(self, policy: int) -> Region:
        allowed = np.eye(1 + len(_ACTIONS), dtype=np.bool_)[list(_CHOICES[policy])]
        return Region.of(allowed, [self.parameters.period] * 3)


def _policy_of(plan: Plan) -> int | None:
    """None for never inspecting."""
    if plan.periods[0] == math.inf:
        return None
    return next(number for number, choices in _CHOICES.items() if choices == tuple(plan.choices))


@cache
def _input(name: str) -> Input:
    title, action = str(Parameters.model_fields[name].title), _ACTIONS.get(name.partition("_")[0])
    return Input(f"{title} of {action}" if action else title, 1.0 if name.endswith("_success") else math.inf)
