"""A three-state cell as a question for the analyses: a graded unit that keeps to the five policies."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimisers.core.cell import Cell, Row
from optimisers.models.inspection.plans.question import Input, Question
from optimisers.models.inspection.plans.unit import WAIT, Looking, Plan, Region, Unit
from optimisers.models.inspection.three_state.inputs import POLICIES, Options, Parameters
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


def question_of(cell: Cell[Parameters, Options]) -> Question:
    parameters, policy, current = cell.parameters, cell.options.policy, None
    regions = [region_of(number, parameters.period) for number in ([policy] if policy else POLICIES)]
    if parameters.current_policy:
        current = Plan(np.array(_CHOICES[parameters.current_policy]), np.full(3, parameters.current_period))
    inputs = {name: _input(name) for name in ThreeStates._fields}
    return Question(parameters, cell.options, _unit, regions, inputs, current, _row, _words)


def region_of(policy: int, period: float | None) -> Region:
    return Region.of(np.eye(1 + len(_ACTIONS), dtype=np.bool_)[list(_CHOICES[policy])], [period] * 3)


def policy_of(plan: Plan) -> int | None:
    """None for never inspecting."""
    if plan.periods[0] == math.inf:
        return None
    return next(number for number, choices in _CHOICES.items() if choices == tuple(plan.choices))


def _unit(plain: Mapping[str, Any]) -> Unit:
    minor, major = plain["minor_success"], plain["major_success"]
    return Unit(
        np.array([[0, plain["wear_rate"], plain["shock_rate"]], [0, 0, plain["poor_failure_rate"]], [0, 0, 0]]),
        np.array([0, plain["poor_cost"], 0]),
        plain["downtime_cost"],
        Looking(*(plain[name] for name in Looking._fields)),
        np.array([plain[f"{action}_cost"] for action in _ACTIONS]),
        np.array([plain[f"{action}_time"] for action in _ACTIONS]),
        np.array([[minor, 1 - minor, 0], [major, 1 - major, 0], [1, 0, 0]]),
    )


def _input(name: str) -> Input:
    title, action = str(Parameters.model_fields[name].title), _ACTIONS.get(name.partition("_")[0])
    return Input(f"{title} of {action}" if action else title, 1.0 if name.endswith("_success") else math.inf)


def _row(plan: Plan, regime: str) -> Row:
    return {"policy": policy_of(plan), "period": float(plan.periods[0])}


def _words(plan: Plan) -> str:
    number = policy_of(plan)
    return f"{number}: {POLICIES[number]}" if number else "never inspect"


def asks_for_analysis(cell: Cell[Parameters, Options]) -> bool:
    given = [
        getattr(cell.parameters, name) for name in ("min_availability", "uncertainty", "horizon", "current_policy")
    ]
    return cell.options.objective == "pareto" or any(value is not None for value in [*given, cell.options.sensitivity])
