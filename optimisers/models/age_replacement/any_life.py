"""The best age for any life, with discounting, and with repairs in place of replacements.

Let w(t) be exp(−rt)·R(t) where a failure ends the cycle, and exp(−rt) where it is repaired. With the discounted time
D = ∫w and the discounted failures G = ∫w·h, both from 0 to the age T, the cost is (preventive·w(T) + corrective·G) / D.
It falls while

    g(T) = h(T)·D − G  <  preventive / (what a failure adds to the cost).

The slope of g is D times that of h, and no hazard here has more than one peak. So the cost has at most one dip,
at the first root, which is then compared with never replacing.

Ages are in units of the life's scale. A table holds the integrals at the ends of short panels. It depends on no
cost, so cells that differ only in their costs share it.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.lifetimes.kernels import Life, age_at, cumulative_hazard, log_hazard, partial_mean
from optimisers.numerics.compiled import inlined, kernel, routine
from optimisers.numerics.quadrature import gauss_legendre

_NODES, _WEIGHTS = gauss_legendre(8)
_MOST_PANELS = 4000
_NEGLIGIBLE = 1e-16
_LEAST_SAVING = 1e-13
"""A dip that is shallower than this is rounding error."""
_OLDEST, _MOST_REPAIRS = 1e100, 1e9
_AGE, _TIME, _EXTRA, _RISE = range(4)
"""The columns of the table: the age, D, the integral in `_Sums.extra`, and g."""


class _Part(NamedTuple):
    life: Life
    rate: float
    repaired: bool


class _Sums(NamedTuple):
    time: float
    extra: float
    """∫exp(−rt)·F, or ∫exp(−rt)·H for repairs. Integration by parts gives G from it, with no density to evaluate."""


@inlined
def _failures_by(part: _Part, hazard: float) -> float:
    return hazard if part.repaired else -math.expm1(-hazard)


@routine
def _continued(part: _Part, start: float, sums: _Sums, age: float) -> _Sums:
    """The sums at `age`, from those at `start`. The rule works in the logarithm of the age, except from 0."""
    if part.rate == 0:
        return _Sums(age if part.repaired else partial_mean(part.life, age), 0.0)
    time, extra = sums
    width = math.log(age / start) if start > 0 else age
    for node in range(len(_NODES)):
        at = start * math.exp(width * _NODES[node]) if start > 0 else age * _NODES[node]
        weight = _WEIGHTS[node] * width * (at if start > 0 else 1.0) * math.exp(-part.rate * at)
        hazard = cumulative_hazard(part.life, at)
        time += weight * (1.0 if part.repaired else math.exp(-hazard))
        extra += weight * _failures_by(part, hazard)
    return _Sums(time, extra)


@routine
def _failures(part: _Part, sums: _Sums, age: float) -> float:
    return math.exp(-part.rate * age) * _failures_by(part, cumulative_hazard(part.life, age)) + part.rate * sums.extra


@routine
def _rise(part: _Part, sums: _Sums, age: float) -> float:
    return math.exp(log_hazard(part.life, age)) * sums.time - _failures(part, sums, age)


@routine
def _tabulate(part: _Part, least_hazard: float, table: Floats) -> int:
    """Fills rows until nothing is left to add, and returns how many; or 0 if the table is too short."""
    onset = max(age_at(part.life, least_hazard), 1e-300)
    start, age, sums = 0.0, min(onset, 1e-6 / part.rate), _Sums(0.0, 0.0)
    for row in range(len(table)):
        before, sums = sums, _continued(part, start, sums, age)
        table[row, _AGE], table[row, _TIME], table[row, _EXTRA] = age, sums.time, sums.extra
        table[row, _RISE] = _rise(part, sums, age)
        hazard = cumulative_hazard(part.life, age)
        weight = math.exp(-part.rate * age - (0.0 if part.repaired else hazard))
        adds_failures = part.repaired and sums.extra - before.extra > _NEGLIGIBLE * sums.extra
        if (weight * age < _NEGLIGIBLE * sums.time and not adds_failures) or age > _OLDEST:
            return row + 1
        if part.rate == 0 and hazard > _MOST_REPAIRS:
            return row + 1
        step = min(1.5, math.log1p(4 / (part.rate * age)))
        if age < onset:
            start, age = age, min(age * math.exp(step), onset)
        else:
            growth = age * math.exp(log_hazard(part.life, age)) / hazard
            allowed = 2.5 if hazard < 0.01 else 1.0 if part.repaired else min(1.0, math.log1p(4 / hazard))
            start, age = age, age * math.exp(min(step, allowed / growth))
    return 0


@routine
def _sums_at(part: _Part, table: Floats, age: float) -> _Sums:
    row = len(table) - 1
    while row >= 0 and table[row, _AGE] > age:
        row -= 1
    if row < 0:
        return _continued(part, 0.0, _Sums(0.0, 0.0), age)
    sums = _Sums(table[row, _TIME], table[row, _EXTRA])
    return sums if row == len(table) - 1 and part.rate > 0 else _continued(part, table[row, _AGE], sums, age)


@routine
def _cost(part: _Part, table: Floats, preventive: float, corrective: float, age: float) -> float:
    if age == 0:
        return math.inf if preventive > 0 else _times(corrective, math.exp(log_hazard(part.life, 0.0)))
    if age == math.inf and part.rate == 0:
        frequency = math.exp(log_hazard(part.life, age)) if part.repaired else 1 / partial_mean(part.life, age)
        return _times(corrective, frequency)
    if part.rate > 0 and age > table[-1, _AGE]:
        # Nothing that happens later counts, except that failures have stopped where they end the cycle.
        age, preventive = table[-1, _AGE], 0.0
    sums = _sums_at(part, table, age)
    reached = math.exp(-part.rate * age - (0.0 if part.repaired else cumulative_hazard(part.life, age)))
    return (preventive * reached + _times(corrective, _failures(part, sums, age))) / sums.time


@inlined
def _times(cost: float, frequency: float) -> float:
    return cost * frequency if cost > 0 else 0.0


@routine
def _first_root(part: _Part, table: Floats, target: float) -> float:
    """Where g first reaches the target, by the Illinois method on the logarithms; infinite if it never does."""
    row = 1
    while row < len(table) and not table[row, _RISE] >= target:
        row += 1
    if row == len(table):
        return math.inf
    start, sums = table[row - 1, _AGE], _Sums(table[row - 1, _TIME], table[row - 1, _EXTRA])
    low, high = 0.0, math.log(table[row, _AGE] / start)
    below, above = _gap(table[row - 1, _RISE], target), _gap(table[row, _RISE], target)
    if below >= 0:
        return float(start)
    moved, age = 0, start
    for _ in range(60):
        trial = (low * above - high * below) / (above - below)
        age = start * math.exp(trial)
        gap = _gap(_rise(part, _continued(part, start, sums, age), age), target)
        if abs(gap) * (high - low) < 1e-10 * (above - below):
            break
        if gap < 0:
            low, below, above, moved = trial, gap, above / 2 if moved < 0 else above, -1
        else:
            high, above, below, moved = trial, gap, below / 2 if moved > 0 else below, 1
    return float(age)


@inlined
def _gap(rise: float, target: float) -> float:
    return math.log(max(rise / target, 1e-3))


@kernel
def solve_parts(lives: Floats, rate: Floats, repaired: Flags, costs: Floats, given_age: Floats) -> Floats:
    """Four rows: the age, which is the best where none is given; its cost; that of never replacing; and H at the age.

    `costs` has two rows, preventive and corrective.
    """
    found, space = np.empty((4, len(rate))), np.empty((_MOST_PANELS, 4))
    tabulated, tabulated_from, rows = _Part(Life(-1, 1.0, 1.0), 0.0, False), 0.0, 0
    for cell in range(len(rate)):
        scale, preventive, corrective = lives[cell, 2], costs[0, cell], costs[1, cell]
        part = _Part(Life(int(lives[cell, 0]), lives[cell, 1], 1.0), rate[cell] * scale, repaired[cell])
        added = corrective if part.repaired else corrective - preventive
        target = preventive / added if added > 0 else math.inf
        least_hazard = 1e-13 if target > 1e-6 or target == 0 else max(1e-7 * target, 1e-280)
        if part != tabulated or least_hazard != tabulated_from:
            tabulated, tabulated_from, rows = part, least_hazard, _tabulate(part, least_hazard, space)
        if rows == 0:
            found[:, cell] = math.nan
            continue
        table = space[:rows]
        age, never = given_age[cell] / scale, _cost(part, table, preventive, corrective, math.inf)
        if math.isnan(age):
            age = _first_root(part, table, target) if target > 0 else 0.0
        cost = _cost(part, table, preventive, corrective, age)
        if math.isnan(given_age[cell]) and not cost < never * (1 - _LEAST_SAVING):
            age, cost = math.inf, never
        found[0, cell] = age * scale if math.isnan(given_age[cell]) else given_age[cell]
        found[1, cell], found[2, cell] = cost / scale, never / scale
        found[3, cell] = cumulative_hazard(part.life, age)
    return found
