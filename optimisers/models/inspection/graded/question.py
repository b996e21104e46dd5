"""A graded cell as a question for the shared search and analyses."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from optimisers.core.cell import Cell, Row
from optimisers.models.inspection.graded.inputs import WAITING, Options, Parameters
from optimisers.models.inspection.plans.question import Input, Question
from optimisers.models.inspection.plans.unit import WAIT, Looking, Plan, Region, Unit


def question_of(cell: Cell[Parameters, Options]) -> Question:
    parameters = cell.parameters
    return Question(
        parameters,
        cell.options,
        unit_of,
        [_region(cell)],
        _inputs(parameters),
        _current(parameters),
        partial(_row, parameters),
        partial(_words, parameters),
    )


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


def _region(cell: Cell[Parameters, Options]) -> Region:
    parameters, grades = cell.parameters, cell.parameters.grades
    allowed = np.array([[True, *(grade in action.grades for action in parameters.actions)] for grade in grades])
    allowed[-1, WAIT] = False
    for grade, name in (cell.options.policy or {}).items():
        allowed[grades.index(grade)] = np.arange(allowed.shape[1]) == parameters.choice_of(grade, name)
    by_grade = cell.options.schedule == "by_grade" or isinstance(parameters.period, dict)
    return Region.of(allowed, _each(parameters, parameters.period), by_grade)


def _current(parameters: Parameters) -> Plan | None:
    if (policy := parameters.current_policy) is None:
        return None
    choices = [parameters.choice_of(grade, policy.get(grade, WAITING)) for grade in parameters.grades]
    periods = [math.inf if period is None else period for period in _each(parameters, parameters.current_period)]
    return Plan(np.array(choices), np.array(periods))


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


def _names(parameters: Parameters, plan: Plan) -> list[str]:
    return [WAITING if choice == WAIT else parameters.actions[choice - 1].name for choice in plan.choices]


def _words(parameters: Parameters, plan: Plan) -> str:
    return policy_words(parameters.grades, _names(parameters, plan))


def _row(parameters: Parameters, plan: Plan, regime: str) -> Row:
    grades = parameters.grades
    if regime == "never" and plan.choices[0] == WAIT:
        return {f"period_{grade}": math.inf for grade in grades[:-1]}
    row: Row = {"policy": _words(parameters, plan)}
    for grade, name, period in zip(grades, _names(parameters, plan), plan.periods.tolist(), strict=True):
        row |= {f"action_{grade}": name, f"period_{grade}": period if name == WAITING else None}
    return row
