import itertools
import math

import mpmath
import numpy as np
import pytest

from optimisers.core.run import Run
from optimisers.models.consecutive import dense, exact, queues
from optimisers.models.consecutive.mttff import mean_time_to_first_failure
from optimisers.models.consecutive.system import System, queue_count, working_arrangements
from tests.depth import draws
from tests.expected import reference_rows
from tests.oracles.consecutive import is_down, precise, solve, solve_all
from tests.tolerance import approx

NAMES = ("n", "k", "layout", "failure_rate", "repair_rate", "time")
MEASURES = ("mttff", "availability", "unavailability", "failure_frequency", "reliability", "unreliability")
LAYOUTS = ("linear", "circular")


def measures(row):
    return {name: row[name] for name in MEASURES}


@pytest.mark.parametrize("expected", reference_rows("consecutive.csv"))
def test_matches_the_reference(expected):
    row = solve({name: expected[name] for name in NAMES[:-1]}, method=expected["method"])
    assert row["method"] == expected["method"]
    for name in ("mttff", "unavailability"):
        assert row[name] == approx(expected[name], rel=1e-7)


@pytest.mark.parametrize(
    "case",
    [
        (1, 1, "circular", 0.3, 2, 1),
        (3, 1, "linear", [0.1, 0.2, 0.7], 1, 2),
        (4, 2, "linear", [0.5, 0.1, 0.9, 0.3], 0.4, 3),
        (4, 2, "circular", 0.2, 1, 900),
        (4, 2, "linear", 1e7, 1, 1e-6),
        (4, 2, "linear", [0.3, 0, 0.2, 0.6], 1, 10),
        (4, 2, "linear", [1e-7, 3e-7, 2e-7, 1e-3], 1, 1e10),
        (4, 2, "linear", [1e6, 1e-5, 1e7, 1e-6], 1, 1e5),
        (4, 2, "circular", [5e3, 1e-5, 4e3, 1e-6], 1, 1e5),
        (3, 3, "linear", 1e-7, 1, 1e-3),
        (3, 3, "linear", 1e-7, 1, 50),
        (3, 3, "circular", [1e-7, 2e-7, 3e-7], 1, 1e20),
        *draws([], [(4, 3, "linear", [1e-7, 0.5, 2, 1e-4], 1, 3e4)]),
    ],
)
def test_exact_keeps_its_digits_however_stiff(case):
    row = solve(dict(zip(NAMES, case, strict=True)), method="exact")
    assert measures(row) == approx(precise(*case), rel=1e-9)


@pytest.mark.parametrize(("n", "k"), [(7, 2), (5, 4), *draws([], [(6, 3), (5, 5)])])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_iteration_agrees_with_elimination_and_squaring(n, k, layout):
    system, random = System(n, k, layout == "circular"), np.random.default_rng(n * k)
    unlike = 10 ** np.array([random.uniform(low, high, n) for low, high in ((-8, -6), (-2, 1), (-4, 3), (2, 4))])
    for rates in (*unlike, *np.outer([1e-7, 0.3, 30, 1e4, 1e9], np.ones(n))):
        time = 1 / exact.by_elimination(system, rates, 1.0, True, Run())[0]
        stops, repairs = exact.by_elimination(system, rates, 1.0, False, Run())
        chances = dense.survival(queues.chain(system, rates, 1.0), time, Run())
        expected = (time, 1 / (1 + repairs), repairs / (1 + repairs), stops / (1 + repairs), *chances)
        row = solve(dict(zip(NAMES, (n, k, layout, rates, 1, time), strict=True)))
        assert tuple(measures(row).values()) == approx(expected, rel=1e-8)


@pytest.mark.parametrize(("n", "k"), [(10, 2), (9, 2), (6, 3), (4, 1), (5, 5), (2, 2)])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_merging_mirror_images_changes_nothing(n, k, layout):
    nearly_equal = [0.2 * (1 + 1e-14)] + [0.2] * (n - 1)
    given = {"n": n, "k": k, "layout": layout, "repair_rate": 1, "time": 4}
    merged, whole = solve_all(given, {"failure_rate": [0.2, nearly_equal]})
    assert measures(merged) == approx(measures(whole), rel=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_arrangements_and_queues_are_counted_as_brute_force_does(layout):
    for k, n in itertools.combinations_with_replacement(range(1, 10), 2):
        counts = [sum(not is_down(c, n, k, layout) for c in itertools.combinations(range(n), i)) for i in range(n)]
        system = System(n, k, layout == "circular")
        assert working_arrangements(system) == [count for count in counts if count]
        assert n > 7 or queue_count(system) == len(queues.all_queues(system).pattern)


@pytest.mark.parametrize(("n", "k", "layout"), [(6, 1, "linear"), (5, 5, "linear"), (5, 4, "circular")])
def test_lumping_is_exact_where_only_the_number_failed_matters(n, k, layout):
    given = {"n": n, "k": k, "layout": layout, "failure_rate": 0.3, "repair_rate": 1, "time": 7}
    assert System(n, k, layout == "circular").lumps_exactly
    assert measures(solve(given, method="lumped")) == approx(measures(solve(given, method="exact")), rel=1e-9)


@pytest.mark.parametrize("rate", [1e-7, 1e-3, 5])
def test_lumped_reaches_a_thousand_units(rate):
    n, counts = 1000, [math.comb(1000 - i + 1, i) for i in range(502)]
    with mpmath.workdps(4000):
        # Shoot upwards from state 0, with each state's mean time as a + b·MTTFF, until the top closes the system.
        below, here, fail = mpmath.matrix([0, 0]), mpmath.matrix([0, 1]), mpmath.mpf(rate)
        weight, up, down = mpmath.mpf(1), 0, 0
        for i in range(501):
            onward = fail * (i + 1) * counts[i + 1] / counts[i]
            rest = here * ((n - i) * fail + (i > 0)) - below - mpmath.matrix([1, 0])
            below, here = here, rest / (onward or 1)
            up, down, weight = up + weight, down + weight * ((n - i) * fail - onward), weight * onward
        expected = [float(-rest[0] / rest[1]), float(down / (up + down))]
    row = solve({"n": n, "k": 2, "failure_rate": rate, "repair_rate": 1}, method="lumped")
    assert [row["mttff"], row["unavailability"]] == approx(expected, rel=1e-11)


def test_a_rare_stop_is_exponential():
    given = {"n": 1000, "k": 4, "failure_rate": 1e-7, "repair_rate": 1}
    mttff = solve(given)["mttff"]
    for row in solve_all(given, {"time": [1e-9 * mttff, mttff, 100 * mttff]}):
        assert row["reliability"] == approx(math.exp(-row["time"] / mttff), rel=1e-9)
        assert row["unreliability"] == approx(-math.expm1(-row["time"] / mttff), rel=1e-9)


@pytest.mark.parametrize("method", ["exact", "lumped"])
def test_without_repair_it_is_the_classic_consecutive_system(method):
    row = solve({"n": 8, "k": 2, "failure_rate": 0.1, "repair_rate": 0, "time": 3}, method=method)
    works = math.exp(-0.3)
    expected = sum(math.comb(9 - i, i) * (1 - works) ** i * works ** (8 - i) for i in range(5))
    assert row["reliability"] == approx(expected, rel=1e-12)
    assert (row["availability"], row["unavailability"], row["failure_frequency"]) == (0, 1, 0)


def test_the_mttff_alone_is_the_models():
    for n, method in ((6, "exact"), (400, "lumped")):
        values, used = mean_time_to_first_failure(n, 2, "circular", [0, 0.02], 3)
        row = solve({"n": n, "k": 2, "layout": "circular", "failure_rate": 0.02, "repair_rate": 3}, method=method)
        assert (values.tolist(), used) == ([math.inf, row["mttff"]], method)
    with pytest.raises(ValueError, match="k: must be at most n"):
        mean_time_to_first_failure(2, 3, "linear", 1, 1)
