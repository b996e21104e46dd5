"""What the user says about the part and its inspections."""

from typing import Literal

from optimisers.analyses.inputs import (
    GIVEN,
    TODAY,
    FrontOptions,
    SensitivityOptions,
    TargetParameters,
    UncertainParameters,
)
from optimisers.core.cell import Cell
from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import TIME, Inputs, Positive, Probability, field
from optimisers.core.numbers import rounded
from optimisers.lifetimes.inputs import Life
from optimisers.lifetimes.upkeep import INSPECTING, Upkeep

REGIMES = {
    "periodic": "Periodic inspection",
    "periodic_with_replacement": "Periodic inspection, and replacement by age",
    "sequential": "A sequence of inspections",
    "age": "Replacement by age alone",
    "continuous": "Constant watch",
    "never": "Never inspect",
}
MOST_STEPS = 200_000
"""The most periods in a replacement age that is given."""
_AGEING = "How the part ages"


class _Ageing(Inputs):
    life: Life = field(
        "Life", "From new until a defect appears; or until it fails, if it gives no warning.", group=_AGEING
    )
    delay: Life | None = field(
        "It gives warning",
        "The P–F interval: from when a defect can be found until it fails.",
        default=None,
        group=_AGEING,
    )


class _Inspections(Inputs):
    defect_detection: Probability = field(
        "Chance of finding a defect", "At each inspection.", default=1.0, group=INSPECTING, only_if={"delay": ()}
    )
    failure_detection: Probability = field(
        "Chance of finding a failure",
        "At each inspection.",
        default=1.0,
        group=INSPECTING,
        only_if={"failure": ("hidden",)},
    )
    false_alarm: Probability = field(
        "Chance of a false alarm", "That an inspection condemns a good part.", default=0.0, group=INSPECTING
    )
    period: Positive | None = field(
        "Inspection period", "Leave empty to find the best one.", default=None, unit=TIME, group=GIVEN, advanced=True
    )
    replacement_age: Positive | None = field(
        "Replacement age", "A whole number of periods.", default=None, unit=TIME, group=GIVEN, advanced=True
    )
    current_period: Positive | None = field(
        "Today's period", "The result then states the saving.", default=None, unit=TIME, group=TODAY, advanced=True
    )
    current_replacement_age: Positive | None = field(
        "Today's replacement age",
        "A whole number of today's periods. Leave empty if there is none.",
        default=None,
        unit=TIME,
        group=TODAY,
        advanced=True,
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, TargetParameters, _Inspections, Upkeep, _Ageing):
    pass


class _Schedule(Inputs):
    schedule: Literal["periodic", "periodic_with_replacement", "sequential"] = field(
        "Kind of schedule",
        "Each costs no more than the one before it, but is harder to keep.",
        default="periodic",
        choices={
            "periodic": "At a fixed period",
            "periodic_with_replacement": "At a fixed period, and replace it at a set age",
            "sequential": "At any ages",
        },
        group="The plan",
    )


class Options(SensitivityOptions, FrontOptions, _Schedule):
    pass


def check(cell: Cell[Parameters, Options]) -> None:
    given, schedule = cell.parameters, cell.options.schedule
    problems = [*_extreme("life", given.life), *_extreme("delay", given.delay)]
    replaces = given.replacement_age or given.current_replacement_age or schedule != "periodic"
    # A standby that is only ever tested needs neither cost: it fails as often whatever the period is.
    if given.delay or replaces or given.failure == "evident":
        needed = ["preventive_cost", "corrective_cost"]
    else:
        needed = ["preventive_cost"] if given.false_alarm else []
    problems += [Problem(name, "this is required") for name in needed if getattr(given, name) is None]
    if schedule == "sequential":
        imposed = [name for name in ("period", "replacement_age") if getattr(given, name)]
        problems += [Problem(name, "cannot be given for a sequence; choose a periodic schedule") for name in imposed]
    if given.current_replacement_age and not given.current_period:
        problems.append(
            Problem("current_period", "this is required; with no inspections, set it to the replacement age")
        )
    problems += _not_whole("replacement_age", given.replacement_age, given.period)
    problems += _not_whole("current_replacement_age", given.current_replacement_age, given.current_period)
    if problems:
        raise InputError.of(Problem(f"parameters.{name}", message) for name, message in problems)


def _extreme(name: str, life: Life | None) -> list[Problem]:
    if life is None or life.distribution == "exponential":
        return []
    limits = {"weibull": (0.05, 500), "lognormal": (0.002, 5), "gamma": (0.05, 1e5), "loglogistic": (1.1, 500)}
    key, (low, high) = "sigma" if life.sigma else "shape", limits[life.distribution]
    if low <= getattr(life, key) <= high:
        return []
    return [Problem(f"{name}.{key}", f"must be from {low:g} to {high:g} in this model, not {getattr(life, key):g}")]


def _not_whole(name: str, age: float | None, period: float | None) -> list[Problem]:
    if not (age and period):
        return []
    if (count := age / period) > MOST_STEPS:
        return [Problem(name, f"must be at most {MOST_STEPS:,} periods")]
    if abs(count - round(count)) <= 1e-4 * count:
        return []
    nearest = rounded(max(round(count), 1) * period, 6)
    return [Problem(name, f"must be a whole number of periods, such as {nearest}; it is {rounded(count)} periods")]
