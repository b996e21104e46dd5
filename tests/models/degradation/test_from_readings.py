import re
from pathlib import Path

from playwright.sync_api import expect

from tests.pages.forms import fill, run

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
