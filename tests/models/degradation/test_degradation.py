import itertools
import math

import numpy as np
import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.lifetimes.renewal import Costs
from optimisers.models.degradation.inputs import Parameters
from optimisers.models.degradation.wear import Rule, Wear
from tests.depth import draws
from tests.expected import reference_cases
from tests.explained import row_and_explanation
from tests.oracles.degradation import integrated_cost_rate, simulate
from tests.oracles.delay_time import assert_agrees
from tests.tolerance import approx

CASES = reference_cases("degradation.json")
LASER, PIPE = CASES[0]["spec"]["parameters"], CASES[6]["spec"]["parameters"]
SCHEDULES = ["periodic", "by_reading"]


def job(parameters, schedule="periodic", options=None, **more):
    options = {"schedule": schedule, **(options or {})}
    return {"model": "degradation", "parameters": parameters, "options": options, **more}


def best(*arguments, **more):
    return wearplan.solve(job(*arguments, **more)).rows()[0]


def numbers(text):
    return [float(number) for number in text.split(",")]


def random_part(seed):
    random = np.random.default_rng(seed)
    return {
        "failure_level": 10,
        "drift": 0.01,
        "volatility": math.sqrt(0.1 / 10 ** random.uniform(0, 3)),
        "reading_error": [0, 0.3, 0, 1.0][seed % 4],
        "failure": str(random.choice(["hidden", "evident"])),
        "inspection_cost": 10 ** random.uniform(0.5, 2),
        "inspection_time": 0.1,
        "preventive_cost": 1000,
        "preventive_time": 1,
        "corrective_cost": 10 ** random.uniform(3.5, 4.5),
        "corrective_time": 5,
        "downtime_cost": 10 ** random.uniform(1.3, 2.5),
    }


@pytest.mark.parametrize("case", CASES)
def test_matches_the_reference(case):
    row = wearplan.solve(case["spec"]).rows()[0]
    for name, value in case["expect"].items():
        assert row[name.removesuffix("_near")] == approx(value, rel=3e-3 if name.endswith("_near") else 1e-5)


@pytest.mark.parametrize("seed", range(draws(6, 60)))
def test_a_given_plan_costs_what_scipy_integrates(seed):
    random = np.random.default_rng(seed)
    part = {name: value for name, value in random_part(seed).items() if not name.endswith(("_time", "_error", "ure"))}
    plan = {"period": 10 ** random.uniform(1.5, 3), "threshold": random.uniform(4, 9.5)}
    assert best(part | plan)["cost_rate"] == approx(integrated_cost_rate(part, **plan), rel=1e-5)


@pytest.mark.parametrize("seed", range(draws(6, 60)))
def test_both_plans_agree_with_a_simulation_and_the_richer_costs_no_more(seed):
    part = random_part(seed)
    rows = wearplan.solve(job(part, sweep={"schedule": SCHEDULES})).rows()
    assert rows[1]["cost_rate"] <= rows[0]["cost_rate"]
    for row in rows:
        plan = row["period"], numbers(row["readings"]), numbers(row["waits"])
        assert len(plan[1]) <= 35
        assert_agrees(row, simulate(part, *plan, np.random.default_rng(1), 60_000))


@pytest.mark.parametrize("seed", range(draws(6, 60)))
def test_no_plan_of_a_dense_scan_is_cheaper(seed):
    plain = Parameters.model_validate(part := random_part(seed)).model_dump()
    wear, costs = Wear(plain), Costs.of(plain)
    plans = itertools.product(np.geomspace(10, 1500, 120).tolist(), np.linspace(3, 10, 15).tolist())
    assert best(part)["cost_rate"] <= min(wear.price(Rule(*plan), costs).cost_rate for plan in plans) * (1 + 1e-5)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_units_of_time_and_of_the_reading_change_nothing(schedule):
    hours = 8766
    part = PIPE | {"new_level": -12.7e3, "failure_level": -6.4e3, "drift": 210 / hours, "volatility": 300 / hours**0.5}
    row = best(part | {"corrective_time": 0.05 * hours, "downtime_cost": 2e6 / hours}, schedule)
    usual = best(PIPE, schedule)
    assert row["cost_rate"] * hours == approx(usual["cost_rate"], rel=1e-8)
    assert (row["period"] / hours, row["threshold"] / -1e3) == approx((usual["period"], usual["threshold"]), rel=1e-4)


def test_a_tiny_reading_error_changes_almost_nothing():
    plan = PIPE | {"period": 2.2, "threshold": 8.29}
    assert best(plan | {"reading_error": 1e-6})["cost_rate"] == approx(best(plan)["cost_rate"], rel=2e-5)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_wear_with_no_scatter_is_replaced_just_before_it_fails(schedule):
    assert best(PIPE | {"volatility": 0}, schedule)["cost_rate"] == approx(40_900 / 30, rel=0.015)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_says_when_measuring_does_not_pay(schedule):
    result = wearplan.solve(job(PIPE | {"inspection_cost": 1e6}, schedule))
    assert result.summary().startswith("Inspecting does not pay")
    assert result.rows()[0]["cost_rate"] == approx(7e5 / (30 + 0.09 / 0.21**2 / 2 + 0.05), rel=1e-6)


def test_each_unit_gets_its_next_date_from_its_band():
    units = [{"name": "A", "level": 9.9, "time": "2026-03-04"}, {"name": "B", "level": 6.6, "time": 17}]
    row, explanation = row_and_explanation(job(PIPE | {"units": units}, "by_reading", time_unit="years"))
    wait = next(wait for end, wait in zip(numbers(row["readings"]), numbers(row["waits"]), strict=True) if end < 9.9)
    date = np.datetime64("2026-03-04") + int(wait * 365.25)
    assert explanation.figures[0].rows == [
        ["B", "6.6", "17", "Replace"],
        ["A", "9.9", "2026-03-04", f"Measure again on {date}"],
    ]


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_target_is_met_and_todays_practice_is_priced(schedule):
    free = best(LASER | {"volatility": 0.04}, schedule)
    target = 1 - 0.5 * (1 - free["availability"])
    more = {"min_availability": target, "current_period": 700, "current_threshold": 7}
    row = best(LASER | {"volatility": 0.04} | more, schedule)
    assert row["feasible"]
    assert 1 - row["availability"] == approx(1 - target, rel=0.05)
    assert free["cost_rate"] < row["cost_rate"] < 1.1 * free["cost_rate"]
    today = best(LASER | {"volatility": 0.04, "period": 700, "threshold": 7})
    assert row["current_cost_rate"] == approx(today["cost_rate"])


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_falling_reading_may_have_an_uncertain_drift(schedule):
    uncertainty = {"joint": {"names": ["drift", "volatility"], "log_covariance": [[0.02, 0], [0, 0.02]]}}
    row = best(PIPE | {"uncertainty": uncertainty}, schedule, {"samples": 10, "sensitivity": 0.2})
    assert row["cost_rate_low"] < row["cost_rate"] < row["cost_rate_high"]
    assert 0 < row["expected_loss"] < 0.1 * row["cost_rate"]
    assert row["most_sensitive"] in ("drift", "preventive_cost")


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_front_trades_cost_for_availability(schedule):
    rows = wearplan.solve(job(PIPE | {"inspection_time": 1e-5}, schedule, {"objective": "pareto", "points": 5})).rows()
    assert len(rows) == 5
    for cheaper, dearer in itertools.pairwise(rows):
        assert cheaper["cost_rate"] < dearer["cost_rate"] < math.inf
        assert cheaper["availability"] < dearer["availability"]


@pytest.mark.parametrize(
    "bad",
    [{"drift": 0.21}, {"drift": 0}, {"failure_level": 12.7}, {"threshold": 5}, {"volatility": 500}, {"volatility": -1}],
)
def test_bad_input_is_named(bad):
    with pytest.raises(ValueError, match=f"parameters.{next(iter(bad))}:"):
        best(PIPE | bad)


WALL = {"new_level": 12, "failure_level": 6, "drift": -0.4, "volatility": 0.3, "failure": "evident"} | {
    "inspection_cost": 800,
    "preventive_cost": 20_000,
    "corrective_cost": 300_000,
}


def summary(parameters, **more):
    return wearplan.solve(job(parameters, **more)).summary()


def test_the_answer_says_when_replacing_by_age_does_better():
    dear = WALL | {"inspection_cost": 1e6}
    assert summary(dear).endswith("Replacing by age alone does better")
    assert "by age" not in summary(WALL)


def test_a_threshold_at_the_new_level_ignores_the_reading_only_if_that_is_exact():
    plan = WALL | {"period": 3, "threshold": 12}
    assert "whatever the reading" in summary(plan)
    assert "whatever the reading" not in summary(plan | {"reading_error": 2})


def test_a_scatter_in_another_unit_than_the_drift_gets_a_warning():
    mixed = WALL | {"drift": "-0.4 per year"}
    assert "Check its unit" in summary(mixed, time_unit="days")
    assert "Warning" not in summary(mixed | {"volatility": "0.3 per year"}, time_unit="days")


def test_a_plan_by_reading_stops_short_of_a_limit_that_needs_a_constant_watch():
    part = WALL | {"preventive_time": 0.003, "corrective_time": 0.08, "min_availability": 0.9999}
    periodic, by_reading = (best(part, schedule) for schedule in SCHEDULES)
    assert not by_reading["feasible"] and "approached by ever more inspections" in by_reading["note"]
    assert by_reading["cost_rate"] <= periodic["cost_rate"]


@pytest.mark.parametrize(
    ("more", "action"),
    [
        ({"period": 14, "threshold": 12}, "Replace at the age of 14"),
        (
            {"period": 14, "threshold": 11.8, "volatility": 0.02},
            "Too young for the threshold: measure again after 11.5",
        ),
        ({"period": 2, "threshold": 11.5}, "Replace"),
    ],
)
def test_a_young_unit_is_not_condemned_by_a_threshold_meant_for_the_end_of_a_period(more, action):
    _, explanation = row_and_explanation(job(WALL | more | {"units": [{"name": "A", "level": 11}]}))
    assert explanation.figures[0].rows[0][-1] == action


def test_readings_may_name_one_unit_but_not_two():
    named = PIPE | {"failure_level": f"{PIPE['failure_level']} mm", "drift": f"{PIPE['drift']} mm a year"}
    assert best(named, time_unit="years") == best(PIPE, time_unit="years")
    with pytest.raises(InputError, match="is in µm, but another reading is in mm"):
        best(named | {"units": [{"name": "A", "level": "7 µm"}]}, time_unit="years")
    with pytest.raises(InputError, match=r"drift.*a change per unit of time"):
        best(PIPE | {"drift": "0.2 mm/s"}, time_unit="years")


def test_a_large_reading_error_makes_no_false_dip():
    part = {"new_level": 0, "failure_level": 10, "drift": 1, "volatility": 1.585, "reading_error": 1.7}
    part |= {"inspection_cost": 0.4826, "preventive_cost": 100, "corrective_cost": 2977, "failure": "evident"}
    job = {"model": "degradation", "parameters": part}
    scanned = wearplan.solve(job | {"sweep": {"period": np.geomspace(0.12, 0.4, 12).tolist()}}).rows()
    assert wearplan.solve(job).rows()[0]["cost_rate"] <= min(row["cost_rate"] for row in scanned) * (1 + 1e-6)
