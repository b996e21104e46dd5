"""Each claim of how sure a plan is, checked by solving the cases that it speaks of."""

import re

import pytest

import wearplan
from tests.presenting.solved import gearbox, plain_rows, solved

PUMP = wearplan.example("pump")
RATES = ("wear_rate", "shock_rate", "poor_failure_rate")


def facts_of(document):
    return {fact.label: fact for fact in solved(document)[0].explain(0)[2].facts}


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", text)]


def cost(document, options=None, **parameters):
    [row] = plain_rows(document | {"parameters": document["parameters"] | parameters, "options": options or {}})
    return row["cost_rate"]


def test_the_gearbox_reads_as_a_planner_would_say_it():
    assert wearplan.solve(gearbox()).summary() == "Replace at age 7,890 hours, or on failure; €8,040 a year"
    assert wearplan.solve(gearbox(time_unit="years")).summary().startswith("Replace at age 10.8 months, or on")


@pytest.mark.parametrize(("document", "name"), [(gearbox(), "age"), (PUMP, "period")])
def test_the_leeway_ends_where_the_cost_has_risen_by_one_percent(document, name):
    for end in numbers_in(facts_of(document)["Leeway"].value):
        assert 0.008 < cost(document, **{name: end}) / cost(document) - 1 < 0.0103


def test_how_sure_an_age_is():
    [row], [claimed] = plain_rows(gearbox()), numbers_in(facts_of(gearbox())["How sure"].value)
    others = [gearbox(scale=18_000 * factor) for factor in (0.8, 1.2)]
    loss = max(cost(other, age=row["age"]) / cost(other) - 1 for other in others)
    assert claimed - 0.1 < 100 * loss <= claimed


def test_how_sure_a_period_is():
    [row], [claimed], losses = plain_rows(PUMP), numbers_in(facts_of(PUMP)["How sure"].value), []
    for factor in (0.8, 1.2):
        rates = {
            name: rate / factor for name, rate in solved(PUMP)[0].job.document["parameters"].items() if name in RATES
        }
        losses.append(cost(PUMP, {"policy": row["policy"]}, period=row["period"], **rates) / cost(PUMP, **rates) - 1)
    assert claimed - 0.1 < 100 * max(losses) <= claimed


def test_a_unit_that_is_never_poor_is_tested_and_no_word_is_said_of_poor():
    explanation = solved(wearplan.example("fire-pump"))[0].explain(0)[2]
    assert explanation.sentence.startswith("Test every 40.4 days; replace it when failed; €")
    assert "poor" not in repr(explanation)


def test_never_stopping_holds_only_at_the_given_values():
    parameters = {"n": 6, "k": 2, "failure_rate": 0, "repair_rate": 1}
    unsure = parameters | {"uncertainty": {"intervals": {"failure_rate": [0, 0.01]}}}
    sentences = [wearplan.solve({"model": "consecutive", "parameters": own}).summary() for own in (parameters, unsure)]
    assert sentences == ["The system never stops", "The system never stops at the given values"]
