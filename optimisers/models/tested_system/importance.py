"""A planned system over time, and what each group adds to its risk."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.tested_system.checks import count_of_tests
from optimisers.models.tested_system.kernels.calendar import BOTH_ENDS, NO_ENDS
from optimisers.models.tested_system.kernels.decisions import IMPORTANCE, system_curves
from optimisers.models.tested_system.kernels.groups import DOWN, FREQUENCY
from optimisers.models.tested_system.pricing import sampled_curves
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import System

_SMALL, _SMOOTH_DEGREE = 100, 12


class Importance(NamedTuple):
    times: Floats
    down: Floats
    """The system's chance of being down at those times. The rest are averages over the mission, for each group."""
    own_pfd: Floats
    birnbaum: Floats
    removable: Floats
    """By how much the system's pfd would fall if the group never failed."""
    frequency: Floats
    """How often the group takes the system down."""
    shares: Floats
    """The Fussell–Vesely importance: `removable` as a share of the pfd. Groups in parallel share the same risk."""


def importance_of(planned: System, structure: Structure) -> Importance:
    ends = BOTH_ENDS if planned.varies.any() else NO_ENDS
    if len(structure.decisions) < _SMALL and count_of_tests(planned).sum() < _SMALL:
        # A rule for a higher degree has more points, which makes each tooth of the chart smooth.
        structure = replace(structure, widest_cut=max(structure.widest_cut, _SMOOTH_DEGREE))
    times, weights, curves = sampled_curves(planned.groups, float(planned.mission_time), structure, ends)
    system = system_curves(structure.decisions, structure.top, curves)
    slopes, own = system[IMPORTANCE:], curves[:, DOWN]
    averages = (each @ weights for each in (own, slopes, slopes * own, slopes * curves[:, FREQUENCY]))
    own_pfd, birnbaum, removable, frequency = averages
    shares = np.clip(removable / (system[DOWN] @ weights or 1.0), 0, 1)
    return Importance(times, system[DOWN], own_pfd, birnbaum, removable, frequency, shares)
