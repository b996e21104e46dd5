"""Sheets as people keep them, and exports as maintenance systems write them."""

import io
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.files.questions import Question
from optimisers.files.reading import read_table
from optimisers.fitting.fits import Attempt
from tests.fitting.simulated import as_csv
from tests.fitting.test_meaning import BOUNDED, EXACT, after, answered, each, near, plain_fit

AGES = [310, 120, 455, 260, 705, 340, 515, 610, 385]
ALL_FAILED = [(age, age, 1) for age in AGES]
NAMED = [(f"U{at}", age) for at, age in enumerate(AGES)]
MIXED = [(310, True), (650, False), (120, True), (410, False), (260, True), (700, False), (340, True), (500, True)]
MIXED_LIVES = [(age, age if failed else None, 1) for age, failed in MIXED]
FAILURES = sorted(
    (int(day), f"P-{unit}") for unit in (1, 2, 3) for day in np.random.default_rng(unit).choice(900, 9, replace=False)
)
SERVICES = [(day, f"P-{unit}") for unit in (1, 2, 3) for day in range(100 + unit, 800, 150)]


def followed(content, *answers):
    """The report, after choosing at each assumption or question the choice that has the next of these words."""
    kind, options = None, {}
    for words in answers:
        attempt = Attempt(kind, options)
        try:
            attempt.fit(content)
            doubts = attempt.log.assumptions
        except Question as asked:
            doubts = [asked.doubt]
        (choice,) = (choice for doubt in doubts for choice in doubt.choices if words in choice.meaning)
        options = options | choice.options
        kind = options.pop("kind", kind)
    return wearplan.fit(kind, content, **options)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Unit,Hours", [*NAMED, ("Mean", 411.1), ("Std dev", 180.2), ("MTTF", 411)]),
        ("Pompa,Hours", [*NAMED, ("Razem", sum(AGES))]),
        ("Hours", [(age,) for age in [*AGES, sum(AGES)]]),
        ("Unit,Hours", [*NAMED[:3], ("Line 1 Total", 885), *NAMED[3:], ("Line 2 Total", 2815), ("Total", 3700)]),
        ("Unit,Hours", [("---", "---"), *NAMED[:4], ("Unit", "Hours"), *NAMED[4:]]),
        ("Unit,Hours,Unit,Hours", [(*NAMED[at], *[*NAMED, ("", "")][at + 5]) for at in range(5)]),
        ("310,120,455", [AGES[3:6], AGES[6:]]),
        ("Item,Life", [(name, f"{age} h" if age != 120 else "5 days") for name, age in NAMED]),
    ],
)
def test_a_list_of_lives_with_totals_or_laid_out_for_the_eye(header, rows):
    assert wearplan.fit(None, as_csv(header, rows))["parameters"] == near(plain_fit(ALL_FAILED))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Asset,Grade", [("A", "Good"), ("B", "Poor"), ("C", "Average")]),
        ("Hours,Finding", [(10, "Leak"), (20, "Crack"), (70, "Total loss")]),
        ("Hours", [(age,) for age in (1, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512)]),
        ("Hours,Count", [*zip(AGES, range(1, 10), strict=True), (800, 45)]),
    ],
)
def test_a_last_row_that_only_resembles_a_total_is_kept(header, rows):
    assert len(read_table(as_csv(header, rows))) == len(rows)


def mixed(row):
    return [row(at, age, failed) for at, (age, failed) in enumerate(MIXED)]


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("Hours,Planned?", mixed(lambda at, age, failed: (age, "N" if failed else "Y")), []),
        ("Hours,Status (0=failed; 1=running)", mixed(lambda at, age, failed: (age, int(not failed))), []),
        ("Hours,Code", [*mixed(lambda at, age, failed: (age, 2 - failed)), (), ("1 = failed", "2 = running")], []),
        ("Hours,Status", mixed(lambda at, age, failed: (age, "Failed" if failed else "Removed before failure")), []),
        ("Cycles", mixed(lambda at, age, failed: (f"{age} {'SF'[failed]}",)), []),
        ("Cycles", mixed(lambda at, age, failed: (age if failed else f"{age}*",)), ["'no mark' is a failure"]),
        ("Hours", mixed(lambda at, age, failed: (age if failed else -age,)), ["'no mark' is a failure"]),
        ("Hours at failure,Current hours", mixed(lambda at, age, failed: (age, "") if failed else ("", age)), []),
        ("Hours at failure,Current hours", mixed(lambda at, age, failed: (age, 900) if failed else ("", age)), []),
        ("Failure hours,Running hours", mixed(lambda at, age, failed: (age, 0) if failed else (0, age)), []),
        (
            "Truck,Serial,Hours at install,Hours at removal,Status",
            mixed(lambda at, age, failed: (f"T{at % 2}", f"S{at}", 900 * at, 900 * at + age, "SF"[failed])),
            [],
        ),
        (
            "Asset,Operating hours,Downtime (h),Failed",
            mixed(lambda at, age, failed: (f"A{at}", age, 1.5 + at, int(failed))),
            [],
        ),
        (
            "WO,Serial,Hours,Status,Material",
            [row for part in "ab" for row in mixed(lambda at, age, failed: (at, f"S{at}", age, "SF"[failed], "x"))],
            [],
        ),
        (
            "Hours",
            [("Failures",), *((age,) for age, f in MIXED if f), ("Suspensions",), *((a,) for a, f in MIXED if not f)],
            [],
        ),
        ("Hours," + ",".join(str(age) for age, _ in MIXED), [("Status", *("SF"[failed] for _, failed in MIXED))], []),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_ways_to_tell_survivors_from_failures(header, rows, answers):
    assert answered(as_csv(header, rows), *answers)["parameters"] == near(plain_fit(MIXED_LIVES))


def test_survivors_that_only_a_remark_names():
    rows = [
        (age + at, f"{'seal gone' if high else 'still running'}, WO {at}")
        for at, (age, high) in enumerate(each(EXACT) * 2)
    ]
    content = as_csv("Hours,Remarks", [(age, text.replace(",", "")) for age, text in rows])
    assert answered(content, "which units failed")["reading"] == "10 failures among 20 units"


@pytest.mark.parametrize("none", ["9999-12-31", "00.00.0000", "1900-01-01", "still running"])
def test_a_dummy_date_is_no_failure(none):
    rows = mixed(lambda at, age, failed: (after(700 - age), after(700) if failed else none))
    report = answered(as_csv("Start-up date,Failure date", rows), "last date")
    assert report["parameters"] == near(plain_fit(MIXED_LIVES))


def test_years_of_installation_and_failure():
    content = as_csv("Install year,Failure year", [(1980, 2001), (1990, ""), (1975, 2010), (2000, ""), (1985, 1999)])
    lives = [(21, 21, 1), (30, None, 1), (35, 35, 1), (20, None, 1), (14, 14, 1)]
    assert wearplan.fit(None, content, window_end=2020)["parameters"] == near(plain_fit(lives))


@pytest.mark.parametrize(
    ("content", "answers", "options"),
    [
        (as_csv("Hours", [(age,) for age in [*AGES, 800, 800, 800, 800]]), ["was stopped there"], {}),
        (as_csv("Unit,Failure time", [*NAMED, *((f"V{at}", "") for at in range(4))]), [], {"window_end": 800}),
        (as_csv("Unit,Failure time", [*NAMED, *[("", "no failure")] * 4]), [], {"window_end": 800, "ignore": "Unit"}),
        (as_csv("Unit,Hours", NAMED), [], {"units": 13, "window_end": 800}),
        (
            as_csv(
                "Installed,Removed",
                [(after(800 - a), after(800)) for a in [800] * 4] + [(after(0), after(a)) for a in AGES],
            ),
            ["still ran"],
            {},
        ),
    ],
    ids=["pile", "empty", "words", "unlisted", "dates"],
)
def test_units_that_outlast_a_test(content, answers, options):
    report = followed(content, *answers) if answers else wearplan.fit(None, content, **options)
    assert report["parameters"] == near(plain_fit([*ALL_FAILED, (800, None, 4)]))


def test_a_title_that_tells_of_more_units_is_heeded():
    content = b"Life test: 13 pumps on test\n\n" + as_csv("Unit,Hours", NAMED)
    assert followed(content, "there were 13", "greatest age")["reading"] == "9 failures among 13 units"
    with pytest.raises(InputError, match="the file lists 9"):
        wearplan.fit("lifetimes", content, units=5)


def test_sheets_with_the_same_columns_can_be_read_together():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for name, wanted in ("Failures", True), ("Suspensions", False):
        sheet = book.create_sheet(name)
        for row in [("Hours",), *((age,) for age, failed in MIXED if failed == wanted)]:
            sheet.append(row)
    book.save(saved)
    assert followed(saved.getvalue(), "belong together")["parameters"] == near(plain_fit(MIXED_LIVES))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Last test passed (h),First test failed (h)", [(low, high or "") for low, high in each(BOUNDED)]),
        ("left,right,qty", [(low, high or -1, n) for low, high, n in BOUNDED] + [(400, -1, 0)]),
        ("Installed,Last OK,Found failed", [(after(0), after(a), after(b) if b else "") for a, b in each(BOUNDED)]),
        ("Hours,At risk,Failed", [(100, 25, 1), (200, 24, 2), (300, 22, 4), (400, 18, 3)]),
        ("Hours,On test,Fails", [(100, 25, 1), (200, 24, 2), (300, 22, 4), (400, 18, 3)]),
        ("Hours,Sample size,Cumulative failures", [(100, 25, 1), (200, 25, 3), (300, 25, 7), (400, 25, 10)]),
        ("Age,Count", [(f"{a} to {b}" if b else f"over {a}", n) for a, b, n in BOUNDED]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_failures_between_inspections(header, rows):
    assert wearplan.fit(None, as_csv(header, rows))["parameters"] == near(plain_fit(BOUNDED))


def test_a_table_of_frequencies_under_any_heading():
    content = as_csv("Hours,Lamput", zip(range(100, 700, 100), (2, 5, 11, 9, 4, 3), strict=True))
    assert answered(content, "number of units")["reading"] == "34 failures among 34 units"


@pytest.mark.parametrize(
    ("header", "rows", "said"),
    [
        ("Equipment,MTBF (h),MTTR (h)", [(name, age, 4) for name, age in NAMED], "fleet sheet"),
        ("Hours,Percent failed", [(100 * at, 9.5 * at) for at in range(1, 8)], "needs numbers of units"),
        ("Asset,Age (years)", NAMED, "read as the age at failure"),
        ("Ticket,Repair time (h)", NAMED, "describes repairs"),
        ("VIN,Mileage at claim", NAMED, "If more were sold"),
        ("Hour meter", [(age,) for age in sorted(AGES)], "failures of one machine"),
        (
            "Pump,Run start,Run end",
            [("P1", after(a + 1), after(b)) for a, b in pairwise(sorted(AGES))],
            "a run or a life",
        ),
        ("Date,Asset", [(after(day), unit) for day, unit in FAILURES * 2], "take them out of the file"),
        ("Date,Asset", [("2091-03-04", "P-1"), *((after(day), unit) for day, unit in FAILURES)], "far from all other"),
        ("Unit,Date,Event", [(f"P{at}", after(40 * at), "End") for at in range(5)], "Give `window_start`"),
        (
            "Asset,Start,End",
            [(u, after(d), after(d) if at else "") for at, (d, u) in enumerate(FAILURES)],
            "later faults",
        ),
        (
            "Point,Date,Thickness,UoM",
            [(u, after(700 * at), 12.5 - at, "mm" if at else "in") for u in ("A1", "A2") for at in range(4)],
            "different units",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_would_mislead_says_so(header, rows, said):
    try:
        told = " ".join(wearplan.fit(None, as_csv(header, rows))["assumptions"])
    except InputError as error:
        told = str(error)
    assert said in told


def orders(failure, service=None):
    rows = [failure(at, after(day), unit) for at, (day, unit) in enumerate(FAILURES)]
    return rows + [service(100 + at, after(day), unit) for at, (day, unit) in enumerate(SERVICES) if service]


def typed(failure, service):
    return orders(lambda at, day, unit: (day, unit, failure), lambda at, day, unit: (day, unit, service))


BY_UNIT = sorted(FAILURES, key=lambda row: row[1])


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("Date,Asset,Planned", typed("No", "Yes"), []),
        ("Date,Asset,Type", typed("Un-planned", "Planned"), []),
        ("Date,Asset,Status", typed("Completed", "Cancelled"), []),
        ("Date,Asset,Failure code", typed("LEAK", ""), ["other work"]),
        ("Date,Asset,Category", typed("BD", "PPM"), ["which rows are failures", "'BD' is a failure"]),
        ("REPORTDATE,ASSETNUM,WORKTYPE", typed("CM", "PM"), []),
        (
            "Date,Asset,Text",
            orders(
                lambda at, day, unit: (day, unit, f"Belt {at}"), lambda at, day, unit: (day, unit, f"PM round {at}")
            ),
            ["no failures"],
        ),
        ("WO,Date,Asset", orders(lambda at, day, unit: (7000 + at, day, unit)) * 2, []),
        ("Numer,Date,Asset", orders(lambda at, day, unit: (7000 + at + at // 20, day, unit)), []),
        (
            "WO,Date,Asset",
            orders(lambda at, *row: (f"CM-{at}", *row), lambda at, *row: (f"PM-{at}", *row)),
            ["no failures"],
        ),
        ("Date,Kone", orders(lambda at, day, unit: (day, unit)), []),
        ("Date,Asset,Part,Qty", orders(lambda at, day, unit: (day, unit, "bolt", 2 + at % 5)), ["one failure"]),
        ("Year,Month,Day,Asset", orders(lambda at, day, unit: (day.year, day.month, day.day, unit)), []),
        ("Asset,Date", [(unit if at % 9 == 0 else "", after(day)) for at, (day, unit) in enumerate(BY_UNIT)], []),
        (
            "Date,Fault",
            [
                row
                for at, (day, unit) in enumerate(BY_UNIT)
                for row in [(unit, "")] * (at % 9 == 0) + [(after(day), "jam")]
            ],
            [],
        ),
        (
            "Asset," + ",".join(f"Failure {at}" for at in range(1, 10)),
            [(BY_UNIT[at][1], *(after(day) for day, _ in BY_UNIT[at : at + 9])) for at in (0, 9, 18)],
            [],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_work_orders(header, rows, answers):
    assert followed(as_csv(header, rows), *answers)["reading"].startswith("27 failures of 3 units")


@pytest.mark.parametrize(("heading", "answers"), [("Breakdowns", []), ("Häiriöt", ["number of failures"])])
def test_failures_counted_for_each_month(heading, answers):
    counts = np.random.default_rng(0).poisson(0.7, (3, 12))
    months = [f"2021-{month:02}-01" for month in range(1, 13)]
    long = [(f"P{unit}", month, n) for unit, own in enumerate(counts) for month, n in zip(months, own, strict=True)]
    wide = as_csv("Machine," + ",".join(months), [(f"P{unit}", *own) for unit, own in enumerate(counts)])
    for report in answered(as_csv(f"Machine,Date,{heading}", long), *answers), wearplan.fit(None, wide):
        assert report["reading"].startswith(f"{counts.sum()} failures of 3 units")


def test_spells_from_a_start_to_a_stop_under_any_headings():
    ages = {1: [50, 460, 730], 2: [0, 360, 390, 550, 720], 3: [0, 300, 440, 700], 4: [0, 90, 710]}
    rows = [(unit, 40 + unit, a, b, int(b < 700)) for unit, own in ages.items() for a, b in pairwise(own)]
    assert wearplan.fit(None, as_csv("id,age,t0,t1,status", rows))["parameters"]["rate"] == near(7 / 2810)


def test_an_odometer_that_starts_high_is_not_watched_from_zero():
    report = wearplan.fit(None, as_csv("Truck,Odometer", [(unit, 90_000 + day) for day, unit in BY_UNIT]))
    assert report["parameters"]["rate"] == near(0.01, 0.3)
    assert "window_start=0" in report["assumptions"][0]


@pytest.mark.parametrize(
    ("heading", "fault", "other", "answers"),
    [
        ("Order Type", "PM01", "PM02", ["'PM01' is a failure"]),
        ("Planned", "N", "Y", []),
        ("Cause", "Seal", "Standby", []),
    ],
)
def test_outages_that_are_no_faults(heading, fault, other, answers):
    rows = [(u, after(d), after(d + 1), fault) for d, u in FAILURES] + [
        (u, after(d), after(d), other) for d, u in SERVICES
    ]
    assert answered(as_csv(f"Asset,Start,End,{heading}", rows), *answers)["counts"]["repairs"] == 27


def test_a_shift_book_with_one_date_and_two_times_of_day():
    rows = [(after(day), unit, "23:00", "02:00") for day, unit in FAILURES]
    assert wearplan.fit(None, as_csv("Date,Machine,From,To", rows))["parameters"]["repair_rate"] == near(8)


WALLS = [
    (f"C{unit}", after(700 * at + unit), round(12 - 0.7 * at - 0.1 * unit, 2)) for unit in range(4) for at in range(2)
]


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("CML,Date 1,Reading 1,Date 2,Reading 2", [(*WALLS[at], *WALLS[at + 1][1:]) for at in (0, 2, 4, 6)], []),
        (
            "CML,Previous date,Previous wall,Current date,Current wall",
            [(*WALLS[at], *WALLS[at + 1][1:]) for at in (0, 2, 4, 6)],
            [],
        ),
        ("CML,Date,Thickness", [(name if at % 2 == 0 else "", *rest) for at, (name, *rest) in enumerate(WALLS)], []),
        (
            "Asset,Date,Value,Parameter",
            [(*row, "Thickness") for row in WALLS] + [(*row[:2], 55.5, "Temperature") for row in WALLS],
            ["'Thickness' is the wear"],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_surveys_of_walls(header, rows, answers):
    assert answered(as_csv(header, rows), *answers, kind="readings")["parameters"]["drift"] == near(-0.001, 1e-3)


def test_grades_under_unknown_headings():
    grades = np.minimum(np.cumsum(np.random.default_rng(0).random((12, 6)) < 0.35, axis=1) + 1, 4)
    rows = [(f"B{unit}", after(700 * at), grade) for unit, own in enumerate(grades) for at, grade in enumerate(own)]
    known, unknown = (wearplan.fit(None, as_csv(header, rows)) for header in ("Asset,Date,Grade", "Silta,Pvm,Kunto"))
    assert unknown["parameters"] == known["parameters"]


def test_spreadsheet_days_under_headings_that_do_not_say_date():
    rows = [(unit, 44_000 + day, 44_000.25 + day) for day, unit in FAILURES]
    report = wearplan.fit(None, as_csv("Machine,Stopped,Restarted", rows))
    assert (report["time_unit"], report["parameters"]["repair_rate"]) == ("days", near(4))
    with pytest.raises(Question):
        wearplan.fit(None, as_csv("Machine,Seis,Käy", rows))


def test_a_repeated_name_does_not_stop_a_fit_that_was_asked_for_as_lives():
    report = wearplan.fit("lifetimes", b"id,age,status\n1,10,F\n1,20,F\n2,35,F\n2,41,S\n3,55,F\n")
    assert (report["reading"], "'id' repeats" in report["summary"]) == ("4 failures among 5 units", True)


@pytest.mark.parametrize(
    ("heading", "words"),
    [("Found by", ("Inspection", "Operator")), ("PM overdue", ("Y", "N")), ("Cause", ("High demand", "Wrong setup"))],
)
def test_words_that_only_resemble_planned_work_leave_every_fault_in(heading, words):
    rows = [(unit, after(day), after(day + 1), words[at % 2]) for at, (day, unit) in enumerate(FAILURES)]
    assert wearplan.fit(None, as_csv(f"Asset,Start,End,{heading}", rows))["counts"]["repairs"] == 27


def test_an_empty_date_of_a_unit_that_never_failed_is_not_the_date_above():
    rows = [(10, 2, "A"), ("", "", "B"), (30, 1, "A"), ("", "", "C"), (70, 3, "A")]
    content = as_csv("Start,Duration (days),Unit", [(day and after(day), *rest) for day, *rest in rows])
    assert wearplan.fit(None, content)["reading"] == "2 failures and 3 repairs of 3 units"


def test_the_planned_dates_of_an_order_are_no_sure_time_of_repair():
    rows = [(unit, after(day), after(day + 1)) for day, unit in FAILURES]
    assert (
        "only the dates of the order" in wearplan.fit(None, as_csv("Asset,Basic start,Basic finish", rows))["summary"]
    )


def test_two_counts_at_each_age_under_any_headings():
    content = as_csv("Years,Fired,Misfires", [(2, 50, 1), (5, 40, 2), (8, 45, 5), (12, 30, 8)])
    assert answered(content, "tested")["reading"].startswith("16 failures among 165 units")


@pytest.mark.parametrize(("heading", "down", "up"), [("Event", "Stop", "Start"), ("Muutos", "HÄL", "RTN")])
def test_two_words_that_take_turns_are_asked_about(heading, down, up):
    rows = [(f"{after(day)} 0{hour}:00", unit, word) for day, unit in FAILURES for hour, word in ((1, down), (7, up))]
    report = answered(as_csv(f"Time,Pump,{heading}", rows), f"'{down}' is a failure")
    assert report["parameters"]["repair_rate"] == near(4)


def test_the_note_on_an_unused_downtime_leads_to_the_rate_of_repair():
    content = as_csv("Date,Machine,Downtime (min)", [(after(day), unit, 360) for day, unit in FAILURES])
    assert "give `kind=events` and `duration=Downtime (min)`" in " ".join(wearplan.fit(None, content)["notes"])
    assert wearplan.fit("events", content, duration="Downtime (min)")["parameters"]["repair_rate"] == near(4)
