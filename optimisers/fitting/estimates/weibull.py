"""The Weibull likelihood of lifetimes that may be unfinished, or seen only from some age on."""

import math
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats

SHAPES = (0.02, 2000.0)
"""A maximum outside these is taken as none."""


@dataclass(frozen=True)
class Lifetimes:
    time: Floats
    failed: Flags
    entry: Floats
    count: Floats

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def exposure(self) -> float:
        return float((self.count * (self.time - self.entry)).sum())


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float
    log_likelihood: float
    log_covariance: Floats
    """Of log shape and log scale."""


def fit_weibull(lives: Lifetimes) -> Weibull | None:
    """None where the likelihood has no maximum.

    For a shape β the best scale has scale^β = S(β)/d, with S(β) = Σ (time^β − entry^β) and d failures. What is
    left is concave in β, so its one stationary point is the global maximum.
    """
    failures, watched = lives.failures, lives.time > lives.entry
    if not failures or not watched.any():
        return None
    late = watched & (lives.entry > 0)
    log_oldest = math.log(lives.time[watched].max())
    logs = np.log(np.concatenate([lives.time[watched], lives.entry[late]])) - log_oldest
    signs = np.concatenate([lives.count[watched], -lives.count[late]])
    mean_log = float(lives.count[lives.failed] @ np.log(lives.time[lives.failed])) / failures - log_oldest

    low, high = SHAPES
    shape = 1.5
    for _ in range(200):
        terms = signs * np.exp(shape * logs)
        if (total := float(terms.sum())) <= 0:
            return None
        mean = float((terms * logs).sum()) / total
        slope = 1 / shape + mean_log - mean
        curvature = 1 / shape**2 + float((terms * (logs - mean) ** 2).sum()) / total
        low, high = (shape, high) if slope > 0 else (low, shape)
        step = slope / curvature if curvature > 0 else math.inf
        if abs(step) < 1e-11 * shape or high - low < 1e-11 * shape:
            break
        shape = shape + step if low < shape + step < high else math.sqrt(low * high)

    log_scale = math.log(total / failures) / shape
    if not SHAPES[0] * 1.001 < shape < SHAPES[1] / 1.001 or curvature <= 0 or abs(log_scale) > 200:
        return None
    log_likelihood = failures * (math.log(shape * failures / total) + (shape - 1) * mean_log - log_oldest - 1)
    shape_variance = 1 / (failures * curvature * shape**2)
    lever = mean - log_scale  # How the best log scale follows log shape.
    covariance = shape_variance * np.outer([1, lever], [1, lever]) + np.diag([0, 1 / (failures * shape**2)])
    return Weibull(shape, math.exp(log_scale + log_oldest), log_likelihood, covariance)


def survival_curve(lives: Lifetimes) -> tuple[Floats, Floats]:
    """Kaplan and Meier's estimate at each age of failure, counting a unit only from its entry."""
    watched = lives.time > lives.entry
    time, entry, count = (values[watched] for values in (lives.time, lives.entry, lives.count))
    failed = lives.failed[watched]
    ages, which = np.unique(time[failed], return_inverse=True)

    def before(moments: Floats) -> Floats:
        return np.bincount(np.searchsorted(ages, moments, side="right"), count, len(ages) + 1).cumsum()[:-1]

    at_risk = before(entry) - before(time)
    return ages, np.cumprod(1 - np.bincount(which, count[failed]) / at_risk, dtype=np.float64)
