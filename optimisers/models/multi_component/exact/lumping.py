"""Lumping of a Markov chain: from one component's transitions to those of a multiset of identical components."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.multi_component.exact.kinds import multiset_count, multiset_numbers


class Moves(NamedTuple):
    """A sparse matrix, sorted by `source`."""

    source: Integers
    target: Integers
    weight: Floats


@lru_cache(maxsize=64)
def multisets(symbols: int, size: int) -> Integers:
    """[number, place]."""
    if size == 0:
        return np.zeros((1, 0), np.int64)
    shorter = multisets(symbols, size - 1)
    parent, last = np.nonzero(_highest(shorter)[:, None] <= np.arange(symbols))
    return np.column_stack([shorter[parent], last])


def lumped_chances(single: Floats, count: int) -> Moves:
    """The transitions between multisets of `count` components that each move by the matrix `single`."""
    source, target = np.nonzero(single)
    one = moves = Moves(source, target, single[source, target])
    for size in range(1, count):
        source, target, old, new = _with_next_component(moves, one, size, len(single), len(single))
        key = source * multiset_count(len(single), size + 1) + target
        _, first, same = np.unique(key, return_index=True, return_inverse=True)
        chances = np.bincount(same, moves.weight[old] * one.weight[new]).astype(float)
        moves = Moves(source[first], target[first], chances)
    return moves


def lumped_choices(one: Moves, count: int, sources: int, targets: int) -> Moves:
    """The cheapest way between multisets, where each component chooses among `one`. A weight is a row of costs."""
    moves = one
    for size in range(1, count):
        source, target, old, new = _with_next_component(moves, one, size, sources, targets)
        weight = moves.weight[old] + one.weight[new]
        # The highest target comes first, so that a tie goes to replacing less.
        key = source * multiset_count(targets, size + 1) - target
        order = np.lexsort((weight.sum(axis=1), key))
        cheapest = order[np.unique(key[order], return_index=True)[1]]
        moves = Moves(source[cheapest], target[cheapest], weight[cheapest])
    return moves


def _with_next_component(moves: Moves, one: Moves, size: int, sources: int, targets: int) -> Iterator[Integers]:
    """Every way to add a component's move: the new source and target, and which of `moves` and `one` made them."""
    old, new = np.nonzero(_highest(multisets(sources, size))[moves.source, None] <= one.source)
    yield _with_one_more(sources, size)[moves.source[old], one.source[new]]
    yield _with_one_more(targets, size)[moves.target[old], one.target[new]]
    yield from (old, new)


@lru_cache(maxsize=64)
def _with_one_more(symbols: int, size: int) -> Integers:
    """[multiset, symbol]: the number of the multiset with that symbol added."""
    shorter = multisets(symbols, size)
    longer = (np.column_stack([shorter, np.full(len(shorter), symbol)]) for symbol in range(symbols))
    return np.column_stack([multiset_numbers(rows, symbols) for rows in longer])


def _highest(rows: Integers) -> Integers:
    return np.asarray(rows.max(axis=1, initial=0))
