"""Sheets of assets."""

import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.models.work_plan.asset_sheet import read_assets
from tests.explained import row_and_explanation
from tests.models.work_plan.fleets import KINDS, job, one_kind


def assets_in(text, **options):
    return read_assets(text.encode(), options).parameters["assets"]


def test_usual_headings_units_and_own_parameters():
    text = (
        "Tag;Type;Location;Age (years);Hours of work;Hours per day;scale (years);Owner\n"
        "007;gearbox;Kiln;1,5;8;16;3;Ops\n"
        "=A1;gearbox;Mill;900 h;90 min;;;Ops\n"
    )
    first = {"id": "007", "kind": "gearbox", "site": "Kiln", "age": "1.5 years", "hours": 8, "use_per_day": "16 hours"}
    second = {"id": "=A1", "kind": "gearbox", "site": "Mill", "age": "900 h", "hours": "90 min"}
    assert assets_in(text) == [first | {"parameters": {"scale": "3 years"}}, second]
    assert "Ignored columns: 'Owner'." in read_assets(text.encode(), {}).notes


def test_a_log_gives_each_asset_its_latest_date():
    text = "pump,date,condition\nB,2026-05-01,good\nA,2026-03-01,good\nB,2026-01-01,poor\nA,2026-04-13,good\n"
    assert assets_in(text) == [{"id": "B", "last_done": "2026-05-01"}, {"id": "A", "last_done": "2026-04-13"}]


def test_a_log_may_have_one_row_for_most_assets():
    text = "pump,date\nA,2026-05-01\nB,2026-03-01\nC,2026-03-02\nA,2026-01-01\n"
    assert [asset["last_done"] for asset in assets_in(text)] == ["2026-05-01", "2026-03-01", "2026-03-02"]
    assert "Several rows have the id 'A'" in read_assets(text.encode(), {}).notes[0]


@pytest.mark.parametrize(("ages", "is_doubtful"), [([2019], True), ([30, 45, 2019], True), ([900, 2019, 3100], False)])
def test_an_age_that_may_be_a_year_gets_a_warning(ages, is_doubtful):
    given = one_kind(KINDS["seal"], [{"age": age} for age in ages])
    assert ("2019, looks like a year" in wearplan.solve(job(given)).summary()) == is_doubtful


def test_a_log_keeps_a_site_that_it_names_only_once():
    text = "pump,date,site\nA,2026-01-01,North\nA,2026-05-01,\nB,2026-03-01,East\nB,2026-01-01,South\n"
    assert [asset["site"] for asset in assets_in(text)] == ["North", "East"]


def test_the_unit_of_a_heading_is_not_dropped():
    assert assets_in("id,age,Use per day (min)\nA,3,20\n")[0]["use_per_day"] == "20 minutes"
    assert assets_in("id,Age (hours)\nA,2019\n")[0]["age"] == "2019 hours"
    assert assets_in("id,age,Hours a day\nA,3,20\n")[0]["use_per_day"] == "20 hours"
    assets = assets_in("id,Age (km),km per day\nA,3000,20\n")
    assert wearplan.solve(job(one_kind(KINDS["seal"] | {"time_unit": "km"}, assets))).rows()[0]["asset"] == "A"
    with pytest.raises(InputError, match="20 km"):
        wearplan.solve(job(one_kind(KINDS["seal"] | {"time_unit": "hours"}, assets)))


@pytest.mark.parametrize(("age", "is_doubtful"), [("2 months", True), ("900 h", False)])
def test_an_age_that_may_be_on_the_calendar_gets_a_warning(age, is_doubtful):
    given = one_kind(KINDS["seal"], [{"age": age, "use_per_day": "8 h"}])
    assert ("counts as running time" in wearplan.solve(job(given)).summary()) == is_doubtful


@pytest.mark.parametrize(
    ("heading", "cell", "read"),
    [
        ("Date of last overhaul", "2026-08-14", {"last_done": "2026-08-14"}),
        ("Last Maintenance Date", "2026-08-14", {"last_done": "2026-08-14"}),
        ("Last proof test", "2026-08-14", {"last_inspected": "2026-08-14"}),
        ("Hours since overhaul", "3200", {"age": "3200 hours"}),
        ("Running hours", "3200", {"age": "3200 hours"}),
        ("age,Est. Hours", "3,1:30", {"age": 3, "hours": 1.5}),
        ("age,Usage (Avg Hours/Week)", "3,35", {"age": 3, "use_per_day": "5 hours"}),
        ("age,Annual km", "3,7305", {"age": 3, "use_per_day": "20 km"}),
    ],
)
def test_headings_of_maintenance_systems(heading, cell, read):
    assert assets_in(f"Asset Name,Asset No,{heading}\nFeed pump,A,{cell}\n") == [{"id": "A"} | read]


def test_scrapped_assets_are_left_out_and_capitals_do_not_matter():
    text = "id,type,site,status,age\nA,SEAL,North,Active,3\nB,seal,East,Scrapped,3\nC,Seal,NORTH,Broken,3\n"
    sheet = read_assets(text.encode(), {})
    assert "Left out, as no longer in service: line 3." in sheet.notes
    rows = wearplan.solve(job(one_kind(None, sheet.parameters["assets"], kinds=KINDS, weeks=60))).rows()
    assert {(row["asset"], row["site"], row["kind"]) for row in rows} == {(name, "North", "seal") for name in "AC"}


def test_an_inspection_does_not_renew_a_part():
    kinds = {"seal": KINDS["seal"], "fan": wearplan.example("cooling-fan") | {"time_unit": "days", "options": {}}}

    def plan(text):
        return wearplan.solve(job(one_kind(None, assets_in(text), kinds=kinds, weeks=9))).rows()

    both = plan("id,kind,Last inspection,Last replacement\nA,seal,2026-12-14,2026-01-14\nB,fan,2026-12-14,2026-01-14\n")
    assert both == plan("id,kind,last done\nA,seal,2026-01-14\nB,fan,2026-12-14\n")
    with pytest.raises(InputError, match=r"asset 'A': .* an inspection does not renew it"):
        plan("id,kind,Last inspection\nA,seal,2026-12-14\nB,fan,2026-12-14\n")


def test_a_blank_site_and_a_date_that_stands_for_never_get_warnings():
    assets = assets_in("id,site,last done\nA,North,2026-12-01\nB,,1970-01-01\n")
    document = job(one_kind(KINDS["seal"], assets))
    summary = wearplan.solve(document).summary()
    assert "No site is given for 1 asset, such as 'B'" in summary and "The date of 'B' is one that exports" in summary
    assert any("have passed for 1 asset, such as 'B'" in note for note in row_and_explanation(document)[1].notes)


def test_each_unknown_kind_is_named_once():
    assets = [{"age": 1, "kind": "pump"}] * 30 + [{"age": 1, "kind": "fan"}]
    with pytest.raises(InputError) as refusal:
        wearplan.solve(job(one_kind(KINDS["seal"], assets)))
    first, second = (message for _, message in refusal.value.problems)
    assert "'pump' (30 rows have it) is an unknown kind" in first and second.startswith("row 31, asset 'A-31'")


def test_an_unclear_date_is_asked_about():
    text = "id,last done\nA,03/04/2026\nB,05/06/2026\n"
    with pytest.raises(InputError, match="date_order"):
        assets_in(text)
    assert assets_in(text, date_order="dmy")[0]["last_done"] == "2026-04-03"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,last done\nA,2026-01-01\nA,2026-02-01\n", "line 3, column 'id': 'A' is already"),
        ("id,last done\nA,2026-01-01\nB,soon\nC,2026-01-02\n", "line 3, column 'last done'"),
        ("id,Installed,Last call\nA,2015-01-01,2026-01-01\n", "head the right one 'last done'"),
        ("id,Age (1000 h)\nA,3\n", "write its numbers out in full"),
        ("id,date\nA,2026-01-01\nB,2026-01-01\nA,2026-01-01\n", "'A' is already"),
        ("id,Age\nA,2019\nB,2021\n", "seems to hold years, such as 2019"),
        ("id,Age (years)\nA,3\nB,2021\n", "line 3, .* looks like a year"),
        ("id,site\nA,North\n", "when each asset was last done"),
        ("id,last service,last replacement\nA,2026-01-01,2025-01-01\n", "could each give the last date"),
        ("id,Qty,age\nA,1,3\nB,12,3\n", "line 3, .* its own row"),
        ("id,kind,date\nA,pump,2026-01-01\nA,fan,2026-02-01\n", "'A' is already"),
        ("id,age,Hours per week\nA,3,20 h\n", "put its unit in the heading"),
    ],
)
def test_a_bad_sheet_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        assets_in(text)
