"""The rates that make a panel likeliest, and how well it determines each.

Time is counted in mean gaps, so nothing depends on its unit. The search is over θ, with rate = sinh²θ: like a
logarithm for fast rates, while a rate of 0 is an ordinary point and not a boundary.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, minimize

from optimisers.core.arrays import Flags, Floats
from optimisers.fitting.estimates.intervals import Interval, log_interval, normal_quantile
from optimisers.fitting.estimates.panel import AllowedMoves, Likelihood, Pairs

_FASTEST = math.asinh(math.sqrt(1e5))
_MOST_DISTINCT, _POOLING, _BLOCK = 10_000, 2e-3, 50_000
_WIDEST_LOG_ERROR = 0.5
"""Beyond it the likelihood is far from normal, and the interval comes from its profile."""
_SAME_LIKELIHOOD = 0.15
"""A signed root of the deviance below this is no difference."""


@dataclass(frozen=True)
class Rates:
    values: Floats
    determined: Flags
    intervals: list[Interval]
    log_covariance: Floats
    """Meaningful between rates that are determined and above 0."""
    log_likelihood: float


def fit_rates(moves: AllowedMoves, pairs: Pairs, confidence: float, pulse: Callable[[], None] = lambda: None) -> Rates:
    """`pulse` is called often, so that a long fit can be cancelled."""
    mean_gap = float(pairs.gap @ pairs.count / pairs.count.sum())
    pairs = replace(pairs, gap=pairs.gap / mean_gap)
    search = _Search(moves, pairs.pooled(_POOLING) if len(pairs.gap) > _MOST_DISTINCT else pairs, pulse)
    rates = np.sinh(search.best) ** 2
    slopes = 2 / np.tanh(np.maximum(search.best, 1e-12))
    log_covariance = search.covariance * np.outer(slopes, slopes)
    errors = np.sqrt(log_covariance.diagonal())

    z = normal_quantile(confidence)
    profiles = {at: search.profile(at, z) for at in np.flatnonzero(errors > _WIDEST_LOG_ERROR).tolist()}
    if not all(determined for _, determined in profiles.values()):
        # A free rate may trade off against any other, which the curvature at one point does not show.
        profiles |= {at: search.profile(at, z) for at in range(len(rates)) if at not in profiles}
    intervals = [log_interval(rate, error, confidence) for rate, error in zip(rates, errors, strict=True)]
    determined, shrink = np.ones(len(rates), dtype=np.bool_), np.ones(len(rates))
    for at, (interval, is_determined) in profiles.items():
        intervals[at], determined[at] = interval, is_determined
        if is_determined and rates[at] > 0:  # Draws must stay within what the profile allows.
            shrink[at] = math.log(interval[1] / rates[at]) / z / errors[at]

    blocks = (pairs.part(slice(first, first + _BLOCK)) for first in range(0, len(pairs.gap), _BLOCK))
    log_likelihood = sum(Likelihood(moves, block)(rates)[0] for block in blocks)
    if moves.exact_failures:
        log_likelihood -= math.log(mean_gap) * float(pairs.count[pairs.end == moves.size - 1].sum())
    intervals = [(low / mean_gap, high / mean_gap) for low, high in intervals]
    return Rates(rates / mean_gap, determined, intervals, log_covariance * np.outer(shrink, shrink), log_likelihood)


class _Search:
    def __init__(self, moves: AllowedMoves, pairs: Pairs, pulse: Callable[[], None]) -> None:
        self._likelihood, self._pulse = Likelihood(moves, pairs), pulse
        halves = pairs.gap * pairs.count / 2
        exposure = (np.bincount(pairs.start, halves, moves.size) + np.bincount(pairs.end, halves, moves.size)) + 1
        moved = np.zeros((moves.size, moves.size))
        np.add.at(moved, (pairs.start, pairs.end), pairs.count)
        self._errors = 0.5 / np.sqrt(exposure[moves.sources])
        """About each θ's standard error, which puts the search on one scale."""
        crude = (moved[moves.sources, moves.targets] + 0.5) / exposure[moves.sources]
        self.best, self._lowest = self._descend(np.arcsinh(np.sqrt(crude)), tolerance=1e-5)
        curvatures, axes = np.linalg.eigh(self._hessian(self.best))
        self.covariance: Floats = axes / np.maximum(curvatures, 1e-8) @ axes.T
        if curvatures[0] > 1e-2:  # One Newton step gives the remaining digits.
            polished = np.abs(self.best - self.covariance @ self._loss(self.best)[1])
            if (loss := self._loss(polished)[0]) <= self._lowest + 1e-9:
                self.best, self._lowest = polished, loss
        for at in np.flatnonzero(self.best < 1e-2 * self._errors):
            without = np.where(np.arange(len(self.best)) == at, 0.0, self.best)
            if self._loss(without)[0] <= self._lowest + 1e-7:
                self.best = without

    def _loss(self, theta: Floats) -> tuple[float, Floats]:
        value, gradient = self._likelihood(np.sinh(np.minimum(np.abs(theta), 2 * _FASTEST)) ** 2)
        return -value, -gradient * np.sinh(2 * np.clip(theta, -2 * _FASTEST, 2 * _FASTEST))

    def _descend(self, start: Floats, tolerance: float, held: int | None = None) -> tuple[Floats, float]:
        self._pulse()
        free = np.arange(len(start)) != held
        if not free.any():
            return start, self._loss(start)[0]
        theta, scale = start.copy(), self._errors[free]

        def scaled(point: Floats) -> tuple[float, Floats]:
            theta[free] = point * scale
            value, gradient = self._loss(theta)
            return value, gradient[free] * scale

        bounds = [(-_FASTEST / error, _FASTEST / error) for error in scale]
        options = {"gtol": tolerance, "ftol": 1e-15, "maxcor": 30, "maxiter": 1000}
        found = minimize(scaled, start[free] / scale, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        theta[free] = found.x * scale
        return np.abs(theta), float(found.fun)

    def _hessian(self, theta: Floats) -> Floats:
        steps = 1e-3 * self._errors
        rows = [self._loss(theta + step)[1] - self._loss(theta - step)[1] for step in np.diag(steps)]
        matrix = np.array(rows) / (2 * steps[:, None])
        return np.asarray((matrix + matrix.T) / 2)

    def profile(self, at: int, z: float) -> tuple[Interval, bool]:
        """The values of one rate that the likelihood-ratio test accepts, and whether one stands out."""
        best = float(self.best[at])
        roots = {best: 0.0}

        def root_deviance(value: float) -> float:
            if value not in roots:
                start = np.maximum(self.best, 0.3 * self._errors)  # At exactly 0 a θ has no slope to leave by.
                start[at] = value
                roots[value] = math.sqrt(2 * max(0.0, self._descend(start, 1e-3, at)[1] - self._lowest))
            return roots[value]

        def crossing(inside: float, outside: float) -> float:
            return float(brentq(lambda value: root_deviance(value) - z, inside, outside, xtol=1e-9, rtol=1e-3))

        low = 0.0 if root_deviance(0.0) <= z else crossing(best, 0.0)
        inside, step = best, 2 * z * float(self._errors[at])
        while root_deviance(outside := min(_FASTEST, inside + step)) <= z:
            if outside == _FASTEST:
                return (math.sinh(low) ** 2, math.inf), False
            inside, step = outside, 3 * step
        high = crossing(inside, outside)
        far = [(best + end) / 2 for end in (low, high) if abs(end - best) > (high - low) / 3]
        return (math.sinh(low) ** 2, math.sinh(high) ** 2), min(map(root_deviance, far)) > _SAME_LIKELIHOOD
