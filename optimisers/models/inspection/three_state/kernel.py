"""The optimum over policies and periods, compiled. `formulas` states the same cost readably.

One walk up a geometric grid of periods prices all five policies from the same exponentials. Two bounds
limit it. It starts where inspections alone cost as much as leaving the unit failed. It ends where unnoticed failure
alone costs more than the best plan so far. Each local minimum that could be the optimum is refined by Brent's method.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.three_state.unit import ENDLESS, NEVER_SUCCEEDS, SELDOM_POOR, Unit
from optimisers.numerics.compiled import inlined, kernel, routine
from optimisers.numerics.minimum import brent_start, brent_step

POLICY_COUNT = 5
_TIE = 1e-13
_FINE_STEP, _COARSE_STEP = 1.35, 5.0
_FINE_FROM = 0.02
"""Below this many mean times of the fastest process, the cost is 1/τ plus a parabola: one dip at most."""
_SHORTEST = 1e-10
_SETTLED = 50.0
"""After this many mean times of the slowest process, the cost only tends to that of downtime."""
_MOST_POINTS = 4096
_SERIES_BELOW = 0.25
_RECIPROCAL_FACTORIALS = tuple(1 / math.factorial(n) for n in range(16))


class _PeriodTerms(NamedTuple):
    """One period's quantities, per unit of its length."""

    cost: float
    uptime: float
    found_poor: float
    found_failed: float
    left_cost: float
    left_time: float
    unnoticed: float
    """At most the share of time charged as unnoticed failure, under any policy. It rises with the period."""


class _ActionCosts(NamedTuple):
    """The cost, downtime included, and the time of each action."""

    replace_cost: float
    replace_time: float
    major_cost: float
    major_time: float
    minor_cost: float
    minor_time: float
    major_attempts: float
    major_failure: float


@inlined
def _action_costs(unit: Unit) -> _ActionCosts:
    attempts = 1 / max(unit.minor_success, NEVER_SUCCEEDS)
    endless = unit.minor_success == 0 and unit.minor_time == 0
    return _ActionCosts(
        unit.replace_cost + unit.downtime_cost * unit.replace_time,
        unit.replace_time,
        unit.major_cost + unit.downtime_cost * unit.major_time,
        unit.major_time,
        ENDLESS if endless else (unit.minor_cost + unit.downtime_cost * unit.minor_time) * attempts,
        unit.minor_time * attempts,
        1 / max(unit.major_success, NEVER_SUCCEEDS),
        1 - unit.major_success,
    )


@inlined
def _decays(x: float) -> tuple[float, float, float]:
    """exp(−x), (1 − exp(−x))/x and (x − 1 + exp(−x))/x²."""
    if x < _SERIES_BELOW:
        second = 0.0
        for n in range(13, 1, -1):
            second = _RECIPROCAL_FACTORIALS[n] - x * second
        first = 1 - x * second
        return 1 - x * first, first, second
    decayed, reciprocal = math.exp(-x), 1 / x
    first = (1 - decayed) * reciprocal
    return decayed, first, (1 - first) * reciprocal


@routine
def _terms(unit: Unit, period: float, published: bool) -> _PeriodTerms:
    wear, shock, poor_failure = unit.wear_rate, unit.shock_rate, unit.poor_failure_rate
    x, y = (wear + shock) * period, poor_failure * period
    x_decays, y_decays = _decays(x), _decays(y)
    low, high = min(x, y), max(x, y)
    low_decays, high_decays = (x_decays, y_decays) if x < y else (y_decays, x_decays)

    # The divided differences of exp(−·) at (x, y), (0, x, y) and (0, 0, x, y).
    if high < _SERIES_BELOW:
        third, symmetric, power = 1 / 6, 1.0, 1.0
        for n in range(4, 15):
            power *= -low
            symmetric = power - high * symmetric
            third += symmetric * _RECIPROCAL_FACTORIALS[n]
        second = low_decays[2] - high * third
        first = low_decays[1] - high * second
    else:
        if high - low < _SERIES_BELOW:
            first = low_decays[0] * _decays(high - low)[1]
        else:
            first = (low_decays[0] - high_decays[0]) / (high - low)
        reciprocal = 1 / high
        second = (low_decays[1] - first) * reciprocal
        third = (low_decays[2] - second) * reciprocal

    poor = wear * period * second
    failed = period * (shock * x_decays[2] + wear * y * third)
    found_failed = shock * x_decays[1] + poor_failure * poor
    if published:
        failed *= found_failed * period
    looking = unit.inspection_cost / period if unit.inspection_cost > 0 else 0.0
    if unit.monitoring_cost > 0:
        looking += unit.monitoring_cost * math.exp(-unit.monitoring_decay * period)
    left_time, left_failed = 1 / (poor_failure * y_decays[1]), y * y_decays[2]
    return _PeriodTerms(
        looking + unit.downtime_cost * failed + unit.poor_cost * poor,
        x_decays[1] + poor,
        wear * max(first, SELDOM_POOR),
        found_failed,
        (looking + unit.downtime_cost * left_failed + unit.poor_cost * y_decays[1]) * left_time,
        left_time,
        min(failed, left_failed),
    )


@inlined
def _cycle(terms: _PeriodTerms, actions: _ActionCosts, policy: int) -> tuple[float, float, float]:
    """A cycle's cost and time, and how many spells it leaves the unit poor."""
    poor, failed = terms.found_poor, terms.found_failed
    if policy == 1 or policy == 3:
        poor += actions.major_failure * failed
        cost, time = terms.cost + failed * actions.major_cost, 1 + failed * actions.major_time
    else:
        cost, time = terms.cost + failed * actions.replace_cost, 1 + failed * actions.replace_time
    if policy == 1:
        poor *= actions.major_attempts
        return (
            cost + poor * (terms.left_cost + actions.major_cost),
            time + poor * (terms.left_time + actions.major_time),
            poor,
        )
    if policy == 2:
        return (
            cost + poor * (terms.left_cost + actions.replace_cost),
            time + poor * (terms.left_time + actions.replace_time),
            poor,
        )
    if policy == 5:
        return cost + poor * actions.replace_cost, time + poor * actions.replace_time, 0.0
    return cost + poor * actions.minor_cost, time + poor * actions.minor_time, 0.0


@inlined
def _cost_rate(terms: _PeriodTerms, actions: _ActionCosts, policy: int) -> float:
    cost, time, _ = _cycle(terms, actions, policy)
    return cost / time


@inlined
def _span(unit: Unit) -> tuple[float, float, float]:
    """Where the walk starts, where its steps become fine, and where it ends at the latest."""
    leaving_good, downtime = unit.wear_rate + unit.shock_rate, unit.downtime_cost
    fastest = max(leaving_good, unit.poor_failure_rate)
    longest = _SETTLED / min(leaving_good, unit.poor_failure_rate)
    affordable = unit.inspection_cost / downtime
    if unit.monitoring_cost > 0 and unit.monitoring_decay > 0:
        too_dear = max(0.0, math.log(unit.monitoring_cost / downtime))
        fastest = max(fastest, unit.monitoring_decay)
        longest = max(longest, (_SETTLED + too_dear) / unit.monitoring_decay)
        affordable = max(affordable, too_dear / unit.monitoring_decay)
    if unit.inspection_cost == 0:
        affordable = max(affordable, _SHORTEST / fastest)
    return affordable / _FINE_STEP, _FINE_FROM / fastest, longest


@routine
def _optimise(
    unit: Unit, published: bool, only: int, each: bool, periods: Floats, costs: Floats, found: Floats
) -> None:
    """Lower `found`, each policy's period and cost, from those of never inspecting.

    Unless `each` is set, only the best policy's is sure to be its optimum. `only`, unless 0, is the one policy.
    """
    actions, (period, fine_from, longest) = _action_costs(unit), _span(unit)
    if unit.inspection_cost == 0 and unit.monitoring_cost < unit.downtime_cost:
        terms = _terms(unit, 0.0, published)
        for policy in range(1, POLICY_COUNT + 1):
            _offer(found, policy, 0.0, _cost_rate(terms, actions, policy))
    if not period < longest:
        return

    c = unit.downtime_cost
    least1 = least2 = least3 = least4 = least5 = to_beat = c
    count, past_bound = 0, False
    while count < _MOST_POINTS:
        terms, periods[count] = _terms(unit, period, published), period
        for index in range(POLICY_COUNT):
            costs[count, index] = _cost_rate(terms, actions, index + 1)
        least1, least2 = min(least1, costs[count, 0]), min(least2, costs[count, 1])
        least3, least4, least5 = (
            min(least3, costs[count, 2]),
            min(least4, costs[count, 3]),
            min(least5, costs[count, 4]),
        )
        leasts, count = (least1, least2, least3, least4, least5), count + 1
        to_beat = max(leasts) if each else leasts[only - 1] if only else min(leasts)
        if past_bound or period > longest:
            break
        # One step more, so that a dip at this point has a right-hand side.
        past_bound = c * terms.unnoticed > to_beat
        period = max(period * _FINE_STEP, min(period * _COARSE_STEP, fine_from))

    for policy in range(1, POLICY_COUNT + 1):
        if only and policy != only and not each:
            continue
        for dip in range(1, count - 1):
            before, here, after = (
                costs[dip - 1, policy - 1],
                costs[dip, policy - 1],
                costs[dip + 1, policy - 1],
            )
            if here < before and here <= after:
                # A convex curve stays above the lines through the dip and its neighbours.
                left_gap, right_gap = periods[dip] - periods[dip - 1], periods[dip + 1] - periods[dip]
                floor = here - max((before - here) * right_gap / left_gap, after - here)
                if floor < min(to_beat, found[policy - 1, 1]) * (1 + _TIE) and floor < here * (1 - _TIE):
                    search = brent_start(periods[dip - 1], periods[dip], periods[dip + 1], before, here, after)
                    while not search.done:
                        search = brent_step(search, _cost_rate(_terms(unit, search.trial, published), actions, policy))
                    _offer(found, policy, search.best.at, search.best.value)
                else:
                    _offer(found, policy, periods[dip], here)


@inlined
def _offer(found: Floats, policy: int, period: float, cost: float) -> None:
    if cost < found[policy - 1, 1] * (1 - _TIE):
        found[policy - 1, 0], found[policy - 1, 1] = period, cost


@kernel
def solve_units(
    units: Floats,
    given_periods: Floats,
    given_policies: Integers,
    published: Flags,
    each: bool,
) -> tuple[Integers, Floats, Floats]:
    """Solve every column of `units`, whose rows are the fields of Unit.

    A period of NaN or a policy of 0 is to be found. Returns the policy (0 for never); the rows period,
    cost rate and availability; and, with `each`, every policy's period and cost rate.
    """
    count = units.shape[1]
    policies, answers = np.zeros(count, np.int64), np.empty((3, count))
    by_policy = np.empty((2, POLICY_COUNT, count if each else 0))
    periods, costs = np.empty(_MOST_POINTS), np.empty((_MOST_POINTS, POLICY_COUNT))
    found = np.empty((POLICY_COUNT, 2))
    for cell in range(count):
        u = units[:, cell]
        unit = Unit(
            u[0], u[1], u[2], u[3], u[4], u[5], u[6], u[7], u[8], u[9], u[10], u[11], u[12], u[13], u[14], u[15]
        )
        actions, only, period = _action_costs(unit), given_policies[cell], given_periods[cell]
        everlasting = unit.wear_rate + unit.shock_rate == 0
        if math.isnan(period):
            found[:, 0], found[:, 1] = math.inf, 0.0 if everlasting else unit.downtime_cost
            if unit.downtime_cost > 0 and not everlasting:
                _optimise(unit, published[cell], only, each, periods, costs, found)
        else:
            terms = _terms(unit, period, published[cell])
            for policy in range(1, POLICY_COUNT + 1):
                found[policy - 1, 0], found[policy - 1, 1] = period, _cost_rate(terms, actions, policy)

        best = max(only, 1)
        for policy in range(2, 1 if only else POLICY_COUNT + 1):
            if found[policy - 1, 1] < found[best - 1, 1] * (1 - _TIE):
                best = policy
        period, availability = found[best - 1, 0], 1.0 if everlasting else 0.0
        if period < math.inf:
            terms = _terms(unit, period, published[cell])
            _, time, spells = _cycle(terms, actions, best)
            policies[cell], availability = (
                best,
                min(1.0, (terms.uptime + spells / unit.poor_failure_rate) / time),
            )
        answers[0, cell], answers[1, cell], answers[2, cell] = period, found[best - 1, 1], availability
        if each:
            for index in range(POLICY_COUNT):
                by_policy[0, index, cell], by_policy[1, index, cell] = found[index, 0], found[index, 1]
    return policies, answers, by_policy
