"""A life as a job gives it. Every process imports this, so SciPy is imported only when a formula is needed."""

import json
import re
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import AS_TYPED, LARGEST, TIME, Inputs, Positive, field

if TYPE_CHECKING:
    from optimisers.lifetimes.distribution import LifetimeDistribution

Shape = Annotated[float, Field(ge=0.01, le=LARGEST), AS_TYPED]
"""Much below the lower bound, the mean life overflows."""
Sigma = Annotated[float, Field(gt=0, le=20), AS_TYPED]

_KEYS = {
    "exponential": (None, "mean"),
    "weibull": ("shape", "scale"),
    "lognormal": ("sigma", "median"),
    "gamma": ("shape", "scale"),
    "loglogistic": ("shape", "scale"),
}
_WITH_SHAPE = {"distribution": ("weibull", "gamma", "loglogistic")}
_WITH_SIGMA = {"distribution": ("lognormal",)}


class Life(Inputs):
    # The schema would drop a field's label "Life" if the class had the same title.
    model_config = ConfigDict(title="Lifetime distribution")

    distribution: Literal["exponential", "weibull", "lognormal", "gamma", "loglogistic"] = field(
        "Distribution",
        "The exponential needs only a mean, but with it age adds no risk. "
        "For wear, take a Weibull with a shape above 1.",
        default="weibull",
        choices={
            "exponential": "Exponential: at random, whatever the age",
            "weibull": "Weibull",
            "lognormal": "Lognormal",
            "gamma": "Gamma",
            "loglogistic": "Log-logistic",
        },
    )
    shape: Shape | None = field(
        "Shape",
        "The higher it is, the more alike the times are. Up to 1, age adds no risk.",
        default=None,
        only_if=_WITH_SHAPE,
        needed=True,
    )
    sigma: Sigma | None = field(
        "Sigma",
        "The standard deviation of the time's natural logarithm.",
        default=None,
        only_if=_WITH_SIGMA,
        needed=True,
    )
    mean: Positive | None = field(
        "Mean", "The average time.", default=None, unit=TIME, needed=True, unless=("scale", "median")
    )
    scale: Positive | None = field(
        "Scale",
        "In place of the mean. 63% of Weibull times are shorter.",
        default=None,
        unit=TIME,
        only_if=_WITH_SHAPE,
        unless=("mean",),
    )
    median: Positive | None = field(
        "Median",
        "In place of the mean. Half of the times are shorter.",
        default=None,
        unit=TIME,
        only_if=_WITH_SIGMA,
        unless=("mean",),
    )

    @model_validator(mode="before")
    @classmethod
    def _is_more_than_a_time(cls, given: object) -> object:
        if isinstance(given, str | int | float):
            mean = given if re.match(r"\.?\d", str(given)) and len(str(given)) < 30 else "6 weeks"
            example = json.dumps({"distribution": "weibull", "shape": 2, "mean": mean}, ensure_ascii=False)
            raise ValueError(f"must be a table of names and values that gives a distribution, such as {example}")
        return given

    @model_validator(mode="after")
    def _has_the_keys_of_its_distribution(self) -> Self:
        shape, scale = _KEYS[self.distribution]
        given = {key for key, value in self if value is not None} - {"distribution"}
        takes = f"'{shape}', and '{scale}' or 'mean'" if shape else "only 'mean'"
        problems = [
            Problem(key, f"does not belong to the {self.distribution} distribution, which takes {takes}")
            for key in sorted(given - {shape, scale, "mean"})
        ]
        if shape and shape not in given:
            problems.append(Problem(shape, f"this is required for the {self.distribution} distribution"))
        if not given & {scale, "mean"}:
            problems.append(
                Problem("mean", f"this is required, unless you give the {scale}" if shape else "this is required")
            )
        elif len(given & {scale, "mean"}) > 1:
            problems.append(Problem("mean", f"give the mean or the {scale}, not both"))
        elif self.mean and not problems and not self.has_mean:
            problems.append(
                Problem("mean", "a log-logistic time with a shape of 1 or less has no mean; give the scale")
            )
        if problems:
            raise InputError.of(problems)
        return self

    @property
    def has_mean(self) -> bool:
        return self.distribution != "loglogistic" or (self.shape or 0.0) > 1

    def as_distribution(self) -> "LifetimeDistribution":
        from optimisers.lifetimes.distribution import LifetimeDistribution

        return LifetimeDistribution.of(vars(self))
