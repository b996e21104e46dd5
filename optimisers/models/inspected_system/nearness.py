"""Which beliefs are near each other, judged by their chances of failing soon. It suits any number of grades."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.system import System
from optimisers.numerics.compiled import kernel, summing

_WAITS = (0, 0.03, 0.08, 0.16, 0.3, 0.5)
"""As shares of a life, or of the horizon if that is shorter."""
_WEIGHT_OF_GRADE = 0.01


class Nodes(NamedTuple):
    """Beliefs by place, and within a place by the sum of their features."""

    numbers: Integers
    """Where each stood before that sorting."""
    sums: Floats
    risk: Floats
    features: Floats
    firsts: Integers


def lenses_of(system: System) -> Floats:
    """[place, feature, grade]: the chance of failure after several waits, and a little of the grade itself."""
    reach, width = min(float(np.median(system.lives)), system.periods), system.start.shape[1]
    waits = np.unique(np.ceil(reach * np.array(_WAITS))).astype(int).tolist()
    failures = [system.failure_within(wait) for wait in waits]
    grade = np.broadcast_to(_WEIGHT_OF_GRADE * np.arange(width) / width, failures[0].shape)
    return np.stack([*failures, grade], axis=1)


@kernel
def described(lenses: Floats, place: Integers, chances: Floats) -> tuple[Floats, Floats]:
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
def far_apart(features: Floats, age: Integers, firsts: Integers, weight: Floats, most: int) -> Integers:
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


def searchable(risk: Floats, features: Floats, firsts: Integers) -> Nodes:
    """Nodes for `brackets`. `firsts` says where those of each place begin."""
    sums = features.sum(axis=1)
    order = np.lexsort((sums, np.repeat(np.arange(len(firsts) - 1), np.diff(firsts))))
    return Nodes(order, sums[order], risk[order], features[order], firsts)


@kernel
def brackets(
    numbers: Integers,
    sums: Floats,
    node_risk: Floats,
    node_features: Floats,
    firsts: Integers,
    place: Integers,
    risks: Floats,
    features: Floats,
) -> tuple[Integers, Floats]:
    """Each belief as a mixture, with the same risk, of the nearest safer and the nearest riskier node of its place.

    The search goes outwards from the belief's sum of features. Two sums differ by at most the distance times the root
    of the number of features (Cauchy-Schwarz), which tells when no nearer node can follow.
    """
    nodes, weights, width = np.zeros((len(place), 2), np.int64), np.zeros((len(place), 2)), features.shape[1]
    for row in range(len(place)):
        risk, safer, riskier, to_safer, to_riskier = risks[row], -1, -1, np.inf, np.inf
        first, stop, total = firsts[place[row]], firsts[place[row] + 1], 0.0
        for feature in range(width):
            total += features[row, feature]
        above, high = first, stop
        while above < high:
            middle = (above + high) // 2
            above, high = (middle + 1, high) if sums[middle] < total else (above, middle)
        below = above - 1
        while below >= first or above < stop:
            if above == stop or (below >= first and total - sums[below] < sums[above] - total):
                node, below = below, below - 1
            else:
                node, above = above, above + 1
            if (sums[node] - total) ** 2 > width * max(to_safer, to_riskier):
                break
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
        nodes[row, 0], nodes[row, 1] = numbers[safer], numbers[riskier]
        weights[row, 0], weights[row, 1] = 1 - share, share
    return nodes, weights
