"""One unit's numbers, in the form that both the readable formulas and the kernel take."""

from typing import NamedTuple

from optimisers.models.inspection.three_state.inputs import Parameters

NEVER_SUCCEEDS = 1e-60
"""Stands in for a chance of 0, so that a repair repeated for ever is a limit and not a division by zero."""

SELDOM_POOR = 1e-30
"""However long the period, the unit is found poor some day, and then such a repair takes over."""


class Unit(NamedTuple):
    wear_rate: float
    shock_rate: float
    poor_failure_rate: float
    downtime_cost: float
    poor_cost: float
    inspection_cost: float
    monitoring_cost: float
    monitoring_decay: float
    minor_cost: float
    minor_time: float
    minor_success: float
    major_cost: float
    major_time: float
    major_success: float
    replace_cost: float
    replace_time: float


def unit_of(parameters: Parameters) -> Unit:
    return Unit(*(getattr(parameters, name) for name in Unit._fields))
