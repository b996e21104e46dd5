"""Cells of one case, solved together."""

from dataclasses import dataclass, field

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.consecutive import curve, dense, exact, lumped, queues
from optimisers.models.consecutive.chain import WorkingStates, is_lopsided
from optimisers.models.consecutive.curve import Curve
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.methods import MOST_STATES_DRAWN
from optimisers.models.consecutive.simulation import simulate
from optimisers.models.consecutive.survival import follow, take_steps
from optimisers.models.consecutive.system import System, queue_count
from optimisers.numerics.compiled import kernel

NEVER_STOPS = {
    "mttff": np.inf,
    "availability": 1.0,
    "unavailability": 0.0,
    "failure_frequency": 0.0,
    "reliability": 1.0,
    "unreliability": 0.0,
}
LONGEST_MTTFF = 1e280
"""In the time unit of `Cells`. Beyond it the flows that matter begin to underflow."""

_MOST_STEPS = 500_000
_MOST_WORK = 2 * 10**9
_compiled_steps = kernel(take_steps)


@dataclass(frozen=True)
class Cells:
    """In a time unit that makes each cell's fastest rate 1, so that the user's own cannot matter."""

    system: System
    failure_rates: Floats
    """A row for each cell, of one rate or of one for each unit."""
    repair_rate: Floats
    time: Floats
    """NaN where none was given."""
    time_unit: Floats

    @classmethod
    @np.errstate(over="ignore")
    def rescaled(cls, system: System, failure_rates: Floats, repair_rate: Floats, time: Floats) -> "Cells":
        fastest = np.maximum(failure_rates.max(axis=1), repair_rate)
        return cls(system, failure_rates / fastest[:, None], repair_rate / fastest, time * fastest, 1 / fastest)


@dataclass
class Found:
    """In the user's time unit. A column is NaN where it has no value."""

    columns: dict[str, Floats]
    curves: dict[int, State] = field(default_factory=dict)


@np.errstate(all="ignore")
def solve_chains(cells: Cells, method: str, run: Run) -> Found:
    """Raises Unsolvable if any cell is out of reach."""
    system, rates, repair_rate = cells.system, cells.failure_rates, cells.repair_rate
    keep_curves = method == "exact" and queue_count(system) > MOST_STATES_DRAWN
    followed = np.flatnonzero(keep_curves | ~np.isnan(cells.time))
    means_share = 0.3 if len(followed) else 1.0
    if method == "exact":
        means = exact.means(system, rates, repair_rate, run.within(0, means_share))
    else:
        means = lumped.means(system, rates[:, 0], repair_rate)
    down = means.stop_rate * means.repairs_per_stop
    availability = repair_rate / (repair_rate + down)
    found = Found(
        {
            "mttff": np.where(means.mttff < LONGEST_MTTFF, means.mttff * cells.time_unit, np.inf),
            "availability": availability,
            "unavailability": down / (repair_rate + down),
            "failure_frequency": means.stop_rate * availability / cells.time_unit,
        }
    )
    chances = np.full((2, len(repair_rate)), np.nan)
    for done, cell in enumerate(followed.tolist()):
        if not means.mttff[cell] < LONGEST_MTTFF:
            continue
        share = (1 - means_share) / len(followed)
        cell_run = run.within(means_share + done * share, share)
        chain = (queues.chain if method == "exact" else lumped.chain)(system, rates[cell], repair_rate[cell])
        time = None if np.isnan(cells.time[cell]) else float(cells.time[cell])
        if time is not None:
            lopsided = bool(is_lopsided(rates[cell], repair_rate[cell]))
            chances[:, cell] = _survival(chain, time, lopsided, cell_run.within(0, 0.7))
        if keep_curves:
            drawn = _curve(chain, means.mttff[cell], time, cell_run.within(0.7, 0.3))
            found.curves[cell] = drawn.stored(cells.time_unit[cell])
    found.columns["reliability"], found.columns["unreliability"] = chances
    return found


def _most_steps(chain: WorkingStates) -> int:
    return min(_MOST_STEPS, _MOST_WORK // len(chain.fatal_rate))


def _survival(chain: WorkingStates, time: float, lopsided: bool, run: Run) -> tuple[float, float]:
    if not lopsided and (chances := follow(chain, time, _most_steps(chain), run, steps=_compiled_steps).at(time)):
        return chances
    return dense.survival(chain, time, run)


def _curve(chain: WorkingStates, mttff: float, time: float | None, run: Run) -> Curve:
    survival = follow(chain, curve.DRAWN_TO * mttff, _most_steps(chain) // 5, run, curve.TOLERANCE, _compiled_steps)
    return Curve.of_chain(survival, mttff, time)


def solve_by_simulation(cells: Cells, options: Options, run: Run) -> Found:
    """Of one cell. Raises TooRare."""
    time, time_unit = None if np.isnan(cells.time[0]) else float(cells.time[0]), float(cells.time_unit[0])
    estimates, drawn = simulate(cells.system, cells.failure_rates[0], float(cells.repair_rate[0]), time, options, run)
    units = {"mttff": time_unit, "failure_frequency": 1 / time_unit}
    columns = {
        name + ending: np.array([value * units.get(name, 1)])
        for name, interval in estimates.items()
        for ending, value in zip(("", "_low", "_high"), interval, strict=True)
    }
    return Found(columns, {0: drawn.stored(time_unit)})
