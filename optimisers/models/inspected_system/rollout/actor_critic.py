"""Reinforcement learning that starts from the rollout policy, and learns where its prices are wrong.

One network, shared by all components, nudges the price of each action, the price of calling out the crew and the weight
of the forecast risk. It starts with no nudge at all. Training adds normal noise to the nudges, and follows the policy
gradient with generalised advantage estimation. The critic is the rollout's own cost to go, plus a learned correction.
"""

from collections.abc import Mapping

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Choice
from optimisers.models.inspected_system.rollout.chooser import Nudges, Outlook, RolloutChooser
from optimisers.models.inspected_system.simulation import steps
from optimisers.models.inspected_system.stored import numbers
from optimisers.models.inspected_system.system import System
from optimisers.numerics.learning.learner import Experience, Network
from optimisers.numerics.learning.networks import Array, Weights, actor_shapes, run_actor

_UNITS = 16
_LEARNING_RATE = 0.003
_NOISE = 0.12
_TRACE = 0.5
"""The λ of generalised advantage estimation."""
_CRITIC_WEIGHT = 0.5
_MOST_PERIODS_LEARNED = 64
_MOST_GROWTH_OF_SPREAD = 10
_FEATURES = 8
_SHARED_OUTPUTS = 3
"""After each action's nudge come outputs that are averaged over the components: two factors, and the critic's."""


class NetworkChooser:
    def __init__(self, rollout: RolloutChooser, weights: Weights, random: np.random.Generator | None = None) -> None:
        """With `random` it explores, and keeps each period's inputs, noise and correction in `tried`."""
        self._rollout, self._weights, self._random = rollout, weights, random
        self.tried: list[tuple[Array, Array, Array, Array]] = []
        system = rollout.system
        prices = np.where(np.isfinite(system.action_cost), system.action_cost, 0)[:, 1:]
        self._scale = prices + system.mobilisation_cost / system.size + 0.01 * (prices.max(initial=0) or 1)

    def _inputs(self, beliefs: Beliefs, outlook: Outlook, period: int) -> Array:
        """[row, input], all near 1 in size and free of units."""
        system, kind = self._rollout.system, beliefs.kind
        left = (system.parameters.horizon or np.inf) - period
        regret = (outlook.alone[:, 1:] - outlook.alone[:, :1]) / self._scale[kind]
        columns = np.broadcast_arrays(
            1.0,
            np.sqrt(beliefs.failed),
            np.sqrt(outlook.failed[:, 0, 1:].mean(axis=1)),
            np.log10(beliefs.failed_worn[:, 0] + 1e-6) / 3 + 1,
            beliefs.chances @ np.arange(beliefs.chances.shape[1]) / system.dynamics.grades[kind],
            beliefs.age / system.dynamics.ages[kind],
            period / (period + left),
            np.exp(-left / 4),
        )
        return np.column_stack([*columns, np.tanh(regret)]).astype(np.float32)

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        system, outlook = self._rollout.system, self._rollout.outlook(beliefs, period)
        inputs = self._inputs(beliefs, outlook, period)[rows.T]
        outputs = run_actor(self._weights, system.kind, inputs).outputs
        own, shared = outputs[..., :-_SHARED_OUTPUTS], outputs[..., -_SHARED_OUTPUTS:].mean(axis=0)
        factors = shared[:, :2]
        if self._random is not None:
            noises = [self._random.standard_normal(array.shape, np.float32) for array in (own, factors)]
            own, factors = own + _NOISE * noises[0], factors + _NOISE * noises[1]
            self.tried.append((inputs, noises[0], noises[1], shared[:, 2]))
        nudges = np.zeros((*rows.shape, own.shape[2] + 1))
        nudges[..., 1:] = own.transpose(1, 0, 2) * self._scale[system.kind]
        return self._rollout.nudged(
            beliefs, outlook, rows, period, Nudges(nudges, np.exp(factors.clip(-3, 3), dtype=float))
        )

    def state(self) -> State:
        return self._rollout.state() | {"method": "actor_critic", "weights": self._weights}

    @classmethod
    def from_state(cls, system: System, state: State) -> "NetworkChooser":
        weights: Weights = {
            key: numbers(state["weights"], key, shape, np.float32) for key, shape in _shapes(system).items()
        }
        return cls(RolloutChooser.from_state(system, state), weights)


def _shapes(system: System) -> dict[str, tuple[int, ...]]:
    actions = system.action_cost.shape[1] - 1
    return actor_shapes(system.kinds, _FEATURES + actions, _UNITS, actions + _SHARED_OUTPUTS)


class NudgingProblem:
    """The rollout's nudges, as the learner sees them."""

    remedy = "choose the method 'rollout'"

    def __init__(self, rollout: RolloutChooser, cases: int) -> None:
        self._rollout, self._cases, self.learning_rate = rollout, cases, _LEARNING_RATE
        shapes, hidden = _shapes(rollout.system), 0.5 * _UNITS**-0.5
        self.networks: Mapping[str, Network] = {
            "nudges": Network(shapes, {"traits": 0.4, "own": hidden, "pooled": hidden})
        }
        # An input means the same for every kind, so each is a trait.
        kinds, inputs, _ = shapes["table"]
        self.traits: Array = np.tile(np.eye(inputs, dtype=np.float32), (kinds, 1, 1))

    def start(self, random: np.random.Generator) -> State:
        return {"spread": 0.0}

    def policy(self, networks: Mapping[str, Weights]) -> NetworkChooser:
        return NetworkChooser(self._rollout, networks["nudges"])

    def experience(
        self, networks: Mapping[str, Weights], state: State, done: float, random: np.random.Generator
    ) -> Experience:
        system, explorer = self._rollout.system, NetworkChooser(self._rollout, networks["nudges"], random)
        lived = [(step.cost, *step.choice[1:]) for step in steps(system, explorer, self._cases, random)]
        costs, values, next_values = np.array(lived).transpose(1, 0, 2)
        surprises = costs + system.parameters.discount * next_values - values
        # The first round sets the scale, unless it missed a rare failure that dwarfs all that it saw.
        spread = float(surprises.std(axis=1).mean())
        if spread > _MOST_GROWTH_OF_SPREAD * state["spread"]:
            state["spread"] = spread
        corrections = np.array([tried[3] for tried in explorer.tried])
        advantages = self._advantages(surprises / (state["spread"] or 1.0), corrections)

        periods = np.sort(random.permutation(system.periods)[:_MOST_PERIODS_LEARNED])
        inputs, own_noise, shared_noise, _ = zip(*(explorer.tried[period] for period in periods), strict=True)
        worth = system.parameters.discount ** periods[:, None]
        excess = (worth * advantages[periods]).reshape(-1, 1).astype(np.float32) / (worth.sum() * self._cases)
        by_shared = np.hstack([-excess * np.concatenate(shared_noise), _CRITIC_WEIGHT * excess]) / system.size
        by_own = -excess * np.concatenate(own_noise, axis=1)
        by_outputs = np.concatenate([by_own, np.broadcast_to(by_shared, (system.size, *by_shared.shape))], axis=2)
        forward = run_actor(networks["nudges"], system.kind, np.concatenate(inputs, axis=1))
        luck = system.weights[1:] @ (values[1:] - next_values[:-1])
        spent = float((system.weights @ costs - luck).sum()) * system.unit
        return Experience({"nudges": (forward, by_outputs.astype(np.float32))}, spent, float(self._cases))

    def _advantages(self, surprises: Array, corrections: Array) -> Floats:
        """[period, case]: how much dearer the rest of a life was than expected, beside the other lives."""
        discount = self._rollout.system.parameters.discount
        advantages = surprises - corrections
        advantages[:-1] += discount * corrections[1:]
        advantages -= advantages.mean(axis=1, keepdims=True)
        for period in range(len(advantages) - 2, -1, -1):
            advantages[period] += discount * _TRACE * advantages[period + 1]
        return np.asarray(advantages)
