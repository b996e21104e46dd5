import itertools

import numpy as np
import pytest

import wearplan
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.jobs import grid, inspection
from tests.models.inspection.three_state.units import BASE, solve
from tests.tolerance import approx

ANSWERS = ["regime", "policy", "period", "cost_rate", "availability", "error"]


def axis_values(axis, name="replace_cost"):
    return wearplan.solve(inspection(sweep={name: axis})).table[name].to_pylist()


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ({"start": 0, "stop": 0.5, "step": 0.1}, [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        ({"start": 1, "stop": 2, "step": 0.3}, [1, 1.3, 1.6, 1.9]),
        ({"start": 3, "stop": 1, "step": -1}, [3, 2, 1]),
        ({"start": 1, "stop": 1000, "count": 4, "scale": "log"}, [1, 10, 100, 1000]),
        ({"start": 1, "stop": 9, "step": 2, "scale": "log"}, [1, 2, 4, 8]),
        ({"start": 5, "stop": 5, "count": 1}, [5]),
        ({"start": "0,5", "stop": "3/2", "count": "3"}, [0.5, 1, 1.5]),
        ([3, "1/2", 3], [3, 0.5, 3]),
        (np.arange(3), [0, 1, 2]),
        (range(2, 4), [2, 3]),
    ],
)
def test_axes(axis, values):
    assert axis_values(axis) == values


def test_a_log_step_across_the_whole_range_of_floats():
    values = axis_values({"start": 1e-300, "stop": 1e100, "step": 7, "scale": "log"})
    assert np.diff(np.log(values)) == approx(np.log(7))
    assert 1e100 / 7 < values[-1] < 1e100


def test_a_long_log_axis_is_numpys():
    values = axis_values({"start": 25, "stop": 5000, "count": 200, "scale": "log"})
    assert values == approx(np.geomspace(25, 5000, 200), rel=1e-14)


def test_scenarios_are_slowest_and_the_last_axis_is_fastest():
    scenarios = [
        {"id": "a", "wear_rate": 0.1, "replace_cost": 1},
        {"poor_cost": 40},
        {"id": 7, "accounting": "published"},
    ]
    sweep = {"replace_cost": [500, 2000], "downtime_cost": [100, 900, 3000]}
    result = wearplan.solve(inspection(scenarios=scenarios, sweep=sweep))
    assert result.table.column_names == ["id", *sweep, *ANSWERS]
    cells = itertools.product(zip(["a", "2", "7"], scenarios, strict=True), *sweep.values())
    for row, ((label, scenario), replace, downtime) in zip(result.rows(), cells, strict=True):
        swept = {"replace_cost": replace, "downtime_cost": downtime}
        own = {name: value for name, value in scenario.items() if name not in ("id", "accounting")}
        alone = solve(BASE | own | swept, accounting=scenario.get("accounting", "exact"))
        assert row == {"id": label, **swept, **alone}


def test_a_swept_parameter_need_not_be_given():
    parameters = {name: value for name, value in BASE.items() if name != "downtime_cost"}
    scenarios = [{"poor_cost": 300, "wear_rate": 1}, {}]
    rows = wearplan.solve(inspection(parameters=parameters, scenarios=scenarios, sweep={"downtime_cost": [500]})).rows()
    assert rows[1]["cost_rate"] == solve(BASE)["cost_rate"] != rows[0]["cost_rate"]


def test_options_can_be_swept_and_an_echoed_input_stands_once():
    table = wearplan.solve(
        inspection(sweep={"options.policy": {"start": 1, "stop": 5, "step": 1}, "period": [None, 5]})
    ).table
    assert table.column_names == ["policy", "period", "regime", "cost_rate", "availability", "error"]
    assert table["policy"].to_pylist() == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
    assert table["period"].to_pylist()[4:6] == approx([34.099, 5], abs=0.001)
    assert table["cost_rate"].to_pylist()[4:6] == approx([404.2298, 710.77], abs=0.005)


def replace_costs(**document):
    job = check_job(wearplan.example("remote-machine") | document, MODELS)
    cells = map(job.cell, range(job.grid.size))
    return [[component.replace_cost for component in cell.parameters.components] for cell in cells]


def test_overlapping_paths():
    every, first = "components.*.replace_cost", "components.0.replace_cost"
    assert replace_costs(scenarios=[{first: 500, every: 50}]) == [[500, 50]]
    assert replace_costs(scenarios=[{every: 50}, {every: 70}], sweep={first: [500]}) == [[500, 50], [500, 70]]
    assert replace_costs(sweep={first: [500], every: [1, 2]}) == [[500, 1], [500, 2]]
    assert replace_costs(scenarios=[{first: 500}], sweep={every: [1]}) == [[1, 1]]


def test_one_slow_scenario_among_many_sets_the_size_of_a_chunk():
    slow = {"uncertainty": {"intervals": {"wear_rate": [0.01, 0.3]}}, "samples": 10_000}
    scenarios = [slow if number == 500 else {} for number in range(1000)]
    assert plan_job(check_job(inspection(scenarios=scenarios), MODELS)).chunk_cells < 100
    plain, analysed = wearplan.solve(inspection(scenarios=scenarios[499:501])).rows()
    assert plain["cost_rate"] == solve(BASE)["cost_rate"] < analysed["cost_rate"]


def test_an_option_is_understood_among_the_parameters():
    result = wearplan.solve(inspection(parameters=BASE | {"policy": 5}))
    assert result.job["options"]["policy"] == result.rows()[0]["policy"] == 5


def test_the_normal_form_of_a_job_is_the_same_job():
    first = wearplan.solve(grid(3, 4) | {"scenarios": [{"wear_rate": "1/3"}, {}]})
    again = wearplan.solve(first.job)
    assert (again.job, again.table) == (first.job, first.table)


def test_a_cell_of_a_huge_grid_is_reached_without_building_it():
    job = check_job(grid(4000, 5000), MODELS)
    last = solve_chunk(job, 19_999_999, 20_000_000, Run()).with_axes(job.grid).to_pylist()
    corner = {"replace_cost": 3000, "downtime_cost": 5000}
    assert last == [corner | solve(BASE | corner)]


def test_a_cell_that_overflows_gets_an_error_and_no_nan():
    rows = wearplan.solve(inspection(sweep={"poor_failure_rate": [0.1, 5e-324], "period": [3]})).rows()
    assert rows[0]["error"] is None
    assert "no number" in rows[1]["error"]
    assert rows[1]["cost_rate"] is None
