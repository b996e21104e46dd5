"""The likeliest distribution of one family for some lives, with intervals for what follows from it.

The search is over ln H(pivot) and ln shape, where H is the cumulative hazard and the pivot is a typical age at failure.
The data settle those two almost independently, even where a few units of a million have failed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from optimisers.core.arrays import Floats
from optimisers.fitting.estimates.intervals import Interval, log_interval
from optimisers.fitting.estimates.lives import LifeLikelihood, Lives
from optimisers.fitting.estimates.maximum import Maximum, Region, Surface, maximise
from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution

Quantity = Callable[[LifetimeDistribution], Floats]

FEW_FAILURES = 50
"""Below it, intervals come from the likelihood ratio. From it on, they are normal in the logarithm."""
_WIDEST_NORMAL_ERROR = 0.2
_WEIBULL_SHAPES = (0.02, 2000.0)
"""A maximum outside these is taken as none."""
_SKETCH = 150
_STEP = 1e-5


@dataclass(frozen=True)
class _Coordinates:
    name: str
    pivot: float

    @np.errstate(all="ignore")
    def life(self, points: Floats) -> LifetimeDistribution:
        shape = np.exp(points[..., 1]) if points.shape[-1] == 2 else np.ones(points.shape[:-1])
        scale = self.pivot / LifetimeDistribution(self.name, shape, 1.0).age_at(np.exp(points[..., 0]))
        return LifetimeDistribution(self.name, shape, scale)

    def surface(self, likelihood: LifeLikelihood) -> Surface:
        def log_likelihood(points: Floats) -> Floats:
            life = self.life(points)
            return likelihood(self.name, life.shape, life.scale)

        return log_likelihood


@dataclass(frozen=True)
class LifeFit:
    coordinates: _Coordinates
    likelihood: LifeLikelihood
    """Pooled, if the sample is large."""
    best: Maximum
    log_likelihood: float
    confidence: float
    by_likelihood_ratio: bool

    @cached_property
    def life(self) -> LifetimeDistribution:
        life = self.coordinates.life(self.best.point)
        return LifetimeDistribution(life.name, float(life.shape), float(life.scale))

    @property
    def size(self) -> int:
        """How many parameters it has."""
        return len(self.best.point)

    @property
    def aic(self) -> float:
        return 2 * self.size - 2 * self.log_likelihood

    @cached_property
    def log_covariance(self) -> Floats:
        """Of the logarithms of `life.parameters()`."""
        slopes = np.array([self._log_slopes(parameter(name)) for name in self.life.parameters()])
        return np.asarray(slopes @ self.best.covariance @ slopes.T)

    def interval(self, quantity: Quantity) -> Interval:
        value = float(quantity(self.life))
        if self.by_likelihood_ratio or not np.isfinite(slopes := self._log_slopes(quantity)).all():
            return self._region.interval(lambda points: quantity(self.coordinates.life(points)))
        return log_interval(value, math.sqrt(slopes @ self.best.covariance @ slopes), self.confidence)

    @cached_property
    def _region(self) -> Region:
        surface = self.coordinates.surface(self.likelihood)
        return Region.around(surface, replace(self.best, value=surface(self.best.point[None])[0]), self.confidence)

    @np.errstate(all="ignore")
    def _log_slopes(self, quantity: Quantity) -> Floats:
        steps = _STEP * np.eye(self.size)
        logs = np.log(quantity(self.coordinates.life(self.best.point + np.concatenate([steps, -steps]))))
        return np.asarray((logs[: self.size] - logs[self.size :]) / (2 * _STEP))


def parameter(name: str) -> Quantity:
    return lambda life: life.parameters()[name]


def agreeing_with_test(weibull: LifeFit, rejected: bool) -> LifeFit:
    """With the intervals of the likelihood ratio, if the normal ones would contradict its test of a shape of 1."""
    low, high = weibull.interval(parameter("shape"))
    return replace(weibull, by_likelihood_ratio=True) if (low <= 1 <= high) == rejected else weibull


class LifeSample:
    """Lives made ready for fitting, once for all the families."""

    def __init__(self, lives: Lives, confidence: float = 0.95) -> None:
        self.lives, self.confidence = lives, confidence
        self._exact = LifeLikelihood.of(lives)
        self._pooled = self._exact.pooled()
        self._rough = self._exact if not lives.bracketed.any() else LifeLikelihood.of(lives.at_midpoints())

    def fit(self, name: str, *, every_digit: bool = True) -> LifeFit | None:
        """None where the likelihood has no maximum.

        A large sample is searched with its ages pooled. `every_digit` then adds a Newton step on the ages as given.
        """
        if not len(self._rough.exact.weights) or not len(self._rough.survived.weights):
            return None
        coordinates = _Coordinates(name, self._pivot)
        shape = self._weibull_shape if FAMILIES[name].shape_key else 1.0
        if shape is None and self._rough is self._exact:
            return None
        start = self._start(name, shape or 1.0)
        is_exact_start = name in ("weibull", "exponential") and self._rough is self._exact
        if len(self.lives.count) > 4 * _SKETCH and not is_exact_start:  # A rough likelihood leads most of the way.
            start = near.point if (near := maximise(coordinates.surface(self._sketch), start)) else start
        if (best := maximise(coordinates.surface(self._pooled), start)) is None:
            return None
        log_likelihood = best.value
        if self._exact.is_large:
            exact = coordinates.surface(self._exact)
            if every_digit:
                steps = _STEP * np.eye(len(best.point))
                gradient = (exact(best.point + steps) - exact(best.point - steps)) / (2 * _STEP)
                best = replace(best, point=best.point + best.covariance @ gradient)
            log_likelihood = float(exact(best.point[None])[0])
        is_vague = self.lives.failures < FEW_FAILURES or best.covariance.max() > _WIDEST_NORMAL_ERROR**2
        fit = LifeFit(coordinates, self._pooled, best, log_likelihood, self.confidence, bool(is_vague))
        return fit if 1e-100 < fit.life.scale / self._pivot < 1e100 and math.isfinite(log_likelihood) else None

    @cached_property
    def _sketch(self) -> LifeLikelihood:
        return self._pooled.pooled(_SKETCH)

    @cached_property
    def _pivot(self) -> float:
        """The failures' geometric mean age."""
        failures = self._rough.exact
        return math.exp(np.average(np.log(failures.ages[0]), weights=failures.weights))

    @cached_property
    def _survival_terms(self) -> tuple[Floats, Floats]:
        terms = self._rough.survived.pooled()
        return terms.ages[0], terms.weights

    @cached_property
    def _weibull_shape(self) -> float | None:
        """For a given Weibull shape the best scale has a closed form. What is left is concave, and has one maximum."""
        ages, weights = self._survival_terms
        logs = np.log(ages / self._pivot)
        below_top = logs - logs.max()

        def slope(log_shape: float) -> float:
            shape = math.exp(log_shape)
            terms = weights * np.exp(shape * below_top)
            return float(1 / shape - terms @ logs / max(terms.sum(), 1e-300))

        low, high = np.log(_WEIBULL_SHAPES)
        return math.exp(brentq(slope, low, high, xtol=1e-12)) if slope(low) > 0 > slope(high) else None

    def _start(self, name: str, shape: float) -> Floats:
        """The point that is most like the best Weibull distribution of this shape."""
        ages, weights = self._survival_terms
        weibull = LifetimeDistribution("weibull", shape, ages.max())
        expected = max(float(weights @ weibull.cumulative_hazard(ages)), 1e-300)
        hazard = np.clip(weibull.cumulative_hazard(self._pivot) * self.lives.failures / expected, 1e-30, 30)
        if name == "exponential":
            return np.log([hazard])
        # Match the slope of ln H against ln age at the pivot, which for a Weibull life is its shape.
        shapes = np.geomspace(1e-4, 1e7, 100) if name != "weibull" else np.array([shape])
        standard = LifetimeDistribution(name, shapes, 1.0)
        with np.errstate(all="ignore"):
            age = standard.age_at(hazard)
            misfit = np.nan_to_num(np.abs(np.log(age * standard.hazard(age) / hazard / shape)), nan=np.inf)
        return np.log([hazard, shapes[misfit.argmin()]])
