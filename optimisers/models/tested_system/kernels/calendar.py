"""When a group is tested, and the times at which the mission is sampled.

Between two tests, repairs or returns to service, the chance of being down is a sum of exponentials. Each such piece
gets a Gauss–Legendre rule with enough points for a relative error of about 1e-10, however small the chance is.
"""

import math
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.numerics.compiled import inlined, kernel, routine

PARTIAL_TEST, FULL_TEST, OVERHAUL = 0, 1, 2
"""The least thorough visit that finds a failure."""
SAME_TIME = 1e-13
"""Times closer than this share of the mission differ only by rounding."""
NO_ENDS, LAST_END, BOTH_ENDS = 0, 1, 2
"""Which ends of each piece are sampled too, with no weight."""

_TOLERANCE, _HIGHEST_DEGREE, _MOST_POINTS = 1e-10, 40, 28
_LONGEST = 2.0
"""A piece is cut where more failures than this are expected in it."""
_SETTLED = 50.0


def _gauss_rules() -> Floats:
    """Nodes and weights on (0, 1), by the number of points."""
    rules = np.zeros((2, _MOST_POINTS + 1, _MOST_POINTS))
    for points in range(1, _MOST_POINTS + 1):
        nodes, weights = np.polynomial.legendre.leggauss(points)
        rules[:, points, :points] = (nodes + 1) / 2, weights / 2
    return rules


def _reach(degree: int, points: int) -> float:
    """The largest x for which a rule integrates t^degree · exp(−x·t), by the first power of t that it misses."""
    if (power := 2 * points - degree) < 1:
        return -1.0
    error = math.factorial(points) ** 4 / ((2 * points + 1) * math.factorial(2 * points) ** 2)
    return float((_TOLERANCE * math.factorial(power) / ((degree + 1) * error)) ** (1 / power))


_NODES, _WEIGHTS = _gauss_rules()
_REACH = np.array([[_reach(degree, n) for n in range(_MOST_POINTS + 1)] for degree in range(_HIGHEST_DEGREE + 1)])


@inlined
def next_multiple(first: float, step: float, after: float) -> float:
    """The first of first, first + step, … that is later than `after`. A step of NaN means never."""
    if not step > 0:
        return math.inf
    if first > after:
        return first
    time: float = first + (np.floor((after - first) / step) + 1) * step
    return time if time > after else time + step


@inlined
def first_test(group: Any, channel: int) -> float:
    gap = group.test_interval / group.count if group.staggered else group.test_time
    time: float = group.first_test + (channel * gap if group.test_interval > 0 else 0.0)
    return time


@inlined
def calendars(group: Any) -> int:
    """How many channels have test times of their own."""
    return int(group.count) if group.staggered or group.test_time > 0 else 1


@routine
def next_visit(group: Any, needs: int, channels: tuple[int, int], after: float) -> float:
    """The next visit, to any of a range of channels, that is at least as thorough as `needs`."""
    time = next_multiple(0.0, group.overhaul_interval, after)
    for channel in range(channels[0], channels[1]):
        if needs <= FULL_TEST:
            time = min(time, next_multiple(first_test(group, channel), group.test_interval, after))
        if needs == PARTIAL_TEST:
            time = min(time, next_multiple(first_test(group, channel), group.partial_test_interval, after))
    return time


@routine
def _next_change(group: Any, after: float) -> float:
    time, channels = math.inf, calendars(group)
    if group.undetected_rate > 0:
        time = next_visit(group, PARTIAL_TEST + 0, (0, channels), after)
        if group.repair_time > 0:
            found = next_visit(group, PARTIAL_TEST + 0, (0, channels), after - group.repair_time)
            time = min(time, found + group.repair_time)
    if group.test_time > 0:
        for channel in range(channels):
            start = first_test(group, channel)
            time = min(time, next_multiple(start, group.test_interval, after))
            time = min(time, next_multiple(start + group.test_time, group.test_interval, after))
    return time


@routine
def _sample(groups: Any, mission: float, widest_cut: int, ends: int, due: Floats, samples: Floats, most: int) -> int:
    """Count the samples, or stop once there are more than `most`. They are written too, as far as there is room."""
    hidden_rate, settling_rate, settled, degree = 0.0, 0.0, 0.0, 0
    for at in range(len(groups)):
        group, due[at] = groups[at], 0.0
        hidden_rate += group.count * group.undetected_rate
        if group.down_at_start >= 0:
            settling_rate += (group.count + 1) * (group.detected_rate + 1 / group.repair_time)
            settled = max(settled, _SETTLED * group.repair_time)
        if group.undetected_rate > 0 or group.down_at_start >= 0:
            degree = max(degree, min(widest_cut * int(group.count - group.needed + 1), _HIGHEST_DEGREE))
    start, written, close = 0.0, 0, SAME_TIME * mission
    while start < mission - close and written <= most:
        stop = mission
        for at in range(len(groups)):
            if due[at] <= start + close:
                due[at] = _next_change(groups[at], start + close)
            stop = min(stop, due[at])
        rate = hidden_rate + (settling_rate if start < settled else 0.0)
        if ends == BOTH_ENDS:
            written = _write(samples, written, start + close / 4, 0.0)
        left = start
        while left < stop:
            # The fastest exponentials die away first, so the cuts may lie ever further apart.
            right = min(stop, left + max(_LONGEST / rate, (left - start) / 2, close))
            points = 1
            while points < _MOST_POINTS and _REACH[degree, points] < min(rate * (right - left), _LONGEST):
                points += 1
            for point in range(points):
                time, weight = left + (right - left) * _NODES[points, point], _WEIGHTS[points, point]
                written = _write(samples, written, time, weight * (right - left) / mission)
            left = right
        if ends != NO_ENDS:
            written = _write(samples, written, stop - close / 4, 0.0)
        start = stop
    return written


@inlined
def _write(samples: Floats, at: int, time: float, weight: float) -> int:
    if at < samples.shape[1]:
        samples[0, at], samples[1, at] = time, weight
    return at + 1


@kernel
def sampled_mission(groups: Any, mission: float, widest_cut: int, ends: int, most: int) -> Floats:
    """Two rows: times in rising order, and weights that add up to 1. Empty if more than `most` are needed."""
    due = np.empty(len(groups))
    count = _sample(groups, mission, widest_cut, ends, due, np.empty((2, 0)), most)
    samples = np.empty((2, count if count <= most else 0))
    if count <= most:
        _sample(groups, mission, widest_cut, ends, due, samples, most)
    return samples
