"""What a planner does with an answer: reads a fleet's report, looks into a map, finds a job, compares two."""

import io
import re

import openpyxl
from playwright.sync_api import expect

import wearplan
from tests.pages.drawn import await_plots
from tests.presenting.solved import HOURS_A_YEAR, gearbox, gearboxes
from tests.presenting.test_report import starting, table_of
from tests.tolerance import approx

MAP = {
    "shape": {"start": 1.5, "stop": 4, "count": 200},
    "corrective_cost": {"start": 10_000, "stop": 200_000, "count": 300, "scale": "log"},
}


def finished(service, document):
    job = service.client.submit(document)
    return job, job.wait().rows()


def test_a_fleet_gives_a_report_that_can_go_to_a_planner(service, page):
    job, rows = finished(service, gearboxes(30))
    yearly = {row["id"]: row["cost_rate"] * HOURS_A_YEAR for row in rows}
    dearest_first = sorted(yearly, key=yearly.get, reverse=True)
    total = f"{round(sum(yearly.values()), -3):,.0f} a year in all"
    page.goto(job.url)
    sentence, button = page.locator("#summary .sentence"), page.get_by_role("link", name="Excel report")
    expect(sentence).to_contain_text(total)
    expect(page.locator("#rows tbody td:nth-child(2)")).to_have_text(dearest_first[:25])
    expect(page.locator("#answer .place")).to_have_text(f"Asset: {dearest_first[0]}")
    assert sentence.bounding_box()["y"] < button.bounding_box()["y"]

    with page.expect_download() as download:
        button.click()
    sheet = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()), data_only=True).active
    assert any(total in str(line[0]) for line in list(sheet.values)[:5])
    *assets, summed = table_of(sheet, "Asset")
    assert [line["Asset"].value for line in assets] == dearest_first
    assert all(re.match(r"Replace at .*hours", line["Plan"].value) for line in assets)
    assert starting(summed, "Cost (").value == approx(sum(yearly.values()), rel=1e-12, abs=0)

    page.get_by_label("Filter by Asset").fill("g-1")
    expect(page.locator("#rows")).to_contain_text("10 of 30 assets pass the filter")
    tens = sum(cost for asset, cost in yearly.items() if asset.startswith("G-1"))
    expect(page.locator("#rows tfoot")).to_contain_text(f"{tens:,.0f}")


def test_a_map_zooms_to_full_detail_and_the_address_keeps_the_view(service, page):
    job, rows = finished(service, gearbox(sweep=MAP))
    page.goto(job.url)
    sweep = page.locator("#sweep")
    expect(sweep).to_contain_text("160 of 300 values are drawn")
    expect(sweep.get_by_text("5,000 hours", exact=True)).to_be_visible()
    area = sweep.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + 0.3 * area["width"], area["y"] + 0.3 * area["height"])
    page.mouse.down()
    page.mouse.move(area["x"] + 0.5 * area["width"], area["y"] + 0.6 * area["height"], steps=3)
    with page.expect_response("**/grid?*") as zoomed:
        page.mouse.up()
    expect(sweep).to_contain_text("Every value in this part is drawn")
    shapes, costs = (axis["positions"] for axis in zoomed.value.json()["axes"])
    assert (shapes[0], shapes[-1], costs[0], costs[-1]) == approx((80, 140, 90, 150), abs=3)
    assert costs == list(range(costs[0], costs[-1] + 1))

    sweep.locator("[name=show]").select_option(label="Saving")
    page.get_by_role("button", name="Replacement age").click()
    page.get_by_label("Filter by Weibull shape").fill("> 3")
    passing = sorted((n for n, row in enumerate(rows) if row["shape"] > 3), key=lambda n: rows[n]["age"])
    expect(page.locator("#rows")).to_contain_text(f"{len(passing):,} of 60,000 rows")
    page.get_by_role("button", name="Next").click()
    page.get_by_role("button", name=f"Show row {passing[13]}").click()

    address = page.url
    page.goto("about:blank")
    page.goto(address)
    expect(page.locator("#rows tbody tr").first).to_have_attribute("data-row", str(passing[12]))
    expect(page.locator("#answer")).to_have_attribute("data-row", str(passing[13]))
    expect(page.get_by_label("Filter by Weibull shape")).to_have_value("> 3")
    expect(sweep.locator("h3").last).to_have_text("Saving")
    expect(sweep).to_contain_text("Every value in this part is drawn")
    page.get_by_role("button", name="Show all").click()
    expect(sweep).to_contain_text("160 of 300 values are drawn")

    page.goto("about:blank")
    page.goto(f"{job.url}#row=999999&axes=7,7&zoom=9,1&at=x&show=none&sort=none&page=0")
    expect(page.locator("#rows tbody tr")).to_have_count(12)
    expect(page.locator("#answer .sentence")).to_be_visible()


def test_a_contour_lies_where_the_amount_has_its_level(service, page):
    page.goto(f"{service.url}/jobs")
    circle = """async () => {
        const { contour } = await import("/static/contours.js"), side = [...Array(41).keys()];
        return contour(side.map((y) => side.map((x) => Math.hypot(x - 20, y - 15))), 10.5);
    }"""
    pieces = page.evaluate(circle)
    assert all(abs(complex(x - 20, y - 15)) == approx(10.5, rel=2e-3) for piece in pieces for x, y in piece)
    assert sum(abs(complex(*a) - complex(*b)) for a, b in pieces) == approx(2 * 3.14159 * 10.5, rel=2e-3)


def test_jobs_are_found_renamed_and_two_sweeps_compared(service, page):
    today, before = finished(service, gearbox(name="Crusher today", sweep=MAP))
    offer, after = finished(service, gearbox(name="Crusher untitled", preventive_cost=3000, sweep=MAP))
    page.goto(f"{service.url}/jobs")
    page.get_by_role("button", name="Rename Crusher untitled").click()
    page.get_by_label("Name of the job").fill("Crusher, Müller's offer")
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Crusher, Müller's offer", exact=True)).to_be_visible()
    assert offer.status()["name"] == offer.wait().job["name"] == "Crusher, Müller's offer"
    page.get_by_label("Search the jobs").fill("MULLER replacement")
    page.keyboard.press("Enter")
    expect(page.locator(".jobs > li")).to_have_count(1)
    expect(page.locator(".jobs .answer")).to_have_text(re.compile(r"Cost: .* a year, over 60,000 cases"))

    page.goto(today.url)
    page.get_by_role("link", name="Compare").click()
    page.get_by_role("link", name="Compare with Crusher, Müller's offer").click()
    savings = [(old["cost_rate"] - new["cost_rate"]) * HOURS_A_YEAR for old, new in zip(before, after, strict=True)]
    expect(page.locator("#verdict .sentence")).to_contain_text(f"{round(max(savings), -1):,.0f} a year lower in B")
    expect(page.locator("#differing tbody tr")).to_have_text([re.compile(r"planned replacement.?4,000.?3,000")])
    expect(page.locator("#sweep h3").first).to_contain_text("Cost, B minus A")
    await_plots(page)
    page.locator("#sweep .nsewdrag").first.click(position={"x": 40, "y": 40})
    page.wait_for_url(re.compile(r"#row=\d+"))
    point = int(page.url.rpartition("=")[2])
    expect(page.locator("#answer .pair p").last).to_contain_text(offer.wait().summary(point))
    expect(page.locator("#answer tbody tr").first).to_contain_text(f"{float(f'{savings[point]:.3g}'):,.0f} a year")


def test_renaming_and_comparing_refuse_what_they_cannot_do(service):
    job, _ = finished(service, wearplan.example("bearing"))
    path = f"/api/v1/jobs/{job.id}"
    for body in ({"name": "x" * 201}, {"name": 5}, {"name": "a", "model": "inspection"}, {}):
        assert service.http("PATCH", path, body).status == 422
    assert service.http("GET", f"/compare?a={job.id}").status == 422
    job.delete()
    assert service.http("PATCH", path, {"name": "Gone"}).status == 404
    for gone in (f"/compare?a={job.id}&b={job.id}", f"/api/page/jobs/{job.id}/summary", f"{path}/report.xlsx"):
        assert service.http("GET", gone).status == 404
