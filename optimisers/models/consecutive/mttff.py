"""The mean time to first failure alone, for rates that were estimated from a log."""

import numpy as np
from numpy.typing import ArrayLike

from optimisers.core.arrays import Floats
from optimisers.core.messages import checked
from optimisers.core.run import Run
from optimisers.models.consecutive import exact, lumped
from optimisers.models.consecutive.cells import LONGEST_MTTFF, Cells
from optimisers.models.consecutive.inputs import Parameters
from optimisers.models.consecutive.system import MOST_QUEUES, System, queue_count


def mean_time_to_first_failure(
    n: int, k: int, layout: str, failure_rate: ArrayLike, repair_rate: ArrayLike
) -> tuple[Floats, str]:
    """For equal units, at each pair of rates; and the method, which is `exact` if it can be, or else `lumped`.

    It is infinite where no unit fails, or a float cannot hold it.
    """
    checked(Parameters, {"n": n, "k": k, "layout": layout, "failure_rate": 0, "repair_rate": 0})
    system = System(n, k, layout == "circular")
    system.check("k")
    method = "exact" if queue_count(system) <= MOST_QUEUES else "lumped"
    failure, repair = np.broadcast_arrays(np.asarray(failure_rate, np.float64), np.asarray(repair_rate, np.float64))
    fails, values = failure > 0, np.full(failure.shape, np.inf)
    cells = Cells.rescaled(system, failure[fails][:, None], repair[fails], np.zeros(1))
    if method == "exact":
        found = exact.mttff(system, cells.failure_rates, cells.repair_rate, Run())
    else:
        found = lumped.means(system, cells.failure_rates[:, 0], cells.repair_rate).mttff
    values[fails] = np.where(found < LONGEST_MTTFF, found * cells.time_unit, np.inf)
    return values, method
