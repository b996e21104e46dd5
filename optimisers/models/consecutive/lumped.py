"""The literature's approximation: the state is the number failed, all working arrangements being equally likely."""

from functools import lru_cache

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.consecutive.chain import Means, WorkingStates
from optimisers.models.consecutive.system import System, working_arrangements


@lru_cache(maxsize=256)
def _failure_counts(system: System) -> tuple[Floats, Floats]:
    """For each number failed: how many units, on average, may fail harmlessly, and how many would stop the system."""
    counts = working_arrangements(system)
    harmless, fatal = [], []
    for failed, (count, following) in enumerate(zip(counts, [*counts[1:], 0], strict=True)):
        onward = (failed + 1) * following
        harmless.append(onward / count)
        fatal.append(((system.n - failed) * count - onward) / count)
    return np.array(harmless), np.array(fatal)


def chain(system: System, failure_rates: Floats, repair_rate: float) -> WorkingStates:
    """`failure_rates` are all equal."""
    (harmless, fatal), failure_rate = _failure_counts(system), failure_rates[0]
    one_fewer = np.maximum(np.arange(len(fatal)) - 1, 0).astype(np.uint32)
    return WorkingStates(
        one_fewer, one_fewer, failure_rate * np.append(0, harmless[:-1]), failure_rate * fatal, repair_rate
    )


@np.errstate(all="ignore")
def means(system: System, failure_rate: Floats, repair_rate: Floats) -> Means:
    """The recurrence of a birth and death process, from the most failed state downwards, for all cells at once.

    It is GTH elimination in linear time. `benchmarks.numerics` shows what that gains over the general one.
    """
    harmless, fatal = _failure_counts(system)
    # Of the lowest state that is left: the rate at which it ends in a stop, and the time spent at or above it
    # for each unit of time in it, both before the first stop; then its long-run share of the time at or above it.
    ending, time, share = failure_rate * fatal[-1], np.ones_like(failure_rate), np.ones_like(failure_rate)
    stop_rate = ending
    for failed in reversed(range(len(fatal) - 1)):
        onward, stopping = failure_rate * harmless[failed], failure_rate * fatal[failed]
        above = onward / (ending + repair_rate)
        ending, time = stopping + above * ending, 1 + above * time
        back = repair_rate * share
        share = back / (back + onward)
        stop_rate = share * stopping + onward / (back + onward) * stop_rate
    return Means(time / ending, stop_rate, np.ones_like(stop_rate))
