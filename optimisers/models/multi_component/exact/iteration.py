"""Policy iteration over the states that a visit can leave, and the proof of its result.

A policy's cost is a `rate` per discounted period, plus a value for each such state, which is 0 for the new machine.
Each period of waiting should subtract `rate`. That term is moved into the cost of a visit: `rate` is subtracted for
the machine's whole expected life, and added back for the expected life that remains at the visit.

The proof holds for any rate and values, however they were found. Let a state's residual be the cost of its best next
visit, less its value. Every policy's true rate is at least `rate` plus the sum of the residuals over the states
that it starts from, each weighted by how often it does; for the policy that made the choices, it is exactly that.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.models.multi_component.exact.evaluation import Evaluation
from optimisers.models.multi_component.exact.horizon import MARGIN, ROUGH, Horizon
from optimisers.models.multi_component.exact.kernel import SHIPPING_TIE, VISITING_TIE
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.replacement import Replaced
from optimisers.models.multi_component.exact.rules import OPTIMAL, Rules
from optimisers.models.multi_component.exact.stopping import Stopping

_MOST_ITERATIONS = 300
_MOST_SETTLED_ITERATIONS = 3
_PATIENCE = 8
_MOST_ROUNDING = 1e-5
_NEAR = 0.05
"""Within this share of the optimum the policy changes little, and the long horizon is worth its time."""
_RARE, _SMALLEST_CHANCE = 1e-5, 1e-16
_NO_CONVERGENCE = "the exact method did not converge for these inputs; try a wider tolerance"


@dataclass(frozen=True)
class Solution:
    """In the problem's money. The rates are per discounted period."""

    rate: float
    low: float
    high: float
    values: Floats
    stopping: Stopping
    horizon: Horizon
    """Within it, the choices in `stopping` are the policy's."""
    evaluation: Evaluation


@dataclass
class Iterate:
    """All that one iteration passes to the next. The policy is not among it: each iteration chooses it afresh."""

    rate: float
    values: Floats
    horizon_chance: float = ROUGH
    evaluates_roughly: bool = True
    """Whether the policy's equations are set up for the rough horizon. That ends if convergence is slow."""
    errors: list[float] = field(default_factory=list)
    """The relative distance between the bounds, in each iteration so far."""
    settled_iterations: int = 0
    """Those in which only rounding errors were left."""
    fineness: float | None = None
    """Of the grid for slow wear, once it has been refined."""


class Iteration:
    def __init__(
        self,
        problem: Problem,
        rules: Rules,
        tolerance: float,
        near: tuple[float, Floats] | None,
        resumed: Iterate | None,
    ) -> None:
        """It goes on from `resumed`; or else starts from the rate and values `near`, or from running to failure."""
        self._problem, self._rules, self._tolerance = problem, rules, tolerance
        self._starts, self._replacement = problem.starts(rules), problem.replacement(rules)
        machine = problem.machine
        self._cheapest_visit = min(machine.preventive_cost, machine.corrective_cost + machine.replace_cost.min())
        run_to_failure = (machine.corrective_cost + machine.replace_cost.mean()) / problem.life[0]
        rate, values = near or (run_to_failure, np.zeros(len(self._starts)))
        self._iterate = resumed or Iterate(rate, values)
        self._set_horizon(self._iterate.horizon_chance)

    def solve(self, progress: Callable[[float], None], checkpoint: Callable[[Iterate], None]) -> Solution:
        if not self._iterate.errors and not self._rounding() < _MOST_ROUNDING:
            raise Unsolvable("wear is so slow that rounding would swamp the cost; choose a longer period")
        while len(self._iterate.errors) < _MOST_ITERATIONS:
            if solution := self._step(progress):
                return solution
            checkpoint(self._iterate)
        raise Unsolvable(_NO_CONVERGENCE)

    def _step(self, progress: Callable[[float], None]) -> Solution | None:
        """Improve the policy. If the bounds then meet, that is the solution; if not, evaluate the new policy."""
        problem, starts, iterate = self._problem, self._starts, self._iterate
        rate, values, errors, iteration = iterate.rate, iterate.values, iterate.errors, len(iterate.errors)
        rough = self._rough_horizon()
        replaced = self._replacement.best(values)
        costs = problem.visit_cost()
        costs += replaced.values
        costs += rate * problem.life_found
        ahead = self._stopping.improve(costs)
        residuals = (ahead - rate * problem.life - values)[starts]
        if not np.isfinite(residuals).all():
            raise Unsolvable(_NO_CONVERGENCE)
        below_zero = max(0.0, -costs.min())
        spread = costs.max() + below_zero
        del costs
        rounding = self._rounding() * (abs(ahead) + rate * problem.life + abs(values) + 2 * below_zero)[starts]
        rounding += spread * self._rounding_of_any_cost()
        error = rounding + spread * self._chance_cut_off()
        low, high = self._bounds(rate, residuals, error)
        evaluation = Evaluation(problem, self._stopping, replaced, starts, rough)
        is_proved = high - low <= self._tolerance * low and self._covers_ordinary_histories()
        if is_proved or iterate.settled_iterations == _MOST_SETTLED_ITERATIONS:
            rate = min(max(rate + evaluation.correction(residuals, 0.1)[0], low), high)
            solution = Solution(float(rate), low, high, values, self._stopping, self._horizon, evaluation)
            return self._conclude(solution, replaced, error, spread)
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
            iterate.evaluates_roughly = False
        if (settled or errors[-1] < _NEAR or iteration > _PATIENCE) and not self._extend_horizon(rate, spread):
            iterate.settled_iterations += bool(settled)
        iterate.rate, iterate.values = rate, values
        return None

    def _conclude(self, solution: Solution, replaced: Replaced, error: Floats, spread: float) -> Solution | None:
        """The last word on a `solution` whose residuals may be wrong by `error`. None goes on iterating."""
        return solution

    def _rough_horizon(self) -> Horizon | None:
        return self._problem.horizon(ROUGH) if self._iterate.evaluates_roughly else None

    def _bounds(self, rate: float, residuals: Floats, error: Floats) -> tuple[float, float]:
        """On the optimal rate, if each residual may be wrong by its `error`."""
        lowest, highest = residuals - error, residuals + error
        new = 1 - self._problem.machine.discount
        visits = self._most_visits(rate + max(0.0, highest.max()))
        low = rate + new * lowest[0] + visits * min(0.0, lowest.min())
        return max(0.0, float(low)), max(0.0, float(rate + new * highest[0] + visits * max(0.0, highest.max())))

    def _most_visits(self, rate: float) -> float:
        """The most visits per period that a policy can make, if it costs `rate` at most."""
        return min(1.0, rate / self._cheapest_visit) if self._cheapest_visit else 1.0

    def _chance_cut_off(self) -> float:
        return 0.0 if self._problem.observed else self._horizon.chance_beyond(self._problem.machine.discount)

    def _rounding(self) -> float:
        """The relative error of one improvement. It only adds and multiplies, so errors add up along a history."""
        problem = self._problem
        terms = 8 * problem.machine.size + int(problem.machine.failure_level.sum())
        steps = problem.life.max() + terms if problem.observed else 2 * self._horizon.total
        return float(SHIPPING_TIE + steps * (VISITING_TIE + terms * np.finfo(float).eps))

    def _rounding_of_any_cost(self) -> float:
        """A further error, as a share of the range of what a visit can cost, where a sweep also subtracts."""
        return 0.0

    def _extend_horizon(self, rate: float, spread: float) -> bool:
        """Move the horizon out, unless what it cuts off already takes less than half of the tolerance."""
        weight = 2 * spread * (1 - self._problem.machine.discount + self._most_visits(rate))
        allowed = self._tolerance * rate / 2
        far_enough = weight * self._chance_cut_off() <= allowed and self._covers_ordinary_histories()
        if far_enough or self._horizon.chance <= _SMALLEST_CHANCE:
            return False
        chance = max(_SMALLEST_CHANCE, min(allowed / weight if weight else 1, self._horizon.chance, _RARE) / 4)
        self._set_horizon(chance)
        return True

    def _set_horizon(self, chance: float) -> None:
        self._iterate.horizon_chance, self._horizon = chance, self._problem.horizon(chance)
        margin = MARGIN if self._rules == OPTIMAL and chance < ROUGH else 1.0
        self._stopping = self._stopping_within(self._problem.horizon(chance * margin))

    def _stopping_within(self, horizon: Horizon) -> Stopping:
        return self._problem.stopping(self._rules, horizon)

    def _covers_ordinary_histories(self) -> bool:
        """Discounting can close the bounds at a near horizon, but the policy has to advise beyond it."""
        return self._problem.observed or self._rules != OPTIMAL or self._horizon.chance <= _RARE
