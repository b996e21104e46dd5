"""From the browser to the files, on a real service."""

import csv
import io
import json
from datetime import date, datetime
from pathlib import Path

import icalendar
import openpyxl
import pytest

import wearplan
from tests.models.work_plan.fleets import fleet, job
from tests.processes import command_line

LOGS = Path(__file__).parents[3] / "examples/logs"
COSTS = {"downtime_cost": 120, "inspection_cost": 90, "replace_cost": 4000}
ODD_NAMES = ["=SUM(A1:A9)", "007", "Pompa; " + "çöğüş, " * 15 + "\\n"]


def run_the_form(page):
    page.locator(".submit-bar button.primary").click()
    page.wait_for_url("**/jobs/*")


def test_from_the_pump_log_to_a_dated_plan_and_its_workbook(service, page, tmp_path):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(LOGS / "pump-inspections.csv")
    page.get_by_role("button", name="Use in a job").click()
    page.wait_for_url("**/new/inspection*")
    for name, cost in COSTS.items():
        page.locator(f"input[name='{name}']").fill(str(cost))
    page.get_by_text("A whole fleet").click()
    page.get_by_label("Fleet sheet").set_input_files(LOGS / "pump-fleet.csv")
    expect(page.locator("#estimate")).to_contain_text("12 ")
    run_the_form(page)

    page.get_by_role("link", name="Plan the work").click()
    expect(page.locator("#estimate")).to_contain_text("still needed")
    page.get_by_role("button", name="Use the last inspections").click()
    expect(page.locator("#assets")).to_contain_text("40 assets, 12 with values of their own")
    page.get_by_label("Hours of work", exact=True).fill("2")
    page.get_by_label("First day").fill("2025-01-06")
    page.get_by_label("Weeks to plan", exact=True).fill("26")
    page.get_by_label("Crew hours a week", exact=True).fill("24")
    page.get_by_label("Cost of a site visit", exact=True).fill("150")
    expect(page.locator("#estimate")).to_contain_text("1 case")
    page.screenshot(path=tmp_path / "form.png", full_page=True)
    run_the_form(page)
    expect(page.locator("#answer .sentence")).to_contain_text("in the 26 weeks from 6 Jan 2025")
    expect(page.locator("#answer")).to_contain_text("Overdue, and this week")
    expect(page.get_by_role("link", name="Calendar", exact=True)).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Excel report").click()
    page.screenshot(path=tmp_path / "plan.png", full_page=True)

    book = openpyxl.load_workbook(io.BytesIO(Path(download.value.path()).read_bytes()))
    assert {"Summary", "Work list", "Calendar", "Years ahead", "Spares", "Assets"} <= set(book.sheetnames)
    solved = service.client.job(page.url.rpartition("/")[2][:32]).wait()
    listed = [(row[0], row[2]) for row in book["Work list"].iter_rows(min_row=2, values_only=True)]
    assert listed == [(datetime.fromisoformat(row["date"]), row["asset"]) for row in solved.rows()]
    assert len({asset for _, asset in listed}) == 40
    assert solved.rows() == wearplan.solve(solved.job).rows()


def test_names_stay_text_in_every_file(service, tmp_path):
    given = fleet(0, 3, 1, weeks=10, hours_per_week=40, oldest=400)
    for asset, name in zip(given["assets"], ODD_NAMES, strict=True):
        asset |= {"id": name, "site": "@Yard, east", "last_done": "2026-01-01"}
    submitted = service.client.submit(job(given))
    rows = submitted.wait().rows()
    assert {row["asset"] for row in rows} == set(ODD_NAMES)

    def file(name):
        return service.http("GET", f"/api/v1/jobs/{submitted.id}/{name}").body

    cells = [
        row[2] for row in openpyxl.load_workbook(io.BytesIO(file("report.xlsx")))["Work list"].iter_rows(min_row=2)
    ]
    assert [(cell.value, cell.data_type) for cell in cells] == [(row["asset"], "s") for row in rows]
    in_csv = {row["asset"] for row in csv.DictReader(io.StringIO(file("result.csv").decode()))}
    assert in_csv == {"'=SUM(A1:A9)", *ODD_NAMES[1:]}
    events = icalendar.Calendar.from_ical(content := file("plan.ics")).walk("VEVENT")
    assert [(event["SUMMARY"], event["LOCATION"], event["DTSTART"].dt) for event in events] == [
        (f"Replace {row['asset']}", row["site"], date.fromisoformat(row["date"])) for row in rows
    ]
    assert len({event["UID"] for event in events}) == len(rows) and max(map(len, content.split(b"\r\n"))) <= 75
    for write in (submitted.download, submitted.wait().save, wearplan.solve(job(given)).save):
        write(path := tmp_path / "plan.ICS")
        assert path.read_bytes() == content
        path.unlink()
    with pytest.raises(ValueError, match=r"only a work_plan job can be written as \.ics"):
        wearplan.solve(wearplan.example("bearing")).save(tmp_path / "plan.ics")


def test_a_sheet_of_gearboxes_gives_a_budget_and_spares(service, page, tmp_path):
    from playwright.sync_api import expect

    earlier = service.client.submit(wearplan.example("gearbox"))
    sheet = "Tag,Location,Age (years),Hours of work\n" + "".join(f"G{n},Site {n % 4},{n / 40},8\n" for n in range(40))
    page.goto(f"{service.url}/new/work_plan")
    page.get_by_label("Add a kind from an earlier job").select_option(earlier.id)
    page.locator("input[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    )
    expect(page.locator("#assets")).to_contain_text("40 assets")
    page.get_by_label("First day").fill("2027-01-04")
    page.get_by_label("Crew hours a week", exact=True).fill("40")
    page.get_by_label("Lead time of a spare", exact=True).fill("12 weeks")
    expect(page.locator("#estimate")).to_contain_text("1 case")
    run_the_form(page)
    for words in ("Budget for 5 years", "The years ahead", "Stock in the long run"):
        expect(page.locator("#answer")).to_contain_text(words)
    page.screenshot(path=tmp_path / "gearboxes.png", full_page=True)


def test_the_command_turns_a_sheet_of_assets_into_a_calendar(tmp_path):
    given = fleet(0, 1, 1, weeks=2, hours_per_week=8)
    (tmp_path / "job.json").write_text(json.dumps(job(given | {"assets": []})))
    (tmp_path / "assets.csv").write_text("id,kind,last done,hours\nF-9,filter,2026-06-30,2\n")
    done = command_line(
        "run", tmp_path / "job.json", "--fleet", tmp_path / "assets.csv", "--out", tmp_path / "plan.ics"
    )
    assert done.returncode == 0, done.stderr
    [event] = icalendar.Calendar.from_ical((tmp_path / "plan.ics").read_bytes()).walk("VEVENT")
    assert (event["SUMMARY"], event["DTSTART"].dt) == ("Replace F-9", date(2027, 1, 4))
