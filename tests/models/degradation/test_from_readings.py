import re
from pathlib import Path

from playwright.sync_api import expect

from tests.pages.forms import control, fill, run

READINGS = Path(__file__).parents[3] / "examples/logs/pipe-walls.csv"


def test_a_file_of_readings_leads_to_a_plan_and_the_next_visit_for_each_unit(service, page):
    page.goto(f"{service.url}/fit")
    page.get_by_label("Your log").set_input_files(READINGS)
    page.get_by_role("button", name="Use in a job").click()
    fill(page, failure_level="6.4", inspection_cost="900", preventive_cost="40k", corrective_cost="600k")
    fill(page, downtime_cost="5000 per day", samples="10")
    run(page)
    expect(page.locator("#answer .sentence")).to_contain_text("then as the reading says")
    expect(page.get_by_text("What to do at each reading").first).to_be_visible()
    expect(page.get_by_text(re.compile(r"Measure again at [\d.]+ years")).first).to_be_visible()


def test_the_form_asks_what_a_hidden_failure_costs(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="I measure its wear").click()
    control(page, "time_unit").select_option("years")
    fill(page, failure_level="6", drift="0.4 per year", volatility="0.3 per year")
    fill(page, inspection_cost="900", preventive_cost="40k", corrective_cost="600k")
    expect(page.locator("#live .needed li")).to_have_text(["Cost of being down"])
    control(page, "drift").press("Enter")
    expect(control(page, "downtime_cost")).to_have_attribute("aria-invalid", "true")
    control(page, "failure").select_option(label="Evident: it is noticed at once")
    expect(page.locator("#live .sentence")).to_contain_text("Measure every")
