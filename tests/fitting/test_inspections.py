import datetime

import numpy as np
import pytest

import wearplan
from tests.fitting.simulated import LOGS, PUMP_RATES, as_csv, inspections
from tests.tolerance import approx

NAMES = ["wear_rate", "shock_rate", "poor_failure_rate"]
RATES = np.array([[0, 0.3, 0.1], [0, 0, 0.5], [0, 0, 0]])
YEARLY = [
    (unit, round(time), grade) for unit, time, grade in inspections(np.random.default_rng(0), RATES, 40, 4, (1, 1))
]


def fit(header, rows, **options):
    return wearplan.fit("inspections", as_csv(header, rows), **options)


def three(report):
    return [report["parameters"][name] for name in NAMES]


def graded(*names):
    return [(unit, time, names[grade - 1]) for unit, time, grade in YEARLY]


def wide(*names):
    cells = {(unit, time): name for unit, time, name in graded(*names)}
    return [(f"B{unit}", *(cells.get((unit, year), "") for year in range(5))) for unit in range(40)]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("asset,year,condition", graded("Good", "POOR", "failed."), {}),
        ("Ekipman,Yıl,Durum", graded("İYİ", "kötü", "ARIZALI"), {}),
        ("id,time,state", graded("green", "amber", "red"), {}),
        ("id,time,state", graded("A", "B", "C"), {}),
        ("id,time,state", graded("3 - Good", "2 - Poor", "1 - Failed"), {}),
        ("id,time,rating", graded(9, 5, 0), {}),
        ("id,time,state", graded("fine", "so-so", "kaput"), {"grades": "fine, so-so, kaput"}),
        ("id,time,state", graded(3, 1, 2), {"grades": [3, 1, 2]}),
        ("id,time,health", graded(70, 69.5, 12), {"cuts": "70,40"}),
        ("id,time,vibration", graded(1.5, 4.5, 11), {"cuts": [4.5, 7.1], "grade": "vibration"}),
        ("unit,time,grade", YEARLY + YEARLY[:9], {}),
        ("unit,time,grade", YEARLY, {"moves": "1>2, 1→3, 2-3"}),
        ("bridge,2018,2019,2020,2021,2022", wide(1, 2, 3), {}),
        ("bridge,grade_2018,grade_2019,grade_2020,grade_2021,grade_2022", wide("good", "poor", "failed"), {}),
        ("tag,Year 0,Year 1,Year 2,Year 3,Year 4", wide(1, 2, 3), {}),
    ],
)
def test_every_form_gives_the_same_rates(header, rows, options):
    assert three(fit(header, rows, **options)) == approx(three(fit("unit,time,grade", YEARLY)), rel=1e-7)


def test_dates_give_rates_per_day_unless_asked_otherwise():
    days = [datetime.date(2020, 1, 1) + datetime.timedelta(7 * week) for week in range(5)]
    rows, weekly = [(unit, days[time], grade) for unit, time, grade in YEARLY], three(fit("unit,time,grade", YEARLY))
    assert three(fit("unit,date,grade", rows)) == approx(np.divide(weekly, 7))
    assert three(fit("unit,date,grade", rows, time_unit="weeks")) == approx(weekly)
    assert three(fit(",".join(map(str, ["unit", *days])), wide(1, 2, 3), time_unit="weeks")) == approx(weekly)


@pytest.mark.parametrize("exact_failures", [False, True])
def test_it_recovers_the_simulated_rates(exact_failures):
    rows = inspections(np.random.default_rng(1), RATES, 4000, 5, exact_failures=exact_failures)
    report = fit("unit,time,grade", rows, exact_failures=exact_failures, confidence=0.999)
    for name, truth in zip(NAMES, [0.3, 0.1, 0.5], strict=True):
        low, high = report["intervals"][name]
        assert 0.7 * truth < low < truth < high < 1.3 * truth


def test_an_improvement_is_a_repair_and_is_counted():
    plain = fit("unit,time,grade", [*YEARLY, ("x", 1, 1), ("x", 2, 2)])
    report = fit("unit,time,grade", [*YEARLY, ("x", 0, 2), ("x", 1, 1), ("x", 2, 2)])
    assert report["log_likelihood"] == approx(plain["log_likelihood"])
    assert f"1 improvement in grade (line {len(YEARLY) + 3})" in " ".join(report["notes"])
    allowed = fit("unit,time,grade", [*YEARLY, ("x", 0, 2), ("x", 1, 1)], moves="any")
    assert allowed["counts"]["improvements"] == 0
    assert allowed["parameters"]["rates"][1][0] > 0


def test_a_replacement_restarts_the_unit_and_a_repair_hides_its_grade():
    def likelihood(first_grade, action, **options):
        rows = [*((*row, "") for row in YEARLY), ("x", 0, first_grade, action), ("x", 1, 2, "none")]
        return fit("unit,time,grade,action", rows, **options)["log_likelihood"]

    from_new = approx(likelihood(1, ""))
    assert likelihood(3, "Replaced") == from_new
    assert likelihood(2, "minor repair", repairs_renew=True) == from_new
    assert likelihood(2, "minor repair") == approx(fit("unit,time,grade", YEARLY)["log_likelihood"])


def histories(*counted):
    runs = [run for run, count in counted for _ in range(count)]
    return [(unit, time, grade) for unit, run in enumerate(runs) for time, grade in enumerate(run)]


@pytest.mark.parametrize(
    ("rows", "undetermined"),
    [
        (histories(("11", 20), ("23", 6), ("13", 5)), ["poor_failure_rate"]),
        (histories(("11", 20), ("13", 8)), NAMES),
        (histories(("11", 20)), ["poor_failure_rate"]),
        (histories(("22", 20), ("23", 8)), ["wear_rate", "shock_rate"]),
    ],
)
def test_rates_that_the_data_cannot_give_are_named(rows, undetermined):
    report = fit("unit,time,grade", rows, grades="1,2,3")
    assert set(report["undetermined"]) >= set(undetermined)
    for name in report["undetermined"]:
        assert report["parameters"][name] is None
        assert f"cannot determine {name}" in " ".join(report["notes"])


def test_the_fit_makes_a_job_for_both_models():
    report = wearplan.fit("inspections", LOGS / "pump-inspections.csv", repairs_renew=True, confidence=0.999)
    for name, truth in zip(NAMES, PUMP_RATES[np.triu_indices(3, 1)], strict=True):
        assert report["intervals"][name][0] < truth < report["intervals"][name][1]
    costs = {"downtime_cost": 300, "inspection_cost": 90}
    dear_repairs = {
        f"{kind}_{part}": value
        for kind in ("minor", "major")
        for part, value in [("cost", 1e6), ("time", 1), ("success", 1)]
    }
    replace = {"name": "replace", "grades": ["poor", "failed"], "cost": 4000, "time": 1, "outcome": {"good": 1}}
    own = {
        "inspection": {**dear_repairs, "replace_cost": 4000, "replace_time": 1},
        "graded_inspection": {"actions": [replace]},
    }
    simple, general = (
        wearplan.solve(
            {"model": model, "parameters": parameters | costs | own[model], "options": {"samples": 50}}
        ).rows()[0]
        for model, parameters in report["jobs"].items()
        if model in own
    )
    assert simple["regime"] == "periodic"
    assert general["cost_rate"] == approx(simple["cost_rate"], rel=1e-4)


@pytest.mark.parametrize(
    ("header", "rows", "options", "message"),
    [
        ("unit,time,grade", graded("fine", "so-so", "kaput"), {}, "is not clear. Give `grades`"),
        ("unit,time,grade", [("x", 0, "goood"), *graded("good", "poor", "failed")], {}, "line 2.*not among the grades"),
        ("unit,time,grade", [("x", 0, 99), *YEARLY], {}, "line 2.*stands apart from the other grades"),
        ("unit,time,grade", [("x", 0, ""), *YEARLY], {}, "line 2.*should be a grade"),
        ("unit,time,score", [(0, time, 90 - time) for time in range(30)], {}, "30 different scores.*Give `cuts`"),
        ("unit,time,grade", YEARLY, {"moves": "1-2,1-4"}, "moves: '4': unknown grade"),
        ("unit,time,grade", YEARLY, {"moves": "1-2,1-3"}, "line .*cannot follow the unit's previous grade"),
        ("unit,time,grade", [(0, 0, 1), (1, 0, 2)], {}, "no working unit was inspected twice"),
        (
            "unit,date in,date out,grade",
            [(0, "2020-01-01", "2020-01-02", 1)],
            {},
            "'date in' or 'date out'. Give `time`",
        ),
    ],
)
def test_refusals(header, rows, options, message):
    with pytest.raises(ValueError, match=message):
        fit(header, rows, **options)
