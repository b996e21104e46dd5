"""The scheduling problem: a path through the weeks for each asset, joined by the crew's hours and the sites."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers

ROUNDING = 1e-9
"""Hours that exceed a week's by this share still fit: 0.1 + 0.2 is a little more than 0.3."""


class Gaps(NamedTuple):
    """Every gap of a plan, by asset and then by time. Week −1 is the past, and week `weeks` the plan's end."""

    asset: Integers
    start: Integers
    end: Integers


class Problem(NamedTuple):
    """A plan is a table of flags, by asset and week. The assets of a site stand together."""

    first: Floats
    """By asset and week: the cost of the gap up to a first task then. The last column is for no task at all."""
    between: Floats
    """By asset and number of weeks: the cost of a gap between two tasks."""
    last: Floats
    """By asset and number of weeks: the cost of the gap from the last task to the end."""
    hours: Floats
    site: Integers
    capacity: float
    open_weeks: Integers
    visit_cost: float

    @property
    def weeks(self) -> int:
        return int(self.first.shape[1]) - 1

    @property
    def site_starts(self) -> Integers:
        """Each site's first asset, and then the number of assets."""
        return np.searchsorted(self.site, np.arange(self.site[-1] + 2))

    def gaps(self, plan: Flags) -> Gaps:
        asset, end = np.nonzero(np.column_stack([plan, np.ones(len(plan), np.bool_)]))
        start = np.append(-1, end[:-1])
        return Gaps(asset, np.where(start == self.weeks, -1, start), end)

    def gap_costs(self, gaps: Gaps) -> Floats:
        asset, start, end = gaps
        length = np.where(start < 0, 0, end - start)
        later = np.where(end == self.weeks, self.last[asset, length], self.between[asset, length])
        return np.where(start < 0, self.first[asset, end], later)

    def tasks_by_site(self, plan: Flags) -> Integers:
        return np.add.reduceat(plan.astype(np.int64), self.site_starts[:-1])

    def visits(self, plan: Flags) -> int:
        return int(np.count_nonzero(self.tasks_by_site(plan)))

    def cost(self, plan: Flags) -> float:
        return float(self.gap_costs(self.gaps(plan)).sum()) + self.visit_cost * self.visits(plan)

    def load(self, plan: Flags) -> Floats:
        return np.asarray((self.hours[:, None] * plan).sum(axis=0))

    def fits(self, plan: Flags) -> bool:
        return bool((self.load(plan) <= self.capacity * (1 + ROUNDING)).all())

    def cheapest_of(self, *plans: Flags) -> Flags:
        """Of those that fit the crew's hours. A tie goes to the earlier one."""
        return min(filter(self.fits, plans), key=self.cost)


def plan_when_due(problem: Problem, first_due: Floats, period: Floats) -> Flags:
    """Each task in the week nearest to when it falls due, or else in the next with room. Times are in weeks."""
    plan, due = np.zeros((len(period), problem.weeks), np.bool_), first_due.round(9)
    for week in problem.open_weeks.tolist():
        waiting, room = np.flatnonzero(due < week + 0.5), problem.capacity * (1 + ROUNDING)
        for asset in waiting[np.argsort(due[waiting], kind="stable")].tolist():
            if problem.hours[asset] <= room:
                room -= problem.hours[asset]
                plan[asset, week], due[asset] = True, round(week + period[asset], 9)
    return plan
