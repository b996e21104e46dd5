"""The proven best plan where the groups with a choice are in series, by branch and bound.

Let a(t) and b(t) be the lowest and the highest chance that a group is down, over the candidates it has left. Putting
in the chosen candidates q one group at a time gives

    pfd ≥ pfd(every group at a) + Σ over g of mean[(q_g − a_g) · Π_{h<g} (1 − b_h) · Π_{h>g} (1 − a_h)].

This is a sum with one term for each group, so its best plan is a knapsack's. The bound errs only in the second order,
and tightens as candidates are ruled out. Where a gap is left, one group's candidates are tried in turn.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.models.tested_system.choosing.candidates import Candidates, Goal, Priced
from optimisers.models.tested_system.choosing.knapsack import Knapsack
from optimisers.models.tested_system.kernels.decisions import system_curves
from optimisers.models.tested_system.kernels.groups import DOWN, UP

_GAP = 1e-9
"""A plan is proven best when no other can be cheaper by this share."""
_MOST_STEPS, _STEPS_A_BOUND = 2_000_000_000, 400_000
"""About ten seconds of work, counted so that every machine gives the same answer."""
_MOST_STATES, _PLANS_TRIED = 20_000, 16


class BranchAndBound:
    def __init__(self, candidates: Candidates, goal: Goal, start: Priced, tick: Callable[[], None]) -> None:
        self._candidates, self._goal, self._tick, self._steps = candidates, goal, tick, 0
        self.best = goal.best(start)
        firsts, counts = candidates.firsts[candidates.choosing], candidates.counts[candidates.choosing]
        self._exists = np.arange(counts.max()) < counts[:, None]
        rows = firsts[:, None] + np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        self._costs = candidates.costs[rows]
        self._down = [
            candidates.curves[first : first + count, DOWN] for first, count in zip(firsts, counts, strict=True)
        ]
        self._other_costs = candidates.costs[candidates.firsts[candidates.counts == 1]].sum()
        perfect = candidates.curves[candidates.firsts]
        perfect[candidates.choosing, DOWN], perfect[candidates.choosing, UP] = 0.0, 1.0
        self._rest = system_curves(candidates.structure.decisions, candidates.structure.top, perfect)
        self._twins = [pair for pair in combinations(range(len(firsts)), 2) if self._are_alike(*pair)]

    def prove(self) -> bool:
        """Improve `best` until no plan can beat it. False if the allowance of work runs out first."""
        waiting = [self._exists]
        while waiting and self._steps < _MOST_STEPS:
            self._tick()
            waiting += self._branches(waiting.pop())
        return not waiting

    def _branches(self, allowed: Flags) -> list[Flags]:
        """What is left to look at of these plans, the most promising last."""
        while True:
            if not allowed.any(axis=1).all():
                return []
            knapsack = self._bound(allowed)
            if ((promising := knapsack.promising()) == allowed).all():
                break
            allowed = promising
        choices = knapsack.best_choices(_MOST_STATES)
        self._steps += _STEPS_A_BOUND * (100 if choices is None else 1)
        if choices is not None:
            if not len(choices):
                return []
            tried = self._candidates.priced(self._candidates.plans_with(choices[:_PLANS_TRIED]))
            self.best = self._goal.best(self.best.plus(tried))
        if (allowed.sum(axis=1) == 1).all():
            return []
        spreads = np.ptp(np.where(allowed, knapsack.weights, knapsack.weights.max(axis=1, keepdims=True)), axis=1)
        group = int(np.where(allowed.sum(axis=1) > 1, spreads, -1).argmax())
        favourite = 0 if choices is None else choices[0, group]
        options = sorted(np.flatnonzero(allowed[group]).tolist(), key=lambda option: -abs(option - favourite))
        return [self._with_fixed(allowed, group, option) for option in options]

    def _bound(self, allowed: Flags) -> Knapsack:
        weights, price = self._candidates.weights, self._goal.risk_price
        left = [down[own[: len(down)]] for down, own in zip(self._down, allowed, strict=True)]
        least, after = [each.min(axis=0) for each in left], []
        down, up = self._rest[DOWN], self._rest[UP]
        for lowest in reversed(least):
            after.append(up)
            down, up = down + up * lowest, up * (1 - lowest)
        added, before = np.zeros(allowed.shape), weights
        for group, each in enumerate(left):
            if len(each) > 1:
                added[group, allowed[group]] = (each - least[group]) @ (before * after[-1 - group])
            before = before * (1 - each.max(axis=0))
        self._steps += _STEPS_A_BOUND + (int(allowed.sum()) + 2 * len(left)) * len(weights)
        floor, to_beat = float(down @ weights), float(self._goal.totals(self.best)[0])
        cutoff = to_beat * (1 - _GAP) - self._other_costs - price * floor
        return Knapsack(self._costs + price * added, added, allowed, self._goal.limit - floor, cutoff)

    def _with_fixed(self, allowed: Flags, group: int, option: int) -> Flags:
        """Groups that are alike may swap intervals, so only plans that have those in rising order are looked at."""
        allowed = allowed.copy()
        allowed[group] = np.arange(allowed.shape[1]) == option
        for earlier, later in self._twins:
            if later == group:
                allowed[earlier, option + 1 :] = False
            elif earlier == group:
                allowed[later, :option] = False
        return allowed

    def _are_alike(self, one: int, other: int) -> bool:
        same_costs = np.array_equal(self._costs[one], self._costs[other])
        return same_costs and np.array_equal(self._down[one], self._down[other])
