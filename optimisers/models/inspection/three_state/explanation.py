"""The plan as a sentence, above the five cost curves."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import MISJUDGED, leeway, robustness
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Fact, Lines, Series
from optimisers.core.units import TimeUnit
from optimisers.models.inspection.plans.reporting import upkeep, with_simulation
from optimisers.models.inspection.three_state.formulas import performance
from optimisers.models.inspection.three_state.inputs import POLICIES, Options, Parameters
from optimisers.models.inspection.three_state.unit import Unit, unit_of

_RATES = ("wear_rate", "shock_rate", "poor_failure_rate")
_REPAIRING_FAILURES = (1, 3)


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, published = shown.row, shown.cell.options.accounting == "published"
    unit = unit_of(shown.cell.parameters)
    policies = _policies(unit, shown.cell.parameters.policies, row["policy"])
    sentence = _sentence(row, policies, shown.time_unit)
    if shown.brief:
        return with_simulation(Explanation(sentence), shown)
    facts, notes = upkeep(shown, can_fail=unit.wear_rate + unit.shock_rate > 0)
    if published:
        notes.append("This is the published accounting, which undercounts downtime.")
    if is_plain_optimum(shown) and 0 < row["period"] < math.inf:
        facts += _how_sure(unit, row, policies, published, shown.time_unit)
    return with_simulation(
        Explanation(sentence, notes, [_cost_curves(unit, row, policies, published)], facts=facts), shown
    )


def _policies(unit: Unit, possible: Sequence[int], chosen: int | None) -> dict[int, str]:
    """The policies that differ for this unit, in words. Where it is never poor, only what is done on failure counts."""
    numbers: dict[str, int] = {}
    for number in sorted(possible, key=lambda number: number != chosen):
        repairs = number in _REPAIRING_FAILURES
        is_ever_poor = unit.wear_rate > 0 or (repairs and unit.major_success < 1)
        words = POLICIES[number] if is_ever_poor else f"{'repair' if repairs else 'replace'} it when failed"
        numbers.setdefault(words, number)
    return dict(sorted((number, words) for words, number in numbers.items()))


def _sentence(row: Row, policies: Mapping[int, str], units: TimeUnit) -> str:
    cost = units.cost_rate(row["cost_rate"])
    if row["regime"] == "never":
        return f"Never inspect; {cost}"
    what = policies[row["policy"]]
    verb = "Inspect" if what == POLICIES[row["policy"]] else "Test"
    when = f"{verb} every {units.duration(row['period'])}" if row["period"] else "Watch the unit constantly"
    return f"{when}; {what}; {cost}"


def _how_sure(unit: Unit, row: Row, policies: Mapping[int, str], published: bool, units: TimeUnit) -> list[Fact]:
    period, policy = row["period"], row["policy"]
    near = period * np.geomspace(1 / 4, 4, 401)
    costs = performance(unit, policy, near, published).cost_rate
    facts = leeway("period", near, costs, (period, row["cost_rate"]), units)
    # Every period that could be best: closely round this one, and far out to a constant watch.
    periods, losses = np.concatenate([[period, 0], near, period * np.geomspace(1e-4, 1e4, 201)]), []
    for factor in (1 - MISJUDGED, 1 + MISJUDGED):
        other = unit._replace(**{name: getattr(unit, name) / factor for name in _RATES})
        priced = {number: performance(other, number, periods, published).cost_rate for number in policies}
        least = min(unit.downtime_cost, *(float(np.nanmin(costs)) for costs in priced.values()))
        losses.append(float(priced[policy][0]) / least - 1 if least > 0 else math.inf)
    return [*facts, robustness(max(losses))] if max(losses) < math.inf else facts


def _cost_curves(unit: Unit, row: Row, policies: Mapping[int, str], published: bool) -> Lines:
    period = row["period"]
    if 0 < period < math.inf:
        periods = np.geomspace(period / 20, period * 20, 161)
    else:
        typical = 1 / (unit.wear_rate + unit.shock_rate or unit.poor_failure_rate)
        periods = np.geomspace(typical / 100, typical * 100, 161)
    costs = {number: performance(unit, number, periods, published).cost_rate for number in policies}
    series = [
        Series(
            f"{number}: {words}" if words == POLICIES[number] else words.capitalize(),
            periods.tolist(),
            costs[number].tolist(),
            "bold" if number == row["policy"] else "line",
        )
        for number, words in policies.items()
    ]
    ends = [periods[0], periods[-1]]
    series.append(Series("Never inspect", ends, [unit.downtime_cost] * 2, "dashed"))
    if 0 < period < math.inf:
        series.append(Series("This plan", [period], [row["cost_rate"]], "best"))
    elif period == 0:
        series.append(Series("This plan: a constant watch", ends, [row["cost_rate"]] * 2, "dashed"))
    # The curves soar at both ends, so the frame is set by their dips.
    dips = [float(curve.min()) for curve in costs.values()]
    bottom = min(row["cost_rate"], *dips)
    top = max(1.6 * row["cost_rate"], min(1.15 * max(dips), 4 * row["cost_rate"]))
    return Lines(
        "What each policy costs" if len(policies) > 1 else "What each period costs",
        "Inspection period (time units)",
        "Cost per unit time",
        series,
        log_x=True,
        y_range=(bottom - 0.08 * (top - bottom), top) if top > bottom else None,
    )
