"""The system itself, event by event, compiled. It shares nothing with the chains, and so checks them."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.consecutive.system import System
from optimisers.numerics.compiled import inlined, kernel


class Walker(NamedTuple):
    """All that a walk needs to go on from where it paused."""

    rates: Floats
    tree: Floats
    """The working units' failure rates, summed pairwise: the total is at 1, and the units fill the second half."""
    failed: Flags
    queue: Integers
    """A ring buffer."""
    ends: Integers
    """Where the queue starts, and its length."""
    time_up: Floats
    """Since the last stop."""

    @classmethod
    def new(cls, rates: Floats) -> "Walker":
        leaves = 1 << (len(rates) - 1).bit_length()
        tree = np.pad(rates, (leaves, leaves - len(rates)))
        for node in reversed(range(1, leaves)):
            tree[node] = tree[2 * node] + tree[2 * node + 1]
        units = len(rates)
        return cls(rates, tree, np.zeros(units, bool), np.zeros(units, np.int64), np.zeros(2, np.int64), np.zeros(1))


@inlined
def _set_rate(tree: Floats, unit: int, rate: float) -> None:
    node = len(tree) // 2 + unit
    tree[node] = rate
    while node > 1:
        rate += tree[node ^ 1]
        node >>= 1
        tree[node] = rate


@inlined
def _unit_at(tree: Floats, pick: float) -> int:
    """The unit whose stretch of the total rate holds `pick`; never a failed one, whatever the rounding."""
    node, leaves = 1, len(tree) // 2
    while node < leaves:
        right = (pick >= tree[2 * node]) & (tree[2 * node + 1] > 0)
        pick -= right * tree[2 * node]
        node = 2 * node + right
    return node - leaves


@inlined
def in_fatal_run(system: System, failed: Flags, unit: int) -> bool:
    run = 1
    for direction in (-1, 1):
        other = unit + direction
        while run < system.k and (system.circular or 0 <= other < system.n):
            other += system.n * ((other < 0) - (other >= system.n))
            if not failed[other]:
                break
            run += 1
            other += direction
    return bool(failed[unit]) and run >= system.k


@inlined
def repair_first(walker: Walker) -> None:
    head = walker.ends[0]
    unit = walker.queue[head]
    walker.failed[unit] = False
    _set_rate(walker.tree, unit, walker.rates[unit])
    walker.ends[0], walker.ends[1] = head + 1 if head + 1 < len(walker.queue) else 0, walker.ends[1] - 1


@inlined
def fail(walker: Walker, unit: int) -> None:
    place = walker.ends[0] + walker.ends[1]
    walker.failed[unit] = True
    _set_rate(walker.tree, unit, 0.0)
    walker.queue[place - len(walker.queue) * (place >= len(walker.queue))] = unit
    walker.ends[1] += 1


@inlined
def take_event(system: System, walker: Walker, pick: float, renewed: bool) -> int:
    """The failure or repair whose stretch of the total rate holds `pick`. Returns the repairs that ended a stop."""
    tree, failed, ends = walker.tree, walker.failed, walker.ends
    if ends[1] and pick >= tree[1]:
        repair_first(walker)
        return 0
    unit, repairs = _unit_at(tree, pick), 0
    fail(walker, unit)
    down = in_fatal_run(system, failed, unit)
    while down:
        repair_first(walker)
        repairs, down = repairs + 1, ends[1] > 0 if renewed else in_fatal_run(system, failed, unit)
    return repairs


@kernel
def walk(
    system: System,
    walker: Walker,
    repair_rate: float,
    renewed: bool,
    random: np.random.Generator,
    stops: Floats,
    events: int,
) -> tuple[int, int]:
    """Fill each row of `stops` with the time up before a stop and the repairs that ended it, or use up `events`.

    If `renewed`, every stop makes the system all new. Returns how many stops and events there were.
    """
    tree, ends, up = walker.tree, walker.ends, walker.time_up[0]
    seen = used = 0
    while seen < len(stops) and used < events:
        used += 1
        total = tree[1] + (repair_rate if ends[1] else 0.0)
        up += random.standard_exponential() / total
        repairs = take_event(system, walker, random.random() * total, renewed)
        if repairs:
            stops[seen, 0], stops[seen, 1] = up, repairs
            seen, used, up = seen + 1, used + repairs, 0.0
    walker.time_up[0] = up
    return seen, used
