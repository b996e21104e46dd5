import math

import pytest

import wearplan
from optimisers.models.inspection.three_state.unit import Unit
from tests.expected import reference_rows
from tests.models.inspection.three_state.units import BASE, solve, solve_all
from tests.tolerance import approx, same_availability


@pytest.mark.parametrize("expected", reference_rows("inspection.csv"))
def test_matches_the_reference(expected):
    row = solve({name: expected[name] for name in Unit._fields}, accounting=expected["accounting"])
    assert (row["regime"], row["policy"], row["error"]) == (expected["regime"], expected["policy"], None)
    assert row["cost_rate"] == approx(expected["cost_rate"], rel=1e-7)
    assert row["period"] == approx(expected["period"], rel=1e-4)
    assert same_availability(row["availability"], expected["availability"], rel=1e-4)


def test_published_accounting_meets_the_thesis_map():
    cells = reference_rows("published_period_map.csv")
    periods = [cell.pop("published_period") for cell in cells]
    rows = solve_all([BASE | cell for cell in cells], accounting="published")
    assert [row["period"] for row in rows] == approx(periods, abs=1)


def test_a_given_plan_is_priced_under_both_accountings():
    given = BASE | {"period": 5}
    assert solve(given, policy=3)["cost_rate"] == approx(710.77, abs=0.005)
    assert solve(given, policy=3, accounting="published")["cost_rate"] == approx(660.9, abs=0.05)


def test_a_given_period_gets_its_best_policy_even_where_never_is_cheaper():
    row = solve(BASE | {"period": 5}, all_policies=True)
    costs = [row[f"cost_rate_{number}"] for number in range(1, 6)]
    assert (row["regime"], row["period"]) == ("periodic", 5)
    assert row["cost_rate"] == min(costs) == costs[row["policy"] - 1] > BASE["downtime_cost"]


def test_a_given_policy_gets_its_own_best_period():
    each = solve(BASE, all_policies=True)
    for number in range(1, 6):
        row = solve(BASE, policy=number)
        assert row["policy"] == number
        assert row["period"] == approx(each[f"period_{number}"], rel=1e-6)


def test_ties_go_to_the_lower_policy():
    like_replacement = {"major_cost": 1000, "major_time": 1, "major_success": 1}
    row = solve(BASE | like_replacement, all_policies=True)
    assert row["cost_rate_3"] == approx(row["cost_rate_4"], rel=1e-14)
    assert row["policy"] == 3


def test_a_unit_that_never_wears_needs_no_inspection():
    row = solve(BASE | {"wear_rate": 0, "shock_rate": 0})
    assert (row["regime"], row["period"], row["cost_rate"], row["availability"]) == ("never", math.inf, 0, 1)


def test_an_impossible_period_fails_only_its_own_cell():
    job = {"model": "inspection", "parameters": BASE | {"inspection_cost": 5}, "sweep": {"period": [0, 30]}}
    impossible, possible = wearplan.solve(job).rows()
    assert "period" in impossible["error"]
    assert (impossible["period"], impossible["cost_rate"], impossible["regime"]) == (0, None, None)
    assert possible["error"] is None


def test_the_answer_is_a_sentence():
    result = wearplan.solve({"model": "inspection", "parameters": BASE, "sweep": {"downtime_cost": [500, 25, 5000]}})
    assert [result.summary(row) for row in range(3)] == [
        "Inspect every 34.1; minor repair when poor, major repair when failed; 404.2 per unit time",
        "Never inspect; 25 per unit time",
        "Watch the unit constantly; nothing when poor, replace when failed; 1429 per unit time",
    ]
