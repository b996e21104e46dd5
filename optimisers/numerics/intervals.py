"""The 95% confidence intervals of a simulation."""

import math

import numpy as np
from scipy.special import stdtrit

from optimisers.core.arrays import Floats

Interval = tuple[float, float, float]
"""An estimate, and its lower and upper end."""

_CONFIDENCE = 0.95


def ratio_error(top: Floats, bottom: Floats, controls: Floats | None = None) -> tuple[float, float]:
    """For sum(top) / sum(bottom) over independent samples: a correction and a half-width, as shares of that ratio.

    The ratio is linearised (the delta method), and the half-width is Student's. Each row of `controls` is a control
    variate, whose true mean is 0. The correction removes the part of the error that they explain, by regression.
    """
    excess = top / top.mean() - bottom / bottom.mean()
    design = np.vstack([np.ones(len(top)), *(() if controls is None else controls)]).T
    inverse = np.linalg.pinv(design)
    residuals, freedom = excess - design @ (inverse @ excess), len(top) - design.shape[1]
    error = math.sqrt(residuals @ residuals / freedom * (inverse[0] @ inverse[0]))
    return float(inverse[0] @ excess), error * float(stdtrit(freedom, (1 + _CONFIDENCE) / 2))


def ratio_interval(top: Floats, bottom: Floats) -> Interval:
    """Of sum(top) / sum(bottom). It is symmetric in the logarithm, which keeps it positive."""
    ratio, factor = float(top.sum() / bottom.sum()), math.exp(ratio_error(top, bottom)[1])
    return ratio, ratio / factor, ratio * factor


def proportion_interval(hits: int, trials: int) -> Interval:
    """The interval of Clopper and Pearson, which holds even with no hits at all."""
    from scipy.stats import binomtest  # It takes half a second to import.

    low, high = binomtest(hits, trials).proportion_ci(_CONFIDENCE, method="exact")
    return hits / trials, float(low), float(high)
