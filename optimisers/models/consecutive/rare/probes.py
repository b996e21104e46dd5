"""Importance sampling of stops, compiled. Time is counted in mean repair times.

Every stop ends with the repair of one unit: the first of its k neighbours to have failed. So stops can be counted
at that unit's failure. The system is simulated as it is, and now and then a *probe* asks: at what rate would a unit
fail now, and then see k − 1 neighbours fail before its own repair? The probe forces that to happen, follows a copy of
the system until the unit is repaired, and is weighted by its likelihood ratio. Forcing one of several overlapping
events, and dividing by how many of them then hold, is the union estimator of Karp and Luby.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, in_fatal_run
from optimisers.numerics.compiled import inlined, routine

_NEVER = -1e4
"""Stands for the logarithm of 0, in sums that are subtracted from each other."""


class Room(NamedTuple):
    """What a probe works in."""

    repair_times: Floats
    """Of the queue in order, and then of the probed unit."""
    chances: Floats
    """That each unit fails, from now or from its own repair, before the probed one is repaired."""
    lives: Floats
    log_sums: Floats
    rate_sums: Floats
    window_sums: Floats
    next_failures: Floats
    """A tournament tree: the earliest time is at 1, and the units fill the second half."""
    failed: Flags

    @classmethod
    def new(cls, walker: Walker) -> "Room":
        n = len(walker.rates)
        sizes = (n, n, n, 2 * n + 1, 2 * n + 1, n, len(walker.tree))
        times, chances, lives, logs, rates, windows, tree = (np.full(size, np.inf) for size in sizes)
        return cls(times, chances, lives, logs, rates, windows, tree, np.zeros(n, bool))


@routine
def _draw_repairs(walker: Walker, room: Room, tilt: int, limit: float, random: np.random.Generator) -> float:
    """Fill `repair_times` and `chances`, and return the logarithm of the likelihood ratio.

    The wait is Erlang with `tilt` more stages than it really has, and is shared out among the repairs as usual.
    """
    stages, usual = walker.ends[1] + 1, 0.0
    for place in range(stages):
        room.repair_times[place] = random.standard_exponential()
        usual += room.repair_times[place]
    wait = usual
    for _ in range(tilt):
        wait += random.standard_exponential()
    for unit in range(len(room.chances)):
        room.chances[unit] = wait
    left = 0.0
    for place in range(stages - 1, -1, -1):
        if place < stages - 1:
            room.chances[walker.queue[(walker.ends[0] + place) % len(walker.queue)]] = left
        room.repair_times[place] *= wait / usual
        left += room.repair_times[place]
    for unit in range(len(room.chances)):
        room.chances[unit] = -math.expm1(-walker.rates[unit] * min(room.chances[unit], limit))
    return math.lgamma(stages + tilt) - math.lgamma(stages) - tilt * math.log(wait)


@routine
def _weigh_windows(system: System, walker: Walker, room: Room, log_ratio: float) -> int:
    """Sum the rates at which a unit of each window fails and the others follow. Returns the number of windows."""
    n, k = system.n, system.k
    windows, logs, rates = n if system.circular else n - k + 1, room.log_sums, room.rate_sums
    logs[0] = rates[0] = total = 0.0
    for place in range(windows + k - 1):
        unit = place - n * (place >= n)
        chance = room.chances[unit]
        logs[place + 1] = logs[place] + (math.log(chance) if chance > 0 else _NEVER)
        rates[place + 1] = rates[place] + (walker.rates[unit] / chance if chance > 0 and not walker.failed[unit] else 0)
    for first in range(windows):
        total += math.exp(log_ratio + logs[first + k] - logs[first]) * (rates[first + k] - rates[first])
        room.window_sums[first] = total
    return windows


@routine
def _force(system: System, walker: Walker, room: Room, windows: int, random: np.random.Generator) -> tuple[int, int]:
    """Choose a window and its first unit, and draw all lives. Returns the unit, and how many of its windows fail."""
    n, k = system.n, system.k
    first, mark = 0, random.random() * room.window_sums[windows - 1]
    while room.window_sums[first] <= mark and first < windows - 1:
        first += 1
    rates = room.rate_sums
    place, mark = first, rates[first] + random.random() * (rates[first + k] - rates[first])
    while rates[place + 1] <= mark and rates[place + 1] < rates[first + k]:
        place += 1
    for unit in range(n):
        forced = (unit - first + n * (unit < first)) < k
        quantile = random.random() * (room.chances[unit] if forced else 1.0)
        room.failed[unit] = forced or quantile < room.chances[unit]
        room.lives[unit] = -math.log1p(-quantile) / walker.rates[unit] if walker.rates[unit] > 0 else math.inf
    neighbours = 0
    for direction in (-1, 1):
        for distance in range(1, k):
            other = place % n + direction * distance
            if not (system.circular or 0 <= other < n) or not room.failed[other % n]:
                break
            neighbours += 1
    return place % n, neighbours - k + 2


@inlined
def _set_failure(tree: Floats, unit: int, time: float) -> None:
    node = len(tree) // 2 + unit
    tree[node] = time
    while node > 1:
        node >>= 1
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@routine
def _follow(system: System, walker: Walker, room: Room, probed: int) -> tuple[int, float]:
    """The repairs in the stop that the probed unit's repair ends, or 0; and its time, or infinity if not the first."""
    tree, failed, leaves = room.next_failures, room.failed, len(room.next_failures) // 2
    room.lives[probed] = 0.0
    for unit in range(system.n):
        failed[unit] = walker.failed[unit]
        tree[leaves + unit] = math.inf if failed[unit] else room.lives[unit]
    for node in range(leaves - 1, 0, -1):
        tree[node] = min(tree[2 * node], tree[2 * node + 1])
    ahead, done, next_repair, stopped_before = walker.ends[1], 0, room.repair_times[0], False
    while done <= ahead:
        now, failing, repairs = min(tree[1], next_repair), -1, 0
        if tree[1] < next_repair:
            node = 1
            while node < leaves:
                node = 2 * node + (tree[2 * node + 1] < tree[2 * node])
            failing = node - leaves
            failed[failing] = True
            _set_failure(tree, failing, math.inf)
        # Nothing fails while the system is down, so the repairs that end a stop take none of this clock's time.
        while done <= ahead and (repairs == 0 if failing < 0 else in_fatal_run(system, failed, failing)):
            unit = walker.queue[(walker.ends[0] + done) % system.n] if done < ahead else probed
            failed[unit] = False
            _set_failure(tree, unit, now + room.lives[unit])
            done, repairs = done + 1, repairs + 1
            next_repair = now + room.repair_times[min(done, ahead)]
        if failing >= 0 and done > ahead and not in_fatal_run(system, failed, failing):
            return repairs, math.inf if stopped_before else now
        stopped_before |= failing >= 0 and repairs > 0
    return 0, math.inf


@routine
def probe(
    system: System, walker: Walker, room: Room, tilt: int, limit: float, random: np.random.Generator
) -> tuple[float, int, float]:
    """An unbiased estimate of the rate of failures that lead a stop, and then what `_follow` found."""
    windows = _weigh_windows(system, walker, room, _draw_repairs(walker, room, tilt, limit, random))
    if not room.window_sums[windows - 1] > 0:
        return 0.0, 0, math.inf
    probed, overlaps = _force(system, walker, room, windows, random)
    repairs, time = _follow(system, walker, room, probed)
    return room.window_sums[windows - 1] / overlaps if repairs else 0.0, repairs, time
