"""Figures in the units that a planner thinks in: money a year, and 40 days rather than 0.111 years.

A model draws in the job's own units, and says so at the end of a label: "Cost per unit time", "Age (time units)".
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.figures import Bars, Figure, Lines, Series
from optimisers.core.units import TimeUnit


def unit_of_time(units: TimeUnit, lengths: Floats) -> tuple[str, float]:
    """The unit in which a sentence would give the middle one of some lengths, and the factor that converts to it."""
    lengths = lengths[(lengths > 0) & np.isfinite(lengths)]
    return units.unit_for(float(np.median(lengths))) if len(lengths) else (units.plural, 1.0)


def in_planning_units(figure: Figure, units: TimeUnit) -> Figure:
    if isinstance(figure, Bars):
        label, factor = _scale(figure.value_label, units, figure.series, "y")
        series = [_scaled(own, 1, factor) for own in figure.series]
        return replace(figure, value_label=label, series=series, base=figure.base and figure.base * factor)
    if not isinstance(figure, Lines):
        return figure
    x_label, across = _scale(figure.x_label, units, figure.series, "x")
    y_label, up = (figure.y_label, 1.0) if figure.y_ticks else _scale(figure.y_label, units, figure.series, "y")
    y_range = figure.y_range and (figure.y_range[0] * up, figure.y_range[1] * up)
    series = [_scaled(own, across, up) for own in figure.series]
    return replace(figure, x_label=x_label, y_label=y_label, series=series, y_range=y_range)


def _scale(label: str, units: TimeUnit, series: Sequence[Series], side: str) -> tuple[str, float]:
    """An axis's new label, and the factor for its values."""
    if label.endswith(f"({MONEY})"):
        return f"{label.removesuffix(f' ({MONEY})')}{f' ({units.currency})' if units.currency else ''}", 1.0
    if units.calendar and label.endswith(f"({TIME})"):
        # The plan's own point decides, so that the axis has the unit of the sentence.
        marked = [own for own in series if own.style == "best"] or series
        lengths = np.array([value for own in marked for value in getattr(own, side)], float)
        unit, factor = unit_of_time(units, lengths)
        return label.replace(TIME, unit), factor
    for ending in (f" ({MONEY_RATE})", f" {RATE}"):
        if units.per_year and label.endswith(ending):
            name = label.removesuffix(ending)
            is_money = MONEY in ending or "cost" in name.lower()
            return (
                f"{name} ({units.currency} per year)" if is_money and units.currency else f"{name} per year",
                units.per_year,
            )
    return label, 1.0


def _scaled(series: Series, across: float, up: float) -> Series:
    def times(values: Any, factor: float) -> Any:
        return values if values is None or factor == 1 else [value and value * factor for value in values]

    ends = {name: times(getattr(series, name), up) for name in ("y", "low", "high")}
    return replace(series, x=times(series.x, across), **ends)
