"""The fits beside relife and SurPyval: `python -m benchmarks.fitting [FOLDER]`.

FOLDER holds `power_transformer.csv` (from relife) and `cav.csv` (from msm). Without it, simulated logs of the same
sizes stand in. The peers are given arrays. wearplan is timed from arrays too, and also from the file's bytes.
"""

import csv
import io
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import surpyval
from relife.lifetime_models import Weibull
from scipy.linalg import expm
from scipy.optimize import approx_fprime
from surpyval.degradation import GammaProcess
from surpyval.multistate import PanelMultiState
from surpyval.recurrent import CrowAMSAA

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.fitting.estimates.gamma_process import fit_gamma_process
from optimisers.fitting.estimates.life_fit import LifeSample
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.estimates.panel import AllowedMoves, Likelihood, Pairs
from optimisers.fitting.estimates.power_law import Histories, fit_power_law, laplace_test
from optimisers.fitting.estimates.rates import fit_rates
from optimisers.fitting.estimates.wear_steps import Paths, Steps
from optimisers.lifetimes.distribution import FAMILIES
from tests.fitting import simulated

MOVES = [(1, 2), (1, 4), (2, 1), (2, 3), (2, 4), (3, 2), (3, 4)]
RATES = np.array([[0, 0.128, 0, 0.042], [0.225, 0, 0.343, 0.04], [0, 0.131, 0, 0.306], [0, 0, 0, 0]])


def columns(content: bytes, *names: str) -> Any:
    return np.array([[float(row[name]) for name in names] for row in csv.DictReader(io.StringIO(content.decode()))]).T


def compare(peer: str, theirs: Callable[[], float], ours: dict[str, Callable[[], float]], target: float) -> None:
    """Each function returns its log-likelihood."""
    their_seconds, their_value = cpu_time(theirs, repeats=10)
    figure(f"{peer}: log-likelihood {their_value:.5f}", f"{1000 * their_seconds:.1f} ms")
    for name, function in ours.items():
        seconds, value = cpu_time(function, repeats=10)
        ratio = their_seconds / seconds
        met = ratio >= target and value > their_value - 1e-4
        goal = (
            f"{target}×, as likely" if name == "from arrays" else ""
        )  # Reading the file is work that the peer is spared.
        figure(f"wearplan {name}: {value:.5f}", f"{1000 * seconds:.1f} ms, {ratio:.1f}×", goal, met)


def lifetimes(content: bytes) -> None:
    time, event, entry = columns(content, "time", "event", "entry")
    lives = Lives.of_ages(time, event > 0, entry, np.ones(len(time)))
    print(f"{len(time):,} lifetimes")
    compare(
        "relife",
        lambda: -Weibull().fit(time, event=event > 0, entry=entry).fitting_results.neg_log_likelihood,
        {
            "from arrays": lambda: LifeSample(lives).fit("weibull").log_likelihood,
            "from the file": lambda: wearplan.fit("lifetimes", content)["log_likelihood"],
        },
        target=2,
    )


def panel(content: bytes, exact: bool) -> None:
    unit, time, grade = columns(content, "PTNUM", "years", "state")
    grade, same = grade.astype(int), np.diff(unit) == 0
    chain = AllowedMoves(4, *(np.array(MOVES).T - 1), exact)

    def from_arrays() -> float:
        pairs = Pairs.of(grade[:-1][same] - 1, grade[1:][same] - 1, np.diff(time)[same])
        return fit_rates(chain, pairs, 0.95).log_likelihood

    print(f"{len(time):,} inspections, failures {'at exact times' if exact else 'found at an inspection'}")
    compare(
        "SurPyval",
        lambda: (
            PanelMultiState.fit(time, grade, unit, transitions=MOVES, exact_entry=4 if exact else None).log_likelihood
        ),
        {
            "from arrays": from_arrays,
            "from the file": lambda: wearplan.fit("inspections", content, moves=MOVES, exact_failures=exact)[
                "log_likelihood"
            ],
        },
        target=10,
    )


def own_exponential(content: bytes) -> None:
    """Whether the panel likelihood's own matrix exponential pays."""
    unit, time, grade = columns(content, "PTNUM", "years", "state")
    grade, same = grade.astype(int) - 1, np.diff(unit) == 0
    moves, pairs = (
        AllowedMoves(4, *(np.array(MOVES).T - 1)),
        Pairs.of(grade[:-1][same], grade[1:][same], np.diff(time)[same]),
    )
    rates = RATES[moves.sources, moves.targets]

    def plain(rates: Any) -> float:
        chances = expm(moves.generator(rates) * pairs.gap[:, None, None])
        return float(pairs.count @ np.log(chances[np.arange(len(pairs.gap)), pairs.start, pairs.end]))

    print(f"One panel likelihood with its gradient: {len(pairs.gap):,} different gaps, {len(rates)} rates")
    their_seconds, theirs = cpu_time(approx_fprime, rates, plain)
    seconds, (_, ours) = cpu_time(lambda: Likelihood(moves, pairs)(rates), repeats=10)
    figure("scipy.linalg.expm with forward differences", f"{1000 * their_seconds:.1f} ms")
    agree = np.allclose(ours, theirs, rtol=1e-3, atol=1e-3)
    figure(
        "uniformisation",
        f"{1000 * seconds:.1f} ms, {their_seconds / seconds:.0f}×",
        "faster, same gradient",
        agree and seconds < their_seconds,
    )


def inspected_lives(units: int) -> None:
    rows = simulated.inspected_lives(np.random.default_rng(0), 2.5, 10, units)
    lower, upper = np.array([(low, high or np.inf) for low, high in rows]).T
    lives, content = Lives(lower, upper, np.zeros(units), np.ones(units)), simulated.as_csv("lower,upper", rows)
    peers = surpyval.Weibull, surpyval.LogNormal, surpyval.Gamma, surpyval.LogLogistic, surpyval.Exponential
    flags = np.select([np.isinf(upper), lower == 0], [1, -1], 2)
    bounds = np.column_stack([np.where(flags == -1, upper, lower), np.where(flags == 1, lower, upper)])

    def from_arrays() -> float:
        sample = LifeSample(lives)
        return sum(sample.fit(name).log_likelihood for name in FAMILIES)

    print(f"{units:,} lives between inspections, all five distributions (the sum of their log-likelihoods)")
    ours = {
        "from arrays": from_arrays,
        "from the file": lambda: sum(fit["log_likelihood"] for fit in wearplan.fit(None, content)["distributions"]),
    }
    compare("SurPyval", lambda: -sum(peer.fit(bounds, flags).neg_ll() for peer in peers), ours, target=10)


def recurrences(units: int) -> None:
    rows = simulated.recurrences(np.random.default_rng(0), 1.5, 100, units, 500)
    unit, age, ends = np.array([(unit, age, word == "End") for unit, age, word in rows]).T
    unit, ends, content = unit.astype(int), ends > 0, simulated.as_csv("unit,days,event", rows)
    histories = Histories(unit[~ends], age[~ends], np.ones((~ends).sum()), unit[ends], np.zeros(units), age[ends])
    print(f"{len(rows) - units:,} repeated failures of {units:,} units")
    ours = {
        "from arrays": lambda: laplace_test(histories) and fit_power_law(histories, 0.95).log_likelihood,
        "from the file": lambda: wearplan.fit(None, content)["log_likelihood"],
    }

    def with_intervals_and_trend() -> float:
        fit = CrowAMSAA.fit(age, unit, ends.astype(int))
        fit.covariance()
        fit.trend_test()
        return fit.log_likelihood

    figure(
        "SurPyval, the estimates alone",
        f"{1000 * cpu_time(CrowAMSAA.fit, age, unit, ends.astype(int), repeats=10)[0]:.1f} ms",
    )
    compare("SurPyval, with covariance and trend test", with_intervals_and_trend, ours, target=10)


def readings(units: int) -> None:
    """Without reading error, which SurPyval's gamma process does not have. wearplan still looks for one."""
    rows = simulated.readings(np.random.default_rng(0), 1, 0.5, 0, units, 16)
    (unit, time, level), content = np.array(rows).T, simulated.as_csv("unit,hours,wear", rows)
    paths = Paths(unit.astype(int), time, level, np.ones(len(rows)))
    print(f"{len(rows):,} readings of {units:,} units")
    ours = {
        "from arrays": lambda: fit_gamma_process(Steps.of(paths, 1), 0.95).log_likelihood,
        "from the file": lambda: wearplan.fit(None, content)["log_likelihood"],
    }
    compare("SurPyval", lambda: GammaProcess.fit(time, level, unit, threshold=30).log_likelihood, ours, target=10)


def main(folder: Path | None = None) -> None:
    warnings.simplefilter("ignore")
    if folder:
        lives, visits = ((folder / name).read_bytes() for name in ("power_transformer.csv", "cav.csv"))
    else:
        rng = np.random.default_rng(0)
        lives = simulated.as_csv("time,event,entry", simulated.lifetimes(rng, 3.5, 80, 1650))
        visits = simulated.as_csv("PTNUM,years,state", simulated.inspections(rng, RATES, 622, 4, (1, 2.5), True))
    lifetimes(lives)
    own_exponential(visits)
    for units in (100, 2000):
        inspected_lives(units)
        recurrences(units)
        readings(units)
    panel(visits, exact=False)
    panel(visits, exact=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
