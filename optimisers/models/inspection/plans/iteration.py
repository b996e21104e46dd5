"""Multichain policy iteration for a semi-Markov decision process with average cost.

With a period for each grade, the period is part of the choice that each step improves. With one period,
policy iteration runs at each period of a grid, and the local minima of that curve are refined by Brent's method.
"""

import math

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.plans.evaluation import BIAS, GAIN, Evaluation, choose, evaluate
from optimisers.models.inspection.plans.unit import WAIT
from optimisers.models.inspection.plans.waits import COST, DOWN, TIME, Process, wait
from optimisers.numerics.compiled import inlined, kernel, routine
from optimisers.numerics.minimum import Brent, brent_done, brent_start, brent_step

TIE = 1e-13
_MOST_STEPS = 100
_MOST_POINTS = 4096
_ALWAYS_SPLIT, _NEVER_SPLIT = 0.08, 1e-4
"""Widths of a stretch of periods, as logarithms."""


@routine
def _search_at(periods: Floats, values: Floats, count: int, at: int, noise: float) -> Brent:
    """The search for a local minimum at one point of a sampled curve. It is done already if there is none."""
    before, after = max(at - 1, 0), min(at + 1, count - 1)
    if periods[after] == math.inf:
        after = at
    here = values[at]
    dips = here <= min(values[before], values[after]) and here < max(values[before], values[after]) - noise
    if not (dips and 0 < periods[at] < math.inf):
        return brent_done(periods[at], here)
    return brent_start(periods[before], periods[at], periods[after], values[before], here, values[after])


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
    process: Process,
    evaluation: Evaluation,
    penalty: float,
    allowed: Flags,
    grid: Floats,
    choices: Integers,
    periods: Floats,
) -> float:
    """Improve `choices` and `periods` in place, and return the gain of a new unit.

    `grid` holds, for each grade, ascending periods to choose from and between.
    """
    grades, count = grid.shape
    waits, regrets, row = np.empty((grades, count, grades + 3)), np.empty(count), np.empty(grades + 3)
    values = evaluation.values
    for grade in range(grades):
        periods[grade] = grid[grade, count - 1]
        if allowed[grade, WAIT]:
            for at in range(count):
                wait(process, grade, grid[grade, at], waits[grade, at], evaluation.spare)
        for to in range(grades + 3):
            acts = choices[grade] != WAIT
            evaluation.rows[grade, to] = (
                process.actions[choices[grade] - 1, to] if acts else waits[grade, count - 1, to]
            )
    for _ in range(_MOST_STEPS):
        evaluate(evaluation, penalty)
        changed = False
        for grade in range(grades):
            present = _regret(evaluation.rows[grade], grade, values, penalty)
            least = to_beat = (present if -1 < present < 0 else 0.0) - TIE
            if allowed[grade, WAIT]:
                for at in range(count):
                    regrets[at] = _regret(waits[grade, at], grade, values, penalty)
                for at in range(count):
                    search = _search_at(grid[grade], regrets, count, at, TIE)
                    while not search.done:
                        wait(process, grade, search.trial, row, evaluation.spare)
                        search = brent_step(search, _regret(row, grade, values, penalty))
                    if search.best.value < least:
                        least, choices[grade], periods[grade] = search.best.value - TIE / 10, WAIT, search.best.at
            for choice in range(1, allowed.shape[1]):
                if allowed[grade, choice]:
                    regret = _regret(process.actions[choice - 1], grade, values, penalty)
                    if regret < least:
                        least, choices[grade] = regret - TIE / 10, choice
            if least < to_beat:
                choose(process, evaluation, grade, choices[grade], periods[grade])
                changed = True
        if not changed:
            return float(values[GAIN, 0])
    evaluate(evaluation, penalty)
    return float(values[GAIN, 0])


@inlined
def _offer(options: Floats, period: float, may_stop: Flags) -> None:
    for grade in range(len(options)):
        options[grade, -1] = math.inf if may_stop[grade] else period
        options[grade, 0] = period


@kernel
def best_periodic(
    process: Process,
    evaluation: Evaluation,
    penalty: float,
    allowed: Flags,
    grid: Floats,
    may_stop: Flags,
    first: Integers,
) -> tuple[Integers, Floats, Floats]:
    """The best choices and periods, and the least gain at each period of `grid`.

    The search starts from the choices `first`. In the grades of `may_stop` inspection may also end for good.
    """
    grades, count = len(allowed), len(grid)
    choices, periods, alternatives = np.empty(grades, np.int64), np.empty(grades), 1
    for grade in range(grades):
        choices[grade], alternatives = first[grade], 2 if may_stop[grade] else alternatives
    options = np.empty((grades, alternatives))

    # The curve is the minimum of many smooth ones, so its curvature is at most theirs. That bounds how low it can
    # go between two points. Where the optimum could hide there, a point is added.
    curvature = (4 + grades / 2) / 8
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
            promising = min(here, there) * (1 - curvature * width**2) < least and abs(here - there) > TIE * least
            if not (promising and worth < width < math.inf):
                point = after
                continue
            at[made], following[made], following[point] = at[point] * math.exp(width / 2), after, made
        _offer(options, at[made], may_stop)
        gains[made], plans[made] = iterate(process, evaluation, penalty, allowed, options, choices, periods), 0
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
        search = _search_at(sorted_at, sorted_gains, made, place, TIE * least)
        if not search.done and search.best.value * (1 - curvature * math.log(search.right / search.left) ** 2) < least:
            while not search.done:
                _offer(options, search.trial, may_stop)
                search = brent_step(search, iterate(process, evaluation, penalty, allowed, options, choices, periods))
        if search.best.value < to_beat * (1 - TIE):
            best, to_beat = search.best
    for grade in range(grades):
        choices[grade] = first[grade]
    _offer(options, best, may_stop)
    iterate(process, evaluation, penalty, allowed, options, choices, periods)
    return choices, periods, curve
