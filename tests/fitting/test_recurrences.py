import datetime

import numpy as np
import pytest
from scipy import stats

import wearplan
from optimisers.fitting.estimates.power_law import Histories, mean_cumulative
from tests.fitting.simulated import as_csv, recurrences
from tests.fitting.test_every_kind import DATA, needs_data
from tests.fitting.test_meaning import answered, near

AGES = {"A": [90, 210, 380], "B": [150, 420], "C": [], "D": [60, 300, 450, 480]}
ALL = np.concatenate(list(AGES.values()))
DAY = datetime.date(2021, 1, 1)


def rows(failure="Failure", end="End"):
    return [(unit, *row) for unit, ages in AGES.items() for row in [*((age, failure) for age in ages), (500, end)]]


def failures():
    return [(unit, age) for unit, ages in AGES.items() for age in ages]


def on(age):
    return DAY + datetime.timedelta(age)


@pytest.mark.parametrize(
    ("header", "given", "options"),
    [
        ("unit,days,event", rows(), {}),
        ("Kone,Aika,Tapahtuma", rows("vika", "loppu"), {}),
        ("id,time,status", rows(1, 0), {}),
        ("unit,days,event", [*rows("Repair"), ("A", 100, "PM"), ("C", 0, "Start")], {}),
        ("unit,days,event", [*rows("x", "y"), ("A", 100, "z")], {"meanings": {"x": "failed", "y": "end", "z": "skip"}}),
        (
            "unit,days,end",
            [*((*row, 500) for row in failures()), ("C", "", 500)],
            {"time": "days", "kind": "recurrences"},
        ),
        ("machine,hours", failures(), {"kind": "recurrences", "window_end": 500, "units": 4}),
        (
            "asset,date",
            [(u, on(age)) for u, age in failures()],
            {"window_start": DAY, "window_end": on(500), "units": 4},
        ),
        (
            "unit,time between failures,event",
            [
                (u, gap, "failed" if at < len(a) else "suspended")
                for u, a in AGES.items()
                for at, gap in enumerate(np.diff([0, *a, 500]))
            ],
            {"kind": "recurrences", "gap": 2},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_form_gives_crows_closed_form(header, given, options):
    options = dict(options)
    report = wearplan.fit(options.pop("kind", None), as_csv(header, given), **options)
    shape = 9 / np.log(500 / ALL).sum()
    assert report["parameters"] == near({"shape": shape, "scale": 500 * (4 / 9) ** (1 / shape), "rate": 9 / 2000})
    assert report["trend"]["laplace"] == near((ALL.mean() - 250) / (500 / np.sqrt(12 * 9)))
    low, high = report["intervals"]["rate"]
    assert (stats.poisson.sf(8, 2000 * low), stats.poisson.cdf(9, 2000 * high)) == near((0.025, 0.025))


def test_time_between_two_watches_does_not_count():
    spells = [
        ("A", 0, "Start"),
        ("A", 5, "Fail"),
        ("A", 10, "End"),
        ("A", 40, "Start"),
        ("A", 44, "Fail"),
        ("A", 50, "End"),
    ]
    assert wearplan.fit(None, as_csv("unit,days,event", spells))["parameters"]["rate"] == near(2 / 20)
    with pytest.raises(ValueError, match="line 8"):
        wearplan.fit(None, as_csv("unit,days,event", [*spells, ("A", 20, "Fail")]))


@pytest.mark.parametrize(("shape", "direction"), [(0.6, "falling"), (1, "none"), (1.8, "rising")])
def test_the_trend_agrees_with_the_shapes_interval(shape, direction):
    report = wearplan.fit(None, as_csv("unit,days,event", recurrences(np.random.default_rng(1), shape, 50, 30, 200)))
    low, high = report["intervals"]["shape"]
    assert low < shape < high
    assert (report["trend"]["direction"], low < 1 < high, report["units_differ"]) == (direction, shape == 1, False)


def test_unlike_units_widen_the_intervals():
    alike, unlike = (
        wearplan.fit(None, as_csv("unit,days,event", recurrences(np.random.default_rng(0), 1, 10, 30, 200, spread)))
        for spread in (0, 0.8)
    )
    widths = [np.diff(np.log(report["intervals"]["rate"]))[0] for report in (alike, unlike)]
    assert unlike["units_differ"]
    assert widths[1] > 2 * widths[0]


def test_groups_are_compared():
    rng = np.random.default_rng(0)
    given = [
        (f"{batch}{u}", *row, batch)
        for batch, scale in [("a", 50), ("b", 20)]
        for u, *row in recurrences(rng, 1, scale, 9, 200)
    ]
    groups = wearplan.fit(None, as_csv("unit,days,event,batch", given), by="batch")["groups"]
    alone = wearplan.fit(None, as_csv("unit,days,event,batch", given), keep="batch=b")
    assert groups["fits"]["b"]["parameters"] == near(alone["parameters"])
    assert groups["test"]["differ"]


def test_unlike_units_do_not_make_equal_groups_differ():
    def tested(seed, scales):
        rng = np.random.default_rng(seed)
        given = [
            (f"{batch}{u}", *row, batch)
            for batch, scale in zip("ab", scales, strict=True)
            for u, *row in recurrences(rng, 1, scale, 10, 200, 0.7)
        ]
        return wearplan.fit("recurrences", as_csv("unit,days,event,batch", given), by="batch")["groups"]["test"]

    tests = [tested(seed, (10, 10)) for seed in range(30)]
    assert sum(stats.chi2.sf(test["likelihood_ratio"], 2) < 0.05 for test in tests) > 8
    assert sum(test["differ"] for test in tests) <= 3
    assert tested(0, (5, 40))["differ"]


def test_no_failures_give_the_same_bound_as_a_list_of_lives():
    report = wearplan.fit("recurrences", b"unit,days,event\nA,400,End\nB,600,End\n", confidence=0.9)
    lives = wearplan.fit("lifetimes", b"days,status\n400,running\n600,running\n", confidence=0.9)
    assert report["rate_bound"] == report["intervals"]["rate"][1] == near(lives["rate_bound"])
    assert "below 0.0023 per day (90% sure" in report["summary"]


def test_time_watched_is_handed_over_as_age_only_as_a_stated_assumption():
    dated = [(unit, on(age)) for unit, age in failures()]
    report = wearplan.fit(None, as_csv("asset,date", dated), window_start=DAY, window_end=on(500))
    assert "the time watched and not its age" in report["summary"]
    content = as_csv("asset,date,installed", [(*row, DAY) for row in dated])
    from_new = wearplan.fit("recurrences", content, time="date", start="installed", window_end=on(500))
    assert (from_new["assumptions"], from_new["parameters"]) == ([], near(report["parameters"]))


def test_the_mean_cumulative_curve_counts_only_units_still_watched():
    histories = Histories(
        np.array([0, 1, 0]), np.array([1.0, 2, 6]), np.ones(3), np.arange(2), np.zeros(2), np.array([8.0, 4])
    )
    ages, mean, low, high = mean_cumulative(histories, 0.95)
    assert (ages.tolist(), mean.tolist()) == ([1, 2, 6], [0.5, 1, 2])
    assert (low < mean).all() and (mean < high).all()


def test_a_rate_from_dates_alone_is_unbiased():
    report = wearplan.fit(None, as_csv("date,remark", [(on(30 * at), f"leak {at}") for at in range(9)]))
    assert report["parameters"]["rate"] == near(1 / 30)
    assert "Assumed: The watch" in report["summary"]


@needs_data
def test_work_orders():
    pump = wearplan.fit(None, DATA / "work_orders" / "W1-2_pump_mwos.csv")
    assert (pump["kind"], pump["counts"]["failures"]) == ("recurrences", 18)  # The nine preventive orders are not.
    excavators = answered((DATA / "work_orders" / "Excavator_2015_Raw_ForPDL.csv").read_bytes(), "only 'PM01'")
    assert (excavators["counts"]["units"], excavators["counts"]["failures"]) == (5, 5217)


def test_the_job_replaces_a_unit_that_is_repaired_meanwhile():
    report = wearplan.fit(None, as_csv("unit,days,event", recurrences(np.random.default_rng(1), 2, 50, 30, 200)))
    job = report["jobs"]["age_replacement"] | {"preventive_cost": 9, "corrective_cost": 1}
    assert job.pop("uncertainty")["joint"]["names"] == ["shape", "scale"]
    (row,) = wearplan.solve({"model": "age_replacement", "parameters": job}).rows()
    assert row["age"] == near(job["scale"] * (9 / (job["shape"] - 1)) ** (1 / job["shape"]))
