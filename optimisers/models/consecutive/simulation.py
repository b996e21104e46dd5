"""Estimates with 95% intervals: independent runs from new to the first stop, then one long run."""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, walk
from optimisers.numerics.intervals import Interval, proportion_interval, ratio_interval

FEWEST_STOPS = 100
_BATCHES = 20
_WARM_UP = 0.1
_EVENTS_BETWEEN_REPORTS = 1_000_000
_PERSISTENCE = 10
"""With the default budget, `auto` goes on for up to so many times as long, if that promises enough stops."""


class TooRare(Unsolvable):
    pass


def simulate(
    system: System, rates: Floats, repair_rate: float, time: float | None, options: Options, run: Run
) -> tuple[dict[str, Interval], Floats]:
    """The estimates by column, and the times to the first stop. Raises TooRare."""
    random = np.random.default_rng(options.seed)
    rates = np.array(np.broadcast_to(rates, system.n))
    lives = _stops(system, rates, repair_rate, True, options, random, run.within(0, 0.5))[:, 0]
    estimates = {"mttff": ratio_interval(lives, np.ones_like(lives))}
    if time is not None:
        lasted = int((lives > time).sum())
        estimates["reliability"] = proportion_interval(lasted, len(lives))
        estimates["unreliability"] = proportion_interval(len(lives) - lasted, len(lives))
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
    seen, used, longest = 0, 0, _PERSISTENCE * budget
    persists = options.method == "auto" and options.max_events == Options.model_fields["max_events"].default
    while seen < len(stops) and used < budget:
        run.progress(max(seen / len(stops), min(1.0, 2 * used / options.max_events)))
        allowed = min(_EVENTS_BETWEEN_REPORTS, budget - used)
        more, events = walk(system, walker, repair_rate, renewed, random, stops[seen:], allowed)
        seen, used = seen + more, used + events
        if used >= budget and seen < FEWEST_STOPS and persists and seen * longest >= FEWEST_STOPS * used:
            budget = min(longest, 2 * budget)
    if seen < FEWEST_STOPS:
        raise TooRare(
            f"the system fails too rarely to simulate: {used:,} events stopped it {seen} times, "
            f"where an interval needs {FEWEST_STOPS}"
        )
    return stops[:seen]


def _long_run(stops: Floats, repair_rate: float) -> dict[str, Interval]:
    """Stops come in clusters, so the intervals come from the sums over long batches of them."""
    batches = np.array_split(stops[int(_WARM_UP * len(stops)) :], _BATCHES)
    up, repairs = np.array([batch.sum(axis=0) for batch in batches]).T
    down = repairs / repair_rate
    odds, lowest, highest = ratio_interval(down, up)
    return {
        "availability": (1 / (1 + odds), 1 / (1 + highest), 1 / (1 + lowest)),
        "unavailability": (odds / (1 + odds), lowest / (1 + lowest), highest / (1 + highest)),
        "failure_frequency": ratio_interval(np.array([float(len(batch)) for batch in batches]), up + down),
    }
