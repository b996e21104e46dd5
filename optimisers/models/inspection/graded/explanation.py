"""The plan as a table that a technician can follow."""

import math
from collections.abc import Iterator

from optimisers.core.arrays import Floats
from optimisers.core.cell import Cell, Row, Shown
from optimisers.core.chances import add_up_to_one
from optimisers.core.figures import Explanation, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.units import TimeUnit
from optimisers.models.inspection.graded.inputs import WAITING, Options, Parameters
from optimisers.models.inspection.plans.reporting import decay_warnings, upkeep_note, with_simulation


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, details, parameters = shown.row, shown.attachment or {}, shown.cell.parameters
    periods = [period for grade in parameters.grades if (period := row[f"period_{grade}"]) not in (None, math.inf)]
    figures: list[Figure] = [_instructions(parameters, row, shown.time_unit)] if row["policy"] else []
    if "curve" in details and len(shown.rows) == 1:
        figures.append(_curve(details["curve"], row, periods))
    notes = [upkeep_note(shown), *_schedule_notes(shown)]
    return with_simulation(Explanation(_sentence(row, periods, shown.time_unit), notes, figures), shown)


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    rates = cell.parameters.rates
    if any(row[at] > 0 for at, row in enumerate(rates[:-1])) and all(add_up_to_one(row) for row in rates if any(row)):
        yield (
            "Each row of rates adds up to 1, so they look like chances per period. They were read as rates per unit "
            "time, and the diagonal was ignored. A rate is one over the mean time until the change."
        )
    yield from decay_warnings(cell, max(sum(row) - row[at] for at, row in enumerate(rates)))


def _sentence(row: Row, periods: list[float], time_unit: TimeUnit) -> str:
    if row["regime"] == "never":
        when = "Never inspect"
    elif row["regime"] == "continuous":
        when = "Watch the unit constantly"
    elif (shortest := rounded(min(periods), 3)) == rounded(max(periods), 3):
        when = f"Inspect every {time_unit.span(min(periods))}"
    else:
        when = f"Inspect after {shortest} to {time_unit.span(max(periods))}, by grade"
    return "; ".join(filter(None, [when, row["policy"], f"{rounded(row['cost_rate'])} per unit time"]))


def _schedule_notes(shown: Shown[Parameters, Options]) -> Iterator[str]:
    saving = shown.row["saving_by_grade"]
    if saving is None or (shown.row["regime"] == "never" and not saving):
        return
    if not saving or not shown.attachment:
        yield "A period for each grade saves nothing over one period for all."
        return
    verb = "saves" if shown.cell.options.schedule == "by_grade" else "would save"
    share = percent(saving / shown.attachment["periodic_cost_rate"])
    yield f"A period for each grade {verb} {rounded(saving, 3)} per unit time ({share}) over one period for all."


def _instructions(parameters: Parameters, row: Row, time_unit: TimeUnit) -> Table:
    steps = []
    for grade in parameters.grades:
        action, period = row[f"action_{grade}"], row[f"period_{grade}"]
        if action != WAITING:
            outcome = parameters.actions[(parameters.choice_of(grade, action) or 0) - 1].outcome
            after = [name for name, chance in outcome.items() if chance]
            then = f"Follow the row for {after[0]}" if len(after) == 1 else "Follow the row for the grade it is left in"
            steps.append([grade, action[0].upper() + action[1:], then])
        else:
            ends = {0.0: "Watch it constantly", math.inf: "No more inspections"}
            steps.append([grade, "Wait", ends.get(period) or f"Inspect again after {time_unit.span(period)}"])
    return Table("What to do after an inspection", ["Grade found", "Do", "Then"], steps)


def _curve(curve: Floats, row: Row, own: list[float]) -> Lines:
    (periods, costs), cost = curve.tolist(), row["cost_rate"]
    series = [Series("One period for all grades, with its best actions", periods, costs, "bold")]
    if len(set(own)) == 1 and own[0] > 0:
        series.append(Series("This plan", own[:1], [cost], "best"))
    else:
        series.append(Series("This plan", [periods[0], periods[-1]], [cost, cost], "dashed"))
    bottom, top = min(cost, *costs), min(max(cost, *costs), 2 * max(cost, min(costs)))
    return Lines(
        "How much the period matters",
        "Inspection period (time units)",
        "Cost per unit time",
        series,
        log_x=True,
        y_range=(bottom - 0.08 * (top - bottom), top + 0.04 * (top - bottom)) if top > bottom else None,
    )
