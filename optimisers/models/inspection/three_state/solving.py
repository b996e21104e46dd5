"""A batch of cells through the kernels: plainly, or for the analyses."""

from functools import cached_property
from typing import Any

import numpy as np

from optimisers.analyses.batch_decisions import Columns, PeriodDecisions
from optimisers.analyses.batch_plans import Plans
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import REGIMES
from optimisers.models.inspection.plans.decision import ENDLESS_INSPECTION
from optimisers.models.inspection.three_state.inputs import (
    ENDLESS_REPAIR,
    MAY_BE_POOR,
    NO_SUCH_REPAIR,
    POLICIES,
    REPAIRS,
    Options,
    Parameters,
    policy_words,
)
from optimisers.models.inspection.three_state.unit import Unit, repairs_without_end
from optimisers.models.inspection.three_state.units import ThreeStateUnits, possible_in


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    units, each = ThreeStateUnits.of(batch), batch.job.first.options.all_policies
    searched = units.with_choices(possible_in(Unit(*units.given))) if each else units
    optima = searched.optima(each)
    choices, periods, cost_rates = units.best_of(optima)
    faults = _faults(batch, units)
    columns = _plan_columns(choices, periods, cost_rates, units.availabilities(choices, periods))
    columns["error"] = Coded(np.select(list(faults.values()), list(range(len(faults))), -1), list(faults))
    for number in POLICIES if each else ():
        columns |= _policy_columns(number, optima[0, number - 1], optima[1, number - 1], searched.allowed[number - 1])
    return Solved(columns)


def _faults(batch: Batch[Parameters, Options], units: ThreeStateUnits) -> dict[str, Flags]:
    given = Unit(*units.given)
    may_be_poor = (given.wear_rate > 0) | (given.major_success < 1)
    return {
        f"parameters.period: {ENDLESS_INSPECTION}": (units.given_periods == 0) & (given.inspection_cost > 0),
        f"parameters.minor_success: {ENDLESS_REPAIR}": repairs_without_end(
            Unit(*units.numbers), batch.values("policy")
        ),
        f"parameters.poor_failure_rate: {MAY_BE_POOR}": np.isnan(given.poor_failure_rate) & may_be_poor,
        f"options.policy: {NO_SUCH_REPAIR}": ~units.allowed.any(axis=0),
    }


def _plan_columns(choices: Integers, periods: Floats, cost_rates: Floats, availabilities: Floats) -> Columns:
    return {
        "regime": Coded((periods > 0).astype(np.int8) + np.isinf(periods), list(REGIMES)),
        "policy": np.ma.array(choices + 1, mask=np.isinf(periods)),
        "period": periods,
        "cost_rate": cost_rates,
        "availability": availabilities,
    }


def _policy_columns(number: int, periods: Floats, cost_rates: Floats, shown: Flags) -> Columns:
    return {
        f"period_{number}": np.ma.array(periods, mask=~shown),
        f"cost_rate_{number}": np.ma.array(cost_rates, mask=~shown),
    }


class ThreeStateDecisions(PeriodDecisions[Parameters, Options]):
    units: ThreeStateUnits

    def __init__(self, batch: Batch[Parameters, Options]) -> None:
        super().__init__(batch)
        self.units = ThreeStateUnits.of(batch)

    @cached_property
    def _today(self) -> tuple[Floats, Floats]:
        return self.batch.values("current_policy"), self.batch.values("current_period")

    def doubtful(self) -> Flags:
        given: Any = Unit(*self.units.given)
        (policies, periods), possible = self._today, possible_in(given)
        doubts = [*_faults(self.batch, self.units).values(), self.units.published]
        doubts += [np.isnan(policies) != np.isnan(periods), (periods == 0) & (given.inspection_cost > 0)]
        doubts += [(policies == number) & ~possible[number - 1] for number in POLICIES]
        for repair in REPAIRS:
            cost, time, success = (getattr(given, f"{repair}_{name}") for name in ("cost", "time", "success"))
            doubts.append(np.isnan(cost) & ((time > 0) | (success < 1)))
        return np.asarray(np.any(doubts, axis=0))

    def todays_plans(self, rows: Integers) -> tuple[Integers, Floats]:
        policies, periods = self._today
        return policies[rows].astype(np.int64) - 1, periods[rows]

    def columns_of(self, plans: Plans) -> Columns:
        return _plan_columns(plans.choice, plans.period, plans.cost_rate, np.maximum(1 - plans.unavailability, 0.0))

    def words_of(self, choice: int | None) -> str:
        return policy_words(None if choice is None else choice + 1)

    def columns_under_targets(self, rows: Integers, ceilings: Floats) -> Columns:
        from optimisers.analyses.at_once.targets import cheapest_plans_below

        columns: Columns = {}
        for number in POLICIES if self.batch.job.first.options.all_policies else ():
            possible = possible_in(Unit(*self.units.given[:, rows]))[number - 1]
            units = self.units.some(rows[possible])
            only = np.equal.outer(list(POLICIES), np.full(len(units), number))
            plans, limits = cheapest_plans_below(units.with_choices(only), ceilings[possible])
            found, met = np.zeros((2, len(rows))), possible.copy()
            found[:, possible], met[possible] = (plans.period, plans.cost_rate), np.isnan(limits)
            columns |= _policy_columns(number, found[0], found[1], met)
        return columns

    def columns_of_winners(self, shares: Floats) -> Columns:
        return {f"chance_best_{kind}": share for kind, share in zip((*POLICIES, "never"), shares.T, strict=True)}
