"""Wear as a Markov chain on equal cells, from new to the failure level, in the gamma process's own units.

The level is taken to be uniform within its cell. A new part is in the middle of the first cell, and the last ends at
the failure level. The error goes with the square of the cell's width, so two lattices give Richardson extrapolation.

With Q(s, y) the chance that a part y from failure fails within s, its time failed in a wait τ is ∫Q ds from 0 to τ.
The mean excess J has J(s) − J(s − 1) = Q(s). So that time is also ∫J ds from τ − 1 to τ, plus a constant.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from optimisers.core.arrays import Floats
from optimisers.models.degradation.kernels import arrivals, mean_tails
from optimisers.numerics.quadrature import gauss_legendre

_FEW, _MANY, _ONE = gauss_legendre(3), gauss_legendre(8), np.ones(1)
_ONE_CYCLE = np.array([0.0, 0.0, 0.0, 1.0, 0.0])
"""A cycle ends in a planned replacement, unless a wait turns that into a failure."""
_SIX = np.arange(6)
_TO_POWERS = np.linalg.inv(np.vander(_SIX - 2.5, increasing=True))


class Wait(NamedTuple):
    moves: Floats
    leaving: float
    amounts: Floats
    """What it adds to each amount of a `Cycle`, by the cell that it starts in."""


class Lattice:
    def __init__(self, length: float, cells: int, hidden: bool) -> None:
        self.length, self.cells, self.hidden, self.width = length, cells, hidden, length / (cells - 0.5)
        self.edges = (np.arange(cells + 1) - 0.5) * self.width
        tail, excess = mean_tails(*_MANY, self.width, cells)
        self._constant = tail - excess
        self.wait, self.up_to_each_edge = lru_cache(400)(self._wait), lru_cache(200)(self._up_to_each_edge)

    def _wait(self, time: float) -> Wait:
        fails = mean_tails(np.array([time]), _ONE, self.width, self.cells)[0]
        nodes, weights = _MANY if 0.03 < time < 12 else _FEW
        if time < 1:
            failed = mean_tails(time * nodes, time * weights, self.width, self.cells)[0]
        else:
            failed = mean_tails(time - 1 + nodes, weights, self.width, self.cells)[1] + self._constant
        moves = np.empty(self.cells)
        moves[0], moves[1:] = 1 - fails[0], fails[:-1] - fails[1:]
        amounts = np.empty((5, self.cells))
        amounts[4], amounts[1] = fails[::-1], np.maximum(failed[::-1], 0.0)
        amounts[0], amounts[3], amounts[2] = time - amounts[1], -amounts[4], 1.0
        if not self.hidden:
            amounts[1], amounts[2] = 0.0, 1 - amounts[4]
        return Wait(moves, float(fails[0]), amounts)

    def _up_to_each_edge(self, period: float) -> Floats:
        """The cycle with a threshold at each edge, where readings are exact."""
        moves, leaving, amounts = self.wait(period)
        found = arrivals(moves, moves[None], np.array([leaving]), np.ones((1, self.cells)))
        added = np.empty((5, self.cells + 1))
        added[:, 0], added[:, 1:] = _ONE_CYCLE + amounts[:, 0], amounts * found
        return added.cumsum(axis=1)

    def exactly_read(self, period: float, threshold: float) -> Floats:
        """The cycle at any threshold, interpolated between the edges."""
        cycles, place = self.up_to_each_edge(period), threshold / self.width + 0.5
        if place < 3:
            return np.array([np.interp(place, [0.5, 1, 2, 3], amount[:4]) for amount in cycles])
        first = min(int(place) - 2, self.cells - 5)
        return np.asarray(cycles[:, first : first + 6] @ ((place - first - 2.5) ** _SIX @ _TO_POWERS))

    def read_below(self, readings: Floats, error: float) -> Floats:
        """The chance of a reading below each of these, by reading and cell."""
        error = max(error, 1e-6 * self.width)
        z = (readings[:, None] - self.edges) / error
        # The integral of Φ is max(z, 0) plus this, which keeps its digits on both sides.
        rest = np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - abs(z) * ndtr(-abs(z))
        inside = np.clip(z[:, :-1] * error / self.width, 0, 1)
        return np.asarray(inside + (rest[:, :-1] - rest[:, 1:]) * (error / self.width))

    def follow(self, first: Wait, waits: Sequence[Wait], shares: Floats) -> tuple[Floats, Floats]:
        """The cycle, and the readings in each cell. `shares` is the chance of each wait, by wait and cell."""
        moves, leaving = np.array([wait.moves for wait in waits]), np.array([wait.leaving for wait in waits])
        found = arrivals(first.moves, moves, leaving, shares)
        later = sum(wait.amounts @ (found * share) for wait, share in zip(waits, shares, strict=True))
        return _ONE_CYCLE + first.amounts[:, 0] + later, found

    def banded(self, first: float, tops: Floats, times: Sequence[float], error: float) -> Floats:
        """The cycle where a reading below each of `tops` brings that wait, and any higher one a replacement."""
        shares = self.read_below(tops, error)
        shares[1:] = shares[1:] - shares[:-1]
        return self.follow(self.wait(first), [self.wait(time) for time in times], shares)[0]


lattice_of = lru_cache(maxsize=8)(Lattice)
