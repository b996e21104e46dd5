"""Plans for a unit whose numbers are known only roughly."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from optimisers.core.arrays import Floats, Integers
from optimisers.core.run import Run
from optimisers.models.inspection.plans.inputs import Uncertainty
from optimisers.models.inspection.plans.polishing import polished
from optimisers.models.inspection.plans.question import Question
from optimisers.models.inspection.plans.search import Planner
from optimisers.models.inspection.plans.unit import WAIT, Plan, Region

_WIDEST = 20.0
"""A fit that says next to nothing of a rate must not overflow it: no draw is further out, as a logarithm."""
_RIVALS, _POLISHED = 6, 3
_STRETCHES = 2.0 ** np.array([-6, -4, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4, 6])


class Hedge(NamedTuple):
    plan: Plan
    """Priced by its expected cost and availability."""
    winners: list[list[Plan]]
    """Each draw's own best plan, grouped by choices, the most frequent first. Never inspecting is one group."""


def draws(question: Question, uncertainty: Uncertainty) -> Floats:
    """A Latin hypercube: one row a draw, one column for each of `uncertainty.paths`."""
    count, random = question.samples, np.random.default_rng(question.options.seed)
    strata = np.tile((np.arange(count) + 0.5) / count, (len(uncertainty.paths), 1))
    uniform = random.permuted(strata, axis=1).T
    columns = []
    if joint := uncertainty.joint:
        variances, axes = np.linalg.eigh(joint.log_covariance)
        # The symmetric root, unlike Cholesky's, exists for a singular covariance too.
        root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
        logs = np.clip(ndtri(uniform[:, : len(joint.names)]) @ root, -_WIDEST, _WIDEST)
        columns += list((np.exp(logs) * [question.value(name) for name in joint.names]).T)
    for (low, high), column in zip(uncertainty.intervals.values(), uniform.T[len(columns) :], strict=True):
        columns.append(low + (high - low) * column)
    return np.column_stack(columns)


class Possibilities:
    """The units that the uncertain one might be, all equally likely."""

    def __init__(self, question: Question, uncertainty: Uncertainty, run: Run) -> None:
        self._question, self._run, self._done = question, run, 0.0
        self._planners = []
        for values in draws(question, uncertainty).tolist():
            run.progress(0.0)
            self._planners.append(Planner(question.unit_with(zip(uncertainty.paths, values, strict=True))))

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        """By draw; cost rate and availability; and plan."""
        self._run.progress(self._done)
        return np.array([planner.prices(choices, periods) for planner in self._planners])

    def expected(self, choices: Integers, periods: Floats) -> Floats:
        return np.asarray(self.prices(choices, periods).mean(axis=0))

    def hedge(self, nominal: Plan) -> Hedge:
        """The plan with the lowest expected cost: the best of the draws' own, improved until nothing helps."""
        groups: dict[bytes, list[Plan]] = defaultdict(list)
        for done, planner in enumerate(self._planners):
            self._run.progress(0.6 * done / len(self._planners))
            plan = planner.cheapest(self._question.regions)
            groups[kind_of(plan)].append(plan)
        winners = sorted(groups.values(), key=len, reverse=True)

        self._done = 0.6
        starts = {kind_of(group[0]): _typical(group) for group in winners[:_RIVALS]} | {kind_of(nominal): nominal}
        rivals = sorted((self._stretched(plan) for plan in starts.values()), key=_cost)
        best = min(map(self._polished, _close(rivals)), key=_cost)
        self._done = 0.8
        tried = {kind_of(plan) for plan in _close(rivals)}
        while nearby := [plan for plan in self._neighbours(best) if kind_of(plan) not in tried]:
            rivals = _close(sorted([best, *nearby], key=_cost))
            tried |= {kind_of(plan) for plan in rivals}
            found = min((self._polished(plan) for plan in rivals if plan is not best), key=_cost, default=best)
            if not found.cost_rate < best.cost_rate * (1 - 1e-7):
                break
            best = found
        return Hedge(best, winners)

    def _priced(self, choices: Integers, periods: Floats) -> list[Plan]:
        return Plan.each(choices, periods, self.expected(choices, periods))

    def _stretched(self, plan: Plan) -> Plan:
        """The best multiple of the plan's periods, from a constant watch to never."""
        region = self._question.regions[0]
        ordinary = np.where(plan.periods > 0, plan.periods, self._planners[0].span[0] / 16)
        zero, never = np.zeros_like(ordinary), np.full_like(ordinary, math.inf)
        periods = np.vstack([never, plan.periods, zero, *(np.outer(_STRETCHES, ordinary))])
        periods = np.clip(periods, region.shortest, region.longest)
        return min(self._priced(np.tile(plan.choices, (len(periods), 1)), periods), key=_cost)

    def _polished(self, plan: Plan) -> Plan:
        return polished(self.expected, self._question.unit, self._question.regions[0], plan)

    def _neighbours(self, plan: Plan) -> list[Plan]:
        """The plans that choose otherwise in one grade that matters; every policy, where they are listed."""
        options = [choices for region in self._question.regions for choices in _one_change(region, plan.choices)]
        reached = plan.reached(self._question.unit)
        options = [choices for choices in options if (choices != plan.choices)[reached].any()]
        return self._priced(np.array(options), np.tile(plan.periods, (len(options), 1))) if options else []


def kind_of(plan: Plan) -> bytes:
    """Equal for plans that differ only in their periods."""
    return b"never" if plan.choices[0] == WAIT and plan.periods[0] == math.inf else plan.choices.tobytes()


def _one_change(region: Region, choices: Integers) -> list[Integers]:
    grades = np.arange(len(choices))
    nearest = np.where(region.allowed[grades, choices], choices, region.first_choices())
    others = [(grade, choice) for grade, choice in np.argwhere(region.allowed) if choice != nearest[grade]]
    return [nearest, *(np.where(grades == grade, choice, nearest) for grade, choice in others)]


def _typical(group: Sequence[Plan]) -> Plan:
    return Plan(group[0].choices, np.sort([plan.periods for plan in group], axis=0)[len(group) // 2])


def _cost(plan: Plan) -> float:
    return plan.cost_rate


def _close(plans: Sequence[Plan]) -> list[Plan]:
    """Of plans in order of cost, those that better periods might yet put first."""
    return [plan for plan in plans[:_POLISHED] if plan.cost_rate <= 1.03 * plans[0].cost_rate]
