"""Brent's method for a minimum in one variable: parabolic interpolation, with golden-section steps as a safeguard.

A kernel cannot take a function as an argument and still be cached. So the caller keeps the loop:

    search = brent_start(left, middle, right, at_left, at_middle, at_right)
    while not search.done:
        search = brent_step(search, function(search.trial))
"""

import math
from typing import NamedTuple

from optimisers.numerics.compiled import inlined

_TOLERANCE = 3e-7
"""Of the variable, relatively. At a smooth minimum, the value is then exact to about its square."""
_GOLDEN_SECTION = 0.381966
_MOST_STEPS = 80


class Point(NamedTuple):
    at: float
    value: float


class Brent(NamedTuple):
    done: bool
    trial: float
    """Where the function is wanted next."""
    best: Point
    second: Point
    third: Point
    left: float
    right: float
    step: float
    earlier_step: float
    steps: int


@inlined
def brent_start(left: float, middle: float, right: float, at_left: float, at_middle: float, at_right: float) -> Brent:
    """From three points that are not negative, of which the middle one is lowest. It may equal one of the ends."""
    second, third = Point(left, at_left), Point(right, at_right)
    if third.value < second.value:
        second, third = third, second
    return _next(Point(middle, at_middle), second, third, left, right, right - left, right - left, 0)


@inlined
def brent_done(at: float, value: float) -> Brent:
    """A search that has nothing to do."""
    point = Point(at, value)
    return Brent(True, at, point, point, point, at, at, 0.0, 0.0, 0)


@inlined
def brent_step(search: Brent, value: float) -> Brent:
    """`value` is the function's at `search.trial`."""
    _, trial, best, second, third, left, right, step, earlier_step, steps = search
    tried = Point(trial, value)
    if value <= best.value:
        left, right = (best.at, right) if trial > best.at else (left, best.at)
        best, second, third = tried, best, second
    else:
        left, right = (left, trial) if trial > best.at else (trial, right)
        if value <= second.value or second.at == best.at:
            second, third = tried, third if second.at == best.at else second
        elif value <= third.value or third.at == best.at:
            third = tried
    return _next(best, second, third, left, right, step, earlier_step, steps + 1)


@inlined
def _next(
    best: Point, second: Point, third: Point, left: float, right: float, step: float, earlier_step: float, steps: int
) -> Brent:
    tolerance, to_second, to_third = _TOLERANCE * best.at, best.at - second.at, best.at - third.at
    r, q = to_second * (best.value - third.value), to_third * (best.value - second.value)
    to_vertex = (to_second * r - to_third * q) / (2 * (q - r))
    done = steps >= _MOST_STEPS or max(best.at - left, right - best.at) <= 2 * tolerance
    done |= abs(to_vertex) < tolerance and max(abs(to_second), abs(to_third)) < 1e-2 * best.at
    if abs(to_vertex) < abs(earlier_step) / 2 and left < best.at + to_vertex < right:
        earlier_step, step = step, to_vertex
    else:
        earlier_step = (left if best.at - left > right - best.at else right) - best.at
        step = _GOLDEN_SECTION * earlier_step
    trial = best.at + (step if abs(step) >= tolerance else math.copysign(tolerance, step))
    return Brent(done, trial, best, second, third, left, right, step, earlier_step, steps)
