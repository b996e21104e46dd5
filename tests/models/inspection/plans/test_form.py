"""Each analysis from the form, on real workers."""

import re

from playwright.sync_api import expect

from tests.models.inspection.graded.units import random_unit
from tests.models.inspection.plans.pages import field, open_form, submit


def test_a_click_on_the_front_shows_that_plan(service, page):
    open_form(page, service, "inspection", "relay")
    page.get_by_text("Cost against availability").click()
    field(page, "objective").select_option("pareto")
    field(page, "min_availability").fill("50%")
    field(page, "points").fill("8")
    submit(page, service)
    expect(page.locator("#answer")).to_contain_text("meets the target of 50%")
    front = page.locator("#answer figure", has_text="Cost against availability")
    expect(front.locator(".point")).to_have_count(9)
    front.locator(".point").nth(7).click(force=True)
    expect(page.locator("#answer .sentence")).to_contain_text("Watch the unit constantly; nothing when poor, replace")
    expect(page.locator("#answer")).to_contain_text("cuts the time down by")


def test_how_sure_the_three_state_answer_is(service, page):
    open_form(page, service, "inspection", "relay-uncertain")
    expect(page.get_by_label("Input", exact=True).nth(1).locator("option:checked")).to_have_text("Good fails outright")
    page.get_by_role("button", name="Add interval").click()
    page.get_by_label("Input", exact=True).nth(3).select_option(label="Replacement: cost")
    page.get_by_text("Compare with today's practice").click()
    field(page, "current_policy").select_option("3")
    field(page, "current_period").fill("5")
    page.get_by_text("Check this plan by simulation").click()
    field(page, "horizon").fill("365")
    assert submit(page, service)["uncertainty"]["intervals"]["replace_cost"] == [700, 1300]
    for words in ("costs 710.8", "95% sure", "How often each policy", "move the cost most", "This plan over 365"):
        expect(page.locator("#answer")).to_contain_text(words)


def test_a_graded_interval_follows_its_rate_when_a_grade_goes(service, page):
    open_form(page, service, "graded_inspection", "pump-availability")
    page.get_by_text("How sure is the answer?").click()
    page.get_by_role("button", name="Add interval").click()
    page.get_by_label("Input", exact=True).select_option(label="Rate from poor to failed")
    field(page, "samples").fill("10")
    page.get_by_role("button", name="Remove grade 3").click()
    assert list(submit(page, service)["uncertainty"]["intervals"]) == ["rates.2.3"]
    expect(page.locator("#answer")).to_contain_text(re.compile(r"meets the target in .* of cases"))


def test_a_front_is_drawn_as_it_grows_and_can_be_cancelled(service, page):
    options = {"objective": "pareto", "schedule": "by_grade", "points": 1000}
    job = service.client.submit({"model": "graded_inspection", "parameters": random_unit(0, 30), "options": options})
    page.goto(job.url)
    expect(page.locator("#progress")).to_contain_text("Cost against availability")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_have_text("cancelled")
