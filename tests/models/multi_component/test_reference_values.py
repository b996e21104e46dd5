import pytest

import wearplan
from tests.depth import draws
from tests.expected import reference_cases, reference_rows
from tests.models.multi_component.machines import BASELINES, SPLIT
from tests.tolerance import approx

STUDY_AXES = {
    "components.1.count": "slow_components",
    "corrective_cost": "corrective_cost",
    "components.*.replace_cost": "replace_cost",
    "emergency_cost": "emergency_cost",
    "return_cost": "return_cost",
}


@pytest.mark.parametrize("case", reference_cases("multi_component.json"))
def test_reference_machines_with_default_options(case):
    (row,) = wearplan.solve(case["spec"] | {"options": {}}).rows()
    assert row["method"] == "exact"
    assert {name: row[name] for name in case["expect"]} == approx(case["expect"], rel=1e-5)
    assert row["cost_low"] <= case["expect"]["cost"] <= row["cost_high"] <= row["cost_low"] * (1 + 1e-6)
    assert sum(row[name] for name in SPLIT) == approx(row["cost"], rel=1e-12)
    for name in (*BASELINES, "simple"):
        assert row[f"excess_{name}"] == approx(row[f"cost_{name}"] / row["cost"] - 1)


@pytest.mark.parametrize("expected", reference_rows("multi_component_study.csv")[:: draws(37, 13)])
def test_a_spread_of_the_study(expected):
    """`benchmarks.multi_component --full` checks all 108."""
    sweep = {axis: [expected[column]] for axis, column in STUDY_AXES.items()}
    (row,) = wearplan.solve(wearplan.example("remote-machine-study") | {"sweep": sweep}).rows()
    costs = {name: value for name, value in expected.items() if name not in STUDY_AXES.values()}
    assert {name: row[name] for name in costs} == approx(costs, rel=1e-4)


def test_the_example_is_the_study():
    sweep, rows = wearplan.example("remote-machine-study")["sweep"], reference_rows("multi_component_study.csv")
    assert sweep == {axis: sorted({row[column] for row in rows}) for axis, column in STUDY_AXES.items()}
