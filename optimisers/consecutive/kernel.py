"""The exact model's long-run balance, compiled.

The flow through each queue is carried from one repair to the next until it stops changing. A step only adds,
multiplies and divides positive numbers, so the rarest queue keeps its digits as it does under GTH elimination;
but a step takes time in proportion to the number of queues, where elimination takes up to its cube.

A system that is down can only work its queue off. So the flow through "queue q, then the fatal unit j" is
j's failure rate times the time spent in all working queues that end in q, and those states need no storage.
"""

import numpy as np

from optimisers.consecutive.queues import Queues
from optimisers.consecutive.system import Floats
from optimisers.core.compiled import kernel

_TOLERANCE = 1e-12
_NEGLIGIBLE = 1e-305


@kernel
def stop_rates(queues: Queues, failure_rates: Floats, repair_rates: Floats, renewed: bool, most_steps: int) -> Floats:
    """For each cell: stops, and repairs while stopped, per unit of time up. NaN where the flow did not settle.

    If `renewed`, a stop makes the system all new, so that stops come at one over the MTTFF.
    """
    before_failure, after_repair, last_unit, pattern, working, fatal, restart_from, restart_unit, restart_to = queues
    states, (patterns, units) = len(pattern), working.shape
    results = np.full((2, len(repair_rates)), np.nan)
    pattern_stay, pattern_fatal = np.empty(patterns), np.empty(patterns)
    stay, entry, fatal_rate = np.empty(states), np.empty(states), np.empty(states)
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
            entry[state] = rates[last_unit[state]]
            flow[state] = 0.0
        flow[0] = 1.0

        for _ in range(most_steps):
            next_flow[:] = 0.0
            up = time[0] = flow[0] * stay[0]
            stops = up * fatal_rate[0]
            for state in range(1, states):
                spent = time[state] = (flow[state] + time[before_failure[state]] * entry[state]) * stay[state]
                up += spent
                stops += spent * fatal_rate[state]
                next_flow[after_repair[state]] += spent * repair_rate
            if renewed:
                next_flow[0] += stops
            else:
                for state in range(states - 1, 0, -1):
                    time[after_repair[state]] += time[state]
                for way in range(len(restart_to)):
                    next_flow[restart_to[way]] += time[restart_from[way]] * rates[restart_unit[way]]
            flow, next_flow = next_flow, flow
            if _settled(flow, next_flow):
                repairs = 0.0
                for state in range(states):
                    repairs += time[state] * fatal_rate[state]
                results[0, cell], results[1, cell] = stops / up, repairs / up
                break
    return results


@kernel
def _settled(new: Floats, old: Floats) -> bool:
    for state in range(len(new)):  # noqa: SIM110
        if not abs(new[state] - old[state]) <= _TOLERANCE * new[state] + _NEGLIGIBLE:
            return False
    return True
