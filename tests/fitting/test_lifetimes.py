import datetime

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import isotonic_regression, minimize, minimize_scalar
from scipy.stats import weibull_min

import wearplan
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.estimates.turnbull import failed_by_age
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tests.fitting.simulated import LOGS, as_csv, inspected_lives, lifetimes
from tests.fitting.test_meaning import MISREAD, near
from tests.tolerance import approx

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
    assert list(report["parameters"].values()) == approx(np.exp(best.x), rel=1e-6)
    assert report["log_likelihood"] == approx(-best.fun, abs=1e-8)
    assert report["exponential"]["rejected"] == (shape != 1)

    steps = 1e-4 * np.eye(2)
    curvature = [
        [sum(i * j * loss(best.x + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in steps] for b in steps
    ]
    errors = np.sqrt(np.linalg.inv(np.array(curvature) / 4e-8).diagonal())
    widths = [np.log(high / low) for low, high in report["intervals"].values()]
    assert widths == approx(2 * 1.959964 * errors, rel=1e-3)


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
    assert fit(header, rows, **options)["parameters"] == approx(fit("time,event", LIVES)["parameters"])


def test_a_bare_list_of_ages_has_all_failed():
    ages = [12.5, 30, 41, 55.5]
    shape, _, scale = weibull_min.fit(ages, floc=0)
    report = wearplan.fit("lifetimes", "\n".join(map(str, ages)).encode())
    assert report["parameters"] == approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.parametrize("rows", [[(5, 0), (9, 0)], [(5, 1)], [(5, 1), (5, 1)], [(3, 0), (5, 1)]])
def test_too_little_data_is_named(rows):
    report = fit("time,event", rows)
    assert report["parameters"] == {"shape": None, "scale": None}
    assert "cannot determine shape and scale" in report["notes"][-1]


def test_the_plotted_curve_counts_units_only_from_their_entry():
    lives = Lives.of_ages(
        np.array([2.0, 4, 5, 6]), np.array([True, True, False, True]), np.array([0.0, 0, 3, 4]), np.ones(4)
    )
    ages, shares = failed_by_age(lives)
    assert (ages.tolist(), shares.tolist()) == ([2, 4, 6], [0.5, 0.75, 1])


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


LAWS = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda sigma, median: stats.lognorm(sigma, scale=median),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "loglogistic": lambda shape, scale: stats.fisk(shape, scale=scale),
}
MIXED = [
    (0, 3, 0, 2),
    (2, 5, 1, 3),
    (4, 4, 0, 1),
    (6.5, 6.5, 2, 1),
    (5, 9, 0, 2),
    (7, np.inf, 3, 4),
    (11, np.inf, 0, 1),
]
"""Lower and upper bound, entry and count."""


def plain_log_likelihood(law, rows):
    lower, upper, entry, count = np.array(rows, dtype=float).T
    with np.errstate(all="ignore"):
        terms = np.where(lower == upper, law.logpdf(lower), np.log(law.sf(lower) - law.sf(upper)))
    return count @ (terms - law.logsf(entry))


@pytest.mark.parametrize("size", ["small", "pooled"])
@pytest.mark.parametrize("name", LAWS)
def test_each_distribution_is_at_the_top_of_scipys_likelihood(name, size):
    rows = MIXED
    if size == "pooled":
        rows = [(low, high or np.inf, 0, 1) for low, high in inspected_lives(np.random.default_rng(0), 3, 4e7, 4000)]
    report = fit("lower,upper,entry,count", rows, distribution=name)
    found = np.array(list(report["parameters"].values()))
    top = plain_log_likelihood(LAWS[name](*found), rows)
    assert report["log_likelihood"] == near(top, 1e-9)
    for step in np.concatenate([np.eye(len(found)), -np.eye(len(found))]):
        assert plain_log_likelihood(LAWS[name](*found * (1 + 1e-5 * step)), rows) < top
    assert (report["b10"], report["mean_life"]) == near((LAWS[name](*found).ppf(0.1), LAWS[name](*found).mean()))
    assert [each["aic"] for each in report["distributions"]] == sorted(
        2 * len(each["parameters"]) - 2 * each["log_likelihood"] for each in report["distributions"]
    )


@pytest.mark.parametrize("name", ["weibull", "gamma"])
def test_with_few_failures_each_end_of_an_interval_is_where_the_profile_falls_far_enough(name):
    report, law = fit("lower,upper,entry,count", MIXED, distribution=name), LAWS[name]
    held = {
        "shape": lambda end, free: law(end, free),
        "scale": lambda end, free: law(free, end),
        "b10": lambda end, free: law(free, end / law(free, 1).ppf(0.1)),
        "mean_life": lambda end, free: law(free, end / law(free, 1).mean()),
    }

    def profile(key, end):
        def loss(free):
            return -np.nan_to_num(plain_log_likelihood(held[key](end, np.exp(free)), MIXED), nan=-1e9, posinf=-1e9)

        near_best = min(np.arange(-1.5, 3.6, 0.25), key=loss)
        return -minimize_scalar(loss, bounds=(near_best - 0.25, near_best + 0.25)).fun

    for key, ends in (report["intervals"] | report["life_intervals"]).items():
        for end in ends:
            assert 2 * (report["log_likelihood"] - profile(key, end)) == near(stats.chi2.ppf(0.95, 1), 1e-3)


def test_best_chooses_by_aic():
    ages = np.random.default_rng(0).lognormal(5, 1, 300)
    report = fit("hours", zip(ages), distribution="best")
    assert report["distribution"] == "lognormal"
    assert report["parameters"] == near({"sigma": np.log(ages).std(), "median": np.exp(np.log(ages).mean())})
    assert "give `distribution=lognormal`" in " ".join(fit("hours", zip(ages))["notes"])


def test_the_sentence_agrees_with_the_interval():
    report = wearplan.fit(None, MISREAD / "verdict_against_interval.csv")
    assert report["intervals"]["shape"][0] < 1
    assert report["summary"].startswith("The data do not show whether the units wear out")


def test_no_failures_bound_the_rate():
    report = wearplan.fit(None, MISREAD / "no_failures.csv")
    assert stats.poisson.pmf(0, 14_000 * report["rate_bound"]) == near(0.05)
    assert "below 0.000214 per hour" in report["summary"]


def test_one_inspection_of_all_units_settles_no_shape():
    assert fit("lower,upper,count", [(0, 5, 3), (5, "", 9)])["parameters"] == {"shape": None, "scale": None}


def test_groups_are_fitted_alone_and_compared():
    rng = np.random.default_rng(2)
    samples = {name: lifetimes(rng, 2, scale, 60) for name, scale in [("Acme", 10), ("Borg", 20)]}
    report = fit("time,event,entry,maker", [(*row, name) for name in samples for row in samples[name]], by="maker")
    alone = {name: fit("time,event,entry", rows) for name, rows in samples.items()}
    for name in samples:
        assert report["groups"]["fits"][name]["parameters"] == near(alone[name]["parameters"])
    ratio = 2 * (sum(each["log_likelihood"] for each in alone.values()) - report["log_likelihood"])
    assert (report["groups"]["test"]["p_value"], report["groups"]["test"]["differ"]) == (
        near(stats.chi2.sf(ratio, 2)),
        True,
    )


def test_a_mode_counts_the_other_modes_as_still_running():
    sheet = MISREAD / "mode_column_ignored.csv"
    modes = wearplan.fit(None, sheet)["modes"]["fits"]
    assert list(modes) == ["Seal", "Shaft"]
    assert modes["Seal"]["parameters"] == near(wearplan.fit(None, sheet, failure_value="Seal")["parameters"])
    assert wearplan.fit(None, sheet, failure_value="Seal, Shaft")["counts"]["failures"] == 6


def test_turnbulls_estimate_of_single_inspections_is_their_isotonic_regression():
    ages, failed, seen = np.arange(1.0, 7), np.array([1, 4, 2, 5, 9, 7]), np.array([10, 10, 10, 12, 12, 12])
    bounds = np.append(0 * ages, ages), np.append(ages, np.full(6, np.inf))
    at, shares = failed_by_age(Lives(*bounds, np.zeros(12), np.append(failed, seen - failed).astype(float)))
    assert shares[np.searchsorted(at, ages, "right") - 1] == near(
        isotonic_regression(failed / seen, weights=seen).x, 1e-3
    )


def test_the_job_carries_the_covariance_of_the_intervals():
    report = wearplan.fit(None, LOGS / "bearing-lives.csv")
    job = report["jobs"]["age_replacement"]
    widths = [np.log(high / low) / (2 * 1.959964) for low, high in report["intervals"].values()]
    assert np.sqrt(np.diag(job["uncertainty"]["joint"]["log_covariance"])) == near(widths, 1e-5)
    costs = {"preventive_cost": 1, "corrective_cost": 9}
    (row,) = wearplan.solve({"model": "age_replacement", "parameters": job | costs}).rows()
    assert row["cost_rate_low"] < row["cost_rate"] < row["cost_rate_high"]


@pytest.mark.parametrize("name", LAWS)
def test_every_job_that_a_fit_offers_takes_its_life(name):
    for model, job in wearplan.fit(None, LOGS / "bearing-lives.csv", distribution=name)["jobs"].items():
        example = {
            key: value
            for key, value in MODELS[model].example["parameters"].items()
            if key not in ("shape", "scale", "life")
        }
        checked = check_job({"model": model, "parameters": example | job}, MODELS)
        assert checked.cell(0).parameters.uncertainty.joint.names
