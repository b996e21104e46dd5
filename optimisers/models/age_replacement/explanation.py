"""The plan as a sentence, above the cost and the survival at every age."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import MISJUDGED, leeway, robustness
from optimisers.core.arrays import Floats
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Fact, Lines, Series
from optimisers.core.numbers import percent, rounded
from optimisers.models.age_replacement.inputs import Options, Parameters

if TYPE_CHECKING:
    from optimisers.models.age_replacement.solving import Parts

_NEGLIGIBLE = 1e-4


@np.errstate(all="ignore")
def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, part, units = shown.row, shown.cell.parameters, shown.time_unit
    sentence = f"{_plan(shown)}; {units.cost_rate(row['cost_rate'])}"
    if shown.brief:
        return Explanation(sentence)

    # The solver is imported only once an answer of this model is shown.
    from optimisers.models.age_replacement.solving import Parts

    life, plain = part.lifetime(), Parts.of(part.model_dump())
    ages = _ages(part, row["age"], *life.age_at(np.array([1.0, 6.0])).tolist())
    costs, reason = plain.cost_rates(ages)[0], _why_no_age(part, row)
    figures = [_cost_curve(part, row, ages, costs), _survival_curve(part, row, ages, life.survival(ages))]
    return Explanation(
        sentence,
        [reason or _failures(part, row), *_notes(shown)],
        figures if np.isfinite(2 * costs).all() else [],
        facts=[] if reason else [_saving(shown), *_how_sure(shown, plain, ages, costs)],
    )


def _is_repaired(part: Parameters) -> bool:
    return part.on_failure == "repair"


def _never(part: Parameters) -> tuple[str, str]:
    """The plan with no age: as advice, and as a thing to compare with."""
    if _is_repaired(part):
        return "Keep repairing it", "never replacing it"
    return "Run to failure", "running to failure"


def _plan(shown: Shown[Parameters, Options]) -> str:
    row, part = shown.row, shown.cell.parameters
    if row["regime"] == "never":
        return _never(part)[0]
    if part.age is None and _saves_nothing(row):
        return f"{_never(part)[0]}, as no replacement age saves even 0.01%"
    meanwhile = "and repair it until then" if _is_repaired(part) else "or on failure"
    return f"Replace at age {shown.time_unit.duration(row['age'])}, {meanwhile}"


def _saves_nothing(row: Row) -> bool:
    """Under uncertainty, an age that saves nothing at the given values may still pay on average."""
    return abs(row["saving"]) < _NEGLIGIBLE and (
        row.get("expected_loss") is None or row["failure_probability"] > 1 - _NEGLIGIBLE
    )


def _ages(part: Parameters, planned: float, typical: float, old: float) -> Floats:
    """Up to where nearly all have failed, and closely round the planned age."""
    oldest = min(max(old, 1.2 * typical), 5 * typical)
    if not 0 < planned < (np.inf if _is_repaired(part) else 10 * oldest):
        return np.linspace(0, oldest, 201)[1:]
    oldest = min(max(oldest, (2 if _is_repaired(part) else 1.2) * planned), 8 * planned)
    return np.union1d(np.linspace(0, oldest, 201)[1:], planned * np.linspace(0.5, 1.2, 141))


def _why_no_age(part: Parameters, row: Row) -> str:
    """Empty where the plan is a usable age."""
    life, (advice, never) = part.lifetime(), _never(part)
    if row["regime"] == "never" and life.name != "lognormal" and life.shape <= 1:
        return "The part does not wear out: a new one is no less likely to fail than an old one."
    if row["regime"] == "never" and part.preventive_cost >= part.corrective_cost and not _is_repaired(part):
        return "A failure costs no more than a planned replacement, so replacing early only wastes life."
    if row["regime"] == "never":
        return f"No replacement age does better than {never}."
    if _saves_nothing(row):
        return f"This costs the same as {never}, within 0.01%: in practice, {advice.lower()}."
    if row["age"] == 0:
        return "A planned replacement is free, so the sooner the better. Enter its cost for a usable age."
    return ""


def _failures(part: Parameters, row: Row) -> str:
    if not _is_repaired(part):
        return f"{percent(row['failure_probability'])} of parts fail before that age."
    repairs = float(part.lifetime().cumulative_hazard(row["age"]))
    return f"The average number of repairs before that age is {rounded(repairs, 2)}."


def _notes(shown: Shown[Parameters, Options]) -> Iterator[str]:
    part = shown.cell.parameters
    life = part.lifetime()
    if part.discount_rate:
        yield "The cost is the constant payment that has the same present value as all future costs."
    if (mean := float(life.mean())) < np.inf:
        lasts = "A new part first fails after" if _is_repaired(part) else "Left alone, a part lasts"
        yield f"{lasts} {shown.time_unit.duration(mean)} on average."


def _saving(shown: Shown[Parameters, Options]) -> Fact:
    row, a_year, never = shown.row, shown.time_unit.cost_rate, _never(shown.cell.parameters)[1]
    label = f"Against {never}"
    if row["cost_rate_run_to_failure"] == np.inf:
        return Fact(label, "Saves without limit", "If it is never replaced, it fails ever more often.")
    other = f"{never} ({a_year(row['cost_rate_run_to_failure'])})"
    amount = a_year(abs(row["cost_rate_run_to_failure"] - row["cost_rate"]))
    if row["saving"] > 0:
        return Fact(label, f"Saves {amount}", f"This saves {percent(row['saving'])} against {other}.")
    if row.get("expected_loss") is None or shown.cell.parameters.age is not None:
        return Fact(label, f"Costs {amount} more", f"This costs more than {other}.")
    detail = f"At the given values this costs no less than {other}. It pays on average over the uncertain inputs."
    return Fact(label, "Saves only on average", detail)


def _how_sure(shown: Shown[Parameters, Options], part: "Parts", ages: Floats, costs: Floats) -> list[Fact]:
    age, cost = shown.row["age"], shown.row["cost_rate"]
    if not is_plain_optimum(shown):
        return []
    misjudged = part.some(np.zeros(2, np.int64))._replace(scale=part.scale * [1 - MISJUDGED, 1 + MISJUDGED])
    best = misjudged.solve(np.full(2, np.nan))["cost_rate"]
    loss = float((misjudged.cost_rates(np.array([age]))[:, 0] / best).max()) - 1
    return [
        *leeway("age", ages, costs, (age, cost), shown.time_unit),
        *([robustness(loss)] if loss < np.inf else []),
    ]


def _cost_curve(part: Parameters, row: Row, ages: Floats, costs: Floats) -> Lines:
    run_to_failure = row["cost_rate_run_to_failure"]
    series = [Series("Replace at this age", ages.tolist(), costs.tolist(), "bold")]
    if run_to_failure < np.inf:
        series.append(Series(_never(part)[0], [0, ages[-1]], [run_to_failure] * 2, "dashed"))
    if row["age"] <= ages[-1]:
        series.append(Series("This plan", [row["age"]], [row["cost_rate"]], "best"))
    # The cost soars towards age 0, so the frame is set by the right-hand end.
    top = 1.6 * max(row["cost_rate"], float(costs[-1]))
    if _is_repaired(part) and row["regime"] != "never":
        top = min(top, 4 * row["cost_rate"])
    return Lines(
        "What each replacement age costs",
        "Replacement age (time units)",
        "Cost per unit time",
        series,
        y_range=(0, top) if top > 0 else None,
    )


def _survival_curve(part: Parameters, row: Row, ages: Floats, working: Floats) -> Lines:
    series = [Series("Left alone", [0, *ages.tolist()], [1, *working.tolist()], "bold")]
    if row["age"] <= ages[-1]:
        series.append(Series("This plan", [row["age"]], [1 - row["failure_probability"]], "best"))
    share = "Share with no failure yet" if _is_repaired(part) else "Share still working"
    return Lines("How long parts last", "Age (time units)", share, series)
