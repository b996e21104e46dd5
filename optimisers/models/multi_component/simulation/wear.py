"""Many copies of the machine, each wearing from its last visit until it would turn red.

Wear between visits does not depend on the policy, so a whole stretch is drawn at once, event by event, and the
policy then picks where to cut it short. The time this takes does not depend on how slowly the machine wears.
"""

from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.simulation.lives import leaving_chances
from optimisers.models.multi_component.simulation.tracking import TIME_BITS, Singles, Tracker, track
from optimisers.numerics.compiled import kernel

_NEVER = 2 ** (TIME_BITS - 6)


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

    def only(self, moments: Integers) -> "Moments":
        return Moments(*(values[moments] for values in vars(self).values()))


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
        self._tracker = Tracker.of(machine)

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
        track(self._tracker, left, *seen, chances)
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
