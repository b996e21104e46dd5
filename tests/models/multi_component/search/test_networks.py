"""The gradients are written by hand, so each is checked by finite differences."""

import numpy as np

from optimisers.models.multi_component.search import networks
from optimisers.numerics.learning import networks as shared
from tests.tolerance import approx

KIND = np.array([0, 1, 0])


def drawn(shapes, random):
    return {key: random.normal(size=shape) / 2 for key, shape in shapes.items()}


def assert_gradient(objective, weights, gradient, random):
    for key, array in weights.items():
        nudge = 1e-6 * random.normal(size=array.shape)
        rise = objective(weights | {key: array + nudge}) - objective(weights | {key: array - nudge})
        assert rise / 2 == approx((gradient[key] * nudge).sum(), rel=1e-5), key


def test_the_depots_gradient():
    random = np.random.default_rng(0)
    weights, inputs = drawn(shared.actor_shapes(2, 8, 6, networks.DEPOT_OUTPUTS), random), random.random((3, 9, 8))
    inputs[..., -1] = np.arange(9) % 2
    by_visit, by_ship = random.normal(size=(9, len(networks.PATIENCE))), random.normal(size=(9, 3))

    def objective(weights):
        visit, ship = networks.depot_logits(shared.run_actor(weights, KIND, inputs))
        return (visit * by_visit).sum() + (ship * by_ship).sum()

    depot = shared.run_actor(weights, KIND, inputs)
    gradient = depot.gradient(networks.by_depot_outputs(depot, by_visit, by_ship))
    assert_gradient(objective, weights, gradient, random)


def test_the_critics_gradient():
    random = np.random.default_rng(1)
    weights, levels = drawn(shared.critic_shapes(2, 8, 6), random), random.integers(4, size=(9, 3))
    by_values = random.normal(size=9)
    gradient = shared.run_critic(weights, KIND, levels).gradient(by_values)
    assert_gradient(lambda own: shared.run_critic(own, KIND, levels).values @ by_values, weights, gradient, random)


def test_changing_one_level_by_the_short_cut_equals_starting_again():
    random = np.random.default_rng(2)
    weights, (levels, instead) = drawn(shared.critic_shapes(2, 8, 6), random), random.integers(4, size=(2, 9, 3))
    expected = [shared.run_critic(weights, KIND, np.where(only, instead, levels)).values for only in np.eye(3)]
    changed = shared.run_critic(weights, KIND, levels).with_each_changed(levels, instead)
    np.testing.assert_allclose(changed.T, expected)
