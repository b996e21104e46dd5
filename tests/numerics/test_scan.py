"""Refining a dip on a grid, which lets the cells of a sweep share a slow function's values."""

import math

import pytest

from optimisers.numerics.scan import on_a_grid
from tests.tolerance import approx


def refined(inspection_cost, bracket):
    """The cost c/τ + τ, which is lowest at √c; and the periods that were tried."""
    asked = []

    def cost(period):
        asked.append(period)
        return inspection_cost / period + period

    return on_a_grid(cost, *bracket), asked


@pytest.mark.parametrize("bracket", [(0.6, 1, 1.6), (1, 1, 1.6), (0.6, 1, 1), (1, 1, 1), (1, 1 + 2e-16, 1.6)])
@pytest.mark.parametrize("best", [0.3, 0.601, 0.8, 1, 1.003, 1.45, 9])
def test_it_finds_the_lowest_value_within_the_bracket(best, bracket):
    found, asked = refined(best**2, bracket)
    nearest = min(max(best, bracket[0]), bracket[2])
    assert found.at == approx(nearest, rel=1e-4) and found.value == approx(best**2 / nearest + nearest, rel=1e-9)
    assert bracket[0] <= min(asked) and max(asked) <= bracket[2] and len(asked) <= 12


def test_only_the_last_period_is_a_cells_own():
    shared = {period for cell in range(300) for period in refined(1 + cell / 1000, (0.6, 1, 1.6))[1][:-1]}
    assert len(shared) < 30


def test_a_corner_is_found_to_within_one_step():
    found = on_a_grid(lambda at: max(5 * (1.1 - at), at - 1.1), 0.6, 1, 1.6)
    assert abs(math.log(found.at / 1.1)) < math.log(1.6) / 64
