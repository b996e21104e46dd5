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

    @property
    def shares(self) -> Floats:
        """The criticality importances, scaled to add up to 1."""
        harm = np.maximum(self.removable, 0)
        return np.asarray(harm / (harm.sum() or 1.0))


def importance_of(planned: System, structure: Structure) -> Importance:
    ends = BOTH_ENDS if planned.varies.any() else NO_ENDS
    if len(structure.decisions) < _SMALL and count_of_tests(planned).sum() < _SMALL:
        # A rule for a higher degree has more points, which makes each tooth of the chart smooth.
        structure = replace(structure, widest_cut=max(structure.widest_cut, _SMOOTH_DEGREE))
    times, weights, curves = sampled_curves(planned.groups, float(planned.mission_time), structure, ends)
    system = system_curves(structure.decisions, structure.top, curves)
    slopes, own = system[IMPORTANCE:], curves[:, DOWN]
    averages = (each @ weights for each in (own, slopes, slopes * own, slopes * curves[:, FREQUENCY]))
    return Importance(times, system[DOWN], *averages)
