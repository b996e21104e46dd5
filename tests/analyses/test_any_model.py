"""The analyses on models other than the inspection ones, and on units that hardly ever fail."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import wearplan
from tests.explained import explanation_of
from tests.models.inspection.three_state.units import BASE
from tests.tolerance import approx

BEARING = {"shape": 2.5, "scale": 1000, "preventive_cost": 200, "corrective_cost": 1000}
COPIER = {"failure_rate": 0.01, "repair_rate": 0.2, "time": 15}
PIPELINE = {"n": 6, "k": 2, "failure_rate": 0.01, "repair_rate": 1}


def job(model, parameters, intervals=None, **options):
    uncertain = {"uncertainty": {"intervals": intervals}} if intervals else {}
    return {"model": model, "parameters": parameters | uncertain, "options": options}


def solve(*arguments, **options):
    [row] = wearplan.solve(job(*arguments, **options)).rows()
    assert row["error"] is None
    return row


def strata(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def age_cost(shape, age):
    def survival(t):
        return math.exp(-((t / 1000) ** shape))

    return (1000 - 800 * survival(age)) / quad(survival, 0, age)[0]


@pytest.mark.parametrize(("low", "high"), [(1.5, 4.0), (0.7, 2.5)])
def test_an_uncertain_life_gets_the_age_that_is_cheapest_on_average(low, high):
    row, shapes = solve("age_replacement", BEARING, {"shape": [low, high]}, samples=20), strata(low, high, 20)
    best = minimize_scalar(lambda age: np.mean([age_cost(shape, age) for shape in shapes]), bounds=(100, 3000))
    informed = [solve("age_replacement", BEARING | {"shape": shape}) for shape in shapes]
    assert (row["expected_cost_rate"], row["cost_rate"]) == approx((best.fun, age_cost(2.5, row["age"])), rel=1e-7)
    assert row["age"] == approx(best.x, rel=1e-3)
    assert row["expected_loss"] == approx(best.fun - np.mean([each["cost_rate"] for each in informed]), rel=1e-5)
    assert row["chance_best"] == np.mean([each["regime"] == "finite" for each in informed])


def test_an_age_may_pay_on_average_though_not_at_the_given_shape():
    row = solve("age_replacement", BEARING | {"shape": 1.0}, {"shape": [0.9, 4]})
    assert row["regime"] == "finite" and row["saving"] < 0
    assert row["expected_cost_rate"] < np.mean([1 / math.gamma(1 + 1 / shape) for shape in strata(0.9, 4, 400)])


def test_a_given_age_holds_under_uncertainty_and_today_is_priced():
    row = solve("age_replacement", BEARING | {"age": 300, "current_age": 900}, {"scale": [800, 1200]})
    assert (row["age"], row["expected_loss"]) == (300, approx(0, abs=1e-12))
    assert row["saving_on_today"] == approx(age_cost(2.5, 900) - age_cost(2.5, 300))


@pytest.mark.parametrize(
    ("model", "parameters", "result"),
    [
        ("age_replacement", BEARING, "cost_rate"),
        ("repairable_unit", COPIER, "unavailability"),
        ("consecutive", PIPELINE, "mttff"),
    ],
)
def test_each_bar_of_the_tornado_is_a_fresh_answer(model, parameters, result):
    names = [name for name in parameters if name not in ("n", "k", "time")]
    moved = {
        name: [solve(model, parameters | {name: parameters[name] * by})[result] for by in (0.7, 1.3)] for name in names
    }
    names.sort(key=lambda name: -abs(moved[name][1] - moved[name][0]))
    assert solve(model, parameters, sensitivity=0.3)["most_sensitive"] == names[0]
    lower, higher = explanation_of(job(model, parameters, sensitivity=0.3)).figures[-1].series
    ratios = np.array([lower.y, higher.y]).T / [moved[name] for name in names]
    assert ratios == approx(np.full_like(ratios, ratios[0, 0]), rel=1e-9) and round(ratios[0, 0], 6) in (1, 100)


@pytest.mark.parametrize(
    ("model", "parameters", "path", "result"),
    [
        ("repairable_unit", COPIER, "failure_rate", "unavailability"),
        ("repairable_unit", COPIER, "failure_rate", "p_up_up"),
        ("consecutive", PIPELINE, "failure_rate", "mttff"),
        ("consecutive", PIPELINE | {"failure_rate": [0.01] * 6}, "failure_rate.2", "availability"),
    ],
)
def test_a_model_with_no_plan_gets_the_interval_that_its_own_sweep_gives(model, parameters, path, result):
    row = solve(model, parameters, {path: [0.002, 0.03]}, samples=40)
    swept = wearplan.solve(job(model, parameters) | {"sweep": {path: strata(0.002, 0.03, 40)}}).table[result]
    values = np.sort(swept)
    assert row[result] == solve(model, parameters)[result]
    assert row[f"expected_{result}"] == approx(values.mean(), rel=1e-12)
    assert [row[f"{result}_low"], row[f"{result}_high"]] == approx([values[:2].mean(), values[-2:].mean()], rel=1e-12)


def test_rows_that_ask_for_no_analysis_are_unchanged_beside_those_that_do():
    scenarios = [{"id": "plain"}, {"id": "unsure", "uncertainty": {"intervals": {"repair_rate": [0.5, 2]}}}]
    plain, unsure = wearplan.solve(job("consecutive", PIPELINE) | {"scenarios": scenarios}).rows()
    assert plain.items() >= solve("consecutive", PIPELINE).items() and plain["expected_mttff"] is None
    assert unsure["mttff_low"] < plain["mttff"] == unsure["mttff"] < unsure["mttff_high"]


@pytest.mark.parametrize(
    ("model", "parameters", "intervals", "message"),
    [
        ("age_replacement", BEARING, {"shape": [0, 3]}, "must be at least 0.01"),
        ("age_replacement", BEARING, {"scal": [1, 3]}, "did you mean 'scale'"),
        ("consecutive", PIPELINE, {"n": [5, 7]}, "'n' is an unknown"),
    ],
)
def test_an_uncertainty_that_does_not_fit_is_refused_by_name(model, parameters, intervals, message):
    with pytest.raises(ValueError, match=message):
        solve(model, parameters, intervals)


@pytest.mark.parametrize("slowness", [1e4, 1e8, 1e11])
def test_targets_and_fronts_hold_however_reliable_the_unit(slowness):
    """Wear is slowed, and downtime made dearer to match. Then the best plans keep their shape."""
    unit = BASE | {name: BASE[name] / slowness for name in ("wear_rate", "shock_rate", "poor_failure_rate")}
    unit |= {"monitoring_cost": 0, "inspection_cost": 300, "downtime_cost": 10 * slowness}
    cheapest = solve("inspection", unit)
    wanted = 1 - (1 - cheapest["availability"]) / 2
    row = solve("inspection", unit | {"min_availability": wanted})
    assert row["feasible"] and row["availability"] >= wanted
    assert 1 - row["availability"] == approx(1 - wanted, rel=1e-3)
    sweep = {"period": row["period"] * np.geomspace(0.5, 2, 801), "policy": [1, 2, 3, 4, 5]}
    plans = wearplan.solve(job("inspection", unit) | {"sweep": sweep}).rows()
    assert row["cost_rate"] == approx(min(p["cost_rate"] for p in plans if p["availability"] >= wanted), rel=3e-3)
    front = wearplan.solve(job("inspection", unit, objective="pareto", points=20)).rows()
    assert len(front) == 20 and all(np.diff([[p["cost_rate"], p["availability"]] for p in front], axis=0).ravel() > 0)


def test_the_interval_of_a_simulated_row_holds_the_simulations_own_error():
    busy = PIPELINE | {"failure_rate": 0.1}
    row = solve("consecutive", busy, {"repair_rate": [0.999, 1.001]}, method="simulation", runs=1000, samples=40)
    exact = solve("consecutive", busy)
    assert all(row[f"{name}_low"] < exact[name] < row[f"{name}_high"] for name in ("mttff", "availability"))


def test_a_rough_draw_is_owned_up_to():
    line = {"n": 500, "k": 4, "failure_rate": 1e-5, "repair_rate": 1}
    row = solve("consecutive", line, {"failure_rate": [1e-5, 2e-3]}, max_events=10**5, samples=10)
    assert "For some values of the uncertain inputs: Rough" in row["note"]


def test_no_input_is_named_the_most_sensitive_while_others_could_not_be_moved():
    row = solve("consecutive", PIPELINE | {"failure_rate": [0.01] * 6}, method="lumped", sensitivity=0.2)
    assert row["most_sensitive"] is None
