"""The optimum by enumeration and SciPy: slow and plain, and what the compiled search is tested against.

It assumes that a plan has one closed set of grades, as it has wherever every grade can fail.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import expm
from scipy.optimize import minimize_scalar

from optimisers.analyses.plans import Plan
from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspection.plans.unit import WAIT, Unit


def priced(unit: Unit, choices: Integers, periods: Floats) -> Plan:
    """By renewal and reward, over the stationary distribution of the grades in which decisions are taken."""
    grades = len(choices)
    failed = np.arange(grades) == grades - 1
    generator = np.zeros((grades + 2, grades + 2))
    generator[:grades, :grades] = unit.rates - np.diag(unit.rates.sum(axis=1))
    generator[:grades, grades:] = np.column_stack([unit.operating_cost + unit.downtime_cost * failed, failed])
    exponentials = {period: expm(generator * period) for period in set(periods[choices == WAIT])}
    inspection_cost, monitoring_cost, decay = unit.looking

    moves, totals = np.empty((grades, grades)), np.empty((grades, 3))
    for grade, (choice, period) in enumerate(zip(choices, periods, strict=True)):
        if choice == WAIT:
            *moves[grade], cost, down = exponentials[period][grade]
            totals[grade] = cost + inspection_cost + monitoring_cost * math.exp(-decay * period) * period, down, period
        else:
            moves[grade], time = unit.outcomes[choice - 1], unit.action_time[choice - 1]
            totals[grade] = unit.action_cost[choice - 1] + unit.downtime_cost * time, time, time
    balance = np.vstack([moves.T - np.eye(grades), np.ones(grades)])
    cost, down, time = np.linalg.lstsq(balance, np.eye(grades + 1)[-1])[0] @ totals
    return Plan(choices, periods, float(cost / time), float(down / time))


def policies(allowed: Flags) -> Iterator[Integers]:
    return map(np.array, itertools.product(*map(np.flatnonzero, allowed)))


def best_periodic(unit: Unit, allowed: Flags, shortest: float, longest: float, points: int = 30) -> Plan:
    """Every policy on a grid of periods, with its best one narrowed."""
    logs = np.linspace(math.log(shortest), math.log(longest), points)

    def best_of(choices: Integers) -> Plan:
        def at(log_period: float) -> Plan:
            return priced(unit, choices, np.full(len(choices), math.exp(log_period)))

        dip = int(np.argmin([at(log).cost_rate for log in logs]))
        bounds = logs[max(dip - 1, 0)], logs[min(dip + 1, points - 1)]
        return at(minimize_scalar(lambda log: at(log).cost_rate, bounds=bounds, method="bounded").x)

    return min(map(best_of, policies(allowed)), key=lambda plan: plan.cost_rate)
