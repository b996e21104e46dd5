import datetime

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import weibull_min

import wearplan
from optimisers.fitting.estimates.weibull import Lifetimes, survival_curve
from tests.fitting.simulated import as_csv, lifetimes

LIVES = [(120, 1), (340, 1), (340, 1), (410, 0), (500, 1), (650, 0)]


def fit(header, rows, **options):
    return wearplan.fit("lifetimes", as_csv(header, rows), **options)


def worded(failed, running):
    return [(age, failed if event else running) for age, event in LIVES]


@pytest.mark.parametrize(("shape", "scale"), [(0.4, 3e-5), (1.0, 1.0), (3.5, 8e6), (25, 40)])
def test_it_finds_what_a_general_optimiser_finds(shape, scale):
    rows = lifetimes(np.random.default_rng(1), shape, scale, 200)
    time, event, entry = np.array(rows).T

    def loss(logs):
        law = weibull_min(np.exp(logs[0]), scale=np.exp(logs[1]))
        return law.logsf(entry).sum() - np.where(event, law.logpdf(time), law.logsf(time)).sum()

    best = minimize(loss, np.log([shape, scale]), method="Nelder-Mead", options={"xatol": 1e-8})
    report = fit("time,event,entry", rows)
    assert list(report["parameters"].values()) == pytest.approx(np.exp(best.x), rel=1e-6)
    assert report["log_likelihood"] == pytest.approx(-best.fun, abs=1e-8)
    assert report["exponential"]["rejected"] == (shape != 1)

    steps = 1e-4 * np.eye(2)
    curvature = [
        [sum(i * j * loss(best.x + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps] for b in steps
    ]
    errors = np.sqrt(np.linalg.inv(np.array(curvature) / 4e-8).diagonal())
    widths = [np.log(high / low) for low, high in report["intervals"].values()]
    assert widths == pytest.approx(2 * 1.959964 * errors, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("Age,Status", worded("Failed", "still running"), {}),
        ("hours,type", worded("F", "S"), {}),
        ("time,censored", worded(0, 1), {}),
        ("lifetime,failed", worded("yes", "no"), {}),
        ("Ömür,Durum", worded("ARIZALI", "ÇALIŞIYOR"), {}),
        ("time,status", worded(2, 1), {"failure_value": 2}),
        ("time,failed", worded("x", ""), {"failure_value": "x"}),
        ("time,event,qty", [(120, 1, 1), (340, 1, 2), (410, 0, 1), (500, 1, 1), (650, 0, 1)], {}),
        (
            "installed,failed on",
            [(datetime.date(2024, 1, 1) - datetime.timedelta(age), "2024-01-01" * event) for age, event in LIVES],
            {"window_end": "2024-01-01"},
        ),
    ],
)
def test_every_form_gives_the_same_fit(header, rows, options):
    assert fit(header, rows, **options)["parameters"] == pytest.approx(fit("time,event", LIVES)["parameters"])


def test_a_bare_list_of_ages_has_all_failed():
    ages = [12.5, 30, 41, 55.5]
    shape, _, scale = weibull_min.fit(ages, floc=0)
    report = wearplan.fit("lifetimes", "\n".join(map(str, ages)).encode())
    assert report["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.parametrize("rows", [[(5, 0), (9, 0)], [(5, 1)], [(5, 1), (5, 1)], [(3, 0), (5, 1)]])
def test_too_little_data_is_named(rows):
    report = fit("time,event", rows)
    assert report["parameters"] == {"shape": None, "scale": None}
    assert "cannot determine shape and scale" in report["notes"][-1]


def test_the_plotted_curve_counts_units_only_from_their_entry():
    lives = Lifetimes(
        np.array([2.0, 4, 5, 6]), np.array([True, True, False, True]), np.array([0.0, 0, 3, 4]), np.ones(4)
    )
    ages, shares = survival_curve(lives)
    assert (ages.tolist(), shares.tolist()) == ([2, 4, 6], [0.5, 0.25, 0])


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("time,event", [*LIVES, (-3, 1)], "line 8, column 'time': '-3' is a negative age"),
        ("time,event", [*LIVES, (0, 1)], "line 8.*a failure at age 0"),
        ("time,event", [*LIVES, (5, "")], "line 8, column 'event': the empty cell is neither"),
        ("time,event,entry", [(5, 1, 2), (5, 1, 6)], "line 3, column 'entry'"),
        ("time,status", worded(2, 1), "Give `failure_value`"),
        ("time,flag", LIVES, "does 'flag' say which units failed"),
        ("installed,removed", [("2020-01-01", "2021-01-01"), ("2020-01-01", "")], "line 3.*Give `window_end`"),
    ],
)
def test_refusals(header, rows, message):
    with pytest.raises(ValueError, match=message):
        fit(header, rows)
