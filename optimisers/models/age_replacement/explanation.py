"""The plan as a sentence, above the cost and the survival at every age."""

from collections.abc import Callable

import numpy as np

from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import MISJUDGED, leeway, robustness
from optimisers.core.arrays import Floats
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Fact, Lines, Series
from optimisers.core.numbers import percent
from optimisers.models.age_replacement.inputs import Options, Parameters

_NEGLIGIBLE = 1e-4


@np.errstate(all="ignore")
def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, part, units = shown.row, shown.cell.parameters, shown.time_unit
    sentence = f"{_plan(shown)}; {units.cost_rate(row['cost_rate'])}"
    if shown.brief:
        return Explanation(sentence)

    # SciPy is imported only once an answer of this model is shown.
    from optimisers.lifetimes.distribution import LifetimeDistribution
    from optimisers.models.age_replacement.costs import cost_rate

    life, ages = LifetimeDistribution("weibull", part.shape, part.scale), _ages(part, row["age"])

    def cost_at(ages: Floats) -> Floats:
        return np.asarray(cost_rate(life, part.preventive_cost, part.corrective_cost, ages))

    costs, reason = cost_at(ages), _why_no_age(part, row)
    figures = [_cost_curve(row, ages, costs), _survival_curve(row, ages, life.survival(ages))]
    notes = [reason or f"{percent(row['failure_probability'])} of parts fail before that age."]
    return Explanation(
        sentence,
        [*notes, f"Left alone, a part lasts {units.duration(float(life.mean()))} on average."],
        figures if np.isfinite(2 * costs).all() else [],
        facts=[] if reason else [_saving(shown), *_how_sure(shown, ages, cost_at)],
    )


def _plan(shown: Shown[Parameters, Options]) -> str:
    row = shown.row
    if row["regime"] == "never":
        return "Run to failure"
    if shown.cell.parameters.age is None and _saves_nothing(row):
        return "Run to failure, as no replacement age saves even 0.01%"
    return f"Replace at age {shown.time_unit.duration(row['age'])}, or on failure"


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


def _why_no_age(part: Parameters, row: Row) -> str:
    """Empty where the plan is a usable age."""
    if row["regime"] == "never" and part.shape <= 1:
        return "The part does not wear out: a new one is no less likely to fail than an old one."
    if row["regime"] == "never" and part.preventive_cost >= part.corrective_cost:
        return "A failure costs no more than a planned replacement, so replacing early only wastes life."
    if row["regime"] == "never":
        return "No replacement age does better than running to failure."
    if _saves_nothing(row):
        return "This costs the same as running to failure, within 0.01%: in practice, run to failure."
    if row["age"] == 0:
        return "A planned replacement is free, so the sooner the better. Enter its cost for a usable age."
    return ""


def _saving(shown: Shown[Parameters, Options]) -> Fact:
    row, a_year, label = shown.row, shown.time_unit.cost_rate, "Against running to failure"
    other = f"running to failure ({a_year(row['cost_rate_run_to_failure'])})"
    amount = a_year(abs(row["cost_rate_run_to_failure"] - row["cost_rate"]))
    if row["saving"] > 0:
        return Fact(label, f"Saves {amount}", f"This saves {percent(row['saving'])} against {other}.")
    if row.get("expected_loss") is None or shown.cell.parameters.age is not None:
        return Fact(label, f"Costs {amount} more", f"This costs more than {other}.")
    detail = f"At the given values this costs no less than {other}. It pays on average over the uncertain inputs."
    return Fact(label, "Saves only on average", detail)


def _how_sure(shown: Shown[Parameters, Options], ages: Floats, cost_at: Callable[[Floats], Floats]) -> list[Fact]:
    age, cost = shown.row["age"], shown.row["cost_rate"]
    if not is_plain_optimum(shown):
        return []
    # Lives that are longer by some factor make the same age count as that much younger.
    loss = float(cost_at(age / np.array([1 - MISJUDGED, 1 + MISJUDGED])).max()) / cost - 1 if cost else np.nan
    return [
        *leeway("age", ages, cost_at(ages), (age, cost), shown.time_unit),
        *([robustness(loss)] if loss < np.inf else []),
    ]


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
