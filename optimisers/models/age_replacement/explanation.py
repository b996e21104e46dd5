"""The plan as a sentence, above the cost and the survival at every age."""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Lines, Series
from optimisers.core.numbers import percent, rounded
from optimisers.models.age_replacement.inputs import Options, Parameters

_NEGLIGIBLE = 1e-4
_NEARLY_BEST = 0.01


@np.errstate(all="ignore")
def explain(shown: Shown[Parameters, Options]) -> Explanation:
    # SciPy is imported only once an answer of this model is shown.
    from optimisers.lifetimes.distribution import LifetimeDistribution
    from optimisers.models.age_replacement.costs import cost_rate

    row, part = shown.row, shown.cell.parameters
    life, ages = LifetimeDistribution("weibull", part.shape, part.scale), _ages(part, row["age"])
    costs = cost_rate(life, part.preventive_cost, part.corrective_cost, ages)
    figures = [_cost_curve(row, ages, costs), _survival_curve(row, ages, life.survival(ages))]
    return Explanation(
        f"{_plan(shown)}; {rounded(row['cost_rate'])} per unit time",
        [*_notes(part, row, ages, costs), f"Left alone, a part lasts {shown.time_unit.span(life.mean())} on average."],
        figures if np.isfinite(2 * costs).all() else [],
    )


def _plan(shown: Shown[Parameters, Options]) -> str:
    row = shown.row
    if row["regime"] == "never":
        return "Run to failure"
    if shown.cell.parameters.age is None and _saves_nothing(row):
        return "Run to failure, as no replacement age saves even 0.01%"
    return f"Replace at age {shown.time_unit.span(row['age'])}, or on failure"


def _saves_nothing(row: Row) -> bool:
    """Under uncertainty, an age that saves nothing at the given values may still pay on average."""
    return abs(row["saving"]) < _NEGLIGIBLE and (
        row.get("expected_loss") is None or row["failure_probability"] > 1 - _NEGLIGIBLE
    )


def _ages(part: Parameters, planned: float) -> Floats:
    """Up to where nearly all have failed, and closely round the planned age."""
    oldest = part.scale * min(max(6 ** (1 / part.shape), 1.2), 5)
    if not 0 < planned < 10 * oldest:
        return np.linspace(0, oldest, 201)[1:]
    oldest = min(max(oldest, 1.2 * planned), 8 * planned)
    return np.union1d(np.linspace(0, oldest, 201)[1:], planned * np.linspace(0.5, 1.2, 141))


def _notes(part: Parameters, row: Row, ages: Floats, costs: Floats) -> list[str]:
    if row["regime"] == "never" and part.shape <= 1:
        return ["The part does not wear out: a new one is no less likely to fail than an old one."]
    if row["regime"] == "never" and part.preventive_cost >= part.corrective_cost:
        return ["A failure costs no more than a planned replacement, so replacing early only wastes life."]
    if row["regime"] == "never":
        return ["No replacement age does better than running to failure."]
    if _saves_nothing(row):
        return ["This costs the same as running to failure, within 0.01%: in practice, run to failure."]
    if row["age"] == 0:
        return ["A planned replacement is free, so the sooner the better. Enter its cost for a usable age."]
    other = f"running to failure ({rounded(row['cost_rate_run_to_failure'])} per unit time)"
    if row.get("expected_loss") is not None and row["saving"] <= 0:
        notes = [f"At the given values this costs no less than {other}. It pays on average over the uncertain inputs."]
    elif row["saving"] > 0:
        notes = [f"This saves {percent(row['saving'])} against {other}."]
    else:
        notes = [f"This costs more than {other}."]
    notes.append(f"{percent(row['failure_probability'])} of parts fail before that age.")
    near = ages[costs <= (1 + _NEARLY_BEST) * min(row["cost_rate"], costs.min())]
    if part.age is None and len(near) > 1 and near[-1] < ages[-1]:
        notes.append(f"Any age from {rounded(near[0], 3)} to {rounded(near[-1], 3)} costs within 1% of the best.")
    return notes


def _cost_curve(row: Row, ages: Floats, costs: Floats) -> Lines:
    run_to_failure = row["cost_rate_run_to_failure"]
    series = [
        Series("Replace at this age", ages.tolist(), costs.tolist(), "bold"),
        Series("Run to failure", [0, ages[-1]], [run_to_failure] * 2, "dashed"),
    ]
    if row["age"] <= ages[-1]:
        series.append(Series("This plan", [row["age"]], [row["cost_rate"]], "best"))
    # The cost soars towards age 0, so the frame is set by the right-hand end.
    top = 1.6 * max(row["cost_rate"], float(costs[-1]))
    return Lines(
        "What each replacement age costs",
        "Replacement age (time units)",
        "Cost per unit time",
        series,
        y_range=(0, top) if top > 0 else None,
    )


def _survival_curve(row: Row, ages: Floats, working: Floats) -> Lines:
    series = [Series("Left alone", [0, *ages.tolist()], [1, *working.tolist()], "bold")]
    if row["age"] <= ages[-1]:
        series.append(Series("This plan", [row["age"]], [1 - row["failure_probability"]], "best"))
    return Lines("How long parts last", "Age (time units)", "Share still working", series)
