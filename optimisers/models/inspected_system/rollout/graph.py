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
from optimisers.models.inspected_system.system import System
from optimisers.models.inspected_system.visits import Visits, merged
from optimisers.numerics.compiled import kernel, summing

_WAITS = (0, 0.03, 0.08, 0.16, 0.3, 0.5)
"""As shares of a life, or of the horizon if that is shorter."""
_WEIGHT_OF_GRADE = 0.01


@dataclass(frozen=True)
class Graph:
    """The nodes of all of a job's entries, by entry and age."""

    system: System
    place: Integers
    """For each node, its row of `Dynamics.wear`, which stands for an entry and an age."""
    chances: Floats

    @cached_property
    def _search(self) -> tuple[Floats, Floats, Integers]:
        firsts = np.searchsorted(self.place, np.arange(len(self._lenses) + 1))
        return *_described(self._lenses, self.place, self.chances), firsts

    @cached_property
    def _lenses(self) -> Floats:
        return _lenses(self.system)

    def span(self, kind: int) -> slice:
        dynamics, firsts = self.system.dynamics, self._search[2]
        return slice(int(firsts[dynamics.first_age[kind]]), int(firsts[dynamics.first_age[kind] + dynamics.ages[kind]]))

    def mixtures(self, kind: Integers, age: Integers, chances: Floats) -> tuple[Integers, Floats]:
        """[belief, 2]: nodes, counted from the first of their kind, and weights."""
        first = self.system.dynamics.first_age[kind]
        nodes, weights = _brackets(*self._search, first + age, *_described(self._lenses, first + age, chances))
        return nodes - self._search[2][first, None], weights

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
    places, chances, dynamics, lenses = [], [], system.dynamics, _lenses(system)
    visits = visits._replace(kind=system.entry[visits.kind])
    for entry, kind in zip(*np.unique(system.entry, return_index=True), strict=True):
        # The best and the worst grade at every age bracket whatever else may come.
        ages, ends = dynamics.ages[kind], np.eye(system.start.shape[1])[[0, dynamics.grades[kind] - 1]]
        fixed = np.append(np.repeat(np.arange(ages), 2), 0), np.vstack([np.tile(ends, (ages, 1)), system.start[kind]])
        forced = Visits(np.full(2 * ages + 1, entry), *fixed, np.full(2 * ages + 1, 1e100))
        own = merged(forced, visits.where(visits.kind == entry))
        own = own.where(np.sort(np.argsort(-own.weight, kind="stable")[: 20 * nodes_each + 2 * ages]))
        firsts = np.searchsorted(own.age, np.arange(ages + 1))
        _, features = _described(lenses, dynamics.first_age[kind] + own.age, own.chances)
        chosen = np.sort(_far_apart(features, own.age, firsts, own.weight, nodes_each + 2 * ages))
        places.append(dynamics.first_age[kind] + own.age[chosen])
        chances.append(own.chances[chosen])
    return Graph(system, np.concatenate(places), np.concatenate(chances))


def _lenses(system: System) -> Floats:
    """[place, feature, grade]: the chance of failure after several waits, and a little of the grade itself."""
    reach, width = min(float(np.median(system.lives)), system.periods), system.start.shape[1]
    waits = np.unique(np.ceil(reach * np.array(_WAITS))).astype(int).tolist()
    failures = [system.failure_within(wait) for wait in waits]
    grade = np.broadcast_to(_WEIGHT_OF_GRADE * np.arange(width) / width, failures[0].shape)
    return np.stack([*failures, grade], axis=1)


@kernel
def _described(lenses: Floats, place: Integers, chances: Floats) -> tuple[Floats, Floats]:
    """Each belief's risk, which is linear in it, and its features, whose root keeps small risks apart."""
    risk, features = np.zeros(len(place)), np.zeros((len(place), lenses.shape[1]))
    for row in range(len(place)):
        for feature in range(lenses.shape[1]):
            total = 0.0
            for grade in range(chances.shape[1]):
                total += lenses[place[row], feature, grade] * chances[row, grade]
            risk[row] += total
            features[row, feature] = np.sqrt(np.sqrt(total))
    return risk, features


@summing
def _distance(one: Floats, other: Floats) -> float:
    total = 0.0
    for at in range(len(one)):
        total += (one[at] - other[at]) ** 2
    return total


@kernel
def _far_apart(features: Floats, age: Integers, firsts: Integers, weight: Floats, most: int) -> Integers:
    """Picks, again and again, the belief whose weight times its squared distance from those picked is largest."""
    chosen, loss = np.zeros(most, np.int64), weight * 1e6
    for count in range(most):
        best = 0
        for other in range(len(loss)):
            if loss[other] > loss[best]:
                best = other
        if loss[best] <= 0:
            return chosen[:count]
        chosen[count] = best
        for other in range(firsts[age[best]], firsts[age[best] + 1]):
            loss[other] = min(loss[other], weight[other] * _distance(features[other], features[best]))
    return chosen


@kernel
def _brackets(
    node_risk: Floats,
    node_features: Floats,
    firsts: Integers,
    place: Integers,
    risks: Floats,
    features: Floats,
) -> tuple[Integers, Floats]:
    nodes, weights = np.zeros((len(place), 2), np.int64), np.zeros((len(place), 2))
    for row in range(len(place)):
        risk, safer, riskier, to_safer, to_riskier = risks[row], -1, -1, np.inf, np.inf
        for node in range(firsts[place[row]], firsts[place[row] + 1]):
            distance = _distance(features[row], node_features[node])
            if node_risk[node] <= risk:
                if distance < to_safer:
                    safer, to_safer = node, distance
            elif distance < to_riskier:
                riskier, to_riskier = node, distance
        share = 0.0
        if safer < 0 or riskier < 0:
            safer = riskier = max(safer, riskier)
        else:
            share = (risk - node_risk[safer]) / (node_risk[riskier] - node_risk[safer])
        nodes[row, 0], nodes[row, 1], weights[row, 0], weights[row, 1] = safer, riskier, 1 - share, share
    return nodes, weights
