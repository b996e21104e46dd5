"""A fixed ladder of periods on which to scan a cost, in multiples of a unit's own scale of time.

Below that scale the cost is 1/τ plus a parabola, with one dip at most, so the steps are long.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.numerics.compiled import also_in_kernels

TIE = 1e-13
"""Costs that differ by less than this share are equal."""

_FINE_STEP, _COARSE_STEP = 1.35, 5.0
_COARSE, _FINE = 430, 2300
LATTICE = np.concatenate([_COARSE_STEP ** np.arange(-_COARSE, 0), _FINE_STEP ** np.arange(_FINE)])

Numbers = TypeVar("Numbers", float, Floats)


class Spans(NamedTuple):
    """For each unit, the periods between which its cost may have a dip."""

    shortest: Floats
    scale: Floats
    longest: Floats

    @np.errstate(all="ignore")
    def places(self) -> Integers:
        """The first and the last place on the lattice, as two rows. Both lie outside the span."""
        places = np.empty((2, len(self.scale)), np.int64)
        for row, end, beyond in zip(places, (self.shortest, self.longest), (-1, 1), strict=True):
            steps = np.log(end / self.scale)
            steps = np.maximum(steps * (1 / math.log(_COARSE_STEP)), steps * (1 / math.log(_FINE_STEP)))
            steps += _COARSE + beyond
            row[:] = np.fmin(np.fmax(steps, 0, out=steps), len(LATTICE) - 1, out=steps)
        return places


def deepest(left: Numbers, middle: Numbers, right: Numbers, before: Numbers, here: Numbers, after: Numbers) -> Numbers:
    """How low a dip at `middle` can go: a convex curve stays above the lines through it and its neighbours."""
    ratio = (right - middle) / (middle - left)
    lowest: Numbers = here - np.maximum((before - here) * ratio, (after - here) / np.minimum(ratio, 1.0))
    return lowest


also_in_kernels(deepest)
