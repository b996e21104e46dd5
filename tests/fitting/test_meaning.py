"""A file gives the fit that it means, a question, or a stated assumption: never silently another number."""

import datetime
import json
import random

import numpy as np
import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.files.questions import Question
from optimisers.fitting.fits import Attempt
from tests.depth import draws
from tests.fitting import simulated
from tests.fitting.simulated import as_csv
from tests.fitting.test_every_kind import DATA, needs_data
from tests.processes import command_line
from tests.tolerance import approx

MISREAD = simulated.LOGS.parents[1] / "tests" / "fitting" / "logs"
EXPECTED = json.loads((DATA / "smrd2" / "expected.json").read_text()) if DATA.is_dir() else {}


def near(expected, rel=1e-6):
    return approx(expected, rel=rel, abs=0)


@needs_data
@pytest.mark.parametrize("name", EXPECTED)
def test_textbook_files_need_no_option(name):
    report, expected = wearplan.fit(None, DATA / "smrd2" / name), EXPECTED[name]
    assert (report["kind"], report["counts"]["units"]) == (expected["kind"], expected["units"])
    assert report["counts"].get("failures") == expected.get("failures")
    assert report["columns"].get("value") == expected.get("value")
    multiple = {"PhotoDetector.csv": 1000, "TurbineWheel.csv": 100}.get(name, 1)
    for key, value in expected.get("parameters", {}).items():
        assert report["parameters"][key] == near(value * (multiple if key == "scale" else 1), 1e-5)
    if "lognormal" in expected:
        (lognormal,) = (each for each in report["distributions"] if each["distribution"] == "lognormal")
        assert lognormal["log_likelihood"] == near(expected["lognormal_log_likelihood"], 1e-8)


@pytest.mark.parametrize(
    ("name", "reading", "values"),
    [
        ("status_right_ignored.csv", "4 failures among 5,404 units", [5.3981, 70.681]),
        ("mode_column_ignored.csv", "6 failures among 10 units", [1.593, 262.48]),
        ("count_column_ignored.csv", "5 failures among 465 units", [1.5893, 593.11]),
        ("covariate_taken_as_age.csv", "4 failures among 6 units", [1.5828, 571.96]),
        ("thousands_of_hours.csv", "4 failures among 6 units", [1.9503, 4678.8]),
        ("interval_last_inspected.csv", "12 failures among 20 units", [1.6369, 159.47]),
        ("interval_lower_upper.csv", "11 failures among 71 units", [1.7641, 16.501]),
        ("left_censored_words.csv", "5 failures among 6 units", [1.4521, 5.3307]),
        ("failures_and_suspensions_columns.csv", "3 failures among 9 units", [1.9133, 2100.8]),
        ("event_two_decimals.csv", "3 failures among 5 units", [2.7729, 26.886]),
        ("count_zero.csv", "8 failures among 48 units", [2.4154, 8.0294]),
        ("space_separated.txt", "3 failures among 5 units", [2.0404, 454.63]),
        ("recurrent_with_end.csv", "7 failures of 4 units, watched for 1900 days", []),
        ("failure_dates_only.csv", "9 failures of 2 units", []),
        ("degradation_readings.csv", "12 readings of 3 units", [0.0096667]),
        ("alarm_log_with_ok_rows.csv", "3 failures and 3 repairs", [3 / 28.625, 8]),
        ("backslash_quote.csv", "3 failures and 3 repairs", []),
        ("single_quotes.csv", "9 inspections of 3 units", []),
    ],
)
def test_files_that_were_once_misread(name, reading, values):
    report = wearplan.fit(None, MISREAD / name)
    assert report["reading"].startswith(reading)
    assert list(report["parameters"].values())[: len(values)] == near(values, 1e-4)


def test_a_zero_among_high_scores_is_not_a_failure():
    sheet = MISREAD / "zero_means_not_rated.csv"
    guessed, told = wearplan.fit(None, sheet, cuts="70,60"), wearplan.fit(None, sheet, cuts="70,60", missing=0)
    assert guessed["parameters"] == told["parameters"]
    assert (told["parameters"]["wear_rate"], told["parameters"]["shock_rate"]) == (near(0.07142, 1e-4), 0)
    assert ("0 was read as not rated" in guessed["summary"], told["assumptions"]) == (True, [])
    assert wearplan.fit(None, sheet, cuts="70,60", missing="none")["parameters"]["shock_rate"] > 0


# Ten units: lower bound, upper bound or None, and count.
EXACT = [(120, 120, 1), (260, 260, 2), (340, 340, 1), (410, None, 1), (500, 500, 1), (650, None, 4)]
BOUNDED = [(0, 100, 1), (100, 200, 2), (200, 300, 4), (300, 400, 3), (400, None, 15)]
DAY = datetime.date(2020, 1, 6)


def each(rows):
    return [(low, high) for low, high, count in rows for _ in range(count)]


def marked(failed, running):
    return [(low, failed if high else running) for low, high in each(EXACT)]


def bounded(before, between, running, open_=""):
    return [(low, high or open_, running if not high else between if low else before, n) for low, high, n in BOUNDED]


def after(days):
    return DAY + datetime.timedelta(days)


def plain_fit(rows):
    return wearplan.fit("lifetimes", as_csv("lower,upper,count", [(a, b or "", n) for a, b, n in rows]))["parameters"]


def answered(content, *answers, kind=None):
    """The report, after choosing at each question the choice that has the next of these words."""
    options = {}
    for words in answers:
        with pytest.raises(Question) as asked:
            wearplan.fit(kind, content, **options)
        (choice,) = (choice for choice in asked.value.doubt.choices if words in choice.meaning)
        assert str(choice) in str(asked.value)
        options |= choice.options
        kind = options.pop("kind", kind)
    return wearplan.fit(kind, content, **options)


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("Kilometers,Outcome", marked("Fail", "Right"), []),
        ("Betriebsstunden,Zustand", marked("ausgefallen", "in Betrieb"), []),
        ("Durée (h),État", marked("panne", "censuré"), []),
        ("Horas,Estado", marked("Fallo", "Suspendido"), []),
        ("duration,event", marked(1, 0), []),
        ("Ran,Status", [(f"{age} h", word) for age, word in marked("F", "S")], []),
        ("T,E", marked(1, 0), ["which units failed"]),
        (
            "Cycles,Failure mode",
            [(age, "Censored" if not high else "AB"[age > 300] + "-seal") for age, high in each(EXACT)],
            [],
        ),
        ("Käyttöaika,Status", marked("rikki", "ehjä"), ["'rikki' is a failure"]),
        ("Hours,Disposition", marked("scrapped", "unfailed"), []),
        ("Hours,Status", marked("seized", "sold"), ["'seized' is a failure"]),
        ("Hours,Failed", marked("x", ""), []),
        ("Life (h)", [(age if high else f"{age}+",) for age, high in each(EXACT)], []),
        (
            "Serial,Temp (C),Hours,State",
            [(7000 + 3 * at, 40 + at % 2, *row) for at, row in enumerate(marked("F", "S"))],
            [],
        ),
        ("Hours,Failures,Suspensions", [(low, n * bool(high), n * (not high)) for low, high, n in EXACT], []),
        ("Failure times,Survivors", [(120, 410), (260, 650), (260, 650), (340, 650), (500, 650)], []),
        (
            "Pump,Hours,Status",
            [(f"P{at % 3}", *row) for at, row in enumerate(marked("failed", "suspended"))],
            ["new part"],
        ),
        ("start,stop,event", [(0, *row) for row in marked(1, 0)], ["a life runs"]),
        (
            "tag,start,end,status",
            [(at, DAY, after(age), word) for at, (age, word) in enumerate(marked("failed", "running"))],
            [],
        ),
        (
            "Installed,Failure date,Last seen",
            [(DAY, after(a) if b else "", "" if b else after(a)) for a, b in each(EXACT)],
            [],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_exact_lives_in_other_words(header, rows, answers):
    assert answered(as_csv(header, rows), *answers)["parameters"] == near(plain_fit(EXACT))


@pytest.mark.parametrize(
    ("header", "rows", "answers"),
    [
        ("Hours L,Hours U,Type,Qty", bounded("Left", "Interval", "Right"), []),
        ("Min days,Max days,Censoring,Frequency", bounded("L", "I", "R", "inf"), []),
        ("von,bis,Befund,Anzahl", bounded("Riss", "Riss", "ohne Befund"), []),
        ("From,To,Number of units", [(low, high or "", n) for low, high, n in BOUNDED], []),
        ("Start,End,Count", [(low, high or 99999, n) for low, high, n in BOUNDED], []),
        ("left,right", [(low or "", high or "") for low, high in each(BOUNDED)], []),
        ("Edellinen,Havaittu,Count", [(low, high or "", n) for low, high, n in BOUNDED], ["had failed by"]),
        (
            "Last OK (h),Hours,Result,Count",
            [(a, b or a, "cracked" if b else "sound", n) for a, b, n in BOUNDED],
            ["'cracked' is a failure"],
        ),
        ("Age (months),Count", [(f"<{b}" if not a else f"{a}-{b}" if b else f">{a}", n) for a, b, n in BOUNDED], []),
        ("Hours,Status,Count", [(b or a, "Interval" if b else "Right", n) for a, b, n in BOUNDED], []),
        (
            "Installed,Last inspected,Found failed",
            [(DAY, after(a), after(b) if b else "") for a, b in each(BOUNDED)],
            ["last seen working"],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bounds_in_other_words(header, rows, answers):
    assert answered(as_csv(header, rows), *answers)["parameters"] == near(plain_fit(BOUNDED))


def test_an_undecidable_column_is_fitted_with_its_assumption_in_the_summary_and_on_standard_error():
    content = as_csv("Hours,Qux", [(120, "a"), (260, "b"), (300, "a"), (410, "b"), (500, "a"), (640, "b")]).decode()
    done = command_line("fit", "-", input=content)
    report = json.loads(done.stdout)
    assert "Assumed: 'Qux' ('a' and 'b') was not used, so every unit was taken to have failed" in report["summary"]
    assert "wearplan: assumed: 'Qux'" in done.stderr
    assert "give --event Qux" in done.stderr
    assert (done.returncode, report["unused_columns"]) == (0, ["Qux"])
    told = command_line("fit", "-", "--event", "Qux", "--meanings", "a=failed", "--meanings", "b=right", input=content)
    assert (told.stderr, json.loads(told.stdout)["counts"]["failures"]) == ("", 3)


def test_a_group_gets_a_note_and_a_measurement_is_no_age():
    report = wearplan.fit(
        None, as_csv("Supplier,Hours", [("AB"[at % 2], age + at) for at, (age, _) in enumerate(each(EXACT))])
    )
    assert report["assumptions"] == []
    assert "give `by=Supplier`" in " ".join(report["notes"])
    for header in ("Wear (mm)", "Part,Crack length", "Voltage,Thickness"):
        with pytest.raises(Question):
            wearplan.fit(None, as_csv(header, [(at, 1.5 * at)[-1 - header.count(",") :] for at in (3, 1, 7, 9)]))


def test_readings_of_different_units_are_no_lives():
    rows = [(hours, round(90 - hours / 50 + at / 7, 2)) for hours in (100, 400, 900) for at in range(5)]
    with pytest.raises(Question, match="may not be failures"):
        wearplan.fit(None, as_csv("Hours,Newtons", rows))


def test_rows_can_be_kept_and_what_is_left_out_is_counted_in_units():
    rows = [(low, "F" if high else "S", n, "north") for low, high, n in EXACT] + [(9, "F", 30, "south")]
    for keep in ("Site=north", "Site!=south", {"Site": ["north"]}):
        report = wearplan.fit(None, as_csv("Hours,Status,Count,Site", rows), keep=keep)
        assert report["parameters"] == near(plain_fit(EXACT))
        assert report["notes"][0] == "Left out by `keep`: 30 units."


def test_skipping_is_never_advised_for_a_whole_class():
    rows = [(100 + at, "failed", 1) for at in range(20)] + [("", "running", 40), ("", "running", 2)]
    with pytest.raises(InputError, match="every row with 'running'") as refused:
        wearplan.fit(None, as_csv("Hours,Status,Count", rows))
    assert "skip_bad_rows" not in str(refused.value)
    insisted = wearplan.fit(None, as_csv("Hours,Status,Count", rows), skip_bad_rows=True)
    assert "42 units were left out" in insisted["summary"]
    with pytest.raises(InputError, match="skip_bad_rows"):
        wearplan.fit(None, as_csv("Hours,Status,Count", [*rows[:20], ("soon", "failed", 1)]))


def test_a_log_without_repairs_is_not_fitted_as_one_with_them():
    for name in ("recurrent_with_end.csv", "failure_dates_only.csv"):
        report = answered((MISREAD / name).read_bytes(), "no repair times", kind="events")
        assert report["kind"] == "recurrences"


def sample_logs(rng):
    lives = [
        (round(t, 2), ("running", "failed")[e], round(0.99 * x, 2), int(rng.geometric(0.6)))
        for t, e, x in simulated.lifetimes(rng, 2, 900, 30)
    ]
    return {
        "Hours,Status,Entry,Count": lives,
        "Hours,Failed": [(t, int(word == "failed")) for t, word, *_ in lives],
        "Hours Lower,Hours Upper,Censoring,Count": bounded("Left", "Interval", "Right"),
        "Lower,Upper": [(low, high or "") for low, high in each(BOUNDED)],
        "Failures,Suspensions": [(120, 410), (260, 650), (260, 650), (340, 650), (500, "")],
        "Unit,Days,Event": [(f"M{u}", round(t, 1), e) for u, t, e in simulated.recurrences(rng, 1.5, 100, 8, 300)],
        "Unit,Hours,Wear": [(f"U{u}", t, round(y, 3)) for u, t, y in simulated.readings(rng, 1, 0.7, 0.3, 6, 8)],
        "Unit,Start,End": [
            (f"S{u}", after(int(s)), after(int(e) + 1)) for u, s, e in simulated.outages(rng, 0.02, 0.5, 4, 300) if e
        ],
        "Unit,Time,Grade": [
            (f"B{u}", round(t, 2), g)
            for u, t, g in simulated.inspections(rng, 400 * simulated.PUMP_RATES, 25, 4, (0.1, 0.5))
        ],
    }


def changed(rng, header, rows):
    """With columns renamed to nonsense, added, and in another order."""
    columns = dict(zip(header.split(","), zip(*rows, strict=True), strict=True))
    extras = {
        "Supplier": lambda at: rng.choice(["Acme", "Borg"]),
        "Temperature": lambda at: rng.choice([40, 60, 80]),
        "Cost": lambda at: round(rng.uniform(10, 900), 2),
        "Row": lambda at: at + 1,
        "Remarks": lambda at: rng.choice(["", "checked twice", "see photo"]),
        "Shelf age": lambda at: rng.randrange(1, 9),
    }
    for name in rng.sample(list(extras), rng.choice([0, 1, 2])):
        columns[name] = [extras[name](at) for at in range(len(rows))]
    names = rng.sample(list(columns), len(columns))
    nonsense = dict(zip(rng.sample(names, rng.choice([0, 1, 1, 2])), ["Qux", "Zorble"], strict=False))
    return as_csv(",".join(nonsense.get(name, name) for name in names), zip(*map(columns.get, names), strict=True))


def outcomes(seed, rounds):
    """How often each outcome came. A silent change of the fit fails."""
    rng, seen = random.Random(seed), {"same": 0, "assumed": 0, "asked": 0}
    for header, rows in sample_logs(np.random.default_rng(seed)).items():
        original = Attempt(None, {}).fit(as_csv(header, rows))[1]
        assert original["assumptions"] == []
        for _ in range(rounds):
            content = changed(rng, header, rows)
            try:
                report = Attempt(None, {}).fit(content)[1]
            except InputError:
                seen["asked"] += 1
                continue
            is_same = (report["parameters"], report["counts"]) == (original["parameters"], original["counts"])
            assert is_same or "Assumed: " in report["summary"], content.decode()[:200]
            seen["same" if is_same else "assumed"] += 1
    return seen


def test_renaming_reordering_or_adding_columns_never_silently_changes_the_fit():
    seen = outcomes(seed=0, rounds=draws(15, 150))
    assert seen["same"] > seen["assumed"] + seen["asked"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Part number", [4711, 4712]),
        ("Priority", [1, 1, 1, 2, 3, 4]),
        ("Notes", ["", "seal failed", "ok after cleaning", "see report 12"]),
        ("Year", [2001, 2004, 2009]),
        ("Side", ["Left", "Right"]),
        ("Foo", [0.31, 0.77, 0.12, 0.5]),
    ],
)
def test_an_innocent_column_does_not_stop_a_fit(name, values):
    for header, rows in [
        ("Hours,Status", marked("F", "S")),
        (
            "Installed,Removed,Status",
            [(after(at), after(at + age), word) for at, (age, word) in enumerate(marked("F", "S"))],
        ),
    ]:
        report = wearplan.fit(
            None, as_csv(f"{header},{name}", [(*row, values[at % len(values)]) for at, row in enumerate(rows)])
        )
        assert (report["parameters"], report["unused_columns"]) == (near(plain_fit(EXACT)), [name])


def test_a_count_under_an_unknown_heading_is_asked_about():
    content = (MISREAD / "status_right_ignored.csv").read_bytes().replace(b"Count", b"Kpl")
    assert answered(content, "number of units")["reading"] == "4 failures among 5,404 units"
