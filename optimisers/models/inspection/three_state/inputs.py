"""What the user says about the unit."""

from typing import Annotated, Literal

from pydantic import Field

from optimisers.analyses.inputs import GIVEN, TODAY
from optimisers.core.fields import (
    AS_TYPED,
    MONEY,
    MONEY_RATE,
    RATE,
    TIME,
    Flag,
    Inputs,
    NonNegative,
    Positive,
    Probability,
    field,
)
from optimisers.models.inspection.plans.inputs import (
    RUNNING,
    AnalysisOptions,
    AnalysisParameters,
    LookingCosts,
    current_period_field,
    downtime_cost_field,
    period_field,
)

POLICIES = {
    1: "nothing when poor, major repair when failed",
    2: "nothing when poor, replace when failed",
    3: "minor repair when poor, major repair when failed",
    4: "minor repair when poor, replace when failed",
    5: "replace when poor or failed",
}

ENDLESS_REPAIR = (
    "a minor repair with no chance of success never ends, and as it takes no time, policies 3 and 4 have no cost per "
    "unit time; give it a chance or a duration, or choose another policy"
)

_WEAR = "How the unit wears"
_MINOR, _MAJOR, _REPLACE = "Minor repair, of a poor unit", "Major repair, of a failed unit", "Replacement"
_NUMBERED = {number: f"{number}: {words}" for number, words in POLICIES.items()}

PolicyNumber = Annotated[int, Field(ge=1, le=len(POLICIES)), AS_TYPED]


class _Wear(Inputs):
    wear_rate: NonNegative = field(
        "Good turns poor", "One over the mean time until it does: 1/90 for 90 days.", unit=RATE, group=_WEAR
    )
    shock_rate: NonNegative = field(
        "Good fails outright", "Sudden failures, with no poor spell first.", unit=RATE, group=_WEAR
    )
    poor_failure_rate: Positive = field(
        "Poor fails", "One over the mean time that a poor unit lasts.", unit=RATE, group=_WEAR
    )
    downtime_cost: NonNegative = downtime_cost_field()
    poor_cost: NonNegative = field(
        "Cost of running poor", "Lost output or extra energy.", default=0.0, unit=MONEY_RATE, group=RUNNING
    )


class _Upkeep(Inputs):
    minor_cost: NonNegative = field("Cost", "Of one attempt.", unit=MONEY, group=_MINOR)
    minor_time: NonNegative = field("Duration", "The unit is down meanwhile.", unit=TIME, group=_MINOR)
    minor_success: Probability = field(
        "Chance of success", "Otherwise the unit stays poor, and the repair is repeated.", group=_MINOR
    )
    major_cost: NonNegative = field("Cost", "Of one attempt.", unit=MONEY, group=_MAJOR)
    major_time: NonNegative = field("Duration", "The unit is down meanwhile.", unit=TIME, group=_MAJOR)
    major_success: Probability = field("Chance of success", "Otherwise the unit comes back poor.", group=_MAJOR)
    replace_cost: NonNegative = field("Cost", "Of a new unit, fitted.", unit=MONEY, group=_REPLACE)
    replace_time: NonNegative = field("Duration", "The unit is down meanwhile.", unit=TIME, group=_REPLACE)
    period: NonNegative | None = period_field()
    current_policy: PolicyNumber | None = field(
        "Today's policy",
        "The result then states the saving.",
        default=None,
        choices=_NUMBERED,
        group=TODAY,
        advanced=True,
    )
    current_period: NonNegative | None = current_period_field()


# The form shows the last base's fields first.
class Parameters(AnalysisParameters, _Upkeep, LookingCosts, _Wear):
    pass


class _Reporting(Inputs):
    policy: PolicyNumber | None = field(
        "Policy",
        "Leave empty to find the best one.",
        default=None,
        choices=_NUMBERED,
        group=GIVEN,
        advanced=True,
    )
    all_policies: Flag = field(
        "Report all five policies",
        "Adds each policy's own best period and cost to the result.",
        default=False,
        sweep=False,
        group="Reporting",
        advanced=True,
    )
    accounting: Literal["exact", "published"] = field(
        "Accounting",
        "The published formula undercounts downtime. Choose it only to reproduce the thesis's maps.",
        default="exact",
        choices={"exact": "Exact", "published": "As published (Keleş, 2014)"},
        group="Reporting",
        advanced=True,
    )


class Options(_Reporting, AnalysisOptions):
    pass
