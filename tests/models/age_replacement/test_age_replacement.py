import math

import mpmath
import numpy as np
import pytest

import wearplan
from tests.expected import reference_rows
from tests.tolerance import approx

NAMES = ("shape", "scale", "preventive_cost", "corrective_cost")
BEARING = {"shape": 2.5, "scale": 1000, "preventive_cost": 1, "corrective_cost": 5}


def solve(parameters, **more):
    return wearplan.solve({"model": "age_replacement", "parameters": parameters, **more})


def precise_cost(part, age):
    shape, scale, preventive, corrective = (mpmath.mpf(part[name]) for name in NAMES)
    hazard = (age / scale) ** shape
    in_service = scale / shape * mpmath.gammainc(1 / shape, 0, hazard)
    return (preventive * mpmath.exp(-hazard) - corrective * mpmath.expm1(-hazard)) / in_service


@pytest.mark.parametrize("expected", reference_rows("age_replacement.csv"))
def test_matches_the_reference(expected):
    row = solve({name: expected[name] for name in NAMES}).rows()[0]
    assert row["regime"] == expected["regime"]
    assert row["age"] == approx(expected["age"], rel=1e-7)
    assert row["cost_rate"] == approx(expected["cost_rate"], rel=1e-7)


def test_the_age_is_a_minimum_to_nine_digits_from_barely_wearing_to_nearly_certain():
    sweep = {"shape": [1 + 1e-9, 1.001, 1.1, 1.5, 3, 20, 500], "preventive_cost": [1e-14, 1e-9, 1e-3, 0.3, 2, 4.9]}
    rows = solve(BEARING, sweep=sweep).rows()
    # Where hardly any part reaches the age, the cost is too flat for even these digits to show the dip.
    reached = [row for row in rows if row["age"] < 1000 * 100 ** (1 / row["shape"])]
    assert len(reached) >= 30
    with mpmath.workdps(90):
        for row in reached:
            early, best, late = (
                precise_cost(BEARING | row, mpmath.mpf(row["age"]) * (1 + d)) for d in (-1e-9, 0, 1e-9)
            )
            assert early > best < late
            assert row["cost_rate"] == approx(float(best), rel=1e-12)
    for row in rows:
        assert 0 <= row["saving"] < 1
        assert row in reached or row["saving"] < 1e-12


def test_a_given_age_is_priced_whatever_the_shape():
    rows = solve(BEARING, sweep={"shape": [0.02, 0.5, 1, 2.5, 40], "age": [1e-6, 400, 1100, 3e4, 1e60]}).rows()
    for row in rows:
        assert row["regime"] == "finite"
        age = min(mpmath.mpf(row["age"]), 1000 * mpmath.mpf(1000) ** (1 / row["shape"]))
        assert row["cost_rate"] == approx(float(precise_cost(BEARING | row, age)), rel=1e-12)


def test_simulated_parts_cost_and_fail_as_predicted():
    row = solve(BEARING).rows()[0]
    lives = 1000 * np.random.default_rng(0).weibull(2.5, 1_000_000)
    failed = lives < row["age"]
    assert np.where(failed, 5, 1).sum() / np.minimum(lives, row["age"]).sum() == approx(row["cost_rate"], rel=4e-3)
    assert failed.mean() == approx(row["failure_probability"], abs=1.5e-3)
    assert 5 / lives.mean() == approx(row["cost_rate_run_to_failure"], rel=2e-3)


@pytest.mark.parametrize(("time", "money"), [(1e-30, 1e20), (1e-3, 1), (1e40, 1e-9)])
def test_units_only_rescale_the_answer(time, money):
    usual = solve(BEARING).rows()[0]
    row = solve(BEARING | {"scale": 1000 * time, "preventive_cost": money, "corrective_cost": 5 * money}).rows()[0]
    assert row["age"] / time == approx(usual["age"], rel=1e-13)
    assert row["cost_rate"] * time / money == approx(usual["cost_rate"], rel=1e-13)


@pytest.mark.parametrize(
    "change",
    [
        {"shape": 1},
        {"shape": 0.3},
        {"preventive_cost": 5},
        {"preventive_cost": 9},
        {"preventive_cost": 0, "corrective_cost": 0},
        {"shape": 1 + 1e-9},
    ],
)
def test_says_run_to_failure(change):
    part = BEARING | change
    result = solve(part)
    row = result.rows()[0]
    assert (row["regime"], row["age"], row["saving"], row["failure_probability"]) == ("never", math.inf, 0, 1)
    assert row["cost_rate"] == approx(part["corrective_cost"] / 1000 / math.gamma(1 + 1 / part["shape"]))
    assert result.summary().startswith("Run to failure")


def test_a_free_planned_replacement_is_made_at_once():
    row = solve(BEARING | {"preventive_cost": 0}).rows()[0]
    assert (row["regime"], row["age"], row["cost_rate"]) == ("finite", 0, 0)


@pytest.mark.parametrize("bad", [{"shape": 0}, {"scale": 0}, {"corrective_cost": -1}, {"age": 0}])
def test_bad_input_is_named(bad):
    with pytest.raises(ValueError, match=f"parameters.{next(iter(bad))}"):
        solve(BEARING | bad)


def test_the_answer_is_a_sentence():
    assert solve(BEARING).summary() == "Replace at age 493, or on failure; 0.003462 per unit time"
