"""Simulating a policy on beliefs.

Results are drawn with the chances that the belief gives them, and each period is charged its expected cost. That has
the same mean as a simulation of the hidden grades, and far less variance. Equal beliefs are worked out only once.

Reliable components need two more steps, or no life would show what they cost. Downtime is charged as it is expected one
period before, which counts the failures that come together. And rare results are drawn by importance sampling.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspected_system.beliefs import (
    Beliefs,
    Choice,
    Chooser,
    count_none,
    count_one_more,
    counting,
    down_of,
    risk_charge,
)
from optimisers.models.inspected_system.system import System
from optimisers.numerics.compiled import kernel
from optimisers.numerics.intervals import ratio_error

_PURPOSES = 5
"""Actions, mobilisation, operating, downtime and failure."""
_DOWNTIME, _PLAIN, _NEXT_DOWNTIME = 3, _PURPOSES, _PURPOSES + 1
"""Rows of a step's costs. The last two are the plain charge for failure, and the next period's expected downtime."""
_DRIFT, _CONTROL, _LIKELIHOOD, _ROWS = range(_PLAIN + 1, _PLAIN + 5)
_FORCED_RESULTS = 0.5
"""The most rare results that are added to a life, on average. No life's weight is above e to this power."""
_FEWEST_BATCHES = 4
_NOTABLE_DRIFT = 0.02


class Step(NamedTuple):
    period: int
    beliefs: Beliefs
    rows: Integers
    choice: Choice
    costs: Floats
    """[purpose, case]"""
    likelihood: Floats
    """Each case's weight: the true chance of its results so far, over the chance that they were drawn with."""

    @property
    def cost(self) -> Floats:
        return np.asarray(self.costs[:_PURPOSES].sum(axis=0))


def steps(
    system: System, chooser: Chooser, cases: int, random: np.random.Generator, force_rare: bool = False
) -> Iterator[Step]:
    """Lives of the system, side by side. Every policy uses the random numbers in the same way.

    With `force_rare`, the lives must be weighted by their `likelihood`.
    """
    beliefs, rows, likelihood = Beliefs.at_start(system), np.tile(system.kind, (cases, 1)), np.ones(cases)
    least = force_rare * _FORCED_RESULTS / (system.size * max(2, system.periods))
    prices = (system.action_cost, system.operating_cost, system.mobilisation_cost, system.downtime_cost)
    shared: tuple[Any, ...] = (*prices, system.failure_cost, *counting(system))
    for period in range(system.periods):
        choice = chooser.choose(beliefs, rows, period)
        failures = (beliefs.failed, beliefs.failed_acted, beliefs.failed_worn)
        costs = _costs(beliefs.kind, beliefs.chances, *failures, rows, choice.actions, *shared)
        yield Step(period, beliefs, rows, choice, costs, likelihood)
        following = (beliefs.kind, beliefs.next_age, beliefs.result_chance, beliefs.posterior)
        draws = (_with_rare_raised(beliefs.result_chance, least), random.random(rows.shape))
        rows, kind, age, chances, ratio = _observe(*following, rows, choice.actions, *draws)
        beliefs, likelihood = Beliefs.of(system, kind, age, chances), likelihood * ratio


def lives(system: System, chooser: Chooser, cases: int, seed: Sequence[int]) -> Floats:
    """[row, case]: each life's costs by purpose, its plain charge for failure, its drift, a control variate, and
    its weight."""
    totals, drifts = np.zeros((_ROWS, cases)), system.drift_weights.any()
    expected: Floats | float = 0.0
    expected_downtime = np.zeros(cases)
    lived = steps(system, chooser, cases, np.random.default_rng(seed), force_rare=True)
    for step, weight in zip(lived, system.weights, strict=True):
        costs = step.costs[:_DRIFT].copy()
        if step.period:
            costs[_DOWNTIME] = expected_downtime
            if np.ndim(step.choice.value):  # The value includes this period's downtime, which is no longer a surprise.
                totals[_CONTROL] += weight * (step.choice.value - step.costs[_DOWNTIME] - expected + expected_downtime)
        totals[:_DRIFT] += weight * costs
        if drifts:
            totals[_DRIFT] += system.drift_weights[step.period] * costs[:_PURPOSES].sum(axis=0)
        expected, expected_downtime = step.choice.next_value, step.costs[_NEXT_DOWNTIME]
    totals[_LIKELIHOOD] = step.likelihood
    return totals


def rough_cost(system: System, chooser: Chooser, cases: int, seed: Sequence[int]) -> float:
    totals = lives(system, chooser, cases, seed)
    return float(np.average(totals[:_PURPOSES].sum(axis=0) - totals[_CONTROL], weights=totals[_LIKELIHOOD]))


def estimate(
    system: System, chooser: Chooser, seed: Sequence[int], precision: float, cases: int, batches: int, run: Run
) -> State:
    """The cost in the job's money, with its 95% half-width. It stops at `precision`, or after so many batches.

    If the cost is clearly still changing at the end of the lives, it starts again with longer ones. Where they cannot
    be longer, `drift` says by how much it changed.
    """
    saved = run.resumed or {"lives": np.zeros((_ROWS, 0)), "stretch": 1}
    system = replace(system, stretch=saved["stretch"]) if saved["stretch"] > 1 else system
    while True:
        done, most = saved["lives"].shape[1] // cases, max(2, batches // system.stretch)
        saved["lives"] = np.hstack([saved["lives"], lives(system, chooser, cases, [*seed, done])])
        if done + 1 >= min(most, _FEWEST_BATCHES):
            result = _summary(saved["lives"], system.unit)
            if done + 1 >= most or result["half_width"] <= precision * result["cost"]:
                longer = replace(system, stretch=4 * system.stretch)
                if not result["drift"] or longer.periods == system.periods:
                    return result
                system, saved = longer, {"lives": np.zeros((_ROWS, 0)), "stretch": longer.stretch}
        run.progress((done + 1) / most if system.stretch == 1 else 1.0)
        run.checkpoint(saved.copy)


def _summary(lives: Floats, unit: float) -> State:
    weights = lives[_LIKELIHOOD] / lives[_LIKELIHOOD].mean()
    totals = lives * unit * weights
    costs, control = totals[:_PURPOSES].sum(axis=0), totals[_CONTROL]
    mean, correction, width = float(costs.mean()), 0.0, 0.0
    if np.ptp(lives[:_PURPOSES].sum(axis=0)) * unit > 1e-12 * mean:
        # A control that hardly varies is rounding, or a surprise too rare to have come up: it explains nothing.
        varies = control.std() > max(1e-3 * (costs - mean * weights).std(), abs(control.mean()))
        correction, width = ratio_error(costs, weights, (control / mean)[None] if varies else None)
    scale = max(0.0, 1 + correction)
    *split, plain = (scale * totals[:_DRIFT].mean(axis=1)).tolist()
    drift, error = abs(float(totals[_DRIFT].mean())), float(totals[_DRIFT].std()) / len(costs) ** 0.5
    drift *= drift > 4 * error + _NOTABLE_DRIFT * mean
    result = {"cost": mean * scale, "half_width": mean * width, "drift": drift}
    return result | {"split": split, "plain": sum(split[:-1]) + plain}


@kernel
def _costs(
    kind: Integers,
    chances: Floats,
    failed: Floats,
    failed_acted: Floats,
    failed_worn: Floats,
    rows: Integers,
    actions: Integers,
    action_cost: Floats,
    operating_cost: Floats,
    mobilisation_cost: float,
    downtime_cost: float,
    failure_cost: float,
    limit: int,
    working: bool,
) -> Floats:
    cases, size = rows.shape
    costs, operating = np.zeros((_NEXT_DOWNTIME + 1, cases)), np.zeros(len(kind))
    for row in range(len(kind)):
        for grade in range(chances.shape[1]):
            operating[row] += chances[row, grade] * operating_cost[kind[row], grade]
    counts, own = np.zeros((limit + 1, 3 * cases)), np.zeros(3 * cases)
    count_none(counts)
    for component in range(size):
        for case in range(cases):
            row, action = rows[case, component], actions[case, component]
            costs[0, case] += action_cost[kind[row], action]
            if action:
                costs[1, case] = mobilisation_cost
            costs[2, case] += operating[row]
            own[3 * case], own[3 * case + 1] = failed[row], failed_acted[row, action]
            own[3 * case + 2] = failed_worn[row, action]
        count_one_more(counts, own, working, counts)
    for case in range(cases):
        before, after = down_of(counts, working, 3 * case), down_of(counts, working, 3 * case + 2)
        costs[_DOWNTIME, case] = downtime_cost * before
        costs[4, case] = failure_cost * max(0.0, risk_charge(before, after))
        costs[_PLAIN, case] = failure_cost * max(0.0, after - down_of(counts, working, 3 * case + 1))
        costs[_NEXT_DOWNTIME, case] = downtime_cost * after
    return costs


@kernel
def _observe(
    kind: Integers,
    next_age: Integers,
    result_chance: Floats,
    posterior: Floats,
    rows: Integers,
    actions: Integers,
    drawn_with: Floats,
    luck: Floats,
) -> tuple[Integers, Integers, Integers, Floats, Floats]:
    """Draws each result. Returns the new rows; the kind, age and belief of each; and each case's likelihood ratio."""
    ratios = np.ones(rows.shape[0])
    most, width = min(rows.size, result_chance.size), posterior.shape[3]
    place, new_rows = np.zeros(result_chance.shape, np.int64), np.zeros(rows.shape, np.int64)
    kinds, ages, chances, count = np.zeros(most, np.int64), np.zeros(most, np.int64), np.empty((most, width)), 0
    for case in range(rows.shape[0]):
        for component in range(rows.shape[1]):
            row, action, left, seen = rows[case, component], actions[case, component], luck[case, component], 0
            for result in range(result_chance.shape[2]):
                if left >= 0 and drawn_with[row, action, result] > 0:
                    seen, left = result, left - drawn_with[row, action, result]
            ratios[case] *= result_chance[row, action, seen] / drawn_with[row, action, seen]
            if not place[row, action, seen]:
                kinds[count], ages[count] = kind[row], next_age[row, action]
                for grade in range(width):
                    chances[count, grade] = posterior[row, action, seen, grade]
                count += 1
                place[row, action, seen] = count
            new_rows[case, component] = place[row, action, seen] - 1
    return new_rows, kinds[:count], ages[:count], chances[:count], ratios


@kernel
def _with_rare_raised(chances: Floats, least: float) -> Floats:
    """[row, action, result]: rare results gain at most `least` in all, and the other results lose in proportion."""
    raised = np.zeros(chances.shape)
    for row in range(chances.shape[0]):
        for action in range(chances.shape[1]):
            possible, total = 0, 0.0
            for result in range(chances.shape[2]):
                possible += chances[row, action, result] > 0
            for result in range(chances.shape[2]):
                if chances[row, action, result] > 0:
                    raised[row, action, result] = max(chances[row, action, result], least / max(1, possible - 1))
                    total += raised[row, action, result]
            for result in range(chances.shape[2] * (possible > 0)):
                raised[row, action, result] /= total
    return raised
