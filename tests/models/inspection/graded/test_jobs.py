"""What a job may say, and what it is told."""

import numpy as np
import pytest

import wearplan
from tests.models.inspection.graded.units import PUMP, decision, run, solve
from tests.oracles import graded_inspection as reference
from tests.tolerance import approx

REPAIR, REPLACE = PUMP["actions"]
TODAY = {"current_policy": {"failed": "replace"}, "current_period": 10}


def with_rate(source, to, rate):
    rates = np.array(PUMP["rates"])
    rates[source, to] = rate
    return {"rates": rates}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_rate(1, 2, -0.1), "parameters.rates.1.2: the rate from 'good' to 'fair' is negative"),
        ({"rates": PUMP["rates"][:4]}, "parameters.rates: must have 5 rows of 5"),
        ({"operating_cost": [1, 2]}, "parameters.operating_cost: needs one cost for each of the 5"),
        ({"grades": ["new", "good", "good", "poor", "failed"]}, "grades.2: 'good' names two grades"),
        ({"grades": [f"g{at}" for at in range(31)]}, "parameters.grades: takes at most 30"),
        ({"actions": [REPAIR | {"outcome": {"new": 0.6}}, REPLACE]}, "actions.0.outcome: .*'repair' add up to 0.6"),
        ({"actions": [REPAIR]}, "parameters.actions: the failed grade 'failed' has no action"),
        ({"actions": []}, "parameters.actions: the failed grade 'failed' has no action"),
        ({"actions": [REPLACE | {"outcome": {"failed": 1}}]}, "no action brings the unit back"),
        ({"actions": [REPLACE | {"outcome": {"neu": 1}}]}, "actions.0.outcome: 'neu' .* did you mean 'new'"),
        ({"actions": [REPLACE | {"name": "wait"}]}, "actions.0.name: 'wait' stands for"),
        ({"actions": [REPLACE, REPLACE]}, "actions.1.name: two actions in 'good' are called 'replace'"),
        ({"period": {"new": 0}}, "parameters.period: cannot be 0"),
        ({"period": {"new": -1}}, "^parameters.period.new: must be at least 0, not -1$"),
        ({"current_period": 10}, "parameters.current_policy: is needed too"),
        (TODAY | {"current_policy": {"poor": "repair"}}, "needs an action for the failed grade"),
        (TODAY | {"current_policy": {"failed": "repair"}}, "'repair' is not allowed in 'failed'; choose from replace"),
        (TODAY | {"current_period": {"new": 5}}, "current_period: needs a period for 'good'"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        run(PUMP | change)


def test_the_diagonal_is_ignored():
    assert solve(PUMP | with_rate(0, 0, -0.04)) == solve(PUMP)


def test_a_given_plan_is_priced():
    periods = {"new": 9, "good": 3}
    policy = {"good": "wait", "fair": "replace", "poor": "repair"}
    row = solve(PUMP | {"period": periods}, policy=policy)
    expected = reference.priced(decision(PUMP).unit, np.array([0, 0, 2, 1, 2]), np.array([9.0, 3, 1, 1, 1]))
    assert (row["cost_rate"], 1 - row["availability"]) == approx((expected.cost_rate, expected.unavailability))
    with pytest.raises(ValueError, match=r"options\.policy\.new: 'repair' is not allowed"):
        run(PUMP, policy={"new": "repair"})


def test_one_name_may_have_a_price_for_each_grade():
    dear = REPAIR | {"grades": ["poor"], "cost": 5000}
    row = solve(PUMP | {"actions": [REPAIR | {"grades": ["good", "fair"]}, dear, REPLACE]})
    assert row["policy"] == "repair when fair, replace when poor or failed"


def test_a_policy_that_never_lets_the_unit_run_has_no_answer():
    idle = {"name": "kick", "grades": ["failed"], "cost": 0, "outcome": {"failed": 1}}
    unit = PUMP | {"actions": [idle, REPAIR, REPLACE]}
    assert solve(unit)["cost_rate"] == approx(solve(PUMP)["cost_rate"])
    assert "for ever" in run(unit | {"period": 5}, policy={"failed": "kick"}).rows()[0]["error"]


def test_rates_actions_and_schedules_can_be_swept():
    sweep = {"rates.0.1": [0.038, 0.08], "actions.1.cost": [2000, 900], "schedule": ["periodic", "by_grade"]}
    result = wearplan.solve({"model": "graded_inspection", "parameters": PUMP, "sweep": sweep})
    last = solve(PUMP | with_rate(0, 1, 0.08) | {"actions": [REPAIR, REPLACE | {"cost": 900}]}, schedule="by_grade")
    assert result.rows()[-1]["cost_rate"] == last["cost_rate"]
    assert result.summary(0) == "Inspect every 5.69; repair when fair or poor, replace when failed; 89.59 per unit time"
