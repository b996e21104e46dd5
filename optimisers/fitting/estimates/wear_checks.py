"""Whether paths of wear keep to a gamma process, and how long each unit has left."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize.elementwise import find_root
from scipy.special import fdtrc, gammaincc, stdtr, stdtrit

from optimisers.core.arrays import Floats
from optimisers.fitting.estimates.gamma_process import GammaProcess
from optimisers.fitting.estimates.wear_steps import Paths, StepCovariance, Steps

SURPRISING = 0.005
"""The p-value below which the model is said not to hold."""


@dataclass(frozen=True)
class UnitDrifts:
    """Each unit's own drift, by generalised least squares, and an analysis of their variance."""

    own: Floats
    precision: Floats
    """0 for a unit with one reading."""
    p_value: float
    spread: float
    """The standard deviation of the units' true drifts."""
    mean_error: float
    """The standard error of the common drift, from the differences between units."""

    @property
    def differ(self) -> bool:
        return bool(self.p_value < SURPRISING)


@dataclass(frozen=True)
class Curvature:
    change: float
    """From the first age to the last, as a share of the mean drift."""
    p_value: float

    @property
    def curves(self) -> bool:
        return bool(self.p_value < SURPRISING and abs(self.change) > 0.2)


def check_paths(steps: Steps, process: GammaProcess, units: int) -> tuple[UnitDrifts, Curvature]:
    def by_unit(values: Floats) -> Floats:
        return np.bincount(steps.unit, values, units).astype(np.float64)

    covariance = _covariance(steps, process)
    weights = covariance.solve(steps.gap)
    precision = by_unit(weights * steps.gap)
    divisor = np.where(precision > 0, precision, np.inf)
    own, seen = by_unit(weights * steps.rise) / divisor, int((precision > 0).sum())
    residuals, freedom = steps.rise - own[steps.unit] * steps.gap, len(steps) - seen
    if freedom < 2 or not (process.volatility or process.reading_error):
        return UnitDrifts(own, precision, 1.0, 0.0, 0.0), Curvature(0.0, 1.0)
    weighted = covariance.solve(residuals)
    within = max(float(residuals @ weighted) / freedom, 1e-12)

    drifts = UnitDrifts(own, precision, 1.0, 0.0, 0.0)
    if seen > 1:
        total, offsets = precision.sum(), own - precision @ own / precision.sum()
        between = float(precision @ offsets**2) / (seen - 1)
        spread = math.sqrt(max(0.0, between - within) * (seen - 1) / (total - precision @ precision / total))
        mean_error = math.sqrt(((precision * offsets) ** 2).sum() * seen / (seen - 1)) / total
        drifts = UnitDrifts(own, precision / within, fdtrc(seen - 1, freedom, between / within), spread, mean_error)

    # Does a unit's drift change with its age? The standard error is White's, as large steps vary more.
    late = steps.gap * (steps.age - (by_unit(weights * steps.gap * steps.age) / divisor)[steps.unit])
    lever = covariance.solve(late)
    information = max(float(lever @ late), 1e-300)
    slope = float(lever @ residuals) / information
    white = float(((lever * (residuals - slope * late)) ** 2).sum()) / information if process.is_exact else 0.0
    error = math.sqrt(max(within, white) / information)
    p_value = 2 * float(stdtr(freedom - 1, -abs(slope) / error))
    return drifts, Curvature(slope * float(np.ptp(steps.age)) / process.drift, p_value)


def widened(process: GammaProcess, drifts: UnitDrifts, confidence: float) -> GammaProcess:
    """Where units differ, the drift is only as sure as the mean of so many units."""
    if not drifts.differ or drifts.mean_error**2 <= process.covariance[0, 0]:
        return process
    margin = float(stdtrit((drifts.precision > 0).sum() - 1, (1 + confidence) / 2)) * drifts.mean_error
    covariance = process.covariance.copy()
    covariance[0, 0] = drifts.mean_error**2
    interval = max(0.0, process.drift - margin), process.drift + margin
    if interval[0] == 0:
        interval = process.drift * math.exp(-margin / process.drift) * (drifts.own.min() > 0), interval[1]
    return replace(process, covariance=covariance, intervals=(interval, *process.intervals[1:]))


def _covariance(steps: Steps, process: GammaProcess) -> StepCovariance:
    least = 1e-12 * (process.drift**2 * steps.gap.mean() + process.reading_error**2 / steps.gap.mean())
    return StepCovariance(steps, max(process.volatility**2, least), process.reading_error**2)


def present_levels(paths: Paths, direction: float, process: GammaProcess) -> tuple[Floats, Floats]:
    """Each unit's true level at its last reading, given all its readings, and the variance of that estimate."""
    steps, lasts = Steps.of(paths, direction), paths.lasts
    level, variance = paths.level[lasts].copy(), process.reading_error**2 * paths.noise[lasts]
    covariance, final = _covariance(steps, process), np.flatnonzero(np.diff(steps.unit, append=-1))
    units = steps.unit[final]
    level[units] -= direction * variance[units] * covariance.solve(steps.rise - process.drift * steps.gap)[final]
    variance[units] -= variance[units] ** 2 * covariance.inverse_diagonal()[final]
    return level, np.maximum(variance, 0)


def remaining_lives(
    distance: Floats, level_variance: Floats, process: GammaProcess, drifts: UnitDrifts, chances: Floats
) -> Floats:
    """For each of the chances, the time by which each unit has worn its `distance` with that chance.

    The wear to come is a gamma variable. The doubts about the present level and the drift add to its variance, and a
    shifted gamma distribution with the same first three moments stands for the sum. Where units differ, each has its
    own drift, shrunk towards the common one.
    """
    drift, drift_variance = np.full(len(distance), process.drift), np.full(len(distance), process.covariance[0, 0])
    if drifts.differ and drifts.spread:
        trust = 1 - 1 / (1 + drifts.precision * drifts.spread**2)
        drift = np.maximum(process.drift + trust * (drifts.own - process.drift), 1e-6 * process.drift)
        drift_variance = (1 - trust) * drifts.spread**2 + ((1 - trust) * drifts.mean_error) ** 2

    def excess(log_time: Floats, chance: Floats, left: Floats, doubt: Floats, pace: Floats, unsure: Floats) -> Floats:
        time = np.exp(log_time)
        wear_variance = process.volatility**2 * time
        variance = wear_variance + doubt + unsure * time**2 + (1e-9 * pace * time) ** 2
        skewness = np.maximum(2 * wear_variance * process.volatility**2 / pace / variance**1.5, 1e-3)
        shape = 4 / skewness**2
        standard = (left - pace * time) / np.sqrt(variance)
        return np.asarray(gammaincc(shape, np.maximum(shape + np.sqrt(shape) * standard, 0)) - chance)

    reach = np.maximum(distance, 0) + np.sqrt(level_variance) + process.volatility**2 / drift
    typical = np.log(np.maximum(reach / drift, 1e-30))
    given = chances[:, None], distance, level_variance, drift, drift_variance
    found = find_root(excess, (typical - 14, typical + 9), args=given, tolerances={"xatol": 1e-7})
    times = np.where(found.success, np.exp(found.x), np.where(found.f_bracket[0] > 0, 0.0, np.inf))
    return np.where((distance <= 0) & (level_variance == 0), 0.0, times)
