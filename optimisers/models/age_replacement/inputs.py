"""What the user says about the part."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import model_validator

from optimisers.analyses.inputs import GIVEN, TODAY, SensitivityOptions, UncertainParameters
from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import MONEY, RATE, TIME, Inputs, NonNegative, Positive, field
from optimisers.lifetimes.inputs import Life, Shape

if TYPE_CHECKING:
    from optimisers.lifetimes.distribution import LifetimeDistribution

REGIMES = {"finite": "Replace at a set age", "never": "Run to failure"}
_LIFE, _COSTS = "How long the part lasts", "What a replacement costs"


class _Part(Inputs):
    shape: Shape | None = field(
        "Weibull shape",
        "Above 1 the part wears out; at 1 it fails at random; below 1 it fails young.",
        default=None,
        group=_LIFE,
        unless=("life",),
        needed=True,
    )
    scale: Positive | None = field(
        "Weibull scale",
        "The age by which 63% of parts have failed. It is not the MTBF: for that, tick the box below.",
        default=None,
        unit=TIME,
        group=_LIFE,
        unless=("life",),
        needed=True,
    )
    life: Life | None = field(
        "Life distribution",
        "Tick this if you know the mean life (MTBF), or if the life is not Weibull. A part that wears out also needs "
        "a shape above 1: with the exponential, replacing it early never pays.",
        default=None,
        group=_LIFE,
    )
    preventive_cost: NonNegative = field(
        "Cost of a planned replacement", "Replacing a part that still works.", unit=MONEY, group=_COSTS
    )
    corrective_cost: NonNegative = field(
        "Cost of a failure", "All of it: the new part, the damage and the lost output.", unit=MONEY, group=_COSTS
    )
    on_failure: Literal["replace", "repair"] = field(
        "After a failure",
        "A repair leaves the part as old as it was. The cost of a failure is then that of one repair.",
        default="replace",
        choices={"replace": "The part is replaced", "repair": "The part is repaired, and stays as old as it was"},
        group=_COSTS,
    )
    discount_rate: NonNegative = field(
        "Discount rate",
        "Such as 7% per year, compounded continuously. Costs that come later then count for less.",
        default=0.0,
        unit=RATE,
        group="Discounting",
        advanced=True,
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

    @model_validator(mode="after")
    def _has_one_life(self) -> Self:
        given = {"shape": self.shape is not None, "scale": self.scale is not None}
        if self.life is None and not all(given.values()):
            raise InputError.of(Problem(name, "this is required") for name in given if not given[name])
        if self.life is not None and any(given.values()):
            raise InputError.of(Problem(name, "give either this or 'life', not both") for name in given if given[name])
        return self

    def lifetime(self) -> "LifetimeDistribution":
        return (self.life or Life(shape=self.shape, scale=self.scale)).as_distribution()


# The form shows the last base's fields first.
class Parameters(UncertainParameters, _Part):
    pass


class Options(SensitivityOptions):
    pass
