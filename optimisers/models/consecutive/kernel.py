"""The exact model's long-run balance, compiled.

The flow through each queue is carried from one repair to the next until it stops changing. A step only adds,
multiplies and divides positive numbers, so the rarest queue keeps its digits as it does under GTH elimination;
but a step takes time in proportion to the number of queues, where elimination takes up to its cube.

A system that is down can only work its queue off. So the flow through "queue q, then the fatal unit j" is
j's failure rate times the time spent in all working queues that end in q, and those states need no storage.
"""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.consecutive.queues import Queues
from optimisers.numerics.compiled import kernel, routine, summing

_TOLERANCE = 1e-9
"""On a step's change in every flow, times the steps so far: the slower it settles, the more is still to come."""
_NEGLIGIBLE = 1e-305


@kernel
def stop_rates(queues: Queues, failure_rates: Floats, repair_rates: Floats, renewed: bool, most_steps: int) -> Floats:
    """For each cell: stops, and repairs while stopped, per unit of time up. NaN where the flow did not settle.

    If `renewed`, a stop makes the system all new, so that stops come at one over the MTTFF.
    """
    pattern, working, fatal = queues.pattern, queues.working, queues.fatal
    states, (patterns, units) = len(pattern), working.shape
    results = np.full((2, len(repair_rates)), np.nan)
    pattern_stay, pattern_fatal = np.empty(patterns), np.empty(patterns)
    stay, entry, fatal_rate, ones = np.empty(states), np.empty(states), np.empty(states), np.ones(states)
    time, flow, next_flow = np.empty(states), np.empty(states), np.empty(states)

    for cell in range(len(repair_rates)):
        rates, repair_rate = failure_rates[cell], repair_rates[cell]
        for row in range(patterns):
            leaving, stopping = repair_rate if row else 0.0, 0.0
            for unit in range(units):
                leaving += working[row, unit] * rates[unit]
                stopping += fatal[row, unit] * rates[unit]
            pattern_stay[row], pattern_fatal[row] = 1 / leaving, stopping
        for state in range(states):
            stay[state], fatal_rate[state] = pattern_stay[pattern[state]], pattern_fatal[pattern[state]]
            entry[state] = queues.ways[state] * rates[queues.last_unit[state]]
            flow[state] = 0.0
        flow[0] = 1.0

        settled = False
        for step in range(1, most_steps + 1):
            _carry(queues, entry, stay, repair_rate, flow, time, next_flow)
            if settled:
                up = _dot(time, ones)
                results[0, cell] = _dot(time, fatal_rate) / up
            if renewed:
                next_flow[0] += _dot(time, fatal_rate)
            else:
                _restart(queues, rates, time, next_flow)
            if settled:
                results[1, cell] = _dot(time, fatal_rate) / up
                break
            flow, next_flow = next_flow, flow
            settled = _close(flow, next_flow, _TOLERANCE / step)
    return results


@routine
def _carry(
    queues: Queues, entry: Floats, stay: Floats, repair_rate: float, flow: Floats, time: Floats, next_flow: Floats
) -> None:
    """From the flow that repairs bring to each queue: the time spent in each, and where the next repair leads."""
    before_failure, after_repair = queues.before_failure, queues.after_repair
    for state in range(len(flow)):
        next_flow[state] = 0.0
    time[0] = flow[0] * stay[0]
    for state in range(1, len(flow)):
        spent = time[state] = (flow[state] + time[before_failure[state]] * entry[state]) * stay[state]
        next_flow[after_repair[state]] += spent * repair_rate


@routine
def _restart(queues: Queues, rates: Floats, time: Floats, next_flow: Floats) -> None:
    """Add the flow that comes back from stops. `time` becomes that in all the queues that end in each."""
    after_repair, source, unit, target = (
        queues.after_repair,
        queues.restart_from,
        queues.restart_unit,
        queues.restart_to,
    )
    for state in range(len(time) - 1, 0, -1):
        time[after_repair[state]] += time[state]
    for way in range(len(target)):
        next_flow[target[way]] += time[source[way]] * rates[unit[way]]


@summing
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for state in range(len(left)):
        total += left[state] * right[state]
    return total


@routine
def _close(new: Floats, old: Floats, tolerance: float) -> bool:
    for state in range(len(new)):  # noqa: SIM110
        if not abs(new[state] - old[state]) <= tolerance * new[state] + _NEGLIGIBLE:
            return False
    return True
