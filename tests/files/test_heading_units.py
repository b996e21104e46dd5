"""A fleet sheet's headings, with the units that they give to bare numbers."""

import pytest

from optimisers.core.fields import RATE
from optimisers.core.paths import hint
from optimisers.core.units import TimeUnit
from optimisers.files.fleet import FleetReading, FleetSheet
from optimisers.files.heading_units import heading_unit
from optimisers.registry import MODELS
from optimisers.sweeps.converting import Converter
from tests.tolerance import approx


def read(model, heading, use="", convert=True):
    sheet = FleetSheet(MODELS[model], FleetReading(columns=f"{heading}={use}" if use else None), convert=convert)
    return sheet, sheet.read(f"id,{heading}\nA,5\nB,7\n".encode())


@pytest.mark.parametrize(
    ("model", "heading", "use", "in_days"),
    [
        ("delay_time", "Length of a planned replacement", "", 5),
        ("delay_time", "Length of a planned replacement (h)", "", 5 / 24),
        ("delay_time", "Today's period", "", 5),
        ("delay_time", "Time of a repair", "corrective_time", 5),
        ("delay_time", "downtime_cost (€/h)", "", 120),
        ("delay_time", "downtime_cost (kEUR per week)", "", 5000 / 7),
        ("delay_time", "downtime_cost (24/7)", "", 5),
        ("delay_time", "Loss per hour (€)", "downtime_cost", 120),
        ("age_replacement", "Scale (thousands of hours)", "", 5000 / 24),
        ("age_replacement", "Scale [x1000 h]", "", 5000 / 24),
        ("age_replacement", "scale (a)", "", 5 * 365.25),
        ("age_replacement", "L10 life_h", "scale", 5 / 24),
        ("age_replacement", "preventive_cost (k€)", "", 5000),
        ("age_replacement", "preventive_cost (2024 prices)", "", 5),
        ("repairable_unit", "Failure rate (per million hours)", "", 120e-6),
        ("repairable_unit", "Failure rate (10^-6/h)", "", 120e-6),
        ("repairable_unit", "Failure rate (per 2 weeks)", "", 5 / 14),
        ("repairable_unit", "Failure rate (FIT)", "", 120e-9),
        ("repairable_unit", "Failure rate [1/h]", "", 120),
        ("repairable_unit", "Failure rate (1/MTBF)", "", 5),
        ("repairable_unit", "Failure rate (weeks)", "", 5 / 7),
        ("repairable_unit", "MTBF (1000 h)", "", 24 / 5000),
        ("repairable_unit", "MTBF hours", "failure_rate", 24 / 5),
        ("repairable_unit", "Hours to repair", "repair_rate", 24 / 5),
        ("degradation", "drift (mm/year)", "", 5 / 365.25),
    ],
)
def test_the_form_reads_5_in_the_unit_of_its_heading(model, heading, use, in_days):
    [(path, value)] = [pair for pair in read(model, heading, use)[1].scenarios[0].items() if pair[0] != "id"]
    assert Converter(MODELS[model], TimeUnit("days")).value(path, value, path) == approx(in_days, rel=1e-12)


@pytest.mark.parametrize("model", MODELS.values(), ids=list(MODELS))
def test_a_label_of_the_form_names_no_unit(model):
    for each in model.parameters.model_fields.values():
        if unit := hint(each, "x-unit"):
            assert heading_unit(each.title, unit, True)[:2] == (1, ""), each.title
        if mean_time := hint(each, "x-mean-time"):
            assert heading_unit(mean_time["title"], RATE, True)[:2] == (1, ""), mean_time["title"]


@pytest.mark.parametrize("heading", ["downtime_cost (€/h)", "inspection_cost (k€)"])
def test_elsewhere_the_numbers_stay_as_they_are_with_a_note(heading):
    fleet = read("inspection", heading, convert=False)[1]
    assert fleet.scenarios[0] == {"id": "A", heading.split()[0]: 5}
    assert any(f"'{heading}' are not converted" in note for note in fleet.notes)


def test_current_age_may_be_the_parts_present_age_and_so_gets_a_question():
    [doubt] = read("age_replacement", "Current age")[0].doubts
    assert [choice.options["columns"] for choice in doubt.choices] == ["Current age=none", "Current age=current_age"]
    assert not read("age_replacement", "Current age", "current_age")[0].doubts
    assert not read("age_replacement", "Today's replacement age")[0].doubts
