"""The plan as a table that a technician can follow."""

import math
from collections.abc import Iterator

from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import from_to, leeway
from optimisers.core.arrays import Floats
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Figure, Lines, Series, Table
from optimisers.core.numbers import percent
from optimisers.core.units import TimeUnit
from optimisers.core.words import capital
from optimisers.models.inspection.graded.inputs import WAITING, Options, Parameters
from optimisers.models.inspection.plans.reporting import upkeep, with_simulation


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, details, parameters = shown.row, shown.attachment or {}, shown.cell.parameters
    periods = [period for grade in parameters.grades if (period := row[f"period_{grade}"]) not in (None, math.inf)]
    figures: list[Figure] = [_instructions(parameters, row, shown.time_unit)] if row["policy"] else []
    if "curve" in details and len(shown.rows) == 1:
        figures.append(_curve(details["curve"], row, periods))
    facts, notes = upkeep(shown, can_fail=all(any(own[at + 1 :]) for at, own in enumerate(parameters.rates[:-1])))
    if "curve" in details and is_plain_optimum(shown) and len(set(periods)) == 1 and periods[0] > 0:
        tried, costs = details["curve"]
        facts += leeway("period", tried, costs, (periods[0], row["cost_rate"]), shown.time_unit)
    sentence = _sentence(row, periods, shown.time_unit)
    return with_simulation(Explanation(sentence, [*notes, *_schedule_notes(shown)], figures, facts=facts), shown)


def _sentence(row: Row, periods: list[float], time_unit: TimeUnit) -> str:
    if row["regime"] == "never":
        when = "Never inspect"
    elif row["regime"] == "continuous":
        when = "Watch the unit constantly"
    elif (shortest := time_unit.duration(min(periods))) == (longest := time_unit.duration(max(periods))):
        when = f"Inspect every {shortest}"
    else:
        when = f"Inspect after {from_to(shortest, longest)}, by grade"
    return "; ".join(filter(None, [when, row["policy"], time_unit.cost_rate(row["cost_rate"])]))


def _schedule_notes(shown: Shown[Parameters, Options]) -> Iterator[str]:
    saving = shown.row["saving_by_grade"]
    if saving is None or (shown.row["regime"] == "never" and not saving):
        return
    if not saving or not shown.attachment:
        yield "A period for each grade saves nothing over one period for all."
        return
    verb = "saves" if shown.cell.options.schedule == "by_grade" else "would save"
    share = percent(saving / shown.attachment["periodic_cost_rate"])
    yield f"A period for each grade {verb} {shown.time_unit.cost_rate(saving)} ({share}) over one period for all."


def _instructions(parameters: Parameters, row: Row, time_unit: TimeUnit) -> Table:
    steps = []
    for grade in parameters.grades:
        action, period = row[f"action_{grade}"], row[f"period_{grade}"]
        if action != WAITING:
            outcome = parameters.actions[(parameters.choice_of(grade, action) or 0) - 1].outcome
            after = [name for name, chance in outcome.items() if chance]
            then = f"Follow the row for {after[0]}" if len(after) == 1 else "Follow the row for the grade it is left in"
            steps.append([grade, capital(action), then])
        else:
            ends = {0.0: "Watch it constantly", math.inf: "No more inspections"}
            steps.append([grade, "Wait", ends.get(period) or f"Inspect again after {time_unit.duration(period)}"])
    return Table("What to do after an inspection", ["Grade found", "Do", "Then"], steps, card=True)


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
