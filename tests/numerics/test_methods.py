"""The shared numerical methods, each against an independent route."""

import math

import mpmath
import numpy as np
import pytest

from optimisers.core.run import Run
from optimisers.numerics.compiled import kernel
from optimisers.numerics.elimination import stationary_distribution
from optimisers.numerics.exponential import transition_row
from optimisers.numerics.intervals import proportion_interval, ratio_error, ratio_interval
from optimisers.numerics.minimum import brent_start, brent_step
from optimisers.numerics.roots import bisect
from tests.tolerance import approx


def stiff_rates(seed, states=5):
    rates = 10 ** np.random.default_rng(seed).uniform(-14, 0, (states, states))
    np.fill_diagonal(rates, 0)
    return rates


def exact_row(rates, time):
    with mpmath.workdps(80):
        generator = mpmath.matrix(rates.tolist())
        generator -= mpmath.diag([sum(generator[at, :]) for at in range(len(rates))])
        return [float(chance) for chance in mpmath.expm(generator * time)[0, :]]


@pytest.mark.parametrize("time", [1e-3, 1e3, 1e12])
def test_the_exponential_keeps_the_digits_of_small_chances(time):
    rates = stiff_rates(1)
    assert transition_row(rates, time, Run()) == approx(exact_row(rates, time), rel=1e-9)


def test_elimination_keeps_the_digits_of_rare_states():
    rates = stiff_rates(2)
    assert stationary_distribution(rates.copy(), Run()) == approx(exact_row(rates, 1e25), rel=1e-12)


def lowest_point(scale, left, middle, right):
    """Of x/scale + scale/x, which is at x = scale."""
    at_left, at_middle = left / scale + scale / left, middle / scale + scale / middle
    search = brent_start(left, middle, right, at_left, at_middle, right / scale + scale / right)
    while not search.done:
        search = brent_step(search, search.trial / scale + scale / search.trial)
    return search.best.at, search.steps


def test_brent_finds_a_minimum_at_any_scale_even_from_an_end():
    compiled = kernel(lowest_point)
    for scale in (1e-30, 1.0, 1e30):
        for points in ((0.3, 1.4, 5), (0.9, 0.9, 3), (0.2, 1.1, 1.1)):
            at, steps = compiled(scale, *(scale * point for point in points))
            assert at == approx(scale, rel=1e-5) and steps < 20


def test_bisection_stays_below_each_root():
    squares = np.array([2.0, 3e-10, 5e12])
    roots = bisect(lambda x: x * x < squares, np.zeros(3), squares + 1)
    assert roots == approx(np.sqrt(squares), rel=1e-15) and all(roots * roots < squares)


def test_the_interval_of_a_ratio_covers_95_percent_and_a_control_variate_narrows_it():
    random, covered = np.random.default_rng(3), []
    for _ in range(1000):
        bottom, luck = random.gamma(8, size=60), random.normal(size=60)
        _, low, high = ratio_interval(3 * bottom + 4 * luck + random.normal(size=60), bottom)
        covered.append(low < 3 < high)
    assert np.mean(covered) == approx(0.95, abs=0.02)
    top = 3 * bottom + 4 * luck + random.normal(size=60)
    assert ratio_error(top, bottom, luck[None])[1] < ratio_error(top, bottom)[1] / 3


def test_a_proportion_with_no_hits_has_an_upper_bound():
    assert proportion_interval(0, 1000) == approx((0, 0, 1 - math.pow(0.025, 1 / 1000)))
