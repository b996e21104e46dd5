"""The matrix exponential of a Markov generator, by uniformisation, scaling and squaring.

With Q the generator and q its fastest rate, P = I + Q/q holds chances, and exp(Qt) is a Poisson mixture of the powers
of P. That series is summed for a short step, and the result is squared again and again. Nothing is subtracted, so
small chances keep their digits, which they do not in `scipy.linalg.expm`.

A matrix may have more columns than states. The further ones hold reward rates, and come out as their integrals.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.run import Run
from optimisers.numerics.compiled import kernel, routine, summing

_STEP, _TERMS = 0.5, 16
"""The first step, in mean times between jumps, and the terms that its series needs."""
_SHORT_STEP, _SHORT_TERMS = 2.0**-16, 4
_MOST_SQUARINGS = 700
_NEGLIGIBLE = 1e-150


class Exponential(NamedTuple):
    """Gives a row of exp(Qt) for any t, at the cost of a few products of a row and a matrix."""

    powers: Floats
    """Of P."""
    squares: Floats
    """The exponential at 1, 2, 4, ... steps, until the chain has forgotten its start."""
    fastest: float

    @classmethod
    def of(cls, rates: Floats, reward_rates: Floats) -> "Exponential":
        """`rates` has 0 on its diagonal."""
        jump, fastest = _uniformised(rates, reward_rates)
        powers, squares = np.empty((_TERMS, *jump.shape)), np.empty((_MOST_SQUARINGS, *jump.shape))
        powers[0], powers[1] = np.eye(*jump.shape), jump
        return cls(powers, squares[: _fill_squares(powers, squares)].copy(), fastest)

    @property
    def settling_time(self) -> float:
        return _STEP * 2.0 ** (len(self.squares) - 1) / self.fastest


def transition_row(rates: Floats, time: float, run: Run) -> Floats:
    """The chance of each state at one time, from state 0. For a large chain: it keeps no squares, and uses BLAS."""
    jump, fastest = _uniformised(rates, np.empty((len(rates), 0)))
    squarings = math.ceil(math.log2(max(fastest * time, 1) / _SHORT_STEP))
    jump *= math.ldexp(fastest * time, -squarings)
    chances = identity = np.eye(len(rates))
    for term in range(_SHORT_TERMS - 1, 0, -1):
        chances = identity + jump @ chances / term
    for done in range(squarings):
        run.progress(done / squarings)
        # Without this, each squaring would double the rounding error in a row's sum, and swamp a rare state.
        chances /= chances.sum(axis=1, keepdims=True)
        chances = chances @ chances
    return np.asarray(chances[0] / chances[0].sum())


def _uniformised(rates: Floats, reward_rates: Floats) -> tuple[Floats, float]:
    leaving = rates.sum(axis=1)
    fastest = float(leaving.max()) or 1.0
    jump = np.column_stack([rates, reward_rates]) / fastest
    np.fill_diagonal(jump, 1 - leaving / fastest)
    return jump, fastest


@summing
def _multiply(row: Floats, matrix: Floats, product: Floats) -> None:
    states, width = matrix.shape
    for to in range(width):
        product[to] = 0.0 if to < states else row[to]
    for via in range(states):
        weight = row[via]
        if weight > 0:
            for to in range(width):
                product[to] += weight * matrix[via, to]


@summing
def _series(powers: Floats, state: int, jumps: float, row: Floats) -> None:
    weight = math.exp(-jumps)
    for to in range(powers.shape[2]):
        row[to] = 0.0
    for term in range(_TERMS):
        for to in range(powers.shape[2]):
            row[to] += weight * powers[term, state, to]
        weight *= jumps / (term + 1)


@kernel
def _fill_squares(powers: Floats, squares: Floats) -> int:
    """Fill the powers after the first, and the squares. Returns how many there are."""
    states = powers.shape[1]
    for term in range(2, _TERMS):
        for state in range(states):
            _multiply(powers[term - 1, state], powers[1], powers[term, state])
    for state in range(states):
        _series(powers, state, _STEP, squares[0, state])
    count, settled = 1, False
    while not settled and count < _MOST_SQUARINGS:
        settled = True
        for state in range(states):
            before, after = squares[count - 1, state], squares[count, state]
            _multiply(before, squares[count - 1], after)
            total = 0.0
            for to in range(states):
                total += after[to]
            for to in range(states):
                after[to] = after[to] / total if after[to] > _NEGLIGIBLE else 0.0
                settled &= abs(after[to] - before[to]) <= 1e-14 * after[to]
        count += 1
    return count


@routine
def mean_row(exponential: Exponential, state: int, time: float, row: Floats, spare: Floats) -> None:
    """Fill `row` with that of exp(Qt) / t. Off the diagonal, this has a limit as t goes to 0 and to infinity."""
    powers, squares, fastest = exponential
    last, (_, states, width) = len(squares) - 1, squares.shape
    steps, length = time * fastest / _STEP, time
    if steps < 1e-30:
        length = 1 / fastest
        for to in range(width):
            row[to] = powers[1, state, to]
    elif steps < 2.0**last:
        whole = np.floor(steps)
        _series(powers, state, (steps - whole) * _STEP, row)
        bit = 0
        while whole > 0:
            half = np.floor(whole / 2)
            if whole > 2 * half:
                _multiply(row, squares[bit], spare)
                for to in range(width):
                    row[to] = spare[to]
            whole, bit = half, bit + 1
    else:
        length, early = 1.0, 2.0**last / steps
        for to in range(width):
            row[to] = squares[last, state, to] / time
        for to in range(states, width):
            for via in range(states):
                row[to] += (1 - early) * squares[last, state, via] * powers[1, via, to] * fastest
    for to in range(width):
        row[to] /= length
