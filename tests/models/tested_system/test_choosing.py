"""The chosen intervals, against pricing every plan one by one."""

import itertools

import numpy as np
import pytest

from optimisers.models.tested_system.choosing import branching, choice
from tests.depth import draws
from tests.explained import row_and_explanation
from tests.models.tested_system.systems import (
    SENSORS,
    TRIP,
    VALVE,
    job,
    random_gates,
    random_group,
    row,
    rows,
    with_intervals,
)
from tests.tolerance import approx

INTERVALS = [5, 10, 17, 40]


def every_plan(system):
    """Each plan priced as a job of its own, which shares no code with the choice."""
    sweep = {f"groups.{at}.test_interval": system["intervals"] for at in range(len(system["groups"]))}
    priced = rows(system, sweep=sweep)
    return np.array([each["cost_rate"] for each in priced]), np.array([each["pfd"] for each in priced])


def random_question(seed, names, has_gates=False):
    random = np.random.default_rng(seed)
    rate = 10 ** random.uniform(-6, -2)
    groups = [random_group(random, name, rate) for name in names]
    if seed % 3 == 0:
        groups[1:3] = [groups[0] | {"name": name} for name in names[1:3]]
    system = {"mission_time": 100, "groups": groups, "intervals": INTERVALS, "downtime_cost": 0.1 / rate * (seed % 2)}
    system["gates"] = random_gates(random, names, 3) if has_gates else None
    costs, pfds = every_plan(system)
    limit = np.quantile(pfds, random.uniform(0, 0.8))
    return system | {"max_pfd": limit}, costs[pfds <= limit * (1 + 1e-9)].min(), pfds.min()


@pytest.fixture
def without_trying_all(monkeypatch):
    monkeypatch.setattr(choice, "_QUICK_STEPS", 0)
    monkeypatch.setattr(choice, "_MOST_STEPS_OF_TRYING", 0)


@pytest.mark.parametrize("seed", range(draws(6, 60)))
def test_a_small_system_gets_its_best_plan_whatever_its_gates(seed):
    system, least_cost, _ = random_question(seed, "abc", has_gates=seed % 2)
    solved = row(system)
    assert (solved["cost_rate"], solved["optimum"], solved["feasible"]) == (approx(least_cost, 1e-9), "proven", True)


@pytest.mark.parametrize("seed", range(draws(12, 200)))
def test_branch_and_bound_finds_the_best_plan_and_the_safest(seed, without_trying_all):
    system, least_cost, least_pfd = random_question(seed, "abcde")
    solved, hopeless = row(system), row(system | {"max_pfd": 0})
    assert (solved["cost_rate"], solved["optimum"], solved["feasible"]) == (approx(least_cost, 1e-8), "proven", True)
    assert (hopeless["pfd"], hopeless["optimum"], hopeless["feasible"]) == (approx(least_pfd, 1e-8), "proven", False)


@pytest.mark.parametrize("seed", range(draws(2, 30)))
def test_the_search_finds_the_best_plan_of_a_small_system(seed, without_trying_all):
    system, least_cost, _ = random_question(seed, "abcde", has_gates=True)
    solved, explanation = row_and_explanation(job(system))
    assert solved["cost_rate"] == approx(least_cost, rel=1e-8)
    assert solved["optimum"] == "search"
    assert any("a search, not a proof" in note for note in explanation.notes)


def test_groups_in_series_with_a_fixed_branch_are_still_proved(without_trying_all):
    fixed = [VALVE | {"name": name, "test_interval": 8760} for name in ("left", "right")]
    gates = [
        {"name": "all", "inputs": ["sensors", "valve", "either"], "needed": 3},
        {"name": "either", "inputs": ["left", "right"], "needed": 1},
    ]
    system = TRIP | {"groups": [SENSORS, VALVE, *fixed], "gates": gates}
    plans = rows(system, sweep={f"groups.{at}.test_interval": TRIP["intervals"] for at in (0, 1)})
    solved = row(system | {"max_pfd": 0.005})
    assert solved["optimum"] == "proven"
    assert solved["cost_rate"] == approx(min(plan["cost_rate"] for plan in plans if plan["pfd"] <= 0.005))


def test_a_proof_that_is_cut_short_is_not_called_one(without_trying_all, monkeypatch):
    monkeypatch.setattr(branching, "_MOST_STEPS", 0)
    solved = row(TRIP | {"min_sil": 2})
    assert (solved["optimum"], solved["feasible"]) == ("search", True)


def test_thirty_like_groups_are_proved():
    system = TRIP | {"groups": [VALVE | {"name": f"v{at}", "undetected_rate": 2e-7} for at in range(30)]}
    solved = row(system | {"max_pfd": 0.04})
    splits = [{f"groups.{at}.test_interval": 8760 if at < often else 17520 for at in range(30)} for often in range(31)]
    least = min(plan["cost_rate"] for plan in rows(system, scenarios=splits) if plan["pfd"] <= 0.04)
    assert (solved["optimum"], solved["cost_rate"]) == ("proven", approx(least))


def test_the_front_is_every_plan_that_no_other_beats():
    system = TRIP | {"downtime_cost": 20}
    points = list(zip(*every_plan(system), strict=True))
    unbeaten = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
    front = rows(system, options={"objective": "pareto"})
    assert [each[name] for each in front for name in ("cost_rate", "pfd")] == approx([*itertools.chain(*unbeaten)])
    ends = rows(system, options={"objective": "pareto", "points": 2})
    assert ends == [front[0], front[-1]]


def test_a_limit_copied_from_a_result_is_met_by_that_plan():
    first = row(TRIP | {"min_sil": 2})
    assert row(TRIP | {"max_pfd": first["pfd"]}) == first


def test_with_no_costs_the_fewest_tests_that_meet_the_target_are_chosen():
    solved = row(TRIP | {"groups": [{"name": "valve", "undetected_rate": 2e-6}], "min_sil": 2})
    assert solved["interval_valve"] == 8760


def test_an_interval_that_a_test_would_fill_is_not_chosen():
    system = {"mission_time": 100, "groups": [VALVE | {"test_time": 5, "test_cost": 0}], "intervals": [4, 5, 20]}
    assert row(system)["interval_valve"] == 20


@pytest.mark.parametrize(
    ("flaw", "blamed"),
    [
        ({"test_coverage": 0.5}, "the failures that its proof test cannot find"),
        ({"count": 2, "common_cause": 0.5}, "its common-cause failures"),
        ({"probability": 0.02}, "its constant chance"),
        ({}, "more frequent tests"),
    ],
)
def test_a_target_out_of_reach_gets_the_safest_plan_and_the_reason(flaw, blamed):
    system = TRIP | {"groups": [SENSORS, VALVE | flaw]}
    solved, explanation = row_and_explanation(job(system | {"min_sil": 4}))
    assert (solved["feasible"], solved["pfd"]) == (False, approx(every_plan(system)[1].min()))
    assert "'valve'" in solved["note"] and blamed in solved["note"]
    assert explanation.sentence.startswith("The target cannot be met")
    assert row(with_intervals(system, solved))["pfd"] == solved["pfd"]
