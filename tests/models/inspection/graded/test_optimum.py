"""The search, against reference values, the three-state model, enumeration and high precision."""

import math

import numpy as np
import pytest

import wearplan
from tests.depth import draws
from tests.expected import reference_cases
from tests.models.inspection.graded.units import (
    PUMP,
    as_graded,
    decision,
    discounted_cost_rate,
    every_plan,
    random_unit,
    solve,
)
from tests.models.inspection.three_state.units import random_units, solve_all
from tests.oracles import graded_inspection as reference
from tests.tolerance import approx, same_availability

PERIODS = np.r_[0, np.geomspace(1e-4, 1e6, 300), np.inf]
SCHEDULES = ["periodic", "by_grade"]


def cheapest(parameters, schedule):
    asked = decision(parameters, schedule=schedule)
    return asked.planner.cheapest(asked.regions)


@pytest.mark.parametrize("case", reference_cases("graded_inspection.json"))
def test_reference_values(case):
    row, grades = wearplan.solve(case["spec"]).rows()[0], case["spec"]["parameters"]["grades"]
    assert row["regime"] == "periodic"
    assert row["cost_rate"] == approx(case["expect"]["cost_rate"], rel=1e-10)
    assert [row[f"action_{grade}"] for grade in grades] == case["plan"]
    periods = [period and approx(period, rel=1e-5) for period in case["periods"]]
    assert [row[f"period_{grade}"] for grade in grades] == periods
    assert row["saving_by_grade"] == approx(89.58635184395574 - 87.39413011581833, rel=1e-8)


def test_three_states_give_the_answer_of_inspection_or_the_sixth_policy():
    units = random_units(seed=6, count=300)
    graded = [as_graded(unit) for unit in units]
    scenarios = [{name: value for name, value in unit.items() if name != "grades"} for unit in graded]
    rows = wearplan.solve({"model": "graded_inspection", "parameters": graded[0], "scenarios": scenarios}).rows()
    regimes = set()
    for row, expected in zip(rows, solve_all(units), strict=True):
        if (row["action_poor"], row["action_failed"]) == ("replace", "major"):
            assert row["cost_rate"] <= expected["cost_rate"] * (1 + 1e-9)
            regimes.add("sixth")
            continue
        assert row["cost_rate"] == approx(expected["cost_rate"], rel=1e-9)
        assert row["regime"] == expected["regime"]
        assert same_availability(row["availability"], expected["availability"], rel=1e-4)
        regimes.add(row["regime"])
    assert regimes == {"periodic", "continuous", "never", "sixth"}


@pytest.mark.parametrize("seed", range(draws(1, 3)))
def test_scipy_enumeration_finds_the_same_plan(seed):
    unit = random_unit(seed, 4)
    asked, plan = decision(unit), cheapest(unit, "periodic")
    expected = reference.best_periodic(asked.unit, asked.regions[0].allowed, 0.01, 1000)
    assert plan.cost_rate == approx(expected.cost_rate, rel=1e-9)
    assert plan.unavailability == approx(expected.unavailability, rel=1e-4)


def test_no_enumerated_plan_beats_the_optimum_of_an_awkward_unit():
    random = np.random.default_rng(0)
    for seed in range(draws(12, 60)):
        count = 2 + seed % 4
        unit = random_unit(seed, count, awkward=True)
        periodic, by_grade = (cheapest(unit, schedule) for schedule in SCHEDULES)
        mixed = np.where(random.random((100, count)) < 0.6, by_grade.periods, random.choice(PERIODS, (100, count)))
        assert periodic.cost_rate <= every_plan(decision(unit), PERIODS)[0].min() * (1 + 1e-9), seed
        assert by_grade.cost_rate <= min(periodic.cost_rate, every_plan(decision(unit), mixed)[0].min()) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_the_price_of_an_awkward_plan_is_the_limit_of_discounting(seed):
    unit = random_unit(seed, 4, awkward=True)
    plan = cheapest(unit, SCHEDULES[seed % 2])
    assert plan.cost_rate == approx(discounted_cost_rate(decision(unit).unit, plan), rel=1e-9, abs=1e-20)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_thirty_grades(schedule):
    asked, plan = decision(random_unit(2, 30)), cheapest(random_unit(2, 30), schedule)
    assert plan.cost_rate == approx(reference.priced(asked.unit, plan.choices, plan.periods).cost_rate, rel=1e-10)
    planner, stretches = asked.planner, np.geomspace(0.3, 3, 15)
    for grade, choice in np.argwhere(asked.regions[0].allowed):
        choices = np.tile(np.where(np.arange(30) == grade, choice, plan.choices), (len(stretches), 1))
        assert planner.prices(choices, np.outer(stretches, plan.periods))[0].min() >= plan.cost_rate * (1 - 1e-11)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize(("time", "money"), [(1e-9, 1e6), (3.6e7, 1e-8)])
def test_answers_rescale_with_the_units(schedule, time, money):
    unit = random_unit(1, 7)
    rescaled = unit | {
        "rates": np.divide(unit["rates"], time),
        "operating_cost": np.multiply(unit["operating_cost"], money / time),
        "downtime_cost": unit["downtime_cost"] * money / time,
        "monitoring_cost": unit["monitoring_cost"] * money / time,
        "monitoring_decay": unit["monitoring_decay"] / time,
        "inspection_cost": unit["inspection_cost"] * money,
        "actions": [act | {"cost": act["cost"] * money, "time": act["time"] * time} for act in unit["actions"]],
    }
    before, after = solve(unit, schedule=schedule), solve(rescaled, schedule=schedule)
    assert after["policy"] == before["policy"]
    assert after["cost_rate"] == approx(before["cost_rate"] * money / time, rel=1e-11)
    assert after["period_g0"] == approx(before["period_g0"] * time, rel=1e-5)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_regimes(schedule):
    never = solve(PUMP | {"downtime_cost": 5}, schedule=schedule)
    assert (never["regime"], never["cost_rate"], never["availability"]) == ("never", approx(5), 0)
    assert (never["action_failed"], never["period_new"]) == (None, math.inf)
    watched = solve(PUMP | {"inspection_cost": 0}, schedule=schedule)
    assert (watched["regime"], watched["period_new"]) == ("continuous", 0)
    everlasting = solve(PUMP | {"rates": np.zeros((5, 5)), "operating_cost": [3, 4, 8, 12, 0]}, schedule=schedule)
    assert (everlasting["regime"], everlasting["cost_rate"], everlasting["availability"]) == ("never", 3, 1)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_inspections_end_in_a_grade_that_lasts_for_ever(schedule):
    rates = np.array(PUMP["rates"])
    rates[1] = 0
    row = solve(PUMP | {"rates": rates}, schedule=schedule)
    assert (row["cost_rate"], row["availability"], row["period_good"]) == (approx(4), 1, math.inf)
    assert 1 < row["period_new"] < 100
