"""A cost that no policy can beat, at any size.

Each component is given a sensor, spares that cost nothing to ship, and a visit whenever it likes. In return it pays
a share of the real costs, and the shares never add up to more than the machine pays:

- of the cheaper type of visit, whenever it is replaced (these shares sum to 1);
- of the extra cost of a red visit, whenever it fails (these are less than 1 by the chance of failing together).

The components are then separate problems, each solved exactly.
"""

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.simulation.lives import cost_of_rate, leaving_chances, remaining_life
from optimisers.numerics.roots import bisect


def lower_bound(machine: Machine) -> float:
    visit = min(machine.preventive_cost, machine.corrective_cost)
    penalty = (machine.corrective_cost - visit) * _failure_shares(machine)
    lives = remaining_life(machine)[:, 0]
    # Any shares will do, so a few are tried: from equal ones to everything on the shortest-lived.
    weights = (lives.min() / lives) ** np.array([0, 1, 4, 1000])[:, None]
    prices = machine.replace_cost + visit * weights / weights.sum(axis=1, keepdims=True)
    return cost_of_rate(machine, float(_least_rates(machine, prices, penalty).sum(axis=1).max()))


def _failure_shares(machine: Machine) -> Floats:
    """The chance of red is at least the sum of each component's chance of failing while no earlier one does."""
    working = np.arange(machine.transitions.shape[1]) < machine.failure_level[:, None]
    survival = 1 - (machine.transitions[np.arange(machine.size), :, machine.failure_level] * working).max(axis=1)
    forwards, backwards = (np.cumprod(np.append(1, order[:-1])) for order in (survival, survival[::-1]))
    return np.asarray((forwards + backwards[::-1]) / 2)


def _least_rates(machine: Machine, prices: Floats, penalty: Floats) -> Floats:
    """For each component, the least average cost per period when it is maintained alone, rounded down."""
    onward, discount = np.triu(machine.transitions, 1), machine.discount
    ending = 1 - discount + discount * leaving_chances(machine)

    def falls_short(rate: Floats) -> Flags:
        values = np.zeros((*prices.shape, onward.shape[1]))
        for level in reversed(range(onward.shape[1])):
            working = level < machine.failure_level
            kept = (discount * (values * onward[:, level]).sum(axis=2) - rate) / np.where(working, ending[:, level], 1)
            values[..., level] = np.where(working, np.minimum(kept, prices), prices + penalty)
        return np.asarray(kept > 0)

    return bisect(falls_short, np.zeros_like(prices), prices + penalty)
