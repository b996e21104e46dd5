"""Every group at every interval that it may have, sampled at the same times, so that any plan is quickly priced.

A candidate is one group with one interval. A plan names a candidate for each group.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.tested_system.kernels.calendar import NO_ENDS
from optimisers.models.tested_system.kernels.decisions import IMPORTANCE, plans_pfd, system_curves
from optimisers.models.tested_system.kernels.groups import DOWN
from optimisers.models.tested_system.pricing import MOST_VALUES, sampled_curves
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import System, testing_costs

_SAME_COST = 1e-12


class Priced(NamedTuple):
    """Plans, one to a row, with what their tests cost and their chance of being down."""

    plans: Integers
    costs: Floats
    pfds: Floats

    def only(self, places: Integers | list[int]) -> "Priced":
        return Priced(self.plans[places], self.costs[places], self.pfds[places])

    def plus(self, other: "Priced") -> "Priced":
        return Priced(
            np.vstack([self.plans, other.plans]), np.append(self.costs, other.costs), np.append(self.pfds, other.pfds)
        )


class Goal(NamedTuple):
    """The least cost of tests + risk_price · pfd, with pfd at most `limit`."""

    risk_price: float
    limit: float

    def totals(self, priced: Priced) -> Floats:
        """Infinite for a plan that misses the limit."""
        return np.where(priced.pfds <= self.limit, priced.costs + self.risk_price * priced.pfds, np.inf)

    def best(self, priced: Priced) -> Priced:
        """Of plans that cost the same, the safest. So if all miss the limit, it is the nearest."""
        totals = self.totals(priced)
        tied = np.flatnonzero(totals <= totals.min() * (1 + _SAME_COST))
        return priced.only([tied[priced.pfds[tied].argmin()]])


def undominated(costs: Floats, risks: Floats) -> Integers:
    """The places of the points that no other beats on both counts, cheapest first."""
    order = np.argsort(costs)
    safest_so_far = np.minimum.accumulate(risks[order])
    order = order[risks[order] < np.append(np.inf, safest_so_far[:-1])]
    return np.asarray(order[costs[order] * (1 + _SAME_COST) < np.append(costs[order][1:], np.inf)])


@dataclass(frozen=True)
class Candidates:
    structure: Structure
    owners: Integers
    """Each candidate's group. A group's candidates stand together, the shortest interval first."""
    intervals: Floats
    costs: Floats
    curves: Floats
    weights: Floats

    @classmethod
    def of(cls, system: System, structure: Structure) -> Self:
        listed, groups = np.unique(system.parameters.intervals or []), system.groups
        allowed = system.free[:, None] & (listed > groups["test_time"][:, None])
        owners, places = np.nonzero(np.column_stack([allowed, ~system.free]))
        rows = groups[owners]
        rows["test_interval"] = np.fmin(rows["test_interval"], np.append(listed, np.nan)[places])
        _, weights, curves = sampled_curves(rows, float(system.mission_time), structure, NO_ENDS)
        return cls(structure, np.asarray(owners), rows["test_interval"], testing_costs(rows), curves, weights)

    @classmethod
    def on_average(cls, draws: Sequence[Self], risk_prices: Floats) -> Self | None:
        """All the draws' samples side by side: a plan's `pfd` is then its expected cost of risk.

        None if the draws do not have the same candidates.
        """
        if any(not np.array_equal(draw.intervals, draws[0].intervals, equal_nan=True) for draw in draws):
            return None
        weights = [draw.weights * price / len(draws) for draw, price in zip(draws, risk_prices, strict=True)]
        curves, costs = np.concatenate([draw.curves for draw in draws], 2), np.mean([draw.costs for draw in draws], 0)
        return replace(draws[0], costs=costs, curves=curves, weights=np.concatenate(weights))

    def has_room_for(self, copies: int) -> bool:
        return copies * len(self.owners) * len(self.weights) <= MOST_VALUES / 2

    @cached_property
    def counts(self) -> Integers:
        """How many candidates each group has."""
        return np.bincount(self.owners)

    @cached_property
    def firsts(self) -> Integers:
        return np.cumsum(self.counts) - self.counts

    @cached_property
    def choosing(self) -> Integers:
        """The groups that have a choice."""
        return np.flatnonzero(self.counts > 1)

    @property
    def plan_count(self) -> int:
        return math.prod(self.counts.tolist())

    @property
    def steps_a_plan(self) -> int:
        """The work of pricing one plan."""
        return len(self.weights) * (len(self.structure.decisions) + 2) + 4 * len(self.counts)

    def plans_with(self, choices: Integers) -> Integers:
        """`choices` has a row for each plan, which counts from 0 in each group that has a choice."""
        plans = np.tile(self.firsts, (len(choices), 1))
        plans[:, self.choosing] += choices
        return plans

    def every_plan(self) -> Integers:
        return self.plans_with(
            np.indices(self.counts[self.choosing].tolist()).reshape(len(self.choosing), self.plan_count).T
        )

    def priced(self, plans: Integers) -> Priced:
        plans, structure = np.ascontiguousarray(plans), self.structure
        pfds = plans_pfd(structure.decisions, structure.top, self.curves, self.weights, plans)
        return Priced(plans, self.costs[plans].sum(axis=1), pfds)

    def changes(self, plan: Integers) -> tuple[float, Floats, Floats]:
        """The plan's pfd; and for each candidate, what putting it in the plan would add to the cost and to the pfd.

        The chance of being down is linear in each group's, with its Birnbaum importance as slope. So this is exact.
        """
        system = system_curves(self.structure.decisions, self.structure.top, self.curves[plan])
        shares = np.einsum("ct,ct->c", self.curves[:, DOWN], (system[IMPORTANCE:] * self.weights)[self.owners])
        present = plan[self.owners]
        return float(system[DOWN] @ self.weights), self.costs - self.costs[present], shares - shares[present]

    def greedy_path(self, tick: Callable[[], None]) -> Priced:
        """Marginal analysis: from the longest intervals, always make the change that buys most safety for its cost."""
        plan, plans, pfds = self.firsts + self.counts - 1, [], []
        for _ in range(2 * len(self.owners)):
            tick()
            pfd, dearer, riskier = self.changes(plan)
            plans.append(plan.copy())
            pfds.append(pfd)
            if not len(gains := np.flatnonzero(riskier < -_SAME_COST * pfd)):
                break
            best = gains[np.lexsort((riskier[gains], dearer[gains] / -riskier[gains]))[0]]
            plan[self.owners[best]] = best
        return Priced(np.array(plans), self.costs[np.array(plans)].sum(axis=1), np.array(pfds))
