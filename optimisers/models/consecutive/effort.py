"""A quick guess at how long a cell takes."""

import math

import numpy as np

from optimisers.core.cell import Cell, Estimate
from optimisers.models.consecutive import dense
from optimisers.models.consecutive.chain import is_lopsided
from optimisers.models.consecutive.inputs import Options, Parameters
from optimisers.models.consecutive.methods import (
    FEWEST_STOPS,
    MOST_STATES_DRAWN,
    TRIAL_EVENTS,
    case_of,
    probe_count,
    rates_of,
)
from optimisers.models.consecutive.system import System, queue_count

_CURVE_BYTES = 3_000
_SPLIT_LOADS = (0.1, 1.3)
"""Between these, rare stops begin from long and rare queues, and the walks use all of `max_events`."""


def estimate(cell: Cell[Parameters, Options]) -> Estimate:
    case, given = case_of(cell), cell.parameters
    method, timed = case.method(), given.time is not None
    if method == "simulation":
        return Estimate(_simulation_seconds(case.system, given, cell.options), attachment_bytes=_CURVE_BYTES)
    if method == "lumped":
        return Estimate(5e-7 + 1e-8 * given.n + timed * (1e-4 + 9e-7 * given.n))
    states = queue_count(case.system)
    unmerged = states * (2 if case.unlike else 1)
    seconds = 1e-6 + 4e-8 * unmerged + timed * (1.5e-4 + 3e-7 * unmerged)
    if states <= dense.MOST_STATES and is_lopsided(rates_of(given), given.repair_rate):
        seconds += 5e-5 * states + (2e-10 + timed * 4e-9) * states**3
    if states > MOST_STATES_DRAWN:
        return Estimate(seconds + 2.5e-7 * unmerged, attachment_bytes=_CURVE_BYTES)
    return Estimate(seconds)


def _simulation_seconds(system: System, given: Parameters, options: Options) -> float:
    load = min(system.n * float(rates_of(given).mean()) / given.repair_rate, 1e6) if given.repair_rate else 1e6
    an_event, events_a_stop = 1.2e-8 * (2 + math.log2(system.n) / 2), _events_a_stop(system, max(load, 1e-300))
    if events_a_stop < TRIAL_EVENTS / FEWEST_STOPS:
        return 5e-3 + an_event * min(options.max_events, 2 * options.runs * events_a_stop)
    is_split = _SPLIT_LOADS[0] < load < _SPLIT_LOADS[1] and system.k > 3
    walked = min(options.max_events / 6, max(options.runs * (100 if is_split else 10), 3000 * system.n * min(load, 1)))
    probing = probe_count(system, options) * (7e-7 + 9e-8 * system.n) * (1 + (given.time is not None))
    return 0.01 + an_event * (TRIAL_EVENTS + 4 * walked) + probing


@np.errstate(divide="ignore")
def _events_a_stop(system: System, load: float) -> float:
    """As if the rates were equal, and the units that are down were spread at random."""
    n, k, _ = system
    down = np.arange(n)
    log_failures = np.cumsum(np.log((n - down) * load / n))
    log_fatal = (
        np.log(np.maximum(down - (k - 2) / 2, 0) / (n - (k - 1) / 2) * (down >= k - 1)) * (k - 1) if k > 1 else 0
    )
    log_share = np.logaddexp.reduce(log_failures + np.minimum(log_fatal + math.log(k), 0))
    log_share -= np.logaddexp.reduce(log_failures)
    # A new system needs some failures before k of them can meet.
    return 2 * math.exp(min(-float(log_share), 50)) + math.pow(n, 1 - 1 / k)
