"""The normal likelihood of steps of wear that are read with errors, and the covariance of its estimates."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit, lambertw, logit

from optimisers.core.arrays import Floats
from optimisers.fitting.estimates.intervals import Interval
from optimisers.fitting.estimates.wear_steps import StepCovariance, Steps

LOG_RATIOS = (-14.0, 20.0)
"""The range of ln(error variance / a mean step's variance) that is searched."""


class NormalLikelihood:
    """The restricted likelihood (REML), which allows for the drift being estimated.

    For a given ratio of the two variances, the best drift and their best sum have closed forms. `log_ratio` is
    ln(error variance / wear variance of a mean step).
    """

    def __init__(self, steps: Steps, is_restricted: bool = True) -> None:
        self._steps, self._is_restricted = steps, is_restricted
        self._known: dict[float, tuple[float, float, float]] = {}

    def at(self, log_ratio: float) -> tuple[float, float, float]:
        """The log-likelihood, the drift and the sum of the variances."""
        if log_ratio not in self._known:
            steps, size = self._steps, len(self._steps) - self._is_restricted
            covariance = StepCovariance(steps, float(expit(-log_ratio)), float(expit(log_ratio)))
            weights = covariance.solve(steps.gap)
            drift = float(weights @ steps.rise / (weights @ steps.gap))
            residuals = steps.rise - drift * steps.gap
            variance = float(residuals @ covariance.solve(residuals)) / size
            value = -(size * (math.log(2 * math.pi * variance) + 1) + covariance.log_determinant()) / 2
            value -= self._is_restricted * math.log(weights @ steps.gap) / 2
            self._known[log_ratio] = value, drift, variance
        return self._known[log_ratio]

    def best_log_ratio(self) -> float:
        grid = np.array([LOG_RATIOS[0], -5, -2, 1, 4, 8, LOG_RATIOS[1]])
        at = int(np.argmax([self.at(log_ratio)[0] for log_ratio in grid]))
        if at in (0, len(grid) - 1) and self.at(grid[at] - np.sign(grid[at]))[0] <= self.at(grid[at])[0]:
            return float(grid[at])
        bounds = grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)]
        return float(
            minimize_scalar(lambda log_ratio: -self.at(log_ratio)[0], bounds=bounds, options={"xatol": 1e-5}).x
        )

    def _edge(self, best: float, end: float, deviance: float) -> float:
        """The log ratio, between the best and one end of the range, at which the deviance reaches this value."""

        def excess(log_ratio: float) -> float:
            return math.sqrt(2 * max(0.0, self.at(best)[0] - self.at(log_ratio)[0])) - math.sqrt(deviance)

        return float(brentq(excess, best, end, xtol=0.2 / math.sqrt(len(self._steps)))) if excess(end) > 0 else end

    def widest_error(self, best: float, deviance: float) -> tuple[float, float]:
        """The volatility and the reading error, at the largest share of error that the deviance allows."""
        edge = self._edge(best, LOG_RATIOS[1], deviance)
        volatility, error = np.sqrt(self.at(edge)[2] * expit([-edge, edge]))
        return volatility * (edge < LOG_RATIOS[1]), error

    def interval(self, best: float, sign: int, deviance: float) -> Interval:
        """The profile interval of the volatility (sign −1) or of the reading error (sign 1)."""
        first, last = (self._edge(best, end, deviance) for end in LOG_RATIOS)
        shares = expit(first) + (expit(last) - expit(first)) * (1 - np.cos(np.linspace(0, math.pi, 9))) / 2
        ratios = np.append(np.clip(logit(shares), *LOG_RATIOS), best)
        values, _, variances = np.array([self.at(ratio) for ratio in ratios]).T
        # The sum of the variances may move by a factor 1/x, where x − 1 − ln x uses up the rest of the deviance.
        room = np.maximum(deviance - 2 * (values[-1] - values), 1e-9) / (len(self._steps) - 1)
        low, high = (variances * expit(sign * ratios) / -lambertw(-np.exp(-1 - room - 1e-15), k).real for k in (-1, 0))
        reaches_zero = (first, last)[sign < 0] in LOG_RATIOS
        return 0.0 if reaches_zero else math.sqrt(low.min()), math.sqrt(high.max())


def error_bound_by_score(steps: Steps, t: float, surprising: float) -> tuple[float, float] | None:
    """As `widest_error`, by one scoring step from no error. None if the score statistic shows an error."""
    rates = steps.rise / steps.gap - steps.rise.sum() / steps.gap.sum()
    variance, own = float(rates**2 @ steps.gap) / len(steps), (steps.noise_before + steps.noise_after) / steps.gap
    shared = steps.shared_noise
    score = (float((rates**2 * steps.gap) @ own) - 2 * float(shared @ (rates[1:] * rates[:-1]))) / variance - own.sum()
    information = len(steps) * own.var() + 2 * float(shared**2 @ (1 / (steps.gap[1:] * steps.gap[:-1])))
    if information <= 1e-6 * len(steps) or (score > 0 and score**2 > 2 * surprising * information):
        return None
    estimate, error = score / information, math.sqrt(2 / information)
    ratio = estimate + math.hypot(min(estimate, 0), t * error)
    wear = variance / (1 + ratio * own.mean())
    return math.sqrt(wear), math.sqrt(wear * ratio)


def sandwich_covariance(
    steps: Steps, drift: float, variance_rate: float, error_variance: float
) -> tuple[Floats, list[float]]:
    """The estimates' covariance, and how many times less sure each variance is than with normal steps.

    With Σ the steps' covariance, a variance's score is a quadratic form in Σ⁻¹·∂Σ·Σ⁻¹ = −∂Σ⁻¹.
    """
    covariance = StepCovariance(steps, variance_rate, error_variance)
    weights, inverse = covariance.solve(steps.gap), covariance.inverse_diagonal()
    step = 1e-6 * variance_rate + 1e-10 * error_variance, 1e-6 * (variance_rate + error_variance)
    by_wear = (inverse - StepCovariance(steps, variance_rate + step[0], error_variance).inverse_diagonal()) / step[0]
    by_error = (inverse - StepCovariance(steps, variance_rate, error_variance + step[1]).inverse_diagonal()) / step[1]

    wear, mixed = steps.gap @ by_wear / 2, steps.gap @ by_error / 2
    # Scaling both variances together scales Σ, which gives the last entry of the information from the others.
    if error_variance > 1e-3 * variance_rate:
        error = (
            len(steps) / 2 - variance_rate * (variance_rate * wear + 2 * error_variance * mixed)
        ) / error_variance**2
    else:
        own, shared = (steps.noise_before + steps.noise_after) * inverse, steps.shared_noise**2
        error = own @ own / 2 + shared @ (inverse[1:] * inverse[:-1])
    information = np.array([[weights @ steps.gap, 0, 0], [0, wear, mixed], [0, mixed, error]])

    forms, jump = np.array([by_wear, by_error]) / 2, variance_rate / drift
    third, fourth = 2 * jump * variance_rate * steps.gap, 6 * jump**2 * variance_rate * steps.gap
    scores = information.copy()
    scores[1:, 1:] += forms * fourth @ forms.T
    scores[0, 1:] = scores[1:, 0] = forms @ (third * weights)
    sizes = np.outer(*[np.sqrt(information.diagonal())] * 2)
    bread = np.linalg.inv(information / sizes + 1e-9 * np.eye(3)) / sizes
    sandwich = bread @ scores @ bread
    return sandwich, np.clip(sandwich.diagonal() / bread.diagonal(), 1, 100)[1:].tolist()
