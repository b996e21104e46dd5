"""Where a policy goes: the beliefs that each kind of component meets, and how often."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Choice, Chooser
from optimisers.models.inspected_system.simulation import Step, steps
from optimisers.models.inspected_system.system import System

_WEIGHT_OF_OTHER_ACTIONS = 0.15
"""A policy must also judge the actions that it does not take."""
_MOST_PERIODS_SAMPLED = 400
_SHORT_LIFE, _FEWEST_LIVES = 60, 12


class Visits(NamedTuple):
    kind: Integers
    age: Integers
    chances: Floats
    weight: Floats

    def where(self, chosen: object) -> "Visits":
        return Visits(*(array[chosen] for array in self))  # type: ignore[call-overload]


def keys_of(age: Integers, chances: Floats) -> Floats:
    """One number for each belief, which sorts them by age, and all but never ties unless they are equal."""
    return np.asarray(age + chances @ (np.sqrt(np.arange(chances.shape[1]) * np.pi + 0.1) % 0.97))


def merged(*parts: Visits) -> Visits:
    """With each belief once."""
    whole = Visits(*map(np.concatenate, zip(*parts, strict=True)))
    keys = (keys_of(whole.age, whole.chances) * 1e12).round()
    order = np.lexsort((keys, whole.kind))
    firsts = np.flatnonzero((np.diff(keys[order], prepend=-1) != 0) | (np.diff(whole.kind[order], prepend=-1) != 0))
    return whole.where(order[firsts])._replace(weight=np.add.reduceat(whole.weight[order], firsts))


def following_visits(step: Step, worth: float) -> Visits:
    """All that can follow one period of a simulation, each case counting for `worth`."""
    most = step.beliefs.next_age.shape[1]
    taken = np.bincount((step.rows * most + step.choice.actions).ravel(), minlength=step.beliefs.next_age.size)
    weight = taken + _WEIGHT_OF_OTHER_ACTIONS * np.repeat(taken.reshape(-1, most).sum(axis=1), most)
    source, chance, kind, age, chances = step.beliefs.successors()
    return merged(Visits(kind, age, chances, worth * chance * weight[source]))


def visits_of(system: System, chooser: Chooser, cases: int, random: np.random.Generator) -> Visits:
    """`cases` is for short lives. A long life meets as many beliefs as several short ones, so fewer are simulated."""
    cases = min(cases, max(_FEWEST_LIVES, cases * _SHORT_LIFE // system.periods))
    start = Beliefs.at_start(system)
    parts = [Visits(start.kind, start.age, start.chances, np.ones(system.kinds))]
    share = min(1.0, _MOST_PERIODS_SAMPLED / system.periods)
    for step in steps(system, chooser, cases, random):
        if random.random() < share:
            parts.append(following_visits(step, system.parameters.discount**step.period / cases))
    return merged(*parts)


class Wanderer:
    """Acts at random, each case at rates of its own: a first guess at where a policy may go."""

    def __init__(self, system: System, random: np.random.Generator) -> None:
        self._system, self._random = system, random

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        system, random = self._system, self._random
        lives = np.minimum(system.lives, system.periods)[system.kind]
        rate = np.minimum(0.7, np.geomspace(0.3, 10, len(rows))[:, None] / lives)
        actions = np.ceil(random.random(rows.shape) * (system.dynamics.actions[system.kind] - 1)).astype(np.int64)
        mends = np.take_along_axis((beliefs.failed_acted < beliefs.failed[:, None])[rows], actions[..., None], 2)[
            ..., 0
        ]
        rate = np.where(mends, 0.2 * rate + beliefs.failed[rows], rate)
        return Choice(actions * (random.random(rows.shape) < rate))

    def state(self) -> State:
        return {}
