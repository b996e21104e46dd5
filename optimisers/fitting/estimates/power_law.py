"""Repeated failures of units that are repaired: their rate, its trend, and the power law.

Under the power law (Crow-AMSAA) the failures are a Poisson process, and (t/scale)^shape are expected by the age t.
That is the cumulative hazard of a Weibull life, so the likelihood is that of `lives`: each failure adds its log hazard,
and each watch subtracts the cumulative hazard between its ends.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, stdtr, stdtrit

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.fitting.estimates.intervals import (
    Interval,
    likelihood_ratio_test,
    normal_quantile,
    poisson_interval,
    rate_bound,
)
from optimisers.fitting.estimates.life_fit import LifeSample, agreeing_with_test, parameter
from optimisers.fitting.estimates.lives import Lives
from optimisers.lifetimes.distribution import LifetimeDistribution

_UNLIKE = 0.01
"""The p-value below which units are taken to differ."""


@dataclass(frozen=True)
class Histories:
    """Failures, and the watches in which they were seen. A unit may have several watches. Units count from 0."""

    unit: Integers
    age: Floats
    count: Floats
    watched_unit: Integers
    start: Floats
    end: Floats

    @property
    def units(self) -> int:
        return int(self.watched_unit.max()) + 1

    @property
    def failures(self) -> float:
        return float(self.count.sum())

    @property
    def exposure(self) -> float:
        return float((self.end - self.start).sum())

    def of_units(self, kept: Flags) -> "Histories":
        numbers, failed, watched = np.cumsum(kept) - 1, kept[self.unit], kept[self.watched_unit]
        failures = numbers[self.unit[failed]], self.age[failed], self.count[failed]
        return Histories(*failures, numbers[self.watched_unit[watched]], self.start[watched], self.end[watched])

    def as_lives(self) -> Lives:
        watches = Lives(self.end, np.full(len(self.end), np.inf), self.start, np.ones(len(self.end)))
        return Lives.joined([Lives(self.age, self.age, self.age, self.count), watches])

    def by_unit(self, of_failures: Floats, of_watches: Floats) -> tuple[Floats, Floats]:
        """Each unit's sum of the one over its failures, and of the other over its watches."""
        failures = np.bincount(self.unit, self.count * of_failures, self.units).astype(np.float64)
        return failures, np.bincount(self.watched_unit, of_watches, self.units).astype(np.float64)


def _rate_interval(histories: Histories, confidence: float, units_differ: bool) -> Interval:
    """Exact for a Poisson count. Where units differ, it is widened to the spread between them."""
    if not histories.failures:
        return 0.0, rate_bound(histories.exposure, confidence)
    low, high = poisson_interval(histories.failures, histories.exposure, confidence)
    if units_differ:
        rate, units = histories.failures / histories.exposure, histories.units
        seen, expected = histories.by_unit(np.ones(len(histories.age)), rate * (histories.end - histories.start))
        log_error = math.sqrt(((seen - expected) ** 2).sum() * units / (units - 1)) / histories.failures
        factor = math.exp(stdtrit(units - 1, (1 + confidence) / 2) * log_error)
        low, high = min(low, rate / factor), max(high, rate * factor)
    return low, high


def laplace_test(histories: Histories) -> tuple[float, float]:
    """The statistic, above 0 if failures come late in the time watched, and its two-sided p-value."""
    span = histories.end.max()
    start, end = histories.start / span, histories.end / span
    shares, middles = (end - start) / (end - start).sum(), (start + end) / 2
    mean = shares @ middles
    variance = shares @ ((middles - mean) ** 2 + (end - start) ** 2 / 12)
    statistic = float(histories.count @ (histories.age / span - mean) / math.sqrt(histories.failures * variance))
    return statistic, math.erfc(abs(statistic) / math.sqrt(2))


@dataclass(frozen=True)
class Spread:
    """How much the units' numbers of failures vary, against what the power law allows."""

    ratio: float
    p_value: float
    freedom: float = 0.0

    @classmethod
    def within(cls, groups: Sequence["Spread"]) -> "Spread":
        """Of the units round their own group's law."""
        if not (freedom := sum(group.freedom for group in groups)):
            return cls(1.0, 1.0)
        total = sum(group.freedom * group.ratio for group in groups)
        return cls(total / freedom, float(chdtrc(freedom, total)), freedom)

    @property
    def units_differ(self) -> bool:
        return self.p_value < _UNLIKE


@dataclass(frozen=True)
class PowerLaw:
    law: LifetimeDistribution | None
    """None where the likelihood has no maximum."""
    intervals: dict[str, Interval]
    """Of shape, scale and the mean rate."""
    log_covariance: Floats
    log_likelihood: float | None
    trend_p_value: float
    """Of the test of a shape of 1. It agrees with the shape's interval."""
    spread: Spread


def fit_power_law(histories: Histories, confidence: float, units_are_known: bool = True) -> PowerLaw:
    fit = LifeSample(histories.as_lives(), confidence).fit("weibull")
    spread = _spread_between_units(histories, fit.life) if fit and units_are_known else Spread(1.0, 1.0)
    rate = {"rate": _rate_interval(histories, confidence, spread.units_differ)}
    if fit is None:
        return PowerLaw(None, dict.fromkeys(["shape", "scale"], (0.0, math.inf)) | rate, np.zeros(0), None, 1.0, spread)
    if spread.units_differ:
        covariance, freedom = _robust_log_covariance(histories, fit.life, fit.log_covariance), histories.units - 1
        errors = np.sqrt(covariance.diagonal())
        factors = np.exp(np.minimum(stdtrit(freedom, (1 + confidence) / 2) * errors, 200))
        intervals = {
            name: (value / factor, value * factor)
            for (name, value), factor in zip(fit.life.parameters().items(), factors, strict=True)
        }
        p_value = 2 * float(stdtr(freedom, -abs(math.log(fit.life.shape)) / errors[0]))
        return PowerLaw(fit.life, intervals | rate, covariance, fit.log_likelihood, p_value, spread)
    constant = histories.failures * (math.log(histories.failures / histories.exposure) - 1)
    p_value = likelihood_ratio_test(fit.log_likelihood - constant, 1)[1]
    fit = agreeing_with_test(fit, p_value < 1 - confidence)
    intervals = {name: fit.interval(parameter(name)) for name in ("shape", "scale")}
    return PowerLaw(fit.life, intervals | rate, fit.log_covariance, fit.log_likelihood, p_value, spread)


def _spread_between_units(histories: Histories, law: LifetimeDistribution) -> Spread:
    """The score test for extra variance in Poisson counts. Unlike Pearson's, it bears units with short watches."""
    exposed = law.cumulative_hazard(histories.end) - law.cumulative_hazard(histories.start)
    seen, expected = histories.by_unit(np.ones(len(histories.age)), exposed)
    if histories.units < 2 or (freedom := expected.sum() ** 2 / (expected @ expected) - 1) < 0.1:
        return Spread(1.0, 1.0)
    allowed = seen.sum() - expected @ expected / expected.sum()
    ratio = float(((seen - expected) ** 2).sum() / allowed)
    return Spread(ratio, float(chdtrc(freedom, freedom * ratio)), float(freedom))


def _robust_log_covariance(histories: Histories, law: LifetimeDistribution, log_covariance: Floats) -> Floats:
    """Of ln shape and ln scale, from the spread of the units' scores (the sandwich estimate)."""
    step, scores = 1e-5, []
    for direction in step * np.eye(2):
        sides = []
        for shape, scale in np.exp([direction, -direction]) * [law.shape, law.scale]:
            moved = LifetimeDistribution(law.name, shape, scale)
            exposed = moved.cumulative_hazard(histories.end) - moved.cumulative_hazard(histories.start)
            sides.append(np.subtract(*histories.by_unit(np.log(moved.hazard(histories.age)), exposed)))
        scores.append((sides[0] - sides[1]) / (2 * step))
    robust = log_covariance @ (histories.units * np.cov(scores)) @ log_covariance
    # With few units the sandwich is noisy, so no direction may come out surer than the Poisson process makes it.
    root = np.linalg.cholesky(log_covariance)
    ratios, axes = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, robust).T))
    return np.asarray(root @ (axes * np.maximum(ratios, 1)) @ axes.T @ root.T)


def mean_cumulative(histories: Histories, confidence: float, points: int = 150) -> tuple[Floats, ...]:
    """Nelson's estimate of the failures per unit by each of some ages, and the ends of a band round it.

    The variance is Lawless and Nadeau's, from the differences between units. It is at least that of a Poisson process.
    """
    ages, which = np.unique(histories.age, return_inverse=True)
    at_risk = np.searchsorted(np.sort(histories.start), ages) - np.searchsorted(np.sort(histories.end), ages)
    at_risk = np.maximum(at_risk, 1)
    rises = np.bincount(which, histories.count) / at_risk
    mean, poisson = rises.cumsum(), np.append(0, (rises / at_risk).cumsum())
    shown = np.unique(np.linspace(0, len(ages) - 1, points if len(which) < 100_000 else 30).astype(int))
    first, last = (np.searchsorted(ages, moments, side="right") for moments in (histories.start, histories.end))
    variances = []
    for at in shown:
        expected = poisson[np.minimum(last, at + 1)] - poisson[np.minimum(first, at + 1)]
        surplus = np.subtract(*histories.by_unit((which <= at) / at_risk[which], expected))
        variances.append(max(surplus @ surplus, poisson[at + 1]))
    factor = np.exp(normal_quantile(confidence) * np.sqrt(variances) / mean[shown])
    return ages[shown], mean[shown], mean[shown] / factor, mean[shown] * factor
