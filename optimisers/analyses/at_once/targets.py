"""The cheapest plans that meet availability targets, for many units whose plan is one choice and one period.

With one period to choose, no branch and bound is needed. The optimum is an end of a curve, a dip of its cost, or a
period at which its downtime crosses the target. A scan finds them all. The rules for a target that cannot be met are
those of `analyses.target`.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from optimisers.analyses.at_once.scanning import COST, DOWN, Scan, best_of_each_unit
from optimisers.analyses.batch_plans import Curves, Plans, Units
from optimisers.analyses.plans import OVERRIDING
from optimisers.analyses.target import AT_THE_LIMIT, NEAR_THE_LIMIT
from optimisers.core.arrays import Floats, Integers

_TOLERANCES = {"xrtol": 1e-13, "fatol": 0.0}


class Attempts(NamedTuple):
    plans: Plans
    limits: Floats
    """NaN where the target is met; otherwise the least unavailability of any plan."""


def cheapest_plans_below(units: Units, ceilings: Floats) -> Attempts:
    """For each unit, the cheapest plan whose unavailability is at most its ceiling, or else the most available."""
    plans, limits = units.cheapest(), np.full(len(units), np.nan)
    if len(short := np.flatnonzero(plans.unavailability > ceilings)):
        found, limits[short] = _search(units.some(short), ceilings[short], plans.some(short))
        plans.put(short, found)
    return Attempts(plans, limits)


def _search(curves: Curves, ceilings: Floats, cheapest: Plans) -> Attempts:
    scan = Scan(curves)
    least = scan.least(scan.values[DOWN])
    # Besides the lowest, a dip matters if it could go below the ceiling, or the one that may take the ceiling's place.
    nearest = least + NEAR_THE_LIMIT * np.where(least > 0, least, cheapest.unavailability)
    valleys = scan.dips(DOWN, np.maximum(ceilings, nearest))
    tops = Plans.joined([scan.at_most(scan.values[DOWN], least * (1 + AT_THE_LIMIT)), valleys[0]])
    top = best_of_each_unit(tops, tops.unavailability)

    limits, is_endless = top.unavailability, top.cost_rate == np.inf
    met = (limits < ceilings) | ((limits == ceilings) & ~is_endless)
    typical = np.where(limits > 0, limits, cheapest.unavailability)
    # Where the limit needs a constant watch, at an infinite cost, settle for a little more downtime.
    ceilings = np.where(met, ceilings, np.where(is_endless, limits + NEAR_THE_LIMIT * typical, -np.inf))

    found = cheapest.some(np.arange(len(curves)))
    below = _cheapest_below(scan, ceilings, valleys)
    found.put(below.unit, below)
    tied = tops.some((ceilings < 0)[tops.unit] & (tops.unavailability <= limits[tops.unit] * (1 + AT_THE_LIMIT)))
    penalties = OVERRIDING * np.where(top.cost_rate > 0, top.cost_rate, 1.0)[tied.unit]
    extra_downtime = (tied.unavailability - limits[tied.unit]).clip(0) / typical[tied.unit]
    tied = best_of_each_unit(tied, tied.cost_rate + penalties * extra_downtime)
    found.put(tied.unit, tied)
    return Attempts(found, np.where(met, np.nan, limits))


def _cheapest_below(scan: Scan, ceilings: Floats, valleys: tuple[Plans, Integers, Integers]) -> Plans:
    """Units that have no such plan are left out."""
    meets = scan.values[DOWN] <= ceilings[scan.unit]
    costs = np.where(meets, scan.values[COST], np.inf)
    to_beat = np.where(ceilings < 0, -np.inf, scan.least(costs))
    dips = scan.dips(COST, to_beat)

    rows, points = scan.where((meets[:, 1:] != meets[:, :-1]) & scan.has_next[:-1])
    ends = [(scan.plans_at(rows, points), scan.plans_at(rows, points + 1))]
    for plans, rows, points in (valleys, dips):
        before = points - (plans.period < scan.periods[points])
        ends += [(plans, scan.plans_at(rows, before)), (plans, scan.plans_at(rows, before + 1))]
    one, other = map(Plans.joined, zip(*ends, strict=True))
    ceiling = ceilings[one.unit]
    crosses = (one.unavailability <= ceiling) != (other.unavailability <= ceiling)
    crosses &= np.minimum(one.cost_rate, other.cost_rate) < to_beat[one.unit]
    crossings = _crossings(scan.curves, one.some(crosses), other.period[crosses], ceiling[crosses])

    scanned = scan.at_most(costs, np.where(to_beat < np.inf, to_beat, -np.inf))
    plans = Plans.joined([scanned, valleys[0], dips[0], crossings])
    plans = plans.some(plans.unavailability <= ceilings[plans.unit])
    return best_of_each_unit(plans, plans.cost_rate)


@np.errstate(divide="ignore")
def _crossings(curves: Curves, plans: Plans, other_periods: Floats, ceilings: Floats) -> Plans:
    """Between each plan's period and the other, the one that just meets the ceiling, by Chandrupatla's method."""
    if not len(ceilings):
        return plans
    # A bracket that reaches to infinity is searched in frequencies.
    is_inverse = np.isinf(plans.period) | np.isinf(other_periods)

    def flipped(values: Floats, which: Integers) -> Floats:
        return np.where(is_inverse[which], 1 / values, values)

    def excess(trials: Floats, which: Integers) -> Floats:
        prices = curves.prices(plans.unit[which], plans.choice[None, which], flipped(trials, which))
        return np.asarray(prices[DOWN, 0] - ceilings[which])

    each = np.arange(len(ceilings))
    ends = np.sort([flipped(plans.period, each), flipped(other_periods, each)], axis=0)
    root = find_root(excess, tuple(ends), args=(each,), tolerances=_TOLERANCES)
    meeting = np.where(root.f_x <= 0, root.x, np.where(root.f_bracket[0] <= 0, *root.bracket))
    return curves.priced(plans.unit, plans.choice, flipped(meeting, each))
