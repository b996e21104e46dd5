"""Reliability against time, as it is drawn and stored."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.packing import State
from optimisers.models.consecutive.survival import Survival

_FORMAT = 1
DRAWN_TO = 4
"""So many times the MTTFF."""
TOLERANCE = 1e-5
"""Settled enough for the eye."""


def times_drawn(mttff: float, mission: float | None) -> Floats:
    earliest = min(mttff / 1_000, (mission or 0) / 10 or mttff)
    return np.union1d(np.geomspace(earliest, mttff, 40), np.linspace(0, DRAWN_TO * mttff, 61))


class Curve(NamedTuple):
    times: Floats
    stopped: Floats
    """The chance of a stop by each time."""

    @classmethod
    def of_chain(cls, survival: Survival, mttff: float, mission: float | None) -> "Curve":
        """It ends early if the chain was not followed far enough."""
        times = times_drawn(mttff, mission)
        stopped = [chances[1] for chances in map(survival.at, times) if chances]
        return cls(times[: len(stopped)], np.array(stopped))

    @classmethod
    def of_sample(cls, lives: Floats) -> "Curve":
        stopped = np.union1d(np.geomspace(10 / len(lives), 0.1, 20), np.linspace(0.1, 0.99, 60))
        return cls(np.append(0, np.quantile(lives, stopped)), np.append(0, stopped))

    def stored(self, time_unit: float) -> State:
        return {"format": _FORMAT, "times": self.times * time_unit, "stopped": self.stopped}

    @classmethod
    def read(cls, state: State) -> "Curve | None":
        return cls(state["times"], state["stopped"]) if state.get("format") == _FORMAT else None
