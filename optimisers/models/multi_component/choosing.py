"""Whether a cell is solved exactly, and to which tolerance."""

import math
from statistics import fmean

from optimisers.models.multi_component.exact.effort import exact_effort
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.sensors import placements

WIDER_TOLERANCE = 1e-3
"""Proved bounds this far apart still say more than a search can."""
_PATIENCE_SECONDS, _WORTH_WIDENING = 30, 3


def exact_tolerance(machine: Machine, options: Options) -> float | None:
    """None if the cell is left to a search. One that asks for a search also gets the optimum, if that is quick."""
    if options.method == "exact":
        return options.tolerance
    has_budget, wider = options.sensor_budget is not None, max(options.tolerance, WIDER_TOLERANCE)
    machines = [machine.with_sensors(sensors) for sensors in placements(machine, options.sensor_budget or 0)]

    def seconds(tolerance: float) -> float:
        """For each machine on average; endless where one is out of reach."""
        efforts = [exact_effort(each, tolerance, options.baselines) for each in machines]
        return fmean(e.seconds if (e.feasible if has_budget else e.quick) else math.inf for e in efforts)

    if (as_asked := seconds(options.tolerance)) <= _PATIENCE_SECONDS:
        return options.tolerance
    if (widened := seconds(wider)) == math.inf:
        return options.tolerance if has_budget or as_asked < math.inf else None
    return wider if as_asked > _WORTH_WIDENING * widened else options.tolerance
