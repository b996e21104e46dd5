"""Brent's method for many minima side by side. Each search is a column of a table, which is kept as one flat array."""

from collections.abc import Callable

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.numerics.compiled import inlined, kernel
from optimisers.numerics.minimum import Brent, Point, brent_start, brent_step

SEARCH_ROWS = 13


def brent_minima(function: Callable[[Integers, Floats], Floats], brackets: Floats) -> Floats:
    """Where each minimum lies. `function` takes the numbers of some brackets, and a point for each.

    A column of `brackets` holds three ascending points, of which the middle one is lowest, and then their values.
    """
    table, unfinished, values = np.empty((SEARCH_ROWS, brackets.shape[1])), np.arange(brackets.shape[1]), np.empty(0)
    table[:6] = brackets
    while len(unfinished):
        _advance(table.reshape(-1), table.shape[1], unfinished, values)
        unfinished = unfinished[table[0, unfinished] == 0]
        values = np.ascontiguousarray(function(unfinished, table[1, unfinished]))
    return np.asarray(table[2])


@kernel
def _advance(table: Floats, n: int, unfinished: Integers, values: Floats) -> None:
    """Take one step of each search; or start it, if there are no values yet."""
    for place in range(len(unfinished)):
        t, at = table, unfinished[place]
        if len(values):
            search = brent_step(search_in(table, at, n), values[place])
        else:
            search = brent_start(t[at], t[at + n], t[at + 2 * n], t[at + 3 * n], t[at + 4 * n], t[at + 5 * n])
        keep_search(table, at, n, search)


@inlined
def search_in(t: Floats, at: int, n: int) -> Brent:
    """`n` is the length of a row."""
    best, second = Point(t[at + 2 * n], t[at + 3 * n]), Point(t[at + 4 * n], t[at + 5 * n])
    third, left, right = Point(t[at + 6 * n], t[at + 7 * n]), t[at + 8 * n], t[at + 9 * n]
    step, earlier_step, steps = t[at + 10 * n], t[at + 11 * n], int(t[at + 12 * n])
    return Brent(t[at] > 0, t[at + n], best, second, third, left, right, step, earlier_step, steps)


@inlined
def keep_search(t: Floats, at: int, n: int, search: Brent) -> None:
    t[at], t[at + n], (t[at + 2 * n], t[at + 3 * n]) = search.done, search.trial, search.best
    (t[at + 4 * n], t[at + 5 * n]), (t[at + 6 * n], t[at + 7 * n]) = search.second, search.third
    t[at + 8 * n], t[at + 9 * n], t[at + 10 * n] = search.left, search.right, search.step
    t[at + 11 * n], t[at + 12 * n] = search.earlier_step, search.steps
