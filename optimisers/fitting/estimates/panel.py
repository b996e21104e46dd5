"""The likelihood of grades seen at uneven times, under a continuous-time Markov chain.

It has its own matrix exponential, because that also gives the exact gradient at about the cost of a second value,
whatever the number of rates. `benchmarks/fitting.py` shows that this is much faster than `scipy.linalg.expm` with
finite differences.

exp(Qt) comes from uniformisation, so no term is negative. It keeps its relative accuracy for equal rates and for the
rarest moves. Each gap is cut into whole steps, taken by repeated squaring, and a remainder, taken by a short series.
The gradient runs the same steps backwards (reverse-mode differentiation).
"""

import math
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Floats, Integers

_TINY = 1e-250


@dataclass(frozen=True)
class Pairs:
    """Consecutive inspections of one unit, sorted by start, end and gap, with equal ones counted together."""

    start: Integers
    end: Integers
    gap: Floats
    count: Floats

    @classmethod
    def of(cls, start: Integers, end: Integers, gap: Floats) -> "Pairs":
        order = np.lexsort((gap, end, start))
        single = cls(start[order], end[order], gap[order], np.ones(len(gap)))
        return single.pooled(1e-12)

    def pooled(self, tolerance: float) -> "Pairs":
        """Gaps within a relative `tolerance` stand as their mean, which errs only in the second order."""
        firsts = _run_starts(self.start, self.end, np.rint(np.log(self.gap) / tolerance))
        count = np.add.reduceat(self.count, firsts)
        return Pairs(
            self.start[firsts], self.end[firsts], np.add.reduceat(self.gap * self.count, firsts) / count, count
        )

    def part(self, rows: slice) -> "Pairs":
        return Pairs(self.start[rows], self.end[rows], self.gap[rows], self.count[rows])


@dataclass(frozen=True)
class AllowedMoves:
    """The moves between grades that have a rate: from each of `sources` to the same place in `targets`."""

    size: int
    """The number of grades."""
    sources: Integers
    targets: Integers
    exact_failures: bool = False

    def generator(self, rates: Floats) -> Floats:
        matrix = np.zeros((self.size, self.size))
        matrix[self.sources, self.targets] = rates
        matrix -= np.diag(matrix.sum(axis=1))
        return matrix


@dataclass(frozen=True)
class _Cut:
    """The gaps, cut for one uniformisation rate. Pairs with the same ends and whole steps form a group."""

    weights: Floats
    firsts: Integers
    group: Integers
    bits: list[Integers]
    """For each binary digit of the whole steps, the groups that have it."""


class Likelihood:
    def __init__(self, moves: AllowedMoves, pairs: Pairs) -> None:
        self.moves, self.pairs = moves, pairs
        self._orders = np.arange(16 + moves.size)
        self._inverse_factorials = 1 / np.cumprod(np.maximum(self._orders, 1.0))
        self._cuts: dict[float, _Cut] = {}

    def __call__(self, rates: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and its gradient."""
        moves, pairs, size = self.moves, self.pairs, self.moves.size
        generator, identity = moves.generator(rates), np.eye(size)
        pace = 2.0 ** math.ceil(math.log2(max(-generator.min(), 1 / 16)))
        cut = self._cut(pace)
        jump = identity + generator / pace
        powers = identity[None]
        while len(powers) < len(self._orders):
            powers = np.concatenate([powers, powers @ (powers[-1] @ jump)])
        powers = powers[: len(self._orders)]
        whole_step = self._inverse_factorials / math.e
        squares = [(whole_step @ powers.reshape(len(powers), -1)).reshape(size, size)]
        for _ in cut.bits[1:]:
            squares.append(squares[-1] @ squares[-1])

        # A failure at a known time is a density: the chance of any working grade, times its rate of failing.
        seen = identity.copy()
        if moves.exact_failures:
            seen[:, -1] = generator[:, -1]
        ends = identity[pairs.end[cut.firsts]]
        targets = ends @ seen.T
        rows, earlier = identity[pairs.start[cut.firsts]], []
        for groups, square in zip(cut.bits, squares, strict=False):
            earlier.append(rows[groups])
            rows[groups] = earlier[-1] @ square
        flat_powers = powers.reshape(len(powers), -1)
        links = (rows[:, :, None] * targets[:, None, :]).reshape(len(rows), -1)
        chances = np.einsum("pk,pk->p", cut.weights, (links @ flat_powers.T)[cut.group]) + _TINY
        value = float(pairs.count @ np.log(chances))

        by_term = np.add.reduceat(cut.weights * (pairs.count / chances)[:, None], cut.firsts)
        by_power = (by_term.T @ links).reshape(powers.shape)
        by_link = (by_term @ flat_powers).reshape(-1, size, size)
        by_row = np.einsum("gij,gj->gi", by_link, targets)
        by_square = np.zeros((size, size))
        for groups, square, before in reversed(list(zip(cut.bits, squares, earlier, strict=False))):
            by_square = by_square @ square.T + square.T @ by_square + before.T @ by_row[groups]
            by_row[groups] = by_row[groups] @ square.T
        by_power += whole_step[:, None, None] * by_square
        for order in range(len(powers) - 2, 0, -1):
            by_power[order] += by_power[order + 1] @ jump.T
        by_generator = powers[:-1].reshape(-1, size).T @ by_power[1:].reshape(-1, size) / pace
        if moves.exact_failures:
            by_generator[:, -1] += np.einsum("gij,gi,g->j", by_link, rows, ends[:, -1])
        return value, by_generator[moves.sources, moves.targets] - by_generator[moves.sources, moves.sources]

    def _cut(self, pace: float) -> _Cut:
        if pace not in self._cuts:
            steps, rest = np.divmod(self.pairs.gap * pace, 1.0)
            weights = np.vander(rest, len(self._orders), increasing=True) * self._inverse_factorials
            firsts = _run_starts(self.pairs.start, self.pairs.end, steps)
            whole = steps[firsts].astype(np.int64)
            self._cuts[pace] = _Cut(
                weights * np.exp(-rest)[:, None],
                firsts,
                np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(steps))),
                [np.flatnonzero(whole >> bit & 1) for bit in range(int(whole.max()).bit_length())],
            )
        return self._cuts[pace]


def _run_starts(*keys: Integers | Floats) -> Integers:
    return np.flatnonzero(np.append(True, np.logical_or.reduce([key[1:] != key[:-1] for key in keys])))
