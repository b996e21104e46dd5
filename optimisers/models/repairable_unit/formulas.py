"""The two-state chain in closed form, arranged so that nothing cancels."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

from optimisers.core.arrays import Floats

_SERIES_BELOW = 0.1
_SERIES = [0.0, *((-1) ** power / math.factorial(power + 2) for power in range(10))]


def long_run(failure_rate: Floats, repair_rate: Floats, settled: Floats) -> dict[str, Floats]:
    total = failure_rate + repair_rate
    return {
        "availability": repair_rate / total,
        "unavailability": failure_rate / total,
        "settling_time": -np.log1p(-settled) / total,
    }


def transient(failure_rate: Floats | float, repair_rate: Floats | float, time: Floats) -> dict[str, Floats]:
    """`p_<from>_<to>` at `time`, and `time_<from>_<to>`, its integral from 0.

    The unit forgets its first state at the sum of the two rates, and from then on is up with the long-run chance.
    """
    total = failure_rate + repair_rate
    up, down = repair_rate / total, failure_rate / total
    elapsed = total * time
    remembered, forgotten = np.exp(-elapsed), -np.expm1(-elapsed)
    early = elapsed < _SERIES_BELOW
    time_forgotten = np.where(early, time * polyval(elapsed * early, _SERIES), time - forgotten / total)
    time_remembered = np.where(early, time - time_forgotten, forgotten / total)
    return {
        "p_up_up": np.minimum(up + down * remembered, 1),
        "p_up_down": down * forgotten,
        "p_down_up": up * forgotten,
        "p_down_down": np.minimum(down + up * remembered, 1),
        "time_up_up": time_remembered + up * time_forgotten,
        "time_up_down": down * time_forgotten,
        "time_down_up": up * time_forgotten,
        "time_down_down": time_remembered + down * time_forgotten,
    }
