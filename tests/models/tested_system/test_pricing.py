"""The exact values, against references, a simulation, an enumeration and closed forms."""

import csv
import math

import mpmath
import numpy as np
import pytest

from tests.depth import draws
from tests.expected import reference_cases
from tests.models.tested_system.systems import (
    PUBLIC_DATA,
    SENSORS,
    VALVE,
    needs_public_data,
    random_gates,
    random_group,
    row,
    rows,
)
from tests.oracles.tested_system import enumerated, simulated_life
from tests.tolerance import approx

MEASURES = ("pfd", "availability", "pfd_peak", "failure_frequency", "cost_rate")


def measures(solved):
    return [solved[name] for name in MEASURES]


def random_system(random, rate):
    groups = [random_group(random, name, rate) | {"test_interval": random.uniform(8, 40)} for name in "abc"]
    gates = random_gates(random, "abc", 3) if random.random() < 0.5 else None
    return {"mission_time": 100.0, "groups": groups, "gates": gates, "downtime_cost": 7.0}


@pytest.mark.parametrize("case", reference_cases("tested_system.json"))
def test_reference_values(case):
    solved = row(case["spec"]["parameters"])
    assert {name: solved[name] for name in case["expect"]} == approx(case["expect"], rel=1e-9)


@needs_public_data
def test_the_simplified_formula_meets_the_standards_tables():
    with (PUBLIC_DATA / "iec61508_annex_b.csv").open() as file:
        printed = list(csv.DictReader(file))
    groups = [
        {key: text for key, text in line.items() if text and key not in ("table", "printed_pfd")} for line in printed
    ]
    solved = rows({"mission_time": 87600}, scenarios=[{"groups": [group]} for group in groups])
    assert len(solved) == 608
    for line, each in zip(printed, solved, strict=True):
        if line["printed_pfd"] == ">1E-01":
            assert each["pfd_simplified"] > 0.1, line
            continue
        last_digit = 10.0 ** (int(line["printed_pfd"].partition("E")[2]) - 1)
        assert abs(each["pfd_simplified"] - float(line["printed_pfd"])) <= 0.5001 * last_digit, line


@pytest.mark.parametrize("seed", range(draws(6, 40)))
def test_an_event_simulation_agrees(seed):
    random = np.random.default_rng(seed)
    system = random_system(random, 0.02)
    lives = np.array([simulated_life(system, random) for _ in range(draws(800, 8000))])
    solved, errors = row(system), lives.std(axis=0) / math.sqrt(len(lives))
    assert (abs(lives.mean(axis=0) - [solved["pfd"], solved["failure_frequency"]]) < 4 * errors).all()


@pytest.mark.parametrize("seed", range(draws(40, 400)))
def test_listing_every_state_agrees_for_any_gates(seed):
    random = np.random.default_rng(seed)
    logics, size = (("vote",), ("vote", "not", "xor"))[seed % 2], 10 ** random.uniform(-7, 0)
    groups = [{"name": name, "detected_rate": size * random.uniform(0.1, 1), "repair_time": 0.5} for name in "abcde"]
    groups[0] |= {"count": 3, "needed": 2, "detected_common_cause": 0.1}
    groups[1] |= {"probability": size / 3}
    system = {"groups": groups, "gates": random_gates(random, "abcde", int(random.integers(1, 8)), logics)}
    solved, (pfd, frequency) = row(system), enumerated(system)
    assert solved["pfd"] == approx(pfd, rel=1e-12)
    is_coherent = all("needed" in gate for gate in system["gates"])
    assert solved["failure_frequency"] == (approx(frequency, rel=1e-7) if is_coherent else None)


@pytest.mark.parametrize("failures_an_interval", [1e-18, 1e-9, 1e-3, 0.3, 5, 1e3, 1e9])
@pytest.mark.parametrize(("count", "needed"), [(1, 1), (3, 1), (3, 2), (8, 1), (12, 9)])
def test_tiny_and_huge_chances_keep_their_digits(failures_an_interval, count, needed):
    with mpmath.workdps(250):
        x = mpmath.mpf(failures_an_interval)
        # Inclusion and exclusion gives the chance of working as a sum of exponentials.
        terms = {
            j: (-1) ** (j - needed) * math.comb(j - 1, needed - 1) * math.comb(count, j)
            for j in range(needed, count + 1)
        }
        up = sum(factor * -mpmath.expm1(-j * x) / (j * x) for j, factor in terms.items())
        expected = [
            float(1 - up),
            float(up),
            float(1 - sum(factor * mpmath.exp(-j * x) for j, factor in terms.items())),
        ]
    group = {"count": count, "needed": needed, "undetected_rate": failures_an_interval, "test_interval": 1}
    assert measures(row({"mission_time": 1, "groups": [group]}))[:3] == approx(expected, rel=1e-8)


@pytest.mark.parametrize("seed", range(draws(8, 100)))
def test_neither_the_order_of_groups_nor_the_unit_of_time_matters(seed):
    random = np.random.default_rng(seed)
    system, scale = random_system(random, 10 ** random.uniform(-8, -1)), 10 ** random.uniform(-6, 6)
    expected = measures(row(system))
    assert measures(row(system | {"groups": system["groups"][::-1]})) == approx(expected, rel=1e-9)

    def rescaled(table):
        powers = {"time": 1, "interval": 1, "test": 1, "rate": -1}
        return {
            key: value * scale ** powers[end] if (end := key.split("_")[-1]) in powers else value
            for key, value in table.items()
        }

    other = row(rescaled(system) | {"groups": [*map(rescaled, system["groups"])], "downtime_cost": 7 / scale})
    assert np.multiply(measures(other), [1, 1, 1, scale, scale]).tolist() == approx(expected, rel=1e-6)


def test_channels_tested_one_after_another_are_never_out_together():
    group = {"count": 2, "test_interval": 0.7, "test_time": 0.1}
    assert row({"mission_time": 70, "groups": [group]})["pfd_peak"] == 0
    both = row({"mission_time": 70, "groups": [group | {"needed": 2}]})
    assert (both["pfd"], both["pfd_peak"]) == approx((2 / 7, 1), rel=1e-12)


@pytest.mark.parametrize(("probability", "band"), [(0.1, 0), (0.0999, 1), (0.01, 1), (1e-3, 2), (9.9e-5, 4), (0, 4)])
def test_a_band_leaves_out_its_upper_edge(probability, band):
    solved = row({"groups": [{"probability": probability}], "min_sil": 2})
    assert (solved["sil"], solved["feasible"]) == (band, band >= 2)


@pytest.mark.parametrize("beyond", [{"staggered": True}, {"test_time": 1}, {"probability": 1e-5}])
def test_the_simplified_formula_is_left_empty_where_it_does_not_apply(beyond):
    system = {"mission_time": 87600, "groups": [SENSORS | {"test_interval": 8760} | beyond]}
    assert row(system)["pfd_simplified"] is None


@pytest.mark.parametrize("counts", [[2, 3, 5], [1, 3]])
def test_a_sweep_gives_what_each_cell_gives_alone(counts):
    system = {"mission_time": 87600, "groups": [SENSORS | {"test_interval": 8760}, VALVE | {"test_interval": 4380}]}
    sweep = {
        "groups.0.count": counts,
        "groups.1.repair_time": [0, 72],
        "groups.*.repair_time": [8],
        "downtime_cost": [1, 9],
    }
    for swept in rows(system, sweep=sweep):
        if swept["groups.0.count"] == 1:
            assert "groups.0.needed: must be at most" in swept["error"]
            continue
        sensors = system["groups"][0] | {"count": swept["groups.0.count"], "repair_time": 8}
        valve = system["groups"][1] | {"repair_time": swept["groups.1.repair_time"]}
        alone = row(system | {"groups": [sensors, valve], "downtime_cost": swept["downtime_cost"]})
        assert {name: swept[name] for name in alone} == alone
