"""Without a horizon, a simulation must outlast whatever is slow in the system."""

import pytest

import wearplan
from optimisers.core.run import Run
from optimisers.models.inspected_system.inputs import Parameters
from optimisers.models.inspected_system.rules.rule import Rule, RuleChooser
from optimisers.models.inspected_system.simulation import estimate
from optimisers.models.inspected_system.system import system_of
from tests.models.inspected_system.systems import job
from tests.tolerance import approx

FLAWED = [[1, 0, 0], [0, 0.98, 0.02], [0, 0, 1]]
"""A sound component never wears, and a flawed one does so slowly."""


def system(component, **more):
    return system_of(Parameters(components=[component], needed=1, downtime_cost=1, **more))


def cost_of_acting(own, interval):
    """Of taking the first action every so many periods, or never."""
    rule = Rule(interval, 0, 0, [1], [0.0], [0], [2.0])
    return estimate(own, RuleChooser(own, rule), [0], 0.001, 8, 2, Run())


def action(outcome=None, **more):
    return {"actions": [{"name": "act", "cost": 0, "outcome": outcome, **more}]}


SLOW = {
    "a flaw from the start": ({"transitions": FLAWED, "start": [0.5, 0.5, 0], **action()}, 0, 0.5),
    "a flaw at an early age": ({"transitions": [[[0.5, 0.5, 0], [0, 1, 0], [0, 0, 1]], FLAWED], **action()}, 0, 0.5),
    "a flaw from an action": ({"transitions": FLAWED, **action([[0, 1, 0], [0, 1, 0], [0, 0, 1]])}, 1, 1),
    "a repair that may ruin it": (
        {"transitions": [[0.5, 0.5, 0], [0, 1, 0], [0, 0, 1]], **action([[1, 0, 0], [0.98, 0, 0.02], [0, 0, 1]])},
        2,
        1,
    ),
    "an action that keeps it young": (
        {"transitions": [[[0.99, 0.01], [0, 1]], [[0.5, 0.5], [0, 1]]], **action(renews=True)},
        1,
        1,
    ),
}


@pytest.mark.parametrize(("component", "interval", "expected"), SLOW.values(), ids=SLOW)
def test_what_is_slow_is_followed_to_its_end(component, interval, expected):
    own = system(component)
    assert own.periods > 500
    assert cost_of_acting(own, interval)["cost"] == approx(expected, rel=0.005)


def test_a_slow_grade_that_cannot_be_reached_costs_no_time():
    assert system({"transitions": [[0.5, 0, 0.5], [0, 1 - 1e-9, 1e-9], [0, 0, 1]], "replace_cost": 1}).periods == 80


def test_lives_grow_longer_while_the_cost_still_changes():
    # Oiled in every period it fails far more slowly than it wears, which the first length does not allow for.
    oiled = action([[1, 0, 0], [1, 0, 0], [0, 0, 1]])
    component = {"transitions": [[0.5, 0.495, 0.005], [0, 0.5, 0.5], [0, 0, 1]], "actions": oiled["actions"]}
    component["actions"].append({"name": "renew", "cost": 1, "outcome": [[1, 0, 0]] * 3})
    own = system(component)
    assert own.periods < 200
    result = cost_of_acting(own, 1)
    assert (result["cost"], result["drift"]) == (approx(1, rel=0.01), 0)


@pytest.mark.parametrize("discount", [1, 0.99])
def test_a_cycle_that_is_cut_off_does_not_bias_the_cost(discount):
    own = system({"transitions": [[1, 0], [0, 1]], "inspection_cost": 1}, discount=discount)
    for interval in (7, 9, 11):
        expected = 1 / interval if discount == 1 else discount ** (interval - 1) / (1 - discount**interval)
        assert cost_of_acting(own, interval)["cost"] == approx(expected, rel=0.003)


def test_what_is_too_slow_to_follow_is_refused_or_warned_of():
    young = {"transitions": [[[1 - 1e-6, 1e-6], [0, 1]], [[0.5, 0.5], [0, 1]]], **action(renews=True)}
    with pytest.raises(ValueError, match=r"too slow .* give a horizon"):
        wearplan.solve(job({"components": [young], "needed": 1, "downtime_cost": 1}))
    assert system(young | {"replace_cost": 5}).cut_short
    assert not system(young | {"replace_cost": 5}, discount=0.9).cut_short
