"""Parts through the kernel: a batch of cells, or the draws of one uncertain cell."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optimisers.analyses.plans import Ensemble, Plan, Planner, Region
from optimisers.core.arrays import Floats, Integers
from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.run import Run
from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.models.age_replacement.costs import cost_rate
from optimisers.models.age_replacement.inputs import REGIMES, Options, Parameters
from optimisers.models.age_replacement.kernel import best_log_hazards


class Parts(NamedTuple):
    shape: Floats
    scale: Floats
    preventive_cost: Floats
    corrective_cost: Floats

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Parts":
        """Each parameter is one number, or an array with a number for each part."""
        values = np.broadcast_arrays(*(np.atleast_1d(parameters[name]) for name in cls._fields))
        return cls(*(np.array(each, np.float64) for each in values))

    @property
    def life(self) -> LifetimeDistribution:
        return LifetimeDistribution("weibull", self.shape, self.scale)

    def cost_rate(self, age: Floats) -> Floats:
        return np.asarray(cost_rate(self.life, self.preventive_cost, self.corrective_cost, age))

    @np.errstate(all="ignore")
    def solve(self, given_age: Floats) -> dict[str, Floats]:
        """The columns of each part, at its best age where `given_age` is NaN."""
        shape, scale, preventive, corrective = self
        run_to_failure = corrective / self.life.mean()
        log_hazard = best_log_hazards(shape, preventive, corrective)
        hazard, age = np.exp(log_hazard), scale * np.exp(log_hazard / shape)
        # At the optimum, the cost is the failure rate at that age times what a failure adds.
        failure_rate = shape / scale * np.exp(log_hazard * ((shape - 1) / shape))
        cost = np.minimum((corrective - preventive) * failure_rate, run_to_failure)
        cost = np.where(np.isinf(age), run_to_failure, cost)
        if (given := ~np.isnan(given_age)).any():
            fixed, age[given] = Parts(*(values[given] for values in self)), given_age[given]
            hazard[given], cost[given] = fixed.life.cumulative_hazard(age[given]), fixed.cost_rate(age[given])
        return {
            "age": age,
            "cost_rate": cost,
            "cost_rate_run_to_failure": run_to_failure,
            "saving": np.where(cost == run_to_failure, 0, 1 - cost / run_to_failure),
            "failure_probability": -np.expm1(-hazard),
        }


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    columns = Parts(*map(batch.values, Parts._fields)).solve(batch.values("age"))
    return Solved({"regime": Coded(np.isinf(columns["age"]).astype(np.int8), list(REGIMES)), **columns})


class AgeEnsemble(Ensemble):
    """A plan has one slot, whose period is the age. No time is spent down."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        costs = self.parts.cost_rate(periods).T
        return np.stack([costs, np.zeros_like(costs)], axis=1)

    def each_cheapest(self, regions: Sequence[Region], run: Run) -> list[Plan]:
        [region], count = regions, len(self.parts.shape)
        best = self.parts.solve(np.full(count, region.longest[0] if region.shortest[0] > 0 else np.nan))
        prices = np.array([best["cost_rate"], np.zeros(count)])
        return Plan.each(np.zeros((count, 1), np.int64), best["age"][:, None], prices)


class AgePlanner(Planner):
    def __init__(self, part: Parts) -> None:
        self.part, self._alone = part, AgeEnsemble(part)

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        return np.asarray(self._alone.prices(choices, periods)[0])

    def cheapest(self, regions: Sequence[Region], penalty: float = 0.0) -> Plan:
        return self._alone.each_cheapest(regions, Run())[0]

    @property
    def span(self) -> tuple[float, float]:
        young, old = self.part.life.quantile(np.array([0.5, 1 - 1e-9])).tolist()
        return young, old
