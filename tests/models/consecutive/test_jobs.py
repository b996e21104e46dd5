import math

import pytest

import wearplan
from tests.oracles.consecutive import solve, solve_all
from tests.tolerance import approx

PIPELINE = {"n": 6, "k": 2, "failure_rate": 0.01, "repair_rate": 1}


@pytest.mark.parametrize(
    ("change", "method"),
    [
        ({"n": 12}, "exact"),
        ({"n": 2000, "k": 1}, "exact"),
        ({"n": 40}, "simulation"),
        ({"n": 40, "failure_rate": 1e-5}, "lumped"),
        ({"n": 40, "k": 40, "failure_rate": 0.1}, "lumped"),
        ({"n": 40, "failure_rate": [0.01, 0.02] * 20}, "simulation"),
    ],
)
def test_auto_says_which_method_it_chose(change, method):
    row = solve(PIPELINE | change, runs=1000)
    assert (row["method"], row["error"]) == (method, None)
    assert (row["mttff_low"] is not None) == (method == "simulation")


@pytest.mark.parametrize(
    ("change", "method", "message"),
    [
        ({"k": 7}, "auto", "parameters.k: must be at most n"),
        ({"n": 2.5}, "auto", "parameters.n: must be a whole number"),
        ({"failure_rate": [1, 2]}, "auto", "parameters.failure_rate: lists 2 rates for 6 units"),
        ({"failure_rate": [1, 1, -1, 1, 1, 1]}, "auto", "^parameters.failure_rate.2: must be at least 0, not -1$"),
        ({"failure_rate": "often"}, "auto", "^parameters.failure_rate: 'often' is not a number[^\n]*$"),
        ({"failure_rate": [1, 2] * 3}, "lumped", "options.method: 'lumped' needs equal failure rates"),
        ({"n": 16}, "exact", "options.method: .* reaches n = 15 at k = 2"),
        ({"n": 2000, "k": 900}, "exact", "cannot reach k = 900"),
    ],
)
def test_bad_input_is_named(change, method, message):
    with pytest.raises(ValueError, match=message):
        solve(PIPELINE | change, method=method)


def test_a_mixed_sweep_gives_what_its_cells_give_alone():
    sweep = {
        "n": [2, 4],
        "k": [2, 3],
        "layout": ["linear", "circular"],
        "method": ["exact", "lumped"],
        "failure_rate": [0.0, 0.1, [0.1, 0.2, 0.3, 0.4], [0.2] * 4],
    }
    for row in solve_all({"repair_rate": 1, "time": 2}, sweep):
        rate = next(rate for rate in sweep["failure_rate"] if str(rate) == row["failure_rate"])
        given = {name: row[name] for name in ("n", "k", "layout")} | {"failure_rate": rate, "repair_rate": 1, "time": 2}
        if row["error"]:
            with pytest.raises(ValueError, match=row["error"]):
                solve(given, method=row["method"])
        else:
            alone = solve(given, method=row["method"])
            assert alone == {name: row[name] for name in alone}


def test_one_units_rate_can_be_swept():
    given = PIPELINE | {"failure_rate": [0.01] * 6}
    same, worse = solve_all(given, {"failure_rate.2": [0.01, 0.05]})
    assert same["mttff"] == approx(1024.378688)
    assert worse["mttff"] == solve(given | {"failure_rate": [0.01, 0.01, 0.05, 0.01, 0.01, 0.01]})["mttff"]


def test_a_fleet_may_mix_sizes_and_leave_the_time_out():
    timed, untimed = solve_all(PIPELINE, scenarios=[{"n": 3, "failure_rate": [1, 2, 3], "time": 0}, {}])
    assert (timed["reliability"], untimed["reliability"], untimed["error"]) == (1, None, None)
    assert untimed["mttff"] == approx(1024.378688)


@pytest.mark.parametrize("method", ["exact", "lumped", "simulation"])
@pytest.mark.parametrize("unit", [2.0**-200, 2.0**200])
def test_the_time_unit_only_rescales_the_answer(method, unit):
    usual, row = (
        solve({"n": 5, "k": 3, "failure_rate": 0.2 / u, "repair_rate": 1 / u, "time": 9 * u}, method=method, runs=1000)
        for u in (1, unit)
    )
    assert (row["mttff"] / unit, row["failure_frequency"] * unit) == (usual["mttff"], usual["failure_frequency"])
    assert (row["availability"], row["reliability"]) == (usual["availability"], usual["reliability"])


def test_a_system_whose_neighbours_cannot_all_fail_never_stops():
    row = solve(PIPELINE | {"failure_rate": [1, 0] * 3, "time": 5})
    assert (row["mttff"], row["availability"], row["reliability"]) == (math.inf, 1, 1)


def test_cells_out_of_reach_fail_alone():
    fine, overflowing = solve_all({"n": 1000, "failure_rate": 1e-7, "repair_rate": 1, "time": 1}, {"k": [2, 200]})
    assert fine["error"] is None
    assert "too large to hold" in overflowing["error"]
    lopsided, fine = solve_all(PIPELINE | {"n": 12}, {"failure_rate": [[1e6, 1] * 6, [2, 1] * 6]})
    assert fine["error"] is None
    assert "simulation" in lopsided["error"]


def test_a_slow_cell_reports_its_progress():
    shares = []
    job = {"model": "consecutive", "parameters": PIPELINE | {"n": 40, "failure_rate": 0.003}}
    wearplan.solve(job, on_progress=shares.append)
    assert shares == sorted(shares)
    assert len(set(shares)) > 5


def test_the_answer_is_a_sentence():
    summary = wearplan.solve({"model": "consecutive", "parameters": PIPELINE}).summary()
    assert summary == "First stop after 1024 time units on average; up 99.90% of the time"
