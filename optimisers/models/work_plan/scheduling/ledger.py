"""A plan under change: each asset's weeks as a short list, the totals, and a journal with which a move is undone."""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.problem import ROUNDING, Problem
from optimisers.numerics.compiled import inlined, routine

WALL = math.inf
"""A stiffness at which no week may be overfull."""
_OVERFULL = 1e30


class Penalty(NamedTuple):
    """The augmented Lagrangian of the crew's hours."""

    hour_prices: Floats
    stiffness: float
    knee: float
    """Beyond this excess the penalty rises in a straight line, so that a whole task may pass through a full week."""


class Ledger(NamedTuple):
    paths: Integers
    """By asset: the number of its tasks, and then their weeks in order."""
    gap_cost: Floats
    load: Floats
    tasks: Integers
    """By site and week."""
    touched: Integers
    """The number of assets that the present move has changed, and then those assets."""
    kept_paths: Integers
    """As before the move. An asset that it has not changed has −1 tasks here."""
    kept_gap_cost: Floats
    kept_load: Floats
    reached: Floats
    """This and the next are room for the dynamic programme."""
    before: Integers

    @classmethod
    def of(cls, problem: Problem, plan: Flags) -> "Ledger":
        (assets, weeks), gaps, load = plan.shape, problem.gaps(plan), problem.load(plan)
        paths = np.column_stack([plan.sum(axis=1), np.argsort(~plan, axis=1, kind="stable")]).astype(np.int64)
        gap_cost = np.asarray(np.bincount(gaps.asset, problem.gap_costs(gaps)), np.float64)
        journal = np.zeros(assets + 1, np.int64), np.full_like(paths, -1), gap_cost.copy(), load.copy()
        room = np.zeros(weeks), np.zeros(weeks, np.int64)
        return cls(paths, gap_cost, load, problem.tasks_by_site(plan), *journal, *room)

    def plan(self) -> Flags:
        plan = np.zeros((len(self.paths), len(self.load)), np.bool_)
        asset, place = np.nonzero(np.arange(len(self.load)) < self.paths[:, :1])
        plan[asset, self.paths[asset, place + 1]] = True
        return plan


@inlined
def _penalty(problem: Problem, penalty: Penalty, week: np.uint64, load: float) -> float:
    if penalty.stiffness == WALL:
        return _OVERFULL if load > problem.capacity * (1 + ROUNDING / 2) else 0.0
    excess = load - problem.capacity
    bent = min(excess, penalty.knee)
    pressure = max(0.0, penalty.hour_prices[week] + penalty.stiffness * bent)
    return float(pressure * (pressure * (0.5 / penalty.stiffness) + excess - bent))


@routine
def penalty_change(problem: Problem, penalty: Penalty, ledger: Ledger) -> float:
    """Since the move began."""
    change = 0.0
    for at in range(len(ledger.load)):
        # Here and below, an unsigned index spares the check for a negative one.
        week = np.uint64(at)
        now, before = ledger.load[week], ledger.kept_load[week]
        if now != before:
            change += _penalty(problem, penalty, week, now) - _penalty(problem, penalty, week, before)
    return change


@inlined
def _count(problem: Problem, ledger: Ledger, asset: np.uint64, sign: int) -> int:
    """Add an asset's tasks to the totals, or take them off. Returns the change in the number of visits."""
    site, hours, visits = np.uint64(problem.site[asset]), sign * problem.hours[asset], 0
    for at in range(ledger.paths[asset, 0]):
        week = np.uint64(ledger.paths[asset, np.uint64(at + 1)])
        tasks = ledger.tasks[site, week]
        ledger.load[week] += hours
        ledger.tasks[site, week] = tasks + sign
        visits += (tasks == 0) - (tasks + sign == 0)
    return visits


@inlined
def take_out(problem: Problem, ledger: Ledger, number: int) -> float:
    """Take an asset off the totals, so that its path may be changed. Returns the change in cost."""
    asset = np.uint64(number)
    if ledger.kept_paths[asset, 0] < 0:
        ledger.touched[0] += 1
        ledger.touched[ledger.touched[0]], ledger.kept_gap_cost[asset] = number, ledger.gap_cost[asset]
        for at in range(ledger.paths[asset, 0] + 1):
            ledger.kept_paths[asset, np.uint64(at)] = ledger.paths[asset, np.uint64(at)]
    return float(problem.visit_cost * _count(problem, ledger, asset, -1) - ledger.gap_cost[asset])


@inlined
def put_in(problem: Problem, ledger: Ledger, number: int) -> float:
    """The reverse of `take_out`."""
    asset, end = np.uint64(number), len(ledger.load)
    count, week = ledger.paths[asset, 0], ledger.paths[asset, 1]
    cost = problem.first[asset, np.uint64(week if count else end)]
    for at in range(2, count + 1):
        later = ledger.paths[asset, np.uint64(at)]
        cost, week = cost + problem.between[asset, np.uint64(later - week)], later
    ledger.gap_cost[asset] = cost + (problem.last[asset, np.uint64(end - week)] if count else 0.0)
    return float(problem.visit_cost * _count(problem, ledger, asset, 1) + ledger.gap_cost[asset])


@inlined
def place_of(ledger: Ledger, asset: int, week: int) -> int:
    """Where in its path an asset has this week, or 0."""
    place = 0
    for at in range(1, ledger.paths[np.uint64(asset), 0] + 1):
        place += at * (ledger.paths[np.uint64(asset), np.uint64(at)] == week)
    return place


@inlined
def move_task(ledger: Ledger, asset: int, place: int, week: int) -> None:
    """Of an asset that is taken out, and has no task in that week."""
    paths = ledger.paths
    while place > 1 and paths[asset, place - 1] > week:
        paths[asset, place], place = paths[asset, place - 1], place - 1
    while place < paths[asset, 0] and paths[asset, place + 1] < week:
        paths[asset, place], place = paths[asset, place + 1], place + 1
    paths[asset, place] = week


@inlined
def replan(
    problem: Problem, penalty: Penalty, ledger: Ledger, number: int, weeks: Integers, offered: int, visit_cost: float
) -> None:
    """Give an asset that is taken out its cheapest path through the first `offered` of `weeks`."""
    asset, end, reached = np.uint64(number), len(ledger.load), ledger.reached
    site, hours = np.uint64(problem.site[asset]), problem.hours[asset]
    least, final = problem.first[asset, np.uint64(end)], -1
    for at in range(offered):
        week = weeks[at]
        here = np.uint64(week)
        cost, source = problem.first[asset, here], -1
        for earlier in range(at):
            through = reached[earlier] + problem.between[asset, np.uint64(week - weeks[earlier])]
            source = earlier if through < cost else source
            cost = through if through < cost else cost
        load = ledger.load[here]
        cost += visit_cost * (ledger.tasks[site, here] == 0) + _penalty(problem, penalty, here, load + hours)
        cost -= 0.0 if penalty.stiffness == WALL else _penalty(problem, penalty, here, load)
        reached[at], ledger.before[at] = cost, source
        total = cost + problem.last[asset, np.uint64(end - week)]
        final = at if total < least else final
        least = total if total < least else least
    count, at = 0, final
    while at >= 0:
        count, at = count + 1, ledger.before[np.uint64(at)]
    ledger.paths[asset, 0] = count
    for place in range(count, 0, -1):
        ledger.paths[asset, np.uint64(place)], final = weeks[np.uint64(final)], ledger.before[np.uint64(final)]


@routine
def close_move(problem: Problem, ledger: Ledger, is_kept: bool) -> None:
    for turn in range(ledger.touched[0]):
        asset = np.uint64(ledger.touched[turn + 1])
        if not is_kept:
            _count(problem, ledger, asset, -1)
            for at in range(ledger.kept_paths[asset, 0] + 1):
                ledger.paths[asset, np.uint64(at)] = ledger.kept_paths[asset, np.uint64(at)]
            ledger.gap_cost[asset] = ledger.kept_gap_cost[asset]
            _count(problem, ledger, asset, 1)
        ledger.kept_paths[asset, 0] = -1
    ledger.touched[0] = 0
    for week in range(len(ledger.load)):
        ledger.load[week] = ledger.kept_load[week] = ledger.load[week] if is_kept else ledger.kept_load[week]
