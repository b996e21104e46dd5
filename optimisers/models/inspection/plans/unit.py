"""A graded unit. Its plans have a slot for each grade: what to do there, and how long to wait."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimisers.analyses.plans import Plan
from optimisers.core.arrays import Flags, Floats

WAIT = 0
"""The choice to leave the unit until the next inspection. Choice k above it is action k − 1."""


class Looking(NamedTuple):
    inspection_cost: float
    monitoring_cost: float
    monitoring_decay: float


@dataclass(frozen=True)
class Unit:
    """It starts in grade 0, and its last grade is failed."""

    rates: Floats
    """With 0 on the diagonal."""
    operating_cost: Floats
    downtime_cost: float
    looking: Looking
    action_cost: Floats
    action_time: Floats
    outcomes: Floats
    """By action and grade."""

    @cached_property
    def leads_to(self) -> Flags:
        """Whether one grade can become another while the unit is left alone."""
        return _closure(self.rates > 0)

    def reached(self, plan: Plan) -> Flags:
        """The grades in which the unit can ever be known to be."""
        after_wait = self.leads_to & np.isfinite(plan.periods)[:, None]
        after_action = self.outcomes[plan.choices - 1] > 0
        return np.asarray(_closure(np.where((plan.choices == WAIT)[:, None], after_wait, after_action))[0])

    def regime(self, plan: Plan) -> str:
        periods = plan.periods[self.reached(plan) & (plan.choices == WAIT) & np.isfinite(plan.periods)]
        return "never" if not periods.size else "periodic" if periods.any() else "continuous"

    def free(self) -> "Unit":
        """The same unit where nothing costs money."""
        return replace(
            self,
            operating_cost=0 * self.operating_cost,
            downtime_cost=0.0,
            looking=Looking(0.0, 0.0, 0.0),
            action_cost=0 * self.action_cost,
        )


def _closure(steps: Flags) -> Flags:
    reach = steps | np.eye(len(steps), dtype=np.bool_)
    for _ in range((len(steps) - 1).bit_length()):
        reach = reach @ reach
    return reach
