import numpy as np
import pytest

from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, walk
from tests.oracles.consecutive import solve, solve_all
from tests.tolerance import approx

MEASURES = ("mttff", "availability", "unavailability", "failure_frequency", "reliability", "unreliability")
RING = {"n": 7, "k": 3, "layout": "circular", "failure_rate": [0.1, 0.3, 0.05, 0.2, 0.4, 0.1, 0.2], "repair_rate": 1}


@pytest.mark.parametrize("given", [RING, {"n": 12, "k": 2, "failure_rate": 0.04, "repair_rate": 1}])
def test_the_intervals_cover_the_exact_answer_95_times_in_100(given):
    given = given | {"time": 10}
    truth = solve(given, method="exact")
    rows = solve_all(given, {"seed": range(200)}, method="simulation", runs=1000)
    for name in MEASURES:
        covered = sum(row[f"{name}_low"] <= truth[name] <= row[f"{name}_high"] for row in rows)
        assert 180 <= covered <= 198, name
        assert np.mean([row[name] for row in rows]) == approx(truth[name], rel=0.01)


def test_a_large_system_under_light_load_agrees_with_lumping():
    given = {"n": 300, "k": 2, "failure_rate": 3e-4, "repair_rate": 1}
    row = solve(given, method="simulation", runs=2000)
    assert row["mttff_low"] < solve(given, method="lumped")["mttff"] < row["mttff_high"]


@pytest.mark.parametrize("renewed", [True, False])
def test_pausing_does_not_change_the_walk(renewed):
    def stops(events_at_a_time):
        walker, random, found, seen = Walker.new(np.full(30, 0.03)), np.random.default_rng(1), np.empty((50, 2)), 0
        while seen < len(found):
            seen += walk(System(30, 3, False), walker, 1.0, renewed, random, found[seen:], events_at_a_time)[0]
        return found.tolist()

    assert stops(7) == stops(10**6)


def test_the_seed_decides_the_answer():
    first, again, other = solve_all(RING, {"seed": [1, 1, 2]}, method="simulation", runs=1000)
    assert first == again
    assert first["mttff"] != other["mttff"]


def test_a_stop_too_rare_to_see_is_reported_and_not_guessed():
    given = {"n": 400, "k": 9, "repair_rate": 1}
    equal, unlike = 1e-3, [1e-3, 2e-3] * 200
    assert "too rarely" in solve(given | {"failure_rate": equal}, method="simulation", max_events=10**5)["error"]
    lumped, refused = solve_all(given, {"failure_rate": [equal, unlike]}, max_events=10**5)
    assert (lumped["method"], lumped["mttff_low"], refused["mttff"]) == ("lumped", None, None)
    assert "too rarely" in refused["error"]


def test_a_mission_that_never_failed_still_has_an_interval():
    row = solve(RING | {"time": 1e-6, "repair_rate": 0}, method="simulation", runs=1000)
    assert (row["unreliability"], row["availability"]) == (0, 0)
    assert row["unreliability_high"] == approx(1 - 0.025 ** (1 / 1000))
