"""What the user says about the unit."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimisers.analyses.inputs import GIVEN, TODAY
from optimisers.core.errors import InputError, Problem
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

REPAIRS = {"minor": (3, 4), "major": (1, 3)}
"""The policies that need each repair."""

MAY_BE_POOR = "this is required, because the unit can become poor"
NO_SUCH_REPAIR = "needs a repair whose cost is not given"
ENDLESS_REPAIR = (
    "a minor repair with no chance of success never ends, and as it takes no time, policies 3 and 4 have no cost per "
    "unit time; give it a chance or a duration, or choose another policy"
)

_WEAR = "How the unit wears"
_MINOR, _MAJOR, _REPLACE = "Minor repair, of a poor unit", "Major repair, of a failed unit", "Replacement"
_NUMBERED = {number: f"{number}: {words}" for number, words in POLICIES.items()}

PolicyNumber = Annotated[int, Field(ge=1, le=len(POLICIES)), AS_TYPED]


def policy_words(number: int | None) -> str:
    return _NUMBERED[number] if number else "never inspect"


_MAY_BE_POOR = {"wear_rate": (), "major_cost": ()}
_DOWN = "The unit is down meanwhile."


class _Wear(Inputs):
    wear_rate: NonNegative = field(
        "Good turns poor",
        "How often a good unit starts to show wear, while it still works. 0 if it never does.",
        unit=RATE,
        group=_WEAR,
        event="change",
        mean_time=(
            "Mean time until it turns poor",
            "A poor unit shows wear, but still works. Type never if it fails with no warning.",
        ),
    )
    poor_failure_rate: Positive | None = field(
        "Poor fails",
        "How often a poor unit fails.",
        default=None,
        unit=RATE,
        group=_WEAR,
        event="change",
        mean_time=("Mean time from poor to failed", "The warning that the wear gives: the P–F interval."),
        only_if=_MAY_BE_POOR,
        needed=True,
    )
    shock_rate: NonNegative = field(
        "Good fails outright",
        "Sudden failures, with no poor spell first.",
        unit=RATE,
        group=_WEAR,
        event="failure",
        mean_time=(
            "Mean time between sudden failures",
            "Those with no poor spell first. Type never if there are none.",
        ),
    )
    downtime_cost: NonNegative = downtime_cost_field()
    poor_cost: NonNegative = field(
        "Cost of running poor",
        "Lost output or extra energy.",
        default=0.0,
        unit=MONEY_RATE,
        group=RUNNING,
        advanced=True,
        only_if=_MAY_BE_POOR,
    )


class _Upkeep(Inputs):
    replace_cost: NonNegative = field("Cost", "Of a new unit, fitted.", unit=MONEY, group=_REPLACE)
    replace_time: NonNegative = field("Duration", _DOWN, default=0.0, unit=TIME, group=_REPLACE)
    minor_cost: NonNegative | None = field(
        "Cost",
        "Of one attempt. Leave empty if there is no such repair.",
        default=None,
        unit=MONEY,
        group=_MINOR,
        only_if=_MAY_BE_POOR,
    )
    minor_time: NonNegative = field("Duration", _DOWN, default=0.0, unit=TIME, group=_MINOR, only_if={"minor_cost": ()})
    minor_success: Probability = field(
        "Chance of success",
        "Otherwise the unit stays poor, and the repair is repeated.",
        default=1.0,
        group=_MINOR,
        only_if={"minor_cost": ()},
    )
    major_cost: NonNegative | None = field(
        "Cost", "Of one attempt. Leave empty if there is no such repair.", default=None, unit=MONEY, group=_MAJOR
    )
    major_time: NonNegative = field("Duration", _DOWN, default=0.0, unit=TIME, group=_MAJOR, only_if={"major_cost": ()})
    major_success: Probability = field(
        "Chance of success",
        "Otherwise the unit comes back poor.",
        default=1.0,
        group=_MAJOR,
        only_if={"major_cost": ()},
    )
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
    @model_validator(mode="after")
    def _has_what_matters(self) -> Self:
        given = vars(self)
        problems = [
            Problem(f"{repair}_cost", f"this is required, or leave out all of the {repair} repair")
            for repair in REPAIRS
            if given[f"{repair}_cost"] is None and (given[f"{repair}_time"] > 0 or given[f"{repair}_success"] < 1)
        ]
        if self.poor_failure_rate is None and (self.wear_rate > 0 or self.major_success < 1):
            problems.append(Problem("poor_failure_rate", MAY_BE_POOR))
        if problems:
            raise InputError.of(problems)
        return self

    @property
    def policies(self) -> list[int]:
        """Those that need no repair that was left out."""
        barred = [
            number for repair, users in REPAIRS.items() if vars(self)[f"{repair}_cost"] is None for number in users
        ]
        return [number for number in POLICIES if number not in barred]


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
