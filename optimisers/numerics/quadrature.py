"""Gauss-Legendre rules on the interval from 0 to 1. Kernels read them as constants."""

import numpy as np

from optimisers.core.arrays import Floats


def gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """The nodes and the weights. The rule is exact for polynomials of a degree below twice `points`."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def running_integral_matrix(points: int) -> Floats:
    """Times the products of value and weight at the nodes, it gives the integral from 0 to each node.

    This is Gauss collocation: the integral of the polynomial through the values.
    """
    nodes, weights = gauss_legendre(points)
    legendre = np.polynomial.legendre
    lagrange = np.linalg.inv(legendre.legvander(2 * nodes - 1, points - 1))
    integrals = legendre.legval(2 * nodes - 1, legendre.legint(lagrange, lbnd=-1)) / 2
    return np.ascontiguousarray(integrals.T / weights)


def midpoint_corrections() -> Floats:
    """The sum of φ(i) over i ≥ m is the integral of φ from m − ½, plus these times φ(m − 4) … φ(m + 3).

    This is the Euler-Maclaurin formula, with central differences in place of derivatives.
    """
    terms = {1: 1 / 24, 3: -17 / 5760, 5: 367 / 967680, 7: -27859 / 464486400}
    differences = {order: np.diff(np.eye(8), order, axis=0)[(7 - order) // 2] for order in terms}
    return np.asarray(sum(factor * differences[order] for order, factor in terms.items()))
