"""The cycle of a part that is inspected at a fixed period T for ever, in a time that does not grow as T shrinks.

What becomes of a defect depends only on the time v from its start to the next inspection. So the life and the delay
are each folded into one period. With a the chance that a good part passes, and b that a defect is missed:

    g(u) = Σ aⁱ·f(iT + u)                 the density of defects that arise u after an inspection
    K(v) = Σ bᵏ·R_delay(kT + v)           the inspections that such a defect meets
    Ψ(v) = (1 − b)·Σ bᵏ·F_delay(kT + v)   its chance of ending in a failure

Every amount is then one integral over u = T − v. The first terms of a sum are evaluated at every node. Later ones
are smooth, so they are summed at 8 nodes and interpolated. A long tail is summed by the Euler-Maclaurin formula.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.delay_time.nodes import (
    FROM_START,
    NODES,
    POINTS,
    TO_END,
    WEIGHT,
    WEIGHTS,
    Time,
    add_cuts,
    both_chances,
    density_at,
    integrate,
    is_singular,
    lasts_to,
    lay_nodes,
    most_nodes,
    over_by,
    part_in,
    smooth_from,
)
from optimisers.numerics.compiled import inlined, kernel, routine
from optimisers.numerics.quadrature import midpoint_corrections

_CORRECTIONS = midpoint_corrections()
_TO_POWERS = np.linalg.inv(np.vander(2 * NODES - 1, increasing=True))
"""From values at the nodes to the coefficients of the polynomial through them."""
_NEGLIGIBLE_DECAY, _SLOW_DECAY = 32.0, 0.4


class _Rule(NamedTuple):
    """For a sum over all periods, with a weight that falls by a fixed factor in each."""

    terms: int
    rough: int
    """How many of the first terms cannot be interpolated."""
    rest: float
    """The share of the weight that lies beyond the last term."""


@inlined
def _last_term(knots: Floats, period: float, decay: float) -> float:
    return float(min(knots[-1] / period, _NEGLIGIBLE_DECAY / decay))


@inlined
def _first_of_tail(knots: Floats, period: float, factor: float) -> int:
    return int(min(smooth_from(knots, 8 * period) / period, _last_term(knots, period, abs(math.log(factor))))) + 12


@routine
def _summation_rule(knots: Floats, period: float, factor: float, rule: Floats) -> _Rule:
    """Fills two rows: the ages at which the terms start, and their weights."""
    decay = abs(math.log(factor))
    last, first = _last_term(knots, period, decay), _first_of_tail(knots, period, factor)
    direct = decay > _SLOW_DECAY or last < first + 4 * len(knots) + 20
    terms = int(last) + 1 if direct else first + 4
    weight = 1.0
    for term in range(terms):
        share = 1.0 if direct or term < first - 4 else (term < first) + _CORRECTIONS[term - first + 4]
        rule[0, term], rule[1, term] = term * period, weight * share
        weight *= factor
    rough = int(min(max(smooth_from(knots, 2 * period) / period + 1, 2.0), terms))
    if direct:
        return _Rule(terms, rough, weight)
    reached, knot = first - 0.5, 0
    while reached < last and terms + POINTS <= rule.shape[1]:
        while knots[knot] / period <= reached:
            knot += 1
        end = min(knots[knot] / period, 3 * reached, reached + 5 / decay)
        for node in range(POINTS):
            at = reached + (end - reached) * NODES[node]
            rule[0, terms], rule[1, terms] = at * period, (end - reached) * WEIGHTS[node] * math.exp(-decay * at)
            terms += 1
        reached = end
    return _Rule(terms, rough, math.exp(-decay * reached) * ((1 - factor) / decay if decay > 0 else 1.0))


@routine
def _add_interpolated(at_nodes: Floats, places: Floats, period: float, count: int, powers: Floats, to: Floats) -> None:
    for power in range(POINTS):
        powers[power] = 0.0
        for node in range(POINTS):
            powers[power] += _TO_POWERS[power, node] * at_nodes[node]
    for node in range(count):
        place, value = 2 * places[node] / period - 1, 0.0
        for power in range(POINTS - 1, -1, -1):
            value = value * place + powers[power]
        to[node] += value


@inlined
def _is_too_early(time: Time, knots: Floats, age: float) -> bool:
    """Whether the age is before a first knot that has nothing before it."""
    return bool(age < knots[0] and (time.family == 2 or (time.family != 0 and time.shape > 3)))


@kernel
def periodic_cycle(
    numbers: Floats, life_knots: Floats, delay_knots: Floats, period: float
) -> tuple[float, float, float, float, float]:
    """The amounts of a `Cycle`."""
    life, delay, passes, misses, finds_failure, hidden = part_in(numbers)
    size, has_delay = most_nodes(life_knots, delay_knots), delay.family >= 0
    grid, cuts, values = np.empty((3, size)), np.zeros((2, size // POINTS)), np.empty((5, size))
    longest = max(_first_of_tail(life_knots, period, passes), _first_of_tail(delay_knots, period, misses))
    rule, smooth = np.empty((2, longest + size)), np.zeros((4, POINTS))
    add_cuts(life_knots, 0.0, period, period > 0, FROM_START + 0 * size, cuts)
    if has_delay:
        add_cuts(delay_knots, 0.0, period, period > 0, TO_END + 0 * size, cuts)
    count = lay_nodes(grid, period, 0.0 if has_delay else math.inf, 0.0, cuts)
    to_end, from_start, weights = grid[TO_END], grid[FROM_START], grid[WEIGHT]
    arising, met, failing, met_so_far, failing_so_far = values[0], values[1], values[2], values[3], values[4]
    for node in range(count):
        arising[node] = met[node] = failing[node] = 0.0

    terms, rough, _ = _summation_rule(life_knots, period, passes, rule)
    good_inspections = 0.0
    for term in range(terms):
        start, weight = rule[0, term], rule[1, term]
        good_inspections += weight * lasts_to(life, start + period)
        if term > 0 and _is_too_early(life, life_knots, start + period):
            continue
        if term >= rough:
            for node in range(POINTS):
                smooth[0, node] += weight * density_at(life, start + period * NODES[node])
            continue
        for node in range(count):
            arising[node] += weight * density_at(life, start + from_start[node])
        if term == 0 and is_singular(life):
            over = over_by(life, period)
            for node in range(count):
                over -= weights[node] * arising[node]
            arising[count - 1] += over / weights[count - 1]
    _add_interpolated(smooth[0], from_start, period, count, smooth[3], arising)

    terms, rough, rest = _summation_rule(delay_knots, period, misses, rule) if has_delay else _Rule(0, 0, 1.0)
    for term in range(terms):
        start, weight = rule[0, term], rule[1, term]
        for node in range(count if term < rough else POINTS):
            over, lasting = both_chances(delay, start + (to_end[node] if term < rough else period * NODES[node]))
            if term < rough:
                met[node] += weight * lasting
                failing[node] += weight * over * (1 - misses)
            else:
                smooth[1, node] += weight * lasting
                smooth[2, node] += weight * over * (1 - misses)
    for node in range(POINTS):
        smooth[2, node] += rest
    _add_interpolated(smooth[1], to_end, period, count, smooth[3], met)
    _add_interpolated(smooth[2], to_end, period, count, smooth[3], failing)

    all_met, all_failing = (
        integrate(met, weights, count, met_so_far),
        integrate(failing, weights, count, failing_so_far),
    )
    running, failed, inspections, failures = period * good_inspections, 0.0, good_inspections, 0.0
    for node in range(count):
        mass = weights[node] * arising[node]
        running += mass * (from_start[node] + (1 - misses) * met_so_far[node] + misses * all_met)
        inspections += mass * met[node]
        failures += mass * failing[node]
        # Two forms of one amount. The first keeps its digits where failures are rare, the second where b is near 1.
        if misses < 0.99:
            after_a_miss = (all_failing - period * failing[node]) / (1 - misses)
        else:
            after_a_miss = period * met[node] - all_met
        failed += mass * (failing_so_far[node] + misses * after_a_miss)
    failures = min(max(failures, 0.0), 1.0)
    if not hidden:
        return running, 0.0, inspections, 1 - failures, failures
    failed = max(failed, 0.0) + failures * period * (1 - finds_failure) / finds_failure
    return running, failed, inspections + failures / finds_failure, 1 - failures, failures
