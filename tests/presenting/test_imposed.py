"""A plan that the job dictates is never worded as advice."""

import pytest

import wearplan
from optimisers.sweeps.presenting.summary import summarise
from tests.presenting.solved import HOURS_A_YEAR, gearbox, gearboxes, plain_rows, solved


def changed(name, parameters=None, **options):
    job = wearplan.example(name)
    return job | {"parameters": job["parameters"] | (parameters or {}), "options": job.get("options", {}) | options}


@pytest.mark.parametrize(
    ("name", "free", "parameters", "options", "words"),
    [
        ("bearing", {}, {"age": 900}, {}, "the replacement age was"),
        ("relay", {}, {"period": 5}, {}, "the inspection period was"),
        ("relay", {}, {"period": 5}, {"policy": 2}, "the inspection period and the policy were"),
        ("relay", {}, {"period": 5}, {"sensitivity": 0.2}, "the inspection period was"),
        ("relay", {"min_availability": 0.5}, {"period": 30}, {}, "the inspection period was"),
        ("pump-grades", {}, {"period": 20}, {}, "the inspection period was"),
    ],
)
def test_the_sentence_says_so_and_gives_the_best(name, free, parameters, options, words):
    best = wearplan.solve(changed(name, free)).summary()
    sentence = wearplan.solve(changed(name, free | parameters, **options)).summary()
    assert "imposed" not in best
    assert sentence.startswith(f"Not advice, as {words} imposed: ")
    assert sentence.endswith(f". The best plan: {best[0].lower()}{best[1:]}")


def test_it_says_what_the_best_would_save():
    [best], [given] = plain_rows(gearbox()), plain_rows(gearbox(age="4 years"))
    explanation = solved(gearbox(age="4 years"))[0].explain(0)[2]
    assert explanation.imposed
    assert (
        explanation.facts[0].value
        == f"€{round((given['cost_rate'] - best['cost_rate']) * HOURS_A_YEAR, -1):,.0f} a year"
    )
    assert not {"Leeway", "How sure"} & {fact.label for fact in explanation.facts}


def test_a_fleet_and_a_sweep_say_how_many_plans_were_imposed():
    fleet = gearboxes(9)
    for asset in fleet["scenarios"][2:6]:
        asset["age"] = 3000
    assert summarise(*solved(fleet)).sentence.endswith("a year in all; 4 of the plans were imposed")
    assert summarise(*solved(gearbox(sweep={"age": [3000, 9000]}))).sentence.endswith("; the plans were imposed")
