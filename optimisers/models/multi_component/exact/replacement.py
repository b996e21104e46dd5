"""The best replacement for every state found on site and every shipment: a min-plus transform, a kind at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Floats
from optimisers.models.multi_component.exact.kernel import min_plus_product
from optimisers.models.multi_component.exact.kinds import Kind, multiset_count
from optimisers.models.multi_component.exact.lumping import Moves, lumped_choices
from optimisers.models.multi_component.exact.rules import Rules
from optimisers.models.multi_component.exact.space import Space
from optimisers.models.multi_component.machine import Machine


@dataclass(frozen=True)
class Replaced:
    """What is chosen in each state of a space."""

    values: Floats
    """Its cost, plus the value of the levels that it leaves."""
    _steps: Sequence[tuple[Moves, NDArray[np.int32]]]

    def left(self, states: int) -> NDArray[np.int32]:
        """The number of the working state that is left."""
        numbers = np.arange(states, dtype=np.int32)
        for moves, choices in self._steps:
            numbers = _followed(numbers, moves, choices)
        return numbers.ravel()

    def spent(self, states: int, purpose: int) -> Floats:
        """The cost of parts (0), emergencies (1) or returns (2)."""
        costs = np.zeros(states)
        for moves, choices in self._steps:
            costs = _followed(costs, moves, choices)
            costs += moves.weight[:, purpose][choices]
        return costs.ravel()


def _followed(values: np.ndarray, moves: Moves, choices: NDArray[np.int32]) -> np.ndarray:
    outer, _, inner = choices.shape
    return np.take_along_axis(values.reshape(outer, -1, inner), moves.target.astype(np.int32)[choices], axis=1)


class Replacement:
    def __init__(self, machine: Machine, space: Space, rules: Rules) -> None:
        self._axes = []
        for kind in space.kinds:
            one = Moves(*map(np.array, zip(*_choices(machine, kind, space.paired, rules), strict=True)))
            symbols = len(kind.matrix) << space.paired
            moves = lumped_choices(one, kind.count, symbols, kind.failure_level)
            starts = np.searchsorted(moves.source, np.arange(multiset_count(symbols, kind.count) + 1))
            self._axes.append((moves, starts, moves.weight.sum(axis=1), multiset_count(kind.failure_level, kind.count)))

    def best(self, values: Floats) -> Replaced:
        """`values` are those of the working states."""
        steps, inner = [], 1
        for moves, starts, costs, targets in reversed(self._axes):
            before = values.reshape(-1, targets, inner)
            values = np.empty((len(before), len(starts) - 1, inner))
            choices = np.zeros(values.shape, np.int32)
            min_plus_product(before, starts, moves.target, costs, values, choices)
            steps.append((moves, choices))
            inner *= len(starts) - 1
        return Replaced(values.ravel(), steps)


def _choices(machine: Machine, kind: Kind, paired: bool, rules: Rules) -> Iterator[tuple[int, int, list[float]]]:
    """For one component: its symbol, the level left, and the costs of parts, emergencies and returns."""
    for symbol in range(len(kind.matrix) << paired):
        level = symbol >> paired
        defective = level >= kind.defect_level
        if paired:
            shipped_if_kept = shipped_if_replaced = bool(symbol & 1)
        elif rules.myopic_shipping:
            shipped_if_kept = shipped_if_replaced = defective and machine.emergency_cost > 0
        else:
            # The level is known beforehand, so what is shipped is what is replaced.
            shipped_if_kept, shipped_if_replaced = False, True
        if level < kind.failure_level and not (rules.threshold_replacement and defective):
            yield symbol, level, [0.0, 0.0, machine.return_cost * shipped_if_kept]
        if defective or not rules.threshold_replacement:
            yield symbol, 0, [kind.replace_cost, machine.emergency_cost * (not shipped_if_replaced), 0.0]
