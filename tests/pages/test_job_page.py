import re

import pytest
from playwright.sync_api import expect

import wearplan
from tests.jobs import grid, inspection
from tests.processes import hold

HOSTILE = '<img src=x onerror="alert(1)"><a href="https://other.example">x</a></script>'


def test_progress_cancel_and_delete(service, page):
    job = hold(service.client, grid(800, 1000))
    page.goto(job.url)
    expect(page.locator("#progress")).to_contain_text(re.compile(r"100,000 of 800,000 cases; .* left"))
    expect(page.locator("#downloads")).to_be_hidden()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_have_text("cancelled")
    expect(page.locator("#facts")).to_contain_text("kept until it is deleted")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").click()
    page.wait_for_url("**/jobs")
    assert job.id not in page.content()


def test_three_axes_are_sliced(service, page):
    document = grid(3, 400)
    document["sweep"] = {"wear_rate": [0.1, 0.3], **document["sweep"]}
    result = wearplan.solve(document)
    page.goto(service.client.submit(document).url)
    expect(page.locator("#sweep")).to_contain_text("160 of 400 values are drawn")
    with page.expect_response("**/grid?*") as sliced:
        page.get_by_role("combobox", name="Good turns poor").select_option(label="0.3")
    assert sliced.value.json()["rows"][0] == 1200
    page.locator("[name=up]").select_option(label="Nothing: draw lines")
    expect(page.locator("#sweep .heatmaplayer image")).to_have_count(0)
    expect(page.locator("#sweep .scatterlayer")).to_have_count(2)
    page.get_by_label("Page").fill("1")
    page.get_by_label("Page").press("Enter")
    expect(page.get_by_role("button", name="Previous")).to_be_disabled()
    page.get_by_role("button", name="Next").click()
    page.get_by_role("button", name="Show row 13").press("Enter")
    expect(page.locator("#answer .sentence")).to_have_text(result.summary(13))
    expect(page.locator("#answer")).to_be_focused()


def test_names_and_ids_stay_text(service, page):
    job = service.client.submit(inspection(name=HOSTILE, scenarios=[{"id": HOSTILE}, {"id": "<b>b</b>"}]))
    page.goto(job.url)
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator("#rows")).to_contain_text(HOSTILE)
    swept = service.client.submit(job.wait().job | {"sweep": {"downtime_cost": [400, 500]}})
    page.goto(swept.url)
    expect(page.locator("#sweep .ytick text").last).to_have_text("<b>b</b>")
    for path in (f"/jobs/{job.id}", f"/compare?a={job.id}&b={job.id}", "/", "/jobs", f"/new/inspection?job={job.id}"):
        page.goto(service.url + path, wait_until="networkidle")
        assert page.locator("main img, main [*|href*='other.example']").count() == 0


CROWDED = wearplan.example("pump-grades") | {"sweep": {"downtime_cost": {"start": 100, "stop": 1200, "step": 100}}}


@pytest.mark.parametrize(("job", "has_table"), [(wearplan.example("inspection-fast-unit"), False), (CROWDED, True)])
def test_a_result_prints_on_one_page_with_its_inputs_and_version(service, page, job, has_table):
    page.goto(service.client.submit(job).url)
    expect(page.locator(".plot .cartesianlayer")).to_have_count(3)
    expect(page.locator("#rows tbody tr")).to_have_count(12)
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
    page.emulate_media(media="print")
    expect(page.locator(".inputs")).to_be_visible()
    expect(page.locator("footer")).to_contain_text(wearplan.__version__)
    assert page.locator("#rows").is_visible() == has_table


def test_the_gallery_runs_an_example_in_one_click_on_a_phone(service, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{service.url}/examples")
    expect(page.locator(".gallery > li")).to_have_count(len(wearplan.examples()))
    page.get_by_role("button", name="Run Slow-wearing unit").click()
    expect(page.locator(".plot .cartesianlayer")).to_have_count(3)
    for path in (page.url.removeprefix(service.url), "/", "/jobs", "/examples", "/new/inspection"):
        page.goto(service.url + path, wait_until="networkidle")
        assert page.evaluate("() => document.documentElement.scrollWidth") == 390, path
