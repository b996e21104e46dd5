"""The moves that the annealing proposes. Each is chosen by one row of uniform random numbers, `draw`."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.ledger import Ledger, move_task, place_of, put_in, take_out
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import inlined, routine

DRAWS = 10
"""In a row. The annealing itself uses the first and the last three."""
_MOST_NEIGHBOURS, _MOST_LOOKED_AT = 3, 100


class Proposal(NamedTuple):
    """Some assets, to be planned again in turn, and the weeks on offer to them."""

    members: Integers
    offer: Flags
    """By site and week. Only the rows of the members' sites mean anything."""
    starts: Integers
    """Each site's first asset."""
    is_open: Flags

    @classmethod
    def of(cls, problem: Problem) -> "Proposal":
        starts, is_open = problem.site_starts, np.isin(np.arange(problem.weeks), problem.open_weeks)
        offer = np.zeros((len(starts) - 1, problem.weeks), np.bool_)
        return cls(np.zeros(len(problem.hours), np.int64), offer, starts, is_open)


class Hints(NamedTuple):
    """What the bound has learned of each site."""

    chances: Floats
    """By site and week: how much the linear relaxation uses the visit."""
    columns: Flags
    """By site, column and week: good sets of visits."""
    odds: Floats
    """By site and column: the chance of offering it or an earlier one. They need not reach 1."""


@inlined
def offer_visits(tasks: Integers, offer: Flags, site: int) -> None:
    for week in range(tasks.shape[1]):
        offer[site, week] = tasks[site, week] > 0


@routine
def _visited_site(tasks: Integers, week: int, but: int | np.int64, chance: float) -> int:
    """A site with work in this week, or −1."""
    site = int(chance * len(tasks))
    for _ in range(min(len(tasks), _MOST_LOOKED_AT)):
        site = site + 1 if site + 1 < len(tasks) else 0
        if tasks[site, week] > 0 and site != but:
            return site
    return -1


@routine
def shift_visits(
    problem: Problem, ledger: Ledger, proposal: Proposal, site: int, draw: Floats
) -> tuple[float, int, int]:
    """Move one or more visits, each with all its tasks. A site that is in the way usually changes weeks with it.

    This keeps full weeks full. Returns the change in cost, the last such site or −1, and the assets looked at.
    """
    starts, weeks, change, partner, looked_at = proposal.starts, len(ledger.load), 0.0, -1, 0
    week, way = int(draw[2] * weeks), 1 if draw[2] * 1024 % 1 < 0.5 else -1
    step = (1 if draw[3] * 1024 % 1 < 0.5 else -1) * (1 + int(5 * draw[3] ** 3))
    left = 1 if draw[4] < 0.6 else 2 + int(50 * (draw[4] - 0.6) ** 2)
    while left and 0 <= week < weeks:
        to = week + step
        if ledger.tasks[site, week] > 0 and 0 <= to < weeks and proposal.is_open[to]:
            other = _visited_site(ledger.tasks, to, site, draw[5]) if draw[6] < 0.7 else -1
            left, partner = left - 1, other if other >= 0 else partner
            for side in range(1 + (other >= 0)):
                own = other if side else site
                looked_at += starts[own + 1] - starts[own]
                for asset in range(starts[own], starts[own + 1]):
                    here, there = place_of(ledger, asset, week), place_of(ledger, asset, to)
                    if (here > 0) != (there > 0):
                        change += take_out(problem, ledger, asset)
                        move_task(ledger, asset, here + there, to if here else week)
                        change += put_in(problem, ledger, asset)
            week = to if step * way > 0 else week
        week += way
    return change, partner, looked_at


@routine
def trade_tasks(problem: Problem, ledger: Ledger, proposal: Proposal, draw: Floats) -> tuple[float, int]:
    """Move a task to a week nearby, and a few others between those two weeks. Full weeks can change in no other way.

    Returns the change in cost, and the assets looked at.
    """
    asset, weeks, change, looked_at = int(draw[1] * len(ledger.paths)), len(ledger.load), 0.0, 0
    if ledger.paths[asset, 0] == 0:
        return change, looked_at
    site, way = problem.site[asset], 1 if draw[3] < 0.5 else -1
    week = ledger.paths[asset, 1 + int(draw[2] * ledger.paths[asset, 0])]
    to = week + way * (1 + int(4 * (draw[3] * 1024 % 1) ** 2))
    start, size = 0, len(ledger.paths)
    # A visit that costs more than a task's delay is not opened for one task, so the trade stays within the site.
    if draw[0] < problem.visit_cost:
        start, size, to = proposal.starts[site], proposal.starts[site + 1] - proposal.starts[site], week + way
        while 0 <= to < weeks and ledger.tasks[site, to] == 0:
            to += way
    if not (0 <= to < weeks and proposal.is_open[to]):
        return change, looked_at
    for turn in range(1 + int(4 * (draw[2] * 1024 % 1))):
        at = int(draw[3 + turn] * size) if turn else asset - start
        source, target = (to, week) if 0 < turn < 3 else (week, to)
        for _ in range(min(size, _MOST_LOOKED_AT)):
            asset, at, looked_at = start + at, at + 1 if at + 1 < size else 0, looked_at + 1
            place = place_of(ledger, asset, source)
            if place and ledger.kept_paths[asset, 0] < 0 and not place_of(ledger, asset, target):
                change += take_out(problem, ledger, asset)
                move_task(ledger, asset, place, target)
                change += put_in(problem, ledger, asset)
                break
    return change, looked_at


@routine
def other_visits(tasks: Integers, offer: Flags, hints: Hints, site: int, draw: Floats) -> int:
    """Offer a site other weeks. Returns a second site that gives way to it, or −1."""
    sites, weeks = tasks.shape
    offer_visits(tasks, offer, site)
    week, reach = int(draw[3] * weeks), 2 + int(draw[4] ** 2 * weeks)
    low, high, way = max(0, week - reach), min(weeks, week + reach), 1 if draw[5] < 0.5 else -1
    column, chance = 0, draw[2] * 1024 % 1
    if chance < hints.odds[site, -1]:
        while hints.odds[site, column] <= chance:
            column += 1
        # All of a column, or only its start or its end.
        for at in range(week if draw[2] < 0.25 else 0, week if draw[2] > 0.75 else weeks):
            offer[site, at] = hints.columns[site, column, at]
    elif draw[2] > 0.8 and sites > 1:
        other = (site + 1 + int(draw[5] * (len(tasks) - 1))) % len(tasks)
        offer_visits(tasks, offer, other)
        for week in range(low, high):
            offer[site, week], offer[other, week] = offer[other, week], offer[site, week]
        return other
    elif draw[2] < 0.15:
        offer[site, week] = True
    elif draw[2] < 0.43:
        while week < weeks - 1 and not offer[site, week]:
            week += 1
        offer[site, week] = False
        if draw[2] > 0.23:
            offer[site, min(weeks - 1, max(0, week + way * (1 + int(6 * draw[4] ** 2))))] = True
    elif draw[2] < 0.55:
        for week in range(low, high):
            offer[site, week] = 0 <= week + way < weeks and tasks[site, week + way] > 0
    else:
        # Systematic sampling keeps the visits about as far apart as the relaxation has them.
        credit, pace = draw[5], 0.85 + 0.3 * (draw[4] * 1024 % 1)
        for week in range(low, high):
            credit += pace * hints.chances[site, week]
            offer[site, week] = credit >= 1
            credit -= offer[site, week]
    return _giving_way(tasks, offer, site, draw[6] / 0.35) if draw[6] < 0.35 else -1


@routine
def _giving_way(tasks: Integers, offer: Flags, site: int, chance: float) -> int:
    """Find a site that is visited in a week which the offer adds, and move that visit aside. Returns it, or −1."""
    weeks, added, freed = tasks.shape[1], -1, -1
    for week in range(weeks - 1, -1, -1):
        if offer[site, week] != (tasks[site, week] > 0):
            added, freed = (week, freed) if offer[site, week] else (added, week)
    other = _visited_site(tasks, added, site, chance * 1024 % 1) if added >= 0 else -1
    if other >= 0:
        if freed < 0 or chance < 1 / 3:
            freed = min(weeks - 1, max(0, added + (1 if chance < 1 / 6 else -1)))
        offer_visits(tasks, offer, other)
        offer[other, added], offer[other, freed] = False, True
    return other


@routine
def neighbours(problem: Problem, ledger: Ledger, proposal: Proposal, draw: Floats) -> int:
    """Choose an asset, and a few with a task in a week when its site is visited. Returns how many."""
    members, starts, weeks = proposal.members, proposal.starts, len(ledger.load)
    members[0], week, count = int(draw[1] * len(members)), int(draw[2] * weeks), 1
    home = problem.site[members[0]]
    for _ in range(weeks):
        if ledger.tasks[home, week] > 0:
            break
        week = week + 1 if week + 1 < weeks else 0
    for turn in range(1 + int(draw[3] * _MOST_NEIGHBOURS)):
        chance = draw[4 + turn]
        site = _visited_site(ledger.tasks, week, -1, chance) if draw[2] * 1024 % 1 < 0.4 else home
        size = starts[site + 1] - starts[site] if site >= 0 else 0
        at = int(chance * 4096 % 1 * size)
        for _ in range(min(size, _MOST_LOOKED_AT)):
            at = at + 1 if at + 1 < size else 0
            is_new = place_of(ledger, starts[site] + at, week) > 0
            for earlier in range(count):
                is_new &= members[earlier] != starts[site] + at
            if is_new:
                members[count], count = starts[site] + at, count + 1
                break
    return count
