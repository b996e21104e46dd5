"""A lifetime distribution, for NumPy code."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from optimisers.lifetimes.families import Values, exponential, gamma, loglogistic, lognormal, weibull, where


class Family(NamedTuple):
    formulas: ModuleType
    title: str
    shape_key: str | None
    scale_key: str
    """The names of the parameters in a job or a fit."""


FAMILIES = {
    "exponential": Family(exponential, "Exponential", None, "mean"),
    "weibull": Family(weibull, "Weibull", "shape", "scale"),
    "lognormal": Family(lognormal, "Lognormal", "sigma", "median"),
    "gamma": Family(gamma, "Gamma", "shape", "scale"),
    "loglogistic": Family(loglogistic, "Log-logistic", "shape", "scale"),
}

_quietly = np.errstate(all="ignore")


@dataclass(frozen=True)
class LifetimeDistribution:
    """The parameters and the ages may be arrays, which are broadcast. An age may be 0 or infinite."""

    name: str
    shape: Values
    scale: Values

    @classmethod
    def of(cls, life: Mapping[str, Any]) -> "LifetimeDistribution":
        """From a table with a `distribution` and its parameters. `mean` may stand in place of the scale."""
        family = FAMILIES[life["distribution"]]
        shape = life[family.shape_key] if family.shape_key else 1.0
        if (scale := life.get(family.scale_key)) is None:
            scale = life["mean"] / cls(life["distribution"], shape, 1.0).mean()
        return cls(life["distribution"], shape, scale)

    def parameters(self) -> dict[str, Values]:
        """By their names in a job."""
        family = FAMILIES[self.name]
        return ({family.shape_key: self.shape} if family.shape_key else {}) | {family.scale_key: self.scale}

    def mean(self) -> Values:
        return self._formula("mean")

    def cumulative_hazard(self, age: Values) -> Values:
        return self._formula("cumulative_hazard", age)

    def survival(self, age: Values) -> Values:
        return np.exp(-self.cumulative_hazard(age))

    def failure_probability(self, age: Values) -> Values:
        return -np.expm1(-self.cumulative_hazard(age))

    @_quietly
    def hazard(self, age: Values) -> Values:
        return np.exp(self._formula("log_hazard", age))

    @_quietly
    def log_density(self, age: Values) -> Values:
        return where(np.isinf(age), -np.inf, self._formula("log_hazard", age) - self.cumulative_hazard(age))

    def density(self, age: Values) -> Values:
        return np.exp(self.log_density(age))

    @_quietly
    def partial_mean(self, age: Values) -> Values:
        """∫R from 0 to the age: the mean time that a part works, if it is taken out at that age."""
        return self._formula("partial_expectation", age) + where(np.isinf(age), 0.0, age * self.survival(age))

    @_quietly
    def time_failed(self, age: Values) -> Values:
        """∫(1 − R) from 0 to a finite age. Unlike age − partial_mean, it keeps its digits for a young part."""
        return age * self.failure_probability(age) - self._formula("partial_expectation", age)

    def age_at(self, cumulative_hazard: Values) -> Values:
        return self._formula("age_at", cumulative_hazard)

    @_quietly
    def quantile(self, failure_probability: Values) -> Values:
        return self.age_at(-np.log1p(-np.asarray(failure_probability, np.float64)))

    def sample(self, random: np.random.Generator, size: int | tuple[int, ...]) -> Values:
        return self.age_at(random.standard_exponential(size))

    @_quietly
    def _formula(self, name: str, *arguments: Values) -> Values:
        values = (np.asarray(value, np.float64)[()] for value in (self.shape, self.scale, *arguments))
        return getattr(FAMILIES[self.name].formulas, name)(*values)
