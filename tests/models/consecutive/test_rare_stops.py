"""Importance sampling, against the exact chain."""

import numpy as np
import pytest

from optimisers.core.run import Run
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.rare.sampling import Sampler
from optimisers.models.consecutive.system import System
from tests.depth import draws
from tests.explained import explanation_of
from tests.oracles.consecutive import solve, solve_all
from tests.tolerance import approx

MEASURES = ("mttff", "unavailability", "failure_frequency", "unreliability")
RARE = {
    "light load": {"n": 8, "k": 3, "failure_rate": [1e-5, 3e-5] * 4, "time": 1e6},
    "a short mission": {"n": 8, "k": 3, "failure_rate": 1e-4, "time": 0.01},
    "a long queue": {"n": 7, "k": 7, "failure_rate": 0.02, "time": 30},
    "a ring": {"n": 7, "k": 5, "failure_rate": [0.01, 0.02] * 3 + [0.03], "layout": "circular", "time": 100},
    "a busy repairer": {"n": 7, "k": 3, "failure_rate": [0.5, 1e-12, 2, 0, 1, 1e-11, 3], "time": 100},
}


@pytest.mark.parametrize("case", RARE)
def test_the_intervals_cover_the_exact_answer(case):
    given, seeds = RARE[case] | {"repair_rate": 1}, draws(20, 200)
    truth = solve(given, method="exact")
    rows = solve_all(given, {"seed": range(seeds)}, method="simulation", runs=1000, max_events=10**6)
    for name in MEASURES:
        assert sum(row[f"{name}_low"] <= truth[name] <= row[f"{name}_high"] for row in rows) >= 0.85 * seeds, name
        assert np.mean([row[name] for row in rows]) == approx(truth[name], rel=0.04)


def test_the_probes_hold_where_stops_come_often_and_in_clusters():
    rates = [0.05, 0.1, 0.15, 0.1] * 2
    truth = solve({"n": 8, "k": 4, "failure_rate": rates, "repair_rate": 1, "time": 200})
    found, _ = Sampler(System(8, 4, False), np.array(rates), Options(runs=400_000)).everything(200, Run())
    assert found["odds"][0] == approx(truth["unavailability"] / truth["availability"], rel=0.01)
    assert found["failure_frequency"][0] == approx(truth["failure_frequency"], rel=0.01)
    assert (found["mttff"][0], np.exp(-found["hazard"][0])) == approx((truth["mttff"], truth["reliability"]), rel=0.04)


def test_a_short_mission_is_sampled_though_stops_are_common():
    given = {"n": 8, "k": 3, "failure_rate": 0.1, "repair_rate": 1, "time": 1e-3}
    row = solve(given, method="simulation", runs=4000)
    assert row["unreliability"] == approx(solve(given)["unreliability"], rel=0.05)


@pytest.mark.parametrize("unit", [2.0**-100, 2.0**100])
def test_the_time_unit_only_rescales_the_answer(unit):
    usual, row = (
        solve({"n": 30, "k": 3, "failure_rate": 1e-3 / u, "repair_rate": 1 / u, "time": 9 * u}, runs=1000)
        for u in (1, unit)
    )
    assert (row["mttff"] / unit, row["unreliability"]) == (usual["mttff"], usual["unreliability"])


@pytest.mark.parametrize("time", [None, 0, 1, 1e30])
def test_the_page_draws_a_sampled_system(time):
    given = {"n": 20, "k": 3, "failure_rate": [1e-4, 2e-4] * 10, "repair_rate": 1, "time": time}
    explanation = explanation_of({"model": "consecutive", "parameters": given, "options": {"runs": 1000}})
    surviving = explanation.figures[0].series[0].y
    assert surviving == sorted(surviving, reverse=True)
    assert (surviving[0], surviving[-1]) == approx((1, np.exp(-4)), rel=1e-3)
