"""How much of a job is left: by its estimate at first, and then by its own pace."""

from collections.abc import Sequence

import numpy as np

_TELLING_SECONDS = 0.5
"""After so much work, a job's own pace counts alone."""
_MEASURABLE, _TELLING_SHARE = 0.02, 0.1
"""The same for the share that a slow cell reports, which is rougher than finished cells are."""


def work_left(expected: float, profile: Sequence[float], progress: float, worked: float, cells_done: int) -> float:
    """Seconds of one core. `profile` is the estimated time of each of some equal stretches of the cells, if known."""
    reached = np.cumsum([0, *(profile or [1])])
    done = float(np.interp(progress, np.linspace(0, 1, len(reached)), reached / reached[-1]))
    if worked <= 0 or done == 0 or (done < _MEASURABLE and not cells_done):
        return max(expected * (1 - done) - max(worked, 0), worked / 2)
    trust = min(1.0, worked / _TELLING_SECONDS, 1.0 if cells_done else done / _TELLING_SHARE)
    return float(expected ** (1 - trust) * (worked / done) ** trust * (1 - done))
