"""The cycle of a part that is inspected at any times, and replaced at the last of them.

The walk goes through the times in order. A defect that arose at x in interval i is still there, unfound, at time j
with the chance aⁱ·bʲ⁻ⁱ·R_delay(t_j − x), where a is the chance that a good part passes and b that a defect is missed.
So each time needs one integral for each earlier interval whose defects are not all gone.

One walk prices a replacement at each of its times. It can also gather what the slopes of the cost need.
"""

import math

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.delay_time.nodes import (
    FROM_START,
    NODES,
    POINTS,
    TO_END,
    WEIGHT,
    WEIGHTS,
    Part,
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

RUNNING, FAILED, INSPECTIONS, PLANNED, FAILURES = range(5)
"""The first columns of a walk's result: the `Cycle` that ends with a replacement at this time."""
GOOD, DEFECTIVE, BROKEN, ARISING, FAILING = range(5, 10)
"""The chance of each state just before this time; and the rates at which defects arise and fail then."""
LATER_INSPECTIONS, LATER_FAILED = 10, 11
"""What is still to come for a part that is broken just before this time."""
FRESH = 12
"""From here, a `Cycle`: what is still to come for a defect that arises just after the time before."""

_START, _SMOOTH_FROM, _PASSED, _MASSES = range(4)
_SOURCE, _FRESH_SOURCE = _MASSES + POINTS, _MASSES + POINTS + 4
"""The columns of what is kept of each interval. A source is four sums over defects, as of the last time."""
_OVER, _LASTING, _TIME_FAILED, _TIME_DEFECTIVE, _MASS = range(5)
_GONE = 1e-15
_CACHED_LAGS = 4096


@routine
def _delay_values(part: Part, since: float, grid: Floats, count: int, values: Floats) -> tuple[float, float]:
    """F and R of the delay at each node, with their integrals from the interval's end. Returns the whole integrals."""
    for node in range(count):
        values[_OVER, node], values[_LASTING, node] = both_chances(part.delay, since + grid[TO_END, node])
    failed = integrate(values[_OVER], grid[WEIGHT], count, values[_TIME_FAILED])
    return failed, integrate(values[_LASTING], grid[WEIGHT], count, values[_TIME_DEFECTIVE])


@routine
def _life_masses(part: Part, start: float, width: float, grid: Floats, count: int, masses: Floats) -> None:
    total = 0.0
    for node in range(count):
        masses[node] = grid[WEIGHT, node] * density_at(part.life, start + grid[FROM_START, node])
        total += masses[node]
    if start == 0 and is_singular(part.life):
        masses[count - 1] += over_by(part.life, width) - total


@routine
def _failing(part: Part, since: float, width: float, grid: Floats, count: int, masses: Floats) -> float:
    """The rate at which an interval's defects fail, `since` after its end."""
    rate = covered = 0.0
    for node in range(count):
        density = density_at(part.delay, since + grid[TO_END, node])
        rate, covered = rate + masses[node] * density, covered + grid[WEIGHT, node] * density
    if since == 0 and is_singular(part.delay):
        rate += (over_by(part.delay, width) - covered) * masses[0] / grid[WEIGHT, 0]
    return rate


@inlined
def _advanced(
    kept: Floats, at: int, gap: float, over: float, lasting: float, time_failed: float, time_defective: float
) -> tuple[float, float, float]:
    """Move a source on by `gap`. Returns what that adds: failures, their time failed, and time with a defect."""
    before = kept[at + _OVER]
    added = over - before, time_failed - kept[at + _TIME_FAILED] - gap * before, time_defective - kept[at + 3]
    kept[at + _OVER], kept[at + _LASTING], kept[at + _TIME_FAILED], kept[at + 3] = (
        over,
        lasting,
        time_failed,
        time_defective,
    )
    return added


@inlined
def _lay_one_panel(grid: Floats, width: float) -> None:
    for node in range(POINTS):
        grid[TO_END, node], grid[FROM_START, node] = width * NODES[node], width * (1 - NODES[node])
        grid[WEIGHT, node] = width * WEIGHTS[node]


@routine
def _add_what_follows_a_failure(part: Part, gaps: Floats, found: Floats) -> None:
    inspections = failed = 0.0
    for time in range(len(gaps) - 1, -1, -1):
        found[time, LATER_INSPECTIONS], found[time, LATER_FAILED] = inspections, failed
        if part.hidden:
            missed = 1 - part.finds_failure
            inspections, failed = 1 + missed * inspections, missed * (gaps[time] + failed)


@kernel
def walk(
    numbers: Floats, life_knots: Floats, delay_knots: Floats, gaps: Floats, linear: Floats, limits: Floats, slopes: bool
) -> Floats:
    """A row for each time that is reached. `linear` is that of `Costs`.

    `limits` says when to stop early: below which chance of still being in the cycle; after how many integrals; and,
    in a search for the best replacement, from which time on one is allowed and from which age the risk only falls.
    """
    part, size = part_in(numbers), most_nodes(life_knots, delay_knots)
    least_chance, most_pairs, first_allowed, peak_age = limits[0], limits[1], limits[2], limits[3]
    grid, cuts, values = np.empty((3, size)), np.zeros((2, size // POINTS)), np.empty((5, size))
    found, kept = np.empty((len(gaps), FRESH + 5)), np.empty((len(gaps), _FRESH_SOURCE + 4))
    cache, cached = np.empty((min(len(gaps), _CACHED_LAGS), 5, POINTS)), np.zeros(min(len(gaps), _CACHED_LAGS))
    has_delay, even = part.delay.family >= 0, not slopes
    if slopes:
        _add_what_follows_a_failure(part, gaps, found)
    running = failed = inspections = failures = broken = age = pairs = last_cost = last_length = 0.0
    passed, oldest, best_rate, best_time, last_marginal = 1.0, 0, math.inf, 0, 0.0

    for time in range(len(gaps)):
        gap, own = gaps[time], kept[time]
        even = even and gap == gaps[0]
        for column in range(_SOURCE, len(own)):
            own[column] = 0.0
        for column in range(FRESH, FRESH + 5):
            found[time, column] = 0.0
        own[_START], own[_PASSED], own[_SMOOTH_FROM] = age, passed, math.inf
        if has_delay and age >= max(smooth_from(life_knots, gap), gap / 2):
            own[_SMOOTH_FROM] = max(smooth_from(delay_knots, gap), gap / 2)
            _lay_one_panel(grid, gap)
            _life_masses(part, age, gap, grid, POINTS + 0 * time, own[_MASSES:])
        age += gap
        good = passed * lasts_to(part.life, age)
        running += good * gap
        failed += broken * gap
        defective = failing = since = failed_before = defective_before = 0.0
        unfound = 1.0

        for source in range(time, oldest - 1, -1):
            width, row, lag = gaps[source], kept[source], time - source
            if since >= row[_SMOOTH_FROM]:
                count, masses, reusable = POINTS, row[_MASSES:], even and lag < len(cached)
                table = cache[lag if reusable else 0]
                if not (reusable and cached[lag]):
                    _lay_one_panel(grid, width)
                    table[_MASS, 0], table[_MASS, 1] = _delay_values(part, since, grid, count, table)
                    cached[lag if reusable else 0] = reusable
                    pairs += 1
                all_failed, all_defective = table[_MASS, 0], table[_MASS, 1]
                pairs += 0.05
            else:
                add_cuts(life_knots, row[_START], width, width < 0, FROM_START + 0 * time, cuts)
                if has_delay:
                    add_cuts(delay_knots, since, width, width < 0, TO_END + 0 * time, cuts)
                count = lay_nodes(grid, width, since if has_delay else math.inf, row[_START], cuts)
                table, masses = values, values[_MASS]
                _life_masses(part, row[_START], width, grid, count, masses)
                all_failed, all_defective = _delay_values(part, since, grid, count, table)
                pairs += 2 * count / POINTS

            over = lasting = time_failed = time_defective = 0.0
            for node in range(count):
                over += masses[node] * table[_OVER, node]
                lasting += masses[node] * table[_LASTING, node]
                time_failed += masses[node] * (failed_before + table[_TIME_FAILED, node])
                time_defective += masses[node] * (defective_before + table[_TIME_DEFECTIVE, node])
            if lag == 0:
                for node in range(count):
                    running += passed * masses[node] * grid[FROM_START, node]
            weight = row[_PASSED] * unfound
            new, down, up = _advanced(row, _SOURCE, gap, over, lasting, time_failed, time_defective)
            defective, failures, running = defective + weight * lasting, failures + weight * new, running + weight * up
            if part.hidden:
                broken, failed = broken + weight * new, failed + weight * down
            if slopes and has_delay:
                failing += weight * _failing(part, since, width, grid, count, masses)
            since, failed_before = since + width, failed_before + all_failed
            defective_before += all_defective
            if slopes and has_delay:
                over, lasting = both_chances(part.delay, since)
                new, down, up = _advanced(row, _FRESH_SOURCE, gap, over, lasting, failed_before, defective_before)
                inspected = lasting * (time + 1 < len(gaps)) + new * found[time, LATER_INSPECTIONS]
                found[source, FRESH + RUNNING] += unfound * up
                found[source, FRESH + FAILED] += unfound * (down * part.hidden + new * found[time, LATER_FAILED])
                found[source, FRESH + INSPECTIONS] += unfound * inspected
                found[source, FRESH + FAILURES] += unfound * new
            unfound *= part.misses_defect

        state, failures = found[time], min(max(failures, 0.0), 1.0)
        state[RUNNING], state[FAILED], state[INSPECTIONS] = running, max(failed, 0.0), inspections
        state[PLANNED], state[FAILURES] = 1 - failures, failures
        state[GOOD], state[DEFECTIVE], state[BROKEN] = good, defective, broken
        state[ARISING] = passed * density_at(part.life, age)
        state[FAILING] = failing if has_delay else state[ARISING]
        inspections += good + defective + broken
        stop = good + defective + broken < least_chance or pairs > most_pairs
        passed, broken = passed * part.passes, broken * (1 - part.finds_failure)
        while oldest <= time:
            left = kept[oldest, _PASSED] * kept[oldest, _SOURCE + _LASTING] * part.misses_defect ** (time + 1 - oldest)
            if left > _GONE:
                break
            oldest += 1

        if time + 1 >= first_allowed:
            cost = length = 0.0
            for amount in range(5):
                cost, length = cost + linear[0, amount] * state[amount], length + linear[1, amount] * state[amount]
            if cost / length < best_rate:
                best_rate, best_time = cost / length, time
            # The cost rate falls while a further step costs less per unit time. Past the peak, every step will.
            marginal = (cost - last_cost) / (length - last_length)
            past_peak = age > peak_age and time > first_allowed + 2 and marginal <= last_marginal * (1 + 1e-7)
            stop = stop or time > 1.3 * best_time + 8 or (past_peak and best_time == time)
            last_cost, last_length, last_marginal = cost, length, marginal
        if stop:
            return found[: time + 1]
    return found
