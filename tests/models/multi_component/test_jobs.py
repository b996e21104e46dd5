from itertools import pairwise

import pytest

import wearplan
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.explaining import explain_row
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.expected import reference_cases
from tests.models.multi_component.machines import component, job, machine, solved
from tests.tolerance import approx

PAIR = machine(component(0.1, name="Fast"), component(0.05, name="Slow"))
SLOW_AND_SENSED = machine(*(component(0.005 + index / 1e4, failure_level=4, sensor=index > 0) for index in range(3)))


def unlike(count, wear=0.1, **changes):
    return machine(*(component(wear * (1 + index / 20), **changes) for index in range(count)))


def explained(document, row=0):
    checked = check_job(document, MODELS)
    return explain_row(checked, solve_chunk(checked, 0, 1, Run()), row)


def by_matrix(matrix, **changes):
    return {"transitions": matrix, "defect_level": 1, "replace_cost": 100} | changes


@pytest.mark.parametrize(
    ("own", "message"),
    [
        (component(0), "wear_probability: must be above 0"),
        (component(None), "wear_probability: this is required, unless"),
        (component(0.1, failure_level=None), "failure_level: this is required"),
        (component(0.1, defect_level=4), "defect_level: must be at most the failure level, 3"),
        (component(0.1, count=0), "count: must be at least 1"),
        (component(0.1, transitions=[[0.5, 0.5], [0, 1]]), "transitions: give either"),
        (by_matrix([[0.5, 0.5], [0, 1]], failure_level=2), "transitions: must be 3 by 3"),
        (by_matrix([[0.5, 0.5], [0.1, 0.9]]), "transitions: must be upper-triangular"),
        (by_matrix([[0.5, 0.4], [0, 1]]), "transitions: the row of level 0 must sum to 1, not 0.9"),
        (by_matrix([[1, 0], [0, 1]]), "transitions: level 0 is never left"),
    ],
)
def test_a_bad_component_is_named(own, message):
    with pytest.raises(ValueError, match=rf"parameters\.components\.1\.{message}"):
        wearplan.solve(job(machine(component(0.1), own)))


@pytest.mark.parametrize(
    "parameters",
    [
        unlike(10),
        unlike(200, wear=0.01),
        unlike(20, sensor=True),
        unlike(2, wear=1e-6),
        unlike(1, wear=1e-300),
        machine(component(0.1, count=200, failure_level=30)),
        machine(component(0.1, count=200, failure_level=30, sensor=True)),
    ],
)
def test_a_machine_too_large_is_refused_before_any_work(parameters):
    with pytest.raises(ValueError, match=r"parameters\.components: .*too large for the exact method.* GB"):
        plan_job(check_job(job(parameters), MODELS))


@pytest.mark.parametrize(
    "parameters", [unlike(8), unlike(1, wear=0.001), unlike(5, wear=0.005), unlike(10, sensor=True), SLOW_AND_SENSED]
)
def test_the_promised_sizes_are_accepted(parameters):
    assert plan_job(check_job(job(parameters), MODELS)).cells == 1


def test_wear_too_slow_for_the_digits_is_an_error_and_not_a_number():
    (row,) = wearplan.solve(job(machine(component(1e-12, sensor=True)))).rows()
    assert "choose a longer period" in row["error"]


def test_baselines_can_be_turned_off():
    (full, _), (bare, _) = solved(PAIR), solved(PAIR, baselines=False)
    assert bare == {name: full[name] for name in bare}
    assert not {"cost_myopic", "cost_simple", "excess_simple"} & set(bare)


def test_a_sweep_may_cross_the_failure_level():
    rows = wearplan.solve(job(machine(component(0.3))) | {"sweep": {"components.0.defect_level": [3, 4]}}).rows()
    assert rows[0]["cost"] > 0
    assert "at most the failure level" in rows[1]["error"]


def test_a_sensor_budget_ranks_every_placement():
    none, _, fast, slow, both, *_ = (case["expect"]["cost"] for case in reference_cases("multi_component.json"))
    result = wearplan.solve(job(PAIR, sensor_budget=2, baselines=False))
    rows = result.rows()
    assert [(row["rank"], row["sensors"]) for row in rows] == [(1, "Fast, Slow"), (2, "Fast"), (3, "Slow"), (4, "none")]
    assert [row["saving"] for row in rows] == approx([none - both, none - fast, none - slow, 0], abs=1e-5)
    assert rows[0]["saving_per_sensor"] == rows[0]["saving"] / 2
    assert result.summary(1) == "A sensor on Fast saves 1.211 per period, or 7.7% of the cost"
    assert result.policy(2).advise([0, 0], ["green", "yellow"], [[1], [2]]).defect_probability[1] == 1


def test_like_placements_and_fitted_sensors_are_not_repeated():
    parameters = machine(component(0.5, name="Seal", count=2), component(0.4, sensor=True))
    rows = wearplan.solve(job(parameters, sensor_budget=5, baselines=False)).rows()
    assert [row["sensors"] for row in rows] == ["Seal 1, Seal 2", "Seal 1", "none"]


def test_a_sensor_budget_needs_the_exact_method():
    with pytest.raises(ValueError, match=r"options\.sensor_budget: needs the exact method"):
        wearplan.solve(job(PAIR, sensor_budget=1, method="rule_search"))


def test_one_cell_reports_its_progress_and_can_be_stopped():
    shares = []
    wearplan.solve(job(PAIR), on_progress=shares.append)
    assert all(before <= after for before, after in pairwise(shares))
    assert len({round(share, 1) for share in shares}) >= 8

    def stop(share):
        if share > 0.1:
            raise KeyboardInterrupt(share)

    with pytest.raises(KeyboardInterrupt, match=r"0\.[123]"):
        wearplan.solve(job(PAIR), on_progress=stop)


def test_the_page_shows_the_costs_and_the_policy():
    (row, policy), page = solved(PAIR), explained(job(PAIR))
    assert ". The best policy costs 15.78 per period, 4.3% less than simply " in page.sentence
    _, bars, picture, _ = page.figures
    totals = [sum(parts) for parts in zip(*(series.y for series in bars.series), strict=True)]
    names = ("cost", "cost_myopic", "cost_threshold", "cost_preventive", "cost_corrective")
    assert totals == approx([row[name] for name in names])
    assert picture.choice[1][0] is None, "a new machine cannot turn yellow at once"
    for y, x in [(0, 3), (1, 2), (5, 12), (20, 20)]:
        advice = policy.advise([0, 0], ["green"] * int(picture.x[x]) + ["yellow"] * int(picture.y[y]))
        assert picture.legend[picture.choice[y][x]].startswith("Visit") == advice.visit


def test_a_searched_policy_is_drawn_beside_the_exact_baselines():
    page = explained(job(machine(component(0.4), component(0.3)), method="rule_search", generations=2, precision=0.02))
    assert ". The tuned rule costs" in page.sentence
    assert [series.name for series in page.figures[1].series][-1] == "Returned spares"
    assert page.figures[-1].kind == "map"
    assert page.panels == ["advice"]


@pytest.mark.parametrize(("row", "maps"), [(0, 1), (1, 3), (3, 2)])
def test_every_placement_has_its_pictures(row, maps):
    page = explained(job(machine(component(0.4), component(0.3)), sensor_budget=2, baselines=False), row)
    assert [figure.kind for figure in page.figures] == ["table", "table", "bars", *["map"] * maps]


def test_rounding_is_not_shown_as_a_cost_or_as_a_difference():
    bearings = {"count": 2, "wear_probability": 3 / 208, "defect_level": 2, "failure_level": 3, "replace_cost": 900}
    costs = {"preventive_cost": 1500, "corrective_cost": 20_000, "emergency_cost": 800, "return_cost": 50}
    (row,) = wearplan.solve({"model": "multi_component", "parameters": {"components": [bearings], **costs}}).rows()
    assert (row["cost_emergency"], row["excess_myopic"]) == (0, 0)
    assert row["excess_threshold"] > 0.06
