"""Bayes' rule for each component, and the chance that the system is down."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.system import System
from optimisers.numerics.compiled import also_in_kernels, fused, kernel

_TIE = 1 - 1e-12


@dataclass(frozen=True)
class Beliefs:
    """Some beliefs about single components, one to a row, with what each action would make of them."""

    kind: Integers
    age: Integers
    chances: Floats
    """[row, grade]"""
    failed: Floats
    failed_acted: Floats
    """[row, action]: the chance of being failed after the action."""
    failed_worn: Floats
    """[row, action]: that after the period's wear too."""
    next_age: Integers
    result_chance: Floats
    """[row, action, result]"""
    posterior: Floats
    """[row, action, result, grade]"""

    @classmethod
    def of(cls, system: System, kind: Integers, age: Integers, chances: Floats) -> "Beliefs":
        arguments: list[Any] = [*system.dynamics, kind, age, chances]
        return cls(kind, age, chances, *_bayes(*arguments))

    @classmethod
    def at_start(cls, system: System) -> "Beliefs":
        """A row for each kind."""
        return cls.of(system, np.arange(system.kinds), np.zeros(system.kinds, np.int64), system.start)

    def successors(self) -> tuple[Integers, Floats, Integers, Integers, Floats]:
        """Of all that can follow: its (row, action) as one number, its chance, its kind, its age and its belief."""
        row, action, result = np.nonzero(self.result_chance)
        source = row * self.next_age.shape[1] + action
        chance, posterior = self.result_chance[row, action, result], self.posterior[row, action, result]
        return source, chance, self.kind[row], self.next_age[row, action], posterior


class Choice(NamedTuple):
    actions: Integers
    """[case, component]"""
    value: Floats | float = 0.0
    """An estimate of each case's cost to go."""
    next_value: Floats | float = 0.0
    """The exact expectation of the next period's `value`. What that turns out to differ by is a control variate."""


class Chooser(Protocol):
    """A policy, as the simulator uses it."""

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        """`rows[case, component]` says which of the beliefs each component has."""

    def state(self) -> State: ...


@kernel
def _bayes(
    grades: Integers,
    ages: Integers,
    first_age: Integers,
    wear: Floats,
    actions: Integers,
    outcome: Floats,
    reading: Floats,
    renews: Flags,
    pauses: Flags,
    kinds: Integers,
    age_of: Integers,
    chances: Floats,
) -> tuple[Floats, Floats, Floats, Integers, Floats, Floats]:
    rows, (_, most, width, results) = len(kinds), reading.shape
    failed, failed_acted, failed_worn = np.zeros(rows), np.zeros((rows, most)), np.zeros((rows, most))
    next_age, result_chance = np.zeros((rows, most), np.int64), np.zeros((rows, most, results))
    posterior, acted, worn = np.zeros((rows, most, results, width)), np.zeros(width), np.zeros(width)
    for row in range(rows):
        kind = kinds[row]
        size = grades[kind]
        failed[row] = chances[row, size - 1]
        for action in range(actions[kind]):
            age = 0 if renews[kind, action] else age_of[row]
            _multiply(chances[row], outcome[kind, action], size, acted)
            if pauses[kind, action]:
                for grade in range(size):
                    worn[grade] = acted[grade]
            else:
                _multiply(acted, wear[first_age[kind] + age], size, worn)
                age = min(age + 1, ages[kind] - 1)
            failed_acted[row, action], failed_worn[row, action] = acted[size - 1], worn[size - 1]
            next_age[row, action] = age
            for result in range(results):
                total = 0.0
                for grade in range(size):
                    total += worn[grade] * reading[kind, action, grade, result]
                if total > 0:
                    result_chance[row, action, result] = total
                    for grade in range(size):
                        posterior[row, action, result, grade] = (
                            worn[grade] * reading[kind, action, grade, result] / total
                        )
    return failed, failed_acted, failed_worn, next_age, result_chance, posterior


@fused
def _multiply(vector: Floats, matrix: Floats, size: int, product: Floats) -> None:
    for column in range(size):
        product[column] = 0.0
    for row in range(size):
        weight = vector[row]
        if weight != 0:
            for column in range(size):
                product[column] += weight * matrix[row, column]


def risk_charge(before: float, after: float) -> float:
    """The share of `failure_cost` that a period is charged, from the chances of being down. Rounding is no fall."""
    return after - before * (after >= before * _TIE)


also_in_kernels(risk_charge)


def counting(system: System) -> tuple[int, bool]:
    """The count that decides whether the system is down, and whether it is of working components: the smaller one."""
    needed = system.parameters.needed
    fatal = system.size - needed + 1
    return min(needed, fatal), needed < fatal


@fused
def count_one_more(counts: Floats, failed: Floats, working: bool, into: Floats) -> None:
    """Add a component to `counts[count, column]`, whose last row is for that count or more. It works in place too."""
    top, columns = counts.shape[0] - 1, counts.shape[1]
    base, sign = (1.0, -1.0) if working else (0.0, 1.0)
    for column in range(columns):
        into[top, column] = counts[top, column] + counts[top - 1, column] * (base + sign * failed[column])
    for count in range(top - 1, 0, -1):
        for column in range(columns):
            chance, other = base + sign * failed[column], 1 - base - sign * failed[column]
            into[count, column] = counts[count, column] * other + counts[count - 1, column] * chance
    for column in range(columns):
        into[0, column] = counts[0, column] * (1 - base - sign * failed[column])


@fused
def count_none(counts: Floats) -> None:
    for count in range(counts.shape[0]):
        for column in range(counts.shape[1]):
            counts[count, column] = 1.0 if count == 0 else 0.0


@fused
def down_of(counts: Floats, working: bool, column: int) -> float:
    top, total = counts.shape[0] - 1, 0.0
    for count in range(top):
        total += counts[count, column]
    return total if working else float(counts[top, column])


@fused
def importance_of(before: Floats, after: Floats, importance: Floats) -> None:
    """Birnbaum's importance of a component, from the counts of those before it and of those after it."""
    top = before.shape[0] - 1
    for column in range(len(importance)):
        importance[column] = 0.0
    for count in range(top):
        for column in range(len(importance)):
            importance[column] += before[count, column] * after[top - 1 - count, column]


@kernel
def chance_down(failed: Floats, limit: int, working: bool) -> Floats:
    """For each column of `failed[component, column]`."""
    counts, down = np.zeros((limit + 1, failed.shape[1])), np.zeros(failed.shape[1])
    count_none(counts)
    for component in range(len(failed)):
        count_one_more(counts, failed[component], working, counts)
    for column in range(len(down)):
        down[column] = down_of(counts, working, column)
    return down


@kernel
def importances(failed: Floats, limit: int, working: bool) -> Floats:
    """[component, column]: how fast `chance_down` grows with each of `failed`."""
    size, columns = failed.shape
    after, before = np.zeros((size, limit + 1, columns)), np.zeros((limit + 1, columns))
    result = np.zeros((size, columns))
    count_none(after[size - 1])
    count_none(before)
    for component in range(size - 1, 0, -1):
        count_one_more(after[component], failed[component], working, after[component - 1])
    for component in range(size):
        importance_of(before, after[component], result[component])
        count_one_more(before, failed[component], working, before)
    return result
