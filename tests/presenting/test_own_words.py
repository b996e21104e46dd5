"""An answer keeps the words and the units in which the question was asked."""

import pytest

import wearplan
from optimisers.registry import MODELS
from optimisers.sweeps.presenting.inputs import lines_of_job
from optimisers.sweeps.presenting.summary import summarise
from optimisers.sweeps.presenting.table import select_rows
from optimisers.sweeps.validation import check_job
from tests.explained import explanation_of, row_and_explanation
from tests.presenting.solved import gearbox, plain_rows, solved

STANDBY = {
    "life": {"distribution": "exponential", "mean": "70 years"},
    "inspection_cost": 250,
    "inspection_time": "2 h",
    "demand_rate": "100 years",
    "consequence_cost": "2 million",
}
WALL = {
    "new_level": "9.5 mm",
    "failure_level": "4.8 mm",
    "drift": "-0.25 mm/yr",
    "volatility": "0.1 mm/yr",
    "inspection_cost": 600,
    "preventive_cost": "18k",
    "corrective_cost": "400k",
    "failure": "evident",
}


def in_days(model, parameters):
    return {"model": model, "time_unit": "days", "parameters": parameters}


def listed_inputs(document):
    job = check_job(document, MODELS)
    return {line.label: line.spell(job.time_unit) for line in lines_of_job(job) if not line.is_idle}


def test_a_short_forms_inputs_are_listed_under_its_labels_in_round_units():
    inputs = listed_inputs(in_days("delay_time", STANDBY))
    assert inputs["Mean time between failures (MTBF)"] == "70 years"
    assert inputs["Length of a test"] == "2 hours"
    assert inputs["Mean time between demands"].startswith("100 years (")
    assert "Chance of a false alarm" not in inputs


def test_an_input_that_the_short_form_lacks_is_never_hidden():
    inputs = listed_inputs(in_days("delay_time", STANDBY | {"corrective_time": "3 days"}))
    assert inputs["Length of the repair after a failure"] == "3 days"


def test_a_mean_time_is_listed_as_one_and_so_is_its_interval():
    unit = {"failure_rate": "14 months", "repair_rate": "36 h"}
    intervals = {"intervals": {"failure_rate": ["10 months", "20 months"]}}
    inputs = listed_inputs(in_days("repairable_unit", unit | {"uncertainty": intervals}))
    assert inputs["Mean time to repair (MTTR)"].startswith("36 hours (")
    assert inputs["Mean time between failures (MTBF), uncertain"] == "10 to 20 months"


def test_a_reading_keeps_its_unit():
    row, answer = row_and_explanation(in_days("degradation", WALL))
    assert f"at a reading of {row['threshold']:.3f} mm or less" in answer.sentence
    shares = {"new_level": "95%", "failure_level": "48%", "drift": "-2.5%/yr", "volatility": "1%/yr"}
    assert f"of {10 * row['threshold']:.2f}% or less" in explanation_of(in_days("degradation", WALL | shares)).sentence


def test_a_plan_that_only_looks_like_measuring_says_so():
    assert any("in effect a replacement by age" in note for note in explanation_of(in_days("degradation", WALL)).notes)
    rough = explanation_of(in_days("degradation", WALL | {"volatility": "0.5 mm/yr"}))
    assert not any("by age" in note for note in rough.notes)


@pytest.mark.parametrize(
    ("model", "parameters", "plan", "others"),
    [
        ("delay_time", STANDBY, ["period"], [{"life.mean": f"{years} years"} for years in (56, 84)]),
        (
            "degradation",
            WALL | {"drift": "-0.24 mm/yr", "volatility": "0.5 mm/yr"},
            ["period", "threshold"],
            [
                {"drift": "-0.3 mm/yr", "volatility": "0.5 mm per 0.8 yr"},
                {"drift": "-0.2 mm/yr", "volatility": "0.5 mm per 1.2 yr"},
            ],
        ),
    ],
)
def test_how_sure_is_what_the_plan_loses_in_jobs_with_other_lives(model, parameters, plan, others):
    row, answer = row_and_explanation(in_days(model, parameters))
    best, kept = (
        plain_rows(in_days(model, parameters | given) | {"scenarios": others})
        for given in ({}, {name: row[name] for name in plan})
    )
    loss = 100 * max(one["cost_rate"] / least["cost_rate"] - 1 for one, least in zip(kept, best, strict=True))
    [fact] = [fact for fact in answer.facts if fact.label == "How sure"]
    assert loss <= float(fact.detail.partition("at most ")[2].partition("%")[0]) < loss + 0.1


def test_pumps_get_an_availability_and_no_sil():
    job = wearplan.example("cooling-water")
    solution, layout = solved(job)
    assert "SIL" not in repr([[column.label for column in layout.table], solution.explain(0)[2]])
    assert "sil" in plain_rows(job)[0]


def test_a_test_that_is_free_beside_others_that_are_not_gets_a_warning():
    job = wearplan.example("safety-function")
    job["parameters"]["groups"][1]["test_cost"] = 0
    assert any("costs nothing" in note for note in explanation_of(job).notes)


@pytest.mark.parametrize(
    ("names", "said", "is_totalled"),
    [
        (["Base case", "dearer"], {}, False),
        (["as_is", "What if it is dearer?"], {}, False),
        (["A", "B"], {"alternatives": True}, False),
        (["base", "top"], {"alternatives": False}, True),
        (["Pump base", "Optional fan"], {}, True),
    ],
)
def test_alternatives_for_one_asset_are_compared_and_not_added_up(names, said, is_totalled):
    scenarios = [{"id": names[0]}, {"id": names[1], "corrective_cost": "40k"}]
    solution, layout = solved(gearbox(scenarios=scenarios) | said)
    sentence = summarise(solution, layout).sentence
    assert bool(select_rows(solution, layout, 0, 5).totals) == sentence.endswith("in all") == is_totalled
    assert is_totalled or sentence == f"Of 2 alternatives, '{names[0]}' costs least: €8,040 a year"


def test_a_fleet_with_no_costs_names_its_least_available_machine():
    machines = [{"id": name, "failure_rate": f"{mtbf} h"} for name, mtbf in (("A", 99), ("B", 9), ("C", 999))]
    job = in_days("repairable_unit", {"repair_rate": "1 h"}) | {"scenarios": machines}
    facts = {fact.label: fact.value for fact in summarise(*solved(job)).facts}
    assert facts["The lowest"] == "B: 90.0%" and facts["The highest"].startswith("C: 99.9")
