"""Training on real workers, watched in the browser."""

from playwright.sync_api import expect

from tests.processes import eventually


def test_from_the_form_through_a_moving_curve_to_advice(service, page):
    page.goto(f"{service.url}/new/multi_component?example=remote-machine-learning")
    page.get_by_text("Accuracy", exact=True).click()
    page.locator('[name="precision"]').fill("1%")
    page.get_by_role("button", name="Run", exact=True).click()

    page.wait_for_url("**/jobs/*")
    points = "(document.querySelector('#progress .plot')?.data?.[0].x.length ?? 0)"
    first = eventually(lambda: page.evaluate(points))
    expect(page.locator("#progress")).to_contain_text("Visit only on red")
    eventually(lambda: page.evaluate(points) > first)

    expect(page.locator("#answer .sentence")).to_contain_text("The learned policy costs")
    expect(page.locator("#answer")).to_contain_text("The exact optimum is 26.45")
    expect(page.locator("#advice")).to_contain_text("Wait: no visit today")
    page.locator('[name="green"]').fill("30")
    page.locator('[name="yellow"]').fill("25")
    expect(page.locator("#advice")).to_contain_text("Visit today, with spares for Seal 1, Seal 2")
