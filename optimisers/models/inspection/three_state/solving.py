"""A batch of cells through the kernel."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Flags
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
)
from optimisers.models.inspection.three_state.kernel import solve_units
from optimisers.models.inspection.three_state.unit import Unit, is_endless, repairs_without_end, with_stand_ins


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    given = Unit._make(batch.values(name) for name in Unit._fields)
    units = np.array(with_stand_ins(given))
    given_periods = batch.values("period")
    given_policies = np.nan_to_num(batch.values("policy")).astype(np.int64)
    published = batch.values("accounting") == "published"
    each = batch.job.first.options.all_policies
    policy, (period, cost_rate, availability), by_policy = solve_units(
        units, given_periods, given_policies, published, each
    )
    unit = Unit(*units)
    barred = _barred_policies(given)
    # Where no unit is ever found failed, a policy with a major repair ties with the one that replaces instead.
    policy += np.isnan(given.major_cost) & ((policy == 1) | (policy == 3))
    may_be_poor = (unit.wear_rate > 0) | (unit.major_success < 1)
    faults = {
        f"parameters.period: {ENDLESS_INSPECTION}": (given_periods == 0) & (unit.inspection_cost > 0),
        f"parameters.minor_success: {ENDLESS_REPAIR}": repairs_without_end(unit, given_policies),
        f"parameters.poor_failure_rate: {MAY_BE_POOR}": np.isnan(given.poor_failure_rate) & may_be_poor,
        f"options.policy: {NO_SUCH_REPAIR}": barred[given_policies, np.arange(len(batch))],
    }
    by_policy[1][is_endless(by_policy[1])] = np.inf
    columns: dict[str, Any] = {
        "regime": Coded((period > 0).astype(np.int8) + np.isinf(period), list(REGIMES)),
        "policy": np.ma.masked_equal(policy, 0),
        "period": period,
        "cost_rate": cost_rate,
        "availability": availability,
        "error": Coded(np.select(list(faults.values()), list(range(len(faults))), -1), list(faults)),
    }
    if each:
        for name, values in zip(("period", "cost_rate"), by_policy, strict=True):
            columns |= {f"{name}_{number}": np.ma.array(values[number - 1], mask=barred[number]) for number in POLICIES}
    return Solved(columns)


def _barred_policies(given: Unit) -> Flags:
    """By policy and cell: whether it needs a repair that was left out. Row 0 is for no policy."""
    barred = np.zeros((1 + len(POLICIES), np.size(given.minor_cost)), np.bool_)
    for repair, users in REPAIRS.items():
        barred[list(users)] |= np.isnan(getattr(given, f"{repair}_cost"))
    return barred
