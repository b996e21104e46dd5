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
from relife.lifetime_models import Weibull
from surpyval.multistate import PanelMultiState

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.fitting.estimates.panel import Chain, Pairs
from optimisers.fitting.estimates.rates import fit_rates
from optimisers.fitting.estimates.weibull import Lifetimes, fit_weibull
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
        figure(f"wearplan {name}: {value:.5f}", f"{1000 * seconds:.1f} ms, {ratio:.1f}×", f"{target}×, as likely", met)


def lifetimes(content: bytes) -> None:
    time, event, entry = columns(content, "time", "event", "entry")
    lives = Lifetimes(time, event > 0, entry, np.ones(len(time)))
    print(f"{len(time):,} lifetimes")
    compare(
        "relife",
        lambda: -Weibull().fit(time, event=event > 0, entry=entry).fitting_results.neg_log_likelihood,
        {
            "from arrays": lambda: fit_weibull(lives).log_likelihood,
            "from the file": lambda: wearplan.fit("lifetimes", content)["log_likelihood"],
        },
        target=2,
    )


def panel(content: bytes, exact: bool) -> None:
    unit, time, grade = columns(content, "PTNUM", "years", "state")
    grade, same = grade.astype(int), np.diff(unit) == 0
    chain = Chain(4, *(np.array(MOVES).T - 1), exact)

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


def main(folder: Path | None = None) -> None:
    warnings.simplefilter("ignore")
    if folder:
        lives, visits = ((folder / name).read_bytes() for name in ("power_transformer.csv", "cav.csv"))
    else:
        rng = np.random.default_rng(0)
        lives = simulated.as_csv("time,event,entry", simulated.lifetimes(rng, 3.5, 80, 1650))
        visits = simulated.as_csv("PTNUM,years,state", simulated.inspections(rng, RATES, 622, 4, (1, 2.5), True))
    lifetimes(lives)
    panel(visits, exact=False)
    panel(visits, exact=True)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
