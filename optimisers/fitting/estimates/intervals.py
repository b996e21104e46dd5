"""Confidence intervals and tests that several fits share."""

import math
from statistics import NormalDist

from scipy.special import chdtrc, gammaincinv

Interval = tuple[float, float]


def normal_quantile(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


def log_interval(value: float, log_error: float, confidence: float) -> Interval:
    spread = normal_quantile(confidence) * log_error
    return (value * math.exp(-spread), value * math.exp(spread)) if spread < 100 else (0.0, math.inf)


def poisson_interval(count: float, time: float, confidence: float) -> Interval:
    """Garwood's exact interval for the rate of `count` events in `time`."""
    tail = (1 - confidence) / 2
    low = float(gammaincinv(count, tail)) if count else 0.0
    return low / time, float(gammaincinv(count + 1, 1 - tail)) / time


def rate_bound(time: float, confidence: float) -> float:
    """The one-sided upper bound on a constant rate, after `time` without an event."""
    return -math.log1p(-confidence) / time


def likelihood_ratio_test(gain: float, degrees_of_freedom: int) -> tuple[float, float]:
    """The statistic and its p-value, where that many more parameters raise the log-likelihood by `gain`."""
    statistic = max(0.0, 2 * gain)
    return statistic, float(chdtrc(degrees_of_freedom, statistic))
