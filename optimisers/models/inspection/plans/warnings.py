"""Inputs that both inspection models find doubtful."""

from collections.abc import Iterator
from typing import Any

from optimisers.core.cell import Cell


def free_inspections(cell: Cell[Any, Any]) -> Iterator[str]:
    """Both costs of looking default to 0, so this is most often a cost that was left out."""
    given = cell.parameters
    if given.inspection_cost == given.monitoring_cost == 0 and given.period is None:
        yield "Inspections cost nothing here, so a constant watch comes free. Give the cost of one inspection."
