"""A 95% interval for a smooth function of several means, as importance sampling needs one."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from optimisers.core.arrays import Floats
from optimisers.numerics.intervals import Interval

_UNSEEN = 3
"""The rule of three: so many more samples as large as the largest could have been missed."""


@np.errstate(all="ignore")
def jackknife_interval(function: Callable[[Floats], Floats], batches: Floats, largest_share: float = 0.0) -> Interval:
    """Of a positive `function` of the means of the rows of `batches`, whose columns are independent.

    The interval is Student's, on the logarithm. `largest_share` is the largest single sample's share of the estimate.
    It widens the interval, because the spread of the batches says nothing of samples too rare to have come up.
    """
    count = batches.shape[1]
    others = batches @ (1 - np.eye(count)) / (count - 1)
    estimate = float(function(batches.mean(axis=1, keepdims=True))[0])
    error = math.sqrt(count - 1) * float(np.log(function(others) / estimate).std())
    factor = float(np.exp(math.hypot(float(stdtrit(count - 1, 0.975)) * error, _UNSEEN * largest_share)))
    return estimate, estimate / factor, estimate * factor
