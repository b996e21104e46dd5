"""Policy iteration over the states that a visit can leave, and the proof of its result.

A policy's cost is a `rate` per discounted period, plus a value for each such state, which is 0 for the new machine.
The rate's toll on waiting is folded into the cost of a visit: it is charged for the machine's whole expected life,
and refunded for the life that remains at the visit.

The proof holds for any rate and values, however they were found. Let a state's residual be the cost of its best next
visit, less its value. Every policy's true rate is at least `rate` plus the sum of the residuals over the states
that it starts from, each weighted by how often it does; for the policy that made the choices, it is exactly that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.models.multi_component.exact.evaluation import Evaluation
from optimisers.models.multi_component.exact.horizon import MARGIN, ROUGH, Horizon
from optimisers.models.multi_component.exact.kernel import SHIPPING_TIE, VISITING_TIE
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.rules import OPTIMAL, Rules
from optimisers.models.multi_component.exact.stopping import HiddenStopping, ObservedStopping

_MOST_ITERATIONS = 300
_PATIENCE = 8
_MOST_ROUNDING = 1e-5
_NEAR = 0.05
"""Within this share of the optimum the policy changes little, and the long horizon is worth its time."""
_RARE, _SMALLEST_CHANCE = 1e-5, 1e-16


@dataclass(frozen=True)
class Solution:
    """In the problem's money. The rates are per discounted period."""

    rate: float
    low: float
    high: float
    values: Floats
    stopping: ObservedStopping | HiddenStopping
    horizon: Horizon
    """Within it, the choices in `stopping` are the policy's."""
    evaluation: Evaluation


class Iteration:
    def __init__(self, problem: Problem, rules: Rules, tolerance: float) -> None:
        self._problem, self._rules, self._tolerance = problem, rules, tolerance
        self._starts, self._replacement = problem.starts(rules), problem.replacement(rules)
        machine = problem.machine
        self._cheapest_visit = min(machine.preventive_cost, machine.corrective_cost + machine.replace_cost.min())
        self._horizon = problem.horizon(ROUGH)
        self._stopping = problem.stopping(rules, self._horizon)

    def solve(self, progress: Callable[[float], None], near: tuple[float, Floats] | None = None) -> Solution:
        """`near` is a rate and values to start from."""
        problem, machine, starts = self._problem, self._problem.machine, self._starts
        if not self._rounding() < _MOST_ROUNDING:
            raise Unsolvable("wear is so slow that rounding would swamp the cost; choose a longer period")
        run_to_failure = (machine.corrective_cost + machine.replace_cost.mean()) / problem.life[0]
        rate, values = near or (run_to_failure, np.zeros(len(starts)))
        rough: Horizon | None = self._horizon
        errors: list[float] = []
        polished = 0
        for iteration in range(_MOST_ITERATIONS):
            replaced = self._replacement.best(values)
            costs = replaced.values + problem.visit_cost + rate * problem.life_found
            ahead = self._stopping.improve(costs)
            residuals = (ahead - rate * problem.life - values)[starts]
            if not np.isfinite(residuals).all():
                break
            debt = max(0.0, -costs.min())
            spread = costs.max() + debt
            rounding = self._rounding() * (abs(ahead) + rate * problem.life + abs(values) + 2 * debt)[starts]
            low, high = self._bounds(rate, residuals, rounding + spread * self._lost())
            evaluation = Evaluation(problem, self._stopping, replaced, starts, rough)
            if (high - low <= self._tolerance * low and self._covers_ordinary_histories()) or polished == 3:
                rate = min(max(rate + evaluation.correction(residuals, 0.1)[0], low), high)
                return Solution(float(rate), low, high, values, self._stopping, self._horizon, evaluation)
            progress(math.log(min(1, max(self._tolerance, 1 - low / (high or 1)))) / math.log(self._tolerance))

            errors.append(float(np.ptp(self._bounds(rate, residuals, 0 * rounding))) / (high or 1))
            if settled := (abs(residuals) <= rounding + 1e-15 * spread).all():
                # Only rounding is left. This still helps where discounting leaves a cost far below any price.
                rate = max(0.0, rate + residuals[0] / evaluation.first_wait())
            else:
                change, changes = evaluation.correction(residuals, min(max(errors[-1], ROUGH), 0.03) if rough else 1e-6)
                before, rate, values = values, rate + change, values + changes
                if self._horizon.chance < ROUGH and errors[-1] > 100 * self._tolerance:
                    rate, values = evaluation.refined(rate, values, before)
                rate = max(0.0, rate)
            if iteration > _PATIENCE and errors[-1] > errors[-4] / 4:
                rough = None
            if (settled or errors[-1] < _NEAR or iteration > _PATIENCE) and not self._look_further(rate, spread):
                polished += bool(settled)
        raise Unsolvable("the exact method did not converge for these inputs; try a wider tolerance")

    def _bounds(self, rate: float, residuals: Floats, doubt: Floats) -> tuple[float, float]:
        lowest, highest = residuals - doubt, residuals + doubt
        new = 1 - self._problem.machine.discount
        visits = self._visits(rate + max(0.0, highest.max()))
        low = rate + new * lowest[0] + visits * min(0.0, lowest.min())
        return max(0.0, float(low)), max(0.0, float(rate + new * highest[0] + visits * max(0.0, highest.max())))

    def _visits(self, rate: float) -> float:
        """The most visits per period that a policy can make, if it costs `rate` at most."""
        return min(1.0, rate / self._cheapest_visit) if self._cheapest_visit else 1.0

    def _lost(self) -> float:
        return 0.0 if self._problem.observed else self._horizon.lost(self._problem.machine.discount)

    def _rounding(self) -> float:
        """The relative error of one improvement. It only adds and multiplies, so errors add up along a history."""
        problem = self._problem
        terms = 8 * problem.machine.size + int(problem.machine.failure_level.sum())
        steps = problem.life.max() + terms if problem.observed else 2 * self._horizon.total
        return float(SHIPPING_TIE + steps * (VISITING_TIE + terms * np.finfo(float).eps))

    def _look_further(self, rate: float, spread: float) -> bool:
        """Move the horizon out, unless what it cuts off already takes less than half of the tolerance."""
        weight = 2 * spread * (1 - self._problem.machine.discount + self._visits(rate))
        allowed = self._tolerance * rate / 2
        far_enough = weight * self._lost() <= allowed and self._covers_ordinary_histories()
        if far_enough or self._horizon.chance <= _SMALLEST_CHANCE:
            return False
        chance = max(_SMALLEST_CHANCE, min(allowed / weight if weight else 1, self._horizon.chance, _RARE) / 4)
        self._horizon = self._problem.horizon(chance)
        margin = MARGIN if self._rules == OPTIMAL else 1.0
        self._stopping = self._problem.stopping(self._rules, self._problem.horizon(chance * margin))
        return True

    def _covers_ordinary_histories(self) -> bool:
        """Discounting can close the bounds at a near horizon, but the policy has to advise beyond it."""
        return self._problem.observed or self._rules != OPTIMAL or self._horizon.chance <= _RARE
