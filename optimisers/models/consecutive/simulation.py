"""Estimates with 95% intervals: independent runs from new to the first stop, then one long run."""

import math

import numpy as np
from scipy.special import betaincinv, stdtrit

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, walk

FEWEST_STOPS = 100
_BATCHES = 20
_WARM_UP = 0.1
_EVENTS_BETWEEN_REPORTS = 1_000_000
_TAIL = 0.025

Interval = tuple[float, float, float]
"""An estimate, and its lower and upper end."""


class TooRare(Unsolvable):
    pass


def simulate(
    system: System, rates: Floats, repair_rate: float, time: float | None, options: Options, run: Run
) -> tuple[dict[str, Interval], Floats]:
    """The estimates by column, and the times to the first stop. Raises TooRare."""
    random = np.random.default_rng(options.seed)
    rates = np.array(np.broadcast_to(rates, system.n))
    lives = _stops(system, rates, repair_rate, True, options, random, run.within(0, 0.5))[:, 0]
    estimates = {"mttff": _ratio(lives, np.ones_like(lives))}
    if time is not None:
        lasted = int((lives > time).sum())
        estimates["reliability"] = _share(lasted, len(lives))
        estimates["unreliability"] = _share(len(lives) - lasted, len(lives))
    if repair_rate == 0:
        certain = {"availability": 0.0, "unavailability": 1.0, "failure_frequency": 0.0}
        return estimates | {name: (value, value, value) for name, value in certain.items()}, lives
    stops = _stops(system, rates, repair_rate, False, options, random, run.within(0.5, 0.5))
    return estimates | _long_run(stops, repair_rate), lives


def _stops(
    system: System,
    rates: Floats,
    repair_rate: float,
    renewed: bool,
    options: Options,
    random: np.random.Generator,
    run: Run,
) -> Floats:
    walker, stops, budget = Walker.new(rates), np.empty((options.runs, 2)), options.max_events // 2
    seen = used = 0
    while seen < len(stops) and used < budget:
        run.progress(max(seen / len(stops), used / budget))
        allowed = min(_EVENTS_BETWEEN_REPORTS, budget - used)
        more, events = walk(system, walker, repair_rate, renewed, random, stops[seen:], allowed)
        seen, used = seen + more, used + events
    if seen < FEWEST_STOPS:
        advice = "raise max_events, or use the method 'lumped' (equal rates) or 'exact' (small systems)"
        raise TooRare(
            f"the system fails too rarely to simulate: {used:,} events stopped it {seen} times, "
            f"where an interval needs {FEWEST_STOPS}; {advice}"
        )
    return stops[:seen]


def _long_run(stops: Floats, repair_rate: float) -> dict[str, Interval]:
    """Stops come in clusters, so the intervals come from the sums over long batches of them."""
    batches = np.array_split(stops[int(_WARM_UP * len(stops)) :], _BATCHES)
    up, repairs = np.array([batch.sum(axis=0) for batch in batches]).T
    down = repairs / repair_rate
    odds, lowest, highest = _ratio(down, up)
    return {
        "availability": (1 / (1 + odds), 1 / (1 + highest), 1 / (1 + lowest)),
        "unavailability": (odds / (1 + odds), lowest / (1 + lowest), highest / (1 + highest)),
        "failure_frequency": _ratio(np.array([float(len(batch)) for batch in batches]), up + down),
    }


def _ratio(top: Floats, bottom: Floats) -> Interval:
    """Of two sums over independent samples. Student's interval for its logarithm, which keeps it positive."""
    error = (top / top.mean() - bottom / bottom.mean()).std(ddof=1) / math.sqrt(len(top))
    ratio, factor = float(top.sum() / bottom.sum()), math.exp(stdtrit(len(top) - 1, 1 - _TAIL) * error)
    return ratio, ratio / factor, ratio * factor


def _share(hits: int, trials: int) -> Interval:
    """The interval of Clopper and Pearson, which holds even with no hits at all."""
    low = betaincinv(hits, trials - hits + 1, _TAIL) if hits else 0.0
    high = betaincinv(hits + 1, trials - hits, 1 - _TAIL) if hits < trials else 1.0
    return hits / trials, float(low), float(high)
