"""The multiple-choice knapsack: one item from each row, with the least total value within a budget of weight.

Only choices whose value is below a cutoff are of interest. Items are given as two matrices and a mask.
"""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.tested_system.choosing.candidates import undominated

_MULTIPLIERS = 128


class Knapsack(NamedTuple):
    values: Floats
    weights: Floats
    allowed: Flags
    budget: float
    cutoff: float

    def promising(self) -> Flags:
        """The items that may be part of such a choice, by Lagrangian bounds."""
        _, penalised, bounds = self._relaxed()
        forced = bounds[:, None, None] + penalised - penalised.min(axis=2, keepdims=True)
        lightest = np.where(self.allowed, self.weights, np.inf).min(axis=1, keepdims=True)
        fits = self.weights - lightest + lightest.sum() <= self.budget
        return np.asarray(self.allowed & fits & (forced.max(axis=0) < self.cutoff))

    def best_choices(self, most_states: int) -> Integers | None:
        """By dynamic programming over undominated partial sums: a choice to a row, the best first.

        None if that takes more than `most_states`.
        """
        multipliers, penalised, bounds = self._relaxed()
        multiplier, least = multipliers[bounds.argmax()], penalised[bounds.argmax()].min(axis=1)
        lightest = np.where(self.allowed, self.weights, np.inf).min(axis=1)
        allowance = self.cutoff + (multiplier * self.budget if multiplier else 0.0)
        values, weights, steps = np.zeros(1), np.zeros(1), []
        for row in range(len(self.values)):
            items = np.flatnonzero(self.allowed[row])
            values = np.add.outer(values, self.values[row, items]).ravel()
            weights = np.add.outer(weights, self.weights[row, items]).ravel()
            fits = weights + lightest[row + 1 :].sum() <= self.budget
            kept = np.flatnonzero(fits & (values + multiplier * weights + least[row + 1 :].sum() < allowance))
            kept = kept[undominated(values[kept], weights[kept])]
            if len(kept) > most_states:
                return None
            values, weights = values[kept], weights[kept]
            steps.append((kept // len(items), items[kept % len(items)]))
        states, choices = np.flatnonzero(values < self.cutoff), []
        for parents, chosen in reversed(steps):
            choices.append(chosen[states])
            states = parents[states]
        return np.column_stack(choices[::-1])

    @np.errstate(divide="ignore", invalid="ignore")
    def _relaxed(self) -> tuple[Floats, Floats, Floats]:
        """Some prices of weight; the items' values at each; and the lower bound that each gives."""
        multipliers, credits = np.zeros(1), np.zeros(1)
        if self.budget < np.inf:
            slopes = (-np.diff(self.values) / np.diff(self.weights))[self.allowed[:, 1:] & self.allowed[:, :-1]]
            slopes = np.unique(slopes[np.isfinite(slopes) & (slopes > 0)])
            multipliers = np.append(0.0, slopes[:: 1 + len(slopes) // _MULTIPLIERS])
            credits = multipliers * self.budget
        penalised = np.where(self.allowed, self.values + multipliers[:, None, None] * self.weights, np.inf)
        return multipliers, penalised, penalised.min(axis=2).sum(axis=1) - credits
