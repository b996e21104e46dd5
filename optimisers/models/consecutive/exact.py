"""The exact model's means: by iteration, and by elimination where that is slow or cannot be trusted."""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.run import Run
from optimisers.models.consecutive import dense
from optimisers.models.consecutive.chain import Means, is_lopsided
from optimisers.models.consecutive.kernel import stop_rates
from optimisers.models.consecutive.queues import chain, queues_for
from optimisers.models.consecutive.system import System
from optimisers.numerics.elimination import stationary_distribution

_MOST_STEPS = 20_000
_MOST_WORK = 10**9
"""Queues times steps: some seconds."""


@np.errstate(all="ignore")
def means(system: System, failure_rates: Floats, repair_rates: Floats, run: Run) -> Means:
    """`failure_rates` has a row for each cell. Raises Unsolvable if any cell is out of reach."""
    stops, repairs = np.ones((2, len(repair_rates)))
    repaired = repair_rates > 0
    first = mttff(system, failure_rates, repair_rates, run.within(0, 0.4))
    stops[repaired], repairs[repaired] = _stop_rates(
        system, failure_rates[repaired], repair_rates[repaired], False, run.within(0.4, 0.6)
    )
    return Means(first, stops, repairs / stops)


@np.errstate(all="ignore")
def mttff(system: System, failure_rates: Floats, repair_rates: Floats, run: Run) -> Floats:
    return np.asarray(1 / _stop_rates(system, failure_rates, repair_rates, True, run)[0])


def _stop_rates(system: System, failure_rates: Floats, repair_rates: Floats, renewed: bool, run: Run) -> Floats:
    run.progress(0.0)
    queues = queues_for(system, failure_rates)
    each = np.array(np.broadcast_to(failure_rates, (len(repair_rates), system.n)), order="C")
    results, usual = np.full((2, len(repair_rates)), np.nan), ~is_lopsided(failure_rates, repair_rates)
    most_steps = min(_MOST_STEPS, _MOST_WORK // len(queues.pattern))
    results[:, usual] = stop_rates(queues, each[usual], repair_rates[usual], renewed, most_steps)
    left = np.flatnonzero(np.isnan(results[0]))
    for done, cell in enumerate(left):
        cell_run = run.within(done / len(left), 1 / len(left))
        results[:, cell] = by_elimination(system, each[cell], repair_rates[cell], renewed, cell_run)
    return results


def by_elimination(system: System, rates: Floats, repair_rate: float, renewed: bool, run: Run) -> tuple[float, float]:
    """What the kernel finds, for one cell."""
    queues, working = queues_for(system, rates), chain(system, rates, repair_rate)
    moves, repairs = dense.moves(working), working.fatal_rate.copy()
    if renewed:
        moves[:, 0] += working.fatal_rate
    else:
        restarts = np.zeros_like(moves)
        np.add.at(restarts, (queues.restart_from, queues.restart_to), rates[queues.restart_unit])
        for state in range(1, len(moves)):
            restarts[state] += restarts[queues.after_repair[state]]
            repairs[state] += repairs[queues.after_repair[state]]
        moves += restarts
    shares = stationary_distribution(moves, run)
    return float(shares @ working.fatal_rate), float(shares @ repairs)
