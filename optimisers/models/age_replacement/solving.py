"""Parts through the kernels: a batch of cells, or the draws of one uncertain cell."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optimisers.analyses.batch_decisions import Decisions
from optimisers.analyses.plans import Ensemble, Plan, Planner, Region
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.run import Run
from optimisers.lifetimes.batches import NO_LIFE, distribution_in, life_rows, lives_in
from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution
from optimisers.models.age_replacement.costs import cost_rate
from optimisers.models.age_replacement.inputs import REGIMES, Options, Parameters
from optimisers.models.age_replacement.weibull import best_log_hazards

_WEIBULL = list(FAMILIES).index("weibull")


class Parts(NamedTuple):
    family: Floats
    shape: Floats
    scale: Floats
    preventive_cost: Floats
    corrective_cost: Floats
    discount_rate: Floats
    repaired: Flags

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Parts":
        """Each number is one number, or an array with one for each part."""
        life = parameters["life"] or {"distribution": "weibull", **parameters}
        given = [*life_rows(life).T, *(parameters[name] for name in cls._fields[3:6])]
        family, shape, scale, preventive, corrective, rate = (np.array(a, float) for a in np.broadcast_arrays(*given))
        repaired = np.full(len(shape), parameters["on_failure"] == "repair")
        return cls(family, shape, scale, preventive, corrective, rate, repaired)

    def some(self, which: Flags | Integers) -> "Parts":
        chosen: list[Any] = [values[which] for values in self]
        return Parts(*chosen)

    def cost_rates(self, ages: Floats) -> Floats:
        """The cost rates, as [part, age]."""
        if self._have_closed_forms().all() and not self.repaired.any():
            return np.asarray(self._weibull_cost_rate(ages[:, None]).T)
        count = len(self.shape)
        repeated = self.some(np.arange(count).repeat(len(ages)))
        return repeated._solve_any_life(np.tile(ages, count))[1].reshape(count, len(ages))

    @np.errstate(all="ignore")
    def solve(self, given_age: Floats) -> dict[str, Floats]:
        """The columns of each part, at its best age where `given_age` is NaN."""
        closed = self._have_closed_forms()
        if closed.all() and not self.repaired.any():
            age, cost, never, hazard = self._solve_weibull(given_age)
        else:
            age, cost, never, hazard = found = np.empty((4, len(closed)))
            for which, method in (
                (closed & ~self.repaired, Parts._solve_weibull),
                (closed & self.repaired, Parts._solve_power_law),
                (~closed, Parts._solve_any_life),
            ):
                if which.any():
                    found[:, which] = method(self.some(which), given_age[which])
        return {
            "age": age,
            "cost_rate": cost,
            "cost_rate_run_to_failure": never,
            "saving": np.where(cost == never, 0, 1 - cost / never),
            "failure_probability": -np.expm1(-hazard),
        }

    def _have_closed_forms(self) -> Flags:
        return np.asarray((self.family == _WEIBULL) & (self.discount_rate == 0))

    @property
    def _weibull(self) -> LifetimeDistribution:
        return LifetimeDistribution("weibull", self.shape, self.scale)

    def _weibull_cost_rate(self, age: Floats) -> Floats:
        return np.asarray(cost_rate(self._weibull, self.preventive_cost, self.corrective_cost, age))

    def _solve_weibull(self, given_age: Floats) -> Sequence[Floats]:
        """Like the two below, it gives the age, its cost, that of never replacing, and the cumulative hazard."""
        shape, scale, preventive, corrective = self[1:5]
        never = corrective / self._weibull.mean()
        log_hazard = best_log_hazards(shape, preventive, corrective)
        hazard, age = np.exp(log_hazard), scale * np.exp(log_hazard / shape)
        # At the optimum, the cost is the failure rate at that age times what a failure adds.
        failure_rate = shape / scale * np.exp(log_hazard * ((shape - 1) / shape))
        cost = np.where(np.isinf(age), never, np.minimum((corrective - preventive) * failure_rate, never))
        if (given := ~np.isnan(given_age)).any():
            fixed, age[given] = self.some(given), given_age[given]
            hazard[given] = fixed._weibull.cumulative_hazard(age[given])
            cost[given] = fixed._weibull_cost_rate(age[given])
        return age, cost, never, hazard

    def _solve_power_law(self, given_age: Floats) -> Sequence[Floats]:
        """With repairs the cost is (preventive + corrective·H) / age, and least where H·(shape − 1) is their ratio."""
        life, preventive, corrective = self._weibull, self.preventive_cost, self.corrective_cost
        best_hazard = np.where((self.shape > 1) & (corrective > 0), preventive / corrective / (self.shape - 1), np.inf)
        age = np.where(np.isnan(given_age), life.age_at(best_hazard), given_age)
        hazard = life.cumulative_hazard(age)

        def repairs(frequency: Floats) -> Floats:
            return np.where(corrective > 0, corrective * frequency, 0.0)

        planned = np.where(preventive > 0, preventive / age, 0.0)
        frequency = np.where((age == 0) | np.isinf(age), life.hazard(age), hazard / age)
        return age, planned + repairs(frequency), repairs(life.hazard(np.inf)), hazard

    def _solve_any_life(self, given_age: Floats) -> Sequence[Floats]:
        from optimisers.models.age_replacement.any_life import solve_parts

        lives, costs = np.column_stack(self[:3]), np.array(self[3:5])
        return list(solve_parts(lives, self.discount_rate, self.repaired, costs, given_age))


def _parts_in(batch: Batch[Parameters, Options]) -> tuple[Parts, dict[int, str]]:
    """The batch's parts, and a message for each row whose life is given wrongly."""
    family, errors = np.full(len(batch), float(_WEIBULL)), dict[int, str]()
    shape, scale = batch.values("shape"), batch.values("scale")
    has_weibull = ~np.isnan(shape), ~np.isnan(scale)
    doubtful = ~(has_weibull[0] & has_weibull[1])
    if batch.job.uses("life"):
        lives, errors = lives_in(batch, "life")
        has_life = lives[:, 0] != NO_LIFE
        family, shape, scale = np.where(has_life, lives.T, [family, shape, scale])
        doubtful = np.where(has_life, has_weibull[0] | has_weibull[1], doubtful)
    errors = dict.fromkeys(np.flatnonzero(doubtful).tolist(), "give either 'shape' and 'scale', or 'life'") | errors
    shape[list(errors)] = scale[list(errors)] = 1.0

    repaired = np.full(len(batch), batch.job.first.parameters.on_failure == "repair")
    if "on_failure" in batch.job.varied:
        repaired = batch.values("on_failure") == "repair"
    preventive, corrective, rate = map(batch.values, Parts._fields[3:6])
    return Parts(family, shape, scale, preventive, corrective, np.nan_to_num(rate), repaired), errors


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    parts, errors = _parts_in(batch)
    columns = parts.solve(batch.values("age"))
    regime = Coded(np.isinf(columns["age"]).astype(np.int8), list(REGIMES))
    failed = {"error": [errors.get(at) for at in range(len(batch))]} if errors else {}
    return Solved({"regime": regime, **columns, **failed})


class AgeDecisions(Decisions[Parameters, Options]):
    def __init__(self, batch: Batch[Parameters, Options]) -> None:
        super().__init__(batch)
        self._parts, self._errors = _parts_in(batch)

    def doubtful(self) -> Flags:
        return np.isin(np.arange(len(self.batch)), list(self._errors))

    def todays_prices(self, rows: Integers) -> Floats:
        costs = self._parts.some(rows).solve(self.batch.values("current_age")[rows])["cost_rate"]
        return np.array([costs, np.zeros_like(costs)])


class AgeEnsemble(Ensemble):
    """A plan has one slot, whose period is the age. No time is spent down."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts

    def prices(self, choices: Integers, periods: Floats) -> Floats:
        costs = self.parts.cost_rates(periods[:, 0].astype(np.float64))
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
        life = distribution_in(np.column_stack(self.part[:3])[0])
        young, old = life.quantile(np.array([0.5, 1 - 1e-9])).tolist()
        return young, old
