"""Renewal theory for a part that is replaced when it fails, or else at a set age.

With F and R the life's distribution and survival, and T the age, a new part's expected failures by time t are

    M(t) = F(min(t, T)) + ∫ M(t − x) dF(x) + R(T)·M(t − T),   the integral from 0 to min(t, T).

This renewal equation is solved on a lattice, by the fast Fourier transform. A part that has an age already differs
only in its first cycle, over which the results for a new part are averaged.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, signal

from optimisers.core.arrays import Floats
from optimisers.lifetimes.distribution import LifetimeDistribution

_STEPS_A_CYCLE, _MOST_STEPS = 256, 2**18
_DAMPING = 1e-10
"""Of the terms that the transform wraps round."""
_NEGLIGIBLE = 1e-12


class FirstCycles(NamedTuple):
    """For each part: when the cycle in which it now is will end."""

    times: Floats
    chances: Floats
    """Of an end by failure, near each of `times`."""
    planned_time: Floats
    planned_chance: Floats


class AgePolicy(NamedTuple):
    life: LifetimeDistribution
    age: float
    """Infinite for a part that runs to failure."""

    @property
    def mean_cycle(self) -> float:
        return float(self.life.partial_mean(self.age))

    def time_left(self, ages: Floats) -> Floats:
        """A part that is overdue is replaced at once."""
        return np.maximum(self.age - ages, 0.0)

    def added_hazard(self, ages: Floats, times: Floats) -> Floats:
        """The cumulative hazard over `times` from now, or up to the planned replacement."""
        ends = ages + np.minimum(times, self.time_left(ages))
        with np.errstate(invalid="ignore"):
            added = self.life.cumulative_hazard(ends) - self.life.cumulative_hazard(ages)
        return np.where(ends > ages, np.nan_to_num(added, nan=np.inf, posinf=np.inf), 0.0)

    def first_cycles(self, ages: Floats, horizons: Floats, cells: int) -> FirstCycles:
        left = self.time_left(ages)
        surely_failed = self.life.age_at(self.life.cumulative_hazard(ages) - math.log(_NEGLIGIBLE)) - ages
        span = np.minimum(np.minimum(left, horizons), np.maximum(surely_failed, 1e-9 * ages))
        edges = span[:, None] * np.linspace(0, 1, cells + 1)
        chances = np.diff(-np.expm1(-self.added_hazard(ages[:, None], edges)))
        return FirstCycles((edges[:, 1:] + edges[:, :-1]) / 2, chances, left, np.exp(-self.added_hazard(ages, left)))

    def settled_cycles(self, horizons: Floats, cells: int) -> FirstCycles:
        """From a moment taken at random in the long run. It does not tell a failure from a planned replacement."""
        edges = np.minimum(horizons, self.age)[:, None] * np.linspace(0, 1, cells + 1)
        chances = np.diff(self.life.partial_mean(edges)) / self.mean_cycle
        return FirstCycles((edges[:, 1:] + edges[:, :-1]) / 2, chances, horizons, 0 * horizons)


class NewPart:
    """What happens to a new part and its successors, up to a horizon."""

    def __init__(self, policy: AgePolicy, horizon: float) -> None:
        life, age = self._policy = policy
        step = max(min(policy.mean_cycle, life.quantile(0.5), horizon) / _STEPS_A_CYCLE, horizon / _MOST_STEPS)
        self._cycle_steps = math.ceil(age / step) if age <= horizon else 0
        step = age / self._cycle_steps if self._cycle_steps else step
        self._times = step * np.arange(math.ceil(horizon / step) + 2)
        self._failed = life.failure_probability(np.minimum(self._times, age))
        self._survives = float(life.survival(age)) if self._cycle_steps else 0.0
        # Each cell's chance goes to its two ends, in the shares that keep its mean.
        spent = life.time_failed(np.minimum(self._times, age)) + np.maximum(self._times - age, 0) * self._failed
        self._cycle = np.diff(np.diff(spent) / step, prepend=0.0, append=self._failed[-1])
        self._cycle[self._cycle_steps] += self._survives

    def expected(self, ages: Floats, ends: Floats, cells: int) -> tuple[Floats, Floats]:
        """The planned replacements and the failures before each of `ends`, by part and end."""
        policy, (planned, failures) = self._policy, self._renewal_functions()
        first = policy.first_cycles(ages, ends[:, -1], cells)
        after_failure = ends[:, :, None] - first.times[:, None, :]
        after_planned = np.maximum(ends - first.planned_time[:, None], 0.0)

        def following(curve: Floats) -> Floats:
            failed = (np.interp(after_failure, self._times, curve) * first.chances[:, None, :]).sum(axis=2)
            return np.asarray(failed + first.planned_chance[:, None] * np.interp(after_planned, self._times, curve))

        unbroken = first.planned_chance[:, None] * (after_planned > 0) * (1 + self._unbroken(after_planned))
        unbroken += (self._unbroken(after_failure) * first.chances[:, None, :]).sum(axis=2)
        return unbroken + following(planned), -np.expm1(-policy.added_hazard(ages[:, None], ends)) + following(failures)

    def count_chances(self, first: FirstCycles, horizons: Floats) -> Floats:
        """By part: the chances of 0, 1, 2 … replacements within its horizon."""
        rests = horizons[:, None] - np.column_stack([first.times, first.planned_time])
        chances = np.column_stack([first.chances, first.planned_chance]) * (rests > 0)
        at_least, total = [np.ones(len(horizons)), chances.sum(axis=1)], self._cycle
        while at_least[-1].max() > _NEGLIGIBLE:
            # The lattice holds half of a point's chance before it. Cycles with no failure end at an exact time.
            cycles, spread = len(at_least) - 1, total.copy()
            unbroken = self._survives**cycles if cycles * self._cycle_steps < len(total) else 0.0
            spread[min(cycles * self._cycle_steps, len(total) - 1)] -= unbroken
            ended = np.interp(rests, self._times, np.append(0.0, (spread.cumsum() - spread / 2)[1:]))
            at_least.append(((ended + unbroken * (rests > cycles * self._policy.age)) * chances).sum(axis=1))
            total = signal.fftconvolve(total, self._cycle)[: len(total)]
        return np.asarray(np.maximum(-np.diff(at_least, axis=0, append=0.0).T, 0.0))

    def _unbroken(self, times: Floats) -> Floats:
        """The planned replacements before the first failure: a geometric sum."""
        if not self._survives:
            return np.zeros_like(times)
        cycles = np.maximum(np.ceil(times / self._policy.age) - 1, 0)
        hazard = float(self._policy.life.cumulative_hazard(self._policy.age))
        return np.asarray(self._survives * np.expm1(-hazard * cycles) / math.expm1(-hazard) if hazard else cycles)

    def _renewal_functions(self) -> tuple[Floats, Floats]:
        """The planned replacements after the first failure, and all failures. Neither has a jump."""
        size = fft.next_fast_len(2 * len(self._times), real=True)
        damping = _DAMPING ** (np.arange(len(self._times)) / size)
        failures = fft.rfft(self._failed * damping, size) / (1 - fft.rfft(self._cycle * damping, size))
        reaches_age = np.zeros(len(self._times))
        reaches_age[self._cycle_steps] = self._survives
        delay = fft.rfft(reaches_age * damping, size)
        curves = np.maximum(fft.irfft([failures * delay / (1 - delay), failures], size)[:, : len(damping)] / damping, 0)
        curves[:, 0] = 0.0
        return curves[0], curves[1]


def with_repairs(policy: AgePolicy, ages: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Like `NewPart.expected`, where a failure is repaired and leaves the part as old as it was."""
    failures = policy.added_hazard(ages[:, None], ends)
    if policy.age == math.inf:
        return 0 * failures, failures
    after = np.maximum(ends - policy.time_left(ages)[:, None], 0.0)
    cycles, rest = np.divmod(after, policy.age)
    hazard = policy.life.cumulative_hazard
    return np.ceil(after / policy.age), failures + cycles * hazard(policy.age) + hazard(rest)


def simulate(
    policy: AgePolicy, ages: Floats, year: Floats, years: int, runs: int, random: np.random.Generator
) -> Floats:
    """The parts' planned replacements and their failures, by run and year. `year` is each part's use in one."""
    life, counts = policy.life, np.zeros(2 * runs * years)
    run, part = np.divmod(np.arange(runs * len(ages)), len(ages))
    hazards = life.cumulative_hazard(ages)[part] + random.standard_exponential(len(part))
    lasts = np.nan_to_num(np.maximum(life.age_at(hazards) - ages[part], 0.0), posinf=0.0)
    planned, now = policy.time_left(ages)[part], np.zeros(len(part))
    while len(part):
        fails = lasts < planned
        now = now + np.minimum(lasts, planned) / year[part]
        within = now < years
        run, part, now = run[within], part[within], now[within]
        counts += np.bincount((fails[within] * runs + run) * years + now.astype(np.int64), minlength=len(counts))
        lasts, planned = life.sample(random, len(part)), np.full(len(part), policy.age)
    return counts.reshape(2, runs, years)
