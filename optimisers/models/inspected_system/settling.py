"""How long a component takes to forget its start, and so how long a simulation without a horizon must be."""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats

_SETTLED = 1e-12
_DOUBLINGS = 60


class Deed(NamedTuple):
    """An action, or doing nothing, with every default filled in."""

    cost: float
    outcome: Floats
    reading: Floats
    renews: bool = False
    pauses: bool = False


class Pace(NamedTuple):
    """In periods."""

    life: float
    """Of the wear, from the slowest grade that can be reached."""
    memory: float
    """At least `life`. It is longer where a component slowly comes to grades that no action can undo."""
    held_back: float
    """At least `memory`. It is longer where a policy could keep to one action, and so draw the wear out."""


def pace_of(wear: Floats, deeds: Sequence[Deed], start: Floats) -> Pace:
    """`wear` is [age, grade, grade]."""
    reached = _reachable(start > 0, wear.sum(axis=0) + sum(deed.outcome for deed in deeds))
    life = memory = held_back = len(wear) + _settling_steps(wear[-1], reached)
    every_action = reduce(np.matmul, [deed.outcome for deed in deeds])
    for deed in deeds:
        for periods, cycle in _habits(wear, deed, life):
            a_life = np.linalg.matrix_power(cycle, round(life / periods))
            memory = max(memory, life * _settling_steps(a_life @ every_action, reached))
            if 4 * periods > life or (deed.renews and len(wear) > 1):
                held_back = max(held_back, periods * _settling_steps(cycle, reached))
    return Pace(life, memory, max(memory, held_back))


def _reachable(reached: Flags, moves: Floats) -> Flags:
    for _ in range(len(moves)):
        reached = reached | (reached @ moves > 0)
    return reached


def _habits(wear: Floats, deed: Deed, life: float) -> Iterator[tuple[int, Floats]]:
    """Taking the action after every 1, 4, 16... periods of wear, up to a life: those periods, and their chances."""
    idle = not (deed.renews and len(wear) > 1) and np.array_equal(deed.outcome, np.eye(wear.shape[1]))
    if idle or (deed.outcome == deed.outcome[0]).all():  # A replacement forgets everything at once.
        return
    early, periods = wear[:-1] if deed.renews else wear[:0], 1
    while periods <= life:
        cycle = reduce(np.matmul, early[:periods], deed.outcome)
        yield periods, cycle @ np.linalg.matrix_power(wear[-1], max(0, periods - len(early)))
        periods *= 4


def _settling_steps(chain: Floats, reached: Flags) -> float:
    """The steps until the chain has gone two thirds of the way to where it ends up, from its slowest grade."""
    powers = [(chain + np.eye(len(chain))) / 2]  # Half steps, so that a chain that cycles settles too.
    for _ in range(_DOUBLINGS):
        square = powers[-1] @ powers[-1]
        powers.append(square / square.sum(axis=1, keepdims=True))
        if (np.abs(powers[-1] - powers[-2]) <= 1e-14 * powers[-1] + 1e-30).all():
            break
    beliefs, ends = np.eye(len(chain))[reached], powers.pop()[reached]
    near, steps = np.maximum(np.abs(beliefs - ends).sum(axis=1) / 3, _SETTLED), np.zeros(len(ends))
    for doublings, power in reversed(list(enumerate(powers))):
        far = np.abs((later := beliefs @ power) - ends).sum(axis=1) > near
        beliefs[far] = later[far]
        steps += far * 2.0**doublings
    return float(steps.max()) / 2


def hann_window(periods: int, first: int, stop: int) -> Floats:
    """Weights that sum to 1 from `first` to `stop`. They fade in and out, so a cycle that is cut off hardly counts."""
    weights = np.zeros(periods)
    weights[first:stop] = np.hanning(stop - first + 2)[1:-1]
    return np.asarray(weights / weights.sum())
