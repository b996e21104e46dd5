"""The long run of a Markov chain, by the elimination of Grassmann, Taksar and Heyman (GTH).

It is Gaussian elimination in which each pivot is found as a sum of rates. Nothing is subtracted, so the rarest
state keeps its digits. A row holds the flows from one state to the others; the diagonal is ignored. Any further
columns hold rewards, such as cost and time, which are carried along.
"""

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.run import Run
from optimisers.numerics.compiled import inlined, kernel

_STATES_BETWEEN_REPORTS = 100


@inlined
def outflow(rows: Floats, order: Integers, done: int, place: int) -> float:
    """The flow from the state at `place` in `order` to the others that are left, which are those from `done` on."""
    total, state = 0.0, order[place]
    for later in range(done, len(order)):
        total += rows[state, order[later]] if later != place else 0.0
    return total


@inlined
def eliminate(rows: Floats, order: Integers, done: int, leaving: float) -> None:
    """Remove the state `order[done]`, whose `outflow` is `leaving`: what flowed into it now flows through it."""
    states, state = len(order), order[done]
    for place in range(done + 1, states):
        source = order[place]
        if rows[source, state] > 0 and leaving > 0:
            share = rows[source, state] / leaving
            for later in range(done + 1, states):
                rows[source, order[later]] += share * rows[state, order[later]]
            for reward in range(states, rows.shape[1]):
                rows[source, reward] += share * rows[state, reward]


@kernel
def _eliminate_in_order(rows: Floats, order: Integers, outflows: Floats, start: int, stop: int) -> None:
    for done in range(start, stop):
        outflows[order[done]] = outflow(rows, order, done, done)
        eliminate(rows, order, done, outflows[order[done]])


def stationary_distribution(rates: Floats, run: Run) -> Floats:
    """Of a chain in which every state leads to an earlier one. It overwrites `rates`."""
    states = len(rates)
    order, outflows = np.arange(states)[::-1].copy(), np.empty(states)
    for start in range(0, states, _STATES_BETWEEN_REPORTS):
        run.progress(start / states)
        _eliminate_in_order(rates, order, outflows, start, min(start + _STATES_BETWEEN_REPORTS, states))
    shares = np.zeros(states)
    shares[0] = 1
    for state in range(1, states):
        shares[state] = shares[:state] @ rates[:state, state] / outflows[state]
        shares /= 1 + shares[state]
    return shares
