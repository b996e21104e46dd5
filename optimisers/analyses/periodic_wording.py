"""Words and figures that the models of a part with a period of inspection share."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import downtime_a_year
from optimisers.core.arrays import Floats
from optimisers.core.cell import Column, Shown
from optimisers.core.fields import MONEY_RATE, RATE
from optimisers.core.figures import Fact, Lines, Series
from optimisers.core.numbers import percent

PRICE_COLUMNS = (
    Column("cost_rate", "Cost", unit=MONEY_RATE, role="headline"),
    Column("availability", "Availability", unit="share"),
    Column("failure_frequency", "Failures", unit=RATE),
)
_NEVER_RUNS = 1e-3
_NEGLIGIBLE, _WORTH_SAYING = 1e-4, 0.01


def listed(numbers: Sequence[float]) -> str:
    """A list as the text of one column."""
    return ", ".join(f"{number:.9g}" for number in numbers)


def unlisted(text: str | None) -> list[float]:
    return [float(number) for number in text.split(",")] if text else []


def without_a_period(shown: Shown[Any, Any]) -> tuple[str, str] | None:
    """The sentence and its reason, for the plans at either end of the periods."""
    row, hidden = shown.row, shown.cell.parameters.failure == "hidden"
    cost = shown.time_unit.cost_rate(row["cost_rate"])
    if row["regime"] == "never" and hidden:
        reason = "Being down costs less than keeping the part working. Check the cost of being down."
        return f"Inspecting does not pay: once it has failed, leave it so; {cost}", reason
    if row["regime"] == "never":
        return f"Inspecting does not pay: run it to failure; {cost}", "Inspections would cost more than they save."
    if row["period"] == 0 and row["availability"] < _NEVER_RUNS:
        reason = "Work on the part costs less per unit time than running it. Give the cost of being down."
        return f"No usable plan: it is cheapest to keep the part out of service; {cost}", reason
    if row["regime"] == "continuous":
        return f"Watch it constantly; {cost}", "An inspection costs nothing. Enter its cost for a usable period."
    return None


def hardly_paying(shown: Shown[Any, Any], left_alone: float) -> tuple[str, str] | None:
    """The sentence and its reason, where the best period is as good as none. `left_alone` is the cost rate of none."""
    row = shown.row
    if row["regime"] != "periodic" or not is_plain_optimum(shown) or row["cost_rate"] < left_alone * (1 - _NEGLIGIBLE):
        return None
    reason = f"The cheapest period is {shown.time_unit.duration(row['period'])}, but having no inspections is as good."
    return f"Inspecting does not pay, as no period saves even 0.01%; {shown.time_unit.cost_rate(left_alone)}", reason


def by_age_alone(shown: Shown[Any, Any], age: float, cost: float) -> list[Fact]:
    """Empty unless replacing at this age, at this cost rate, clearly beats the row's plan."""
    if not (0 < age < math.inf and cost < shown.row["cost_rate"] * (1 - _WORTH_SAYING)):
        return []
    age_words, cost_words = shown.time_unit.duration(age), shown.time_unit.cost_rate(cost)
    detail = f"A replacement at the age of {age_words}, with no inspections, would come to {cost_words}."
    return [Fact("By age alone", cost_words, detail)]


def with_caveats(sentence: str, shown: Shown[Any, Any], by_age: Sequence[Fact]) -> str:
    """Adds what a reader of the sentence alone must not miss."""
    part, period = shown.cell.parameters, shown.row["period"] or 0
    if by_age:
        sentence += ". Replacing by age alone does better"
    if part.failure == "hidden" and 0.5 < part.demand_rate * period < math.inf:
        sentence += ". Demands are not rare over such a period, and would reveal a failure too, which is not counted"
    return sentence


def outcome_facts(shown: Shown[Any, Any], left_alone: float) -> Iterator[Fact]:
    """`left_alone` is the cost rate of never inspecting."""
    row, units = shown.row, shown.time_unit
    if row["cost_rate"] < left_alone:
        against = f"against having no inspections ({units.cost_rate(left_alone)})"
        share = percent(1 - row["cost_rate"] / left_alone)
        saving = units.cost_rate(left_alone - row["cost_rate"])
        yield Fact("Against never inspecting", f"Saves {saving}", f"This saves {share} {against}.")
    yield from downtime_a_year(units, 1 - row["availability"])


def outcome_notes(shown: Shown[Any, Any]) -> Iterator[str]:
    row, part, units = shown.row, shown.cell.parameters, shown.time_unit
    if row["failure_frequency"] > 0:
        often = units.frequency(row["failure_frequency"])
        yield f"Expect {often}." if units.calendar else f"Failures come at a rate of {often}."
    if part.demand_rate and 0 < row["availability"] < 1:
        yield f"The chance that it is down when it is called on (PFD) is {percent(1 - row['availability'])}."


def periods_around(period: float) -> Floats:
    return np.asarray(period * np.union1d(np.geomspace(1 / 6, 6, 61), np.linspace(0.7, 1.4, 36)))


def cost_curve(
    periods: Floats, costs: Floats, name: str, marks: Sequence[Series], levels: dict[str, float], least: float
) -> Lines:
    """`levels` are the costs of plans that have no period. `least` is the cost that sets the frame."""
    ends = [float(periods[0]), float(periods[-1])]
    series = [Series(name, periods.tolist(), costs.tolist(), "bold")]
    series += [Series(label, ends, [cost] * 2, "dashed") for label, cost in levels.items() if cost < 3 * least]
    top = min(3 * least, 1.1 * float(costs.max())) if costs.min() < 2 * least else 1.5 * float(costs.min())
    return Lines(
        "What each inspection period costs",
        "Inspection period (time units)",
        "Cost per unit time",
        [*series, *marks],
        log_x=True,
        y_range=(0, max(top, 1.2 * least)) if least > 0 else None,
    )


def costs_at(rate: Callable[[float], float], periods: Floats) -> Floats:
    return np.array([rate(period) for period in periods.tolist()])
