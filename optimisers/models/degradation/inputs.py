"""What the user says about the wear and its measurement."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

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
from optimisers.core.fields import (
    AMOUNT,
    AMOUNT_RATE,
    AMOUNT_SPREAD,
    MONEY_RATE,
    TIME,
    Inputs,
    Name,
    NonNegative,
    Number,
    Positive,
    field,
)
from optimisers.core.numbers import parse_number
from optimisers.lifetimes.upkeep import FAILING, Upkeep, corrective_cost_field, preventive_cost_field

REGIMES = {
    "periodic": "Measure at a fixed period",
    "by_reading": "The reading sets the next wait",
    "continuous": "Constant watch",
    "never": "Never measure",
}
STEADIEST, ROUGHEST = 2.5e5, 1e-3
"""The range of drift · allowed wear / volatility², which is about the life's mean squared over its variance."""
_WEAR = "How it wears"


def _read_moment(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if not isinstance(value, str):
        return repr(float(value)) if isinstance(value, int | float) and not isinstance(value, bool) else value
    try:
        return datetime.date.fromisoformat(value).isoformat() if value.count("-") == 2 else repr(parse_number(value))
    except ValueError:
        raise ValueError("must be a date, such as 2026-03-04, or a number") from None


class Unit(Inputs):
    name: Name = field("Name", "Of this unit.")
    level: Number = field("Last reading", "In the unit of the failure level.", unit=AMOUNT)
    time: Annotated[str, BeforeValidator(_read_moment)] | None = field(
        "Read on", "A date, such as 2026-03-04; or a number, such as the unit's running hours.", default=None
    )


class _Wear(Inputs):
    new_level: Number = field(
        "Reading when new",
        "Such as 12 mm. Keep to one unit for all the readings.",
        default=0.0,
        unit=AMOUNT,
        group=_WEAR,
    )
    failure_level: Number = field(
        "Reading at which it fails", "It may be above or below the reading when new.", unit=AMOUNT, group=_WEAR
    )
    drift: Number = field(
        "Mean change of the reading",
        "Such as 0.4 mm a year; or -0.4 mm a year if the reading falls, as a wall's thickness does.",
        unit=AMOUNT_RATE,
        group=_WEAR,
    )
    volatility: NonNegative = field(
        "Scatter of the wear",
        "The standard deviation of the change over a time, such as 0.1 mm a year. A fit of your readings gives it.",
        unit=AMOUNT_SPREAD,
        group=_WEAR,
    )
    reading_error: NonNegative = field(
        "Error of a reading",
        "Its standard deviation, in the unit of the readings.",
        default=0.0,
        unit=AMOUNT,
        group=_WEAR,
    )


class _Upkeep(Upkeep):
    preventive_cost: NonNegative = preventive_cost_field()
    corrective_cost: NonNegative = corrective_cost_field()
    downtime_cost: NonNegative = field(
        "Cost of being down",
        "Lost output, while the part is failed, inspected or replaced. It is needed if a failure stays hidden. "
        "If you would notice a failure at once, say so under “How a failure shows”.",
        default=0.0,
        unit=MONEY_RATE,
        group=FAILING,
        asked_while={"failure": "hidden", "demand_rate": None, "min_availability": None},
    )


class _Plans(Inputs):
    units: Annotated[list[Unit], Field(max_length=2000)] | None = field(
        "Units in service", "Each gets its next date.", default=None, group="Your units", advanced=True, sweep=False
    )
    period: Positive | None = field(
        "Inspection period", "Leave empty to find the best one.", default=None, unit=TIME, group=GIVEN, advanced=True
    )
    threshold: Number | None = field(
        "Threshold", "Replace at or past this reading.", default=None, unit=AMOUNT, group=GIVEN, advanced=True
    )
    current_period: Positive | None = field(
        "Today's period", "The result then states the saving.", default=None, unit=TIME, group=TODAY, advanced=True
    )
    current_threshold: Number | None = field(
        "Today's threshold",
        "The reading at which you replace it.",
        default=None,
        unit=AMOUNT,
        group=TODAY,
        advanced=True,
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, TargetParameters, _Plans, _Upkeep, _Wear):
    @property
    def direction(self) -> int:
        return 1 if self.failure_level > self.new_level else -1

    def wear_at(self, reading: float) -> float:
        return self.direction * (reading - self.new_level)

    def reading_at(self, wear: float) -> float:
        return self.new_level + self.direction * wear


class _Schedule(Inputs):
    schedule: Literal["periodic", "by_reading"] = field(
        "Kind of schedule",
        "It is cheaper to measure a worn part more often than a new one.",
        default="periodic",
        choices={"periodic": "At a fixed period", "by_reading": "The last reading sets the next wait"},
        group="The plan",
    )


class Options(SensitivityOptions, FrontOptions, _Schedule):
    pass


def check(cell: Cell[Parameters, Options]) -> None:
    given, problems = cell.parameters, []
    allowed, moves = given.wear_at(given.failure_level), "rises" if given.direction > 0 else "falls"
    ends = f"{given.new_level:g} to {given.failure_level:g}"
    if allowed == 0:
        raise InputError("parameters.failure_level", "must differ from the reading when new")
    if given.drift * given.direction <= 0:
        side = "above" if given.direction > 0 else "below"
        sign = ": put a minus before it" * (given.drift > 0)
        problems.append(Problem("drift", f"must be {side} 0, because the reading {moves} from {ends}{sign}"))
    elif given.volatility**2 * ROUGHEST > abs(given.drift) * allowed:
        problems.append(Problem("volatility", "is so large that one jump is many times all the wear; check its unit"))
    for name in ("threshold", "current_threshold"):
        if (level := getattr(given, name)) is not None and not 0 <= given.wear_at(level) <= allowed:
            problems.append(Problem(name, f"must be a reading from {ends}, not {level:g}"))
    if (given.current_period is None) != (given.current_threshold is None):
        missing = "current_threshold" if given.current_period else "current_period"
        problems.append(Problem(missing, "this is required: today's practice is a period and a threshold"))
    if cell.options.schedule == "by_reading":
        imposed = [name for name in ("period", "threshold") if getattr(given, name) is not None]
        problems += [Problem(name, "can be given only for the periodic schedule") for name in imposed]
    if problems:
        raise InputError.of(Problem(f"parameters.{name}", message) for name, message in problems)
