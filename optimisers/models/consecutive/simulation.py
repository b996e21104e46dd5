"""Estimates with 95% intervals: independent runs from new to the first stop, then one long run.

Where stops are too rare for that, they are sampled by importance.
"""

import math
from contextlib import suppress

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.run import Run
from optimisers.models.consecutive.curve import Curve
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.methods import FEWEST_STOPS, TRIAL_EVENTS
from optimisers.models.consecutive.rare.sampling import Sampler, TooRare, is_trusted
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker, walk
from optimisers.numerics.intervals import Interval, proportion_interval, ratio_interval

_BATCHES = 20
_WARM_UP = 0.1
_EVENTS_BETWEEN_REPORTS = 1_000_000


def simulate(
    system: System, rates: Floats, repair_rate: float, time: float | None, options: Options, run: Run
) -> tuple[dict[str, Interval], Curve]:
    """The estimates by column. Raises TooRare."""
    rates = np.array(np.broadcast_to(rates, system.n))
    if repair_rate == 0 or _stops_often(system, rates, repair_rate, options):
        return _plainly(system, rates, repair_rate, time, options, run)
    try:
        return _by_importance(system, rates, repair_rate, time, options, run)
    except TooRare as refusal:
        with suppress(TooRare):
            return _plainly(system, rates, repair_rate, time, options, run)
        raise refusal from None


def _stops_often(system: System, rates: Floats, repair_rate: float, options: Options) -> bool:
    """By a short trial. It has random numbers of its own, so that the choice does not bias the estimates."""
    random, stops = np.random.default_rng([options.seed, 2]), np.empty((FEWEST_STOPS, 2))
    events = min(TRIAL_EVENTS, options.max_events // 4)
    return walk(system, Walker.new(rates), repair_rate, True, random, stops, events)[0] == FEWEST_STOPS


def _by_importance(
    system: System, rates: Floats, repair_rate: float, time: float | None, options: Options, run: Run
) -> tuple[dict[str, Interval], Curve]:
    found, drawn = Sampler(system, rates / repair_rate, options).everything(time and time * repair_rate, run)
    estimates = _availabilities(*found["odds"]) | (_reliabilities(*found["hazard"]) if time is not None else {})
    for name, unit in (("mttff", 1 / repair_rate), ("failure_frequency", repair_rate)):
        estimate, low, high = found[name]
        estimates[name] = (estimate * unit, low * unit, high * unit)
    return estimates, drawn._replace(times=drawn.times / repair_rate)


def _plainly(
    system: System, rates: Floats, repair_rate: float, time: float | None, options: Options, run: Run
) -> tuple[dict[str, Interval], Curve]:
    random = np.random.default_rng(options.seed)
    lives = _stops(system, rates, repair_rate, True, options, random, run.within(0, 0.5))[:, 0]
    estimates, drawn = {"mttff": ratio_interval(lives, np.ones_like(lives))}, Curve.of_sample(lives)
    if time is not None:
        stopped = int((lives <= time).sum())
        estimates["reliability"] = proportion_interval(len(lives) - stopped, len(lives))
        estimates["unreliability"] = proportion_interval(stopped, len(lives))
        if repair_rate > 0 and stopped < min(FEWEST_STOPS, len(lives) / FEWEST_STOPS):
            with suppress(TooRare):
                sampler = Sampler(system, rates / repair_rate, options)
                if is_trusted(hazard := sampler.early_hazard(time * repair_rate, run.within(0.5, 0))):
                    estimates |= _reliabilities(*hazard)
    if repair_rate == 0:
        certain = {"availability": 0.0, "unavailability": 1.0, "failure_frequency": 0.0}
        return estimates | {name: (value, value, value) for name, value in certain.items()}, drawn
    stops = _stops(system, rates, repair_rate, False, options, random, run.within(0.5, 0.5))
    return estimates | _long_run(stops, repair_rate), drawn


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
    seen, used = 0, 0
    while seen < len(stops) and used < budget:
        run.progress(max(seen / len(stops), used / budget))
        allowed = min(_EVENTS_BETWEEN_REPORTS, budget - used)
        more, events = walk(system, walker, repair_rate, renewed, random, stops[seen:], allowed)
        seen, used = seen + more, used + events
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
    frequency = ratio_interval(np.array([float(len(batch)) for batch in batches]), up + down)
    return _availabilities(*ratio_interval(down, up)) | {"failure_frequency": frequency}


def _availabilities(odds: float, lowest: float, highest: float) -> dict[str, Interval]:
    """From the time down over the time up."""
    return {
        "availability": (1 / (1 + odds), 1 / (1 + highest), 1 / (1 + lowest)),
        "unavailability": (odds / (1 + odds), lowest / (1 + lowest), highest / (1 + highest)),
    }


def _reliabilities(hazard: float, lowest: float, highest: float) -> dict[str, Interval]:
    """From the cumulative hazard."""
    return {
        "reliability": (math.exp(-hazard), math.exp(-highest), math.exp(-lowest)),
        "unreliability": (-math.expm1(-hazard), -math.expm1(-lowest), -math.expm1(-highest)),
    }
