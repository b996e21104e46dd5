import mpmath
import numpy as np
import pytest

import wearplan
from tests.expected import reference_rows
from tests.tolerance import approx

COPIER = {"failure_rate": 1 / 90, "repair_rate": 0.2}
STATES = ("up", "down")


def solve(parameters, **more):
    return wearplan.solve({"model": "repairable_unit", "parameters": parameters, **more})


@pytest.mark.parametrize("expected", reference_rows("repairable_unit.csv"))
def test_matches_the_reference(expected):
    expected = dict(expected)
    row = solve({name: expected.pop(name) for name in ("failure_rate", "repair_rate", "time")}).rows()[0]
    assert {name: row[name] for name in expected} == approx(expected, rel=1e-7)


def test_matches_a_matrix_exponential_over_twenty_orders_of_magnitude():
    drawn = 10 ** np.random.default_rng(0).uniform([-14, -14, -8], [6, 6, 4], (30, 3))
    scenarios = [dict(zip(("failure_rate", "repair_rate", "time"), values, strict=True)) for values in drawn.tolist()]
    for (fail, repair, time), row in zip(drawn.tolist(), solve({}, scenarios=scenarios).rows(), strict=True):
        with mpmath.workdps(80):
            # The upper right block of this exponential is the integral of the upper left one.
            whole = mpmath.expm(mpmath.matrix([[-fail, fail, 1, 0], [repair, -repair, 0, 1], [0] * 4, [0] * 4]) * time)
        for i, j in np.ndindex(2, 2):
            move = f"{STATES[i]}_{STATES[j]}"
            assert row[f"p_{move}"] == approx(float(whole[i, j]), rel=1e-12)
            assert row[f"time_{move}"] == approx(float(whole[i, 2 + j]), rel=1e-12)


@pytest.mark.parametrize("settled", [0.5, 0.999])
def test_the_settling_time_is_when_the_share_is_reached(settled):
    first = solve(COPIER | {"settled": settled}).rows()[0]
    then = solve(COPIER | {"time": first["settling_time"]}).rows()[0]
    assert first["availability"] == approx(90 / 95)
    assert then["p_down_up"] == approx(settled * first["availability"], rel=1e-12)


def test_a_zero_rate_is_ordinary_but_two_fail_their_own_cell():
    rows = solve({"time": 2}, sweep={"failure_rate": [0, 1], "repair_rate": [0, 1]}).rows()
    assert "repair_rate" in rows[0]["error"]
    assert [row["availability"] for row in rows] == [None, 1, 0, 0.5]
    assert rows[2]["p_up_up"] == approx(np.exp(-2))


def test_a_scenario_may_leave_the_time_out():
    timed, untimed = solve(COPIER, scenarios=[{"time": 15}, {}]).rows()
    assert (untimed["p_up_up"], untimed["error"]) == (None, None)
    assert timed["availability"] == untimed["availability"] < timed["p_up_up"]


@pytest.mark.parametrize("bad", [{"settled": 1}, {"time": -1}, {"failure_rate": -1}])
def test_bad_input_is_named(bad):
    with pytest.raises(ValueError, match=f"parameters.{next(iter(bad))}"):
        solve(COPIER | bad)


def test_the_answer_is_a_sentence():
    assert solve(COPIER).summary() == "Up 94.7% of the time in the long run"
    assert solve(COPIER | {"time": 1}).summary().endswith("if up now, 99.0% likely to be up at time 1")
