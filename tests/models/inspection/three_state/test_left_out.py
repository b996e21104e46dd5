"""What cannot matter, or does not exist, need not be given."""

import math

import pytest
from scipy.optimize import minimize_scalar

import wearplan
from tests.jobs import inspection
from tests.models.inspection.three_state.units import BASE
from tests.tolerance import approx


def without(*beginnings, **changes):
    return {name: value for name, value in BASE.items() if not name.startswith(beginnings)} | changes


def row_of(parameters, **options):
    return wearplan.solve(inspection(parameters=parameters, options=options)).rows()[0]


def test_a_unit_that_fails_with_no_warning_needs_five_numbers():
    rate, down, test, new = 0.25, 200_000, 300, 2500

    def cost_rate(period):
        failed = -math.expm1(-rate * period)
        return (test + new * failed + down * (period - failed / rate)) / period

    best = minimize_scalar(cost_rate, bounds=(0.01, 1), options={"xatol": 1e-10})
    given = {"wear_rate": 0, "shock_rate": rate, "downtime_cost": down, "inspection_cost": test, "replace_cost": new}
    for options in ({}, {"sensitivity": 0.2}):
        row = row_of(given, **options)
        assert (row["policy"], row["cost_rate"]) == (2, approx(best.fun, rel=1e-9))
        assert row["period"] == approx(best.x, rel=1e-4)


@pytest.mark.parametrize("analysis", [{}, {"sensitivity": 0.2}])
@pytest.mark.parametrize("changes", [{}, {"shock_rate": 0, "monitoring_cost": 10}, {"period": 20}, {"wear_rate": 0}])
@pytest.mark.parametrize(
    ("repairs", "policies"), [(("minor",), (1, 2, 5)), (("major",), (2, 4, 5)), (("minor", "major"), (2, 5))]
)
def test_a_repair_that_is_left_out_is_never_advised(repairs, policies, changes, analysis):
    whole = row_of(BASE | changes, all_policies=True)
    row = row_of(without(*repairs, **changes), all_policies=True, **analysis)
    assert row["policy"] in policies
    assert row["cost_rate"] == approx(min(whole[f"cost_rate_{n}"] for n in policies), rel=1e-7)
    assert tuple(n for n in range(1, 6) if row[f"cost_rate_{n}"] is not None) == policies


@pytest.mark.parametrize(
    ("parameters", "options", "words"),
    [
        (without("poor_failure_rate"), {}, "poor_failure_rate: this is required"),
        (without("poor_failure_rate", wear_rate=0), {}, "poor_failure_rate: this is required"),
        (without("major_cost"), {}, "major_cost: this is required"),
        (without("minor"), {"policy": 4}, "policy: needs a repair"),
        (without("major", current_policy=1, current_period=5), {}, "current_policy: needs a repair"),
    ],
)
def test_what_can_matter_is_demanded(parameters, options, words):
    with pytest.raises(ValueError, match=words):
        row_of(parameters, **options)


def test_a_sweep_over_policies_has_no_answer_for_those_that_are_not_possible():
    rows = wearplan.solve(inspection(parameters=without("minor"), sweep={"policy": [1, 2, 3, 4, 5]})).rows()
    assert [row["policy"] for row in rows if row["error"]] == [3, 4]
