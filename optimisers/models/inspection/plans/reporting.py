"""What the explanations of both inspection models say."""

import math
from dataclasses import replace
from typing import Any

from optimisers.analyses.wording import availability_words, lasting
from optimisers.core.cell import Shown
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series, Table
from optimisers.core.numbers import grouped
from optimisers.core.packing import State
from optimisers.core.units import TimeUnit
from optimisers.models.inspection.plans.columns import PERCENTILES, SIMULATED


def upkeep(shown: Shown[Any, Any], can_fail: bool) -> tuple[list[Fact], list[str]]:
    """The facts of a plan that keeps the unit working, or the note that says why this one does not.

    `can_fail` is whether a new unit that is left alone is sure to fail in the end.
    """
    row, units = shown.row, shown.time_unit
    if row["regime"] == "never" and row["availability"] == 0:
        return [], [_why_left_failed(shown)]
    share, down = availability_words(row["availability"]), 1 - row["availability"]
    yearly = f" It is down {units.natural(down * units.per_year)} a year." if units.per_year and down else ""
    facts = [Fact("Availability", share, f"The unit works {share} of the time.{yearly}")]
    failed = shown.cell.parameters.downtime_cost
    # Today's practice, where it is given, is the better thing to compare with.
    if row["regime"] != "never" and row.get("current_cost_rate") is None and failed > row["cost_rate"] and can_fail:
        detail = f"Left alone, it would fail unnoticed and then cost {units.cost_rate(failed)}."
        facts.insert(0, Fact("Against never inspecting", f"Saves {units.cost_rate(failed - row['cost_rate'])}", detail))
    return facts, []


def _why_left_failed(shown: Shown[Any, Any]) -> str:
    if shown.cell.options.policy or shown.cell.parameters.period:
        return (
            "With the choices that you fixed, inspecting costs more than leaving the unit failed. Others may do better."
        )
    if shown.row.get("expected_loss") is not None:
        return "On average over the uncertain inputs, no plan was found that costs less than leaving the unit failed."
    return "The unit does not pay for its upkeep: no plan costs less than leaving it failed."


def with_simulation(own: Explanation, shown: Shown[Any, Any]) -> Explanation:
    if (simulated := (shown.attachment or {}).get("simulated")) is None:
        return own
    if any(shown.row[f"{name}_mean"] is None for name in SIMULATED):
        too_rare = f"Failures are too rare for {shown.cell.options.runs:,} simulated runs"
        note = (
            f"{too_rare}: they had {simulated['failures']} in all. A mean or variance that would miss them is left "
            "empty. The percentiles hold, and so does the long-run cost. Simulate more runs, or a longer horizon."
        )
        own = replace(own, sentence=f"{own.sentence}. {too_rare}", notes=[*own.notes, note])
    elif "margins" in simulated:
        note = (
            f"Failures are rare: {shown.cell.options.runs:,} simulated runs had {simulated['failures']} in all. So the "
            "means and variances come from more runs, in which failures were forced and then weighted by their chance."
        )
        own = replace(own, notes=[*own.notes, note])
    return replace(own, figures=[*own.figures, *_simulated(shown, simulated)])


def _titled(label: str, unit: str, units: TimeUnit) -> str:
    return label if (words := units.label(unit)) == unit else f"{label} ({words})"


def _simulated(shown: Shown[Any, Any], simulated: State) -> list[Figure]:
    row, horizon = shown.row, shown.cell.parameters.horizon
    long_run = [row["cost_rate"] * horizon, (1 - row["availability"]) * horizon]
    variances = [row[f"{name}_variance"] for name in SIMULATED]
    statistics = {
        "At the long-run rate": long_run,
        "Mean": [row[f"{name}_mean"] for name in SIMULATED],
        **({"95% margin of the mean": simulated["margins"].tolist()} if "margins" in simulated else {}),
        "Standard deviation": [variance and math.sqrt(variance) for variance in variances],
        "Variance": variances,
        **{f"{n}% of runs stay below": [row[f"{name}_p{n}"] for name in SIMULATED] for n in PERCENTILES},
    }
    figures: list[Figure] = [
        Table(
            f"This plan over {lasting(shown.time_unit, horizon, 4)}",
            ["", *(_titled(label, unit, shown.time_unit) for label, unit in SIMULATED.values())],
            [
                [name, *(None if value is None else grouped(value, 4) for value in values)]
                for name, values in statistics.items()
            ],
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
