"""Many copies of the machine, each wearing from its last visit until it would turn red.

Wear between visits does not depend on the policy, so a whole stretch is drawn at once, event by event, and the
policy then picks where to cut it short. The time this takes does not depend on how slowly the machine wears.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.compiled import inlined, kernel
from optimisers.multi_component.beliefs import RED_CAUSE, YELLOW_CAUSE
from optimisers.multi_component.machine import Machine
from optimisers.multi_component.simulation.lives import leaving_chances

Singles = NDArray[np.float32]

_TIME_BITS = 48
_NEVER = 2 ** (_TIME_BITS - 6)


@dataclass(frozen=True)
class Moments:
    """Periods of some stretches, in order of copy and time. The counts are those of `History`."""

    copy: Integers
    period: Integers
    levels: Integers
    """[moment, component]: the truth, which only sensors and visits reveal."""
    green: Integers
    yellow: Integers
    red: Flags
    masked: Flags


@dataclass(frozen=True)
class Stretches:
    machine: Machine
    left: Integers
    """[copy, component]."""
    arrivals: Integers
    """[copy, component, level]: the first period at or past each level."""
    greens: Integers
    first_red: Integers
    masked: Flags

    def at(self, copy: Integers, period: Integers) -> Moments:
        green, red = np.minimum(period, self.greens[copy]), period == self.first_red[copy]
        yellow = period - green - red
        levels = _levels_at(self.arrivals, copy, period)
        return Moments(copy, period, levels, green, yellow, red, self.masked[copy] & (yellow > 0))

    def every_period(self) -> Moments:
        copy, place = ragged(self.first_red)
        return self.at(copy, place + 1)


def ragged(lengths: Integers) -> tuple[Integers, Integers]:
    """For rows of these lengths laid end to end: each entry's row, and its place in the row."""
    row = np.repeat(np.arange(len(lengths)), lengths)
    return row, np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]


class Wear:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        leaving = leaving_chances(machine)
        with np.errstate(divide="ignore"):
            self._hold_scale = -1 / np.log1p(-np.minimum(leaving, 1))
        onward = np.triu(machine.transitions, 1).cumsum(axis=2)
        self._next_level = onward / np.where(leaving > 0, onward[..., -1], 1)[..., None]
        self._skips = bool(np.triu(machine.transitions, 2).any())
        powers = [machine.transitions[machine.one_of_each_kind]]
        while len(powers) < _TIME_BITS:
            powers.append(powers[-1] @ powers[-1])
        self._powers = np.stack(powers, axis=1)

    def draw(self, left: Integers, random: np.random.Generator) -> Stretches:
        """Takes the same random numbers whatever was `left`, so that policies can be compared on the same luck."""
        machine = self.machine
        shape = (*left.shape, machine.transitions.shape[1] - 1)
        holds = random.standard_exponential(shape)
        jumps = random.random(shape) if self._skips else np.zeros(shape)
        limits = (machine.defect_level, machine.failure_level, machine.sensor)
        return Stretches(machine, left, *_draw(left, holds, jumps, self._hold_scale, self._next_level, *limits))

    def beliefs(self, left: Integers, moments: Moments, spare_columns: int = 0) -> Singles:
        """[component, moment, level]: `beliefs.level_chances`, made quick for histories that were simulated."""
        machine = self.machine
        chances = np.zeros((machine.size, len(moments.copy), machine.transitions.shape[1] + spare_columns), np.float32)
        seen = (moments.copy, moments.green, moments.yellow, moments.red, moments.masked, moments.levels)
        traits = (machine.kind, machine.defect_level, machine.failure_level, machine.sensor)
        _track(chances, left, self._powers, *seen, *traits)
        return chances


@kernel
def _draw(
    left: Integers,
    holds: Floats,
    jumps: Floats,
    hold_scale: Floats,
    next_level: Floats,
    defect: Integers,
    failure: Integers,
    sensor: Flags,
) -> tuple[Integers, Integers, Integers, Flags]:
    copies, size = left.shape
    arrivals = np.empty((copies, size, hold_scale.shape[1]), np.int64)
    greens, first_red, masked = np.empty(copies, np.int64), np.empty(copies, np.int64), np.empty(copies, np.bool_)
    for copy in range(copies):
        yellow = red = sensed = _NEVER
        for part in range(size):
            level, period = left[copy, part], 0
            for reached in range(arrivals.shape[2]):
                if reached > failure[part]:
                    period = _NEVER
                elif reached > level:
                    period += 1 + int(min(holds[copy, part, level] * hold_scale[part, level], _NEVER))
                    start = level
                    while next_level[part, start, level] <= jumps[copy, part, start]:
                        level += 1
                arrivals[copy, part, reached] = period
            defective = max(1, arrivals[copy, part, defect[part]])
            yellow, red = min(yellow, defective), min(red, arrivals[copy, part, failure[part]])
            if sensor[part]:
                sensed = min(sensed, defective)
        greens[copy], first_red[copy], masked[copy] = yellow - 1, red, sensed == yellow
    return arrivals, greens, first_red, masked


@kernel
def _levels_at(arrivals: Integers, copy: Integers, period: Integers) -> Integers:
    levels = np.empty((len(copy), arrivals.shape[1]), np.int64)
    for moment in range(len(copy)):
        for part in range(arrivals.shape[1]):
            level = 0
            for reached in range(1, arrivals.shape[2]):
                level += arrivals[copy[moment], part, reached] <= period[moment]
            levels[moment, part] = level
    return levels


@inlined
def _wear_on(weights: Floats, part: int, cause: int, powers: Floats, kind: int, periods: int, below: int) -> None:
    """Wear one row of weights in place, keeping the levels below a limit."""
    bit = 0
    while periods:
        if periods & 1:
            for level in range(below - 1, -1, -1):
                total = 0.0
                for source in range(level + 1):
                    total += weights[part, cause, source] * powers[kind, bit, source, level]
                weights[part, cause, level] = total
        periods, bit = periods >> 1, bit + 1


@kernel
def _track(
    chances: Singles,
    left: Integers,
    powers: Floats,
    copy: Integers,
    green: Integers,
    yellow: Integers,
    red: Flags,
    masked: Flags,
    levels: Integers,
    kind: Integers,
    defect: Integers,
    failure: Integers,
    sensor: Flags,
) -> None:
    size, width = left.shape[1], powers.shape[2]
    weights = np.empty((size, 2, width))  # [component, defective on the first yellow?, level]
    totals, after = np.empty((size, 4)), np.empty((size + 1, 4))
    before, moved, others = np.empty(4), np.empty(4), np.empty(4)
    greens = yellows = 0
    for moment in range(len(copy)):
        fresh = moment == 0 or copy[moment] != copy[moment - 1]
        if fresh:
            greens = yellows = 0
        unexplained = YELLOW_CAUSE * (yellow[moment] > 0 and not masked[moment]) + RED_CAUSE * red[moment]
        for part in range(size):
            top = failure[part]
            if sensor[part]:
                chances[part, moment, levels[moment, part]] = 1
                if levels[moment, part] == top:
                    unexplained &= ~RED_CAUSE
                for cause in range(4):
                    totals[part, cause] = cause == 0
                continue
            if fresh:
                for level in range(width):
                    weights[part, 0, level], weights[part, 1, level] = level == left[copy[moment], part], 0
            _wear_on(weights, part, part * 0, powers, kind[part], green[moment] - greens, defect[part])
            first_yellow = yellows == 0 and yellow[moment] > 0
            if first_yellow:
                _wear_on(weights, part, part * 0, powers, kind[part], int(first_yellow), top)
                for level in range(defect[part], top):
                    weights[part, 0, level], weights[part, 1, level] = 0, weights[part, 0, level]
            for cause in range(2):
                _wear_on(weights, part, cause, powers, kind[part], yellow[moment] - yellows - first_yellow, top)
                _wear_on(weights, part, cause, powers, kind[part], int(red[moment]), top + 1)
                working = 0.0
                for level in range(top):
                    working += weights[part, cause, level]
                totals[part, cause], totals[part, cause + RED_CAUSE] = working, weights[part, cause, top]
        greens, yellows = green[moment], yellow[moment]

        for state in range(4):
            after[size, state], before[state] = state == 0, state == unexplained
        for part in range(size - 1, -1, -1):
            for state in range(4):
                total = 0.0
                for cause in range(4):
                    total += totals[part, cause] * after[part + 1, state & ~cause]
                after[part, state] = total
        scale = 1 / after[0, unexplained]
        for part in range(size):
            if sensor[part]:
                continue
            for state in range(4):
                moved[state] = others[state] = 0
            for state in range(4):
                for cause in range(4):
                    others[cause] += before[state] * after[part + 1, state & ~cause]
                    moved[state & ~cause] += before[state] * totals[part, cause]
            for state in range(4):
                before[state] = moved[state]
            for level in range(failure[part] + 1):
                cause = RED_CAUSE * (level == failure[part])
                joint = weights[part, 0, level] * others[cause] + weights[part, 1, level] * others[cause + 1]
                chances[part, moment, level] = joint * scale
