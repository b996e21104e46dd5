"""How long components last when left alone, which sets the time scales of a simulation."""

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.multi_component.machine import Machine


def leaving_chances(machine: Machine) -> Floats:
    """[component, level]: the chance of wearing further in one period."""
    return np.asarray(np.triu(machine.transitions, 1).sum(axis=2))


def periods_until(machine: Machine, level: Integers, discount: float = 1.0) -> Floats:
    """[component, present level]: the mean time until each component is at or past its `level`, discounted."""
    leaving = 1 - discount + discount * leaving_chances(machine)
    periods = np.zeros_like(leaving)
    for present in reversed(range(leaving.shape[1])):
        onward = 1 + discount * (machine.transitions[:, present] * periods).sum(axis=1)
        np.divide(onward, leaving[:, present], out=periods[:, present], where=present < level)
    return periods


def remaining_life(machine: Machine) -> Floats:
    return periods_until(machine, machine.failure_level)


def typical_phases(machine: Machine) -> tuple[float, float]:
    """Roughly how many periods a new machine stays green, and then yellow."""
    green, life = periods_until(machine, machine.defect_level)[:, 0], remaining_life(machine)[:, 0]
    first_yellow, first_red = (float((times**-2.0).sum() ** -0.5) for times in (green, life))
    return first_yellow, max(1.0, first_red - first_yellow)


def settling_time(machine: Machine) -> float:
    """Periods after which a simulated machine has forgotten how it began."""
    longest = 3 * float(remaining_life(machine).max())
    return longest if machine.discount == 1 else min(longest, 8 / (1 - machine.discount))


def discounting(machine: Machine, periods: Integers) -> tuple[Floats, Floats]:
    """What money is worth after so many periods, and how long they are when each is counted at its worth."""
    if machine.discount == 1:
        return np.ones(periods.shape), periods.astype(np.float64)
    exponent = np.log(machine.discount) * periods
    return np.exp(exponent), -np.expm1(exponent) / (1 - machine.discount)


def cost_of_rate(machine: Machine, rate: float) -> float:
    """The model's `cost` of a policy that spends `rate` in each period, counted at its worth."""
    return rate if machine.discount == 1 else rate / (1 - machine.discount)
