"""A batch of cells through the kernel."""

from typing import Any

import numpy as np

from optimisers.inspection.inputs import POLICIES, Options, Parameters
from optimisers.inspection.kernel import solve_units
from optimisers.inspection.unit import Unit
from optimisers.inspection_plans.columns import REGIMES
from optimisers.inspection_plans.question import ENDLESS_INSPECTION
from optimisers.sweeps.batch import Batch, Coded, Solved


def solve_sweep(batch: Batch[Parameters, Options]) -> Solved:
    units = np.array([batch.values(name) for name in Unit._fields])
    given_periods = batch.values("period")
    given_policies = np.nan_to_num(batch.values("policy")).astype(np.int64)
    published = batch.values("accounting") == "published"
    each = batch.job.first.options.all_policies
    policy, (period, cost_rate, availability), by_policy = solve_units(
        units, given_periods, given_policies, published, each
    )
    endless = (given_periods == 0) & (Unit(*units).inspection_cost > 0)
    columns: dict[str, Any] = {
        "regime": Coded((period > 0).astype(np.int8) + np.isinf(period), list(REGIMES)),
        "policy": np.ma.masked_equal(policy, 0),
        "period": period,
        "cost_rate": cost_rate,
        "availability": availability,
        "error": Coded(endless.astype(np.int8) - 1, [f"parameters.period: {ENDLESS_INSPECTION}"]),
    }
    if each:
        for name, values in zip(("period", "cost_rate"), by_policy, strict=True):
            columns |= {f"{name}_{number}": values[number - 1] for number in POLICIES}
    return Solved(columns)
