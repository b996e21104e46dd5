"""The best sequence of inspections. It is a local optimum, and never costs more than the best periodic plan.

The search starts from sequences whose inspections are as dense as a power of the hazard. The gaps of the best of
those are improved by L-BFGS, with exact slopes. Then the number of inspections is changed while that helps.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from optimisers.core.arrays import Floats
from optimisers.lifetimes.renewal import Costs
from optimisers.models.delay_time import walk
from optimisers.models.delay_time.part import Part
from optimisers.models.delay_time.schedule import Schedule
from optimisers.models.delay_time.search import Bounds, Search
from optimisers.numerics.scan import lowest_count

MOST_TIMES = 2000
_MOST_WORK = 2e5
_MOST_GAPS_IMPROVED = 3 * MOST_TIMES
"""Over all the counts that are tried. Only sequences of hundreds reach it, and there the count hardly matters."""
_NOBODY_LEFT = 1e-7
"""A sequence may end where so few parts are still in their cycle."""
_LEAST_GAIN = 1e-6
_HAZARDS = np.geomspace(1e-8, 18, 300)


class _Tried(NamedTuple):
    rate: float
    gaps: Floats


def cheapest_sequence(part: Part, costs: Costs) -> Schedule:
    periodic = Search(part, costs, Bounds()).cheapest()
    if periodic.period == 0:
        return periodic
    to_beat = periodic.price(part, costs).cost_rate
    starts = sorted((start for start in _starts(part, costs, periodic, to_beat) if len(start.gaps) > 1), key=_rate)
    if not starts:
        return periodic
    rivals = [start for start in starts[: 3 if len(starts[0].gaps) < 100 else 1] if start.rate < 1.3 * starts[0].rate]
    best = _with_best_count(part, costs, min((_improved(part, costs, start.gaps) for start in rivals), key=_rate))
    plans = [Schedule.sequence(best.gaps.tolist(), replaced=True)]
    if not part.hidden and len(best.gaps) > 1:
        plans.append(Schedule.sequence(best.gaps[:-1].tolist(), replaced=False))
    chosen = periodic
    for plan in reversed(plans):
        if (rate := plan.price(part, costs).cost_rate) < to_beat * (1 - (_LEAST_GAIN if chosen is periodic else 1e-9)):
            chosen, to_beat = plan, rate
    return chosen


def _rate(tried: _Tried) -> float:
    return tried.rate


def _starts(part: Part, costs: Costs, periodic: Schedule, to_beat: float) -> Iterator[_Tried]:
    """The periodic plan, and the best sequence of each pattern."""
    if 1 < periodic.count <= MOST_TIMES:
        yield _Tried(to_beat, np.full(int(periodic.count), periodic.period))
    ages = part.life.distribution.age_at(_HAZARDS)
    if part.delay and part.delay.typical > 0.3 * part.life.typical:
        ages = ages + part.delay.distribution.age_at(_HAZARDS)
    patterns = [(0.5, 0.0, math.inf), (0.25, 0.0, math.inf)]
    if part.life.spread < 0.9:
        patterns += [(0.3, 0.03, math.inf), (0.3, 0.3, math.inf)]
    if not part.hidden and part.life.spread > 0.5:
        patterns += [(0.3, 0.0, last) for last in (0.1, 0.5, 2.0)]
    for power, first, last in patterns:
        found = list(_of_pattern(part, costs, ages, power, first, last, to_beat))
        if found:
            yield min(found, key=_rate)


def _of_pattern(
    part: Part, costs: Costs, ages: Floats, power: float, first: float, last: float, to_beat: float
) -> Iterator[_Tried]:
    """Ever denser inspections, between the ages at which the cumulative hazard is `first` and `last`."""
    inside = (first <= _HAZARDS) & (last >= _HAZARDS)
    density = np.diff(_HAZARDS, prepend=0) ** power * np.diff(ages, prepend=0) ** (1 - power)
    done = np.cumsum(density[inside])
    per_life, each = np.interp(min(first + 1, last), _HAZARDS[inside], done), costs.linear()[0, 2]
    for count in 1.6 ** np.arange(17):
        marks = per_life / count * np.arange(0 if first else 1, min(done[-1] / per_life * count, MOST_TIMES))
        gaps = np.diff(np.interp(marks, done, ages[inside]), prepend=0)
        if not len(gaps := gaps[gaps > 0]):
            continue
        if last < math.inf:
            gaps = np.append(gaps, part.end)
            cycle = part.replaced_after(gaps)
            tried, unfinished = _Tried(costs.rate(cycle), gaps), len(gaps) > MOST_TIMES / 4
        else:
            gaps = np.pad(gaps, (0, MOST_TIMES - len(gaps)), "edge")
            rates, unfinished = part.rates_by_count(gaps, costs, 2, _NOBODY_LEFT, _MOST_WORK)
            kept = 2 + int(rates[1:].argmin()) if len(rates) > 1 else 1
            tried = _Tried(float(rates[kept - 1]), gaps[:kept])
        yield tried
        to_beat = min(to_beat, tried.rate)
        inspecting = each * count * math.exp(-first - 1) * min(last, 1) / part.mean_life
        if unfinished or inspecting > to_beat or (tried.rate > 1.5 * to_beat and inspecting > 0.3 * to_beat):
            return


def _with_best_count(part: Part, costs: Costs, start: _Tried) -> _Tried:
    tried = {len(start.gaps): start}
    left = part.walk_with_slopes(start.gaps)[-2, walk.GOOD : walk.BROKEN + 1].sum()
    if left < 1e-4 and len(start.gaps) > 50:
        return start  # So few parts reach the end that the count makes no difference.

    @cache
    def rate(count: int) -> float:
        if count not in tried:
            if sum(tried) > _MOST_GAPS_IMPROVED:
                return math.inf
            gaps = tried[min(tried, key=lambda other: abs(other - count))].gaps
            tried[count] = _improved(part, costs, _respaced(gaps, count))
        return tried[count].rate

    # Among many inspections one more changes little, so the count moves in larger units.
    first, unit = len(start.gaps), 1 + len(start.gaps) // 40
    reach = -((first - 2) // unit), (MOST_TIMES - first) // unit
    return tried[first + unit * lowest_count(lambda at: rate(first + unit * at), 0, *reach, _LEAST_GAIN * unit)]


def _respaced(gaps: Floats, count: int) -> Floats:
    """Another number of times, spread like these. The first inspection and the replacement stay where they are."""
    times = np.cumsum(gaps)
    if len(gaps) == 2:
        inspections = times[0] + min(gaps) * np.linspace(-0.3, 0.3, count - 1)
    else:
        inspections = np.interp(np.linspace(0, 1, count - 1), np.linspace(0, 1, len(gaps) - 1), times[:-1])
    return np.asarray(np.maximum(np.diff([0, *inspections, times[-1]]), 1e-12 * times[0]))


def _improved(part: Part, costs: Costs, gaps: Floats) -> _Tried:
    """The variables are the logarithms of the gaps, scaled so that the cost has about the same curvature in each."""
    linear, found = costs.linear(), part.walk_with_slopes(gaps)
    cost, length = linear @ found[-1, :5]
    if cost == 0:
        return _Tried(0.0, gaps)
    reached = np.append(1.0, found[:-1, walk.GOOD : walk.BROKEN + 1].sum(axis=1))
    stiffness = max(linear[0, 2] / cost, 0.02 / (1 + found[-1, walk.INSPECTIONS]))
    shift = np.minimum(gaps / np.cumsum(gaps) / min(part.life.spread, 1), 1 / part.life.spread) ** 2
    scales = np.sqrt(np.maximum(reached, _NOBODY_LEFT) * (2 * stiffness + 0.3 * shift))

    def relative(place: Floats) -> tuple[float, Floats]:
        trial = gaps * np.exp(place / scales)
        rate, slopes = rate_and_slopes(part, linear, trial)
        return rate * length / cost, np.cumsum(slopes[::-1])[::-1] * trial / scales * length / cost

    options = {"ftol": 1e-10, "gtol": 1e-7, "maxfun": 150 if len(gaps) < 200 else 40, "maxcor": 20}
    bounds = np.outer(scales, [-5, 5])
    best = minimize(relative, np.zeros(len(gaps)), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return _Tried(float(best.fun * cost / length), gaps * np.exp(best.x / scales))


def rate_and_slopes(part: Part, linear: Floats, gaps: Floats) -> tuple[float, Floats]:
    """The cost rate, and its derivative by each time while the other times stay.

    Each amount of the cycle is valued at its cost less what its length would cost at the present rate. A later
    inspection keeps in service what it would have removed, and meets the defects and failures that arise meanwhile.
    """
    found = part.walk_with_slopes(gaps)
    cost, length = linear @ found[-1, :5]
    value = linear[0] - cost / length * linear[1]
    running, failed, inspection, failure = value[0], value[1] * part.hidden, value[2], value[4] - value[3]
    good, defective, broken, arising, failing = found[:, walk.GOOD : walk.FAILING + 1].T
    when_broken = inspection * found[:, walk.LATER_INSPECTIONS] + failed * found[:, walk.LATER_FAILED]
    missed = part.misses_defect if part.delay else part.passes

    slopes = running * ((1 - part.passes) * good + (1 - missed) * defective) + failed * part.finds_failure * broken
    just_after = failed * gaps[1:] + when_broken[1:]
    slopes[:-1] += failing[:-1] * ((1 - missed) * failure + when_broken[:-1] - inspection - missed * just_after)
    fresh = found[1:, walk.FRESH :] @ [running, failed, inspection, 0.0, failure]
    slopes[:-1] += (missed - part.passes) * arising[:-1] * fresh
    slopes[-1] = running * (good[-1] + defective[-1]) + failed * broken[-1] + failure * failing[-1]
    return float(cost / length), slopes / length
