"""Numbers the states of a machine. Identical components form a kind, and are counted instead of told apart.

The state of a kind is a multiset: its components' levels, sorted. Multisets are numbered in lexicographic order, in
which wear only ever leads to a higher number. The state of the machine is numbered in mixed radix over its kinds.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.multi_component.machine import Machine


@dataclass(frozen=True, eq=False)
class Kind:
    members: Integers
    matrix: Floats
    defect_level: int
    replace_cost: float
    sensor: bool

    @property
    def count(self) -> int:
        return len(self.members)

    @property
    def failure_level(self) -> int:
        return len(self.matrix) - 1


def kinds_of(machine: Machine) -> list[Kind]:
    """Those without a sensor first, in an order that does not depend on the order of the components."""
    kinds = []
    for number in range(machine.kind.max() + 1):
        members = np.flatnonzero(machine.kind == number)
        one = members[0]
        traits = int(machine.defect_level[one]), float(machine.replace_cost[one]), bool(machine.sensor[one])
        kinds.append(Kind(members, machine.matrix(one), *traits))
    return sorted(kinds, key=lambda k: (k.sensor, k.count, k.defect_level, k.replace_cost, k.matrix.tolist()))


def multiset_count(symbols: int, size: int) -> int:
    return math.comb(symbols + size - 1, size)


def multiset_numbers(multisets: Integers, symbols: int) -> Integers:
    """The number of each multiset, which lies along the last axis, in any order."""
    size = multisets.shape[-1]
    later = _later_multisets(symbols, size)[np.arange(size), np.sort(multisets, axis=-1)]
    return np.asarray(multiset_count(symbols, size) - 1 - later.sum(axis=-1))


@lru_cache(maxsize=256)
def _later_multisets(symbols: int, size: int) -> Integers:
    """[place, symbol]: how many multisets first differ from one with that symbol there by having a higher one."""
    return np.array([[multiset_count(symbols - 1 - s, size - place) for s in range(symbols)] for place in range(size)])


def state_count(kinds: Sequence[Kind], failed: bool) -> int:
    """How many states these kinds have together, with or without those in which something has failed."""
    return math.prod(multiset_count(kind.failure_level + failed, kind.count) for kind in kinds)


def state_numbers(kinds: Sequence[Kind], levels: Integers, failed: bool) -> Integers:
    """The number, among those that `state_count` counts, of each row of `levels` [..., component]."""
    numbers = np.zeros(levels.shape[:-1], np.int64)
    for kind in kinds:
        symbols = kind.failure_level + failed
        numbers = numbers * multiset_count(symbols, kind.count) + multiset_numbers(levels[..., kind.members], symbols)
    return numbers
