import math
import random

import numpy as np
import pytest

from optimisers.models.inspection.three_state.formulas import performance
from optimisers.models.inspection.three_state.unit import Unit
from tests.depth import draws
from tests.models.inspection.three_state.units import BASE, random_units, solve, solve_all
from tests.oracles.inspection import best_period
from tests.tolerance import approx, same_availability

POLICIES = range(1, 6)


@pytest.mark.parametrize("accounting", ["exact", "published"])
def test_never_loses_to_a_dense_scan(accounting):
    units, published = random_units(1, draws(70, 150)), accounting == "published"
    periods = np.geomspace(1e-9, 1e9, 3000)
    best, each = (
        solve_all(units, accounting=accounting),
        solve_all(units, accounting=accounting, all_policies=True),
    )
    for unit, row, by_policy in zip(units, best, each, strict=True):
        scanned = [performance(Unit(**unit), number, periods, published).cost_rate.min() for number in POLICIES]
        assert row["cost_rate"] <= min(scanned) * (1 + 1e-10), unit
        for number in POLICIES:
            assert by_policy[f"cost_rate_{number}"] <= scanned[number - 1] * (1 + 1e-10), unit
        if row["policy"]:
            claimed = performance(Unit(**unit), row["policy"], row["period"], published)
            assert row["cost_rate"] == approx(claimed.cost_rate, rel=1e-11), unit
            assert same_availability(row["availability"], claimed.availability, rel=1e-11), unit
    assert {row["regime"] for row in best} == {"periodic", "continuous", "never"}
    assert {row["policy"] for row in best} == {None, *POLICIES}


def test_the_kernel_agrees_with_scipy():
    units = random_units(2, draws(8, 25))
    for unit, row in zip(units, solve_all(units, all_policies=True), strict=True):
        for number in POLICIES:
            expected = best_period(Unit(**unit), number)
            assert row[f"cost_rate_{number}"] == approx(expected.cost_rate, rel=1e-10), unit


@pytest.mark.parametrize(("hours", "cents"), [(8760, 1), (1 / 8760, 1), (1, 1e6), (3e7, 1e-6)])
def test_other_units_rescale_the_answer_and_nothing_else(hours, cents):
    def converted(name, value):
        per_time = name.endswith(("_rate", "_decay")) or name in (
            "downtime_cost",
            "poor_cost",
            "monitoring_cost",
        )
        value *= cents if name.endswith("_cost") else 1
        return value / hours if per_time else value * hours if name.endswith("_time") else value

    units = random_units(3, 300)
    others = [{name: converted(name, value) for name, value in unit.items()} for unit in units]
    for row, other in zip(solve_all(units), solve_all(others), strict=True):
        assert (other["regime"], other["policy"]) == (row["regime"], row["policy"])
        assert other["cost_rate"] == approx(row["cost_rate"] * cents / hours, rel=1e-10)
        assert same_availability(other["availability"], row["availability"], rel=1e-4)
        assert other["period"] == approx(row["period"] * hours, rel=1e-4)


def simulate(unit, policy, period, inspections, rng):
    """Follow one unit event by event. Returns its total cost, time and uptime."""
    state, cost, time, uptime = "good", 0.0, 0.0, 0.0
    looking = unit["monitoring_cost"] * math.exp(-unit["monitoring_decay"] * period) * period
    actions = {
        "poor": {3: "minor", 4: "minor", 5: "replace"}.get(policy),
        "failed": "major" if policy in (1, 3) else "replace",
    }
    for _ in range(inspections):
        left = period
        while left > 0 and state != "failed":
            rate = unit["wear_rate"] + unit["shock_rate"] if state == "good" else unit["poor_failure_rate"]
            spell = min(left, rng.expovariate(rate))
            left, uptime = left - spell, uptime + spell
            cost += unit["poor_cost"] * spell * (state == "poor")
            if left > 0:
                state = "poor" if state == "good" and rng.random() < unit["wear_rate"] / rate else "failed"
        cost += looking + unit["inspection_cost"] + unit["downtime_cost"] * left
        time += period
        while action := actions.get(state):
            cost += unit[f"{action}_cost"] + unit["downtime_cost"] * unit[f"{action}_time"]
            time += unit[f"{action}_time"]
            state = "good" if rng.random() < unit.get(f"{action}_success", 1) else "poor"
    return cost, time, uptime


@pytest.mark.parametrize("policy", POLICIES)
def test_agrees_with_an_event_simulation(policy):
    rng = random.Random(policy)
    unit = BASE | {"poor_cost": 120, "inspection_cost": 80, "monitoring_decay": 0.3, "minor_success": 0.7}
    period = rng.uniform(2, 12)
    cost, time, uptime = np.array([simulate(unit, policy, period, 4000, rng) for _ in range(25)]).T
    row = solve(unit | {"period": period}, policy=policy)
    for simulated, claimed in ((cost / time, row["cost_rate"]), (uptime / time, row["availability"])):
        error = simulated.std(ddof=1) / math.sqrt(len(simulated))
        assert abs(simulated.mean() - claimed) < 4 * error < 0.01 * claimed
