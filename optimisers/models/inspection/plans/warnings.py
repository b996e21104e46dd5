"""Inputs that both inspection models find doubtful."""

from collections.abc import Iterator
from typing import Any

from optimisers.core.cell import Cell
from optimisers.models.inspection.plans.inputs import LookingCosts

_OTHER_TIME_SCALE = 300


def free_inspections(cell: Cell[Any, Any]) -> Iterator[str]:
    """Both costs of looking default to 0, so this is most often a cost that was left out."""
    given = cell.parameters
    if given.inspection_cost == given.monitoring_cost == 0 and given.period is None:
        yield "Inspections cost nothing here, so a constant watch comes free. Give the cost of one inspection."


def decay_warnings(cell: Cell[Any, Any], fastest_rate: float) -> Iterator[str]:
    """The default of `monitoring_decay` is per unit of time, so it means something else in each unit."""
    given, default = cell.parameters, LookingCosts.model_fields["monitoring_decay"].default
    ratio = fastest_rate / default
    if (
        given.monitoring_cost > 0
        and given.monitoring_decay == default
        and not 1 / _OTHER_TIME_SCALE < ratio < _OTHER_TIME_SCALE
    ):
        yield (
            f"monitoring_decay is at its default of {default:g} per unit time, so the cost of watching halves with "
            f"every 7 time units between inspections. That is very {'fast' if ratio < 1 else 'slow'} for this unit's "
            "wear, and it shapes the plan. Set it, or give inspection_cost in place of monitoring_cost."
        )
