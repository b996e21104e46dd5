"""A new user's way to an answer, with the quantities that they know and no arithmetic."""

import re

import numpy as np
from playwright.sync_api import expect
from scipy.integrate import cumulative_trapezoid

from optimisers.registry import MODELS
from tests.pages.forms import control, field, fill, hold_back_answers, run, stored_job
from tests.processes import eventually

GEARBOX = {"shape": "2.3", "scale": "18,000 hours", "preventive_cost": "4,000", "corrective_cost": "25,000"}


def number_before(words, text):
    return float(re.search(rf"(\d[\d,.]*) {words}", text)[1].replace(",", ""))


def test_the_gearbox(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="When should I replace this part?").click()
    expect(page.locator("#live .needed li")).to_have_count(4)
    expect(page.locator(".invalid")).to_have_count(0)
    fill(page, currency="€", **GEARBOX)
    page.get_by_role("button", name="I mean 4000").click()
    live = page.locator("#live .sentence")
    expect(live).to_contain_text("a year")
    sentence = live.inner_text()

    ages = np.linspace(0, 40_000, 400_001)
    survival = np.exp(-((ages / 18_000) ** 2.3))
    costs = (25_000 - 21_000 * survival[1:]) / cumulative_trapezoid(survival, ages)
    assert abs(number_before("hours", sentence) / ages[1 + costs.argmin()] - 1) < 0.005
    assert round(number_before("hours", sentence), -2) == 7900
    assert abs(number_before("a year", sentence) / (8766 * costs.min()) - 1) < 0.005
    assert "€" in sentence

    control(page, "scale").press("Enter")
    expect(page.locator("#answer .sentence")).to_have_text(sentence)


def test_what_was_typed_survives_reload_back_and_edit(service, page):
    typed = {"failure_rate": "3 years", "repair_rate": "36", "time": "1/2 year"}

    def expect_as_typed():
        for name, text in typed.items():
            expect(control(page, name)).to_have_value(text)
        expect(field(page, "Mean time to repair (MTTR)").locator(".unit")).to_have_text("hours")

    page.goto(f"{service.url}/new/repairable_unit")
    fill(page, **typed)
    page.reload()
    expect_as_typed()
    run(page)
    assert stored_job(page, service)["parameters"]["repair_rate"] == 1 / 36
    address = page.url
    page.go_back()
    expect_as_typed()
    page.goto(address)
    page.get_by_role("link", name="Edit and run again").click()
    expect_as_typed()
    expect(page.locator(".borrowed")).to_have_count(0)


def test_a_mean_time_and_its_rate_are_one_value(service, page):
    page.goto(f"{service.url}/new/repairable_unit")
    fill(page, failure_rate="2000", repair_rate="3 years")
    expect(page.locator("#live .notice.warn")).to_contain_text("A repair takes 13 times as long")
    failures = page.locator(".field", has=control(page, "failure_rate"))
    failures.get_by_role("button", name="Give a rate instead").click()
    expect(page.get_by_label("Failure rate", exact=True)).to_have_value("0.0005")
    expect(failures.locator(".unit")).to_have_text("per hour")
    control(page, "repair_rate").fill("8 h")
    expect(page.locator("#live .notice.warn")).to_have_count(0)
    expect(failures.locator(".reading")).to_have_text("one failure every 83.3 days")


def test_an_examples_values_never_pass_for_ones_own(service, page):
    page.goto(f"{service.url}/new/age_replacement")
    page.get_by_role("link", name="Show an example").click()
    expect(page.locator(".borrowed")).to_have_count(4)
    run(page)
    # The buttons move when the answer arrives, and a click in that moment would miss.
    expect(page.locator("#answer .sentence")).to_be_visible()
    page.get_by_role("link", name="Edit and run again").click()
    expect(page.locator(".borrowed")).to_have_count(4)

    fill(page, shape="3", scale="2 years")
    expect(page.locator("#origin")).to_contain_text("2 marked values are still the example’s")
    run(page)
    description = stored_job(page, service)["description"]
    assert description.endswith("not your own: Cost of a planned replacement; Cost of a failure.")
    expect(page.locator("#answer .sentence")).to_be_visible()
    page.get_by_role("link", name="Edit and run again").click()
    page.get_by_role("button", name="Clear the marked values").click()
    expect(page.locator("#live .needed li")).to_have_text(["Cost of a planned replacement", "Cost of a failure"])
    expect(control(page, "scale")).to_have_value("2 years")
    expect(control(page, "name")).to_have_value("")


def test_a_value_that_came_with_the_form_keeps_its_meaning_in_another_unit(service, page):
    job = {"model": "repairable_unit", "time_unit": "days", "parameters": {"failure_rate": 0.01, "repair_rate": 2}}
    page.goto(f"{service.url}/new/repairable_unit?job={service.client.submit(job).id}")
    control(page, "time").fill("3")
    control(page, "time_unit").select_option("weeks")
    expect(control(page, "failure_rate")).to_have_value("0.01 per day")
    run(page)
    parameters = stored_job(page, service)["parameters"]
    assert [parameters[name] for name in ("failure_rate", "repair_rate", "time")] == [0.07, 14, 3]


def test_what_cannot_matter_is_not_asked(service, page):
    page.goto(f"{service.url}/new/inspection")
    control(page, "wear_rate").fill("2 years")
    expect(control(page, "poor_failure_rate")).to_be_visible()
    expect(control(page, "minor_time")).to_be_hidden()
    control(page, "minor_cost").fill("0")
    expect(control(page, "minor_time")).to_be_visible()
    fill(page, minor_cost="", wear_rate="never")
    expect(control(page, "poor_failure_rate")).to_be_hidden()
    expect(control(page, "minor_cost")).to_be_hidden()


def test_an_interval_starts_round_a_mean_time_and_enter_runs_from_a_list_of_choices(service, page):
    page.goto(f"{service.url}/new/repairable_unit")
    fill(page, failure_rate="1000", repair_rate="8 h")
    page.get_by_text("How sure is the answer?").click()
    page.get_by_role("button", name="Add interval").click()
    control(page, "time_unit").press("Enter")
    assert stored_job(page, service)["parameters"]["uncertainty"]["intervals"] == {"failure_rate": [1 / 1300, 1 / 700]}


def test_a_short_form_opens_into_the_whole_one(service, page):
    page.goto(f"{service.url}/new/delay_time?question=standby")
    control(page, "life.mean").fill("4 years")
    page.get_by_role("link", name="Show all inputs").click()
    expect(control(page, "life.shape")).to_be_hidden()
    expect(control(page, "life.mean")).to_have_value("4 years")


def test_every_question_opens_empty_with_its_example_one_click_away(service, page):
    hold_back_answers(page)
    page.goto(service.url)
    addresses = page.locator(".situations a[href*='/new/']").evaluate_all("links => links.map((link) => link.href)")
    assert len(addresses) == sum(1 + len(model.questions) for model in MODELS.values())
    for address in addresses:
        page.goto(address)
        expect(page.locator("#live .needed li").first).to_be_visible()
        expect(page.locator(".invalid, .borrowed")).to_have_count(0)
        page.get_by_role("link", name="Show an example").click()
        expect(page.locator("#estimate")).to_contain_text(re.compile(r"\d cases?, "))
        expect(page.locator(".borrowed").first).to_be_visible()
        expect(page.locator("#live .notice.warn")).to_have_count(0)


def test_an_answer_while_typing_stores_nothing_and_is_only_for_quick_jobs(service):
    job = {"model": "age_replacement", **MODELS["age_replacement"].example}
    before = service.http("GET", "/api/v1/jobs").json()["total"]
    # An answer for an earlier test's page may still hold the turn.
    assert "493" in eventually(lambda: service.http("POST", "/api/page/answers", job).json().get("sentence"))
    assert service.http("POST", "/api/page/answers", job | {"sweep": {"shape": [2, 3]}}).status == 422
    assert service.http("GET", "/api/v1/jobs").json()["total"] == before


def test_a_fleet_sheet_may_give_mean_lives_and_the_answer_lists_them_with_their_unit(service, page):
    sheet = b"Tag,Steepness,Lasts (h),Planned,Broken\nA,2.5,26000,1800,12000\nB,1.8,14000,2200,30000\n"
    page.goto(f"{service.url}/new/age_replacement?question=fleet")
    page.get_by_label("Fleet sheet").set_input_files({"name": "fleet.csv", "mimeType": "text/csv", "buffer": sheet})
    uses = {
        "Steepness": "Life distribution: shape",
        "Lasts (h)": "Life distribution: mean",
        "Planned": "Cost of a planned replacement",
        "Broken": "Cost of a failure",
    }
    for heading, use in uses.items():
        with page.expect_response(re.compile(r"/fleet\?")):
            page.get_by_label(f"Column {heading}").select_option(label=use)
        expect(page.locator("#fleet td.used", has_text=re.compile(r"^[\d.]+$"))).to_have_count(
            2 * (1 + list(uses).index(heading))
        )
    run(page)
    expect(page.locator("#answer")).to_contain_text("a part lasts 14,000 hours on average")
    expect(page.locator(".inputs > div", has_text="Life distribution: mean")).to_contain_text("14,000 hours")


def test_an_uncertain_part_of_a_life_is_listed_by_its_label_and_unit(service, page):
    parameters = {
        "life": {"shape": 2.5, "mean": "3 years"},
        "preventive_cost": 1800,
        "corrective_cost": 12_000,
        "uncertainty": {"intervals": {"life.mean": [20_000, 30_000]}},
    }
    job = {"model": "age_replacement", "time_unit": "hours", "parameters": parameters, "options": {"samples": 100}}
    page.goto(service.client.submit(job).url)
    line = page.locator(".inputs > div", has_text="Life distribution: mean, uncertain")
    expect(line).to_contain_text("20,000 to 30,000 hours")


def test_a_bare_interval_of_a_mean_time_is_a_mean_time(service, page):
    page.goto(f"{service.url}/new/repairable_unit")
    fill(page, failure_rate="1200", repair_rate="6.125")
    page.get_by_text("How sure is the answer?").click()
    page.get_by_role("button", name="Add interval").click()
    page.get_by_label("Lowest").fill("800")
    page.get_by_label("Highest").fill("2000")
    run(page)
    intervals = stored_job(page, service)["parameters"]["uncertainty"]["intervals"]
    assert intervals == {"failure_rate": [1 / 2000, 1 / 800]}
    expect(page.get_by_text("If it is meant as 6125")).to_be_visible()


def test_a_shape_is_typed_once_and_a_slow_answer_says_why(service, page):
    hold_back_answers(page)
    page.goto(f"{service.url}/new/age_replacement")
    fill(page, shape="2.3", preventive_cost="4000", corrective_cost="25k")
    control(page, "life").check()
    expect(control(page, "shape")).to_be_hidden()
    expect(control(page, "life.shape")).to_have_value("2.3")
    control(page, "life.mean").fill("3 years")
    expect(page.locator("#live")).to_contain_text("Still working")


def test_a_value_that_an_asset_lacks_is_asked_for_at_its_field(service, page):
    sheet = b"Machine,MTBF (h),MTTR (min)\nFiller,38,22\nPalletiser,300,\n"
    page.goto(f"{service.url}/new/repairable_unit?question=fleet")
    page.get_by_label("Fleet sheet").set_input_files({"name": "fleet.csv", "mimeType": "text/csv", "buffer": sheet})
    expect(field(page, "Mean time to repair (MTTR)").locator(".error")).to_contain_text("For Palletiser, the sheet has")
    control(page, "repair_rate").fill("1 h")
    expect(page.locator("#estimate")).to_contain_text("2 cases")
