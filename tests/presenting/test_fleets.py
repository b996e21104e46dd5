"""Fleets of the parts that are inspected."""

import pytest

import wearplan
from tests.presenting.solved import plain_rows, solved
from tests.tolerance import approx


@pytest.mark.parametrize("example", ["fan-vibration", "pipe-wall", "gearbox"])
def test_each_asset_gets_the_plan_that_it_would_get_alone(example):
    job = wearplan.example(example) | {"options": {}}
    assets = {"A": {"corrective_cost": "90k"}, "B": {"preventive_cost": "2k"}}
    fleet = job | {"scenarios": [{"id": name, **own} for name, own in assets.items()]}
    rows = plain_rows(fleet)
    assert [row["id"] for row in rows] == list(assets)
    for row, own in zip(rows, assets.values(), strict=True):
        [alone] = plain_rows(job | {"parameters": job["parameters"] | own})
        assert (row["regime"], row["cost_rate"]) == (alone["regime"], approx(alone["cost_rate"], rel=1e-9))
    assert rows[0]["cost_rate"] != rows[1]["cost_rate"]

    _, layout = solved(fleet)
    labels = [column.label for column in layout.table]
    assert "Kind of plan" in labels
    assert "Plan" not in labels, "that heading is for the plan in words"
