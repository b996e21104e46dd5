"""The actor-critic learner. A model supplies the problem: what its networks look like, and what experience says."""

from collections.abc import Mapping, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.numerics.learning.adam import adam_step
from optimisers.numerics.learning.networks import ActorPass, Array, CriticPass, Weights

Policy_co = TypeVar("Policy_co", covariant=True)
Lessons = Mapping[str, tuple[ActorPass | CriticPass, Array]]
"""For each network, a pass through it, and how much each output of that pass should rise."""


class Network(NamedTuple):
    shapes: Mapping[str, tuple[int, ...]]
    spreads: Mapping[str, float | Array]
    """Of the first weights, by array, and of `traits`. The other arrays start at 0."""
    pace: float = 1.0
    """A factor on the learning rate."""
    warm_up: float = 0.0
    """The share of the rounds over which its steps grow from nothing."""


class Experience(NamedTuple):
    """What one round of simulation found."""

    lessons: Lessons
    spent: float
    periods: float
    """The ratio of these two estimates the policy's cost."""
    sound: bool = True
    """False if the critic's values have run away."""


class Problem(Protocol[Policy_co]):
    networks: Mapping[str, Network]
    traits: Array
    """[kind, input, trait]. A kind's first layer is a part of its own, plus a part that kinds share by their traits."""
    learning_rate: float
    remedy: str
    """What the user can do if training diverges."""

    def start(self, random: np.random.Generator) -> State:
        """What the problem carries from round to round. It is kept in the learner's state."""

    def experience(
        self, networks: Mapping[str, Weights], state: State, done: float, random: np.random.Generator
    ) -> Experience:
        """Simulates one round, when the share `done` of them is over, and updates its own part of `state`."""

    def policy(self, networks: Mapping[str, Weights]) -> Policy_co: ...


class Learner(Generic[Policy_co]):
    """All that changes is in `state`, and round n draws its random numbers from (seed, n): it resumes exactly."""

    def __init__(self, problem: Problem[Policy_co], rounds: int, seed: Sequence[int], resumed: State | None) -> None:
        self._problem, self._rounds, self._seed = problem, rounds, seed
        self.state: State = resumed or self._start()

    def policy(self) -> Policy_co:
        return self._problem.policy(self._networks())

    def learn(self) -> tuple[float, float]:
        """One round: experience, backpropagation, and a step of Adam. The steps shrink to nothing."""
        state, problem = self.state, self._problem
        step, done = state["round"] + 1, state["round"] / self._rounds
        found = problem.experience(self._networks(), state, done, np.random.default_rng([*self._seed, step]))
        for name, (forward, by_outputs) in found.lessons.items():
            network, gradients = problem.networks[name], forward.gradient(by_outputs)
            gradients["traits"] = np.tensordot(problem.traits, gradients["table"], ([0, 1], [0, 1]))
            pace = network.pace * (min(1.0, done / network.warm_up) ** 2 if network.warm_up else 1.0)
            moments, rate = (state["means"][name], state["squares"][name]), problem.learning_rate * (1 - done) * pace
            adam_step(state["weights"][name], gradients, *moments, step, rate)
        arrays = (array for weights in state["weights"].values() for array in weights.values())
        if not (found.sound and all(np.isfinite(array).all() for array in arrays)):
            raise Unsolvable(f"training diverged in round {step}; {problem.remedy}")
        state["round"] = step
        return found.spent, found.periods

    def _networks(self) -> dict[str, Weights]:
        networks = {name: dict(weights) for name, weights in self.state["weights"].items()}
        for weights in networks.values():
            weights["table"] = weights["table"] + self._problem.traits @ weights.pop("traits")
        return networks

    def _start(self) -> State:
        random, problem = np.random.default_rng([*self._seed, 0]), self._problem
        weights: dict[str, Weights] = {}
        for name, network in problem.networks.items():
            shapes = {**network.shapes, "traits": (problem.traits.shape[2], network.shapes["table"][2])}
            weights[name] = {
                key: network.spreads.get(key, 0) * random.standard_normal(shape, np.float32)
                for key, shape in shapes.items()
            }

        def zeros() -> dict[str, Weights]:
            return {name: {key: np.zeros_like(array) for key, array in own.items()} for name, own in weights.items()}

        return problem.start(random) | {"round": 0, "weights": weights, "means": zeros(), "squares": zeros()}
