"""The maximum of a smooth log-likelihood of one or two parameters, and the region that it does not reject.

A `Surface` takes many points at once, so a gradient and a Hessian by central differences cost one call.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize
from scipy.optimize.elementwise import find_root

from optimisers.core.arrays import Flags, Floats
from optimisers.fitting.estimates.intervals import Interval, normal_quantile

Surface = Callable[[Floats], Floats]
"""From points, one on each row, to the log-likelihood at each."""

_STEP = 1e-4
_WIDEST_ERROR = 20.0
"""The parameters are logarithms. With a larger standard error, the surface is a ridge and has no one maximum."""
_FARTHEST = 30.0
_RAYS = 96
_MOST_PLAIN_STEPS = 6


@dataclass(frozen=True)
class Maximum:
    point: Floats
    value: float
    covariance: Floats
    """The inverse of the observed information."""


@cache
def _stencil(size: int) -> tuple[Floats, Floats, Floats]:
    """Steps round a point, and the weights that turn the values there into a gradient and a Hessian."""
    steps = np.array(list(product((0.0, 1.0, -1.0), repeat=size)))
    steps = steps[np.ptp(steps, axis=1) < 2]  # One diagonal is enough for the mixed derivative.
    moved = np.abs(steps).sum(axis=1)
    second = np.tile(np.where(moved == 1, -0.5, np.where(moved == 2, 0.5, 1.0)), (size, size, 1))
    for axis in range(size):
        second[axis, axis] = np.abs(steps[:, axis]) * (moved == 1) - 2 * (moved == 0)
    return _STEP * steps, steps.T * (moved == 1) / (2 * _STEP), second / _STEP**2


def derivatives(surface: Surface, point: Floats) -> tuple[float, Floats, Floats]:
    """The value, the gradient and the Hessian."""
    steps, first, second = _stencil(len(point))
    values = surface(point + steps)
    if not np.isfinite(values).all():
        return -math.inf, np.zeros(len(point)), np.zeros((len(point), len(point)))
    return float(values[0]), first @ (values - values[0]), second @ (values - values[0])


def maximise(surface: Surface, start: Floats) -> Maximum | None:
    """By a trust region. None where the surface has no single highest point."""

    @lru_cache(4)
    def at(*point: float) -> tuple[float, Floats, Floats]:
        return derivatives(surface, np.array(point))

    def stop_when_near(point: Floats) -> None:
        if _newton_gain(*at(*point)[1:]) < 1e-7:
            raise StopIteration

    point = start
    if math.isinf(at(*start)[0]):
        return None
    for _ in range(_MOST_PLAIN_STEPS):  # Near the top, Newton's steps need no trust region.
        value, gradient, hessian = at(*point)
        if not 1e-7 <= _newton_gain(gradient, hessian) < math.inf:
            break
        step = np.linalg.solve(-hessian, gradient)
        if np.abs(step).max() > 1 or at(*(point + step))[0] <= value:
            break
        point = point + step
    if _newton_gain(*at(*point)[1:]) >= 1e-7:
        point = minimize(
            lambda point: -at(*point)[0],
            point,
            jac=lambda point: -at(*point)[1],
            hess=lambda point: -at(*point)[2],
            method="trust-exact",
            callback=stop_when_near,
            options={"gtol": 1e-9, "max_trust_radius": 4.0, "maxiter": 100},
        ).x
    value, gradient, hessian = at(*point)
    if _newton_gain(gradient, hessian) > 1e-3 or np.linalg.eigvalsh(-hessian)[0] < _WIDEST_ERROR**-2:
        return None
    covariance = np.asarray(np.linalg.inv(-hessian), dtype=np.float64)
    step = covariance @ gradient  # One Newton step gives the remaining digits.
    return Maximum(point + step, value + float(gradient @ step) / 2, covariance)


def _newton_gain(gradient: Floats, hessian: Floats) -> float:
    """Twice the rise that Newton's step promises; infinite where the surface does not curve down."""
    curvatures, axes = np.linalg.eigh(-hessian)
    return float(((gradient @ axes) ** 2 / curvatures).sum()) if curvatures[0] > 0 else math.inf


@dataclass(frozen=True)
class Region:
    """The edge of the points that a likelihood-ratio test with one degree of freedom accepts.

    The least and the most that any quantity reaches on it are that quantity's profile-likelihood interval.
    """

    edge: Floats
    is_open: Flags
    """Where the search gave up, because the likelihood never fell far enough."""

    @classmethod
    def around(cls, surface: Surface, best: Maximum, confidence: float) -> "Region":
        """Finds the edge along rays from the maximum, all at once."""
        z, size, root = normal_quantile(confidence), len(best.point), np.linalg.cholesky(best.covariance)

        def rays(angles: Floats) -> Floats:
            return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)])[:, :size] @ root.T)

        def excess(radii: Floats, angles: Floats) -> Floats:
            fall = best.value - surface(best.point + radii[:, None] * rays(angles))
            return np.asarray(np.sqrt(2 * np.clip(fall, 0, 50 * z**2)) - z)

        angles = np.linspace(0, 2 * math.pi, _RAYS if size == 2 else 2, endpoint=False)
        farthest = _FARTHEST / np.abs(rays(angles)).max(axis=1)
        outer = np.minimum(3 * z, farthest)
        outer = np.where(excess(outer, angles) > 0, outer, farthest)
        found = find_root(excess, (np.zeros(len(angles)), outer), args=(angles,), tolerances={"fatol": 1e-7})
        radii, is_open = np.where(found.success, found.x, farthest), ~found.success
        if size == 2 and not is_open.any():
            inverse = CubicSpline(np.append(angles, 2 * math.pi), 1 / np.append(radii, radii[0]), bc_type="periodic")
            angles = np.linspace(0, 2 * math.pi, 16 * _RAYS, endpoint=False)
            radii, is_open = 1 / np.maximum(inverse(angles), 0.5 / radii.max()), np.zeros(len(angles), dtype=np.bool_)
        return cls(best.point + radii[:, None] * rays(angles), is_open)

    def interval(self, quantity: Surface) -> Interval:
        """Of a quantity above 0."""
        values = quantity(self.edge)
        low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
        return 0.0 if self.is_open[low] else float(values[low]), math.inf if self.is_open[high] else float(values[high])
