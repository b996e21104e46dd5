"""The policies that a search returns. They need only NumPy."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Self

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.core.packing import State
from optimisers.models.multi_component.beliefs import History, many_level_chances
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import Policy
from optimisers.models.multi_component.search.networks import DEPOT_OUTPUTS, FLAGS, depot_logits, site_inputs
from optimisers.models.multi_component.search.rule import Rule
from optimisers.numerics.learning.networks import ActorPass, Array, Weights, actor_shapes, run_actor

REVIEWS = np.unique(np.arange(32) << np.arange(48)[:, None])
"""The counts of green or of yellow signals at which a network looks again: all up to 32, then 3 to 6% apart.

That makes a slowly wearing machine nearly as quick to learn as a fast one. Red and sensors are heeded at once.
"""


def as_last_reviewed(green: Integers, yellow: Integers, red: Flags) -> tuple[Integers, Integers]:
    reviewed_green, reviewed_yellow = REVIEWS[np.searchsorted(REVIEWS, [green, yellow], side="right") - 1]
    return np.where(red | (yellow > 0), green, reviewed_green), np.where(red, yellow, reviewed_yellow)


class NetworkPolicy(Policy):
    """Two actors: one at the depot, which visits and ships, and one on site, which replaces."""

    _kind = "actor_critic"

    def __init__(self, machine: Machine, depot: Weights, site: Weights, phases: Sequence[float]) -> None:
        """`phases` are the typical green and yellow times, by which the depot measures time."""
        super().__init__(machine)
        self._depot, self._site, self._phases = depot, site, phases

    def _at_depot(self, beliefs: Array, green: Integers, yellow: Integers, red: Flags) -> ActorPass:
        """`beliefs` has spare columns for the flags."""
        beliefs[..., -4] = 2 * green / (green + self._phases[0]) - 1
        beliefs[..., -3] = (2 * yellow / (yellow + self._phases[1]) - 1) * (yellow > 0)
        beliefs[..., -2], beliefs[..., -1] = red, yellow > 0
        return run_actor(self._depot, self._machine.kind, beliefs)

    def _on_site(self, found: Integers, shipped: Flags) -> ActorPass:
        machine = self._machine
        return run_actor(self._site, machine.kind, site_inputs(found, shipped, machine.transitions.shape[1]))

    def _replace_many(self, found: Integers, shipped: Flags) -> Flags:
        return np.asarray(
            (self._on_site(found, shipped).outputs[..., 0].T > 0) | (found == self._machine.failure_level)
        )

    def _decide(self, histories: Sequence[History]) -> tuple[Flags, Flags]:
        green, yellow, red = _counts(histories)
        green, yellow = as_last_reviewed(green, yellow, red)
        reviewed = [replace(old, green=g, yellow=y) for old, g, y in zip(histories, green, yellow, strict=True)]
        chances = many_level_chances(self._machine, reviewed).transpose(1, 0, 2).astype(np.float32)
        visit, ship = depot_logits(self._at_depot(np.pad(chances, [(0, 0), (0, 0), (0, FLAGS)]), green, yellow, red))
        return (visit > 0).all(axis=1) | red, ship > 0

    def _replace(self, levels: Integers, shipped: Flags) -> Flags:
        return np.asarray(self._replace_many(levels[None], shipped[None])[0])

    def _data(self) -> State:
        return {"depot": self._depot, "site": self._site, "phases": self._phases}

    @classmethod
    def _from_data(cls, machine: Machine, data: State) -> Self:
        def actor(name: str, outputs: int) -> Weights:
            sizes = (machine.kind.max() + 1, machine.transitions.shape[1] + FLAGS, len(data[name]["bias"]), outputs)
            shapes = actor_shapes(*sizes)
            weights: Weights = {key: np.asarray(data[name][key], np.float32) for key in shapes}
            if any(array.shape != shapes[key] or not np.isfinite(array).all() for key, array in weights.items()):
                raise ValueError("the networks do not fit the machine")
            return weights

        green, yellow = map(float, data["phases"])
        if not (green > 0 and yellow > 0):
            raise ValueError("the typical times must be positive")
        return cls(machine, actor("depot", DEPOT_OUTPUTS), actor("site", 1), (green, yellow))


class RulePolicy(Policy):
    _kind = "rule"

    def __init__(self, machine: Machine, rule: Rule) -> None:
        super().__init__(machine)
        self._rule = rule

    def __str__(self) -> str:
        return "\n".join(self._rule.in_words(self._machine))

    def _decide(self, histories: Sequence[History]) -> tuple[Flags, Flags]:
        machine, rule = self._machine, self._rule
        green, yellow, red = _counts(histories)
        readings = np.array([history.readings for history in histories])
        alarm = (readings >= np.array(rule.alarm_level)[machine.kind[machine.sensor]]).any(axis=1)
        due = (yellow >= (rule.yellow_limit or np.inf)) | (green + yellow >= (rule.period_limit or np.inf))
        return red | due | alarm, rule.ships(machine, many_level_chances(machine, histories).transpose(1, 0, 2))

    def _replace(self, levels: Integers, shipped: Flags) -> Flags:
        return self._rule.replaces(self._machine, levels, shipped)

    def _data(self) -> State:
        return asdict(self._rule)

    @classmethod
    def _from_data(cls, machine: Machine, data: State) -> Self:
        rule = Rule(**data)
        rule.check(machine)
        return cls(machine, rule)


def _counts(histories: Sequence[History]) -> tuple[Integers, Integers, Flags]:
    green, yellow, red = np.array([(history.green, history.yellow, history.red) for history in histories], np.int64).T
    return green, yellow, red > 0
