"""The form that the exact and the lumped model share, and what is asked of both."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.consecutive.system import Indices

_LOPSIDED = 1e4


class WorkingStates(NamedTuple):
    """The working states at given rates. State 0 is all new, and every state comes after those it can fall back to."""

    before_failure: Indices
    """The one state from which a failure leads here."""
    after_repair: Indices
    entry_rate: Floats
    """The rate of that failure; 0 for state 0."""
    fatal_rate: Floats
    """The rate of failures that stop the system."""
    repair_rate: float

    def onward_rate(self) -> Floats:
        """The rate of all failures in each state."""
        return np.asarray(self.fatal_rate + np.bincount(self.before_failure, self.entry_rate, len(self.fatal_rate)))


class Means(NamedTuple):
    """Each holds one value for each cell."""

    mttff: Floats
    stop_rate: Floats
    """System failures per unit of time up, in the long run."""
    repairs_per_stop: Floats
    """How many repairs it takes, on average, to bring the system back."""


def is_lopsided(failure_rates: Floats, repair_rates: Floats | float) -> Flags:
    """Whether some units, unlike others, fail again the moment they are repaired. The units are the last axis.

    Such units hardly ever change places in the queue, so an iteration can seem to have settled when it has not.
    """
    fastest = failure_rates.max(axis=-1)
    return np.asarray(
        (fastest > _LOPSIDED * repair_rates) & (fastest > failure_rates.min(axis=-1)) & (repair_rates > 0)
    )
