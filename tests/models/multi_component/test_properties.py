import math

import pytest

from tests.depth import draws
from tests.models.multi_component.asking import simulate
from tests.models.multi_component.machines import BASELINES, COSTS, SPLIT, component, machine, solved, tiny_machine
from tests.oracles.multi_component import BruteForce
from tests.tolerance import approx

BRUTE_FORCE_ERROR = 1e-8
UNLIKE = [component(0.3), component(0.2, failure_level=4, replace_cost=40), component(0.25, defect_level=1)]


@pytest.mark.parametrize("seed", range(draws(6, 16)))
def test_tiny_machines_equal_brute_force_over_beliefs(seed):
    parameters = tiny_machine(seed)
    (row, _), brute = solved(parameters), BruteForce(parameters)
    cost = brute.cost()
    assert row["cost_low"] - BRUTE_FORCE_ERROR * (1 + cost) <= cost <= row["cost_high"] + BRUTE_FORCE_ERROR * (1 + cost)
    assert row["cost_high"] - row["cost_low"] <= 1e-6 * cost + 1e-9
    for name in BASELINES:
        assert row[f"cost_{name}"] == approx(brute.cost(name), rel=1e-6)
    assert row["cost"] <= row["cost_myopic"] <= row["cost_threshold"] <= row["cost_simple"]


@pytest.mark.parametrize(
    "parameters",
    [
        machine(component(0.85, count=2, defect_level=1), component(0.8, failure_level=2), discount=0.9),
        machine(component(0.8, sensor=True, defect_level=1), component(0.85), return_cost=10),
        machine(component(0.5, sensor=True, count=2), component(0.3, sensor=True)),
    ],
)
def test_following_the_advice_costs_what_the_row_says(parameters):
    row, policy = solved(parameters, baselines=False)
    split = BruteForce(parameters).split_under(policy)
    assert row["cost_low"] <= split.sum() <= row["cost_high"]
    assert split == approx([row[name] for name in SPLIT], abs=1e-5 * row["cost"])


@pytest.mark.parametrize(
    "parameters",
    [
        machine(component(0.3, count=2), component(0.15, count=3)),
        machine(component(0.2, sensor=True), component(0.1, count=2), discount=0.97),
    ],
)
def test_the_policy_simulated_costs_what_the_solver_claims(parameters):
    row, policy = solved(parameters, baselines=False)
    simulated = simulate(policy, seed=1, precision=0.005)
    assert simulated.cost == approx(row["cost"], abs=2 * simulated.half_width)
    assert simulated.split == approx([row[name] for name in SPLIT], abs=0.01 * row["cost"])


@pytest.mark.parametrize("tolerance", [0.1, 1e-2, 1e-4])
@pytest.mark.parametrize("discount", [1, 0.9])
def test_loose_bounds_still_hold_the_optimum(tolerance, discount):
    parameters = machine(*UNLIKE, discount=discount)
    loose, tight = (solved(parameters, baselines=False, tolerance=share)[0] for share in (tolerance, 1e-8))
    assert loose["cost_low"] <= tight["cost_low"] <= tight["cost_high"] <= loose["cost_high"]
    assert loose["cost_high"] <= loose["cost_low"] * (1 + tolerance)
    assert tight["cost_high"] <= tight["cost_low"] * (1 + 1e-8)


def test_a_sensor_never_raises_the_cost():
    rows = {}
    for placed in range(8):
        components = [own | {"sensor": bool(placed >> index & 1)} for index, own in enumerate(UNLIKE)]
        rows[placed] = solved(machine(*components), baselines=False)[0]
    assert all(rows[placed | bit]["cost_low"] <= rows[placed]["cost_high"] for placed in rows for bit in (1, 2, 4))
    assert rows[7]["cost_high"] < rows[0]["cost_low"]
    assert rows[7]["cost_emergency"] == rows[7]["cost_returns"] == 0


def test_the_order_of_components_does_not_matter():
    (row, policy), (turned_row, turned) = solved(machine(*UNLIKE)), solved(machine(*UNLIKE[::-1]))
    assert turned_row == row
    signals = ["green", "green", "yellow", "red"]
    assert turned.advise([0, 1, 1], signals).ship == policy.advise([1, 1, 0], signals).ship[::-1]


@pytest.mark.parametrize("sensor", [False, True])
def test_counting_like_components_equals_telling_them_apart(sensor):
    alike, _ = solved(machine(component(0.3, count=4, sensor=sensor)))
    apart, _ = solved(machine(*(component(0.3 + 1e-12 * index, sensor=sensor) for index in range(4))))
    costs = ["cost", *SPLIT, *(f"cost_{name}" for name in BASELINES)]
    assert [apart[name] for name in costs] == approx([alike[name] for name in costs], abs=1e-5 * alike["cost"])


@pytest.mark.parametrize("factor", [1e-9, 1e12])
def test_the_unit_of_money_only_rescales(factor):
    def priced(unit):
        prices = {name: price * unit for name, price in COSTS.items()}
        return solved(machine(component(0.3, count=2, replace_cost=80 * unit), **prices))[0]

    plain, scaled = priced(1), priced(factor)
    for name in ("cost", *SPLIT, "cost_myopic", "cost_simple"):
        assert scaled[name] == approx(plain[name] * factor, rel=1e-7)


@pytest.mark.parametrize("wear", [1.0, 0.5, 0.02])
def test_one_component_has_a_closed_form(wear):
    row, _ = solved(machine(component(wear)))
    assert row["cost_preventive"] == approx(200 * wear / 2, rel=1e-6)
    assert row["cost_corrective"] == approx(400 * wear / 3, rel=1e-6)
    assert row["cost_low"] <= 200 * wear / 2 <= row["cost_high"] <= row["cost_low"] * (1 + 1e-6)


def test_a_cost_discounted_to_almost_nothing_keeps_its_digits():
    row, _ = solved(machine(component(0.05, defect_level=8, failure_level=8), discount=0.5), baselines=False)
    life = (0.5 * 0.05 / (1 - 0.5 * 0.95)) ** 8
    assert row["cost_low"] <= 400 * life / (1 - life) <= row["cost_high"] <= row["cost_low"] * (1 + 1e-6)


def test_discounting_tends_to_the_average():
    average, nearly = (solved(machine(*UNLIKE, discount=factor), baselines=False)[0] for factor in (1, 1 - 1e-9))
    assert nearly["cost"] * 1e-9 == approx(average["cost"], rel=1e-6)


def test_fast_and_very_slow_wear_together():
    row, _ = solved(machine(component(0.6), component(0.005, count=2), component(1e-4, replace_cost=1e5)))
    assert row["cost_high"] <= row["cost_low"] * (1 + 1e-6)
    assert row["cost_parts"] > (100 * 0.6 + 2 * 100 * 0.005 + 1e5 * 1e-4) / 3, "no part lasts more than three levels"
    assert row["cost_high"] < row["cost_threshold"]


def test_a_free_machine_costs_nothing():
    row, policy = solved(machine(component(0.3, replace_cost=0), **dict.fromkeys(COSTS, 0)))
    assert (row["cost"], row["cost_high"], row["cost_simple"], row["excess_simple"]) == (0, 0, 0, None)
    assert policy.replace([3], [False]) == [True]


def test_nine_unlike_components_have_more_shipments_than_a_byte_can_number():
    wears = [0.1 + index / 50 for index in range(9)]
    components = (component(wear, defect_level=1, failure_level=1) for wear in wears)
    row, policy = solved(machine(*components, return_cost=1), baselines=False)
    visits = 1 - math.prod(1 - wear for wear in wears)
    expected = [300 * visits, 100 * sum(wears), 0, 9 * visits - sum(wears)]
    assert [row[name] for name in SPLIT] == approx(expected, rel=1e-5)
    assert policy.advise([0] * 9, ["red"]).ship == [True] * 9


def test_forty_like_components_with_sensors_have_a_closed_form():
    """Without wear before the failure, a visit by choice gains nothing."""
    row, _ = solved(machine(component(0.01, count=40, sensor=True, defect_level=1, failure_level=1)))
    assert [row[name] for name in SPLIT] == approx([300 * (1 - 0.99**40), 40 * 0.01 * 100, 0, 0], rel=1e-6)
