"""The gamma process that fits some steps of wear, and the error of the readings.

Where every step rises and no error shows, the steps are independent gamma variables, and their likelihood is exact.
Otherwise the fit maximises the normal likelihood with the same means and covariances (a quasi-likelihood).
Its estimates are consistent. Their covariance is the sandwich, with the gamma distribution's own higher cumulants.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, expit, gammaln, stdtrit, zeta

from optimisers.core.arrays import Floats
from optimisers.fitting.estimates.intervals import Interval, log_interval, normal_quantile
from optimisers.fitting.estimates.quasi_likelihood import (
    LOG_RATIOS,
    NormalLikelihood,
    error_bound_by_score,
    sandwich_covariance,
)
from optimisers.fitting.estimates.wear_steps import Steps

FEWEST_STEPS = 3
_MANY_STEPS = 500
"""From here on a score test, which needs no search, is as good as the likelihood ratio."""

_ERROR_SHOWS = 2.71
"""A gain in log-likelihood that chance gives once in a hundred times, where there is no reading error."""


@dataclass(frozen=True)
class GammaProcess:
    drift: float
    volatility: float
    reading_error: float
    covariance: Floats
    """Of drift, volatility² and reading_error²."""
    log_likelihood: float
    is_exact: bool
    """Whether that is the gamma likelihood, and not the normal one."""
    intervals: tuple[Interval, Interval, Interval] = ((0.0, math.inf),) * 3


def fit_gamma_process(steps: Steps, confidence: float) -> GammaProcess | None:
    """None where the steps are too few, or do not rise on the whole."""
    if len(steps) < FEWEST_STEPS or steps.rise.sum() <= 0:
        return None
    time, level = float(steps.gap.mean()), float(np.abs(steps.rise).mean())
    found = _fit_scaled(replace(steps, gap=steps.gap / time, rise=steps.rise / level), confidence)
    if found is None:
        return None
    drift, volatility, error = level / time, level / math.sqrt(time), level
    factors = np.array([drift, volatility**2, error**2])
    first, second, third = (
        (low * factor, high * factor)
        for (low, high), factor in zip(found.intervals, (drift, volatility, error), strict=True)
    )
    return GammaProcess(
        found.drift * drift,
        found.volatility * volatility,
        found.reading_error * error,
        found.covariance * np.outer(factors, factors),
        found.log_likelihood - len(steps) * math.log(level),
        found.is_exact,
        (first, second, third),
    )


def normal_log_likelihood(steps: Steps) -> float:
    """The maximum of the quasi-likelihood."""
    normal = NormalLikelihood(replace(steps, gap=steps.gap / steps.gap.mean()), is_restricted=False)
    return normal.at(normal.best_log_ratio())[0]


def _fit_scaled(steps: Steps, confidence: float) -> GammaProcess | None:
    drift = float(steps.rise.sum() / steps.gap.sum())
    if np.abs(steps.rise - drift * steps.gap).max() < 1e-6:  # Every path is the same straight line.
        return GammaProcess(drift, 0.0, 0.0, np.zeros((3, 3)), math.inf, True, ((drift, drift), (0, 0), (0, 0)))
    t, is_monotone = float(stdtrit(len(steps) - 1, (1 + confidence) / 2)), steps.rise.min() > 0
    if is_monotone and len(steps) >= _MANY_STEPS and (limits := error_bound_by_score(steps, t, 2 * _ERROR_SHOWS)):
        return _exact(steps, drift, t, *limits)
    normal = NormalLikelihood(steps)
    best = normal.best_log_ratio()
    top, found_drift, variance = normal.at(best)
    if is_monotone and top - normal.at(-math.inf)[0] < _ERROR_SHOWS:
        return _exact(steps, drift, t, *normal.widest_error(best, t**2))
    if found_drift <= 0:
        return None
    # True wear never goes back, so steps back set a least error. Curved paths can hide it from the likelihood.
    least = 2 * float((np.minimum(steps.rise, 0) ** 2).sum() / (steps.noise_before + steps.noise_after).sum())
    if variance * expit(best) < least < normal.at(LOG_RATIOS[1])[2]:
        best = brentq(
            lambda log_ratio: normal.at(log_ratio)[2] * expit(log_ratio) - least, best, LOG_RATIOS[1], xtol=1e-6
        )
        _, found_drift, variance = normal.at(best)
    variances = variance * expit([-best, best])
    covariance, inflation = sandwich_covariance(steps, found_drift, *variances)
    margin = t * math.sqrt(covariance[0, 0])
    drifts = log_interval(found_drift, margin / found_drift / normal_quantile(confidence), confidence)
    if margin > found_drift / 2:  # The errors of reading dominate, and they are symmetric.
        drifts = max(0.0, found_drift - margin), found_drift + margin
    volatilities, errors_of_reading = (normal.interval(best, sign, t**2 * inflation[sign > 0]) for sign in (-1, 1))
    volatility, error = np.sqrt(variances) * [best < LOG_RATIOS[1], best > LOG_RATIOS[0]]
    intervals = drifts, volatilities, errors_of_reading
    log_likelihood = NormalLikelihood(steps, is_restricted=False).at(best)[0]
    return GammaProcess(found_drift, volatility, error, covariance, log_likelihood, False, intervals)


def _exact(steps: Steps, drift: float, t: float, least_volatility: float, most_error: float) -> GammaProcess:
    """A step is gamma with shape a·Δ and scale drift/a. The best drift is the total rise over the total time.

    An error too small to show would still have raised the volatility, so its interval reaches down to that case.
    """
    gaps, counts = np.unique(steps.gap, return_counts=True)
    weights, total = gaps * counts, float(steps.gap.sum())
    logs = np.log(steps.rise / drift)
    mean_log = float(steps.gap @ logs) / total

    def slope(log_rate: float) -> float:
        return float(log_rate + mean_log - weights @ digamma(math.exp(log_rate) * gaps) / total)

    # ln x − ψ(x) lies between 1/2x and 1/x, which brackets the root.
    spread = max(float(weights @ np.log(gaps)) / total - mean_log, 1e-14)
    low, high = np.log(np.array([0.4, 1.1]) * len(steps) / total / spread)
    rate = math.exp(brentq(slope, low, high, xtol=1e-12) if slope(low) > 0 > slope(high) else low + math.log(1.25))
    log_rate_variance = 1 / max(float(rate**2 * (weights * gaps) @ zeta(2, rate * gaps) - rate * total), 1e-3)
    variance_rate, log_drift_variance = drift**2 / rate, 1 / (rate * total)
    slopes = np.array([[drift, 0], [2 * variance_rate, -variance_rate], [0, 0]])
    covariance = slopes * [log_drift_variance, log_rate_variance] @ slopes.T
    log_likelihood = rate * total * (math.log(rate) + mean_log - 1) - counts @ gammaln(rate * gaps) - logs.sum()
    log_likelihood -= len(steps) * math.log(drift)
    volatility = math.sqrt(variance_rate)
    errors = t * np.sqrt(covariance.diagonal()[:2]) / [drift, 2 * variance_rate]
    lows, highs = np.exp([-errors, errors]) * [drift, volatility]
    intervals = (lows[0], highs[0]), (min(lows[1], least_volatility), highs[1]), (0.0, most_error)
    return GammaProcess(drift, volatility, 0.0, covariance, float(log_likelihood), True, intervals)
