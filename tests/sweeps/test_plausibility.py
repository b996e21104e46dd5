"""Inputs that can be solved, but look mistyped, get a warning; and how each value was read is said back."""

import pytest

import wearplan
from optimisers.core.paths import with_value
from optimisers.registry import MODELS
from optimisers.sweeps.sampling import job_warnings
from optimisers.sweeps.typed import readings
from optimisers.sweeps.validation import check_job
from tests.processes import command_line


def changed(example, path, value):
    return with_value(wearplan.example(example), ["parameters", *path.split(".")], value)


@pytest.mark.parametrize(
    ("example", "path", "value", "words"),
    [
        ("fire-pump", "replace_time", "8 years", "A replacement takes 2 times as long"),
        ("fire-pump", "inspection_cost", 0, "Inspections cost nothing"),
        ("cooling-fan", "minor_time", "3 years", "A minor repair takes 1.3 times as long"),
        ("slurry-pump", "actions.1.time", "24 years", "The action 'replace' takes 24 times as long"),
        ("slurry-pump", "rates.0", [0, 0, 0, 0], "never leaves the grade 'good'"),
        ("compressor", "failure_rate", 2000, "A repair takes 36,000 times as long"),
        ("water-main", "repair_rate", "3 years", "A repair takes 6 times as long"),
        ("wind-turbine", "corrective_cost", 30, "not swapped"),
    ],
)
def test_warnings(example, path, value, words):
    assert job_warnings(check_job(wearplan.example(example), MODELS)) == []
    [warning] = job_warnings(check_job(changed(example, path, value), MODELS))
    assert words in warning


def test_the_command_line_warns():
    job = 'model = "repairable_unit"\ntime_unit = "days"\n[parameters]\nfailure_rate = "36 h"\nrepair_rate = "3 days"'
    assert "Warning: A repair takes 2 times as long" in command_line("run", "-", input=job).stderr


def test_an_unfinished_job_is_read_back():
    job = {
        "time_unit": "days",
        "currency": "€",
        "parameters": {
            "shock_rate": "4 per year",
            "wear_rate": "2 ye",
            "downtime_cost": "40/h",
            "replace_cost": "25k",
            "replace_time": "36 h",
            "major_time": "0.25",
            "major_success": "9/10",
            "minor_cost": "150",
            "uncertainty": {"intervals": {"replace_time": ["12 h", "2"]}},
        },
        "sweep": {"poor_failure_rate": ["every 10", "2 years"]},
    }
    found = readings(MODELS["inspection"], job)
    assert {path: words for path, words in found.items() if not path[-1].isdigit()} == {
        "shock_rate": "one failure every 3 months",
        "downtime_cost": "= €351,000 a year",
        "replace_cost": "= €25,000",
        "replace_time": "= 1.5 days",
        "major_time": "= 6 hours",
        "major_success": "= 0.9",
        "uncertainty.intervals.replace_time": "12 hours to 2 days",
        "poor_failure_rate": "2 values: 10 days; 2 years",
    }
