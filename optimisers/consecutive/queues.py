"""The exact model's states: every repair queue that leaves the system working. They do not depend on the rates."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimisers.consecutive.chain import Chain
from optimisers.consecutive.system import Floats, Indices, System


class Queues(NamedTuple):
    """Shortest first. The queues of a system that is down are not listed: it can only work them off."""

    before_failure: Indices
    """The queue without its last unit."""
    after_repair: Indices
    """The queue without its first unit."""
    last_unit: Indices
    pattern: Indices
    """Which row of `working` and `fatal` is this queue's: they depend on who is in it, not on the order."""
    working: NDArray[np.bool_]
    fatal: NDArray[np.bool_]
    """The units whose failure would stop the system."""
    restart_from: Indices
    restart_unit: Indices
    restart_to: Indices
    """With `restart_unit` behind the queue `restart_from` the system is down, and one repair restarts it here."""


@lru_cache(maxsize=8)
def queues_of(system: System) -> Queues:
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
    indices = [part.astype(np.uint32) for part in (before, after, last, pattern)]
    restart = [np.concatenate(part).astype(np.uint32) for part in zip(*restarts, strict=True)]
    return Queues._make([*indices, ~failed[example], fatal[example], *restart])


def chain(system: System, failure_rates: Floats, repair_rate: float) -> Chain:
    """`failure_rates` holds one rate, or one for each unit."""
    queues, rates = queues_of(system), np.broadcast_to(failure_rates, system.n)
    entry_rate = rates[queues.last_unit]
    entry_rate[0] = 0
    fatal_rate = (queues.fatal @ rates)[queues.pattern]
    return Chain(queues.before_failure, queues.after_repair, entry_rate, fatal_rate, repair_rate)
