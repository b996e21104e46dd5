import sys

import numpy as np
import pytest

import wearplan
from tests.models.multi_component.search.machines import parameters, part
from tests.oracles.multi_component import BruteForce
from tests.tolerance import approx

checker = pytest.importorskip("gymnasium.utils.env_checker")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("own", [wearplan.example("remote-machine"), parameters(part(1.0, sensor=True), discount=0.9)])
def test_gymnasiums_checker_passes(own):
    environment = wearplan.make_environment(own, periods=50)
    checker.check_env(environment)
    environment.reset(seed=0)
    environment.action_space.seed(0)
    truncated = False
    while not truncated:
        observation, _, terminated, truncated, info = environment.step(environment.action_space.sample())
        assert observation in environment.observation_space
        assert not terminated
    assert info["period"] == 51


def test_the_preventive_policy_costs_what_it_should():
    own = parameters(part(0.6), part(0.4))
    environment, total, truncated = wearplan.make_environment(own, periods=10_000), 0, False
    seen, _ = environment.reset(seed=1)
    while not truncated:
        action = np.append(seen["signal"] > 0, seen["belief"][:, 2:].sum(axis=1) > 1 / 3)
        seen, reward, _, truncated, _ = environment.step(action)
        total -= reward
    assert total / 10_000 == approx(BruteForce(own).cost("preventive"), rel=0.02)


def test_red_forces_a_visit_and_a_failure_its_replacement():
    environment = wearplan.make_environment(parameters(part(1.0), discount=0.9))
    environment.reset(seed=0)
    steps = [environment.step([0, 0]) for _ in range(4)]
    assert [(step[0]["on_site"], step[1], step[4]["discount"]) for step in steps] == [
        (0, 0, 0.9),
        (0, 0, 0.9),
        (1, 0, 1),
        (0, -(300 + 100 + 60), 0.9),
    ]


def test_mistakes_are_explained(monkeypatch):
    with pytest.raises(ValueError, match=r"parameters\.components\.0\.wear_probability"):
        wearplan.make_environment(parameters(part(2)))
    with pytest.raises(ValueError, match="periods"):
        wearplan.make_environment(parameters(), periods=0)
    environment = wearplan.make_environment(parameters())
    with pytest.raises(Exception, match="reset"):
        environment.step([0, 0, 0])
    environment.reset()
    with pytest.raises(Exception, match="3 flags"):
        environment.step([0, 0])
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    with pytest.raises(ImportError, match="pip install gymnasium"):
        wearplan.make_environment(parameters())
