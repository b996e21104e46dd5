"""Each part of the lower bound against enumeration. A search would hide a bound that is too high: it just stops."""

import itertools

import numpy as np
import pytest

from optimisers.models.work_plan.scheduling import deepening, tightening
from optimisers.models.work_plan.scheduling.bound import Ascent, climb
from optimisers.models.work_plan.scheduling.columns import Columns
from optimisers.models.work_plan.scheduling.knapsacks import fill_weeks
from optimisers.models.work_plan.scheduling.problem import Problem
from tests.depth import draws
from tests.tolerance import approx


def random_problem(seed, sites, weeks, capacity):
    """Gaps cost the more, the further they are from each asset's own period."""
    random, count, lengths = np.random.default_rng(seed), len(sites), np.arange(weeks + 1)
    periods, ages = random.uniform(1.5, 5, (count, 1)), random.uniform(0, 2, (count, 1))
    first, between = (0.3 * (gaps - periods) ** 2 for gaps in (lengths + ages, lengths))
    hours, open_weeks = random.integers(1, 4, count).astype(float), np.delete(np.arange(weeks), random.integers(weeks))
    return Problem(first, between, between * (lengths > periods), hours, np.array(sites), capacity, open_weeks, 0.8)


def all_paths(problem):
    """Every choice of open weeks, and what each costs each asset."""
    paths = np.zeros((2 ** len(problem.open_weeks), problem.weeks), bool)
    paths[:, problem.open_weeks] = list(itertools.product([False, True], repeat=len(problem.open_weeks)))
    plans = (problem.gaps(np.tile(path, (len(problem.hours), 1))) for path in paths)
    return paths, np.array([np.bincount(gaps.asset, problem.gap_costs(gaps)) for gaps in plans])


def least_with_endless_hours(problem):
    paths, costs = all_paths(problem)
    within = (costs[(paths <= visits).all(axis=1)].min(axis=0) for visits in paths)
    return min(own.sum() + problem.visit_cost * visits.sum() for own, visits in zip(within, paths, strict=True))


def climbed(problem):
    climb(problem, ascent := Ascent.of(problem), range(200), 200)
    return ascent


def tightened(problem, by_knapsack):
    state = tightening.Tightening.of(ascent := climbed(problem))
    tightening.Decomposition(problem, ascent, Columns.of(problem), state, by_knapsack).tighten(range(200), 200)
    return state.bound[0]


@pytest.mark.parametrize("seed", range(draws(4, 100)))
def test_a_site_gets_its_cheapest_visits(seed):
    problem = random_problem(seed, [0] * 9, 10, 1e3)
    least = least_with_endless_hours(problem)
    assert deepening.site_bounds(problem, climbed(problem), range(1)) == approx([least], rel=1e-7)
    assert tightened(problem, by_knapsack=False) == approx(least, rel=1e-7)


def test_a_search_that_is_cut_short_still_gives_a_bound(monkeypatch):
    problem, found = random_problem(5, [0] * 40, 30, 1e3), []
    ascent = climbed(problem)
    for work in (0.0, 2e3, 1e4, 1e6):
        monkeypatch.setattr(deepening, "_WORK_AN_ASSET", work)
        found += deepening.site_bounds(problem, ascent, range(1))
    assert found == sorted(set(found)) and found[-1] == approx(tightened(problem, by_knapsack=False), rel=1e-7)


@pytest.mark.parametrize("seed", range(draws(3, 60)))
@pytest.mark.parametrize("longest_search", [1e6, 40.0])
def test_no_plan_is_cheaper_than_a_bound(seed, longest_search, monkeypatch):
    monkeypatch.setattr(tightening, "_LONGEST_SEARCH", longest_search)
    problem = random_problem(seed, [0, 0, 1, 1], 5, 3.0 + seed % 3)
    paths, costs = all_paths(problem)
    choices = np.array(list(itertools.product(range(len(paths)), repeat=4)))
    plans = paths[choices]
    totals = costs[choices, range(4)].sum(axis=1) + problem.visit_cost * (plans[:, ::2] | plans[:, 1::2]).sum((1, 2))
    least = totals[(problem.hours @ plans <= problem.capacity).all(axis=1)].min()
    bounds = climbed(problem).bound[0], tightened(problem, False), tightened(problem, True)
    assert max(bounds) <= least * (1 + 1e-9) and bounds[-1] > 0.9 * least


@pytest.mark.parametrize("seed", range(draws(5, 100)))
def test_a_week_takes_its_most_profitable_tasks(seed):
    random, starts = np.random.default_rng(seed), np.array([0, 3, 4, 8])
    sizes, prices, setups = random.integers(6, size=8), random.uniform(-1, 3, (8, 1)), random.uniform(-1, 3, (3, 1))
    taken, visited = np.ones((8, 1), bool), np.ones((3, 1), bool)
    profit = fill_weeks(np.zeros(1, np.int64), starts, sizes, 9, prices.clip(0), setups, taken, visited)
    sets = np.array([own for own in itertools.product([False, True], repeat=8) if sizes @ own <= 9])
    needed = np.logical_or.reduceat(sets, starts[:-1], axis=1) | (setups.T < 0)
    assert profit == approx((sets @ prices - needed @ setups).max())
    assert profit == approx(prices[taken].sum() - setups[visited].sum()) and sizes @ taken[:, 0] <= 9
    assert (np.logical_or.reduceat(taken, starts[:-1]) <= visited).all()
