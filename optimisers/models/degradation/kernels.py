"""The loops of the gamma process on a lattice. In its own units, the wear over a time s has the gamma shape s."""

import math

import numpy as np
from scipy.special import gammaincc

from optimisers.core.arrays import Floats, Integers
from optimisers.numerics.compiled import kernel, routine, summing
from optimisers.numerics.quadrature import gauss_legendre
from optimisers.numerics.special import allow_in_kernels

allow_in_kernels("gammaincc")
_NODES, _WEIGHTS = gauss_legendre(3)


@routine
def _tail_moments(shape: float, level: float) -> tuple[float, float, float]:
    """Q = P(X > y), J = E(X − y)⁺ and ½·E((X − y)⁺)². Each is the integral of the one before it, from y on."""
    tail, gap = gammaincc(shape, level), shape - level
    edge = math.exp(shape * math.log(level) - level - math.lgamma(shape)) if level > 0 else 0.0
    return tail, gap * tail + edge, ((gap * gap + shape) * tail + (gap + 1) * edge) / 2


@kernel
def mean_tails(shapes: Floats, weights: Floats, width: float, cells: int) -> Floats:
    """Two rows: Q and J, averaged over each cell of y, and summed over the shapes with their weights.

    Where the density is smooth across a cell, three of its values replace the incomplete gamma function.
    """
    found = np.zeros((2, cells))
    for at in range(len(shapes)):
        shape, weight, spread = shapes[at], weights[at], math.sqrt(shapes[at])
        top, constant = int(min((shape + 9 * spread + 40) / width + 1, cells)), math.lgamma(shape)
        tail, excess, _ = _tail_moments(shape, top * width)
        for cell in range(top - 1, -1, -1):
            low = cell * width
            if low + width < shape - 8 * spread:
                mean_tail, mean_excess = 1.0, shape - low - width / 2
            elif cell >= 6 and width * max(abs((shape - 1) / low - 1), 2 * spread / low) <= 1.2:
                mean_tail, mean_excess = tail, excess + width * tail / 2
                for node in range(len(_NODES)):
                    share = _NODES[node]
                    level = low + width * share
                    mass = _WEIGHTS[node] * width * math.exp((shape - 1) * math.log(level) - level - constant)
                    tail, mean_tail = tail + mass, mean_tail + mass * share
                    mean_excess += mass * share * share * width / 2
                excess += width * mean_tail
            else:
                _, excess_above, square_above = _tail_moments(shape, low + width)
                tail, excess, square = _tail_moments(shape, low)
                mean_tail, mean_excess = (excess - excess_above) / width, (square - square_above) / width
            found[0, cell] += weight * min(max(mean_tail, 0.0), 1.0)
            found[1, cell] += weight * max(mean_excess, 0.0)
    return found


@summing
def _add_multiple(to: Floats, factor: float, values: Floats) -> None:
    for at in range(len(to)):
        to[at] += factor * values[at]


@kernel
def arrivals(first: Floats, moves: Floats, leaving: Floats, shares: Floats) -> Floats:
    """The expected number of readings that find a working part in each cell.

    `first` gives the chances of the first. Each row of `moves` is for one wait: the chance of moving on by each number
    of cells. `leaving` is its chance of moving at all, and `shares` the chance of that wait, by wait and cell.
    """
    found = first.copy()
    for cell in range(len(found)):
        going_on = moving = 0.0
        for wait in range(len(moves)):
            going_on, moving = going_on + shares[wait, cell], moving + shares[wait, cell] * leaving[wait]
        found[cell] /= max(1 - going_on, 0.0) + moving
        for wait in range(len(moves)):
            mass = found[cell] * shares[wait, cell]
            if mass > 1e-18:
                _add_multiple(found[cell + 1 :], mass, moves[wait, 1:])
    return found


@kernel
def in_bands(scores: Floats, penalty: float) -> Integers:
    """A column for each row, with the least sum of scores and of a penalty for each change (Viterbi's algorithm)."""
    rows, columns = scores.shape
    totals, came_from, chosen = np.zeros(columns), np.empty((rows, columns), np.int64), np.empty(rows, np.int64)
    best = 0
    for row in range(rows):
        before, after_a_change = best, totals[best] + penalty
        for column in range(columns):
            came_from[row, column] = column if totals[column] <= after_a_change else before
            totals[column] = min(totals[column], after_a_change) + scores[row, column]
        for column in range(columns):
            best = column if totals[column] < totals[best] else best
    for row in range(rows - 1, -1, -1):
        chosen[row], best = best, came_from[row, best]
    return chosen
