"""The states of a group of kinds, and how they wear."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.multi_component.exact.kernel import Wear
from optimisers.models.multi_component.exact.kinds import Kind, multiset_count, multiset_numbers
from optimisers.models.multi_component.exact.lumping import Moves, lumped_chances, multisets

GREEN, YELLOW, RED = range(3)


@dataclass(frozen=True)
class Space:
    """Every component has a level and, if `paired`, is also with or without a spare: its symbol is 2·level + spare."""

    kinds: Sequence[Kind]
    paired: bool = False

    @cached_property
    def colour(self) -> np.ndarray:
        """The signal that each state gives."""
        colour = np.zeros(1, np.int8)
        for kind in self.kinds:
            colour = np.maximum.outer(colour, self._colour_of(kind)).ravel()
        return colour

    def levels(self) -> Integers:
        """For each state, the number of the state that has its levels and no spares."""
        numbers = np.zeros(1, np.int64)
        for kind in self.kinds:
            own = multiset_numbers(self._levels_of(kind), len(kind.matrix))
            numbers = np.add.outer(numbers * multiset_count(len(kind.matrix), kind.count), own).ravel()
        return numbers

    def wear(self) -> Wear:
        """One period. Nothing leads on from a failure."""
        return _packed([self._factor(kind, RED) for kind in self.kinds])

    def part(self, worst: int) -> tuple[Integers, Wear]:
        """The paired states whose signal is `worst` at most, and their wear, in an order that makes it quick to apply.

        Wear does nothing to the spare of a component that is alone of its kind. With those spares last, the inner
        loops are long.
        """
        factors = self._part_factors(worst)
        shape = [
            length
            for kind, (size, _) in zip(self.kinds, factors, strict=True)
            if kind.count == 1
            for length in (size, 2)
        ]
        order = [*range(0, len(shape), 2), len(shape), *range(1, len(shape), 2)]
        # Kinds of one component come first.
        states = np.flatnonzero(self.colour <= worst).reshape(*shape, -1).transpose(order).ravel()
        return states, _packed(_with_one_scale(factors))

    def wear_over(self, periods: int, worst: int) -> Wear:
        """The wear of `part`, over so many periods at once."""
        return _packed(_with_one_scale(self.over(periods)._part_factors(worst)))

    def over(self, periods: int) -> "Space":
        """The same states, where so many periods count as one."""
        kinds = [replace(kind, matrix=np.linalg.matrix_power(kind.matrix, periods)) for kind in self.kinds]
        return Space(kinds, self.paired)

    def joint_wear(self, discount: float) -> Wear:
        """`wear` multiplied out into one matrix, and discounted."""
        size, moves = 1, Moves(np.zeros(1, np.int64), np.zeros(1, np.int64), np.array([discount]))
        for kind in self.kinds:
            count, own = self._factor(kind, RED)
            source, target = (np.add.outer(moves[end] * count, own[end]).ravel() for end in (0, 1))
            order, weight = np.argsort(source, kind="stable"), np.outer(moves.weight, own.weight).ravel()
            size, moves = size * count, Moves(source[order], target[order], weight[order])
        return _packed([(size, moves)])

    def successors(self, states: Flags) -> Flags:
        """The states that can follow any of `states` in one period."""
        outer = 1
        for kind in self.kinds:
            size, moves = self._factor(kind, RED)
            before = states.reshape(outer, size, -1)
            states, outer = np.zeros_like(before), outer * size
            np.logical_or.at(states.swapaxes(0, 1), moves.target, before.swapaxes(0, 1)[moves.source])
        return states.ravel()

    def _part_factors(self, worst: int) -> list[tuple[int, Moves]]:
        return [(Space([kind]) if kind.count == 1 else self)._factor(kind, worst) for kind in self.kinds]

    def _levels_of(self, kind: Kind) -> Integers:
        return multisets(len(kind.matrix) << self.paired, kind.count) >> self.paired

    def _colour_of(self, kind: Kind) -> np.ndarray:
        highest = self._levels_of(kind)[:, -1]
        return np.asarray((highest >= kind.defect_level).astype(np.int8) + (highest == kind.failure_level))

    def _factor(self, kind: Kind, worst: int) -> tuple[int, Moves]:
        levels = (kind.defect_level, kind.failure_level, kind.failure_level + 1)[worst]
        single = kind.matrix[:levels, :levels].copy()
        single[kind.failure_level :] = 0
        moves = _lumped(single.tobytes(), levels, self.paired, kind.count)
        return multiset_count(levels << self.paired, kind.count), moves


@lru_cache(maxsize=32)
def _lumped(matrix: bytes, levels: int, paired: bool, count: int) -> Moves:
    """Kept, because most sweeps change only costs."""
    single = np.kron(np.frombuffer(matrix).reshape(levels, levels), np.eye(1 + paired))
    return lumped_chances(single.astype(float), count)


def _with_one_scale(factors: list[tuple[int, Moves]]) -> list[tuple[int, Moves]]:
    """The same product, with the last row of every factor but the first made 1, so that it takes no work."""
    (size, first), *others = factors
    scales = [moves.weight[-1] if len(moves.weight) and moves.weight[-1] > 0.5 else 1.0 for _, moves in others]
    return [
        (size, first._replace(weight=first.weight * math.prod(scales))),
        *((n, moves._replace(weight=moves.weight / scale)) for (n, moves), scale in zip(others, scales, strict=True)),
    ]


def _packed(factors: Sequence[tuple[int, Moves]]) -> Wear:
    diagonals: list[Floats] = []
    lengths, columns, chances = [np.zeros(1, np.int64)], [], []
    for size, (source, target, weight) in factors:
        away = source != target
        diagonals.append(np.bincount(source, weight * ~away, size).astype(float))
        lengths.append(np.bincount(source[away], minlength=size))
        columns.append(target[away])
        chances.append(weight[away])
    sizes, starts = np.array([size for size, _ in factors]), np.concatenate(lengths).cumsum()
    return Wear(sizes, np.concatenate(diagonals), starts, np.concatenate(columns), np.concatenate(chances))
