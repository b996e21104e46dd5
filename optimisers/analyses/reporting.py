"""The analyses in words and figures, added to a model's own explanation."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from optimisers.analyses.wording import as_typed, availability_words
from optimisers.core.cell import Column, Row, Shown
from optimisers.core.figures import Bars, Explanation, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.packing import State

_TORNADO_BARS, _NAMED_POLICIES = 10, 5
_AFRESH = "One input moves at a time, and the best plan is found afresh."


def with_plan_findings(
    own: Explanation, shown: Shown[Any, Any], saving_column: str, kind_in: Callable[[Row], str]
) -> Explanation:
    row, details = shown.row, shown.attachment or {}
    sentence = (
        own.sentence if row.get("feasible") is not False else f"The target cannot be met. Nearest: {own.sentence}"
    )
    first: list[Figure] = [_front(shown, kind_in)] if len(shown.rows) > 1 else []
    last: list[Figure] = [_winners(details["winners"])] if "winners" in details else []
    if details.get("tornado", {}).get("bars"):
        last.append(_tornado(details["tornado"], "the cost", "Cost per unit time", _AFRESH))
    notes = [*own.notes, *_target_notes(shown), *_saving_notes(row, saving_column), *_uncertainty_notes(row)]
    return replace(own, sentence=sentence, notes=notes, figures=[*first, *own.figures, *last])


def with_intervals(own: Explanation, shown: Shown[Any, Any], measures: Sequence[Column]) -> Explanation:
    row, chart, figures = shown.row, (shown.attachment or {}).get("tornado", {}), list(own.figures)
    if uncertain := [column for column in measures if row.get(f"expected_{column.name}") is not None]:
        header = ["", "At the given values", "Average", "Low end of 95%", "High end of 95%"]
        rows = [[column.label, *_spread_in_words(column, row)] for column in uncertain]
        figures.append(Table("Over the uncertain inputs", header, rows))
        label, _, _, low, high = rows[0]
        note = f"Over the uncertain inputs, the {label.lower()} is 95% sure to lie between {low} and {high}."
        own = replace(own, notes=[*own.notes, note])
    if chart.get("bars"):
        label, unit = measures[0].label, "share of the time" if measures[0].unit == "share" else measures[0].unit
        figures.append(_tornado(chart, f"the {label.lower()}", f"{label} ({unit})", "One input moves at a time."))
    return replace(own, figures=figures)


def _spread_in_words(column: Column, row: Row) -> list[str]:
    values = [row[name.format(column.name)] for name in ("{}", "expected_{}", "{}_low", "{}_high")]
    return [percent(value) if column.unit == "share" else f"{rounded(value)} {column.unit}" for value in values]


def _target_notes(shown: Shown[Any, Any]) -> Iterator[str]:
    row, cheapest = shown.row, shown.rows[0]
    is_front = getattr(shown.cell.options, "objective", None) == "pareto"
    if "feasible" not in row and not is_front:
        return
    if row.get("feasible") and shown.selected == 0:
        target = shown.cell.parameters.min_availability
        yield f"This is the cheapest plan that meets the target of {as_typed(target)}."
    if row.get("note"):
        yield row["note"]
    if shown.selected > 0:
        extra, (before, after) = (
            row["cost_rate"] - cheapest["cost_rate"],
            (1 - r["availability"] for r in (cheapest, row)),
        )
        yield (
            f"Against the cheapest plan, {rounded(extra, 3)} more per unit time cuts the time down "
            f"by {percent(1 - after / before)}, to {percent(after)} of all time."
        )
    elif is_front and len(shown.rows) == 1 and row.get("feasible") is not False:
        yield "There is no trade-off: the cheapest plan is also the most available."


def _saving_notes(row: Row, saving_column: str) -> Iterator[str]:
    if (today := row.get("current_cost_rate")) is None:
        return
    if today == math.inf:
        yield "Today's practice repeats an instant action for ever, so its cost has no limit."
        return
    saving = row[saving_column]
    verdict = "This plan costs the same"
    if abs(saving) > 1e-7 * today:
        share = f" ({percent(abs(saving) / today)})" if today else ""
        amount = f"{rounded(abs(saving))} per unit time{share}"
        verdict = f"This plan saves {amount}" if saving > 0 else f"This plan costs {amount} more"
    if (expected := row.get("expected_saving")) is not None:
        verdict += f"; over the uncertain inputs the saving averages {rounded(expected)}"
    works = (
        f", and the unit works {availability_words(row['current_availability'])} of the time"
        if "current_availability" in row
        else ""
    )
    yield f"Today's practice costs {rounded(today)} per unit time{works}. {verdict}."


def _uncertainty_notes(row: Row) -> Iterator[str]:
    if row.get("expected_cost_rate") is None:
        return
    yield (
        f"Over the uncertain inputs its cost averages {rounded(row['expected_cost_rate'])}, and is 95% sure to lie "
        f"between {rounded(row['cost_rate_low'])} and {rounded(row['cost_rate_high'])}."
    )
    if row["expected_loss"] is None:
        yield "The plan was chosen for the given values of those inputs."
    else:
        yield (
            f"This plan has the lowest such average, and its policy is the best one in {percent(row['chance_best'])} "
            f"of cases. Knowing the inputs exactly would save {rounded(row['expected_loss'], 3)} per unit time."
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
    caption = "Over the draws of the uncertain inputs, each with its own best periods."
    return Table("How often each policy is best", ["Policy", "Best in"], rows, caption)


def _tornado(tornado: State, subject: str, axis: str, caption: str) -> Bars:
    bars = tornado["bars"][:_TORNADO_BARS]
    names = [f"{bar['label']} ({' to '.join(rounded(value, 3) for value in bar['values'])})" for bar in bars]
    if any(None in bar["costs"] for bar in bars):
        caption += " Where a bar is missing, there is no answer: a target may be out of reach."
    sides = enumerate(["Input lower", "Input higher"])
    series = [Series(side, names, [bar["costs"][end] for bar in bars]) for end, side in sides]
    return Bars(f"Which inputs move {subject} most", axis, series, tornado["base"], caption)
