"""A batch of cells through the kernel."""

import numpy as np
from scipy.special import gamma

from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.cell import NoOptions
from optimisers.core.run import Run
from optimisers.models.age_replacement import formulas
from optimisers.models.age_replacement.inputs import REGIMES, Parameters
from optimisers.models.age_replacement.kernel import best_log_hazards


@np.errstate(all="ignore")
def solve(batch: Batch[Parameters, NoOptions], run: Run) -> Solved:
    shape, scale, preventive, corrective, given_age = map(
        batch.values, ("shape", "scale", "preventive_cost", "corrective_cost", "age")
    )
    mean_life = scale * gamma(1 + 1 / shape)
    run_to_failure = corrective / mean_life

    log_hazard = best_log_hazards(shape, preventive, corrective)
    hazard, age = np.exp(log_hazard), scale * np.exp(log_hazard / shape)
    # At the optimum, the cost is the failure rate at that age times what a failure adds.
    failure_rate = shape / scale * np.exp(log_hazard * ((shape - 1) / shape))
    cost_rate = np.minimum((corrective - preventive) * failure_rate, run_to_failure)
    cost_rate = np.where(np.isinf(age), run_to_failure, cost_rate)

    if (given := ~np.isnan(given_age)).any():
        age[given] = given_age[given]
        hazard[given] = formulas.cumulative_hazard(shape[given], scale[given], age[given])
        cost_rate[given] = formulas.cost_rate(
            *(values[given] for values in (shape, scale, preventive, corrective, mean_life, age))
        )
    return Solved(
        {
            "regime": Coded(np.isinf(age).astype(np.int8), list(REGIMES)),
            "age": age,
            "cost_rate": cost_rate,
            "cost_rate_run_to_failure": run_to_failure,
            "saving": np.where(cost_rate == run_to_failure, 0, 1 - cost_rate / run_to_failure),
            "failure_probability": -np.expm1(-hazard),
        }
    )
