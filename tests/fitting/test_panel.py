"""The panel likelihood and its maximum, against plain matrix exponentials."""

import math

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import approx_fprime, minimize

from optimisers.fitting.estimates import rates as rates_module
from optimisers.fitting.estimates.panel import AllowedMoves, Likelihood, Pairs
from optimisers.fitting.estimates.rates import fit_rates
from tests.depth import draws
from tests.fitting.simulated import inspections
from tests.tolerance import approx

THREE = AllowedMoves(3, np.array([0, 0, 1]), np.array([1, 2, 2]))


def plain_log_likelihood(chain, pairs, rates):
    generator = chain.generator(rates)
    chances = expm(generator * pairs.gap[:, None, None])
    if chain.exact_failures:
        chances[:, :, -1] = chances @ generator[:, -1]
    return pairs.count @ np.log(np.maximum(chances[np.arange(len(pairs.gap)), pairs.start, pairs.end], 1e-300))


def simulated_pairs(rng, chain, rates, units, visits=4):
    matrix = np.maximum(chain.generator(np.array(rates)), 0)
    unit, time, grade = np.array(inspections(rng, matrix, units, visits, exact_failures=chain.exact_failures)).T
    same, grade = np.diff(unit) == 0, grade.astype(int) - 1
    return Pairs.of(grade[:-1][same], grade[1:][same], np.diff(time)[same])


@pytest.mark.parametrize("exact_failures", [False, True])
@pytest.mark.parametrize("speed", [0.01, 1, 8])
def test_value_and_gradient(exact_failures, speed):
    rng = np.random.default_rng(2)
    chain = AllowedMoves(4, np.array([0, 0, 1, 1, 2, 2]), np.array([1, 3, 0, 2, 1, 3]), exact_failures)
    pairs, rates = simulated_pairs(rng, chain, [0.5, 0.1, 0.3, 0.6, 0.2, 0.7], 20), speed * rng.uniform(0.2, 1, 6)
    value, gradient = Likelihood(chain, pairs)(rates)
    assert value == approx(plain_log_likelihood(chain, pairs, rates), rel=1e-11)
    expected = approx_fprime(rates, lambda at: plain_log_likelihood(chain, pairs, at), 1e-7 * speed)
    assert gradient == approx(expected, rel=1e-4, abs=1e-4 / speed)


@pytest.mark.parametrize("gap", [1e-6, 0.7, 300.0])
def test_equal_rates_and_rare_moves_keep_their_digits(gap):
    chain = AllowedMoves(6, np.arange(5), np.arange(1, 6))
    value, _ = Likelihood(chain, Pairs.of(np.array([0]), np.array([4]), np.array([gap])))(np.ones(5))
    assert value == approx(float(mpmath.log(mpmath.exp(-gap) * gap**4 / 24)), rel=1e-12)


@pytest.mark.parametrize("seed", range(draws(2, 6)))
def test_no_other_start_finds_a_higher_likelihood(seed):
    rng = np.random.default_rng(seed)
    chain = AllowedMoves(3, np.array([0, 0, 1, 1]), np.array([1, 2, 0, 2]), exact_failures=bool(seed % 2))
    pairs = simulated_pairs(rng, chain, rng.uniform(0.05, 1, 4), 15)
    found, likelihood = fit_rates(chain, pairs, 0.95), Likelihood(chain, pairs)
    assert found.log_likelihood == approx(plain_log_likelihood(chain, pairs, found.values), abs=1e-7)
    for start in rng.normal(-1, 1.5, (3, 4)):
        other = minimize(lambda logs: -likelihood(np.exp(logs))[0], start, bounds=[(-20, 5)] * 4)
        assert -other.fun <= found.log_likelihood + 1e-6


def test_a_rate_of_zero_gets_the_bound_of_the_likelihood_ratio_test():
    pairs = Pairs(np.array([0, 0, 1, 1]), np.array([0, 1, 1, 2]), np.ones(4), np.array([40.0, 10, 20, 5]))
    found = fit_rates(THREE, pairs, 0.95)
    assert (found.values[1], found.intervals[1][0]) == (0, 0)

    def loss(logs):
        return -plain_log_likelihood(THREE, pairs, np.insert(np.exp(logs), 1, found.intervals[1][1]))

    assert 2 * (found.log_likelihood + minimize(loss, [-1, -1]).fun) == approx(3.8415, rel=0.01)


def test_one_rate_has_a_closed_form():
    pairs = Pairs(np.array([0, 0]), np.array([0, 1]), np.full(2, 2.0), np.array([70.0, 30]))
    found = fit_rates(AllowedMoves(2, np.array([0]), np.array([1])), pairs, 0.95)
    rate = -math.log(0.7) / 2
    assert found.values[0] == approx(rate, rel=1e-9)
    assert found.log_covariance[0, 0] == approx(0.3 / 0.7 / 100 / (2 * rate) ** 2, rel=1e-5)


def test_pooling_near_gaps_in_a_large_log_leaves_the_answer(monkeypatch):
    pairs = simulated_pairs(np.random.default_rng(3), THREE, [0.3, 0.1, 0.5], 1500)
    whole = fit_rates(THREE, pairs, 0.95)
    monkeypatch.setattr(rates_module, "_MOST_DISTINCT", 0)
    pooled = fit_rates(THREE, pairs, 0.95)
    assert len(pairs.pooled(rates_module._POOLING).gap) < len(pairs.gap) / 2
    assert pooled.values == approx(whole.values, rel=1e-6)
    assert pooled.log_likelihood == approx(whole.log_likelihood, abs=1e-7)
