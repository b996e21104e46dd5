"""What a work plan must know of each model that can be a kind. It knows them only by their public names."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from optimisers.core.cell import Row
from optimisers.core.errors import Problem

Inputs = Mapping[str, Any]
Slopes = Callable[[list[str]], list[float]]
"""How the cost rate rises with each of some costs, the plan being fixed. That is how often each is paid."""

ANALYSES = frozenset(
    {"uncertainty", "sensitivity", "samples", "seed", "objective", "points", "horizon", "runs", "all_policies"}
)
"""A kind is planned at its given values, so these inputs are left out, as are those of today's practice."""
_REPLACES = re.compile(r"replac|renew|exchang|swap|\bnew\b", re.IGNORECASE)


class Frequencies(NamedTuple):
    """In the long run, per unit of the kind's time."""

    inspections: float
    planned: float
    failures: float
    spares: float
    actions: list[tuple[float, float]]
    """How often each repair or replacement is made, and its cost."""


@dataclass(frozen=True)
class Recipe:
    task: str
    interval: str
    """The parameter that imposes the period or the age."""
    rest_of_plan: Callable[[Inputs, Row], dict[str, Any]] = lambda inputs, row: {}
    """The inputs that hold the best row's other choices fixed."""
    frequencies: Callable[[Inputs, Row, Slopes], Frequencies] | None = None
    """None for a part that is replaced by age: its years follow from its life."""
    column: Callable[[Inputs], str] | None = None
    """The column with the best interval, where it is not named like the parameter."""


def _of_three_states(inputs: Inputs, row: Row, slopes: Slopes) -> Frequencies:
    costs = [name for name in ("replace_cost", "minor_cost", "major_cost") if inputs[name] is not None]
    inspections, poor, *made = slopes(["inspection_cost", "poor_cost", *costs])
    failures = inputs["shock_rate"] * (row["availability"] - poor) + (inputs["poor_failure_rate"] or 0) * poor
    planned = max(0.0, made[0] - failures) if row["policy"] == 5 else 0.0
    return Frequencies(
        inspections, planned, failures, made[0], [*zip(made, map(inputs.__getitem__, costs), strict=True)]
    )


def _graded_plan(inputs: Inputs, row: Row) -> dict[str, Any]:
    policy = {grade: row[f"action_{grade}"] for grade in inputs["grades"] if row.get(f"action_{grade}")}
    return {"policy": policy, "operating_cost": inputs["operating_cost"] or [0.0] * len(inputs["grades"])}


def _of_grades(inputs: Inputs, row: Row, slopes: Slopes) -> Frequencies:
    *working, failed = inputs["grades"]
    actions = inputs["actions"]
    inspections, *made = slopes(["inspection_cost", *(f"actions.{at}.cost" for at in range(len(actions)))])
    shares = slopes([f"operating_cost.{at}" for at in range(len(working))])
    failures = sum(share * rates[-1] for share, rates in zip(shares, inputs["rates"], strict=False))
    spares = sum(often for often, action in zip(made, actions, strict=True) if _REPLACES.search(action["name"]))
    planned = max(0.0, spares - failures * bool(_REPLACES.search(row[f"action_{failed}"])))
    priced = [(often, action["cost"]) for often, action in zip(made, actions, strict=True)]
    return Frequencies(inspections, planned, failures, spares, priced)


def _of_renewals(inputs: Inputs, row: Row, slopes: Slopes) -> Frequencies:
    inspections, planned, failures = slopes(["inspection_cost", "preventive_cost", "corrective_cost"])
    actions = [(planned, inputs["preventive_cost"] or 0.0), (failures, inputs["corrective_cost"] or 0.0)]
    return Frequencies(inspections, planned, failures, planned + failures, actions)


RECIPES = {
    "age_replacement": Recipe("replace", "age"),
    "inspection": Recipe("inspect", "period", lambda inputs, row: {"policy": row["policy"]}, _of_three_states),
    "graded_inspection": Recipe(
        "inspect", "period", _graded_plan, _of_grades, lambda inputs: f"period_{inputs['grades'][0]}"
    ),
    "delay_time": Recipe("inspect", "period", frequencies=_of_renewals),
    "degradation": Recipe("inspect", "period", lambda inputs, row: {"threshold": row["threshold"]}, _of_renewals),
}


def is_left_out(path: str) -> bool:
    """Without its `schedule` a kind has the periodic one, which is the only one with dates that are known ahead."""
    name = path.partition(".")[0]
    return name in ANALYSES or name in ("units", "current", "schedule") or name.startswith("current_")


def is_limited(model: str, inputs: Inputs) -> bool:
    """Whether something other than cost has set the period or the age."""
    return model in RECIPES and any(
        inputs.get(key) is not None for key in (RECIPES[model].interval, "min_availability")
    )


def objection(inputs: Inputs) -> Problem | None:
    """Why a job with these parameters and options cannot be a kind."""
    if isinstance(inputs.get("period"), Mapping) or any(path.startswith("period.") for path in inputs):
        return Problem("period", "a work plan does not know the grade that will be found; give one period for all")
    if inputs.get("replacement_age") is not None:
        return Problem("replacement_age", "a work plan has one task for each asset, the inspection; leave this out")
    return None
