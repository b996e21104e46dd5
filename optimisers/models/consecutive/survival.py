"""The chance of no stop by a given time, by uniformisation, with the digits of both it and its complement.

Events come at one constant rate, and the chain is followed event by event. It soon forgets its start, and from
then on each event stops the system with the same chance. So a time of 10^19 repairs costs no more than one of 100.

It carries one sparse vector, where `numerics.exponential` squares a whole matrix; `benchmarks.numerics` shows the gain.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.run import Run
from optimisers.models.consecutive.chain import WorkingStates
from optimisers.models.consecutive.system import Indices

_IDLE_SHARE = 0.1
"""Some events change nothing in every state, which stops the distribution from oscillating."""
_NEGLIGIBLE = 1e-300
_LOG_OF_NOTHING = -800.0
_WORK_BETWEEN_REPORTS = 5_000_000
_FORGOTTEN = 1e-13


def take_steps(
    before: Indices,
    after: Indices,
    enter: Floats,
    stay: Floats,
    stop: Floats,
    repair: float,
    shares: Floats,
    hazards: Floats,
    tolerance: float,
) -> tuple[Floats, int, bool]:
    """Fill `hazards` with each event's chance of being the first stop, until the distribution settles.

    Plain NumPy, which the web process runs as it is and the solver compiles.
    """
    for step in range(len(hazards)):
        hazards[step] = (shares * stop).sum()
        moved = shares * stay + shares[before] * enter + repair * np.bincount(after, shares, len(shares))
        moved = moved * (moved > _NEGLIGIBLE) / moved.sum()
        if (np.abs(moved - shares) <= tolerance * moved + 100 * _NEGLIGIBLE).all():
            return moved, step + 1, True
        shares = moved
    return shares, len(hazards), False


def _likely_counts(mean: float) -> tuple[float, float]:
    """A Poisson count lies outside these with a chance too small for a float."""
    spread = 40 * math.sqrt(mean)
    return max(mean - spread, 0), mean + spread + 200


@dataclass(frozen=True)
class Survival:
    event_rate: float
    log_survival: Floats
    """After 0, 1, 2... events."""
    final_hazard: float | None
    """Of every later event; None if the chain was not followed until it settled."""

    def at(self, time: float) -> tuple[float, float] | None:
        """The chances of no stop by `time`, and of one. None if the chain was not followed that far."""
        mean, followed = self.event_rate * time, len(self.log_survival) - 1
        if mean == 0:
            return 1.0, 0.0
        fewest, most = _likely_counts(mean)
        if self.final_hazard is None and most > followed:
            return None
        hazard = self.final_hazard or 0.0
        if fewest > followed:
            exponent = min(self.log_survival[-1] - followed * math.log1p(-hazard) - mean * hazard, 0)
            return math.exp(exponent), -math.expm1(exponent)
        counts = np.arange(int(fewest), int(most))
        log_weights = np.append(0, np.cumsum(math.log(mean) - np.log(counts[1:])))
        weights = np.exp(log_weights - log_weights.max())
        known = np.minimum(counts, followed)
        exponents = self.log_survival[known] + (counts - known) * math.log1p(-hazard)
        lasted, stopped = weights @ np.exp(exponents), weights @ np.abs(np.expm1(exponents))
        return float(lasted / (lasted + stopped)), float(stopped / (lasted + stopped))


def follow(
    chain: WorkingStates,
    until: float,
    most_steps: int,
    run: Run,
    tolerance: float = _FORGOTTEN,
    steps: Callable[..., tuple[Floats, int, bool]] = take_steps,
) -> Survival:
    """Follow the chain from new until it settles, or the time `until` is covered, or for `most_steps`."""
    # A repair in state 0 leads back to it.
    leaving = chain.onward_rate() + chain.repair_rate
    rate = float(leaving.max()) / (1 - _IDLE_SHARE)
    chances = (chain.entry_rate / rate, 1 - leaving / rate, chain.fatal_rate / rate, chain.repair_rate / rate)
    shares = np.zeros(len(leaving))
    shares[0] = 1
    wanted = math.ceil(min(_likely_counts(rate * until)[1], most_steps))
    pieces, done = [np.zeros(1)], 0
    while done < wanted:
        run.progress(done / wanted)
        hazards = np.empty(min(wanted - done, done + 500, _WORK_BETWEEN_REPORTS // len(shares)))
        shares, taken, settled = steps(chain.before_failure, chain.after_repair, *chances, shares, hazards, tolerance)
        pieces.append(pieces[-1][-1] + np.cumsum(np.log1p(-hazards[:taken])))
        done += taken
        if settled:
            return Survival(rate, np.concatenate(pieces), float(hazards[taken - 1]))
        if pieces[-1][-1] < _LOG_OF_NOTHING:
            return Survival(rate, np.concatenate(pieces), 0.0)
    return Survival(rate, np.concatenate(pieces), None)
