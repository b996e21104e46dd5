"""What the user says about the part."""

from typing import Annotated

from pydantic import Field

from optimisers.analyses.inputs import GIVEN, TODAY, SensitivityOptions, UncertainParameters
from optimisers.core.fields import AS_TYPED, LARGEST, MONEY, TIME, Inputs, NonNegative, Positive, field

REGIMES = {"finite": "Replace at a set age", "never": "Run to failure"}
_LIFE, _COSTS = "How long the part lasts", "What a replacement costs"

Shape = Annotated[float, Field(ge=0.01, le=LARGEST), AS_TYPED]
"""Much below the lower bound, the mean life overflows."""


class _Part(Inputs):
    shape: Shape = field(
        "Weibull shape", "Above 1 the part wears out; at 1 it fails at random; below 1 it fails young.", group=_LIFE
    )
    scale: Positive = field("Weibull scale", "The age by which 63% of parts have failed.", unit=TIME, group=_LIFE)
    preventive_cost: NonNegative = field(
        "Cost of a planned replacement", "Replacing a part that still works.", unit=MONEY, group=_COSTS
    )
    corrective_cost: NonNegative = field(
        "Cost of a failure", "All of it: the new part, the damage and the lost output.", unit=MONEY, group=_COSTS
    )
    age: Positive | None = field(
        "Replacement age",
        "Leave empty to find the best one.",
        default=None,
        unit=TIME,
        group=GIVEN,
        advanced=True,
    )
    current_age: Positive | None = field(
        "Today's replacement age",
        "The result then states the saving.",
        default=None,
        unit=TIME,
        group=TODAY,
        advanced=True,
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, _Part):
    pass


class Options(SensitivityOptions):
    pass
