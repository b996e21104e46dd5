"""Policy iteration, in its form for plans with several closed sets of grades.

With a period for each grade, the period is part of the choice that each step improves. With one period,
policy iteration runs at each period of a grid, and the dips of that curve are narrowed.
"""

import math

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.plans.chains import BIAS, GAIN, Chain, choose, evaluate
from optimisers.models.inspection.plans.unit import WAIT
from optimisers.models.inspection.plans.waits import COST, DOWN, TIME, Process, wait
from optimisers.numerics.compiled import inlined, kernel, routine

TIE = 1e-13
_MOST_STEPS = 100
_MOST_POINTS = 4096
_GOLDEN_STEPS = 32
_ALWAYS_SPLIT, _NEVER_SPLIT = 0.08, 1e-4
"""Widths of a stretch of periods, as logarithms."""

Bracket = tuple[float, float, float, float]
"""A left end, the best period so far, a right end, and the value at that best."""


@inlined
def _probe(bracket: Bracket) -> float:
    left, best, right, _ = bracket
    return best + 0.381966 * ((left if best - left > right - best else right) - best)


@inlined
def _narrowed(bracket: Bracket, period: float, value: float) -> Bracket:
    left, best, right, least = bracket
    if value < least:
        return (best, period, right, value) if period > best else (left, period, best, value)
    return (left, best, period, least) if period > best else (period, best, right, least)


@routine
def _bracket(periods: Floats, values: Floats, count: int, at: int, noise: float) -> Bracket:
    """Round a dip of a sampled curve; of no width where there is none."""
    before, after = max(at - 1, 0), min(at + 1, count - 1)
    if periods[after] == math.inf:
        after = at
    here = values[at]
    dips = here <= min(values[before], values[after]) and here < max(values[before], values[after]) - noise
    if dips and 0 < periods[at] < math.inf:
        return periods[before], periods[at], periods[after], here
    return periods[at], periods[at], periods[at], here


@routine
def _regret(row: Floats, grade: int, values: Floats, penalty: float) -> float:
    """Below 0 where `row` improves on the grade's present choice; below −1 where it leads to a lower gain."""
    gain, bias = values[GAIN, grade], values[BIAS, grade]
    cost = row[COST] + penalty * row[DOWN]
    excess, size = cost - gain * row[TIME], cost + gain * row[TIME]
    drift = spread = level = 0.0
    for to in range(values.shape[1]):
        if to != grade and row[to] > 0:
            excess += row[to] * (values[BIAS, to] - bias)
            size += row[to] * (abs(values[BIAS, to]) + abs(bias))
            change = values[GAIN, to] - gain
            level += row[to] * (values[GAIN, to] + gain)
            if abs(change) > 10 * TIE * gain:
                drift, spread = drift + row[to] * change, spread + row[to] * abs(change)
    if abs(drift) > 1e-9 * spread:
        return float(math.copysign(2.0, drift) + drift / level)
    return float(excess / size) if size > 0 else 0.0


@kernel
def iterate(
    process: Process, chain: Chain, penalty: float, allowed: Flags, grid: Floats, choices: Integers, periods: Floats
) -> float:
    """Improve `choices` and `periods` in place, and return the gain of a new unit.

    `grid` holds, for each grade, ascending periods to choose from and between.
    """
    grades, count = grid.shape
    waits, regrets, row = np.empty((grades, count, grades + 3)), np.empty(count), np.empty(grades + 3)
    values = chain.values
    for grade in range(grades):
        periods[grade] = grid[grade, count - 1]
        if allowed[grade, WAIT]:
            for at in range(count):
                wait(process, grade, grid[grade, at], waits[grade, at], chain.spare)
        for to in range(grades + 3):
            acts = choices[grade] != WAIT
            chain.rows[grade, to] = process.actions[choices[grade] - 1, to] if acts else waits[grade, count - 1, to]
    for _ in range(_MOST_STEPS):
        evaluate(chain, penalty)
        changed = False
        for grade in range(grades):
            present = _regret(chain.rows[grade], grade, values, penalty)
            least = to_beat = (present if -1 < present < 0 else 0.0) - TIE
            if allowed[grade, WAIT]:
                for at in range(count):
                    regrets[at] = _regret(waits[grade, at], grade, values, penalty)
                for at in range(count):
                    bracket = _bracket(grid[grade], regrets, count, at, TIE)
                    if bracket[0] < bracket[2]:
                        for _ in range(_GOLDEN_STEPS):
                            period = _probe(bracket)
                            wait(process, grade, period, row, chain.spare)
                            bracket = _narrowed(bracket, period, _regret(row, grade, values, penalty))
                    if bracket[3] < least:
                        least, choices[grade], periods[grade] = bracket[3] - TIE / 10, WAIT, bracket[1]
            for choice in range(1, allowed.shape[1]):
                if allowed[grade, choice]:
                    regret = _regret(process.actions[choice - 1], grade, values, penalty)
                    if regret < least:
                        least, choices[grade] = regret - TIE / 10, choice
            if least < to_beat:
                choose(process, chain, grade, choices[grade], periods[grade])
                changed = True
        if not changed:
            return float(values[GAIN, 0])
    evaluate(chain, penalty)
    return float(values[GAIN, 0])


@inlined
def _offer(options: Floats, period: float, may_stop: Flags) -> None:
    for grade in range(len(options)):
        options[grade, -1] = math.inf if may_stop[grade] else period
        options[grade, 0] = period


@kernel
def best_periodic(
    process: Process, chain: Chain, penalty: float, allowed: Flags, grid: Floats, may_stop: Flags, first: Integers
) -> tuple[Integers, Floats, Floats]:
    """The best choices and periods, and the least gain at each period of `grid`.

    The search starts from the choices `first`. In the grades of `may_stop` inspection may also end for good.
    """
    grades, count = len(allowed), len(grid)
    choices, periods, alternatives = np.empty(grades, np.int64), np.empty(grades), 1
    for grade in range(grades):
        choices[grade], alternatives = first[grade], 2 if may_stop[grade] else alternatives
    options = np.empty((grades, alternatives))

    # The curve is the least of many smooth ones, so it bends upwards no faster than they do. Wherever that
    # leaves room for the optimum it is sampled more finely, down to each change of plan.
    bending = (4 + grades / 2) / 8
    at, gains, plans = np.empty(_MOST_POINTS), np.empty(_MOST_POINTS), np.empty(_MOST_POINTS, np.int64)
    following, curve = np.empty(_MOST_POINTS, np.int64), np.empty(count)
    made, point, least = 0, 0, math.inf
    while made < count or (made < _MOST_POINTS and point != count - 1):
        if made < count:
            at[made], following[made] = grid[made], made + 1
        else:
            after = following[point]
            width = math.log(at[after] / at[point])
            worth = _NEVER_SPLIT if plans[point] != plans[after] else _ALWAYS_SPLIT
            here, there = gains[point], gains[after]
            promising = min(here, there) * (1 - bending * width**2) < least and abs(here - there) > TIE * least
            if not (promising and worth < width < math.inf):
                point = after
                continue
            at[made], following[made], following[point] = at[point] * math.exp(width / 2), after, made
        _offer(options, at[made], may_stop)
        gains[made], plans[made] = iterate(process, chain, penalty, allowed, options, choices, periods), 0
        for grade in range(grades):
            plans[made] = plans[made] * 31 + choices[grade]
        least, made = min(least, gains[made]), made + 1

    sorted_at, sorted_gains, point = np.empty(made), np.empty(made), 0
    for place in range(made):
        sorted_at[place], sorted_gains[place], point = at[point], gains[point], following[point]
    for place in range(count):
        curve[place] = gains[place]

    # A tie goes to never inspecting, and then to the shorter period.
    best, to_beat = grid[-1], curve[-1] if grid[-1] == math.inf else math.inf
    for place in range(made):
        bracket = _bracket(sorted_at, sorted_gains, made, place, TIE * least)
        if bracket[0] < bracket[2] and bracket[3] * (1 - bending * math.log(bracket[2] / bracket[0]) ** 2) < least:
            for _ in range(_GOLDEN_STEPS):
                period = _probe(bracket)
                _offer(options, period, may_stop)
                gain = iterate(process, chain, penalty, allowed, options, choices, periods)
                bracket = _narrowed(bracket, period, gain)
        if bracket[3] < to_beat * (1 - TIE):
            best, to_beat = bracket[1], bracket[3]
    for grade in range(grades):
        choices[grade] = first[grade]
    _offer(options, best, may_stop)
    iterate(process, chain, penalty, allowed, options, choices, periods)
    return choices, periods, curve
