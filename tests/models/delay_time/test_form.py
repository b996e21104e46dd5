import re

from playwright.sync_api import expect

from tests.pages.forms import control, fill, run


def test_the_fire_pump_needs_only_what_its_owner_knows(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="How often should I test a standby or protective device?").click()
    control(page, "time_unit").select_option("days")
    page.get_by_role("textbox", name="Mean time between failures (MTBF)").fill("4 years")
    fill(page, inspection_cost="300", inspection_time="2 h")
    run(page)
    expect(control(page, "demand_rate")).to_be_focused()
    fill(page, demand_rate="10 years", consequence_cost="2 million")
    expect(page.locator("#live .sentence")).to_contain_text(re.compile(r"Test every 43(\.[0-4])? days"))
    fill(page, failure_detection="85%")
    run(page)
    expect(page.locator("#answer .sentence")).to_contain_text(re.compile(r"Test every 37(\.[0-4])? days"))
    expect(page.locator("h1")).to_contain_text("standby or protective device")
    expect(page.get_by_text("What each inspection period costs").first).to_be_visible()


def test_a_developing_fault_gets_its_dates_and_the_rule_of_thumb(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="How often should I check for a developing fault?").click()
    control(page, "time_unit").select_option("days")
    fill(page, **{"life.mean": "3 years", "life.shape": "3", "delay.mean": "3 months"})
    fill(page, inspection_cost="120", preventive_cost="3500", corrective_cost="40k")
    control(page, "schedule").select_option(label="At any ages")
    run(page)
    expect(page.locator("#answer .sentence")).to_contain_text("first at age")
    for words in ("half the mean P–F interval", "The inspections along the part's life", "When to inspect"):
        expect(page.get_by_text(words).first).to_be_visible()
