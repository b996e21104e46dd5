"""A batch of cells through the formulas."""

from typing import Any

import numpy as np

from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.run import Run
from optimisers.models.repairable_unit.formulas import long_run, transient
from optimisers.models.repairable_unit.inputs import NEVER_CHANGES, Options, Parameters


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    failure_rate, repair_rate, time = map(batch.values, ("failure_rate", "repair_rate", "time"))
    frozen = failure_rate + repair_rate == 0
    columns: dict[str, Any] = {"error": Coded.where(frozen, f"parameters.repair_rate: {NEVER_CHANGES}")}
    with np.errstate(all="ignore"):
        columns |= long_run(failure_rate, repair_rate, batch.values("settled"))
        if batch.job.uses("time"):
            at_time = transient(failure_rate, repair_rate, time)
            columns |= {name: np.ma.masked_where(np.isnan(time), values) for name, values in at_time.items()}
    return Solved(columns)
