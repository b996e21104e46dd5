"""Gauss-Legendre rules on the interval from 0 to 1. Kernels read them as constants."""

import numpy as np

from optimisers.core.arrays import Floats


def gauss_legendre(points: int) -> tuple[Floats, Floats]:
    """The nodes and the weights. The rule is exact for polynomials of a degree below twice `points`."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2
