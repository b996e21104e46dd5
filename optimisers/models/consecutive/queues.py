"""The exact model's states: every repair queue that leaves the system working. They do not depend on the rates."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.consecutive.chain import WorkingStates
from optimisers.models.consecutive.system import Indices, System


class Queues(NamedTuple):
    """Shortest first. The queues of a system that is down are not listed: it can only work them off."""

    before_failure: Indices
    """The queue without its last unit."""
    after_repair: Indices
    """The queue without its first unit."""
    last_unit: Indices
    ways: Floats
    """How many units lead here from there: 1, unless mirror images have been merged."""
    pattern: Indices
    """Which row of `working` and `fatal` is this queue's: they depend on who is in it, not on the order."""
    working: Flags
    fatal: Flags
    """The units whose failure would stop the system."""
    restart_from: Indices
    restart_unit: Indices
    restart_to: Indices
    """With `restart_unit` behind the queue `restart_from` the system is down, and one repair restarts it here."""


def queues_for(system: System, failure_rates: Floats) -> Queues:
    """The fewest states that will do for these rates, whose last axis is the units."""
    alike = (failure_rates == failure_rates[..., :1]).all()
    return merged_queues(system) if alike else all_queues(system)


@lru_cache(maxsize=8)
def all_queues(system: System) -> Queues:
    windows = system.windows().astype(np.float32)
    failed = np.zeros((1, system.n), bool)
    before = after = last = np.zeros(1, np.int64)
    levels, restarts = [], []
    # For the level below: the queue that each unit's failure leads to, or -1. The empty queue has no such level.
    below, below_start, start = np.zeros((1, system.n), np.int64), 0, 0
    while len(failed):
        fatal = ((failed @ windows.T == system.k - 1) @ windows > 0) & ~failed
        levels.append((before, after, last, failed, fatal))
        once_repaired = below[after - below_start]
        queue, unit = np.nonzero(fatal & (once_repaired >= 0))
        restarts.append((start + queue, unit, once_repaired[queue, unit]))

        queue, last = np.nonzero(~failed & ~fatal)
        before, after = start + queue, once_repaired[queue, last]
        below, below_start, start = np.full(failed.shape, -1), start, start + len(failed)
        below[queue, last] = start + np.arange(len(queue))
        failed = failed[queue]
        failed[np.arange(len(queue)), last] = True

    before, after, last, failed, fatal = map(np.concatenate, zip(*levels, strict=True))
    # Only k = 1 has more than 62 units, and it has one queue.
    codes = failed[:, :62] @ (1 << np.arange(min(system.n, 62)))
    _, example, pattern = np.unique(codes, return_index=True, return_inverse=True)
    sources, units, targets = (_indices(np.concatenate(part)) for part in zip(*restarts, strict=True))
    return Queues(
        before_failure=_indices(before),
        after_repair=_indices(after),
        last_unit=_indices(last),
        ways=np.ones(len(last)),
        pattern=_indices(pattern),
        working=~failed[example],
        fatal=fatal[example],
        restart_from=sources,
        restart_unit=units,
        restart_to=targets,
    )


def _indices(values: Integers) -> Indices:
    return values.astype(np.uint32)


@lru_cache(maxsize=8)
def merged_queues(system: System) -> Queues:
    """With equal rates, a queue behaves as its mirror image does, and in a ring as its rotations do."""
    queues, units = all_queues(system), np.arange(system.n)
    states = np.arange(len(queues.pattern))
    mirrored = _images(queues, units[::-1])
    first = np.minimum(states, mirrored)
    if system.circular:
        turned = _images(queues, np.roll(units, 1))
        for _ in units:
            first = np.minimum(first, first[turned])
    kept, places, sizes = np.unique(first, return_inverse=True, return_counts=True)
    merged = _indices(places)
    before, restarts = merged[queues.before_failure[kept]], np.isin(queues.restart_from, kept)
    return queues._replace(
        before_failure=before,
        after_repair=merged[queues.after_repair[kept]],
        last_unit=queues.last_unit[kept],
        ways=sizes / sizes[before],
        pattern=queues.pattern[kept],
        restart_from=merged[queues.restart_from[restarts]],
        restart_unit=queues.restart_unit[restarts],
        restart_to=merged[queues.restart_to[restarts]],
    )


def _images(queues: Queues, renamed: NDArray[np.intp]) -> NDArray[np.intp]:
    """What each queue becomes when the units are renamed, found one length at a time."""
    n, before = len(renamed), queues.before_failure[1:].astype(np.intp)
    codes = before * n + queues.last_unit[1:]
    images = np.zeros(1, np.intp)
    while len(images) <= len(codes):
        level = slice(len(images) - 1, np.searchsorted(before, len(images)))
        wanted = images[before[level]] * n + renamed[queues.last_unit[1:][level]]
        images = np.append(images, 1 + np.searchsorted(codes, wanted))
    return images


def chain(system: System, failure_rates: Floats, repair_rate: float) -> WorkingStates:
    """`failure_rates` holds one rate, or one for each unit."""
    queues, rates = queues_for(system, failure_rates), np.broadcast_to(failure_rates, system.n)
    entry_rate = queues.ways * rates[queues.last_unit]
    entry_rate[0] = 0
    fatal_rate = (queues.fatal @ rates)[queues.pattern]
    return WorkingStates(queues.before_failure, queues.after_repair, entry_rate, fatal_rate, repair_rate)
