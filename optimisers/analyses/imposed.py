"""A plan that the job dictates is only priced. Its sentence says so, and gives the best plan beside it."""

import math
from dataclasses import replace
from typing import Any

from optimisers.core.cell import Cell, O, P, Row, Shown
from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.figures import Explanation, Fact
from optimisers.core.job import ERROR_COLUMN, Job
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.numbers import percent
from optimisers.core.run import Run

IMPOSING = ("age", "period", "replacement_age", "threshold", "policy")
"""The parameters and options that dictate a plan, or a part of one."""

_ANALYSES = ("uncertainty", "sensitivity", "horizon", "objective")
_LONGEST_SECONDS = 0.25
"""The best plan is found while the answer is being shown."""
_SAME_COST = 1e-4


def imposed_in(cell: Cell[Any, Any]) -> list[str]:
    """The labels of the inputs that dictate the plan."""
    return [
        str(declared.title or name)
        for inputs in (cell.parameters, cell.options)
        for name, declared in type(inputs).model_fields.items()
        if name in IMPOSING and getattr(inputs, name) not in (None, {})
    ]


def is_plain_optimum(shown: Shown[Any, Any]) -> bool:
    """Whether the row is the cheapest of all plans, at the given values."""
    row = shown.row
    constrained = imposed_in(shown.cell) or shown.selected or row.get("feasible") is not None
    return not constrained and row.get("expected_loss") is None


def with_best_beside(model: Model[P, O]) -> Model[P, O]:
    def explain(shown: Shown[P, O]) -> Explanation:
        own = model.explain(shown)
        if own.imposed or not (labels := imposed_in(shown.cell)):
            return own
        names = " and the ".join(map(_lower, labels))
        sentence = f"Not advice, as the {names} {'was' if len(labels) == 1 else 'were'} imposed: {_lower(own.sentence)}"
        if (best := _best(model, shown)) is None:
            return replace(own, sentence=f"{sentence}. Leave the {names} empty to find the best plan", imposed=True)
        sentence += f". The best plan: {_lower(model.explain(best).sentence)}"
        return replace(own, sentence=sentence, facts=[*_excess(shown, best.row), *own.facts], imposed=True)

    return replace(model, explain=explain)


def _best(model: Model[P, O], shown: Shown[P, O]) -> Shown[P, O] | None:
    """The best plan at the given values, within any target. None where finding it would take too long."""

    def freed(inputs: Any) -> Any:
        fields = type(inputs).model_fields
        return inputs.model_copy(update={name: fields[name].default for name in fields if name in IMPOSING + _ANALYSES})

    cell = Cell(freed(shown.cell.parameters), freed(shown.cell.options))
    try:
        if model.estimate(cell).seconds > _LONGEST_SECONDS:
            return None
        job = Job(model, JobInputs.of_one(model, cell).document)
        solved = model.solve(job.batch(0, 1), Run())
    except (InputError, Unsolvable):
        return None
    row: Row = dict.fromkeys(column.name for column in job.columns) | solved.row(0)
    if row[ERROR_COLUMN.name] or math.isnan(row["cost_rate"]):
        return None
    return Shown(cell, [row], 0, solved.attachments.get(0), shown.time_unit, brief=True)


def _excess(shown: Shown[Any, Any], best: Row) -> list[Fact]:
    cost, label = shown.row["cost_rate"], "Dearer than the best by"
    excess = cost - best["cost_rate"]
    if excess > _SAME_COST * cost:
        amount = shown.time_unit.cost_rate(excess)
        return [
            Fact(label, amount, f"The best plan would save {amount}, which is {percent(excess / cost)} of the cost.")
        ]
    if excess >= -_SAME_COST * cost:
        return [Fact(label, "Nothing", "This plan costs the same as the best one, within 0.01%.")]
    return []


def _lower(text: str) -> str:
    return text[:1].lower() + text[1:]
