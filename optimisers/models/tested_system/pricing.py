"""The exact columns of systems whose intervals are all known."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.models.tested_system.annex_b import simplified_pfd
from optimisers.models.tested_system.kernels.calendar import BOTH_ENDS, LAST_END, NO_ENDS, sampled_mission
from optimisers.models.tested_system.kernels.decisions import averages
from optimisers.models.tested_system.kernels.groups import group_curves
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import Records, System, sil_band, testing_costs

MOST_VALUES = 20_000_000
"""Curves times samples. Each takes 32 bytes."""
_MOST_STEPS = 3_000_000_000
_TOO_LONG = (
    "there are too many different test times for a system of this size. Shorten the mission time, or use intervals "
    "that are multiples of each other"
)


def averaged(system: System, structure: Structure) -> Floats:
    """Rows of pfd, availability, peak and failure frequency, with a column for each system. Raises Unsolvable."""
    groups = system.groups.reshape(-1, system.groups.shape[-1])
    # A chance that only rises between tests has its peak just before one.
    only_rises = structure.is_coherent and not (groups["down_at_start"] > 0).any()
    ends = NO_ENDS if not system.varies.any() else LAST_END if only_rises else BOTH_ENDS
    most, missions = _most_samples(groups, structure), system.mission_time.reshape(-1)
    result = averages(structure.decisions, structure.top, structure.widest_cut, groups, missions, ends, most)
    if np.isnan(result[0]).any():
        raise Unsolvable(_TOO_LONG)
    return result


@np.errstate(divide="ignore", over="ignore")
def priced(system: System, structure: Structure) -> dict[str, NDArray[Any]]:
    """Each column has a value for each system; NaN stands for an empty one."""
    pfd, availability, peak, frequency = averaged(system, structure)
    if not structure.is_coherent:
        # With not and xor gates a repair may take the system down too, which this frequency would leave out.
        frequency = np.full_like(frequency, np.nan)
    return {
        "pfd": pfd,
        "availability": availability,
        "pfd_peak": peak,
        "sil": sil_band(pfd),
        "risk_reduction": 1 / pfd,
        "failure_frequency": frequency,
        "pfd_simplified": simplified_pfd(system).reshape(-1),
        "cost_rate": testing_costs(system.groups).sum(axis=-1) + pfd * system.risk_price,
    }


def sampled_curves(groups: Records, mission: float, structure: Structure, ends: int) -> tuple[Floats, Floats, Floats]:
    """Times, weights, and the curves of some groups at those times. Raises Unsolvable."""
    times, weights = sampled_mission(groups, mission, structure.widest_cut, ends, _most_samples(groups, structure))
    if not len(times):
        raise Unsolvable(_TOO_LONG)
    return times, weights, group_curves(groups, times, mission)


def _most_samples(groups: Records, structure: Structure) -> int:
    spare = groups["count"] - groups["needed"]
    steps = len(structure.decisions) + (groups["count"] * (spare + 1)).sum(axis=-1).max()
    return int(min(MOST_VALUES / (groups.shape[-1] + spare.max() + 2), _MOST_STEPS / steps))
