"""Runs from new with probes along them, compiled. Time is counted in mean repair times.

Many stops begin from a queue so long that it is rare itself. So a run is split, by the RESTART method: when its queue
grows to certain lengths, copies of it are followed until theirs is shorter again.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.consecutive.rare.probes import Room, probe
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, fail, repair_first, take_event
from optimisers.numerics.compiled import kernel, routine

TIME_UP, STOPS, REPAIRS, FIRST_STOPS, FIRST_IN_TIME, REAL_STOPS = SUMS = range(6)
"""A first stop has no other between its probe and itself. It is in time if it comes before the run's end."""


class Stretch(NamedTuple):
    """The part of each run from new that is probed."""

    start: float
    end: float
    renewed: bool
    """A real stop ends the run."""
    only_in_time: bool
    """Force the neighbours to fail before `end`. Of the probes' sums, only `FIRST_IN_TIME` then holds."""


class Effort(NamedTuple):
    """By the length of the queue."""

    copies: Floats
    """How many copies of a run there are, in effect. Each is a whole multiple of the one before."""
    densities: Floats
    """Probes per unit of a copy's time."""
    tilts: Integers


class Tally(NamedTuple):
    stays: Floats
    """All copies' time at each length of the queue."""
    sums: Floats
    largest: Floats
    """The largest term of each sum."""


class Splits(NamedTuple):
    """The run that waits at each length of the queue while its copies are followed."""

    queues: Integers
    times: Floats
    copies_left: Integers
    born_at: Integers
    """The length at which that run was itself copied, or 0."""

    @classmethod
    def new(cls, copies: Floats) -> "Splits":
        lengths = int(np.argmax(copies)) + 1
        return cls(np.zeros((lengths, lengths), np.int64), np.zeros(lengths), *np.zeros((2, lengths), np.int64))


@routine
def _go_back(walker: Walker, splits: Splits, length: int) -> None:
    while walker.ends[1]:
        repair_first(walker)
    for place in range(length):
        fail(walker, splits.queues[length, place])


@routine
def _add(tally: Tally, kind: int, term: float) -> None:
    tally.sums[kind] += term
    tally.largest[kind] = max(tally.largest[kind], term)


@kernel
def probe_runs(
    system: System,
    walker: Walker,
    stretch: Stretch,
    runs: int,
    effort: Effort,
    tally: Tally,
    room: Room,
    splits: Splits,
    walking: np.random.Generator,
    probing: np.random.Generator,
) -> None:
    """Add to `tally`. The probes are stratified in time, and do not disturb the walk."""
    tree, ends, copies = walker.tree, walker.ends, effort.copies
    due = offset = probing.random()
    now, born_at = math.inf, 0
    while runs or born_at or now < stretch.end:
        if now >= stretch.end or ends[1] < born_at:
            _go_back(walker, splits, born_at)
            now, runs = splits.times[born_at], runs - (born_at == 0)
            splits.copies_left[born_at] -= 1
            born_at = born_at if splits.copies_left[born_at] else splits.born_at[born_at]
        waiting = ends[1]
        total, density = tree[1] + (waiting > 0), effort.densities[waiting]
        stay = walking.standard_exponential() / total
        # Not a difference of two times, which could be too large to hold a short stay.
        counted = min(stay, stretch.end - now) - max(0.0, stretch.start - now)
        if counted > 0:
            tally.stays[waiting] += counted
            tally.sums[TIME_UP] += counted / copies[waiting]
            due -= counted * density
        while due < 0:
            left = max(0.0, stretch.end - now - stay) - due / density
            limit = left if stretch.only_in_time else math.inf
            rate, repairs, time = probe(system, walker, room, effort.tilts[waiting], limit, probing)
            weight = rate / (density * copies[waiting])
            for kind, count in enumerate((1, repairs, int(time < math.inf), int(time <= left))):
                _add(tally, STOPS + kind, weight * count)
            due, offset = due + 1 - offset, probing.random()
            due += offset
        now += stay
        if now >= stretch.end:
            continue
        if take_event(system, walker, walking.random() * total, stretch.renewed):
            tally.sums[REAL_STOPS] += 1
            now = math.inf if stretch.renewed else now
        elif copies[ends[1]] > copies[waiting]:
            length = ends[1]
            for place in range(length):
                splits.queues[length, place] = walker.queue[(ends[0] + place) % system.n]
            splits.copies_left[length] = int(copies[length] / copies[waiting] - 0.5)
            splits.times[length], splits.born_at[length], born_at = now, born_at, length
