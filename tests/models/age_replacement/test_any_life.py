import itertools
import math

import numpy as np
import pytest
from scipy.integrate import quad

import wearplan
from tests.depth import draws
from tests.expected import reference_cases
from tests.oracles.lives import random_life, scipy_life
from tests.tolerance import approx

COSTS = {"preventive_cost": 200, "corrective_cost": 1000}
LOGNORMAL = {"distribution": "lognormal", "sigma": 0.4, "median": 900}
WEIBULL = {"distribution": "weibull", "shape": 2.5, "scale": 1000}


def solve(parameters, **more):
    return wearplan.solve({"model": "age_replacement", "parameters": parameters, **more})


def integrated_cost(part, age):
    life, rate, repaired = scipy_life(part["life"]), part["discount_rate"], part["on_failure"] == "repair"

    def weight(t):
        return math.exp(-rate * t) * (1 if repaired else life.sf(t))

    def integral(function):
        ends = math.log(age) + np.array([-150, -20, -5, -1, -0.2, 0])
        pieces = itertools.pairwise(ends)
        return sum(quad(lambda u: function(math.exp(u)) * math.exp(u), *ends, epsabs=0)[0] for ends in pieces)

    failures = integral(lambda t: math.exp(-rate * t + life.logpdf(t) - repaired * life.logsf(t)))
    return (part["preventive_cost"] * weight(age) + part["corrective_cost"] * failures) / integral(weight)


def random_part(seed):
    random = np.random.default_rng(seed)
    return {
        "life": random_life(random, 1000),
        "preventive_cost": 10 ** random.uniform(-3, 0),
        "corrective_cost": 1,
        "discount_rate": float(random.choice([0, 1e-8, 2e-4, 3e-3])),
        "on_failure": str(random.choice(["replace", "repair"])),
    }


@pytest.mark.parametrize("case", reference_cases("age_replacement_wider.json"))
def test_matches_the_reference(case):
    row = wearplan.solve(case["spec"]).rows()[0]
    assert row["age"] == approx(case["expect"]["age"], rel=1e-6)
    assert row["cost_rate"] == approx(case["expect"]["cost_rate"], rel=1e-9)


@pytest.mark.parametrize("seed", range(draws(6, 100)))
def test_a_given_age_costs_what_scipy_integrates(seed):
    part = random_part(seed)
    assert solve(part | {"age": 1100}).rows()[0]["cost_rate"] == approx(integrated_cost(part, 1100), rel=1e-8)


@pytest.mark.parametrize("seed", range(draws(40, 1000)))
def test_no_age_of_a_dense_scan_is_cheaper(seed):
    part = random_part(seed)
    result = solve(part)
    best = result.rows()[0]
    scan = solve(part, sweep={"age": {"start": 1e-2, "stop": 1e6, "count": 1500, "scale": "log"}}).table
    assert best["cost_rate"] <= min(scan["cost_rate"].to_pylist()) * (1 + 1e-9)
    assert best["cost_rate"] <= best["cost_rate_run_to_failure"]
    assert "nan" not in result.summary()


def test_a_dip_that_costs_more_than_never_replacing_is_no_answer():
    part = {"life": LOGNORMAL | {"sigma": 0.8}, "preventive_cost": 125, "corrective_cost": 1000}
    costs = np.array(solve(part, sweep={"age": {"start": 100, "stop": 5000, "count": 200}}).table["cost_rate"])
    assert solve(part).rows()[0]["cost_rate"] <= costs.min()
    part |= {"on_failure": "repair"}
    costs = np.array(solve(part, sweep={"age": {"start": 100, "stop": 5000, "count": 200}}).table["cost_rate"])
    assert 0 < costs.argmin() < 199
    assert solve(part).rows()[0]["regime"] == "never"


def test_a_weibull_life_is_the_same_as_shape_and_scale():
    released = solve(COSTS | {"shape": 2.5, "scale": 1000}).rows()[0]
    assert solve(COSTS | {"life": WEIBULL}).rows()[0] == released
    by_mean = {"distribution": "weibull", "shape": 2.5, "mean": 1000 * math.gamma(1.4)}
    assert solve(COSTS | {"life": by_mean}).rows()[0]["age"] == approx(released["age"], rel=1e-12)
    assert solve(COSTS | {"life": WEIBULL, "discount_rate": 1e-15}).rows()[0]["age"] == approx(released["age"], 1e-8)


@pytest.mark.parametrize("on_failure", ["replace", "repair"])
@pytest.mark.parametrize("time", [1e-20, 3600])
def test_the_unit_of_time_changes_nothing(on_failure, time):
    part = COSTS | {"on_failure": on_failure}
    usual = solve(part | {"life": WEIBULL, "discount_rate": 4e-4}).rows()[0]
    row = solve(part | {"life": WEIBULL | {"scale": 1000 * time}, "discount_rate": 4e-4 / time}).rows()[0]
    assert (row["age"] / time, row["cost_rate"] * time) == approx((usual["age"], usual["cost_rate"]), rel=1e-9)


def test_sweeps_and_fleets_give_what_single_jobs_give():
    part = COSTS | {"life": LOGNORMAL}
    sweep = {"life.sigma": [0.2, 0.5], "discount_rate": [0, 1e-4], "on_failure": ["replace", "repair"]}
    for row in solve(part, sweep=sweep).rows():
        alone = part | {name: row[name] for name in ("discount_rate", "on_failure")}
        assert (
            row["cost_rate"] == solve(alone | {"life": LOGNORMAL | {"sigma": row["life.sigma"]}}).rows()[0]["cost_rate"]
        )
    fleet = [{"life": LOGNORMAL}, {"shape": 2.5, "scale": 1000}, {"life": WEIBULL, "on_failure": "repair"}]
    ages = [row["age"] for row in solve(COSTS, scenarios=fleet).rows()]
    assert ages == [solve(COSTS | own).rows()[0]["age"] for own in fleet]


def test_values_carry_units():
    part = COSTS | {"life": {"distribution": "gamma", "shape": 5, "mean": "2 years"}, "discount_rate": "7% per year"}
    in_days, in_years = (solve(part, time_unit=unit).rows()[0]["age"] for unit in ("days", "years"))
    assert in_days == approx(365.25 * in_years, rel=1e-9)


def test_the_analyses_move_the_life_and_the_discount_rate():
    uncertainty = {"intervals": {"life.median": [700, 1100], "discount_rate": [0, 4e-4]}}
    part = COSTS | {"life": LOGNORMAL, "discount_rate": 2e-4, "uncertainty": uncertainty, "current_age": 900}
    row = solve(part, options={"sensitivity": 0.2}).rows()[0]
    assert row["cost_rate_low"] < row["cost_rate"] < row["cost_rate_high"]
    assert row["most_sensitive"] == "life.median"
    assert row["current_cost_rate"] == approx(integrated_cost(part | {"on_failure": "replace"}, 900))


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({}, "shape"),
        ({"life": WEIBULL, "scale": 5}, "scale"),
        ({"life": WEIBULL | {"mean": 5}}, "life.mean"),
        ({"life": WEIBULL | {"sigma": 5}}, "life.sigma"),
        ({"life": {"distribution": "gamma", "mean": 5}}, "life.shape"),
        ({"life": {"distribution": "loglogistic", "shape": 1, "mean": 5}}, "life.mean"),
        ({"life": {"distribution": "normal", "mean": 5}}, "life.distribution"),
        ({"life": WEIBULL, "discount_rate": -1}, "discount_rate"),
    ],
)
def test_bad_input_is_named(bad, field):
    with pytest.raises(ValueError, match=f"parameters.{field}:"):
        solve(COSTS | bad)


@pytest.mark.parametrize("life", [LOGNORMAL, WEIBULL | {"shape": 0.3}])
def test_repairs_that_cost_nothing_in_the_long_run_get_a_warning(life):
    part = COSTS | {"life": life, "on_failure": "repair"}
    assert solve(part).rows()[0]["cost_rate"] == 0
    assert "give a discount rate" in solve(part).summary()
    assert not solve(part | {"life": WEIBULL}).warnings
