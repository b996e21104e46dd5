"""What a policy costs, by simulating many copies of the machine from visit to visit.

The cost is a ratio: money spent over periods passed. With discounting, both are counted at their worth, and after
each visit a copy starts again as new with the chance that the discount has taken away. That makes the same ratio
the discounted total, however long the horizon. The copies are independent, so their spread gives the interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.packing import State
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.simulation.lives import (
    cost_of_rate,
    discounting,
    periods_until,
    remaining_life,
    settling_time,
)
from optimisers.models.multi_component.simulation.wear import Stretches, Wear
from optimisers.numerics.intervals import ratio_error

_COPIES = 256
_FEWEST_SETTLING_STEPS = 12
_FEWEST_STEPS = 48
_CONTROLS = 6


@dataclass(frozen=True)
class Visits:
    """The visit that ends each copy's stretch. The arrays with two axes are [copy, component]."""

    period: Integers
    red: Flags
    found: Integers
    shipped: Flags
    replaced: Flags

    @property
    def left(self) -> Integers:
        return np.asarray(self.found * ~self.replaced)

    def costs(self, machine: Machine) -> Floats:
        """[visit, parts, emergency or returns; copy]."""
        return np.array(
            [
                np.where(self.red, machine.corrective_cost, machine.preventive_cost),
                np.einsum("cn,n", self.replaced, machine.replace_cost),
                np.einsum("cn->c", self.replaced & ~self.shipped, dtype=np.float64) * machine.emergency_cost,
                np.einsum("cn->c", self.shipped & ~self.replaced, dtype=np.float64) * machine.return_cost,
            ]
        )


Operator = Callable[[Stretches], Visits]
"""A policy at work on many copies. It must use only what the signals, the sensors and the visit reveal."""


@dataclass(frozen=True)
class Simulated:
    cost: float
    half_width: float
    """Of the 95% interval."""
    split: Sequence[float]
    """Visits, parts, emergency and returns."""
    visits: int


class Simulation:
    """Advances by one visit to every copy at a time. Equal `seed`s give policies common random numbers."""

    def __init__(
        self, wear: Wear, operator: Operator, seed: Sequence[int], resumed: State | None = None, copies: int = _COPIES
    ) -> None:
        self._wear, self._operator, self._seed, self._copies = wear, operator, seed, copies
        machine = wear.machine
        self._life = periods_until(machine, machine.failure_level, machine.discount)
        self._settling_time, lives = settling_time(machine), remaining_life(machine)[:, 0]
        ranks = np.unique(lives, return_inverse=True)[1]
        groups = ranks * _CONTROLS // (ranks.max() + 1)
        self._control_weights = (np.unique(groups)[:, None] == groups) / lives
        self.state: State = resumed or {
            "steps": 0,
            "counted": 0,
            "age": 0.0,
            "left": np.zeros((copies, machine.size), np.int64),
            "costs": np.zeros((4, copies)),
            "periods": np.zeros(copies),
            "controls": np.zeros((len(self._control_weights), copies)),
        }

    @property
    def counted(self) -> int:
        """The steps that count towards the cost."""
        return int(self.state["counted"])

    @property
    def settling_steps(self) -> int:
        """The first steps, which do not."""
        return int(self.state["steps"]) - self.counted

    def step(self) -> None:
        state, machine = self.state, self._wear.machine
        random = np.random.default_rng([*self._seed, state["steps"]])
        visits = self._operator(self._wear.draw(state["left"], random))
        worth, periods = discounting(machine, visits.period)
        left = visits.left * (random.random(self._copies) < worth)[:, None]
        if state["steps"] < _FEWEST_SETTLING_STEPS or state["age"] < self._settling_time:
            # Some copies skip a step at random. Otherwise, with regular wear, all would stay in the same phase.
            moves = random.random(self._copies) < 0.75
            left = np.where(moves[:, None], left, state["left"])
            state["age"] += float((visits.period * moves).mean())
        else:
            parts = np.arange(machine.size)
            life_lost = self._life[parts, state["left"]] - worth[:, None] * self._life[parts, visits.found]
            state["controls"] += self._control_weights @ (life_lost - periods[:, None]).T
            state["costs"] += worth * visits.costs(machine)
            state["periods"] += periods
            state["counted"] += 1
        state["left"], state["steps"] = left, state["steps"] + 1

    def share_done(self, precision: float, most_visits: float = np.inf) -> float:
        """1 or more once the interval is within `precision` of the cost, or `most_visits` have been counted."""
        if self.counted == 0:
            return 0.0
        enough = self.counted / max(_FEWEST_STEPS, 2 * self.settling_steps)
        result = self.result()
        narrow = (precision * result.cost / result.half_width) ** 2 if result.half_width else 1.0
        return float(min(enough, max(narrow, result.visits / most_visits)))

    def result(self) -> Simulated:
        costs, periods, controls = self.state["costs"], self.state["periods"], self.state["controls"]
        visits, spent = self.counted * self._copies, costs.sum()
        if spent == 0:
            return Simulated(0.0, 0.0, [0.0] * 4, visits)
        # To cut the variance we use a control variate: the expected life used up, minus the time elapsed. Its mean
        # is zero. If its sample mean is far from zero, some rare event has not yet happened, and it is left out.
        sound = abs(controls.mean(axis=1)) < 4 * controls.std(axis=1) / np.sqrt(self._copies)
        correction, half_width = ratio_error(costs.sum(axis=0), periods, controls[sound])
        plain = cost_of_rate(self._wear.machine, spent / periods.sum())
        cost = float(plain * max(0.0, 1 + correction))
        split = (cost * (costs.sum(axis=1) / spent)).tolist()
        return Simulated(cost, plain * half_width, split, visits)


def first_of_each(copy: Integers, wanted: Flags) -> Integers:
    """The first wanted moment of each copy."""
    moments = np.flatnonzero(wanted)
    return moments[np.diff(copy[moments], prepend=-1) > 0]
