import datetime
import json
import math

import numpy as np
import pytest
from scipy.stats import poisson

import wearplan
from tests.fitting.simulated import as_csv, outages
from tests.tolerance import approx

# Two units over 100 days: three outages, 10 days down and 190 up.
FAULTS = [("A", 10, 12), ("A", 50, 55), ("B", 97, 100)]
RATES = {"failure_rate": 3 / 190, "repair_rate": 3 / 10}


def fit(header, rows, **options):
    return wearplan.fit("events", as_csv(header, rows), **options)


def day(number):
    return datetime.date(2024, 1, 1) + datetime.timedelta(number)


def events(down, up):
    return [row for unit, start, end in FAULTS for row in ((unit, end, up), (unit, start, down))]


@pytest.mark.parametrize(
    ("header", "rows", "options"),
    [
        ("unit,start,end", FAULTS, {}),
        ("Turbine,Failure time,Repair time", FAULTS, {}),
        ("Makine,Arıza Başlangıç,Arıza Bitiş", FAULTS, {}),
        ("unit,down_at,up_at", FAULTS, {}),
        ("a,b,c", FAULTS, {"unit": "a", "start": "B", "end": 3}),
        ("asset,start,downtime", [(unit, start, end - start) for unit, start, end in FAULTS], {}),
        ("unit,failed_at,repaired_at", [(u, day(s), day(e)) for u, s, e in FAULTS], {"window_start": day(0)}),
        ("unit,start,duration (h)", [(u, day(s), 24 * (e - s)) for u, s, e in FAULTS], {"window_start": "1 Jan 2024"}),
        ("unit,time,event", events("failure", "repair"), {}),
        ("node_id,event_time,event_type", events("fault_start", "fault_end"), {}),
        ("machine,time,state", events("DOWN", "Up"), {}),
        ("unit,time,failed", events(1, 0), {}),
        ("unit,time,running", events("false", "true"), {}),
        ("unit,time,state", events(7, 3), {"failure_value": 7}),
        ("unit,up,down", [("A", 10, 2), ("A", 38, 5), ("A", 45, ""), ("B", 97, 3)], {}),
        ("uptime_days,downtime_hours", [(10, 48), (38, 120), (97, 72), (45, "")], {}),
        ("state,duration", [("up", 10), ("down", 2), ("up", 38), ("down", 5), ("up", 97), ("down", 3), ("up", 45)], {}),
    ],
)
def test_every_layout_gives_the_same_rates(header, rows, options):
    assert fit(header, rows, **options)["parameters"] == approx(RATES)


def test_lists_in_json():
    lists = json.dumps({"up": [10, 38, 97, 45], "down": [2, 5, 3]}).encode()
    assert wearplan.fit("events", lists)["parameters"] == approx(RATES)


def test_date_and_time_of_day_in_two_columns():
    rows = [("A", day(1), "06:00", "down"), ("A", day(1), "18:00", "up")]
    report = fit("unit,date,time,event", rows, window_start=day(0), window_end=day(2), time_unit="hours")
    assert report["parameters"] == approx({"failure_rate": 1 / 36, "repair_rate": 1 / 12})


def test_the_window_and_the_units_watched_count():
    report = fit("unit,start,end", FAULTS, units=5, window_end=200)
    assert report["parameters"]["failure_rate"] == approx(3 / 990)
    report = fit("unit,start,end", FAULTS, window_start=11, window_end=98)
    assert report["counts"] == {"rows": 3, "units": 2, "failures": 2, "repairs": 2, "time_up": 167, "time_down": 7}


def test_a_failure_that_opens_the_window_is_not_counted():
    report = fit("start,end", [(day(0), day(1)), (day(11), day(12)), (day(22), day(23))])
    assert report["parameters"] == approx({"failure_rate": 1 / 10, "repair_rate": 1})


def test_overlaps_merge_within_a_unit_only():
    extra = [("A", 11, 11.5), ("a", 51, 55), ("A", 50, 52)]
    report = fit("unit,start,end", FAULTS + extra)
    assert report["parameters"] == approx(RATES)
    assert "Merged 3 faults" in " ".join(report["notes"])
    assert fit("unit,start,end", [*FAULTS, ("B", 11, 13)])["counts"]["failures"] == 4
    assert fit("start,end", [(10, 12), (11, 13)], units=2)["counts"]["failures"] == 2


def test_a_repeated_state_is_no_new_fault():
    report = fit("unit,time,state", [*events("down", "up"), ("A", 11, "down"), ("A", 0, "up"), ("B", 0, "up")])
    assert report["parameters"] == approx(RATES)
    assert "line 8" in " ".join(report["notes"])


def test_a_unit_still_down_gives_time_but_no_repair():
    report = fit("unit,start,end", [*FAULTS, ("A", 90, "")])
    assert report["parameters"] == approx({"failure_rate": 4 / 180, "repair_rate": 3 / 20})


def test_intervals_leave_the_right_tails():
    report = fit("unit,start,end", FAULTS, confidence=0.9)
    low, high = report["intervals"]["failure_rate"]
    assert (poisson.sf(2, low * 190), poisson.cdf(3, high * 190)) == approx((0.05, 0.05))
    expected = 3 * math.log(3 / 190) - 3 + 3 * math.log(3 / 10) - 3
    assert report["log_likelihood"] == approx(expected)


def test_rates_that_the_data_cannot_give_are_named():
    report = fit("unit,up,down", [("A", 100, ""), ("B", 200, "")], n=4, k=2)
    assert report["undetermined"] == ["failure_rate", "repair_rate", "mttff"]
    assert report["intervals"]["failure_rate"] == approx([0, -math.log(0.025) / 300])
    assert fit("start,end", [(5, 5), (9, 9)])["undetermined"] == ["repair_rate"]


def test_mttff_is_the_models_and_its_interval_is_the_spread_of_refits():
    rng = np.random.default_rng(0)
    report = fit("unit,start,end", outages(rng, 0.02, 0.5, 4, 3000), n=4, k=2)
    counts = report["counts"]
    draws = [
        {"failure_rate": failures / counts["time_up"], "repair_rate": repairs / counts["time_down"]}
        for failures, repairs in rng.gamma([counts["failures"], counts["repairs"]], size=(2000, 2)).tolist()
    ]
    job = {
        "model": "consecutive",
        "parameters": report["jobs"]["consecutive"] | {"uncertainty": None},
        "scenarios": [{}, *draws],
    }
    fitted, *drawn = wearplan.solve(job).table["mttff"].to_pylist()
    assert report["mttff"] == approx(fitted, rel=1e-9)
    assert report["intervals"]["mttff"] == approx(np.quantile(drawn, [0.025, 0.975]), rel=0.03)


@pytest.mark.parametrize(
    ("header", "rows", "options", "message"),
    [
        ("unit,start,end", [*FAULTS, ("B", 30, 20)], {}, "line 5, column 'end': '20' puts the fault's end before"),
        ("unit,start,end", [*FAULTS, ("", 30, 40)], {}, "line 5, column 'unit'"),
        ("unit,start,end", FAULTS, {"units": 1}, "units: is 1, but the file names 2"),
        ("unit,start,end", FAULTS, {"n": 4}, "needs both `n` and `k`"),
        ("unit,start,end", FAULTS, {"n": 2, "k": 3}, "k: must be at most n"),
        ("unit,start,end", FAULTS, {"start": "strat"}, "did you mean 'start'"),
        ("unit,start,end", FAULTS, {"unitz": 3}, "unitz: unknown key; did you mean 'unit"),
        ("unit,time,state", events(1, 0), {}, "does not say which value is a failure. Give `failure_value`"),
        ("failure time,repair time", [(90, 5), (80, 4)], {}, "may be a moment or a duration"),
        ("unit,start,duration", [("A", day(1), 5)], {}, "does not say what it counts"),
        ("unit,down,up", FAULTS, {}, "may be moments or durations"),
        ("up,down", [(5, 1), ("", 2), (7, 1)], {}, "line 3, column 'up'"),
        ("a,b,c", FAULTS, {}, "Give `start` and `end`"),
    ],
)
def test_refusals(header, rows, options, message):
    with pytest.raises(ValueError, match=message):
        fit(header, rows, **options)


def test_bad_rows_are_left_out_only_on_request_and_then_listed():
    report = fit("unit,start,end", [("A", "soon", 3), *FAULTS, ("B", 30, 20)], skip_bad_rows=True)
    assert report["parameters"] == approx(RATES)
    assert [note[:24] for note in report["notes"][:2]] == ["Left out as bad: line 2.", "Left out as bad: line 6."]


def test_the_jobs_carry_the_rates_uncertainty():
    jobs = fit("unit,start,end", FAULTS, n=4, k=2)["jobs"]
    for model, parameters in jobs.items():
        assert parameters["uncertainty"]["joint"]["log_covariance"] == [[1 / 3, 0], [0, 1 / 3]]
        assert wearplan.solve({"model": model, "parameters": parameters | {"time": 9}}).rows()[0]["error"] is None


def test_a_running_clock_may_pass_24_hours():
    rows = [(unit, f"{start}:00", f"{end}:00") for unit, start, end in FAULTS]
    assert fit("unit,start,end", rows)["parameters"] == approx(RATES)


def test_planned_work_is_no_fault():
    report = fit("unit,start,end,type", [*((*row, "Breakdown") for row in FAULTS), ("A", 70, 80, "Planned")])
    assert report["parameters"] == approx(RATES)
    assert "'Planned' in 'type' were read as planned work" in report["summary"]
