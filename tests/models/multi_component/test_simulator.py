from dataclasses import replace

import numpy as np
import pytest

from optimisers.models.multi_component.beliefs import History, many_level_chances
from optimisers.models.multi_component.machine import machine_from_state
from optimisers.models.multi_component.search.actor_critic import learner_for
from optimisers.models.multi_component.search.operators import quick_operator, rule_operator
from optimisers.models.multi_component.search.policies import RulePolicy
from optimisers.models.multi_component.search.rule import baseline_rules, threshold_rule
from optimisers.models.multi_component.search_options import SearchOptions
from optimisers.models.multi_component.simulation.simulator import Simulation
from optimisers.models.multi_component.simulation.wear import Wear
from tests.depth import draws
from tests.expected import reference_cases
from tests.models.multi_component.asking import operator_of, simulate
from tests.models.multi_component.machines import tiny_machine
from tests.models.multi_component.search.machines import machine, odd_machine, part
from tests.oracles.multi_component import BruteForce
from tests.tolerance import approx

WITH_BASELINES = [case for case in reference_cases("multi_component.json") if "cost_preventive" in case["expect"]]


def simulated(own, rule, seed, precision):
    wear = Wear(own)
    simulation = Simulation(wear, rule_operator(wear, rule), [seed])
    while simulation.share_done(precision) < 1:
        simulation.step()
    return simulation.result()


@pytest.mark.parametrize("case", WITH_BASELINES)
def test_the_baselines_cost_their_reference_values(case):
    own = machine_from_state(case["spec"]["parameters"])
    for name, rule in baseline_rules(own).items():
        result = simulated(own, rule, 0, 0.005)
        assert result.half_width <= 0.005 * result.cost
        assert result.cost == approx(case["expect"][f"cost_{name}"], abs=2 * result.half_width)


@pytest.mark.parametrize("seed", range(draws(4, 8)))
def test_cost_and_split_equal_those_by_brute_force(seed):
    own = machine_from_state(parameters := tiny_machine(seed))
    # The brute force merges histories with the same belief, so the rule must not count periods.
    policy = RulePolicy(own, replace(threshold_rule(own, seed % 2 or None), ship_chance=0.437))
    result, split = simulate(policy, precision=0.005), BruteForce(parameters).split_under(policy)
    assert result.cost == approx(split.sum(), abs=2 * result.half_width, rel=1e-9)
    assert result.split == approx(split, abs=0.015 * split.sum())
    assert sum(result.split) == approx(result.cost)


def test_the_interval_is_as_wide_as_the_errors_are():
    case = WITH_BASELINES[0]
    own = machine_from_state(case["spec"]["parameters"])
    results = [simulated(own, threshold_rule(own, None), seed, 0.1) for seed in range(40)]
    errors = np.array([(one.cost - case["expect"]["cost_corrective"]) / one.half_width * 1.96 for one in results])
    assert abs(errors.mean()) < 0.5
    assert 0.7 < errors.std() < 1.3


@pytest.mark.parametrize("seed", range(10))
def test_the_compiled_beliefs_equal_those_of_the_advice(seed):
    own, random = odd_machine(seed, size=4), np.random.default_rng(seed)
    left, wear = random.integers(own.defect_level + seed % 2, size=(12, 4)), Wear(own)
    left = np.minimum(left, own.failure_level - 1)
    stretches = wear.draw(left, random)
    every = stretches.every_period()
    some = (random.random(len(every.copy)) < 0.4) | every.red
    now = stretches.at(every.copy[some], every.period[some])
    seen = zip(left[now.copy], now.green, now.yellow, now.red, now.levels[:, own.sensor], now.masked, strict=True)
    expected = many_level_chances(own, [History(*history) for history in seen])
    np.testing.assert_allclose(wear.beliefs(left, now).transpose(1, 0, 2), expected, atol=1e-6)


@pytest.mark.parametrize("own", [odd_machine(1), odd_machine(5), machine(part(0.02, sensor=True), part(0.03))])
def test_the_quick_operators_do_what_the_policies_advise(own):
    wear, random = Wear(own), np.random.default_rng(0)
    learner = learner_for(wear, SearchOptions(training_rounds=25, batch_size=16), [0], None)
    for _ in range(25):
        learner.learn()
    alarms = np.maximum(own.failure_level[own.one_of_each_kind] - 1, 1).tolist()
    rule = replace(threshold_rule(own, 5), period_limit=70, alarm_level=alarms, ship_chance=0.437)
    stretches = wear.draw(random.integers(own.defect_level, size=(30, own.size)), random)
    for policy in (learner.policy(), RulePolicy(own, rule)):
        np.testing.assert_equal(vars(quick_operator(wear, policy)(stretches)), vars(operator_of(policy)(stretches)))
