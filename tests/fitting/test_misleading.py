"""Layouts that look like others, and would give a confident wrong number if they were read as those."""

from itertools import pairwise

import numpy as np
import pytest

import wearplan
from optimisers.files.questions import Question
from tests.fitting.simulated import as_csv
from tests.fitting.test_meaning import BOUNDED, EXACT, after, answered, each, marked, near, plain_fit


def test_the_number_of_a_row_is_not_when_a_unit_failed():
    ages = {"A": [0, 460, 730], "B": [0, 360, 390, 550, 720], "C": [0, 300, 440, 700], "D": [0, 90, 710]}
    rows = [(unit, a, b, int(b < 700)) for unit, own in ages.items() for a, b in pairwise(own)]
    report = wearplan.fit(None, as_csv("rownames,unit,day1,day2,status", [(at, *row) for at, row in enumerate(rows)]))
    assert report["parameters"]["rate"] == near(7 / 2860)


def test_an_empty_date_of_failure_beside_an_age_is_asked_about():
    content = as_csv("Hours,Failure date", [(age, after(age) if high else "") for age, high in each(EXACT)])
    assert answered(content, "still run")["parameters"] == near(plain_fit(EXACT))


@pytest.mark.parametrize(
    ("header", "failed", "running", "options"),
    [
        ("Hours,No failure", "no", "yes", {}),
        ("Hours,No. failed", 1, 0, {}),
        ("Hours,cens", 1, 0, {}),
        ("Hours,cens", 0, 1, {}),
        ("Hours,Censored", 1, 0, {"meanings": "1=failed"}),
    ],
)
def test_which_way_round_a_flag_is(header, failed, running, options):
    assert wearplan.fit(None, as_csv(header, marked(failed, running)), **options)["parameters"] == near(
        plain_fit(EXACT)
    )


def test_failures_that_end_together_like_survivors_are_a_stated_assumption():
    assert "Assumed: In 'Censored', '0'" in wearplan.fit(None, as_csv("Hours,Censored", marked(1, 0)))["summary"]


@pytest.mark.parametrize("heading", ["Censored", "is_censored", "Suspended", "Zensiert"])
def test_the_summary_says_how_a_flag_for_censoring_was_read_and_how_to_turn_it(heading):
    content = as_csv(f"Hours,{heading},Qty", [(10, 0, 1), (25, 1, 4), (31, 0, 2), (47, 1, 1), (60, 0, 1)])
    summary = wearplan.fit(None, content)["summary"]
    assert "'0' was read as a failure (4 units) and '1' as still running (5 units)" in summary
    assert "set the option failure_value to '1'" in summary
    turned = wearplan.fit(None, content, failure_value="1")
    assert (turned["counts"]["failures"], turned["assumptions"]) == (5, [])


@pytest.mark.parametrize("stop", ["", 0, 9])
@pytest.mark.parametrize(
    ("failed", "other", "options"),
    [
        ("F", "S", {}),
        ("Breakdown", "Planned", {}),
        (1, 0, {"event": "Status", "up": 1, "down": 2, "failure_value": 1}),
        ("x", "y", {"meanings": "x=failed,y=running"}),
    ],
)
def test_a_suspension_beside_run_and_repair_hours_is_no_fault(failed, other, options, stop):
    rows = [(100, 2, failed), (300, stop, other), (150, 4, failed), (250, stop, other), (200, 6, failed)]
    report = wearplan.fit(None, as_csv("Run hours,Repair hours,Status", rows), **options)
    assert report["parameters"] == near({"failure_rate": 3 / 1000, "repair_rate": 3 / 12})
    assert options or f"Rows with '{other}'" in report["summary"]


@pytest.mark.parametrize(("one", "other"), [(1, 0), ("Failed", "OK"), ("F", "C")])
def test_an_unclear_status_beside_run_and_repair_hours_is_a_stated_assumption(one, other):
    rows = [(100, 2, one), (300, 1, other), (150, 4, one), (250, 1, other), (200, 6, one)]
    report = wearplan.fit(None, as_csv("Run hours,Repair hours,Status", rows))
    assert report["counts"]["failures"] == 5
    assert "Every row was counted as a fault" in report["summary"]


def specimens(groups, is_renumbered):
    return [
        (unit + 3 * at * (not is_renumbered), group, 100 * step, round((1 + at) * (step + (unit * step % 4) / 9), 2))
        for at, group in enumerate(groups)
        for unit in (1, 2, 3)
        for step in range(6)
    ]


@pytest.mark.parametrize("groups", [(80, 120), (80, 120, 150), (60, 80, 100, 120, 150)])
@pytest.mark.parametrize("options", [{}, {"by": "Temperature"}])
def test_units_numbered_afresh_at_each_temperature_are_different_units(groups, options):
    reused, distinct = (
        wearplan.fit(None, as_csv("Unit,Temperature,Hours,Wear", specimens(groups, again)), **options)
        for again in (True, False)
    )
    assert (reused["counts"], reused["parameters"]) == (distinct["counts"], near(distinct["parameters"], 1e-4))
    assert options or "were read as different units" in reused["summary"]


def test_readings_that_an_unknown_column_tells_apart_are_averaged_as_a_stated_assumption():
    content = as_csv("Unit,Ofen,Hours,Wear", specimens((1, 2), True))
    assert "another 'Ofen' were read as readings of one unit" in wearplan.fit(None, content)["summary"]
    assert wearplan.fit(None, content, by="Ofen")["counts"]["units"] == 6


@pytest.mark.parametrize("hours", ["Operating hours", "Hours"])
def test_total_hours_and_failures_give_an_mtbf_and_no_lives(hours):
    with pytest.raises(Question, match="the MTBF is 750 hours"):
        wearplan.fit(None, as_csv(f"Asset,{hours},Failures", [("P1", 2000, 3), ("P2", 1500, 1), ("P3", 2500, 4)]))


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("Hours,Failures,Survivors", [(100, 1, 24), (200, 2, 22), (300, 4, 18), (400, 3, 15)], []),
        ("Hours,Cumulative failures,Survivors", [(400, 10, 15), (300, 7, 18), (200, 3, 22), (100, 1, 24)], []),
        ("Hours,Units surviving", [(0, 25), (100, 24), (200, 22), (300, 18), (400, 15)], ["still run"]),
    ],
)
def test_running_totals_count_each_unit_once(header, rows, answers):
    report = answered(as_csv(header, rows), *answers)
    assert report["reading"].startswith("10 failures among 25 units")
    assert report["parameters"] == near(plain_fit(BOUNDED))


def test_counts_of_failures_alone_state_that_no_unit_survived():
    report = answered(as_csv("days,fail", [(200, 5), (600, 16), (900, 12)]), "those that failed")
    assert "taken to be all there are" in report["summary"]


def test_ages_in_different_units_are_not_fitted_as_one():
    content = as_csv("Age,UoM,Status", [(age, ("hours", "days")[age == 260], word) for age, word in marked("F", "S")])
    assert answered(content, "one unit")["parameters"] == near(plain_fit(EXACT))


def test_readings_side_by_side_under_any_names_are_no_lives():
    rows = [(0, 9.9, 10.1), (100, 9.6, 9.7), (200, 9.1, 9.5), (300, 8.9, 8.8), (400, 8.2, 8.6)]
    report = wearplan.fit(None, as_csv("Hours,North,South", rows))
    assert report["parameters"] == wearplan.fit(None, as_csv("Hours,Pad 1,Pad 2", rows))["parameters"]
    assert "were read as different units" in report["summary"]


def walls():
    """Thickness by pipe, point and survey; each point has a level of its own."""
    losses = iter(np.random.default_rng(1).gamma(4, 0.1, 32).reshape(8, 4).cumsum(axis=1).round(3))
    return {(pipe, point): 12 + point % 3 - next(losses) for pipe in "AB" for point in (1, 2, 3, 4)}


def test_the_points_of_a_pipe_are_units_though_a_survey_takes_days():
    rows = [
        (pipe, point, f"{2012 + 3 * survey}-06-{10 + point * (survey + 1) % 7}", round(level, 3))
        for (pipe, point), levels in walls().items()
        for survey, level in enumerate(levels)
    ]
    plain = wearplan.fit(None, as_csv("Unit,Date,Thickness", [(f"{a}{b}", *rest) for a, b, *rest in rows]))
    assert wearplan.fit(None, as_csv("Pipe,TML,Date,Thickness", rows))["parameters"] == near(plain["parameters"])
    assert "another 'Ref'" in wearplan.fit(None, as_csv("Pipe,Ref,Date,Thickness", rows), unit="Pipe")["summary"]


@pytest.mark.parametrize("form", ["{}", "Thickness {} (mm)"])
def test_every_column_headed_by_a_month_is_a_survey(form):
    rows = [(*name, *levels.round(3)) for name, levels in walls().items()]
    months = ",".join(map(form.format, ("Mar-2016", "Apr-2018", "Mar-2020", "Jun-2022")))
    report = wearplan.fit(None, as_csv(f"Pipe,CML,{months}", rows), failure_level=6)
    plain = wearplan.fit(None, as_csv("Pipe,CML,2016-03-01,2018-04-01,2020-03-01,2022-06-01", rows))
    assert (report["parameters"], report["unused_columns"]) == (plain["parameters"], [])
    assert len({unit["unit"] for unit in report["remaining_life"]}) == 8


NOTIFICATIONS = [
    ("P-1", f"2024-{month:02}-15", "08:00:00", f"2024-{month:02}-15", "11:00:00", "X" * (month % 3 > 0))
    for month in range(1, 13)
]


def test_an_sap_export_gives_its_times_of_day_and_only_its_breakdowns():
    header = "Equipment,Malfunct. start,Start of Malfunctn (Time),Malfunct.end,Malfunction end (Time),Breakdown"
    report = wearplan.fit(None, as_csv(header, NOTIFICATIONS))
    assert (report["counts"]["repairs"], report["parameters"]["repair_rate"]) == (8, near(24 / 3))


def test_a_time_of_day_that_is_not_used_is_a_stated_assumption():
    rows = [(unit, start, clock, end.replace("-15", "-16")) for unit, start, clock, end, *_ in NOTIFICATIONS]
    rows[0] = (*rows[0][:2], "09:30:00", rows[0][3])
    assert "'Called' was not used" in wearplan.fit(None, as_csv("Equipment,Start,Called,End", rows))["summary"]


def test_a_tag_is_one_machine_however_it_is_spelt_and_a_date_with_a_downtime_is_an_outage():
    tags = ["CV-01", "cv01", "CV 01", "CV-02", "CV-2.1", "CV-21"] * 2
    rows = [(f"2026-01-{day + 10}", tag, 90) for day, tag in enumerate(tags)]
    report = wearplan.fit("events", as_csv("Date,Machine,Downtime (min)", rows))
    assert report["counts"]["units"] == 4
    assert "a repair takes 90 minutes" in report["summary"]


def test_parts_that_are_still_fitted_or_were_changed_by_plan_did_not_fail():
    words = {True: ["Failed", "Bearing failure"], False: ["Still fitted", "Planned change-out"]}
    rows = [(age, words[bool(failed)][at % 2]) for at, (age, failed) in enumerate(marked(1, 0))]
    assert wearplan.fit(None, as_csv("Hours,Reason for removal", rows))["parameters"] == near(plain_fit(EXACT))


def test_a_log_with_no_trend_does_not_make_repairs_look_free():
    ages = [8, 15, 31, 40, 58, 71, 90, 104, 127, 145]
    report = wearplan.fit("recurrences", as_csv("Age (days)", [(age,) for age in ages]), window_end="170")
    assert report["parameters"]["shape"] < 1
    parameters = report["jobs"]["age_replacement"] | {"preventive_cost": 2000, "corrective_cost": 9000}
    [row] = wearplan.solve({"model": "age_replacement", "parameters": parameters}).rows()
    assert (row["regime"], row["cost_rate_run_to_failure"]) == ("never", near(9000 * 10 / 170))
