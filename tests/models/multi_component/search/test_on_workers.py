"""Training on real workers, watched in the browser."""

from playwright.sync_api import expect

from tests.processes import eventually, let_draw, release


def test_from_the_form_through_a_moving_curve_to_advice(service, page):
    page.goto(f"{service.url}/new/multi_component?example=remote-machine-learning")
    page.get_by_label("Name of this job").fill("drawn")
    page.get_by_text("Accuracy", exact=True).click()
    page.locator('[name="precision"]').fill("1%")
    page.get_by_role("button", name="Run", exact=True).click()

    page.wait_for_url("**/jobs/*")
    points = "(document.querySelector('#progress .plot')?.data?.[0].x.length ?? 0)"
    job = service.client.job(page.url.rsplit("/", 1)[1])
    assert eventually(lambda: page.evaluate(points)) == 1
    expect(page.locator("#progress")).to_contain_text("Visit only on red")
    let_draw(job, 1)
    eventually(lambda: page.evaluate(points) == 2)
    release(job)

    expect(page.locator("#answer .sentence")).to_contain_text("The learned policy costs")
    expect(page.locator("#answer")).to_contain_text("The exact optimum is 26.45")
    expect(page.locator("#advice")).to_contain_text("Wait: no visit today")
    page.locator('[name="green"]').fill("30")
    page.locator('[name="yellow"]').fill("25")
    expect(page.locator("#advice")).to_contain_text("Visit today, with spares for Seal 1, Seal 2")
