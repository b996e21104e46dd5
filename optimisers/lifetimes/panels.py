"""A life for the inner loop of a quadrature: where to cut its panels, and its density and chance of failure."""

import math
from itertools import pairwise

import numpy as np
from scipy.special import gammainc, gammaincc

from optimisers.core.arrays import Floats
from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.numerics.compiled import routine
from optimisers.numerics.special import allow_in_kernels

allow_in_kernels("gammainc", "gammaincc")

WIDEST_RATIO = 3.0
"""Of the two ends of a panel, measured from age 0, where a density may be singular."""

_EARLY = 0.1 * np.exp(-3.0 * np.arange(10, 0, -1))
_USUAL = np.array([0.1, 0.3, 0.8, 1.8, 3.6, 6.5, 10, 14, 19, 25, *range(32, 400, 8)])
"""Cumulative hazards. From one to the next, a density changes by a few powers of e."""
_ROOT_OF_TWO = math.sqrt(2)
_ROOT_OF_TWO_PI = math.sqrt(2 * math.pi)


@np.errstate(all="ignore")
def knots(life: LifetimeDistribution) -> Floats:
    """Ages between which an 8-point Gauss rule integrates the life to about nine digits.

    Before the first, the life is a low power of the age, or is negligible. After the last, even the mean gains nothing.
    """
    mild = life.name == "exponential" or (life.name != "lognormal" and life.shape <= 3)
    hazards = _USUAL if mild else np.concatenate([_EARLY, _USUAL])
    ages = life.age_at(hazards[hazards <= 32])
    if ages[-1] * math.exp(-32) > 1e-12 * ages[-9]:
        ages = life.age_at(hazards)
        matters = (ages * np.exp(-hazards) > 1e-12 * ages[hazards == 0.8]) | (hazards < 32)
        ages = ages[: 1 + np.flatnonzero(matters)[-1] + 1]
    found = [float(ages[0])]
    for earlier, later in pairwise(ages.tolist()):
        pieces = math.ceil(math.log(later / earlier) / math.log(WIDEST_RATIO) - 1e-9)
        found += [earlier * (later / earlier) ** (piece / pieces) for piece in range(1, pieces + 1)]
    return np.array(found)


@routine
def density(family: int, shape: float, scale: float, age: float) -> float:
    """At an age above 0. It is several times as quick as going through the hazard."""
    if family == 0:
        return math.exp(-age / scale) / scale
    logarithm = math.log(age / scale)
    if family == 1:
        return shape / age * math.exp(shape * logarithm - math.exp(shape * logarithm))
    if family == 2:
        return math.exp(-0.5 * (logarithm / shape) ** 2) / (age * shape * _ROOT_OF_TWO_PI)
    if family == 3:
        return math.exp(shape * logarithm - age / scale - math.lgamma(shape)) / age
    odds = math.exp(-abs(shape * logarithm))
    return shape / age * odds / (1 + odds) ** 2


@routine
def failed_and_working(family: int, shape: float, scale: float, age: float) -> tuple[float, float]:
    """The two chances at an age above 0. The smaller is computed, so that both keep their digits."""
    ratio = age / scale
    if family <= 1:
        hazard = ratio if family == 0 else math.exp(shape * math.log(ratio))
        early = hazard < 0.1
        smaller = -math.expm1(-hazard) if early else math.exp(-hazard)
    elif family == 3:
        early = ratio < shape + 1
        smaller = gammainc(shape, ratio) if early else gammaincc(shape, ratio)
    else:
        early, logarithm = ratio < 1, abs(math.log(ratio))
        if family == 2:
            smaller = 0.5 * math.erfc(logarithm / (shape * _ROOT_OF_TWO))
        else:
            smaller = 1 / (1 + math.exp(shape * logarithm))
    return (smaller, 1 - smaller) if early else (1 - smaller, smaller)
