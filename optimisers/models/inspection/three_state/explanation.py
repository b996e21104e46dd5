"""The plan as a sentence, above the five cost curves."""

import math
from collections.abc import Iterator

import numpy as np

from optimisers.core.cell import Cell, Row, Shown
from optimisers.core.figures import Explanation, Lines, Series
from optimisers.core.numbers import rounded
from optimisers.core.units import TimeUnit
from optimisers.models.inspection.plans.reporting import decay_warnings, upkeep_note, with_simulation
from optimisers.models.inspection.three_state.formulas import performance
from optimisers.models.inspection.three_state.inputs import POLICIES, Options, Parameters
from optimisers.models.inspection.three_state.unit import Unit, unit_of


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, published = shown.row, shown.cell.options.accounting == "published"
    notes = [upkeep_note(shown)]
    if published:
        notes.append("This is the published accounting, which undercounts downtime.")
    curves = _cost_curves(unit_of(shown.cell.parameters), row, published)
    return with_simulation(Explanation(_sentence(row, shown.time_unit), notes, [curves]), shown)


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    unit = unit_of(cell.parameters)
    return decay_warnings(cell, max(unit.wear_rate + unit.shock_rate, unit.poor_failure_rate))


def _sentence(row: Row, time_unit: TimeUnit) -> str:
    cost = f"{rounded(row['cost_rate'])} per unit time"
    if row["regime"] == "never":
        return f"Never inspect; {cost}"
    when = f"Inspect every {time_unit.span(row['period'])}" if row["period"] else "Watch the unit constantly"
    return f"{when}; {POLICIES[row['policy']]}; {cost}"


def _cost_curves(unit: Unit, row: Row, published: bool) -> Lines:
    period = row["period"]
    if 0 < period < math.inf:
        periods = np.geomspace(period / 20, period * 20, 161)
    else:
        typical = 1 / (unit.wear_rate + unit.shock_rate or unit.poor_failure_rate)
        periods = np.geomspace(typical / 100, typical * 100, 161)
    costs = {number: performance(unit, number, periods, published).cost_rate for number in POLICIES}
    series = [
        Series(
            f"{number}: {words}",
            periods.tolist(),
            costs[number].tolist(),
            "bold" if number == row["policy"] else "line",
        )
        for number, words in POLICIES.items()
    ]
    ends = [periods[0], periods[-1]]
    series.append(Series("Never inspect", ends, [unit.downtime_cost] * 2, "dashed"))
    if 0 < period < math.inf:
        series.append(Series("This plan", [period], [row["cost_rate"]], "best"))
    elif period == 0:
        series.append(Series("This plan: a constant watch", ends, [row["cost_rate"]] * 2, "dashed"))
    # The curves soar at both ends, so the frame is set by their dips.
    dips = [float(curve.min()) for curve in costs.values()]
    bottom = min(row["cost_rate"], *dips)
    top = max(1.6 * row["cost_rate"], min(1.15 * max(dips), 4 * row["cost_rate"]))
    return Lines(
        "What each policy costs",
        "Inspection period (time units)",
        "Cost per unit time",
        series,
        log_x=True,
        y_range=(bottom - 0.08 * (top - bottom), top) if top > bottom else None,
    )
