import copy

import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from tests.models.multi_component.machines import component, machine, solved

PUMP = machine(component(0.1, name="Seal", count=2), component(0.05, name="Bearing"))
SENSED = machine(component(0.2, sensor=True), component(0.1))


@pytest.fixture(scope="module")
def policy():
    return solved(PUMP, baselines=False)[1]


def test_advice_is_plain_data(policy):
    advice = policy.advise([0, 1, 0], ["green", "yellow", "red"])
    assert policy.components == ["Seal 1", "Seal 2", "Bearing"]
    assert advice.visit is True
    assert advice.ship == [False, True, False]
    assert policy.replace([0, 3, 0], advice.ship) == [False, True, False]
    waiting = policy.advise([0, 0, 0], ["green"])
    assert waiting == wearplan.Advice(False, [False] * 3, [0.0] * 3)


def test_like_components_are_told_apart_by_their_levels(policy):
    assert policy.advise([1, 0, 0], ["green", "yellow", "red"]).ship == [True, False, False]


def test_an_impossible_history_is_refused(policy):
    with pytest.raises(ValueError, match=r"signals\.2: green cannot follow yellow"):
        policy.advise([0, 0, 0], ["green", "yellow", "green"])
    with pytest.raises(ValueError, match="cannot happen"):
        policy.advise([0, 0, 0], ["yellow"])


def test_a_very_long_history_still_gets_sound_advice(policy):
    assert not policy.advise([0, 0, 0], ["green"] * 50_000).visit
    advice = policy.advise([0, 0, 0], ["green"] * 50_000 + ["yellow"] * 50_000 + ["red"])
    assert advice.visit
    assert advice.ship == [True] * 3


@pytest.mark.parametrize("discount", [1, 0.5])
def test_the_horizon_does_not_bend_the_advice(discount):
    """Here a visit by choice never pays, though the solver forces one at its horizon."""
    _, policy = solved(machine(component(0.1), corrective_cost=100, discount=discount), baselines=False)
    for green, yellow in [(40, 0), (150, 0), (10**4, 0), (1, 100), (1, 10**4), (120, 120), (10**4, 10**4)]:
        assert not policy.advise([0], ["green"] * green + ["yellow"] * yellow).visit


@pytest.mark.parametrize(
    ("levels", "shipped", "message"),
    [
        ([0, 0], [False] * 3, "levels: must be a list with a whole number for each of the 3"),
        ([0, 0.5, 0], [False] * 3, "levels: must be"),
        ([0, 0, 4], [False] * 3, r"levels\.2: Bearing has levels 0 to 3, not 4"),
        ([0, 0, 0], [False], "shipped: must be"),
        ([0, 0, 0], [0, 2, 0], "shipped: must be true or false"),
    ],
)
def test_bad_findings_are_refused(policy, levels, shipped, message):
    with pytest.raises(ValueError, match=message):
        policy.replace(levels, shipped)


@pytest.mark.parametrize(
    ("parameters", "readings"),
    [(SENSED, [[1], [2], [3]]), (machine(component(0.2, sensor=True, count=2)), [[1, 0], [2, 1], [3, 2]])],
)
def test_a_saved_policy_reads_back(parameters, readings, tmp_path):
    _, policy = solved(parameters, baselines=False)
    policy.save(tmp_path / "a.policy")
    history = [0, 0], ["green", "yellow", "red"], readings
    assert policy.advise(*history).ship[0]
    for again in (wearplan.load_policy(tmp_path / "a.policy"), copy.deepcopy(policy)):
        assert again.advise(*history) == policy.advise(*history)
        assert again.replace([3, 1], [True, True]) == policy.replace([3, 1], [True, True])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda state: state | {"format": 2}, "needs a newer version"),
        (lambda state: {"format": 1}, "not a wearplan policy"),
        (lambda state: state | {"machine": state["machine"] | {"discount": 2}}, "damaged"),
        (lambda state: state | {"policy": state["policy"] | {"values": [0.0]}}, "damaged"),
        (lambda state: state | {"policy": state["policy"] | {"codes": [1]}}, "damaged"),
    ],
)
def test_a_damaged_file_is_refused(policy, tmp_path, spoil, message):
    policy.save(path := tmp_path / "a.policy")
    path.write_bytes(pack(spoil(unpack(path.read_bytes()))))
    with pytest.raises(ValueError, match=message):
        wearplan.load_policy(path)
