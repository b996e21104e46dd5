"""A job's `time_unit` reaches every word of its answer, and no number."""

import json
from dataclasses import asdict

import pytest

import wearplan
from optimisers.core.run import Run
from optimisers.core.units import TimeUnit
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.explaining import explain_row
from optimisers.sweeps.validation import check_job


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("relay", "Inspect every 34.1 weeks; minor repair when poor, major repair when failed; 21,100 a year"),
        ("bearing", "Replace at age 9.45 years, or on failure; 36.1 a year"),
        ("pump-check", "Inspect every 5.69 weeks;"),
        ("pipeline", " years on average"),
    ],
)
def test_the_answer_names_the_unit(name, words):
    job = check_job(wearplan.example(name) | {"time_unit": "weeks"}, MODELS)
    chunk = solve_chunk(job, 0, 1, Run())
    explanation = explain_row(job, chunk, 0)
    assert words in explanation.sentence
    shown = json.dumps([asdict(explanation), [column.unit for column in job.columns]])
    assert "time units" not in shown
    assert "unit time" not in shown
    assert chunk.table == wearplan.solve(wearplan.example(name)).table


def test_a_job_that_names_no_unit_is_stored_as_it_always_was():
    assert "time_unit" not in check_job(wearplan.example("relay") | {"time_unit": " "}, MODELS).document


def test_one_of_a_unit():
    assert [TimeUnit(name).span(1.0001) for name in ("cycles", "km", "ms", "")] == ["1 cycle", "1 km", "1 ms", "1"]


@pytest.mark.parametrize(
    "words",
    ["switches/switch", "passes/pass", "deliveries/delivery", "uses/use", "hours of use/hour of use", "ms/ms", "km/km"],
)
def test_one_of_a_unit_is_spelt_rightly(words):
    plural, singular = words.split("/")
    assert TimeUnit(plural).named_in("5 per unit time") == f"5 per {singular}"
