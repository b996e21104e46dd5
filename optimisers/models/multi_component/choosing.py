"""Whether a cell is solved exactly, and to which tolerance."""

from optimisers.models.multi_component.exact.effort import exact_effort
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.sensors import placements

WIDER_TOLERANCE = 1e-3
"""Proved bounds this far apart still say more than a search can."""


def exact_tolerance(machine: Machine, options: Options) -> float | None:
    """None if the cell is left to a search. One that asks for a search also gets the optimum, if that is quick."""
    if options.method == "exact":
        return options.tolerance
    machines = [machine.with_sensors(sensors) for sensors in placements(machine, options.sensor_budget or 0)]
    has_budget = options.sensor_budget is not None
    for tolerance in sorted({options.tolerance, max(options.tolerance, WIDER_TOLERANCE)}):
        efforts = (exact_effort(each, tolerance, options.baselines) for each in machines)
        if all(effort.feasible if has_budget else effort.quick for effort in efforts):
            return tolerance
    return options.tolerance if has_budget else None
