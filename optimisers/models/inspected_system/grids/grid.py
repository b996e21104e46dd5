"""One component's grid of beliefs, and barycentric interpolation on it.

A belief is written as a mixture of grid points whose mean is exactly that belief. Of all such mixtures a small linear
programme finds the one with the least spread, which is the Delaunay triangulation's.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.beliefs import Beliefs
from optimisers.models.inspected_system.system import System
from optimisers.models.inspected_system.visits import Visits, keys_of, merged
from optimisers.numerics.compiled import fused, kernel

_SAME = 1e-11


def places(chances: Floats) -> Floats:
    """Distances are between cumulative chances, so that neighbouring grades are near each other."""
    return np.cumsum(chances, axis=1)


class Points(Protocol):
    """Some beliefs of one component, of which any other belief counts as a mixture."""

    @property
    def kind(self) -> int: ...

    def __len__(self) -> int: ...

    def beliefs(self, system: System) -> Beliefs: ...

    def mixtures(self, age: Integers, chances: Floats, tight: bool = True) -> tuple[Integers, Floats]: ...


@dataclass(frozen=True)
class Grid:
    """Points in the order of their keys. Every grade, known for certain, is a point at every age."""

    kind: int
    age: Integers
    chances: Floats
    keys: Floats
    heights: Floats
    corners: Integers
    """[age, grade]"""
    firsts: Integers
    """Where each age's points begin."""

    @classmethod
    def of(cls, system: System, kind: int, age: Integers | None = None, chances: Floats | None = None) -> "Grid":
        """The corners, and these points."""
        ages, grades, width = system.dynamics.ages[kind], system.dynamics.grades[kind], system.start.shape[1]
        corner_age, corners = np.repeat(np.arange(ages), grades), np.tile(np.eye(grades, width), (ages, 1))
        age = corner_age if age is None else np.concatenate([corner_age, age])
        chances = corners if chances is None else np.concatenate([corners, chances])
        _, age, chances, _ = merged(Visits(np.zeros_like(age), age, chances, np.zeros(len(age))))
        keys = keys_of(age, chances)
        at = np.searchsorted(keys, keys_of(corner_age, corners) + 1e-13, side="right") - 1
        heights, firsts = (places(chances) ** 2).sum(axis=1), np.searchsorted(age, np.arange(ages + 1))
        return cls(kind, age, chances, keys, heights, at.reshape(ages, grades), firsts)

    def __len__(self) -> int:
        return len(self.age)

    def beliefs(self, system: System) -> Beliefs:
        return Beliefs.of(system, np.full(len(self), self.kind), self.age, self.chances)

    def mixtures(self, age: Integers, chances: Floats, tight: bool = True) -> tuple[Integers, Floats]:
        """[belief, vertex]: points and their weights. Unless `tight`, a belief off the grid is a mixture of corners."""
        own = (self.chances, self.keys, self.heights, self.corners, self.firsts)
        return _mixtures(*own, age, chances, keys_of(age, chances), tight)

    def spread(self, age: Integers, chances: Floats) -> Floats:
        """The variance of each belief's mixture: how much the grid would reveal for free."""
        points, weights = self.mixtures(age, chances)
        return np.asarray(np.maximum((self.heights[points] * weights).sum(1) - (places(chances) ** 2).sum(1), 0))


@kernel
def _mixtures(
    points: Floats,
    keys: Floats,
    heights: Floats,
    corners: Integers,
    firsts: Integers,
    ages: Integers,
    chances: Floats,
    wanted: Floats,
    tight: bool,
) -> tuple[Integers, Floats]:
    grades = corners.shape[1]
    vertices, weights = np.zeros(chances.shape, np.int64), np.zeros(chances.shape)
    inverse, work, reduced = np.zeros((grades, grades)), np.zeros(grades), np.zeros(len(points))
    by_grade = np.ascontiguousarray(points.T)
    for row in range(len(ages)):
        low, high = firsts[ages[row]], firsts[ages[row] + 1] - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if keys[middle] < wanted[row] - _SAME else (low, middle)
        distance, total = 0.0, 0.0
        for grade in range(grades):
            distance += abs(points[low, grade] - chances[row, grade])
            total += chances[row, grade]
        if distance < 100 * _SAME:
            vertices[row, 0], weights[row, 0] = low, 1.0
        elif total > 0:
            for grade in range(grades):
                vertices[row, grade], weights[row, grade] = corners[ages[row], grade], chances[row, grade]
            if tight:
                first, last = firsts[ages[row]], firsts[ages[row] + 1]
                _simplex_method(
                    by_grade, heights, first, vertices[row], weights[row], inverse, work, reduced[first:last]
                )
    return vertices, weights


@fused
def _simplex_method(
    by_grade: Floats,
    heights: Floats,
    first: int,
    basis: Integers,
    weights: Floats,
    inverse: Floats,
    work: Floats,
    reduced: Floats,
) -> None:
    """Lowers the mixture's mean height, from the corners. Every step keeps its mean, so it may stop anywhere.

    It may use as many points, from `first` on, as `reduced` has room for.
    """
    size, count, own_heights = len(work), len(reduced), heights[first:]
    for row in range(size):
        for column in range(size):
            inverse[row, column] = 1.0 if row == column else 0.0
    for _ in range(10 * size):
        for point in range(count):
            reduced[point] = own_heights[point]
        for column in range(size):
            price, chances = 0.0, by_grade[column, first:]
            for row in range(size):
                price += heights[basis[row]] * inverse[row, column]
            for point in range(count):
                reduced[point] -= price * chances[point]
        while True:
            best, lowest = -1, -1e-11
            for point in range(count):
                if reduced[point] < lowest:
                    best, lowest = point, reduced[point]
            if best < 0:
                return
            entering, leaving, step = first + best, -1, np.inf
            for row in range(size):
                work[row] = 0.0
                for column in range(size):
                    work[row] += inverse[row, column] * by_grade[column, entering]
                if work[row] > 1e-12 and weights[row] / work[row] < step:
                    leaving, step = row, weights[row] / work[row]
            if leaving >= 0 and work[leaving] >= 1e-7:
                break
            reduced[best] = 0.0  # So small a pivot would cost the digits that the bound needs. Try the next point.
        for column in range(size):
            inverse[leaving, column] /= work[leaving]
        for row in range(size):
            if row != leaving:
                weights[row] = max(0.0, weights[row] - step * work[row])
                for column in range(size):
                    inverse[row, column] -= work[row] * inverse[leaving, column]
        basis[leaving], weights[leaving] = entering, step
