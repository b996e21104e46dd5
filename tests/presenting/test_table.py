"""Sorting, filtering and summing up, against the same done on the plain rows in Python."""

import math

import pytest

from optimisers.core.errors import InputError
from optimisers.sweeps.presenting.slices import slice_of
from optimisers.sweeps.presenting.summary import summarise
from optimisers.sweeps.presenting.table import select_rows
from optimisers.sweeps.thinning import View
from tests.presenting.solved import HOURS_A_YEAR, gearbox, gearboxes, plain_rows, solved
from tests.tolerance import approx

SWEEP = gearbox(sweep={"shape": [0.9, 3, 1.5, 2.3], "corrective_cost": {"start": 3000, "stop": 60_000, "count": 2000}})


@pytest.fixture(scope="module")
def sweep():
    return *solved(SWEEP, 900), plain_rows(SWEEP)


@pytest.mark.parametrize("sort", ["cost_rate", "-cost_rate", "age", "-age", "-regime", "shape"])
@pytest.mark.parametrize("offset", [0, 1234, 7995])
def test_a_sorted_page(sweep, sort, offset):
    solution, layout, rows = sweep
    expected = sorted(range(len(rows)), key=lambda n: rows[n][sort.lstrip("-")], reverse=sort.startswith("-"))
    assert select_rows(solution, layout, offset, 12, sort).rows.tolist() == expected[offset : offset + 12]


@pytest.mark.parametrize(
    ("filters", "passes"),
    [
        ({"cost_rate": "> 10,000"}, lambda row: row["cost_rate"] * HOURS_A_YEAR > 10_000),
        ({"cost_rate": "≤ 5k"}, lambda row: row["cost_rate"] * HOURS_A_YEAR <= 5000),
        ({"age": "9000 to 7,000"}, lambda row: 7000 <= row["age"] <= 9000),
        ({"age": "never"}, lambda row: row["age"] == math.inf),
        ({"saving": ">40%", "shape": "2.3"}, lambda row: row["saving"] > 0.4 and row["shape"] == 2.3),
        ({"saving": "42.1"}, lambda row: round(100 * row["saving"], 1) == 42.1),
        ({"shape": "> 2.3"}, lambda row: row["shape"] == 3),
        ({"regime": "RUN TO"}, lambda row: row["regime"] == "never"),
    ],
)
def test_a_filter_is_in_the_units_that_are_shown(sweep, filters, passes):
    solution, layout, rows = sweep
    expected = [n for n, row in enumerate(rows) if passes(row)]
    selection = select_rows(solution, layout, 2, 1000, filters=filters)
    assert 2 < selection.total == len(expected) < len(rows)
    assert selection.rows.tolist() == expected[2:1002]


@pytest.mark.parametrize("filters", [{"age": "soon"}, {"age": ">"}, {"age": "> 1 to 2"}, {"none": "1"}])
def test_a_filter_that_cannot_be_read_is_refused(sweep, filters):
    with pytest.raises(InputError, match=r"like > 100|no column"):
        select_rows(*sweep[:2], 0, 12, filters=filters)


def test_zooming_reaches_every_value(sweep):
    solution, layout, rows = sweep
    assert len(slice_of(solution, layout, View([0, 1])).axes[1].values) == 160
    part = slice_of(solution, layout, View([0, 1], zoom=[1, 2, 1000, 1099]))
    assert part.rows.tolist() == [*range(3000, 3100), *range(5000, 5100)]
    yearly = [rows[n]["cost_rate"] * HOURS_A_YEAR for n in part.rows]
    assert part.columns["cost_rate"] == approx(yearly, rel=1e-12, abs=0)
    with pytest.raises(InputError, match="zoom"):
        slice_of(solution, layout, View([0, 1], zoom=[0, 4, 0, 9]))


def test_a_fleet_is_summed_and_starts_with_the_dearest():
    solution, layout = solved(gearboxes(20))
    yearly = [row["cost_rate"] * HOURS_A_YEAR for row in plain_rows(gearboxes(20))]
    selection = select_rows(solution, layout, 0, 5)
    assert selection.rows.tolist() == sorted(range(20), key=yearly.__getitem__, reverse=True)[:5]
    assert selection.totals["cost_rate"] == approx(sum(yearly), rel=1e-12, abs=0)
    assert "saving" not in selection.totals
    summary = summarise(solution, layout)
    assert f"{round(sum(yearly), -3):,.0f} a year in all" in summary.sentence
    assert not summary.imposed


@pytest.mark.parametrize("unit", ["seconds", "hours", "years"])
def test_what_is_shown_does_not_depend_on_the_jobs_unit(unit):
    solution, layout = solved(gearbox(time_unit=unit, scale="90 days"))
    [row] = layout.converted(next(solution.tables())).to_pylist()
    cost, age = layout.headline, layout.with_role("note")
    assert cost.spell(row["cost_rate"]).endswith("67,000 a year")
    assert age.spell(row["age"]) == ("946 hours" if unit == "hours" else "39.4 days")
    curve = solution.explain(0)[2].figures[0]
    [best] = [series for series in curve.series if series.style == "best"]
    assert (best.x[0], best.y[0]) == approx((row["age"], row["cost_rate"]), rel=1e-12, abs=0)
    assert age.unit in curve.x_label and "per year" in curve.y_label
