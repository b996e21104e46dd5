"""Which periods of a horizon have a table of their own. The others use the nearest."""

import numpy as np

from optimisers.core.arrays import Integers


def kept_periods(horizon: int, most: int) -> Integers:
    """Of the periods 1 to `horizon`. Values change fastest near the end, so most are kept there."""
    if horizon <= most:
        return np.arange(1, horizon + 1)
    return np.asarray(horizon + 1 - np.unique(np.geomspace(1, horizon, most).round().astype(np.int64))[::-1])


def nearest(periods: Integers, period: int) -> int:
    return int(np.abs(periods - period).argmin())
