"""A good plan, by simulated annealing.

A move shifts whole visits; or offers a site other weeks, and plans its assets again within them; or trades tasks
between two weeks; or takes a few assets out, and puts them back one by one. The crew's hours are held by the method of
multipliers: each week's price starts from that of the bound and follows the week's excess, while a penalty stiffens
until it is a wall.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.work_plan.scheduling.ledger import (
    WALL,
    Ledger,
    Penalty,
    close_move,
    penalty_change,
    put_in,
    replan,
    take_out,
)
from optimisers.models.work_plan.scheduling.moves import (
    DRAWS,
    Hints,
    Proposal,
    neighbours,
    offer_visits,
    other_visits,
    shift_visits,
    trade_tasks,
)
from optimisers.models.work_plan.scheduling.problem import Problem
from optimisers.numerics.compiled import kernel, routine

_SOFT_SHARE = 0.85
_KNEE = 0.15
"""Of a task's hours."""
_TEMPERATURES, _STIFFNESSES = (0.12, 0.02), (0.1, 50.0)
_PRICE_STEP, _SOFTER_WHEN_FULL = 0.6, 0.03
_TASKS_A_WEEK, _COOLEST = 15, 0.3
_SHIFTS, _NEW_VISITS, _USUAL_SITE = 0.3, 0.2, 15
"""The shares of the moves, at a site of up to so many assets. A larger site gets fewer, because they take longer."""
_TRADES = (0.25, 0.9)
"""The share of the moves where visits are dear, and where they are cheap."""
_CHEAP_VISIT, _MOST_HEAT = 0.5, 6.0
_FREE_SHARE = 0.02
"""Of the moves of a few assets: those that may open a visit in any week."""
_PROMISING = 0.3
"""A move that misses by less than this is worth planning its assets once more."""


class Climate(NamedTuple):
    temperature: float
    penalty: Penalty
    hints: Hints
    trades: float
    """Their share of the moves."""


def anneal(
    problem: Problem, plan: Flags, prices: Floats, hints: Hints, along: float, work: float, seed: int
) -> tuple[Flags, Floats]:
    """One round, of about `work` steps, at the share `along` of the cooling. Returns the plan and the hours' prices.

    Costs must be scaled as for the bound. The plan of a late round fits the crew's hours.
    """
    task_hours, cooled = float(problem.hours.mean()) or 1.0, along / _SOFT_SHARE
    temperature, stiffness = (start * (end / start) ** cooled for start, end in (_TEMPERATURES, _STIFFNESSES))
    task_price = float(prices.mean()) * task_hours
    stiffness *= (1 + task_price) / task_hours**2
    if has_cheap_visits := problem.visit_cost < _CHEAP_VISIT:
        # The plan is then a packing of the weeks, whose steps cost what the hours are worth.
        temperature *= min(1 + task_price, _MOST_HEAT)
    elif task_price > 1:
        # Where a task's hours are worth more than a visit, every week is full, and only a soft start lets work move.
        stiffness *= _SOFTER_WHEN_FULL ** max(0.0, 1 - cooled)
    # A week that holds many tasks must let a whole visit in, until the visits have settled.
    crowding = min(1.0, _TASKS_A_WEEK * task_hours / problem.capacity)
    stiffness *= crowding ** (2 * max(0.0, 1 - cooled))
    if cooled >= 1:
        temperature, stiffness = _TEMPERATURES[1] * (1 - along) / (1 - _SOFT_SHARE), WALL
    # Visits then pass each other easily, and need less heat.
    temperature *= max(crowding**2, _COOLEST)
    climate, random = (
        Climate(temperature, Penalty(prices, stiffness, _KNEE * task_hours), hints, _TRADES[has_cheap_visits]),
        np.random.default_rng(seed),
    )
    ledger, proposal, swept = Ledger.of(problem, plan), Proposal.of(problem), len(plan)
    offered = np.zeros(problem.weeks, np.int64)
    while work > 0:
        draws = random.random((swept + 1000, DRAWS))
        work, swept = _moves(problem, ledger, proposal, offered, climate, draws, work, swept), 0
    if cooled < 1:
        pull = np.clip(stiffness * (ledger.load - problem.capacity), -0.1 / task_hours, 0.1 / task_hours)
        prices = np.maximum(0.0, prices + _PRICE_STEP * pull)
    return ledger.plan(), prices


@routine
def _plan_members(
    problem: Problem, ledger: Ledger, proposal: Proposal, offered: Integers, penalty: Penalty, count: int, visit: float
) -> tuple[float, float]:
    """Give each its best answer to the others, if a new visit costs `visit`. Returns the change and the work."""
    change, work, site, found = 0.0, 0.0, -1, 0
    for at in range(count):
        asset = proposal.members[at]
        if problem.site[asset] != site:
            site, found = problem.site[asset], 0
            for week in problem.open_weeks:
                offered[found] = week
                found += proposal.offer[site, week]
            work += len(offered)
        change += take_out(problem, ledger, asset)
        replan(problem, penalty, ledger, asset, offered, found, visit)
        change += put_in(problem, ledger, asset)
        work += found * (found / 2 + 6) + 60
    return change, work


@kernel
def _moves(
    problem: Problem,
    ledger: Ledger,
    proposal: Proposal,
    offered: Integers,
    climate: Climate,
    draws: Floats,
    work: float,
    swept: int,
) -> float:
    """Returns what is left of `work`. The first `swept` moves each plan one asset again, with every week on offer."""
    (members, offer, starts, _), tasks, penalty = proposal, ledger.tasks, climate.penalty
    for move in range(len(draws)):
        draw = draws[move]
        allowed, site, other = -climate.temperature * math.log(1 - draw[-1]), int(draw[1] * len(tasks)), -1
        choice = draw[0] * max(1.0, (starts[site + 1] - starts[site]) / _USUAL_SITE)
        change, count, staying, passes, visit_cost = 0.0, 0, 0, 1, 0.0
        if move >= swept and draw[-3] < climate.trades:
            change, looked_at = trade_tasks(problem, ledger, proposal, draw)
            passes, work = 0, work - 8 * looked_at - 50 * ledger.touched[0]
        elif move < swept or choice > _SHIFTS + _NEW_VISITS or problem.visit_cost == 0:
            members[0], count, visit_cost = move, 1, problem.visit_cost
            if move >= swept:
                count = neighbours(problem, ledger, proposal, draw)
            is_free = move < swept or draw[-2] < _FREE_SHARE or visit_cost == 0
            for at in range(count):
                own = problem.site[members[at]]
                for week in range(len(offered)):
                    offer[own, week] = is_free | (tasks[own, week] > 0)
        else:
            if choice < _SHIFTS:
                change, other, looked_at = shift_visits(problem, ledger, proposal, site, draw)
                work -= 8 * looked_at + 50 * ledger.touched[0]
                missed = change + penalty_change(problem, penalty, ledger) - allowed
                passes = int(ledger.touched[0] > 0 and missed < _PROMISING * draw[-2] ** 2)
            else:
                other, passes = other_visits(tasks, offer, climate.hints, site, draw), 2
            for side in range((1 + (other >= 0)) * (passes > 0)):
                own = other if side else site
                size = starts[own + 1] - starts[own]
                for at in range(size):
                    members[count + (at + int(draw[0] * 1e6)) % size] = starts[own] + at
                count += size
                if choice < _SHIFTS:
                    offer_visits(tasks, offer, own)
                staying = count if choice < _SHIFTS or not side else staying
        for at in range(staying, count):
            change += take_out(problem, ledger, members[at])
            ledger.paths[members[at], 0], ledger.gap_cost[members[at]] = 0, 0.0
        work -= 30 * (count - staying) + 3 * len(offered)
        while True:
            if passes:
                more, spent = _plan_members(problem, ledger, proposal, offered, penalty, count, visit_cost)
                change, work, passes = change + more, work - spent, passes - 1
            missed = change + penalty_change(problem, penalty, ledger) - allowed
            if not passes or missed > _PROMISING:
                break
        close_move(problem, ledger, missed <= 0 or move < swept)
        if work <= 0 and move >= swept:
            break
    return work
