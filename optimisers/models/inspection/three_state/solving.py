"""A batch of cells through the kernel."""

from typing import Any

import numpy as np

from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import REGIMES
from optimisers.models.inspection.plans.decision import ENDLESS_INSPECTION
from optimisers.models.inspection.three_state.inputs import ENDLESS_REPAIR, POLICIES, Options, Parameters
from optimisers.models.inspection.three_state.kernel import solve_units
from optimisers.models.inspection.three_state.unit import Unit, is_endless, repairs_without_end


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    units = np.array([batch.values(name) for name in Unit._fields])
    given_periods = batch.values("period")
    given_policies = np.nan_to_num(batch.values("policy")).astype(np.int64)
    published = batch.values("accounting") == "published"
    each = batch.job.first.options.all_policies
    policy, (period, cost_rate, availability), by_policy = solve_units(
        units, given_periods, given_policies, published, each
    )
    unit = Unit(*units)
    endless_repair = repairs_without_end(unit, given_policies)
    faults = np.where((given_periods == 0) & (unit.inspection_cost > 0), 0, np.where(endless_repair, 1, -1))
    by_policy[1][is_endless(by_policy[1])] = np.inf
    columns: dict[str, Any] = {
        "regime": Coded((period > 0).astype(np.int8) + np.isinf(period), list(REGIMES)),
        "policy": np.ma.masked_equal(policy, 0),
        "period": period,
        "cost_rate": cost_rate,
        "availability": availability,
        "error": Coded(
            faults, [f"parameters.period: {ENDLESS_INSPECTION}", f"parameters.minor_success: {ENDLESS_REPAIR}"]
        ),
    }
    if each:
        for name, values in zip(("period", "cost_rate"), by_policy, strict=True):
            columns |= {f"{name}_{number}": values[number - 1] for number in POLICIES}
    return Solved(columns)
