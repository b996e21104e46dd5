"""The five distributions against 50-digit arithmetic, far into both tails, from NumPy and from a kernel."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

from optimisers.lifetimes import kernels
from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.numerics.compiled import kernel
from tests.tolerance import approx

SHAPES = (0.3, 0.5, 1.0, 1.001, 2.5, 20.0)
LIVES = [
    LifetimeDistribution("exponential", 1.0, 3e7),
    *(LifetimeDistribution(name, shape, 250.0) for name in ("weibull", "gamma", "loglogistic") for shape in SHAPES),
    *(LifetimeDistribution("lognormal", sigma, 1e-3) for sigma in (0.05, 0.7, 3.0)),
]
HAZARDS = np.array([1e-40, 1e-12, 1e-3, 0.6, 0.8, 5, 40, 120])
COMPILED = ("cumulative_hazard", "survival", "failure_probability", "density", "partial_mean", "time_failed")
each_life = pytest.mark.parametrize("life", LIVES, ids=lambda life: f"{life.name}-{life.shape}")


def exactly(life, age):
    """The chances of failure and of survival, the density, and ∫ t·f(t) dt."""
    k, s, t = mp.mpf(life.shape), mp.mpf(life.scale), mp.mpf(age)
    x = t / s
    if life.name == "lognormal":
        z = mp.log(x) / k
        return mp.ncdf(z), mp.ncdf(-z), mp.npdf(z) / (k * t), s * mp.exp(k * k / 2) * mp.ncdf(z - k)
    if life.name == "gamma":
        lower, upper, first = (
            part / mp.gamma(k) for part in map(mp.gammainc, (k, k, k + 1), (0, x, 0), (x, mp.inf, x))
        )
        return lower, upper, x**k * mp.exp(-x) / mp.gamma(k) / t, s * first
    u = x**k
    if life.name == "loglogistic":
        first = t * u / (1 + 1 / k) * mp.hyp2f1(2, 1 + 1 / k, 2 + 1 / k, -u)
        return u / (1 + u), 1 / (1 + u), k * u / t / (1 + u) ** 2, first
    return -mp.expm1(-u), mp.exp(-u), k * u / t * mp.exp(-u), s * mp.gammainc(1 + 1 / k, 0, u)


def assert_exact(life, age):
    with mp.workdps(50):
        failed, working, density, first = exactly(life, age)
        expected = {
            "failure_probability": failed,
            "survival": working,
            "cumulative_hazard": -mp.log1p(-failed) if failed < 0.5 else -mp.log(working),
            "log_density": mp.log(density),
            "hazard": density / working,
            "partial_mean": age * working + first,
            "time_failed": age * failed - first,
        }
    for name, value in expected.items():
        assert getattr(life, name)(age) == approx(float(value), rel=1e-9), (name, age)


@each_life
def test_every_quantity_keeps_its_digits_in_both_tails(life):
    ages = life.age_at(HAZARDS)
    assert life.cumulative_hazard(ages) == approx(HAZARDS, rel=1e-9)
    for age in ages:
        assert_exact(life, age)


@pytest.mark.parametrize(
    ("life", "age"),
    [
        (LifetimeDistribution("gamma", 2.5, 1.0), 5e3),
        (LifetimeDistribution("gamma", 400.0, 1.0), 1800.0),
        (LifetimeDistribution("lognormal", 0.1, 1.0), 1e3),
        (LifetimeDistribution("weibull", 0.01, 1e100), 1e-60),
    ],
)
def test_nothing_is_lost_where_a_factor_underflows(life, age):
    assert_exact(life, age)


@each_life
def test_the_ends_of_time_are_ordinary_values(life):
    ends = np.array([0, math.inf])
    assert life.survival(ends).tolist() == [1, 0]
    assert life.partial_mean(ends) == approx([0, life.mean()], rel=1e-12)
    assert life.quantile([0, 1]).tolist() == [0, math.inf]
    assert not np.isnan([life.hazard(ends), life.density(ends)]).any()


@each_life
def test_samples_and_means_agree_with_scipy(life):
    family = {"exponential": stats.gamma, "weibull": stats.weibull_min, "lognormal": stats.lognorm}
    peer = (family | {"gamma": stats.gamma, "loglogistic": stats.fisk})[life.name](life.shape, scale=life.scale)
    assert stats.kstest(life.sample(np.random.default_rng(1), 2000), peer.cdf).pvalue > 0.01
    if life.name == "loglogistic" and life.shape <= 1:
        assert life.mean() == math.inf
    else:
        assert life.mean() == approx(peer.mean(), rel=1e-9)


def test_a_life_is_read_from_its_table_and_the_mean_may_stand_for_the_scale():
    for life in (life for life in LIVES if life.mean() < math.inf):
        table = {"distribution": life.name, **life.parameters()}
        assert LifetimeDistribution.of(table) == life
        by_mean = {key: value for key, value in table.items() if key not in ("scale", "median")} | {"mean": life.mean()}
        assert LifetimeDistribution.of(by_mean).scale == approx(life.scale, rel=1e-12)


def in_a_kernel(life, age, hazard):
    return (
        kernels.cumulative_hazard(life, age),
        kernels.survival(life, age),
        kernels.failure_probability(life, age),
        kernels.density(life, age),
        kernels.partial_mean(life, age),
        kernels.time_failed(life, age),
        kernels.age_at(life, hazard),
    )


def test_a_kernel_gets_the_same_numbers():
    compiled = kernel(in_a_kernel)
    for life in LIVES:
        for hazard, age in zip(HAZARDS, life.age_at(HAZARDS), strict=True):
            expected = [*(getattr(life, name)(age) for name in COMPILED), age]
            assert compiled(kernels.Life.of(life), age, hazard) == approx(expected, rel=1e-10)
