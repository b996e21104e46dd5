"""What holds for every kind of fit: real data, time units, the order of rows, and damaged files."""

import json
import random
from pathlib import Path

import numpy as np
import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.fitting.fits import Attempt
from tests.depth import draws
from tests.files.test_reading import FORMS
from tests.fitting import simulated
from tests.fitting.simulated import LOGS, as_csv
from tests.tolerance import approx

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data sets are not beside the repository")
SAMPLES = {"events": "station-faults.csv", "lifetimes": "bearing-lives.csv", "inspections": "pump-inspections.csv"}
SAMPLES |= {"recurrences": "compressor-repairs.csv", "readings": "pipe-walls.csv"}
CAV_MOVES = [(1, 2), (1, 4), (2, 1), (2, 3), (2, 4), (3, 2), (3, 4)]


@needs_data
def test_power_transformers():
    report = wearplan.fit("lifetimes", DATA / "power_transformer.csv")
    assert report["parameters"] == approx({"shape": 3.46597, "scale": 81.4432}, rel=1e-6)
    assert report["log_likelihood"] == approx(-1698.2428, abs=1e-4)


@needs_data
def test_gpu_servers():
    report = wearplan.fit("events", DATA / "gpu_fault_trace.json", units=400)
    assert report["counts"]["failures"] == 582
    assert report["parameters"] == approx({"failure_rate": 0.004268, "repair_rate": 0.18011}, rel=5e-5)
    only_those_named = wearplan.fit("events", DATA / "gpu_fault_trace.json")
    assert only_those_named["parameters"]["failure_rate"] == approx(0.007521, abs=5e-7)


@needs_data
def test_heart_transplants():
    found = wearplan.fit("inspections", DATA / "cav.csv", moves=CAV_MOVES)
    assert -2 * found["log_likelihood"] == approx(3986.087, abs=1e-3)
    exact = wearplan.fit("inspections", DATA / "cav.csv", moves=CAV_MOVES, exact_failures=True)
    assert -2 * exact["log_likelihood"] == approx(3968.798, abs=1e-3)
    rates = [exact["parameters"]["rates"][source - 1][target - 1] for source, target in CAV_MOVES]
    assert rates == approx([0.12787, 0.04249, 0.2251, 0.3426, 0.04027, 0.13062, 0.30646], abs=6e-6)


@pytest.mark.parametrize(
    ("kind", "path"),
    [
        *((kind, LOGS / name) for kind, name in SAMPLES.items()),
        pytest.param("events", DATA / "gpu_fault_trace.json", marks=needs_data),
        pytest.param("lifetimes", DATA / "power_transformer.csv", marks=needs_data),
        pytest.param("inspections", DATA / "cav.csv", marks=needs_data),
    ],
)
def test_the_kind_is_guessed(kind, path):
    assert Attempt(None, {}).fit(path.read_bytes())[1]["kind"] == kind


@pytest.mark.parametrize("factor", [1e-9, 24, 3.15e7])
@pytest.mark.parametrize(
    ("kind", "header", "powers"),
    [
        ("events", "unit,start,end", {"failure_rate": -1, "repair_rate": -1}),
        ("lifetimes", "time,event,entry", {"shape": 0, "scale": 1}),
        ("recurrences", "unit,time,event", {"shape": 0, "scale": 1, "rate": -1}),
        ("readings", "unit,time,wear", {"drift": -1, "volatility": -0.5, "reading_error": 0}),
        ("inspections", "unit,time,grade", {"wear_rate": -1, "shock_rate": -1, "poor_failure_rate": -1}),
    ],
)
def test_neither_the_time_unit_nor_the_order_of_rows_matters(kind, header, powers, factor):
    rng = np.random.default_rng(4)
    rows = {
        "events": simulated.outages(rng, 0.1, 1, 3, 100),
        "lifetimes": simulated.lifetimes(rng, 2, 10, 50),
        "recurrences": simulated.recurrences(rng, 1.5, 10, 6, 30),
        "readings": [(unit, time, str(level)) for unit, time, level in simulated.readings(rng, 1, 0.7, 0.5, 8, 9)],
        "inspections": simulated.inspections(rng, 400 * simulated.PUMP_RATES, 80, 4, (0.1, 0.5)),
    }[kind]
    scaled = [[cell * factor if isinstance(cell, float) else cell for cell in row] for row in rows]
    random.Random(0).shuffle(scaled)
    first, second = (wearplan.fit(kind, as_csv(header, given)) for given in (rows, scaled))
    for name, power in powers.items():
        assert second["parameters"][name] == approx(first["parameters"][name] * factor**power, rel=1e-8)
        assert second["intervals"][name] == approx(np.multiply(first["intervals"][name], factor**power), rel=1e-6)


PIECES = [*b',;\t"\n\r\0-.:0\xfe{[', *(b"", b"1e308", b"1e-320", b"nan", b"9" * 30, b"2024-02-30", b"\n\n", b"total")]


def damaged(rng, content):
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 6])):
        at, piece = rng.randrange(len(content) + 1), rng.choice(PIECES)
        content[at : at + rng.choice([0, 1, 1, 4, 25])] = bytes([piece]) if isinstance(piece, int) else piece
    return bytes(content)


def fuzz(seed, rounds):
    """How many damaged files gave a fit. Any error but an InputError, and any NaN, fails."""
    rng, fitted = random.Random(seed), 0
    seeds = [(kind, b"\n".join((LOGS / name).read_bytes().split(b"\n")[:25])) for kind, name in SAMPLES.items()] * 6
    seeds += [("events", b"up,down\n5,1\n7,2\n9,\n"), ("events", b"time,event\n1,down\n2,up\n5,down\n7,up\n")] * 3
    seeds += [("inspections", b"id,2019,2020,2021\na,1,1,2\nb,1,2,3\nc,2,2,\n"), ("lifetimes", b"[3.5, 8, 9.25]")] * 3
    seeds += [("inspections", b"id,t,grade\na,0,1\na,1.5,1\na,2,2\nb,0,2\nb,3,2\nb,4,3\n")] * 3
    seeds += [(None, path.read_bytes()) for path in sorted((Path(__file__).parent / "logs").iterdir())]
    seeds += [("lifetimes", form if isinstance(form, bytes) else form.encode()) for form in FORMS.values()]
    for _ in range(rounds):
        kind, content = rng.choice(seeds)
        try:
            fit, report = Attempt(rng.choice([kind, kind, None]), {"skip_bad_rows": rng.random() < 0.5}).fit(
                damaged(rng, content)
            )
        except InputError:
            continue
        assert None not in [
            report["parameters"].get(name, 0) for name in set(report["parameters"]) - set(report["undetermined"])
        ]
        json.dumps([report, fit.figures(0.95)], allow_nan=False, default=vars)
        fitted += 1
    return fitted


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_a_fit_or_a_message():
    rounds = draws(75, 250)
    assert 0.12 * rounds < fuzz(seed=0, rounds=rounds) < 0.88 * rounds
