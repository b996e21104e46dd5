"""The analyses in words and figures, added to a model's own explanation."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Bars, Explanation, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.packing import State
from optimisers.models.inspection.plans.columns import PERCENTILES, SIMULATED

_TORNADO_BARS, _NAMED_POLICIES = 10, 5


def upkeep_note(row: Row) -> str:
    if row["regime"] == "never" and row["availability"] == 0:
        return "The unit does not pay for its upkeep: every plan costs more than leaving it failed."
    return f"The unit works {percent(row['availability'])} of the time."


def with_analyses(own: Explanation, shown: Shown[Any, Any], words_of: Callable[[Any], str] = str) -> Explanation:
    """`words_of` puts a value of the column `policy` in words."""
    row, details = shown.row, shown.attachment or {}
    sentence = (
        own.sentence if row.get("feasible") is not False else f"The target cannot be met. Nearest: {own.sentence}"
    )
    first: list[Figure] = [_front(shown, words_of)] if len(shown.rows) > 1 else []
    last: list[Figure] = []
    if "winners" in details:
        last.append(_winners(details["winners"]))
    if "simulated" in details:
        last += _simulated(shown, details["simulated"])
    if "tornado" in details and details["tornado"]["bars"]:
        last.append(_tornado(details["tornado"]))
    notes = [*own.notes, *_target_notes(shown), *_saving_notes(row), *_uncertainty_notes(row)]
    return replace(own, sentence=sentence, notes=notes, figures=[*first, *own.figures, *last])


def _target_notes(shown: Shown[Any, Any]) -> Iterator[str]:
    row, cheapest = shown.row, shown.rows[0]
    if row.get("feasible") and shown.selected == 0:
        target = shown.cell.parameters.min_availability
        yield f"This is the cheapest plan that meets the target of {100 * target:.10g}%."
    if row.get("note"):
        yield row["note"]
    if shown.selected > 0:
        extra, gained = row["cost_rate"] - cheapest["cost_rate"], row["availability"] - cheapest["availability"]
        yield (
            f"Against the cheapest plan, {rounded(extra, 3)} more per unit time buys "
            f"{rounded(100 * gained, 2)} percentage points of availability."
        )
    elif shown.cell.options.objective == "pareto" and len(shown.rows) == 1 and row.get("feasible") is not False:
        yield "There is no trade-off: the cheapest plan is also the most available."


def _saving_notes(row: Row) -> Iterator[str]:
    if (today := row.get("current_cost_rate")) is None:
        return
    if today == math.inf:
        yield "Today's practice repeats an instant action for ever, so its cost has no limit."
        return
    saving = row["saving"]
    verdict = "This plan costs the same"
    if abs(saving) > 1e-7 * today:
        share = f" ({percent(abs(saving) / today)})" if today else ""
        amount = f"{rounded(abs(saving))} per unit time{share}"
        verdict = f"This plan saves {amount}" if saving > 0 else f"This plan costs {amount} more"
    if (expected := row.get("expected_saving")) is not None:
        verdict += f"; over the uncertain inputs the saving averages {rounded(expected)}"
    works = percent(row["current_availability"])
    yield f"Today's practice costs {rounded(today)} per unit time, and the unit works {works} of the time. {verdict}."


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


def _front(shown: Shown[Any, Any], words_of: Callable[[Any], str]) -> Lines:
    rows, row = shown.rows, shown.row
    costs, shares = [r["cost_rate"] for r in rows], [100 * r["availability"] for r in rows]
    policies = [words_of(other["policy"]) if other["policy"] else "never inspect" for other in rows]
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


def _simulated(shown: Shown[Any, Any], simulated: State) -> list[Figure]:
    row, horizon = shown.row, shown.cell.parameters.horizon
    long_run = [row["cost_rate"] * horizon, (1 - row["availability"]) * horizon]
    variances = [row[f"{name}_variance"] for name in SIMULATED]
    statistics = {
        "At the long-run rate": long_run,
        "Mean": [row[f"{name}_mean"] for name in SIMULATED],
        "Standard deviation": [math.sqrt(variance) for variance in variances],
        "Variance": variances,
        **{f"{n}% of runs stay below": [row[f"{name}_p{n}"] for name in SIMULATED] for n in PERCENTILES},
    }
    figures: list[Figure] = [
        Table(
            f"This plan over {rounded(horizon)} time units",
            ["", *(label for label, _ in SIMULATED.values())],
            [[name, *map(rounded, values)] for name, values in statistics.items()],
            f"From {shown.cell.options.runs:,} simulated runs. Each starts with a new unit, so over a short horizon "
            "the mean differs from the long-run figure.",
        )
    ]
    levels = (100 * simulated["levels"]).tolist()
    for (label, unit), totals, steady in zip(SIMULATED.values(), simulated["totals"], long_run, strict=True):
        series = [
            Series("Simulated", totals.tolist(), levels, "bold"),
            Series("At the long-run rate", [steady, steady], [0, 100], "dashed"),
        ]
        figures.append(Lines(f"How much the {label.lower()} varies", f"{label} ({unit})", "Runs below (%)", series))
    return figures


def _tornado(tornado: State) -> Bars:
    bars = tornado["bars"][:_TORNADO_BARS]
    names = [f"{bar['label']} ({' to '.join(rounded(value, 3) for value in bar['values'])})" for bar in bars]
    caption = "One input moves at a time, and the best plan is found afresh."
    if any(None in bar["costs"] for bar in bars):
        caption += " Where a bar is missing, the target cannot be met."
    sides = enumerate(["Input lower", "Input higher"])
    series = [Series(side, names, [bar["costs"][end] for bar in bars]) for end, side in sides]
    return Bars("Which inputs move the cost most", "Cost per unit time", series, tornado["base"], caption)
