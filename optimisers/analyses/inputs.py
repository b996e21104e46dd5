"""The inputs of the analyses, which a model inherits along with its own."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from optimisers.core.errors import InputError
from optimisers.core.fields import (
    AS_TYPED,
    Inputs,
    NonNegative,
    Number,
    Probability,
    Seed,
    field,
)

GIVEN = "Price a plan of your own"
TODAY = "Compare with today's practice"
_TARGET, _SURE = "Cost against availability", "How sure is the answer?"

Path = Annotated[str, Field(min_length=1, max_length=100)]
_MOST_UNCERTAIN = 1000


class Joint(Inputs):
    names: Annotated[list[Path], Field(min_length=1, max_length=_MOST_UNCERTAIN)] = field(
        "Parameters", "Dotted paths, such as wear_rate or rates.0.1."
    )
    log_covariance: list[list[Number]] = field(
        "Covariance", "Of the parameters' logarithms, which are normal about those of the given values."
    )

    @model_validator(mode="after")
    def _is_a_covariance(self) -> Self:
        size = len(self.names)
        if len(set(self.names)) < size:
            raise InputError("names", "names a parameter twice")
        if [len(row) for row in self.log_covariance] != [size] * size:
            raise InputError("log_covariance", f"must have {size} rows of {size} numbers, one for each name")
        matrix = np.array(self.log_covariance)
        noise = 1e-4 * abs(matrix).max()
        if abs(matrix - matrix.T).max() > noise or np.linalg.eigvalsh(matrix)[0] < -noise:
            raise InputError("log_covariance", "must be symmetric and positive semidefinite")
        return self


class Uncertainty(Inputs):
    intervals: Annotated[dict[Path, list[NonNegative]], Field(max_length=_MOST_UNCERTAIN)] = field(
        "Intervals", "For each dotted path, its lowest and highest value; all between are equally likely.", default={}
    )
    joint: Joint | None = field("Joint uncertainty", "As a fit reports it.", default=None)

    @model_validator(mode="after")
    def _is_well_formed(self) -> Self:
        for path, ends in self.intervals.items():
            if len(ends) != 2 or ends[0] > ends[1]:
                raise InputError(f"intervals.{path}", "must be two numbers, the lower one first")
            if self.joint and path in self.joint.names:
                raise InputError(f"intervals.{path}", "is in the joint uncertainty too; give it in one place")
        return self

    @property
    def paths(self) -> list[str]:
        return [*(self.joint.names if self.joint else ()), *self.intervals]


class UncertainParameters(Inputs):
    uncertainty: Uncertainty | None = field(
        "Uncertain inputs",
        "The answer then comes with an interval. A plan is chosen to be the cheapest on average.",
        default=None,
        group=_SURE,
        advanced=True,
        widget="uncertainty",
    )


class TargetParameters(Inputs):
    min_availability: Probability | None = field(
        "Least availability",
        "The share of time that the unit must work, such as 98%. Leave empty for the cheapest plan of all.",
        default=None,
        group=_TARGET,
        advanced=True,
    )


class SensitivityOptions(Inputs):
    sensitivity: Annotated[float, Field(gt=0, lt=1), AS_TYPED] | None = field(
        "Tornado chart: move each input by",
        "Such as 20%. Shows which inputs move the answer most.",
        default=None,
        group=_SURE,
        advanced=True,
    )
    samples: Annotated[int, Field(ge=10, le=10_000), AS_TYPED] | None = field(
        "Draws of the uncertain inputs",
        "Leave empty for as many as take about a second.",
        default=None,
        group=_SURE,
        advanced=True,
    )
    seed: Seed = field(
        "Random seed",
        "The same seed gives the same result.",
        default=0,
        group=_SURE,
        advanced=True,
    )


class FrontOptions(Inputs):
    objective: Literal["cost", "pareto"] = field(
        "What to find",
        "The trade-off has one row for each plan that no other beats on both cost and availability.",
        default="cost",
        choices={"cost": "The cheapest plan", "pareto": "The whole trade-off"},
        sweep=False,
        group=_TARGET,
        advanced=True,
    )
    points: Annotated[int, Field(ge=2, le=1000), AS_TYPED] = field(
        "Plans in the trade-off", "At most this many.", default=500, group=_TARGET, advanced=True
    )
