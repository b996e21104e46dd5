"""A search on real workers, watched in the browser."""

from pathlib import Path

from playwright.sync_api import expect

from tests.processes import eventually


def test_from_the_form_through_a_live_curve_to_advice(service, page):
    page.goto(f"{service.url}/new/inspected_system?example=bridge-hangers")
    page.get_by_text("The search", exact=True).click()
    page.locator('[name="effort"]').fill("0.5")
    page.get_by_role("button", name="Run", exact=True).click()

    page.wait_for_url("**/jobs/*")
    eventually(lambda: page.evaluate("document.querySelector('#progress .plot')?.data?.[0].x.length"))
    expect(page.locator("#answer .sentence").first).to_contain_text("less than simply inspecting at fixed intervals")
    expect(page.locator("#answer")).to_contain_text("What to do: Hanger")
    expect(page.locator("#advice")).to_contain_text("Do nothing today")

    page.locator('[name="periods"]').fill("12")
    page.get_by_role("button", name="Add a job or a reading").click()
    page.locator('[name="result"]').select_option(label="Failed")
    expect(page.locator("#advice .sentence")).to_contain_text("Hanger 1")
    page.locator('[name="periods"]').fill("3")
    expect(page.locator("#advice")).to_contain_text("Period 12 is not over yet")

    with page.expect_download() as download:
        page.get_by_text("Download it as a table").click()
    assert '"Hanger","Failed"' in Path(download.value.path()).read_text("utf-8-sig")
