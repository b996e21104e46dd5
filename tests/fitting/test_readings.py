import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

import wearplan
from tests.fitting.simulated import as_csv, readings
from tests.fitting.test_meaning import near

NOISY = readings(np.random.default_rng(0), 1, 0.7, 0.5, 6, 7)


def fit(rows, header="unit,hours,wear", **options):
    return wearplan.fit(None, as_csv(header, rows), **options)


def steps_of(rows, visits):
    _, time, level = np.array(rows).reshape(-1, visits, 3).transpose(2, 0, 1)
    return np.diff(time), np.diff(level)


@pytest.mark.parametrize("units", [6, 100])
def test_steps_that_all_rise_have_the_gamma_likelihood(units):
    rows = readings(np.random.default_rng(1), 1, 0.6, 0, units, 7)
    gap, rise = steps_of(rows, 7)

    def loss(values):
        drift, volatility = values
        return -stats.gamma.logpdf(rise, gap * (drift / volatility) ** 2, scale=volatility**2 / drift).sum()

    best, report = minimize(loss, [1, 0.6], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-12}), fit(rows)
    assert list(report["parameters"].values()) == near([*best.x, 0])
    assert report["log_likelihood"] == near(-best.fun, 1e-9)


def test_noisy_steps_have_the_restricted_normal_likelihood():
    gap, rise = steps_of(NOISY, 7)
    neighbours = 2 * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1)

    def drift_and_loss(values):
        inverses = np.linalg.inv(values[0] ** 2 * gap[:, None] * np.eye(6) + values[1] ** 2 * neighbours)
        information = np.einsum("ui,uij,uj", gap, inverses, gap)
        residuals = rise - (drift := np.einsum("ui,uij,uj", gap, inverses, rise) / information) * gap
        squares = np.einsum("ui,uij,uj", residuals, inverses, residuals)
        return drift, squares - np.linalg.slogdet(inverses)[1].sum() + np.log(information)

    best = minimize(
        lambda x: drift_and_loss(x)[1], [0.7, 0.5], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12}
    )
    assert list(fit(NOISY)["parameters"].values()) == near([drift_and_loss(best.x)[0], *best.x], 1e-4)


def test_it_recovers_a_jumpy_process_from_noisy_readings():
    report = fit(readings(np.random.default_rng(2), 1, 1.5, 0.8, 1500, 12), confidence=0.999)
    for name, truth in {"drift": 1, "volatility": 1.5, "reading_error": 0.8}.items():
        low, high = report["intervals"][name]
        assert 0.85 * truth < low < truth < high < 1.15 * truth
    assert not report["checks"]["paths_curve"]


def test_every_form_gives_the_same_fit():
    rows = [(f"P{unit}", at % 7, level) for at, (unit, _, level) in enumerate(NOISY)]
    levels = np.array([level for *_, level in rows]).reshape(6, 7)
    expected = near(fit(rows)["parameters"], 1e-4)
    falling = fit([(unit, time, 30 - level) for unit, time, level in rows], "Rohr,Jahre,Wanddicke")
    assert falling["parameters"] | {"drift": -falling["parameters"]["drift"]} == expected
    assert (
        fit([(at, *row) for at, row in enumerate(levels)], "id," + ",".join(map(str, range(2015, 2022))))["parameters"]
        == expected
    )
    assert (
        fit([(at, *row) for at, row in enumerate(levels.T)], "Hours," + ",".join(f"Pad {n}" for n in range(6)))[
            "parameters"
        ]
        == expected
    )
    assert fit([*rows, ("P1", 2.5, -999)])["parameters"] == expected
    assert fit([*rows, ("P1", 2.5, "broken gauge")], missing="broken gauge")["parameters"] == expected


def test_a_replacement_starts_a_new_path():
    again = [(unit, time + 20, level) for unit, time, level in readings(np.random.default_rng(5), 1, 0.7, 0.5, 6, 7)]
    apart = fit([*NOISY, *((unit + 6, *rest) for unit, *rest in again)])["parameters"]
    marked = [(*row, "replaced" if at % 7 == 6 else "") for at, row in enumerate(NOISY)] + [(*row, "") for row in again]
    assert fit(marked, "unit,hours,wear,action")["parameters"] == near(apart, 1e-4)
    assert "read as a replacement" in fit([*NOISY, *again])["summary"]


def test_it_says_when_paths_curve_or_units_differ():
    rng = np.random.default_rng(0)
    straight = readings(rng, 1, 0.3, 0.1, 12, 12)
    curved = fit([(unit, time, level + time**2 / 15) for unit, time, level in straight])
    unlike = fit(readings(rng, 1, 0.3, 0.1, 12, 12, spread=0.4))
    assert "but" not in fit(straight)["summary"]
    assert curved["summary"].endswith("but the paths curve")
    assert "but the units differ more than the model allows. Assumed: A plan" in unlike["summary"]


def test_the_remaining_life_is_the_gamma_processs_first_passage():
    rows = readings(np.random.default_rng(4), 1, 1.2, 0, 3000, 6)
    report = fit(rows, failure_level=12)
    drift, volatility, _ = report["parameters"].values()
    for unit in report["remaining_life"][1000::900]:
        times = np.array([unit["interval"][0], unit["life"], unit["interval"][1]])
        failed = stats.gamma.sf(12 - unit["level"], times * (drift / volatility) ** 2, scale=volatility**2 / drift)
        assert failed == near([0.025, 0.5, 0.975], 0.02)
    assert report["remaining_life"][0]["life"] == 0
    with pytest.raises(ValueError, match="it must be above"):
        fit(rows, failure_level=-1)


def test_remaining_lives_from_noisy_readings_hold_the_truth_as_often_as_they_say():
    rng, step = np.random.default_rng(5), 0.05
    wear = rng.gamma(step / 0.25, 0.25, (1500, 600)).cumsum(axis=1)
    read = wear[:, 19:160:20] + rng.standard_normal((1500, 8))
    report = fit(
        [(unit, at + 1, level) for unit, row in enumerate(read) for at, level in enumerate(row)], failure_level=15
    )
    truth = ((wear < 15).sum(axis=1) + 0.5) * step - 8
    held = [each["interval"][0] <= truth[int(each["unit"])] <= each["interval"][1] for each in report["remaining_life"]]
    assert np.mean(held) == near(0.95, 0.02)


def test_groups_are_compared():
    rng = np.random.default_rng(6)
    rows = [
        (f"{lot}{u}", *row, lot)
        for lot, drift in [("a", 1), ("b", 1.6)]
        for u, *row in readings(rng, drift, 0.5, 0.4, 8, 9)
    ]
    groups = fit(rows, "unit,hours,wear,lot", by="lot")["groups"]
    assert groups["fits"]["b"]["parameters"] == near(fit(rows, "unit,hours,wear,lot", keep="lot=b")["parameters"])
    assert groups["test"]["differ"]
