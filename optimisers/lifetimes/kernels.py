"""A lifetime distribution, for compiled code. Each routine means what `LifetimeDistribution`'s method does."""

import inspect
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution
from optimisers.lifetimes.families import log_power, log_ratio, where
from optimisers.numerics.compiled import also_in_kernels, inlined, routine
from optimisers.numerics.special import allow_in_kernels


class Life(NamedTuple):
    family: int
    """Its place in `FAMILIES`."""
    shape: float
    scale: float

    @classmethod
    def of(cls, distribution: LifetimeDistribution) -> "Life":
        return cls(list(FAMILIES).index(distribution.name), float(distribution.shape), float(distribution.scale))


allow_in_kernels(
    *("exprel", "gamma", "gammainc", "gammaincc", "gammainccinv", "gammaincinv", "gammaln", "log_ndtr", "ndtri_exp")
)
also_in_kernels(where, lambda condition, chosen, otherwise: chosen if condition else otherwise)
also_in_kernels(log_power)
also_in_kernels(log_ratio)
for _family in FAMILIES.values():
    for _, _function in inspect.getmembers(_family.formulas, inspect.isfunction):
        if _function.__module__ == _family.formulas.__name__:
            also_in_kernels(_function)


def _by_family(formula: str) -> Callable[[Life, float], float]:
    exponential, weibull, lognormal, gamma, loglogistic = (getattr(f.formulas, formula) for f in FAMILIES.values())

    def chosen(life: Life, value: float) -> Any:
        family, shape, scale = life
        if family == 0:
            return exponential(shape, scale, value)
        if family == 1:
            return weibull(shape, scale, value)
        if family == 2:
            return lognormal(shape, scale, value)
        if family == 3:
            return gamma(shape, scale, value)
        return loglogistic(shape, scale, value)

    chosen.__qualname__ = formula
    return routine(chosen)


cumulative_hazard = _by_family("cumulative_hazard")
log_hazard = _by_family("log_hazard")
partial_expectation = _by_family("partial_expectation")
age_at = _by_family("age_at")
"""At a standard exponential draw, this is a random life."""


@inlined
def survival(life: Life, age: float) -> float:
    return math.exp(-cumulative_hazard(life, age))


@inlined
def failure_probability(life: Life, age: float) -> float:
    return -math.expm1(-cumulative_hazard(life, age))


@inlined
def density(life: Life, age: float) -> float:
    return math.exp(log_hazard(life, age) - cumulative_hazard(life, age)) if age < math.inf else 0.0


@inlined
def partial_mean(life: Life, age: float) -> float:
    return partial_expectation(life, age) + (age * survival(life, age) if age < math.inf else 0.0)


@inlined
def time_failed(life: Life, age: float) -> float:
    return age * failure_probability(life, age) - partial_expectation(life, age)
