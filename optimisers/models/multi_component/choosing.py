"""Whether a cell is solved exactly, and to which tolerance."""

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
    wider = max(options.tolerance, WIDER_TOLERANCE)
    if options.sensor_budget is not None:
        machines = [machine.with_sensors(sensors) for sensors in placements(machine, options.sensor_budget)]
        fits = all(exact_effort(each, options.tolerance, options.baselines).feasible for each in machines)
        return options.tolerance if fits else wider
    as_asked = exact_effort(machine, options.tolerance, options.baselines)
    if as_asked.quick and as_asked.seconds <= _PATIENCE_SECONDS:
        return options.tolerance
    widened = exact_effort(machine, wider, options.baselines)
    if as_asked.quick and as_asked.seconds <= _WORTH_WIDENING * widened.seconds:
        return options.tolerance
    return wider if widened.quick else None
