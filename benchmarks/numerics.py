"""Why three models keep a method of their own beside the shared one: `python -m benchmarks.numerics`."""

import numpy as np
from scipy.special import gamma, gammainc

from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.core.run import Run
from optimisers.models.age_replacement.kernel import best_log_hazards
from optimisers.models.consecutive import dense, lumped, queues
from optimisers.models.consecutive.survival import follow
from optimisers.models.consecutive.system import System
from optimisers.numerics.elimination import stationary_distribution
from optimisers.numerics.roots import bisect


def compare(what: str, own, shared) -> None:
    (own_seconds, ours), (shared_seconds, theirs) = cpu_time(own), cpu_time(shared)
    difference = np.max(abs(np.divide(ours, theirs) - 1))
    verdict = f"{shared_seconds / own_seconds:,.0f} times as fast; differs by {difference:.0e}"
    figure(what, verdict, "at least 3 times", shared_seconds > 3 * own_seconds)


def age_root(cells: int = 10_000) -> None:
    shape, preventive, corrective = np.full(cells, 2.5), np.ones(cells), np.linspace(2, 50, cells)

    def is_too_young(hazard):
        left = hazard ** (1 - 1 / shape) * gamma(1 / shape) * gammainc(1 / shape, hazard) + np.expm1(-hazard)
        return left < preventive / (corrective - preventive)

    compare(
        "the best age: Newton's method against bisection",
        lambda: np.exp(best_log_hazards(shape, preventive, corrective)),
        lambda: bisect(is_too_young, np.zeros(cells), np.full(cells, 40.0)),
    )


def lumped_means(cells: int = 200) -> None:
    system, rates = System(200, 2, False), np.geomspace(1e-4, 1e-2, cells)

    def eliminated(rate: float) -> float:
        states = lumped.chain(system, np.array([rate]), 1.0)
        return stationary_distribution(dense.moves(states), Run()) @ states.fatal_rate

    compare(
        "lumped stops: the recurrence against general elimination",
        lambda: lumped.means(system, rates, np.ones(cells)).stop_rate,
        lambda: [eliminated(rate) for rate in rates],
    )


def reliability() -> None:
    states = queues.chain(System(10, 2, False), np.array([0.01]), 1.0)
    compare(
        "reliability: one sparse vector against squaring the matrix",
        lambda: follow(states, 365.0, 10**5, Run()).at(365.0),
        lambda: dense.survival(states, 365.0, Run()),
    )


def main() -> None:
    age_root()
    lumped_means()
    reliability()


if __name__ == "__main__":
    main()
