"""A good plan, by simulated annealing.

One kind of move changes the weeks in which a site is visited, and plans its assets afresh within them. A second
site may give way to it. The other kind takes a few assets out, and puts them back one by one. The crew's hours are
held by an augmented Lagrangian penalty, which starts from the prices of the bound and stiffens until it is a wall.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.paths import Scratch, cheapest_path
from optimisers.models.work_plan.scheduling.problem import ROUNDING, Problem
from optimisers.numerics.compiled import inlined, kernel, routine

WALL = math.inf
_OVERFULL = 1e30
_MOST_TAKEN_OUT = 4
_DRAWS = 10
_OVERHEAD = 150
"""The work of planning an asset, besides the steps of its dynamic programme."""


class Climate(NamedTuple):
    temperature: float
    stiffness: float
    hour_prices: Floats
    visit_chances: Floats
    """By site and week: how much the relaxation uses the visit."""


class _State(NamedTuple):
    plan: Flags
    gap_cost: Floats
    load: Floats
    tasks_by_site: Integers


def anneal(problem: Problem, plan: Flags, climate: Climate, work: float, seed: int) -> None:
    """Change `plan` in place, for about `work` steps of dynamic programming. With a WALL, it comes out feasible."""
    gaps = problem.gaps(plan)
    gap_cost = np.asarray(np.bincount(gaps.asset, problem.gap_costs(gaps)), np.float64)
    state = _State(plan, gap_cost, problem.load(plan), problem.tasks_by_site(plan))
    random, scratch, starts = np.random.default_rng(seed), Scratch.of(problem), problem.site_starts
    sweep = True
    while work > 0:
        work -= _moves(problem, starts, state, climate, scratch, random.random((1000, _DRAWS)), work, sweep)
        sweep = False


@inlined
def _penalty(problem: Problem, climate: Climate, week: int, load: float) -> float:
    if climate.stiffness == WALL:
        return 0.0
    pressure = max(0.0, climate.hour_prices[week] + climate.stiffness * (load - problem.capacity))
    return float(pressure * pressure / (2 * climate.stiffness))


@routine
def _book(problem: Problem, state: _State, climate: Climate, asset: int, sign: np.int64) -> float:
    """Add an asset's tasks to the totals, or take them off. Returns the change in the penalised cost."""
    change, site = sign * state.gap_cost[asset], problem.site[asset]
    for week in range(len(state.load)):
        if state.plan[asset, week]:
            before, was_visited = state.load[week], state.tasks_by_site[site, week] > 0
            state.load[week] += sign * problem.hours[asset]
            state.tasks_by_site[site, week] += sign
            change += _penalty(problem, climate, week, state.load[week]) - _penalty(problem, climate, week, before)
            if was_visited != (state.tasks_by_site[site, week] > 0):
                change += sign * problem.visit_cost
    return float(change)


@routine
def _put_back(
    problem: Problem, state: _State, climate: Climate, scratch: Scratch, asset: int, weeks: Integers, visit_cost: float
) -> None:
    hours, site = problem.hours[asset], problem.site[asset]
    for at in range(len(weeks)):
        week = weeks[at]
        load = state.load[week]
        price = _penalty(problem, climate, week, load + hours) - _penalty(problem, climate, week, load)
        if climate.stiffness == WALL and load + hours > problem.capacity * (1 + ROUNDING / 2):
            price = _OVERFULL
        scratch.price[at] = price + (visit_cost if state.tasks_by_site[site, week] == 0 else 0.0)
    state.gap_cost[asset] = cheapest_path(problem, asset, weeks, scratch, state.plan[asset])


@routine
def _other_visits(tasks: Integers, chances: Floats, draw: Floats, visits: Flags) -> None:
    """Propose the weeks in which to visit a site."""
    weeks = len(visits)
    for week in range(weeks):
        visits[week] = tasks[week] > 0
    low = int(draw[3] * weeks)
    if draw[2] < 0.15:
        visits[low] = True
        return
    if draw[2] < 0.55:
        while low < weeks - 1 and not visits[low]:
            low += 1
        visits[low] = False
        if draw[2] > 0.25:
            visits[min(weeks - 1, max(0, low + (1 if draw[4] < 0.5 else -1) * (1 + int(3 * draw[5] ** 3))))] = True
        return
    reach = 2 + int(draw[4] ** 2 * weeks)
    low, high = max(0, low - reach), min(weeks, low + reach)
    if draw[2] < 0.75:
        for week in range(low, high):
            source = week + (1 if draw[5] < 0.5 else -1)
            visits[week] = 0 <= source < weeks and tasks[source] > 0
        return
    # Systematic sampling keeps the visits about as far apart as the relaxation has them.
    credit = draw[5]
    for week in range(low, high):
        credit += chances[week] * (0.85 + 0.3 * draw[6])
        visits[week] = credit >= 1
        credit -= visits[week]


@routine
def _neighbours(state: _State, draw: Floats, members: Integers) -> int:
    """Choose an asset, and a few with a task near one of its own. Returns how many."""
    assets, weeks = state.plan.shape
    members[0], week = int(draw[1] * assets), int(draw[2] * weeks)
    for _ in range(weeks):
        if not state.plan[members[0], week]:
            week = (week + 1) % weeks
    count = 1
    for turn in range(1 + int(draw[3] * (_MOST_TAKEN_OUT - 1))):
        near = min(weeks - 1, max(0, week + int(draw[4 + turn] * 5000) % 5 - 2))
        for step in range(min(assets, 200)):
            other = (int(draw[4 + turn] * assets) + step) % assets
            is_new = state.plan[other, near]
            for at in range(count):
                is_new = is_new and members[at] != other
            if is_new:
                members[count], count = other, count + 1
                break
    return count


@routine
def _giving_way(state: _State, site: int, draw: Floats, visits: Flags, its_visits: Flags) -> int:
    """Find a site that is visited in a week which `visits` adds, and move that visit aside. Returns it, or −1."""
    (sites, weeks), added, freed = state.tasks_by_site.shape, -1, -1
    for week in range(weeks):
        if visits[week] and state.tasks_by_site[site, week] == 0 and added < 0:
            added = week
        if not visits[week] and state.tasks_by_site[site, week] > 0 and freed < 0:
            freed = week
    if freed < 0 or draw[8] < 0.12:
        freed = min(weeks - 1, max(0, added + (1 if draw[8] < 0.06 else -1)))
    for step in range(sites if added >= 0 else 0):
        other = (int(draw[9] * sites) + step) % sites
        if state.tasks_by_site[other, added] > 0:
            for week in range(weeks):
                its_visits[week] = week == freed or (week != added and state.tasks_by_site[other, week] > 0)
            return int(other)
    return -1


@routine
def _listed(chosen: Flags, among: Integers, weeks: Integers) -> int:
    count = 0
    for week in among:
        weeks[count] = week
        count += chosen[week]
    return count


@kernel
def _moves(
    problem: Problem,
    starts: Integers,
    state: _State,
    climate: Climate,
    scratch: Scratch,
    draws: Floats,
    most_work: float,
    sweep: bool,
) -> float:
    """Returns the work done. A `sweep` first gives each asset its best answer to the others."""
    (assets, weeks), everywhere = state.plan.shape, problem.open_weeks
    members, offered, visits = np.empty(assets, np.int64), np.empty(weeks, np.int64), np.empty((2, weeks), np.bool_)
    kept_plan, kept_cost = np.empty((assets, weeks), np.bool_), np.empty(assets)
    out, back, work = np.int64(-1), np.int64(1), 0.0
    for asset in range(assets if sweep else 0):
        _book(problem, state, climate, asset, out)
        _put_back(problem, state, climate, scratch, asset, everywhere, problem.visit_cost)
        _book(problem, state, climate, asset, back)
    for move in range(len(draws)):
        draw, change, found = draws[move], 0.0, 0
        site = int(draw[1] * (len(starts) - 1))
        count = own = starts[site + 1] - starts[site]
        whole_site = problem.visit_cost > 0 and draw[0] < 0.5 * min(1.0, 30 / count)
        if whole_site:
            _other_visits(state.tasks_by_site[site], climate.visit_chances[site], draw, visits[0])
            for at in range(own):
                members[at] = starts[site] + (at + int(draw[0] * 1e6)) % own
            other = _giving_way(state, site, draw, visits[0], visits[1]) if draw[8] < 0.35 else -1
            for asset in range(starts[other], starts[other + 1] if other >= 0 else 0):
                members[count], count = asset, count + 1
                change += _book(problem, state, climate, asset, out)
        else:
            count, own = _neighbours(state, draw, members), 0
            for at in range(count):
                change += _book(problem, state, climate, members[at], out)
        for at in range(count):
            asset = members[at]
            kept_cost[at] = state.gap_cost[asset]
            for week in range(weeks):
                kept_plan[at, week] = state.plan[asset, week]
            if not whole_site:
                # Most of these moves keep to the visits that there are, which is much quicker.
                is_free = draw[8] < 0.2 or problem.visit_cost == 0
                for week in range(weeks):
                    visits[0, week] = (
                        is_free or kept_plan[at, week] or state.tasks_by_site[problem.site[asset], week] > 0
                    )
            if not whole_site or at == 0 or at == own:
                found = _listed(visits[1 if whole_site and at == own else 0], everywhere, offered)
            if at < own:
                change += _book(problem, state, climate, asset, out)
            _put_back(
                problem, state, climate, scratch, asset, offered[:found], 0.0 if whole_site else problem.visit_cost
            )
            change += _book(problem, state, climate, asset, back)
            work += found**2 / 2 + 4 * weeks + _OVERHEAD
        if change > -climate.temperature * math.log(1 - draw[7]):
            for at in range(count):
                asset = members[at]
                _book(problem, state, climate, asset, out)
                state.gap_cost[asset] = kept_cost[at]
                for week in range(weeks):
                    state.plan[asset, week] = kept_plan[at, week]
                _book(problem, state, climate, asset, back)
        if work >= most_work:
            break
    return work
