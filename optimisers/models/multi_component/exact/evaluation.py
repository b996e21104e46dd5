"""Policy evaluation: what one policy costs, without ever forming its matrix of transitions from visit to visit."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats
from optimisers.models.multi_component.exact.horizon import ROUGH, Horizon
from optimisers.models.multi_component.exact.krylov import RecycledGmres
from optimisers.models.multi_component.exact.problem import Problem
from optimisers.models.multi_component.exact.replacement import Replaced
from optimisers.models.multi_component.exact.stopping import Stopping

_MOST_REFINEMENTS = 12


class Evaluation:
    """The equations are those of the `rough` horizon, which is quicker. Only the residuals need to be exact."""

    def __init__(
        self, problem: Problem, stopping: Stopping, replaced: Replaced, starts: Flags, rough: Horizon | None
    ) -> None:
        self._problem, self._stopping, self._replaced = problem, stopping, replaced
        self._starts, self._rough = starts, rough
        self._gmres = RecycledGmres(int(starts.sum()))
        # Far below any rate of wear. It keeps the equations regular if a policy splits the states into closed sets.
        self._damping = 1e-4 * min(1 - kind.matrix.diagonal()[:-1].max() for kind in problem.kinds)

    def first_wait(self) -> float:
        """From a new machine, the expected discounted number of periods until a visit."""
        return float(self._problem.life[0] - self._stopping.follow(self._problem.life_found, self._rough)[0])

    def correction(self, residuals: Floats, accuracy: float) -> tuple[float, Floats]:
        """The changes to the rate and to the values that leave no residuals under this policy."""
        unknowns = self._gmres.solve(self._apply, residuals, accuracy)
        return float(unknowns[0] / self._problem.life[0]), self._values(unknowns)

    def residuals(self, costs: Floats, rate: float, values: Floats, within: Horizon | None = None) -> Floats:
        """How far `rate` and `values` are from this policy's own, where visits have `costs`."""
        problem = self._problem
        in_all = rate * problem.life_found
        in_all += costs
        in_all += values[self._left]
        ahead = self._stopping.follow(in_all, within)
        return np.asarray((ahead - rate * problem.life - values)[self._starts])

    def refined(self, rate: float, values: Floats, before: Floats) -> tuple[float, Floats]:
        """A second correction, for what the rough horizon missed. The policy was chosen for the values `before`."""
        change, changes = self.correction(self.residuals(self.paid(before), rate, values), ROUGH)
        return rate + change, values + changes

    def paid(self, before: Floats) -> Floats:
        """What a visit costs in each state found, if the policy was chosen for the values `before`."""
        costs = self._replaced.values - before[self._left]
        costs += self._problem.visit_cost()
        return np.asarray(costs)

    def split(self, rate: float, tolerance: float) -> Floats:
        """The shares of `rate` that go to visits, parts, emergencies and returns."""
        costs = map(self._paid_for, range(4))
        guesses = [self.correction(self._stopping.follow(own, self._rough)[self._starts], ROUGH) for own in costs]
        largest = int(np.argmax([guess for guess, _ in guesses]))
        rates = np.zeros(4)
        for purpose in {0, 1, 2, 3} - {largest}:
            rates[purpose] = max(0.0, self._rate_of(self._paid_for(purpose), *guesses[purpose], tolerance, rate))
        rates[largest] = max(0.0, rate - rates.sum())
        return rates / (rates.sum() or 1)

    def _paid_for(self, purpose: int) -> Floats:
        return self._replaced.spent(len(self._starts), purpose - 1) if purpose else self._problem.visit_cost()

    def _rate_of(self, costs: Floats, rate: float, values: Floats, tolerance: float, total: float) -> float:
        horizon = self._problem.horizon(tolerance)
        for _ in range(_MOST_REFINEMENTS):
            change, changes = self.correction(self.residuals(costs, rate, values, horizon), ROUGH)
            rate, values = rate + change, values + changes
            # Each round leaves about a hundredth of the error that it met.
            if abs(change) <= 100 * tolerance * total:
                break
        return rate

    @cached_property
    def _left(self) -> NDArray[np.int32]:
        return self._replaced.left(len(self._starts))

    def _values(self, unknowns: Floats) -> Floats:
        """The new machine's value is 0, so its place among the unknowns holds the rate."""
        values = np.zeros(len(self._starts))
        values[self._starts] = unknowns
        values[0] = 0.0
        return values

    def _apply(self, unknowns: Floats) -> Floats:
        problem = self._problem
        rate, values = unknowns[0] / problem.life[0], self._values(unknowns)
        costs = ((1 - self._damping) * values)[self._left]
        costs += rate * problem.life_found
        return np.asarray((values + rate * problem.life - self._stopping.follow(costs, self._rough))[self._starts])
