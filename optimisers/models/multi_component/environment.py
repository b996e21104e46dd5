"""The machine as a Gymnasium environment, one period and one decision at a time."""

from typing import Any, ClassVar

import numpy as np
from gymnasium import Env, spaces
from gymnasium.error import InvalidAction, ResetNeeded
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Integers
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.simulation.simulator import Visits
from optimisers.models.multi_component.simulation.wear import Moments, Wear

Observation = dict[str, Any]


class MachineEnvironment(Env[Observation, NDArray[np.int8]]):
    """An action is a flag for a visit, then a flag for each component.

    At the depot the components' flags say what to ship. A visit takes a second step, on site, in which no time
    passes, every level shows, and the flags say what to replace. Red forces the visit and a failure forces the
    replacement, whatever the action says. The reward is minus the cost. Episodes are truncated and never terminate.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(self, machine: Machine, periods: int) -> None:
        self._machine, self._wear, self._periods = machine, Wear(machine), periods
        self.action_space = spaces.MultiBinary(1 + machine.size)
        self.observation_space = spaces.Dict(
            {
                "on_site": spaces.Discrete(2),
                "signal": spaces.Discrete(3),
                "belief": spaces.Box(0, 1, machine.transitions.shape[:2], np.float32),
                "shipped": spaces.MultiBinary(machine.size),
                "left": spaces.MultiDiscrete(machine.failure_level),
                "periods": spaces.Box(0, periods + 1, (2,), np.int64),
            }
        )
        self._now: Moments
        self._elapsed: int | None = None
        self._shipped: Flags | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A new machine, at its first signal."""
        super().reset(seed=seed)
        self._elapsed = 1
        self._leave(np.zeros(self._machine.size, np.int64))
        return self._observation(), {"period": 1, "discount": self._machine.discount}

    def step(self, action: NDArray[np.int8]) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """`info["discount"]` is what to discount later rewards by: 1 for a step in which no time passed."""
        if self._elapsed is None or self._elapsed > self._periods:
            raise ResetNeeded("call reset() first: the episode has not begun, or is over")
        machine, now, cost = self._machine, self._now, 0.0
        if np.shape(action) != (1 + machine.size,) or not np.isin(action, (0, 1)).all():
            raise InvalidAction(f"an action is {1 + machine.size} flags of 0 or 1: a visit, then each component")
        flags = np.asarray(action, bool)
        if self._shipped is not None:
            replaced = flags[1:] | (now.levels == machine.failure_level)
            visit = Visits(now.period, now.red, now.levels, self._shipped[None], replaced)
            cost = float(visit.costs(machine).sum())
            self._leave(visit.left[0])
        elif flags[0] or now.red[0]:
            self._shipped = flags[1:].copy()
            return self._observation(), 0.0, False, False, {"period": self._elapsed, "discount": 1.0}
        else:
            self._now = self._stretch.at(now.copy, now.period + 1)
        self._elapsed += 1
        info = {"period": self._elapsed, "discount": machine.discount}
        return self._observation(), 0.0 - cost, False, self._elapsed > self._periods, info

    def _leave(self, left: Integers) -> None:
        self._stretch, self._shipped = self._wear.draw(left[None], self.np_random), None
        self._now = self._stretch.at(np.zeros(1, np.int64), np.ones(1, np.int64))

    def _observation(self) -> Observation:
        now, shipped = self._now, self._shipped
        if shipped is None:
            belief = np.minimum(self._wear.beliefs(self._stretch.left, now)[:, 0], 1)
        else:
            belief = np.eye(self._machine.transitions.shape[1], dtype=np.float32)[now.levels[0]]
        return {
            "on_site": np.int64(shipped is not None),
            "signal": np.int64(2 if now.red[0] else now.yellow[0] > 0),
            "belief": belief,
            "shipped": np.zeros(self._machine.size, np.int8) if shipped is None else shipped.astype(np.int8),
            "left": self._stretch.left[0].copy(),
            "periods": np.append(now.green, now.yellow),
        }
