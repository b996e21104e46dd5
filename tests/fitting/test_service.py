"""The command, the routes and the pages."""

import inspect
import json
import re
import time

import numpy as np
import pytest

import wearplan
from optimisers.fitting.logs.settings import SETTINGS
from optimisers.registry import MODELS
from tests.fitting import simulated
from tests.fitting.simulated import LOGS
from tests.pages.forms import fill
from tests.processes import PATIENCE, command_line
from tests.tolerance import approx
from wearplan.commands.fit import fit

FAULTS = LOGS / "station-faults.csv"
UNCLEAR = b"unit;start;end\nA;03/04/2024;05/04/2024\nA;03/06/2024;04/06/2024\nA;01/09/2024;02/09/2024\n"
RAW = {"Content-Type": "application/octet-stream"}


def finished(service, reply):
    assert reply.status == 202, reply.body
    deadline = time.monotonic() + PATIENCE
    while (status := service.http("GET", reply.headers["Location"]).json())["status"] in ("queued", "running"):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return status


def test_the_command_has_every_option():
    declared = {name for settings in SETTINGS.values() for name in settings.model_fields}
    assert inspect.signature(fit).parameters.keys() - {"context", "kind", "file", "named_kind"} == declared


def test_the_command_guesses_the_kind_and_prints_the_report():
    done = command_line("fit", FAULTS, "--units", 9, "--time-unit", "hours")
    printed, expected = json.loads(done.stdout), wearplan.fit("events", FAULTS, units=9, time_unit="hours")
    assert printed | {"notes": []} == expected | {"notes": []}


def test_the_command_names_the_option_that_settles_it():
    done = command_line("fit", "events", "-", input=UNCLEAR.decode())
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("wearplan: --date-order: line 2, column 'start': '03/04/2024' may mean")


def test_one_post_and_polling_give_what_python_gives(service):
    expected = wearplan.fit("events", FAULTS, units=9)
    status = finished(service, service.http("POST", "/api/v1/fits?kind=events&units=9", FAULTS.read_bytes()))
    assert (status["status"], status["fit"], status["errors"]) == ("succeeded", expected, [])
    fields = {'"kind"': b"events", '"units"': b"9", '"file"; filename="a.csv"': FAULTS.read_bytes()}
    parts = [
        b"--x\r\nContent-Disposition: form-data; name=%s\r\n\r\n%s\r\n" % (k.encode(), v) for k, v in fields.items()
    ]
    form = service.http(
        "POST", "/api/v1/fits", b"".join(parts) + b"--x--", {"Content-Type": "multipart/form-data; boundary=x"}
    )
    assert finished(service, form)["fit"] == expected
    assert service.http("GET", f"/api/v1/jobs/{status['id']}/rows/0").json()["sentence"] == expected["summary"]


def test_a_file_that_cannot_be_fitted_fails_with_its_errors(service):
    status = finished(service, service.http("POST", "/api/v1/fits", UNCLEAR))
    assert (status["status"], status["fit"], status["errors"][0]["field"]) == ("failed", None, "date_order")
    listed = service.http("GET", "/jobs").body.decode().partition(status["id"])[2].partition("</tr>")[0]
    assert '"badge failed"' in listed


@pytest.mark.parametrize(
    ("path", "body", "headers", "code", "words"),
    [
        ("/api/v1/fits?kind=event", b"a", RAW, 422, "did you mean 'events'"),
        ("/api/v1/fits?kind=events&units=-1", b"a", RAW, 422, "units: must be at least 1"),
        ("/api/v1/fits", b"", RAW, 422, "the file is empty"),
        ("/api/v1/fits", b"a", {"Content-Length": "101000000"}, 413, "over 100 MB"),
        ("/api/v1/models/inspektion/fleet", b"a", RAW, 404, "did you mean 'inspection'"),
        ("/api/v1/models/inspection/fleet", b"id,wear_rate\na,-1", RAW, 422, "line 2, column 'wear_rate'"),
    ],
)
def test_refusals(service, path, body, headers, code, words):
    reply = service.http("POST", path, body, headers)
    assert reply.status == code
    assert words in reply.json()["detail"]


def run_the_form(page):
    page.locator(".submit-bar button.primary").click()
    return page.locator("#answer .sentence")


def test_from_an_inspection_log_to_a_policy_without_typing_a_rate(service, page):
    from playwright.sync_api import expect

    log = LOGS / "pump-inspections.csv"
    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(log)
    expect(page.get_by_label("Column condition")).to_have_value("grade")
    expect(page.locator("#answer .plot .main-svg").first).to_be_visible()
    page.get_by_role("button", name="Use in a job").click()
    page.wait_for_url("**/new/inspection*")
    expect(page.get_by_label("Good turns poor", exact=True)).to_have_value(re.compile(r"^0\.00\d{1,6}$"))
    last_of_first = max(line.split(",")[1] for line in log.read_text().splitlines() if line.startswith("P-01"))
    assert page.evaluate("JSON.parse(sessionStorage['wearplan last seen']).units[0]") == ["P-01", last_of_first]
    fill(page, downtime_cost="120", inspection_cost="90", replace_cost="4000")
    sentence = run_the_form(page)
    expect(sentence).to_contain_text(re.compile(r"Inspect every [\d.]+ days"))

    job = service.http("GET", f"/api/v1/jobs/{page.url.rpartition('/')[2][:32]}/document").json()
    assert job["parameters"]["monitoring_cost"] == 0
    fitted = wearplan.fit("inspections", log)["jobs"]["inspection"]
    assert job["parameters"]["uncertainty"]["joint"] == fitted.pop("uncertainty")["joint"]
    assert {name: job["parameters"][name] for name in fitted} == approx(fitted, rel=1e-12)
    expect(sentence).to_have_text(wearplan.solve(job).summary())


def test_the_page_asks_what_the_file_leaves_open_and_takes_corrections(service, page):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files({"name": "faults.csv", "mimeType": "text/csv", "buffer": UNCLEAR})
    expect(page.get_by_role("alert")).to_contain_text("Give “Date order”")
    page.get_by_label("Date order").select_option("dmy")
    expect(page.locator("#answer .sentence")).to_contain_text("a repair takes 1.33 days")
    page.reload()
    page.get_by_label("Column start").select_option("end")
    page.get_by_label("Column end").select_option("start")
    expect(page.get_by_role("alert")).to_contain_text("Line 2, column 'start'")


def test_five_grades_go_into_the_graded_form(service, page):
    from playwright.sync_api import expect

    rows = simulated.inspections(np.random.default_rng(0), np.diag([0.1, 0.2, 0.2, 0.3], 1), 60, 12)
    log = {"name": "a.csv", "mimeType": "text/csv", "buffer": simulated.as_csv("unit,time,grade", rows)}
    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(log)
    page.get_by_role("button", name="Use in a job").click()
    page.wait_for_url("**/new/graded_inspection*")
    fill(page, downtime_cost="900", inspection_cost="90", **{"actions.0.cost": "2000"})
    expect(run_the_form(page)).to_contain_text("replace")


def test_a_fleet_sheet_becomes_the_jobs_scenarios(service, page):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/new/inspection?example=pump")
    page.get_by_text("A whole fleet").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Excel").click()
    assert len(wearplan.load_fleet("inspection", download.value.path())) == 2
    page.get_by_label("Fleet sheet").set_input_files(LOGS / "pump-fleet.csv")
    expect(page.locator("#estimate")).to_contain_text("12 cases")
    expect(run_the_form(page)).to_be_visible()
    rows = service.http("GET", f"/api/v1/jobs/{page.url.rpartition('/')[2][:32]}/result.json").json()
    assert [row["id"] for row in rows] == [f"P-{number:02}" for number in range(1, 13)]


def sheet(header, rows):
    return {"name": "sheet.csv", "mimeType": "text/csv", "buffer": simulated.as_csv(header, rows)}


def test_from_an_interval_censored_sheet_with_unfamiliar_words_to_a_replacement_age(service, page):
    from playwright.sync_api import expect

    def jobs():
        return service.http("GET", "/api/v1/jobs").json()["total"]

    rows = [(0, 2000, "murtunut", 1), (2000, 4000, "murtunut", 4), (4000, 6000, "murtunut", 9)]
    rows += [(6000, 8000, "murtunut", 12), (4000, 4000, "ehjä", 10), (8000, 8000, "ehjä", 14)]
    before = jobs()
    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(sheet("Edellinen (h),Havaittu (h),Tila,Count", rows))
    page.get_by_role("button", name="Each unit worked at 'Edellinen (h)' and had failed by 'Havaittu (h)'").click()
    expect(page.get_by_role("alert")).to_contain_text("'Tila' has 'murtunut' and 'ehjä'")
    page.get_by_label("“murtunut” is").select_option("interval")
    page.get_by_label("“ehjä” is").select_option("running")
    expect(page.locator("#reading")).to_contain_text("26 failures among 50 units")
    expect(page.locator("#answer")).to_contain_text("Probability plot")
    assert jobs() == before + 1

    page.get_by_role("button", name="Use in a job").click()
    page.wait_for_url("**/new/age_replacement*")
    costs = {"preventive_cost": 4000, "corrective_cost": 25_000}
    for name, cost in costs.items():
        page.get_by_label(MODELS["age_replacement"].parameters.model_fields[name].title, exact=True).fill(str(cost))
    sentence = run_the_form(page)
    page.wait_for_url("**/jobs/*")
    plain = [(low, high if high > low else "", count) for low, high, _, count in rows]
    fitted = wearplan.fit("lifetimes", simulated.as_csv("lower,upper,count", plain))["jobs"]["age_replacement"]
    expected = wearplan.solve({"model": "age_replacement", "time_unit": "hours", "parameters": fitted | costs})
    expect(sentence).to_contain_text("Replace at")
    (row,) = service.http("GET", f"/api/v1/jobs/{page.url.rpartition('/')[2][:32]}/result.json").json()
    assert row["age"] == approx(expected.rows()[0]["age"], rel=1e-4)


def test_an_assumption_is_confirmed_or_changed_before_the_fit_is_used(service, page):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(
        sheet("Hours,Qux", [(100 + 70 * at, "ab"[at % 2]) for at in range(8)])
    )
    use = page.get_by_role("button", name="Use in a job")
    expect(use).to_be_disabled()
    page.get_by_role("button", name="That is right").click()
    expect(use).to_be_enabled()
    page.get_by_label("Column Qux").select_option("by")
    expect(page.locator("#answer")).to_contain_text("A fit for each value of 'Qux'")


def test_a_fleet_sheet_that_is_refused_or_would_impose_a_plan_blocks_run(service, page):
    from playwright.sync_api import expect

    page.goto(f"{service.url}/new/age_replacement?example=bearing#fleet")
    page.get_by_label("Fleet sheet").set_input_files(sheet("id,scale", [("A", -1)]))
    expect(page.locator("#fleet")).to_contain_text("Fix the fleet sheet")
    posts = []
    page.on("request", lambda sent: sent.url.endswith("/jobs") and posts.append(sent))
    page.locator("form#job").evaluate("form => form.requestSubmit()")
    page.get_by_label("Fleet sheet").set_input_files(sheet("id,Life,age", [("A", 900, 35), ("B", 1200, 80)]))
    expect(page.locator("#fleet")).to_contain_text("The column 'age' imposes a plan")
    page.locator("form#job").evaluate("form => form.requestSubmit()")
    page.get_by_role("button", name="The best plan is wanted").click()
    page.get_by_label("Column Life").select_option("scale")
    expect(page.locator("#fleet")).to_contain_text("2 assets")
    assert posts == []
    run_the_form(page)
    page.wait_for_url("**/jobs/*")
    job = service.http("GET", f"/api/v1/jobs/{page.url.rpartition('/')[2][:32]}/document").json()
    assert job["scenarios"] == [{"id": "A", "scale": 900}, {"id": "B", "scale": 1200}]
