"""The share that has failed by each age, with no distribution assumed.

This is Turnbull's estimate, found by the EM algorithm: each bracketed failure is shared among the ages that it may have
had, in proportion to the estimate so far. Without bracketed failures one step gives Kaplan and Meier's estimate.
A unit counts as at risk only from its entry.
"""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.fitting.estimates.lives import Lives

_MOST_AGES = 300
_MOST_STEPS, _TOLERANCE = 3000, 1e-7


def failed_by_age(lives: Lives) -> tuple[Floats, Floats]:
    """The ages at which the estimate rises, and its value at each."""
    lives = lives.rows((lives.upper > lives.entry) & (lives.count > 0))
    failures, running = lives.rows(lives.failed), lives.rows(~lives.failed)
    ages, is_bracketed = np.unique(failures.upper), failures.bracketed.any()
    if not len(ages):
        return ages, ages
    if is_bracketed and len(ages) > _MOST_AGES:
        ages = ages[np.linspace(0, len(ages) - 1, _MOST_AGES).astype(int)]
    size = len(ages)

    def count_from(moments: Floats, count: Floats) -> Floats:
        """For each age, how many of the moments lie before it."""
        return np.bincount(np.searchsorted(ages, moments, side="right"), count, size + 1).cumsum()[:-1]

    # A failure happened at one of ages[first:stop]. Failures with the same choice are counted together.
    stop = np.searchsorted(ages, failures.upper) + 1
    first = np.minimum(np.searchsorted(ages, failures.lower, side="right"), stop - 1)
    choices, which = np.unique(first * (size + 1) + stop, return_inverse=True)
    (first, stop), count = np.divmod(choices, size + 1), np.bincount(which, failures.count)
    entered = count_from(lives.entry, lives.count) - count_from(running.lower, running.count)

    survival, chances = np.ones(size), np.ones(size)
    for _ in range(_MOST_STEPS):
        total = np.append(0, chances.cumsum())
        share = count / np.maximum(total[stop] - total[first], 1e-12)
        failing = chances * (np.bincount(first, share, size + 1) - np.bincount(stop, share, size + 1)).cumsum()[:-1]
        at_risk = entered - (failing.cumsum() - failing)
        previous, survival = survival, np.cumprod(1 - np.clip(failing / np.maximum(at_risk, 1e-12), 0, 1))
        chances = -np.diff(survival, prepend=1.0)
        if not is_bracketed or np.abs(survival - previous).max() <= _TOLERANCE * (1 - survival[-1]):
            break
    rises = chances > (1e-4 * chances.max() if is_bracketed else 0)
    return ages[rises], 1 - survival[rises]
