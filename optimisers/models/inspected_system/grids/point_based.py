"""Point-based value iteration, for a few components whose grades and ages are too many for grids.

Each period has a few beliefs of its own for each component, picked from those that simulations meet in that period.
Backward induction runs on their product, so it knows how the components share a crew and cover for each other. The
mixtures keep a belief's risk but not the belief itself, so the values are no bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspected_system.beliefs import Beliefs, Chooser
from optimisers.models.inspected_system.effort import points_each
from optimisers.models.inspected_system.grids.iteration import Backup
from optimisers.models.inspected_system.grids.lookahead import Lookahead, Singles, tables_in
from optimisers.models.inspected_system.nearness import Nodes, brackets, described, far_apart, lenses_of, searchable
from optimisers.models.inspected_system.simulation import steps
from optimisers.models.inspected_system.stored import beliefs_in, whole_numbers
from optimisers.models.inspected_system.system import FEW, System
from optimisers.models.inspected_system.visits import Visits, Wanderer, following_visits, merged

_ROUNDS = 3
_LIVES = 600
_WEIGHT_OF_WANDERING = 0.05
_WEIGHT_OF_EARLIER_ROUNDS = 0.3


@dataclass(frozen=True)
class Sample:
    """One component's points in one period. A mixture may join points of different ages."""

    kind: int
    age: Integers
    chances: Floats
    lenses: Floats
    """[age, feature, grade]"""

    @cached_property
    def _nodes(self) -> Nodes:
        return searchable(*described(self.lenses, self.age, self.chances), np.array([0, len(self)]))

    def __len__(self) -> int:
        return len(self.age)

    def beliefs(self, system: System) -> Beliefs:
        return Beliefs.of(system, np.full(len(self), self.kind), self.age, self.chances)

    def mixtures(self, age: Integers, chances: Floats, tight: bool = True) -> tuple[Integers, Floats]:
        return brackets(*self._nodes, 0 * age, *described(self.lenses, age, chances))


class PointChooser(Lookahead):
    def __init__(self, system: System, ages: Integers, chances: Floats, tables: Singles) -> None:
        """`ages` and `chances` are by [period, component, point]."""
        self._ages, self._chances, self._samples = ages, chances, _samples(system, ages, chances)
        super().__init__(system, self._samples[0], np.arange(system.periods), tables)

    def _grids_at(self, period: int) -> Sequence[Sample]:
        return self._samples[period]

    def state(self) -> State:
        return {"method": "point_based", "ages": self._ages, "chances": self._chances, "tables": self._tables}

    @classmethod
    def from_state(cls, system: System, state: State) -> "PointChooser":
        if not system.parameters.horizon or system.size > FEW:
            raise ValueError("the method does not fit the system")
        ages = whole_numbers(state, "ages", [system.periods, system.size, None], system.dynamics.ages[:, None])
        return cls(system, ages, beliefs_in(state, [*ages.shape, system.start.shape[1]]), tables_in(state))


def solve_on_points(system: System, start: Chooser, effort: float, seed: Sequence[int], run: Run) -> State:
    """The first points are where `start` goes, and later ones where the last round's policy goes."""
    saved = run.resumed or {"round": 0, "visits": None}
    while True:
        random = np.random.default_rng([*seed, saved["round"]])
        if saved["visits"] is None:
            wandered = _visits_by_period(system, Wanderer(system, random), random)
            saved["visits"] = _joined(wandered, _WEIGHT_OF_WANDERING, _visits_by_period(system, start, random))
        visits = [Visits(*each) for each in saved["visits"]]
        ages, chances = _picked(system, visits, points_each(system, effort))
        tables = _induction(system, _samples(system, ages, chances), run.within(saved["round"] / _ROUNDS, 1 / _ROUNDS))
        policy = PointChooser(system, ages, chances, tables)
        if saved["round"] + 1 == _ROUNDS:
            return {"policy": policy.state()}
        visited = _visits_by_period(system, policy, np.random.default_rng([*seed, saved["round"], 1]))
        saved.update(visits=_joined(visits, _WEIGHT_OF_EARLIER_ROUNDS, visited), round=saved["round"] + 1)
        run.checkpoint(lambda: saved)


def _visits_by_period(system: System, chooser: Chooser, random: np.random.Generator) -> list[Visits]:
    """Components that are alike pool theirs, so a visit's kind is its entry of the job."""
    visits = [Visits(np.arange(system.kinds), np.zeros(system.kinds, np.int64), system.start, np.ones(system.kinds))]
    visits += [following_visits(step, 1.0) for step in steps(system, chooser, _LIVES, random)][:-1]
    return [each._replace(kind=system.entry[each.kind]) for each in visits]


def _joined(earlier: list[Visits], weight: float, later: list[Visits]) -> list[list[Floats | Integers]]:
    pairs = zip(earlier, later, strict=True)
    return [list(merged(old._replace(weight=weight * old.weight), new)) for old, new in pairs]


def _picked(system: System, visits: list[Visits], count: int) -> tuple[Integers, Floats]:
    """Points are repeated where a period has too few beliefs, so that every period has a table of one size."""
    lenses, shape = lenses_of(system), (system.periods, system.size, count)
    ages, chances = np.zeros(shape, np.int64), np.zeros((*shape, system.start.shape[1]))
    for period, met in enumerate(visits):
        for entry, kind in zip(*np.unique(system.entry, return_index=True), strict=True):
            own, alike = met.where(met.kind == entry), system.entry == entry
            risk, features = described(lenses, system.dynamics.first_age[kind] + own.age, own.chances)
            own.weight[[risk.argmin(), risk.argmax()]] = 1e100  # These two bracket all the others.
            chosen = np.resize(far_apart(features, 0 * own.age, np.array([0, len(risk)]), own.weight, count), count)
            ages[period, alike], chances[period, alike] = own.age[chosen], own.chances[chosen]
    return ages, chances


def _samples(system: System, ages: Integers, chances: Floats) -> list[list[Sample]]:
    lenses, firsts = lenses_of(system), system.dynamics.first_age
    return [
        [Sample(kind, ages[period, kind], chances[period, kind], lenses[first:]) for kind, first in enumerate(firsts)]
        for period in range(system.periods)
    ]


def _induction(system: System, samples: list[list[Sample]], run: Run) -> Singles:
    size = len(samples[0][0]) ** system.size
    values, tables = np.zeros(size), np.zeros((system.periods, size), np.float32)
    for period in reversed(range(system.periods)):
        values = Backup(system, samples[period], samples[min(period + 1, system.periods - 1)], True)(values)
        tables[period] = values - values.min()
        run.progress(1 - period / system.periods)
    return tables
