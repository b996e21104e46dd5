"""Policy iteration for slow wear: on a grid, which is refined until its two bounds meet.

With choices at every control point, the iteration gives the lower bound. Those choices are then tied into a policy,
whose own cost gives the upper one.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.multi_component.exact.evaluation import Evaluation
from optimisers.models.multi_component.exact.grid import COARSEST, LEBESGUE, grid_of, likely_fineness
from optimisers.models.multi_component.exact.horizon import ROUGH, Horizon
from optimisers.models.multi_component.exact.iteration import Iterate, Iteration, Solution
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.replacement import Replaced
from optimisers.models.multi_component.exact.rules import Rules
from optimisers.models.multi_component.exact.strided import StridedStopping

_SHARE_OF_THE_ITERATION = 0.4
"""Of the tolerance. The rest is for the distance between the two bounds' own problems."""
_MOST_CORRECTIONS, _ACCURACY_OF_A_CORRECTION = 8, 0.02
_MYOPIC_SPLIT = 4
"""The cost of the myopic rule jumps where its shipment changes, so its error falls only in step with the strides."""
_ROUNDING_OF_THE_BASIS = 2e-11
"""The change to control points magnifies rounding errors up to 220 times, and interpolation 7 times more."""


class StridedIteration(Iteration):
    _stopping: StridedStopping

    def __init__(
        self,
        problem: Problem,
        rules: Rules,
        tolerance: float,
        near: tuple[float, Floats] | None,
        resumed: Iterate | None,
        affordable: Callable[[float], bool],
    ) -> None:
        """The grid is refined only to a fineness that is `affordable`. The bounds are true wherever it stops."""
        self._whole_tolerance, self._affordable = tolerance, affordable
        super().__init__(problem, rules, tolerance * _SHARE_OF_THE_ITERATION, near, resumed)

    def _stopping_within(self, horizon: Horizon) -> StridedStopping:
        problem, fineness, split = self._problem, self._iterate.fineness or COARSEST, 1
        if self._rules.myopic_shipping and self._horizon.chance < ROUGH and problem.machine.size > 1:
            fineness, split = likely_fineness(problem.machine.size, self._whole_tolerance), _MYOPIC_SPLIT
        grid = grid_of(problem.kinds, horizon, problem.machine.discount, self._horizon.chance, fineness, split)
        myopic_costs = problem.myopic_costs(self._rules)
        return StridedStopping(problem.nodes, grid, horizon, self._rules, myopic_costs, problem.tick)

    def _covers_ordinary_histories(self) -> bool:
        is_rough_myopic = self._rules.myopic_shipping and self._horizon.chance >= ROUGH
        return super()._covers_ordinary_histories() and not is_rough_myopic

    def _chance_cut_off(self) -> float:
        return super()._chance_cut_off() + self._stopping.grid.error

    def _rounding_of_any_cost(self) -> float:
        machine, grid = self._problem.machine, self._stopping.grid
        periods = float(self._horizon.total)
        if machine.discount < 1:
            # The error grows with the periods gone, and is discounted from the start of its cell.
            periods = min(
                periods, 1 / (1 - machine.discount) + max(cell.length for cell in (*grid.green, *grid.yellow))
            )
        steps = periods * int(machine.failure_level.sum())
        return float(_ROUNDING_OF_THE_BASIS + LEBESGUE**2 * steps * np.finfo(float).eps)

    def _conclude(self, relaxed: Solution, replaced: Replaced, error: Floats, spread: float) -> Solution | None:
        if self._rules.myopic_shipping:
            # That rule is no minimum, so the control points bound nothing. They are the better estimate of its cost.
            return relaxed
        problem, low = self._problem, relaxed.low
        self._stopping.tie()
        evaluation = Evaluation(problem, self._stopping, replaced, self._starts, self._rough_horizon())
        paid, rate, values = evaluation.paid(relaxed.values), self._iterate.rate, relaxed.values
        for _ in range(_MOST_CORRECTIONS):
            residuals = evaluation.residuals(paid, rate, values)
            moved = abs(values - relaxed.values).max() + abs(rate - self._iterate.rate) * problem.life.max()
            high = self._bounds(rate, residuals, error * (1 + 2 * moved / (spread or 1)))[1]
            is_priced = np.ptp(self._bounds(rate, residuals, 0 * error)) <= self._whole_tolerance * low / 10
            change, changes = evaluation.correction(residuals, _ACCURACY_OF_A_CORRECTION)
            rate, values = max(0.0, rate + change), values + changes
            if is_priced:
                break
        gap, room = rate - relaxed.rate, low * self._whole_tolerance - (relaxed.high - low)
        if high - low > self._whole_tolerance * low and room > 0 and self._refine(gap / room):
            return None
        return replace(relaxed, rate=min(max(rate, low), high), high=high, evaluation=evaluation)

    def _refine(self, excess: float) -> bool:
        """The gap goes with the square of the strides."""
        iterate, grid = self._iterate, self._stopping.grid
        if all(cell.stride == 1 for cell in (*grid.green, *grid.yellow)):
            return False
        fineness = iterate.fineness or COARSEST
        for halvings in range(min(3, math.ceil(math.log(max(2, 1.3 * excess), 4))), 0, -1):
            if self._affordable(fineness / 2**halvings):
                iterate.fineness, iterate.errors, iterate.settled_iterations = fineness / 2**halvings, [], 0
                self._set_horizon(iterate.horizon_chance)
                return True
        return False
