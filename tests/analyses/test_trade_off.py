"""The availability target and the front."""

import numpy as np
import pytest

import wearplan
from optimisers.analyses import target
from tests.depth import draws
from tests.models.inspection.graded.units import PUMP, decision, every_plan, random_unit, run, solve
from tests.models.inspection.three_state.units import BASE, random_units, solve_all
from tests.oracles import graded_inspection as reference
from tests.oracles.plan_enumeration import enumerated, front_shares
from tests.tolerance import approx, same_availability

PERIODS = np.r_[0, np.geomspace(1e-5, 1e8, 3000)]
LOOKED_AT = BASE | {"monitoring_cost": 0, "inspection_cost": 300, "downtime_cost": 2000}


def test_no_three_state_plan_meets_a_target_for_less():
    random, binding = np.random.default_rng(1), 0
    units = [unit for unit in random_units(seed=2, count=40) if unit["minor_success"] and unit["major_success"]]
    for unit, free in zip(units, solve_all(units), strict=True):
        costs, availabilities = enumerated(unit, PERIODS)
        top = availabilities[np.isfinite(costs)].max()
        if top < free["availability"] + 1e-6:
            continue
        wanted, binding = random.uniform(free["availability"], top), binding + 1
        row = solve(unit | {"min_availability": wanted}, "inspection")
        assert (row["feasible"], row["note"]) == (True, None)
        assert row["availability"] >= wanted
        assert row["cost_rate"] <= costs[availabilities >= wanted].min() * (1 + 1e-7)
        own = enumerated(unit, row["period"])[:, row["policy"] - 1]
        assert row["cost_rate"] == approx(own[0], rel=1e-8) and same_availability(row["availability"], own[1], 1e-8)
    assert binding > 15


@pytest.mark.parametrize("seed", range(0, 12, draws(3, 1)))
def test_no_graded_plan_meets_a_target_for_less(seed):
    unit = random_unit(seed, 5, awkward=seed > 7)
    costs, availabilities = every_plan(decision(unit), PERIODS[::6])
    wanted = 0.999999 * (solve(unit)["availability"] + availabilities[np.isfinite(costs)].max()) / 2
    row = solve(unit | {"min_availability": wanted})
    assert row["availability"] >= wanted
    assert row["cost_rate"] <= costs[availabilities >= wanted].min() * (1 + 1e-7)


def test_a_target_with_a_period_for_each_grade():
    row = solve(PUMP | {"min_availability": 0.975}, schedule="by_grade")
    periods = np.array([row["period_new"], row["period_good"], row["period_fair"], 1, 1])
    nearby = periods * np.exp(np.random.default_rng(0).normal(0, 0.15, (1500, 5)))
    costs, availabilities = every_plan(decision(PUMP), nearby)
    assert row["availability"] >= 0.975
    assert row["cost_rate"] <= costs[availabilities >= 0.975].min() < row["cost_rate"] * 1.002


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(target, "_budget", lambda grades: 2)
    row = solve(PUMP | {"min_availability": 0.975})
    assert row["feasible"] and row["availability"] >= 0.975
    assert "cut short" in row["note"]


def test_a_swept_target_that_cannot_be_met_gives_the_best_that_can():
    result = wearplan.solve(
        {"model": "inspection", "parameters": BASE, "sweep": {"min_availability": [0.1, 0.8, 0.99]}}
    )
    slack, binding, impossible = result.rows()
    assert slack["cost_rate"] == approx(solve(BASE, "inspection")["cost_rate"], rel=1e-11)
    assert binding["availability"] == approx(0.8)
    assert [row["feasible"] for row in result.rows()] == [True, True, False]
    assert impossible["availability"] == approx(enumerated(BASE, PERIODS)[1].max())
    assert impossible["note"] == "An availability of 99% cannot be met: the most is 91.4286%."
    assert result.summary(2).startswith("The target cannot be met")


def test_a_limit_that_needs_endless_inspections_is_approached_at_a_finite_cost():
    row, limit = solve(LOOKED_AT | {"min_availability": 1}, "inspection"), enumerated(LOOKED_AT, 0)[1].max()
    assert not row["feasible"] and np.isfinite(row["cost_rate"])
    assert 1 - row["availability"] == approx(1.001 * (1 - limit))


def test_a_target_respects_a_given_period_and_reports_each_policy():
    row = solve(BASE | {"min_availability": 0.7, "period": 5}, "inspection", all_policies=True)
    costs, availabilities = enumerated(BASE, 5)
    expected = [cost if availability >= 0.7 else None for cost, availability in zip(costs, availabilities, strict=True)]
    assert None in expected
    assert [row[f"cost_rate_{policy}"] for policy in range(1, 6)] == [cost and approx(cost) for cost in expected]
    assert row["cost_rate"] == approx(min(filter(None, expected)))


@pytest.mark.parametrize(
    "unit", [BASE, LOOKED_AT, LOOKED_AT | {"downtime_cost": 30}], ids=["base", "looked at", "never"]
)
def test_the_three_state_front_is_that_of_enumeration(unit):
    rows, single = run(unit, "inspection", objective="pareto").rows(), solve(unit, "inspection")
    assert (rows[0]["policy"], rows[0]["cost_rate"]) == (
        single["policy"],
        approx(single["cost_rate"], rel=1e-11),
    )
    assert all(0.995 <= share <= 1.0001 for share in front_shares(unit, rows))
    assert (np.diff([[row["cost_rate"], row["availability"]] for row in rows], axis=0) > 0).all()


def test_a_graded_front_is_seeded_starts_at_the_target_and_holds_optimal_plans():
    unit, options = PUMP | {"min_availability": 0.97}, {"objective": "pareto", "schedule": "by_grade", "points": 12}
    rows, shares = run(unit, **options).rows(), []
    job = {"model": "graded_inspection", "parameters": unit, "options": options}
    assert wearplan.solve(job, on_progress=shares.append).rows() == rows
    assert len(set(shares)) > 50
    assert len(rows) == 12 and rows[0]["availability"] == approx(0.97)
    for row in rows[1::3]:
        exact = solve(PUMP | {"min_availability": row["availability"]}, schedule="by_grade")
        assert row["cost_rate"] == approx(exact["cost_rate"], rel=1e-5)
        choices = np.array([["wait", "repair", "replace"].index(row[f"action_{g}"]) for g in PUMP["grades"]])
        periods = np.array([row[f"period_{grade}"] or 1 for grade in PUMP["grades"]])
        assert row["cost_rate"] == approx(reference.priced(decision(PUMP).unit, choices, periods).cost_rate)
