"""Direct methods for small chains on which iteration is slow. They cost the cube of the size, and never subtract."""

import math

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.consecutive.chain import Chain

MOST_STATES = 2_100
_EXTRA_HALVINGS = 16


def moves(chain: Chain) -> Floats:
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


def long_run_shares(rates: Floats, run: Run) -> Floats:
    """The stationary distribution, by the elimination of Grassmann, Taksar and Heyman. It overwrites `rates`."""
    states = len(rates)
    for last in range(states - 1, 0, -1):
        run.progress(1 - last / states)
        rates[:last, last] /= rates[last, :last].sum()
        sources = np.flatnonzero(rates[:last, last])
        rates[sources, :last] += np.outer(rates[sources, last], rates[last, :last])
    shares = np.zeros(states)
    shares[0] = 1
    for state in range(1, states):
        shares[state] = shares[:state] @ rates[:state, state]
        shares /= 1 + shares[state]
    return shares


def survival(chain: Chain, time: float, run: Run) -> tuple[float, float]:
    """The chances of no stop by `time`, and of one, by squaring the transition matrix of a short time."""
    rates = np.pad(moves(chain), (0, 1))
    rates[:-1, -1] = chain.fatal_rate
    leaving = rates.sum(axis=1)
    np.fill_diagonal(rates, leaving.max() - leaving)
    halvings = _EXTRA_HALVINGS + math.ceil(math.log2(max(leaving.max() * time, 1)))
    jumps, identity = rates * math.ldexp(time, -halvings), np.eye(len(rates))
    chances = identity + jumps @ (identity + jumps @ (identity + jumps / 3) / 2)
    for done in range(halvings):
        run.progress(done / halvings)
        # Without this, each squaring would double the rounding error in a row's sum, and swamp a rare stop.
        chances /= chances.sum(axis=1, keepdims=True)
        chances = chances @ chances
    first = chances[0] / chances[0].sum()
    return min(float(first[:-1].sum()), 1.0), float(first[-1])
