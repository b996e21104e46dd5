"""One unit's numbers, in the form that both the readable formulas and the kernel take."""

import math
from typing import Any, NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.inspection.three_state.inputs import Parameters

NEVER_SUCCEEDS = 1e-60
"""Stands in for a chance of 0, so that a repair repeated for ever is a limit and not a division by zero."""

ENDLESS = 1e250
"""Stands in for the cost of a repair that takes no time and never succeeds, and so is repeated without end."""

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


OPTIONAL = ("poor_failure_rate", "minor_cost", "major_cost")


def unit_of(parameters: Parameters) -> Unit:
    return Unit(*map(float, with_stand_ins(Unit(*(_or_nan(getattr(parameters, name)) for name in Unit._fields)))))


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value


def with_stand_ins(given: Unit) -> Unit:
    """Numbers in place of the NaN of what was left out. It also works on arrays.

    A repair that does not exist costs too much ever to be chosen. A unit that is never poor may have any rate of
    failing then; its other rate keeps the search on the right scale of time.
    """
    any_rate = np.where(given.shock_rate > 0, given.shock_rate, 1.0)
    no_minor, no_major = np.isnan(given.minor_cost), np.isnan(given.major_cost)
    stand_ins: dict[str, Any] = {
        "poor_failure_rate": np.where(np.isnan(given.poor_failure_rate), any_rate, given.poor_failure_rate),
        "minor_cost": np.where(no_minor, ENDLESS, given.minor_cost),
        "minor_success": np.where(no_minor, 1.0, given.minor_success),
        "major_cost": np.where(no_major, ENDLESS, given.major_cost),
        "major_success": np.where(no_major, 1.0, given.major_success),
    }
    return given._replace(**stand_ins)


def is_endless(cost_rate: Floats) -> Flags:
    return cost_rate > 1e-100 * ENDLESS


def repairs_without_end(unit: Unit, policy: Any) -> Any:
    """Whether a given policy would start an instant repair that never succeeds. It also works on arrays."""
    after_major = (policy == 3) & (unit.shock_rate > 0) & (unit.major_success < 1)
    starts = ((policy == 3) | (policy == 4)) & (unit.wear_rate > 0) | after_major
    return starts & (unit.minor_success == 0) & (unit.minor_time == 0)
