"""One component's beliefs as a finite graph, for any number of grades.

The nodes are beliefs that simulations visited. Any other belief counts as a mixture of two nodes of its age: the
nearest that is safer, and the nearest that is riskier. The mixture has the same risk, so slow wear is not rounded away.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.beliefs import Beliefs
from optimisers.models.inspected_system.nearness import Nodes, brackets, described, far_apart, lenses_of, searchable
from optimisers.models.inspected_system.system import System
from optimisers.models.inspected_system.visits import Visits, merged


@dataclass(frozen=True)
class Graph:
    """The nodes of all of a job's entries, by entry and age."""

    system: System
    place: Integers
    """For each node, its row of `Dynamics.wear`, which stands for an entry and an age."""
    chances: Floats

    @cached_property
    def _search(self) -> Nodes:
        firsts = np.searchsorted(self.place, np.arange(len(self._lenses) + 1))
        return searchable(*described(self._lenses, self.place, self.chances), firsts)

    @cached_property
    def _lenses(self) -> Floats:
        return lenses_of(self.system)

    def span(self, kind: int) -> slice:
        dynamics, firsts = self.system.dynamics, self._search.firsts
        return slice(int(firsts[dynamics.first_age[kind]]), int(firsts[dynamics.first_age[kind] + dynamics.ages[kind]]))

    def mixtures(self, kind: Integers, age: Integers, chances: Floats) -> tuple[Integers, Floats]:
        """[belief, 2]: nodes, counted from the first of their kind, and weights."""
        first = self.system.dynamics.first_age[kind]
        nodes, weights = brackets(*self._search, first + age, *described(self._lenses, first + age, chances))
        return nodes - self._search.firsts[first, None], weights

    def of_kind(self, kind: int) -> tuple[Beliefs, Any]:
        """A kind's nodes, and the chances from each (node, action) to each node."""
        system, span = self.system, self.span(kind)
        age = self.place[span] - system.dynamics.first_age[kind]
        beliefs = Beliefs.of(system, np.full(len(age), kind), age, self.chances[span])
        source, chance, *following = beliefs.successors()
        nodes, weights = self.mixtures(*following)  # type: ignore[arg-type]
        entries = (chance[:, None] * weights).ravel(), (np.repeat(source, 2), nodes.ravel())
        moves = sparse.csr_array(entries, shape=(beliefs.next_age.size, len(age)))
        moves.eliminate_zeros()
        return beliefs, moves


def graph_of(system: System, visits: Visits, nodes_each: int) -> Graph:
    places, chances, dynamics, lenses = [], [], system.dynamics, lenses_of(system)
    visits = visits._replace(kind=system.entry[visits.kind])
    for entry, kind in zip(*np.unique(system.entry, return_index=True), strict=True):
        # The best and the worst grade at every age bracket whatever else may come.
        ages, ends = dynamics.ages[kind], np.eye(system.start.shape[1])[[0, dynamics.grades[kind] - 1]]
        fixed = np.append(np.repeat(np.arange(ages), 2), 0), np.vstack([np.tile(ends, (ages, 1)), system.start[kind]])
        forced = Visits(np.full(2 * ages + 1, entry), *fixed, np.full(2 * ages + 1, 1e100))
        own = merged(forced, visits.where(visits.kind == entry))
        own = own.where(np.sort(np.argsort(-own.weight, kind="stable")[: 20 * nodes_each + 2 * ages]))
        firsts = np.searchsorted(own.age, np.arange(ages + 1))
        _, features = described(lenses, dynamics.first_age[kind] + own.age, own.chances)
        chosen = np.sort(far_apart(features, own.age, firsts, own.weight, nodes_each + 2 * ages))
        places.append(dynamics.first_age[kind] + own.age[chosen])
        chances.append(own.chances[chosen])
    return Graph(system, np.concatenate(places), np.concatenate(chances))
