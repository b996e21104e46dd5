"""The inputs that both inspection models have."""

from typing import Annotated, Any

from pydantic import Field

from optimisers.analyses.inputs import (
    GIVEN,
    TODAY,
    FrontOptions,
    SensitivityOptions,
    TargetParameters,
    UncertainParameters,
)
from optimisers.core.fields import AS_TYPED, MONEY, MONEY_RATE, RATE, TIME, Inputs, NonNegative, Positive, field

RUNNING = "What it costs to run"
LOOKING = "What it costs to look"
_CHECK = "Check this plan by simulation"


def downtime_cost_field() -> Any:
    help = "Paid while the unit is failed, noticed or not, and during maintenance."
    return field("Cost of downtime", help, unit=MONEY_RATE, group=RUNNING)


def period_field(widget: str = "") -> Any:
    help = "Leave empty to find the best one. 0 is a constant watch."
    return field("Inspection period", help, default=None, unit=TIME, group=GIVEN, advanced=True, widget=widget)


def current_period_field(widget: str = "") -> Any:
    help = "0 is a constant watch."
    return field("Today's inspection period", help, default=None, unit=TIME, group=TODAY, advanced=True, widget=widget)


class LookingCosts(Inputs):
    inspection_cost: NonNegative = field(
        "Cost of one inspection", "Paid each time someone looks.", default=0.0, unit=MONEY, group=LOOKING
    )
    monitoring_cost: NonNegative = field(
        "Cost of constant watch",
        "Every plan pays some of it, and less as the period grows. Leave empty if you pay only for each inspection.",
        default=0.0,
        unit=MONEY_RATE,
        group=LOOKING,
        advanced=True,
    )
    monitoring_decay: NonNegative = field(
        "How fast that cost falls",
        "As inspections are spaced out. At 0.1 it halves with every 7 time units between them.",
        default=0.1,
        unit=RATE,
        group=LOOKING,
        advanced=True,
        only_if={"monitoring_cost": ()},
    )


class AnalysisParameters(UncertainParameters, TargetParameters):
    horizon: Positive | None = field(
        "Horizon",
        "Simulates the plan for this long from a new unit, and shows how much cost and downtime vary.",
        default=None,
        unit=TIME,
        group=_CHECK,
        advanced=True,
    )


class AnalysisOptions(SensitivityOptions, FrontOptions):
    runs: Annotated[int, Field(ge=10, le=1_000_000), AS_TYPED] = field(
        "Simulated runs", "Each lasts the whole horizon.", default=10_000, group=_CHECK, advanced=True
    )
