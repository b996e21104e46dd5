"""The system as a Gymnasium environment, one period at a time."""

from typing import Any, ClassVar

import numpy as np
from gymnasium import Env, spaces
from gymnasium.error import InvalidAction, ResetNeeded

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.beliefs import Beliefs, chance_down, counting, risk_charge
from optimisers.models.inspected_system.system import System

Observation = dict[str, Any]


class SystemEnvironment(Env[Observation, Integers]):
    """An action is a number for each component: 0 for nothing, and then its actions in order.

    Jobs beyond `max_actions` are dropped, the last components' first. The reward is minus the period's expected cost
    given the beliefs, so it tells nothing that is hidden. An episode terminates at the horizon.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(self, system: System, periods: int) -> None:
        self._system, self._periods = system, min(periods, system.parameters.horizon or periods)
        self.action_space = spaces.MultiDiscrete(system.dynamics.actions[system.kind])
        self.observation_space = spaces.Dict(
            {
                "beliefs": spaces.Box(0, 1, (system.size, system.start.shape[1]), np.float64),
                "ages": spaces.MultiDiscrete(system.dynamics.ages[system.kind]),
                "period": spaces.Discrete(self._periods + 1),
            }
        )
        self._beliefs: Beliefs
        self._period = self._periods

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        system, self._period = self._system, 0
        self._beliefs = Beliefs.of(system, system.kind, 0 * system.kind, system.start[system.kind])
        return self._observation(), {"discount": system.parameters.discount}

    def step(self, action: Integers) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """`info` has the `results` that were seen, and the `discount` for later rewards."""
        if self._period >= self._periods:
            raise ResetNeeded("call reset() first: the episode has not begun, or is over")
        system, now, each = self._system, self._beliefs, np.arange(self._system.size)
        if not self.action_space.contains(np.asarray(action)):
            raise InvalidAction(f"an action is {system.size} whole numbers: 0 for nothing, or an action's number")
        taken = np.where(np.cumsum(np.asarray(action) > 0) <= system.max_actions, action, 0)
        before, after = chance_down(np.column_stack([now.failed, now.failed_worn[each, taken]]), *counting(system))
        cost = system.action_cost[system.kind, taken].sum() + (now.chances * system.operating_cost[system.kind]).sum()
        cost += system.mobilisation_cost * taken.any() + system.downtime_cost * before
        cost += system.failure_cost * risk_charge(before, after)
        results = self._drawn(now.result_chance[each, taken])
        self._beliefs = Beliefs.of(system, system.kind, now.next_age[each, taken], now.posterior[each, taken, results])
        self._period += 1
        ended = self._period == system.parameters.horizon
        info = {"results": results, "discount": system.parameters.discount}
        return self._observation(), -float(cost) * system.unit, ended, self._period == self._periods and not ended, info

    def _drawn(self, chances: Floats) -> Integers:
        totals = np.cumsum(chances, axis=1)
        return np.asarray((totals > self.np_random.random((len(totals), 1)) * totals[:, -1:]).argmax(axis=1))

    def _observation(self) -> Observation:
        now = self._beliefs
        return {"beliefs": np.minimum(now.chances, 1), "ages": now.age.copy(), "period": np.int64(self._period)}
