"""A small chain as a matrix, for direct methods. They cost the cube of its size, and serve where iteration is slow."""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.consecutive.chain import WorkingStates

MOST_STATES = 2_100


def moves(chain: WorkingStates) -> Floats:
    """The rates from one working state to another."""
    states = len(chain.fatal_rate)
    if states > MOST_STATES:
        raise Unsolvable(
            "these rates lie so far apart that the exact method needs a system with "
            f"at most {MOST_STATES:,} repair queues, and this one has {states:,}; choose the method 'simulation'"
        )
    rates, later = np.zeros((states, states)), np.arange(1, states)
    rates[chain.before_failure[1:], later] = chain.entry_rate[1:]
    rates[later, chain.after_repair[1:]] = chain.repair_rate
    return rates


def survival(chain: WorkingStates, time: float, run: Run) -> tuple[float, float]:
    """The chances of no stop by `time`, and of one."""
    from optimisers.numerics.exponential import transition_row  # The web process imports this module, but no kernel.

    rates = np.pad(moves(chain), (0, 1))
    rates[:-1, -1] = chain.fatal_rate
    chances = transition_row(rates, time, run)
    return min(float(chances[:-1].sum()), 1.0), float(chances[-1])
