"""Confidence intervals from a standard error."""

import math
from statistics import NormalDist

Interval = tuple[float, float]


def normal_quantile(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


def log_interval(value: float, log_error: float, confidence: float) -> Interval:
    spread = normal_quantile(confidence) * log_error
    return (value * math.exp(-spread), value * math.exp(spread)) if spread < 100 else (0.0, math.inf)
