"""The system's chance of being down from its groups', by running through the decisions of a `Structure`."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.tested_system.kernels.calendar import sampled_mission
from optimisers.models.tested_system.kernels.groups import DOWN, FREQUENCY, UP, group_curves
from optimisers.numerics.compiled import inlined, kernel, routine, summing

IMPORTANCE = 2
"""The first group's row in `system_curves`."""
_BLOCK_VALUES = 100_000
"""How many chances `plans_pfd` works on at a time, so that they stay in the processor's cache."""


@routine
def _forward(decisions: Integers, chances: Floats, first: int) -> None:
    for at in range(len(decisions)):
        condition, then, otherwise = decisions[at, 0], decisions[at, 1], decisions[at, 2]
        yes, no = chances[condition], chances[condition ^ 1]
        chances[first + 2 * at] = yes * chances[then] + no * chances[otherwise]
        chances[first + 2 * at + 1] = yes * chances[then ^ 1] + no * chances[otherwise ^ 1]


@inlined
def _credit(slopes: Floats, statement: int, slope: float) -> None:
    slopes[statement >> 1] += -slope if statement & 1 else slope


@routine
def _backward(decisions: Integers, top: int, chances: Floats, first: int, slopes: Floats) -> None:
    """Reverse-mode differentiation. The slope of the top's chance in a group's chance is its Birnbaum importance."""
    for pair in range(len(slopes)):
        slopes[pair] = 0.0
    _credit(slopes, top, 1.0)
    for at in range(len(decisions) - 1, -1, -1):
        condition, then, otherwise = decisions[at, 0], decisions[at, 1], decisions[at, 2]
        slope = slopes[first // 2 + at]
        _credit(slopes, then, slope * chances[condition])
        _credit(slopes, otherwise, slope * chances[condition ^ 1])
        # Of the two ways to write the difference, the one between small numbers keeps its digits.
        if chances[then] + chances[otherwise] < 1:
            _credit(slopes, condition, slope * (chances[then] - chances[otherwise]))
        else:
            _credit(slopes, condition, slope * (chances[otherwise ^ 1] - chances[then ^ 1]))


@kernel
def system_curves(decisions: Integers, top: int, curves: Floats) -> Floats:
    """Over time: the system's DOWN and UP, and from row IMPORTANCE on, each group's Birnbaum importance."""
    groups, points = len(curves), curves.shape[2]
    first = 2 * (groups + 1)
    result, chances = np.empty((IMPORTANCE + groups, points)), np.empty(first + 2 * len(decisions))
    slopes = np.empty(len(chances) // 2)
    chances[0], chances[1] = 1.0, 0.0
    for point in range(points):
        for group in range(groups):
            chances[2 * group + 2], chances[2 * group + 3] = curves[group, DOWN, point], curves[group, UP, point]
        _forward(decisions, chances, first)
        _backward(decisions, top, chances, first, slopes)
        result[DOWN, point], result[UP, point] = chances[top], chances[top ^ 1]
        for group in range(groups):
            result[IMPORTANCE + group, point] = slopes[group + 1]
    return result


@kernel
def averages(
    decisions: Integers, top: int, widest_cut: int, systems: Any, missions: Floats, ends: int, most: int
) -> Floats:
    """For each system: the chance of being down, of working, the peak, and the failure frequency.

    They are NaN for a system that needs more than `most` samples.
    """
    result = np.empty((4, len(systems)))
    for at in range(len(systems)):
        samples = sampled_mission(systems[at], missions[at], widest_cut, ends, most)
        curves = group_curves(systems[at], samples[0], missions[at])
        system = system_curves(decisions, top, curves)
        down, up, peak, frequency = 0.0, 0.0, 0.0, 0.0
        for point in range(samples.shape[1]):
            weight, peak = samples[1, point], max(peak, system[DOWN, point])
            down, up = down + weight * system[DOWN, point], up + weight * system[UP, point]
            for group in range(len(curves)):
                frequency += weight * curves[group, FREQUENCY, point] * system[IMPORTANCE + group, point]
        whole = down + up
        result[0, at], result[1, at] = down / whole, up / whole
        result[2, at], result[3, at] = min(max(peak, down / whole), 1.0), frequency / whole
    return result


@kernel
def plans_pfd(decisions: Integers, top: int, curves: Floats, weights: Floats, plans: Integers) -> Floats:
    """The weighted chance of being down for each plan, which names a row of `curves` for each group."""
    groups, first = plans.shape[1], 2 * (plans.shape[1] + 1)
    statements = first + 2 * len(decisions)
    width = max(1, min(len(weights), _BLOCK_VALUES // statements))
    result, chances = np.zeros(len(plans)), np.empty((statements, width))
    for point in range(width):
        chances[0, point], chances[1, point] = 1.0, 0.0
    for start in range(0, len(weights), width):
        size = min(width, len(weights) - start)
        for plan in range(len(plans)):
            for group in range(groups):
                if plan == 0 or plans[plan, group] != plans[plan - 1, group]:
                    for side in range(2):
                        target, source = chances[2 * group + 2 + side], curves[plans[plan, group], side, start:]
                        for point in range(size):
                            target[point] = source[point]
            for at in range(len(decisions)):
                yes, no = chances[decisions[at, 0]], chances[decisions[at, 0] ^ 1]
                for side in range(2):
                    then, otherwise = chances[decisions[at, 1] ^ side], chances[decisions[at, 2] ^ side]
                    target = chances[first + 2 * at + side]
                    for point in range(size):
                        target[point] = yes[point] * then[point] + no[point] * otherwise[point]
            result[plan] += _dot(chances[top], weights[start:], size)
    return result


@summing
def _dot(left: Floats, right: Floats, size: int) -> float:
    total = 0.0
    for at in range(size):
        total += left[at] * right[at]
    return total
