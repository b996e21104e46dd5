"""Slow wear is solved on a grid. Its bounds must hold what the other routes find."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.models.multi_component.choosing import exact_tolerance
from optimisers.models.multi_component.exact import solver
from optimisers.models.multi_component.exact.effort import exact_effort
from optimisers.models.multi_component.exact.grid import LEBESGUE, POINTS, basis, grid_of, to_control_points
from optimisers.models.multi_component.exact.horizon import Survival
from optimisers.models.multi_component.exact.kinds import kinds_of
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import machine_from_state
from tests.depth import draws
from tests.models.multi_component.asking import decisions, simulate
from tests.models.multi_component.machines import (
    BASELINES,
    SPLIT,
    component,
    job,
    machine,
    slowed,
    solved,
    tiny_machine,
)
from tests.oracles.multi_component import BruteForce, EveryPeriod
from tests.tolerance import approx

DAILY = machine(component(0.002, count=2, name="Motor"), component(0.001, name="Drive", replace_cost=200))


@pytest.fixture
def solved_by(monkeypatch):
    """Solves on a grid or period by period, whatever the estimate would choose."""

    def solve(parameters, on_a_grid, **options):
        monkeypatch.setattr(solver, "exact_effort", lambda *job: replace(exact_effort(*job), on_a_grid=on_a_grid))
        return solved(parameters, **options)

    return solve


@pytest.fixture(scope="module")
def daily():
    return wearplan.solve(job(DAILY, tolerance=1e-3, baselines=False))


def test_one_slow_part_is_solved_with_default_options():
    (row,) = wearplan.solve(job(machine(component(0.001)), method="auto")).rows()
    assert row["method"] == "exact"
    assert row["cost_low"] <= 0.1 <= row["cost_high"] <= row["cost_low"] * (1 + 1e-6)
    assert [row["cost"], row["cost_myopic"], row["cost_corrective"]] == approx([0.1, 0.1, 0.4 / 3], rel=1e-6)


@pytest.mark.parametrize("discount", [0.95, 0.9999])
def test_one_slow_part_has_a_closed_form_when_discounted(discount):
    row, _ = solved(machine(component(0.001), discount=discount), tolerance=1e-3, baselines=False)
    level = discount * 0.001 / (1 - discount * 0.999)
    best = min(200 * level**2 / (1 - level**2), 400 * level**3 / (1 - level**3))
    assert row["cost_low"] <= best <= row["cost_high"] <= row["cost_low"] * (1 + 1e-3)


@pytest.mark.parametrize("seed", range(draws(3, 60)))
def test_a_grid_agrees_with_every_period(seed, solved_by):
    parameters = slowed(tiny_machine(seed), 30)
    if all(own["sensor"] for own in parameters["components"]):
        parameters["components"][0]["sensor"] = False
    (row, _), (exact, _) = solved_by(parameters, True, tolerance=1e-3), solved_by(parameters, False)
    assert row["cost_low"] <= exact["cost_high"]
    assert exact["cost_low"] <= row["cost_high"] <= row["cost_low"] * (1 + 1e-3)
    for name in BASELINES:
        assert row[f"cost_{name}"] == approx(exact[f"cost_{name}"], rel=1e-3)


def test_the_grid_is_refined_to_the_tolerance(solved_by):
    parameters = machine(component(0.02), component(0.01), preventive_cost=10)
    exact, _ = solved_by(parameters, False, baselines=False)
    for tolerance in (0.1, 1e-3, 3e-5):
        row, _ = solved_by(parameters, True, baselines=False, tolerance=tolerance)
        assert row["cost_low"] <= exact["cost_high"]
        assert exact["cost_low"] <= row["cost_high"] <= row["cost_low"] * (1 + tolerance)


def test_a_grid_agrees_with_brute_force_over_beliefs(solved_by):
    parameters = machine(component(0.3, failure_level=2, defect_level=1), component(0.2, failure_level=2))
    (row, _), cost = solved_by(parameters, True, tolerance=1e-3, baselines=False), BruteForce(parameters).cost()
    assert row["cost_low"] <= cost <= row["cost_high"] <= row["cost_low"] * (1 + 1e-3)


@pytest.mark.parametrize(
    "parameters",
    [
        machine(component(0.04), component(0.03, defect_level=1)),
        machine(component(0.03, count=2, defect_level=3), corrective_cost=2000, discount=0.995),
        machine(component(0.05, sensor=True), component(0.04), corrective_cost=500),
    ],
)
def test_following_the_advice_in_every_period_costs_what_the_row_says(parameters, solved_by):
    row, policy = solved_by(parameters, True, tolerance=1e-2, baselines=False)
    assert np.diff(policy._bands).max() > POINTS, "some cells must be tied"
    split = EveryPeriod(parameters).split_under(policy, partial(decisions, policy))
    assert row["cost_low"] <= split.sum() <= row["cost_high"]
    assert split.sum() == approx(row["cost"], rel=1e-4)
    assert split == approx([row[name] for name in SPLIT], abs=1e-2 * row["cost"])


def test_the_policy_simulated_costs_what_the_solver_claims(solved_by):
    row, policy = solved_by(machine(component(0.05), component(0.03)), True, tolerance=1e-2, baselines=False)
    assert np.diff(policy._bands).max() > POINTS, "some cells must be tied"
    simulated = simulate(policy, seed=1, precision=0.005)
    assert simulated.cost == approx(row["cost"], abs=2 * simulated.half_width)


def test_the_policy_is_saved_asked_and_worded(daily, tmp_path):
    daily.policy(0).save(tmp_path / "a.policy")
    policy = wearplan.load_policy(tmp_path / "a.policy")
    for greens, yellows in [(1, 0), (700, 1), (700, 900), (50_000, 0), (50_000, 50_000)]:
        history = [0, 0, 0], ["green"] * greens + ["yellow"] * yellows
        assert policy.advise(*history) == daily.policy(0).advise(*history)
        assert policy.advise(*history).visit == (yellows > 1)
    assert policy.advise([0, 0, 2], ["red"]).ship == [False, False, True]
    assert daily.summary().startswith("From new, visit on red, or ")


def test_a_file_with_bands_out_of_order_is_refused(daily, tmp_path):
    daily.policy(0).save(path := tmp_path / "a.policy")
    state = unpack(path.read_bytes())
    path.write_bytes(pack(state | {"policy": state["policy"] | {"bands": [0, 9, 5]}}))
    with pytest.raises(ValueError, match="damaged"):
        wearplan.load_policy(path)


def test_auto_widens_the_tolerance_before_it_searches():
    def tolerance(count, wear, **options):
        parameters = machine(*(component(wear * (1 + index / 5)) for index in range(count)))
        return exact_tolerance(machine_from_state(parameters), Options(**options))

    assert [tolerance(3, 0.05), tolerance(5, 0.0005), tolerance(12, 0.0005)] == [1e-6, 1e-3, None]
    assert [tolerance(3, 0.05, sensor_budget=1), tolerance(3, 0.0005, sensor_budget=1)] == [1e-6, 1e-3]
    assert [tolerance(5, 0.0005, method="exact"), tolerance(5, 0.0005, tolerance=0.01)] == [1e-6, 0.01]


def test_a_refusal_names_the_tolerance_that_would_do():
    with pytest.raises(ValueError, match=r"Set the tolerance to 0\.001"):
        wearplan.solve(job(machine(*(component(0.0005 + index / 1e4) for index in range(7)))))


@pytest.mark.parametrize("stride", [1, 2, 256])
def test_each_period_is_a_weighted_mean_of_the_control_points(stride):
    weights = basis(stride)
    assert weights.min() >= 0
    assert weights.sum(axis=1) == approx(np.ones(len(weights)), rel=1e-12)
    from_nodes, polynomial = weights @ to_control_points(stride).T, np.linspace(1, 2, len(weights)) ** 7
    assert from_nodes @ polynomial[::stride] == approx(polynomial, rel=1e-11)
    assert abs(from_nodes).sum(axis=1).max() < LEBESGUE


@pytest.mark.parametrize("allowed", [1e-2, 1e-6])
def test_the_error_of_a_grid_bounds_the_remainders_of_the_green_periods(allowed):
    own = machine_from_state(machine(component(0.004, defect_level=3), component(0.001, defect_level=3)))
    grid = grid_of(kinds_of(own), Survival(kinds_of(own)).horizon(1e-6), 1.0, allowed, 0.8)
    wear = np.kron(own.matrix(0)[:3, :3], own.matrix(1)[:3, :3])
    chances, remainders = np.eye(9), []
    for cell in grid.green:
        exact = np.array([chances, *(chances := chances @ wear for _ in range(cell.length))])[:-1]
        fitted = np.tensordot(basis(cell.stride) @ to_control_points(cell.stride).T, exact[:: cell.stride], 1)
        remainders.append(abs(fitted - exact))
    remainders = np.concatenate(remainders)
    worst = ((remainders @ (1 - wear.sum(axis=1))).sum(axis=0) + remainders.sum(axis=2).max(axis=0)).max()
    assert grid.error / 1e3 < worst <= grid.error <= 3 * allowed


def test_a_signal_that_comes_very_early_still_gets_sound_advice(solved_by):
    """With many levels to pass, such histories are too rare to show in the bounds."""
    parameters = machine(component(0.02, defect_level=6, failure_level=11), corrective_cost=150)
    _, policy = solved_by(parameters, True, tolerance=1e-3, baselines=False)
    for greens in (5, 9, 20, 60):
        assert not policy.advise([0], ["green"] * greens + ["yellow"]).visit
        assert policy.advise([0], ["green"] * greens + ["yellow"] * 12 + ["red"]).ship == [True]
