"""The curves of many units on their lattices of periods, and the plans that stand out on them."""

import numpy as np

from optimisers.analyses.batch_plans import Curves, Plans
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.numerics.lattice import LATTICE, TIE, deepest
from optimisers.numerics.minima import brent_minima

COST, DOWN = 0, 1


class Scan:
    """All units' periods stand in one array. A unit has those from 0 to infinity, or only the one that was given."""

    def __init__(self, curves: Curves) -> None:
        spans, is_given = curves.spans(), ~np.isnan(curves.given_periods)
        first, last = spans.places()
        counts = np.where(is_given, 1, last - first + 3)
        self.curves, self.starts = curves, np.cumsum(counts) - counts
        self.unit = np.arange(len(curves)).repeat(counts)
        places = np.arange(len(self.unit)) + (first - 1 - self.starts)[self.unit]
        self.periods = spans.scale[self.unit] * LATTICE.take(places, mode="clip")
        self.periods[self.starts + counts - 1] = np.inf
        self.periods[self.starts] = np.where(is_given, curves.given_periods, 0.0)
        self.has_next = np.append(self.unit[1:] == self.unit[:-1], False)

        self.choices = np.flatnonzero(curves.allowed.any(axis=1))
        """The choice that each row of `values` is for."""
        self.values = curves.prices(self.unit, self.choices[:, None].repeat(len(self.unit), axis=1), self.periods)
        """[cost rate or unavailability, row, point]. Both are infinite where the choice is not allowed."""
        if not (allowed := curves.allowed[self.choices]).all():
            self.values[:, ~allowed[:, self.unit]] = np.inf

    def plans_at(self, rows: Integers, points: Integers) -> Plans:
        cost_rate, unavailability = self.values[:, rows, points]
        return Plans(self.unit[points], self.choices[rows], self.periods[points], cost_rate, unavailability)

    def where(self, marked: Flags) -> tuple[Integers, Integers]:
        """The rows and the points. NumPy's `nonzero` is far slower in two dimensions."""
        return np.divmod(np.flatnonzero(marked), marked.shape[1])

    def least(self, values: Floats) -> Floats:
        """Each unit's least value, from an array of [row, point]."""
        return np.asarray(np.minimum.reduceat(values.min(axis=0), self.starts))

    def at_most(self, values: Floats, bar: Floats) -> Plans:
        return self.plans_at(*self.where(values <= (bar * (1 + TIE))[self.unit]))

    @np.errstate(invalid="ignore")
    def dips(self, kind: int, bar: Floats) -> tuple[Plans, Integers, Integers]:
        """The local minima that may lie below their unit's `bar`; and the row and the point at which each was seen."""
        values = self.values[kind]
        falls = values[:, 1:] < values[:, :-1]
        inner = self.has_next[:-2] & self.has_next[1:-1] & (self.periods[2:] < np.inf)
        rows, points = self.where(falls[:, :-1] & ~falls[:, 1:] & inner)
        around = points + np.arange(3)[:, None]
        brackets = np.vstack([self.periods[around], values[rows, around]])
        kept = deepest(*brackets) < np.minimum(bar[self.unit[points]] * (1 + TIE), brackets[4] * (1 - TIE))
        rows, points = rows[kept], points[kept] + 1
        units, choices = self.unit[points], self.choices[rows]
        periods = brent_minima(
            lambda some, trials: self.curves.prices(units[some], choices[None, some], trials)[kind, 0],
            brackets[:, kept],
        )
        return self.curves.priced(units, choices, periods), rows, points

    def cheapest(self) -> Plans:
        least = self.least(self.values[COST])
        plans = Plans.joined([self.at_most(self.values[COST], least), self.dips(COST, least)[0]])
        return best_of_each_unit(plans, plans.cost_rate)


def best_of_each_unit(plans: Plans, values: Floats) -> Plans:
    """For each unit that has any, the plan with the least value.

    A tie goes to leaving the unit alone, then to the earlier choice, and then to the shorter period.
    """
    least = np.full(plans.unit.max(initial=0) + 1, np.inf)
    np.fmin.at(least, plans.unit, values)
    tied = plans.some(values <= least[plans.unit] * (1 + TIE))
    order = np.lexsort((tied.period, tied.choice, tied.period < np.inf, tied.unit))
    return tied.some(order[np.diff(tied.unit[order], prepend=-1) > 0])
