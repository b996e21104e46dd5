import json
from pathlib import Path

import numpy as np
import pytest

import wearplan
from optimisers.core.run import Run
from optimisers.models.inspected_system.grids.grid import Grid
from optimisers.models.inspected_system.grids.refinement import solve_on_grids
from optimisers.models.inspected_system.inputs import Parameters
from optimisers.models.inspected_system.solving import interval
from optimisers.models.inspected_system.system import system_of
from tests.depth import draws
from tests.models.inspected_system.systems import ENDS, awkward_system, blurred, small_system, solved
from tests.oracles.inspected_system import fully_observed_cost, simulated
from tests.tolerance import approx

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/inspected_system.json").read_text())
SEEDS = range(draws(3, 30))


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_values(case):
    (row,) = wearplan.solve(case["spec"]).rows()
    assert row["method"] == "exact"
    assert row["cost_low"] == row["cost"] == row["cost_high"] == approx(case["expect"]["cost"], rel=1e-9)
    assert row["lower_bound"] == (None if "failure_cost" in case["spec"]["parameters"] else row["cost"])


@pytest.mark.parametrize("seed", SEEDS)
def test_with_perfect_free_readings_it_is_the_markov_decision_process(seed):
    parameters = small_system(seed, right=1) | ENDS[seed % 3] | {"max_actions": 1 + seed // 2 % 2}
    for component in parameters["components"]:
        component["reading"] = blurred(len(component["transitions"]), 1)
    row, _ = solved(parameters)
    assert (row["method"], row["cost"]) == ("exact", approx(fully_observed_cost(parameters), rel=1e-6))


@pytest.mark.parametrize("seed", SEEDS)
def test_better_information_never_raises_the_optimum(seed):
    rows = [solved(small_system(seed, right=right) | {"horizon": 4}, effort=0.1)[0] for right in (0.3, 0.8, 1)]
    assert {row["method"] for row in rows} == {"exact"}
    assert rows[0]["cost"] * (1 + 1e-12) >= rows[1]["cost"] >= rows[2]["cost"] * (1 - 1e-12)


def test_what_information_saves_is_the_difference_of_two_optima():
    parameters = small_system(1) | {"horizon": 4}
    row, _ = solved(parameters, effort=1, information_value=True)
    faultless, _ = solved(small_system(1, right=1) | {"horizon": 4})
    assert row["saving_inspections"] == approx(row["cost"] - faultless["cost"], rel=1e-9)
    assert row["saving_sensors"] == approx(row["cost"] - fully_observed_cost(parameters), rel=1e-9)


def as_simulated(policy):
    """The cost and its half-width, before the row compares them with the bound."""
    simulated = policy._state["search"]["simulated"]
    return simulated["cost"], simulated["half_width"]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_lies_between_full_knowledge_and_any_policy(seed):
    parameters = small_system(seed) | ENDS[seed % 3]
    row, policy = solved(parameters, method="grid", effort=draws(2, 5) / 100)
    (own, width), (rival, rival_width) = as_simulated(policy), as_simulated(solved(parameters, method="rollout")[1])
    cheapest = min(own + 2 * width, rival + 2 * rival_width, row["cost_periodic"] * 1.02)
    assert fully_observed_cost(parameters) < row["lower_bound"] <= cheapest
    assert rival < 1.1 * row["lower_bound"]
    assert own < 1.02 * row["lower_bound"]


def test_only_luck_is_raised_to_the_bound():
    simulated = {"cost": 99.0, "half_width": 1.0, "drift": 0.0}
    assert interval(simulated, 98.5) == (99, 98.5, 100)
    assert interval(simulated, 100.5) == (100.5, 100.5, 101.5)
    assert interval(simulated, 102) == interval(simulated, None) == (99, 98, 100)


def test_sampled_beliefs_come_near_the_exact_optimum():
    parameters = small_system(1) | {"horizon": 5}
    exact, sampled = (solved(parameters, method=method, effort=1)[0] for method in ("grid", "point_based"))
    assert (exact["method"], sampled["method"]) == ("exact", "point_based")
    assert sampled["cost"] == approx(exact["cost"], rel=0.002)


def test_a_coarse_grid_stays_below_the_exact_optimum():
    parameters = small_system(1) | {"horizon": 5}
    exact, coarse = (solve_on_grids(system_of(Parameters(**parameters)), work, [0], True, Run()) for work in (1, 1e-5))
    assert coarse["exact"] is None
    assert fully_observed_cost(parameters) < coarse["bound"] < exact["exact"]


@pytest.mark.parametrize("grades", [2, 4, 12])
def test_a_mixture_has_the_mean_of_its_belief(grades):
    random = np.random.default_rng(grades)
    system = system_of(Parameters(components=[{"mean_times": [3] * (grades - 1)}], needed=1))
    points, beliefs = (random.dirichlet(np.full(grades, 0.2), count) for count in (60, 500))
    grid = Grid.of(system, 0, np.zeros(60, np.int64), points)
    vertices, weights = grid.mixtures(np.zeros(500, np.int64), beliefs)
    assert weights.min() >= 0
    assert np.abs(np.einsum("bv,bvg->bg", weights, grid.chances[vertices]) - beliefs).max() < 1e-8


@pytest.mark.parametrize(
    ("method", "count"), [("grid", 1), ("point_based", 1), ("rollout", 3), ("actor_critic", 9), ("rule_search", 9)]
)
def test_a_simulator_of_hidden_grades_finds_the_reported_cost(method, count):
    parameters = awkward_system(count)
    row, policy = solved(parameters, method=method)
    cost, error = simulated(parameters, policy, draws(150, 5000))
    assert abs(cost - row["cost"]) < 3.5 * error + row["cost_high"] - row["cost"]
    assert row["lower_bound"] is None
    assert row["cost_low"] < row["cost_on_failure"]


def test_a_belief_beside_an_edge_is_not_left_to_the_corners():
    system = system_of(Parameters(components=[{"mean_times": [3, 3]}], needed=1))
    points = np.array([[1e-9, 0.5, 0.5 - 1e-9], [0, 0.6, 0.4], [0, 0.4, 0.6]])
    grid = Grid.of(system, 0, np.zeros(3, np.int64), points)
    assert grid.spread(np.zeros(1, np.int64), np.array([[0, 0.52, 0.48]])) == approx([0.08 * 0.12], rel=1e-6)


@pytest.mark.parametrize("method", ["grid", "rollout"])
def test_other_money_and_time_rescale_the_cost(method):
    def cost(money, time):
        pump = {
            "count": 2,
            "mean_times": [6 * time, 3 * time],
            "replace_cost": 64 * money,
            "inspection_cost": 2 * money,
        }
        parameters = {"components": [pump], "needed": 1, "downtime_cost": 512 * money, "period_length": time}
        return solved(parameters | {"horizon": 15}, method=method)[0]["cost"] / money

    assert cost(1e60, 3600) == approx(cost(1, 1), rel=1e-6)


def test_a_very_reliable_system_keeps_its_digits():
    parts = {"count": 3, "transitions": [[1 - 1e-7, 1e-7], [0, 1]]}
    row, _ = solved({"components": [parts], "needed": 1, "downtime_cost": 1, "horizon": 2})
    assert row["cost"] == approx(1e-21, rel=1e-6)
    assert row["cost_on_failure"] == approx(1e-21, rel=1e-6)
