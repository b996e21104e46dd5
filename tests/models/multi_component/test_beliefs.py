from functools import reduce
from itertools import product

import numpy as np
import pytest

from optimisers.core.errors import InputError
from optimisers.models.multi_component.beliefs import History, defect_chances, level_chances, possible
from optimisers.models.multi_component.observations import SIGNALS, read_history
from tests.models.multi_component.search.machines import machine, odd_machine, part
from tests.tolerance import approx


@pytest.mark.parametrize("seed", range(25))
def test_marginals_equal_a_filter_over_all_joint_states(seed):
    odd, random = odd_machine(seed), np.random.default_rng(seed)
    states = np.array(list(product(*(range(top + 1) for top in odd.failure_level))))
    wear = reduce(np.kron, map(odd.matrix, range(odd.size)))
    colour = (states >= odd.defect_level).any(axis=1).astype(int) + (states == odd.failure_level).any(axis=1)
    for _ in range(3):
        state = random.choice(np.flatnonzero(colour <= random.integers(2)))
        left, belief, signals, readings = states[state], np.eye(len(states))[state], [], []
        while "red" not in signals:
            state = random.choice(len(states), p=wear[state])
            signals.append(SIGNALS[colour[state]])
            readings.append(states[state, odd.sensor].tolist())
            belief = belief @ wear * (colour == colour[state]) * (states[:, odd.sensor] == readings[-1]).all(axis=1)
            belief /= belief.sum()
            history = read_history(odd, left, signals, readings)
            expected = [np.bincount(column, belief, odd.transitions.shape[1]) for column in states.T]
            np.testing.assert_allclose(level_chances(odd, history), expected, atol=1e-12)
            assert possible(odd, [history]).all()


def test_a_million_yellows_blame_the_component_that_can_last_longest_while_defective():
    def lasting(stay):
        return {"transitions": [[0.99, 0.01, 0], [0, stay, 1 - stay], [0, 0, 1]], "defect_level": 1, "replace_cost": 1}

    pair = machine(lasting(0.5), lasting(0.6))
    chances = defect_chances(pair, read_history(pair, [0, 0], ["green"] * 10 + ["yellow"] * 10**6, None))
    # The other one is defective with the odds of its own long-run balance, 0.01 to 0.99 - 0.5.
    assert chances == approx([0.01 / 0.5, 1])


def test_two_hundred_like_components_share_the_blame_for_a_yellow():
    many = machine(part(0.001, count=200, defect_level=1))
    assert defect_chances(many, History((0,) * 200, 5, 1)) == approx(0.001 / (1 - 0.999**200))


def test_possible_tells_which_histories_can_happen():
    histories = [History((0, 0), 0, 1), History((0, 0), 1, 1), History((0, 0), 1, 0, True), History((2, 0), 1, 0)]
    assert possible(machine(), histories).tolist() == [False, True, False, False]
    watched = machine(part(0.1, sensor=True), part(0.05))
    histories = [History((0, 0), 1, 1, False, (level,), masked) for masked in (False, True) for level in (1, 2, 3)]
    assert possible(watched, histories).tolist() == [True, False, False, False, True, False]


@pytest.mark.parametrize(
    ("levels", "signals", "message"),
    [
        ([0, 0], ["green", "yellow", "green"], "signals.2: green cannot follow yellow"),
        ([2, 2], ["red", "red"], "signals.1: no signal can follow red"),
        ([0, 0], ["yellow"], "signals: this history cannot happen"),
        ([0, 2], ["green"], "Component 2 was left defective"),
        ([0, 0], ["gren"], "did you mean 'green'"),
        ([0, 0], [], "at least today's"),
        ([0, 0], "green", "must be a list"),
        ([0, 3], ["red"], "levels.1: a visit leaves Component 2 at a level from 0 to 2"),
        ([0], ["green"], "each of the 2 components"),
        ([0, 0.5], ["green"], "whole number"),
    ],
)
def test_bad_histories_are_explained(levels, signals, message):
    with pytest.raises(InputError, match=message):
        read_history(machine(), levels, signals, None)


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (None, "for each of the 2 signals"),
        ([[0]], "for each of the 2 signals"),
        ([0, 1], "for each of the 2 signals"),
        ([[1], [0]], "readings.1: Component 1 cannot go from level 1 to 0"),
        ([[1], [2]], "turns the signal yellow, not green"),
        ([[1], [9]], "levels 0 to 3"),
    ],
)
def test_bad_readings_are_explained(readings, message):
    with pytest.raises(InputError, match=message):
        read_history(machine(part(0.1, sensor=True), part(0.05)), [0, 0], ["green", "green"], readings)


def test_readings_may_have_a_place_for_every_component():
    watched = machine(part(0.1), part(0.05, sensor=True))
    assert read_history(watched, [0, 0], ["green"], [[None, 1]]) == read_history(watched, [0, 0], ["green"], [[1]])
    with pytest.raises(InputError, match="no sensors"):
        read_history(machine(), [0, 0], ["green"], [[1]])
