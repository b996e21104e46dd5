"""The declaration of `inspection`."""

from optimisers.analyses.declaring import asks_for_analysis, with_plan_analyses
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.errors import InputError
from optimisers.core.fields import MONEY_RATE, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.question import Question
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import PERIODS, REGIMES
from optimisers.models.inspection.plans.decision import check_plans
from optimisers.models.inspection.three_state.decision import ONLY_CHEAPEST, ThreeStateDecision
from optimisers.models.inspection.three_state.explanation import explain
from optimisers.models.inspection.three_state.inputs import (
    ENDLESS_REPAIR,
    MAY_BE_POOR,
    NO_SUCH_REPAIR,
    POLICIES,
    Options,
    Parameters,
)
from optimisers.models.inspection.three_state.unit import repairs_without_end, unit_of
from optimisers.models.inspection.three_state.warnings import warnings


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    policies = {str(number): f"{number}: {words}" for number, words in POLICIES.items()}
    columns = [
        Column("regime", "Kind of plan", "text", words=REGIMES),
        Column("policy", "Policy", "integer", role="choice", words=policies | {"": "Never inspect"}),
        Column("period", "Inspection period", unit=TIME, role="note", words=PERIODS),
        Column("cost_rate", "Cost", unit=MONEY_RATE, role="headline"),
        Column("availability", "Availability", unit="share"),
    ]
    if job.first.options.all_policies:
        columns += [Column(f"period_{n}", f"Period of policy {n}", unit=TIME) for n in POLICIES]
        columns += [Column(f"cost_rate_{n}", f"Cost of policy {n}", unit=MONEY_RATE) for n in POLICIES]
    return columns


def _check(cell: Cell[Parameters, Options]) -> None:
    given = cell.parameters
    check_plans(given)
    for field, policy in (("options.policy", cell.options.policy), ("parameters.current_policy", given.current_policy)):
        if policy and policy not in given.policies:
            raise InputError(field, NO_SUCH_REPAIR)
    uncertain = given.uncertainty.paths if given.uncertainty else []
    if given.poor_failure_rate is None and {"wear_rate", "major_success"} & set(uncertain):
        raise InputError("parameters.poor_failure_rate", MAY_BE_POOR)
    if cell.options.policy and repairs_without_end(unit_of(cell.parameters), cell.options.policy):
        raise InputError("parameters.minor_success", ENDLESS_REPAIR)
    if cell.options.accounting == "published" and asks_for_analysis(cell, ThreeStateDecision):
        raise InputError("options.accounting", ONLY_CHEAPEST)


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    return Estimate(seconds=1.8e-6 if cell.options.all_policies else 1.1e-6)


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.inspection.three_state.solving import solve

    return solve(batch, run)


_FLEET = Question(
    "fleet",
    "How often should I inspect each asset?",
    "A sheet with one asset on each row",
    "cooling-fan",
    situation="fleet",
)

_PLAIN = Model(
    name="inspection",
    title="Inspection of hidden failures",
    question="How often should I inspect?",
    description="For a unit that is good, poor or failed, and shows which only when someone looks: "
    "the best period between inspections, and whether to repair or replace what they find.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Protection relay",
        "parameters": {
            "wear_rate": 0.22,
            "shock_rate": 0.08,
            "poor_failure_rate": 0.1,
            "downtime_cost": 500,
            "monitoring_cost": 1000,
            "minor_cost": 150,
            "minor_time": 0.5,
            "minor_success": 0.9,
            "major_cost": 500,
            "major_time": 2,
            "major_success": 0.6,
            "replace_cost": 1000,
            "replace_time": 1,
        },
    },
    columns=_columns,
    estimate=_estimate,
    solve=_solve,
    explain=explain,
    check=_check,
    warnings=warnings,
    hint="It turns poor before it fails, and only an inspection shows that",
    everyday_example="cooling-fan",
    questions=[_FLEET],
)
MODEL = with_plan_analyses(_PLAIN, ThreeStateDecision)
