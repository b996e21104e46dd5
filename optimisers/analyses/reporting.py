"""The analyses in words and figures, added to a model's own explanation."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from optimisers.analyses.imposed import imposed_in
from optimisers.analyses.tornado_figure import tornado_figure
from optimisers.analyses.wording import HOW_SURE, as_typed, availability_words, from_to, lasting
from optimisers.core.cell import Column, Row, Shown
from optimisers.core.fields import RATE, TIME
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.units import TimeUnit

_NAMED_POLICIES = 5
_AFRESH = "One input moves at a time, and the best plan is found afresh."


def with_plan_findings(
    own: Explanation, shown: Shown[Any, Any], saving_column: str, kind_in: Callable[[Row], str]
) -> Explanation:
    row, details = shown.row, shown.attachment or {}
    sentence = (
        own.sentence if row.get("feasible") is not False else f"The target cannot be met. Nearest: {own.sentence}"
    )
    if shown.brief:
        return replace(own, sentence=sentence)
    first: list[Figure] = [_front(shown, kind_in)] if len(shown.rows) > 1 else []
    last: list[Figure] = [_winners(details["winners"])] if "winners" in details and not imposed_in(shown.cell) else []
    if details.get("tornado", {}).get("bars"):
        last.append(tornado_figure(shown, "the cost", "Cost per unit time", _AFRESH))
    units = shown.time_unit
    notes, spread = [*own.notes, *_target_notes(shown), *_uncertainty_notes(shown)], _cost_spread(row, units)
    kept = [fact for fact in own.facts if not (spread and fact.label == HOW_SURE)]
    facts = [*_against_today(row, saving_column, units), *kept, *spread]
    return replace(own, sentence=sentence, notes=notes, figures=[*first, *own.figures, *last], facts=facts)


def with_intervals(own: Explanation, shown: Shown[Any, Any], measures: Sequence[Column]) -> Explanation:
    row, chart, figures = shown.row, (shown.attachment or {}).get("tornado", {}), list(own.figures)
    if uncertain := [column for column in measures if row.get(f"expected_{column.name}") is not None]:
        header = ["", "At the given values", "Average", "Low end of 95%", "High end of 95%"]
        rows = [[column.label, *_spread_in_words(column, row, shown.time_unit)] for column in uncertain]
        figures.append(Table("Over the uncertain inputs", header, rows))
        label, _, _, low, high = rows[0]
        note = f"Over the uncertain inputs, the {label.lower()} is 95% sure to lie between {low} and {high}."
        own = replace(
            own, facts=[*(f for f in own.facts if f.label != HOW_SURE), Fact(HOW_SURE, from_to(low, high), note)]
        )
    if chart.get("bars"):
        label, unit = measures[0].label, "share of the time" if measures[0].unit == "share" else measures[0].unit
        figures.append(tornado_figure(shown, f"the {label.lower()}", f"{label} ({unit})", "One input moves at a time."))
    return replace(own, figures=figures)


def _spread_in_words(column: Column, row: Row, units: TimeUnit) -> list[str]:
    values = [row[name.format(column.name)] for name in ("{}", "expected_{}", "{}_low", "{}_high")]
    if column.unit == TIME:
        return [lasting(units, value, 3 if units.calendar else 4) for value in values]
    if column.unit == RATE and units.per_year:
        return [f"{rounded(value * units.per_year, 3)} a year" for value in values]
    return [
        percent(value) if column.unit == "share" else f"{rounded(value)} {column.unit}".rstrip() for value in values
    ]


def _target_notes(shown: Shown[Any, Any]) -> Iterator[str]:
    row, cheapest = shown.row, shown.rows[0]
    is_front = getattr(shown.cell.options, "objective", None) == "pareto"
    if "feasible" not in row and not is_front:
        return
    if row.get("feasible") and shown.selected == 0:
        target = shown.cell.parameters.min_availability
        subject = "This plan" if imposed_in(shown.cell) else "This is the cheapest plan that"
        yield f"{subject} meets the target of {as_typed(target)}."
    if row.get("note"):
        yield row["note"]
    if shown.selected > 0:
        extra, (before, after) = (
            row["cost_rate"] - cheapest["cost_rate"],
            (1 - r["availability"] for r in (cheapest, row)),
        )
        yield (
            f"Against the cheapest plan, another {shown.time_unit.cost_rate(extra)} cuts the time down "
            f"by {percent(1 - after / before)}, to {percent(after)} of all time."
        )
    elif is_front and len(shown.rows) == 1 and row.get("feasible") is not False:
        yield "There is no trade-off: the cheapest plan is also the most available."


def _against_today(row: Row, saving_column: str, units: TimeUnit) -> list[Fact]:
    label = "Against today"
    if (today := row.get("current_cost_rate")) is None:
        return []
    if today == math.inf:
        endless = "Today's practice repeats an instant action for ever, so its cost has no limit."
        return [Fact(label, "Cannot be compared", endless)]
    saving, value, verdict = row[saving_column], "The same", "This plan costs the same"
    if abs(saving) > 1e-7 * today:
        amount, share = units.cost_rate(abs(saving)), f" ({percent(abs(saving) / today)})" if today else ""
        value = f"Saves {amount}" if saving > 0 else f"Costs {amount} more"
        verdict = f"This plan saves {amount}{share}" if saving > 0 else f"This plan costs {amount}{share} more"
    if (expected := row.get("expected_saving")) is not None:
        verdict += f"; over the uncertain inputs the saving averages {units.cost_rate(expected)}"
    available = row.get("current_availability")
    works = "" if available is None else f", and the unit works {availability_words(available)} of the time"
    return [Fact(label, value, f"Today's practice costs {units.cost_rate(today)}{works}. {verdict}.")]


def _cost_spread(row: Row, units: TimeUnit) -> list[Fact]:
    if row.get("expected_cost_rate") is None:
        return []
    average, low, high = (units.cost_rate(row[n]) for n in ("expected_cost_rate", "cost_rate_low", "cost_rate_high"))
    detail = f"Over the uncertain inputs its cost averages {average}, and is 95% sure to lie in the range"
    return [Fact(HOW_SURE, from_to(low, high), f"{detail} {from_to(low, high)}.")]


def _uncertainty_notes(shown: Shown[Any, Any]) -> Iterator[str]:
    row, units = shown.row, shown.time_unit
    if row.get("expected_cost_rate") is None:
        return
    is_free = not imposed_in(shown.cell)
    if is_free and row["expected_loss"] is None:
        yield "The plan was chosen for the given values of the uncertain inputs."
    elif is_free:
        yield (
            f"This plan is the cheapest on average, and its policy is the best one in {percent(row['chance_best'])} "
            f"of cases. Knowing the inputs exactly would save {units.cost_rate(row['expected_loss'])}."
        )
    if (chance := row.get("chance_feasible")) is not None:
        yield f"It meets the target in {percent(chance)} of cases."


def _front(shown: Shown[Any, Any], kind_in: Callable[[Row], str]) -> Lines:
    rows, row = shown.rows, shown.row
    costs, shares = [r["cost_rate"] for r in rows], [100 * r["availability"] for r in rows]
    policies = list(map(kind_in, rows))
    named = [policy for policy, _ in Counter(policies).most_common(_NAMED_POLICIES)]
    members: dict[str, list[int]] = {}
    for at, policy in enumerate(policies):
        members.setdefault(policy if policy in named else "other policies", []).append(at)
    series = [
        Series(policy, [costs[at] for at in own], [shares[at] for at in own], "points", rows=own)
        for policy, own in members.items()
    ]
    series.append(Series("This plan", [row["cost_rate"]], [100 * row["availability"]], "best"))
    if row.get("current_cost_rate") not in (None, math.inf):
        series.append(Series("Today", [row["current_cost_rate"]], [100 * row["current_availability"]], "points"))
    return Lines(
        "Cost against availability",
        "Cost per unit time",
        "Availability (%)",
        series,
        log_x=0 < 5 * costs[0] < costs[-1],
        caption="Click a point to see its plan.",
    )


def _winners(winners: list[list[Any]]) -> Table:
    rows = [[words, percent(share)] for words, share in winners]
    if (rest := 1 - sum(share for _, share in winners)) > 1e-9:
        rows.append(["any other", percent(rest)])
    caption = "Over many possible values of the uncertain inputs, each with its own best periods."
    return Table("How often each policy is best", ["Policy", "Best in"], rows, caption)
