"""Estimates with 95% intervals from probes: of the first stop, and of the long run."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.consecutive import curve
from optimisers.models.consecutive.curve import Curve
from optimisers.models.consecutive.inputs import Options
from optimisers.models.consecutive.methods import probe_count
from optimisers.models.consecutive.rare import aiming
from optimisers.models.consecutive.rare.probes import Room
from optimisers.models.consecutive.rare.splitting import (
    FIRST_IN_TIME,
    FIRST_STOPS,
    REAL_STOPS,
    REPAIRS,
    STOPS,
    SUMS,
    TIME_UP,
    Effort,
    Splits,
    Stretch,
    Tally,
    probe_runs,
)
from optimisers.models.consecutive.system import System
from optimisers.models.consecutive.walker import Walker
from optimisers.numerics.intervals import Interval
from optimisers.numerics.jackknife import jackknife_interval

_BATCHES = 40
_SETTLING_REPAIRS = 10
"""For each unit. By then the queue has forgotten that the system was new: no unit waits for more than n repairs."""
_EVENTS_A_PROBE = 10
_PASSES = 6
"""Up to three stretches are walked, each twice."""
_EVENLY = 0.1
"""This share of the probes ignores the aim, in case that is poor."""
_WIDEST = 2.0
"""An interval whose ends are further apart than this factor rests on too few probes to be trusted."""


class TooRare(Unsolvable):
    pass


class _Probed(NamedTuple):
    sums: Floats
    """By kind and batch, for one run."""
    largest_shares: Floats


@dataclass
class Sampler:
    """In mean repair times. Raises TooRare where `max_events` cannot give an interval that can be trusted."""

    system: System
    rates: Floats
    options: Options

    def __post_init__(self) -> None:
        self._settled = float(_SETTLING_REPAIRS * self.system.n)
        log_shares = aiming.log_queue_shares(self.rates)
        self._aim = aiming.aim(self.system, self.rates, math.inf)
        self._copies = aiming.copies_for(log_shares, self._aim.log_promise)
        self._event_rate = aiming.event_rate(self.rates, log_shares, self._copies)
        needed = 2 * _BATCHES * self._settled * self._event_rate
        if needed > (allowed := self.options.max_events / _PASSES):
            raise TooRare(f"the system fails too rarely to simulate: that needs {_PASSES * needed:,.0f} events")
        self._probes = probe_count(self.system, self.options)
        splits = math.log2(self._copies[-1])
        self._events = min(allowed, max(2 * needed, _EVENTS_A_PROBE * (1 + splits) * self.options.runs))

    def everything(self, time: float | None, run: Run) -> tuple[dict[str, Interval], Curve]:
        """`odds` are the time down over the time up, and `hazard` is the cumulative one at `time`."""
        settled, probes = self._settled, self._probes
        end = self._events / _BATCHES / self._event_rate
        late = self._probed(Stretch(settled, end, True, False), probes, run.within(0, 0.4))
        lasting = late
        if late.sums[REAL_STOPS].any():
            lasting = self._probed(Stretch(settled, end, False, False), probes, run.within(0.4, 0.2))
        matters = time is not None and time > settled
        early_probes = probes if matters else probes // 10
        early = self._probed(Stretch(0.0, settled, True, False), early_probes, run.within(0.6, 0.2))

        def mttff(means: Floats) -> Floats:
            """The rate of first stops, summed over a life, is 1; and once the system has settled it is constant."""
            before, after = np.split(means, 2)
            return np.asarray(before[TIME_UP] + (1 - before[FIRST_STOPS]) * after[TIME_UP] / after[FIRST_STOPS])

        def hazard(means: Floats, time: Floats | float) -> Floats:
            stopped = means[FIRST_IN_TIME]
            return np.asarray((time - settled) * (1 - stopped) / (mttff(means) - means[TIME_UP]) - np.log1p(-stopped))

        both, largest = np.vstack([early.sums, late.sums]), late.largest_shares[FIRST_STOPS]
        found = {
            "mttff": jackknife_interval(mttff, both, largest),
            "odds": jackknife_interval(
                lambda m: m[REPAIRS] / m[TIME_UP], lasting.sums, lasting.largest_shares[REPAIRS]
            ),
            "failure_frequency": jackknife_interval(
                lambda m: m[STOPS] / (m[TIME_UP] + m[REPAIRS]), lasting.sums, lasting.largest_shares[STOPS]
            ),
        }
        if not all(map(is_trusted, found.values())):
            raise TooRare("the system fails too rarely to simulate: even forced failures gave too wide an interval")

        def hazard_at(time: float) -> Interval:
            share = max(largest, early.largest_shares[FIRST_IN_TIME] * settled / time)
            return jackknife_interval(lambda means: hazard(means, time), both, share)

        times = curve.times_drawn(found["mttff"][0], time)
        times = times[times > settled]
        hazards = hazard(both.mean(axis=1), times)
        if time is not None:
            found["hazard"] = hazard_at(time) if matters else self.early_hazard(time, run.within(0.8, 0.2))
            if not matters:
                if not is_trusted(found["hazard"]):
                    found["hazard"] = (found["hazard"][0], 0.0, max(found["hazard"][0], hazard_at(2 * settled)[2]))
                times, hazards = np.append(time, times), np.append(found["hazard"][0], hazards)
        return found, Curve(np.append(0, times), np.append(0, -np.expm1(-hazards)))

    def early_hazard(self, time: float, run: Run) -> Interval:
        """The cumulative hazard, from runs that last the whole mission. Ask `is_trusted` about it."""
        if time == 0:
            return 0.0, 0.0, 0.0
        sums, largest_shares = self._probed(Stretch(0.0, time, True, True), self._probes, run)
        return jackknife_interval(lambda means: -np.log1p(-means[FIRST_IN_TIME]), sums, largest_shares[FIRST_IN_TIME])

    def _probed(self, stretch: Stretch, probes: int, run: Run) -> _Probed:
        """The same walk twice: first to learn how long the queue stays at each length, and then with probes."""
        system, copies = self.system, self._copies
        tilts, log_promise = aiming.aim(system, self.rates, stretch.end) if stretch.only_in_time else self._aim
        runs = max(1, int(self._events / _BATCHES / (1 + self._event_rate * stretch.end)))
        sums, largest, stays = np.zeros((_BATCHES, len(SUMS))), np.zeros(len(SUMS)), np.zeros(system.n)

        def walk(densities: Floats, run: Run) -> None:
            seed, walker = [self.options.seed, stretch.start > 0, stretch.only_in_time], Walker.new(self.rates)
            walking, probing = np.random.default_rng(seed).spawn(2)
            effort, room, splits = Effort(copies, densities, tilts), Room.new(walker), Splits.new(copies)
            sums[:] = 0
            for batch, own in enumerate(sums):
                run.progress(batch / _BATCHES)
                tally = Tally(stays, own, largest)
                probe_runs(system, walker, stretch, runs, effort, tally, room, splits, walking, probing)

        walk(np.zeros(system.n), run.within(0, 0.2))
        if (seen := stays > 0).any():
            log_promise = np.where(seen, log_promise - np.log(copies), -np.inf)
            promise = np.exp(log_promise - log_promise.max())
            walk(probes * ((1 - _EVENLY) * promise / (promise @ stays) + _EVENLY / stays.sum()), run.within(0.2, 0.8))
        totals = sums.sum(axis=0)
        return _Probed(sums.T / runs, largest / np.where(totals > 0, totals, 1))


def is_trusted(interval: Interval) -> bool:
    return 0 < interval[2] <= _WIDEST * interval[1] < math.inf
