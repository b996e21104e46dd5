"""Uncertain inputs, simulation, today's practice and the tornado chart."""

import math

import numpy as np
import pytest

import wearplan
from optimisers.analyses.study import study
from optimisers.core.run import Run
from tests.explained import explanation_of
from tests.models.inspection.graded.units import PUMP, decision, every_plan, random_unit, run, solve
from tests.models.inspection.three_state.units import BASE, solve_all
from tests.oracles.plan_enumeration import enumerated
from tests.tolerance import approx

JOINT = {"names": ["rates.0.1", "rates.2.3"], "log_covariance": [[0.25, -0.2], [-0.2, 0.64]]}


def interval(path, low, high):
    return {"uncertainty": {"intervals": {path: [low, high]}}}


@pytest.mark.parametrize(("name", "low", "high"), [("poor_failure_rate", 0.01, 0.3), ("downtime_cost", 20, 900)])
def test_an_interval_gives_what_its_own_sweep_does(name, low, high):
    row = solve(BASE | interval(name, low, high), "inspection", samples=40)
    units = [BASE | {name: low + (high - low) * (at + 0.5) / 40} for at in range(40)]
    expected = np.mean([enumerated(unit, np.geomspace(5, 200, 600))[0] for unit in units], axis=0)
    own = [enumerated(unit, row["period"])[0, row["policy"] - 1] for unit in units]
    informed = solve_all(units)
    assert row["policy"] == 1 + expected.min(axis=1).argmin()
    assert expected.min() * (1 - 1e-5) < row["expected_cost_rate"] <= expected.min()
    assert row["expected_cost_rate"] == approx(np.mean(own))
    assert min(own) < row["cost_rate_low"] < sorted(own)[1] and sorted(own)[-2] < row["cost_rate_high"] < max(own)
    assert row["expected_loss"] == approx(np.mean(own) - np.mean([best["cost_rate"] for best in informed]))
    for policy in (1, 2, 3, 4, 5, None):
        assert row[f"chance_best_{policy or 'never'}"] == sum(best["policy"] == policy for best in informed) / 40
    assert row["chance_best"] == row[f"chance_best_{row['policy']}"] < 1


def test_joint_draws_have_the_given_covariance_about_the_given_values():
    asked = decision(PUMP | {"uncertainty": {"joint": JOINT}}, samples=10_000)
    logs = np.log(np.column_stack([*asked.draws().values()]))
    assert logs.mean(axis=0) == approx(np.log([0.038, 0.167]))
    assert np.cov(logs.T) == approx(np.array(JOINT["log_covariance"]), abs=0.015)


@pytest.mark.parametrize("seed", range(2))
def test_no_graded_plan_has_a_lower_expected_cost(seed):
    unit = random_unit(seed, 5) | {"uncertainty": {"joint": JOINT}}
    asked, costs = decision(unit, samples=20), []
    for values in np.column_stack([*asked.draws().values()]):
        rates = np.array(unit["rates"])
        rates[[0, 2], [1, 3]] = values
        costs.append(every_plan(decision(unit | {"rates": rates.tolist()}), np.geomspace(0.3, 300, 120))[0])
    least, periodic = np.mean(costs, axis=0).min(), solve(unit, samples=20)["expected_cost_rate"]
    assert least * (1 - 1e-3) < periodic <= least * (1 + 1e-9)
    assert solve(unit, samples=20, schedule="by_grade")["expected_cost_rate"] <= periodic * (1 + 1e-9)


def test_no_doubt_costs_nothing():
    row = solve(PUMP | interval("downtime_cost", 900, 900), samples=10, schedule="by_grade")
    assert (row["chance_best"], row["expected_loss"]) == (1, approx(0, abs=1e-9))
    assert [row["cost_rate_low"], row["cost_rate_high"]] == approx([87.39413011581833] * 2)


def test_a_target_is_met_at_the_given_values_with_a_stated_chance():
    row = solve(BASE | interval("shock_rate", 0.06, 0.14) | {"min_availability": 0.8}, "inspection", samples=40)
    assert (row["availability"], row["chance_feasible"], row["expected_loss"]) == (approx(0.8), 0.25, None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (interval("wear_rat", 0.1, 0.3), "intervals.wear_rat: .* did you mean 'wear_rate'"),
        (interval("wear_rate", 0.3, 0.1), "intervals.wear_rate: must be two numbers, the lower one first"),
        (interval("wear_rate", 1, 3), "leaves out the given 0.22"),
        (interval("minor_success", 0.5, 1.2), "must be at most 1"),
        ({"uncertainty": {"joint": JOINT}}, "joint.names: 'rates.0.1' is an unknown"),
        ({"uncertainty": {"joint": JOINT | {"log_covariance": [[1]]}}}, "must have 2 rows"),
        ({"uncertainty": {"joint": JOINT | {"log_covariance": [[1, 2], [2, 1]]}}}, "positive semidefinite"),
        ({"min_availability": 98}, "parameters.min_availability: must be at most 1"),
        ({"current_policy": 2}, "parameters.current_period: is needed too"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        run(BASE | change, "inspection")


def test_the_published_accounting_is_not_analysed():
    with pytest.raises(ValueError, match=r"options\.accounting"):
        run(BASE | {"horizon": 10}, "inspection", accounting="published")


@pytest.mark.parametrize(
    ("model", "unit", "options"),
    [
        ("inspection", BASE | {"period": 5, "poor_cost": 40}, {"policy": 1}),
        ("inspection", BASE | {"period": 0}, {"policy": 4}),
        ("graded_inspection", PUMP, {"schedule": "by_grade"}),
        ("graded_inspection", PUMP | {"rates": np.add(PUMP["rates"], np.eye(5, k=-1) / 20)}, {}),
    ],
)
def test_a_long_simulation_meets_the_long_run(model, unit, options):
    horizon, runs = 200_000, 50
    row = solve(unit | {"horizon": horizon}, model, runs=runs, **options)
    for name, rate in (("cost", row["cost_rate"]), ("downtime", 1 - row["availability"])):
        error = math.sqrt(row[f"horizon_{name}_variance"] / runs)
        assert abs(row[f"horizon_{name}_mean"] - rate * horizon) < 4 * error < 0.02 * rate * horizon


def test_the_spread_of_a_neglected_unit_is_that_of_its_lifetime():
    # Never inspected, it is down for what its exponential life leaves of the horizon.
    unit = BASE | {"wear_rate": 0, "shock_rate": 0.1, "downtime_cost": 2, "horizon": 200}
    row = solve(unit, "inspection", runs=200_000)
    assert row["regime"] == "never"
    assert (row["horizon_downtime_mean"], row["horizon_cost_variance"]) == approx((190, 400), rel=0.02)
    for level in (5, 50, 95):
        assert 200 - row[f"horizon_downtime_p{level}"] == approx(-10 * math.log(level / 100), rel=0.03)


def test_a_simulation_is_seeded_and_bounded():
    first, again, other = (solve(PUMP | {"horizon": 100}, runs=100, seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert "shorten the horizon" in run(PUMP | {"horizon": 1e30}).rows()[0]["error"]


def test_the_saving_on_todays_practice():
    row = solve(BASE | {"current_policy": 3, "current_period": 5}, "inspection")
    assert (row["current_cost_rate"], row["current_availability"]) == approx(tuple(enumerated(BASE, 5)[:, 2]))
    assert row["saving"] == approx(710.77 - 404.23, abs=0.01)
    periods = {"new": 20, "good": 10, "fair": 5}
    row = solve(PUMP | {"current_policy": {"poor": "replace", "failed": "replace"}, "current_period": periods})
    today = decision(PUMP).planner.priced(np.array([0, 0, 0, 2, 2]), np.array([20.0, 10, 5, 1, 1]))
    assert row["saving"] == approx(today.cost_rate - 89.58635184395574)


def test_each_bar_of_the_tornado_is_a_fresh_optimum():
    answer = study(decision(PUMP, sensitivity=0.25), Run())
    bars = {bar["path"]: bar["costs"] for bar in answer.attachments[0]["tornado"]["bars"]}
    assert bars["downtime_cost"] == approx([solve(PUMP | {"downtime_cost": c})["cost_rate"] for c in (675, 1125)])
    swings = [abs(high - low) for low, high in bars.values()]
    assert swings == sorted(swings, reverse=True)
    assert answer.rows[0]["most_sensitive"] == next(iter(bars)) == "rates.0.1"
    assert "monitoring_decay" not in bars


def test_a_plain_job_has_no_column_of_an_analysis():
    assert list(solve(BASE, "inspection")) == ["regime", "policy", "period", "cost_rate", "availability", "error"]


def test_the_tornado_names_each_input_as_it_was_typed():
    job = wearplan.example("fire-pump") | {"options": {"sensitivity": 0.2}}
    [chart] = [figure for figure in explanation_of(job).figures if figure.title.startswith("Which inputs")]
    lower, higher = (dict(zip(series.x, series.y, strict=True)) for series in chart.series)
    life, work = "Mean time between sudden failures (3.33 to 5 years)", "Duration of replacement (6.4 to 9.6 hours)"
    assert lower[life] > chart.base > higher[life] and lower[work] < chart.base < higher[work]
    assert "Cost of one inspection (€240 to €360)" in lower
