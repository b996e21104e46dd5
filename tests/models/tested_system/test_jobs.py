"""Whole jobs: refusals, warnings, fleets, the analyses, and what the page says."""

import numpy as np
import pytest

import wearplan
from optimisers.core.errors import InputError
from tests.explained import explanation_of, row_and_explanation
from tests.models.tested_system.systems import SENSORS, TRIP, VALVE, job, row, rows, with_intervals
from tests.tolerance import approx

PRICED = TRIP | {"demand_rate": 1e-5, "consequence_cost": 5e6}
RATE = "groups.1.undetected_rate"


def gate(name, *inputs, **more):
    return {"name": name, "inputs": list(inputs), "needed": 1} | more


def figure(explanation, title):
    return next(each for each in explanation.figures if each.title.startswith(title))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"groups": [VALVE | {"needed": 2}]}, "groups.0.needed: must be at most the number of channels"),
        ({"groups": [VALVE, VALVE]}, "groups.1.name: 'valve' is already"),
        ({"groups": [VALVE | {"partial_test_interval": 9}]}, "partial_test_coverage: this is required"),
        ({"groups": [VALVE | {"test_interval": 4, "test_time": 4}]}, "test_time: must be shorter"),
        ({"groups": [SENSORS | {"current_interval": 9}, VALVE]}, "groups.1.current_interval: this is required"),
        ({"groups": [{"name": "valve"}]}, "groups.0.undetected_rate: this is required"),
        ({"intervals": None}, "intervals: this is required"),
        ({"mission_time": None}, "mission_time: this is required"),
        ({"intervals": [0.01]}, "mission_time: holds more than 200,000 tests"),
        ({"gates": [gate("top", "valves")]}, "did you mean 'valve'"),
        ({"gates": [gate("top", "valve", "valve")]}, "names 'valve' twice"),
        ({"gates": [gate("top", "valve", needed=2)]}, "at most the number of inputs"),
        ({"gates": [gate("top", "valve", needed=None)]}, "needed: this is required"),
        ({"gates": [gate("a", "b"), gate("b", "a")]}, "cycle.*a → b → a"),
        ({"gates": [gate("a", "valve"), gate("b", "a")]}, "the first gate must be the whole system"),
        ({"uncertainty": {"intervals": {"groups.1.count": [1, 2]}}}, "unknown number"),
    ],
)
def test_inputs_that_do_not_fit_are_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        wearplan.solve(job(TRIP | change))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"groups": [SENSORS | {"common_cause": 0}]}, "No common cause is given for 'sensors'"),
        ({"groups": [VALVE | {"detected_rate": 1e-6}]}, "No repair time"),
        ({"groups": [VALVE, {"name": "logic"}]}, "No failure rate is given for 'logic'"),
        ({"groups": [VALVE | {"undetected_rate": 0.02}]}, "Check the units"),
        ({"groups": [{"count": 2, "probability": 0.01, "common_cause": 0.1}]}, "(β) of 'group1' has no effect"),
        ({"groups": [{"count": 2, "detected_rate": 1e-4, "repair_time": 8, "common_cause": 0.1}]}, "own share (βD)"),
        ({"groups": [VALVE | {"partial_test_coverage": 0.6}]}, "No partial-test interval is given for 'valve'"),
        ({"mission_time": 8760}, "looks safer than it is"),
        ({"demand_rate": 1e-3}, "rare demands"),
        ({"demand_rate": 0, "consequence_cost": 0}, "no target and no price"),
        ({"gates": [gate("top", "valve")]}, "takes 'sensors' as an input"),
    ],
)
def test_a_likely_mistake_gets_a_warning(change, words):
    assert not wearplan.solve(job(PRICED)).warnings
    [warning] = wearplan.solve(job(PRICED | change)).warnings
    assert words in warning


def test_a_front_needs_no_target_and_no_price():
    assert not wearplan.solve(job(TRIP, options={"objective": "pareto"})).warnings


def test_a_chosen_interval_that_outlasts_the_mission_is_pointed_out():
    solved, explanation = row_and_explanation(job(TRIP | {"mission_time": 8760, "min_sil": 2}, time_unit="hours"))
    assert solved["interval_valve"] == 43800
    assert "holds only for the mission of" in explanation.sentence


@pytest.mark.parametrize("group", [{"probability": 0.01}, {"detected_rate": 1e-3, "repair_time": 10}])
@pytest.mark.parametrize(("least", "verdict"), [(0.9, "meets"), (0.999, "misses")])
def test_every_kind_of_sentence_says_whether_the_target_is_met(group, least, verdict):
    sentence = explanation_of(job({"groups": [group], "min_availability": least})).sentence
    assert sentence.endswith(f", which {verdict} the target")


def test_a_sheet_of_functions_is_a_fleet(tmp_path):
    sheet = tmp_path / "functions.csv"
    sheet.write_text("tag,groups.1.undetected_rate,min_sil\nPT-1,2e-6,2\nPT-2,1e-7,3\n")
    fleet = rows(TRIP, scenarios=wearplan.load_fleet("tested_system", sheet))
    alone = row(TRIP | {"groups": [SENSORS, VALVE | {"undetected_rate": 1e-7}], "min_sil": 3})
    assert [each["id"] for each in fleet] == ["PT-1", "PT-2"]
    assert {name: fleet[1][name] for name in alone} == alone


def test_the_functions_of_a_fleet_may_have_different_groups():
    first, second = rows(TRIP | {"min_sil": 2}, scenarios=[{}, {"groups": [VALVE | {"name": "damper"}]}])
    assert (first["interval_damper"], second["interval_valve"], second["interval_damper"]) == (None, None, 8760)


def test_todays_intervals_are_priced_beside_the_best():
    solved = row(PRICED | {"groups": [group | {"current_interval": 2190} for group in TRIP["groups"]]})
    today = row(PRICED | {"groups": [group | {"test_interval": 2190} for group in TRIP["groups"]]})
    assert (solved["current_pfd"], solved["saving"]) == approx((today["pfd"], today["cost_rate"] - solved["cost_rate"]))


def test_under_uncertainty_the_intervals_are_the_best_on_average():
    uncertain = PRICED | {"uncertainty": {"intervals": {RATE: [1e-6, 2.1e-5]}}}
    solved = row(uncertain, options={"samples": 10})
    sweep = {f"groups.{at}.test_interval": TRIP["intervals"] for at in (0, 1)} | {RATE: np.linspace(2e-6, 2e-5, 10)}
    costs = np.array([each["cost_rate"] for each in rows(PRICED, sweep=sweep)]).reshape(-1, 10)
    best = costs[costs.mean(axis=1).argmin()]
    assert solved["interval_valve"] < row(PRICED)["interval_valve"]
    assert solved["expected_cost_rate"] == approx(best.mean())
    assert solved["expected_loss"] == approx((best - costs.min(axis=0)).mean())
    assert solved["chance_best"] == approx((best == costs.min(axis=0)).mean())


def test_under_uncertainty_a_target_is_met_with_some_chance():
    uncertain = TRIP | {"min_sil": 2, "uncertainty": {"intervals": {RATE: [1e-6, 3e-6]}}}
    solved, explanation = row_and_explanation(job(uncertain, options={"samples": 10}))
    pfds = np.array(
        [each["pfd"] for each in rows(with_intervals(TRIP, solved), sweep={RATE: np.linspace(1.1e-6, 2.9e-6, 10)})]
    )
    assert (solved["expected_pfd"], solved["chance_feasible"]) == approx((pfds.mean(), (pfds < 0.01).mean()))
    assert 0 < solved["chance_feasible"] < 1
    assert any("the target is met in" in note for note in explanation.notes)
    assert "the chance of meeting the target is only" in explanation.sentence


def test_the_tornado_chart_is_of_the_cost_if_intervals_are_chosen_and_else_of_the_pfd():
    solved, explanation = row_and_explanation(job(PRICED, options={"sensitivity": 0.2}))
    chart = figure(explanation, "Which inputs move the cost")
    at = next(at for at, name in enumerate(chart.series[1].x) if name.startswith("Demand rate"))
    assert chart.series[1].y[at] == approx(row(PRICED | {"demand_rate": 1.2e-5})["cost_rate"])
    given, explanation = row_and_explanation(job(with_intervals(PRICED, solved), options={"sensitivity": 0.2}))
    assert given["most_sensitive"] == RATE
    assert figure(explanation, "Which inputs move the chance").base == given["pfd"]


def test_the_safety_example_says_what_to_do_and_what_a_band_leaves_out():
    explanation = explanation_of(wearplan.example("safety-function"))
    assert explanation.sentence.startswith("Test valve every year, transmitters and logic every 4 years")
    assert explanation.sentence.endswith("(SIL 2)") and not explanation.imposed
    assert all(any(words in note for note in explanation.notes) for words in ("proven", "random hardware", "IEC"))
    assert ["valve", "1 out of 1", "every year", ""] in figure(explanation, "Test calendar").rows


def test_the_gain_of_staggering_and_each_importance_are_those_of_a_changed_job():
    groups = [SENSORS | {"test_interval": 8760}, VALVE | {"count": 2, "common_cause": 0.1, "test_interval": 17520}]
    system = TRIP | {"groups": groups}
    solved, explanation = row_and_explanation(job(system))
    staggered = row(system | {"groups": [groups[0], groups[1] | {"staggered": True}]})["pfd"]
    gains = {(name, change[:7]): float(pfd) for name, change, pfd, *_ in figure(explanation, "What a change").rows}
    assert gains["valve", "Stagger"] == approx(staggered, rel=5e-3)
    name, *_, birnbaum, achievement = figure(explanation, "How much each group").rows[0]
    assert (name, float(birnbaum)) == ("valve", approx(row(system | {"groups": groups[:1]})["availability"], rel=1e-3))
    assert float(achievement) == approx(1 / solved["pfd"], rel=5e-3)
    assert max(figure(explanation, "The chance of failing").series[0].y) == approx(solved["pfd_peak"])
    assert explanation.imposed


def test_a_block_diagram_is_answered_in_availability_and_downtime():
    explanation = explanation_of(wearplan.example("cooling-water"))
    assert explanation.sentence == "Available 99.86% of the time; the largest cause of downtime is 'exchanger'"
    assert not any("SIL" in note for note in explanation.notes)


@pytest.mark.parametrize(
    "group",
    [
        {"probability": 0},
        {"probability": 1},
        {"test_interval": 1, "test_time": 0},
        {"undetected_rate": 1e90, "test_interval": 1},
    ],
)
def test_a_system_that_never_fails_or_never_works_is_explained(group):
    solved, explanation = row_and_explanation(job({"mission_time": 3, "groups": [group, group]}, time_unit="years"))
    assert solved["pfd"] == approx(round(solved["pfd"]))
    assert "nan" not in repr(explanation).replace("maintenance", "")


def test_a_share_of_the_risk_is_what_would_go_with_that_group():
    groups = [{"name": name, "probability": chance} for name, chance in (("tank", 1e-4), ("a", 0.03), ("b", 0.02))]
    gates = [gate("top", "tank", "pumps", needed=2), gate("pumps", "a", "b")]
    [bars] = figure(explanation_of(job({"groups": groups, "gates": gates})), "Where the risk").series
    pfd = 1 - (1 - 1e-4) * (1 - 6e-4)
    assert dict(zip(bars.x, bars.y, strict=True)) == approx(
        {"tank": 100 * (1 - 6e-4 / pfd)} | dict.fromkeys("ab", 100 * (1 - 1e-4 / pfd)), rel=1e-9
    )
