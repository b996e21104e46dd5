"""The forms and the result page, in a browser."""

import pytest
from playwright.sync_api import expect

import wearplan
from tests.models.tested_system.systems import job, rows
from tests.models.tested_system.test_fault_trees import A, B, tree
from tests.pages.forms import run
from tests.tolerance import approx


@pytest.fixture(scope="module", autouse=True)
def compiled():
    """The answer beside the form does not wait for the compiler."""
    wearplan.solve(wearplan.example("safety-function")).summary()


def fill(page, at, values):
    for label, text in values.items():
        page.locator(".voted-group").nth(at).get_by_label(label, exact=True).fill(text)


def stored_row(service, page):
    return wearplan.Client(service.url).job(page.url.rpartition("/")[2].partition("?")[0]).wait().rows()[0]


def test_transmitters_and_a_valve_get_the_cheapest_intervals_for_sil_2(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="How often must this safety function be proof-tested?").click()
    expect(page.locator(".block-diagram .channel")).to_have_text(["sensors", "logic", "valves"])
    page.get_by_role("button", name="Remove group 2").click()
    rate, cost = "Hidden failure rate (λDU)", "Cost of a proof test"
    vote = {"Channels": "3", "Channels needed": "2", "Common cause (β)": "10%"}
    fill(page, 0, {"Name": "transmitters", rate: "250 FIT", cost: "150"} | vote)
    fill(page, 1, {"Name": "valve", rate: "2e-6/h", cost: "4k"})
    expect(page.get_by_role("button", name="transmitters, 2 out of 3").locator(".channel")).to_have_count(3)
    page.get_by_label("SIL to meet", exact=True).select_option(label="SIL 2")
    page.get_by_label("Mission time", exact=True).fill("12 years")
    expect(page.locator("#live")).to_contain_text("Test valve every year and transmitters every 5 years")
    run(page)

    expect(page.locator("#answer .sentence")).to_contain_text("(SIL 2)")
    for words in ("proven best", "random hardware failure only", "Test calendar", "Cost against risk", "Assumptions"):
        expect(page.locator("#answer")).to_contain_text(words)
    expect(page.locator("#answer .ytick", has_text="SIL 2")).to_be_visible()
    transmitters = {"count": 3, "needed": 2, "undetected_rate": 2.5e-7, "common_cause": 0.1, "test_cost": 150}
    system = {"mission_time": 12 * 8766, "groups": [transmitters, {"undetected_rate": 2e-6, "test_cost": 4000}]}
    listed = [730.5 * months for months in (1, 3, 6, 12, 24, 36, 48, 60)]
    plans = rows(system, sweep={f"groups.{at}.test_interval": listed for at in (0, 1)})
    assert stored_row(service, page)["cost_rate"] == approx(
        min(plan["cost_rate"] for plan in plans if plan["sil"] >= 2)
    )


def test_two_pumps_and_an_exchanger_get_their_availability(service, page):
    page.goto(service.url)
    page.get_by_role("link", name="How available is this system, and which part causes the downtime?").click()
    mtbf, mttr = "Mean time between failures (MTBF)", "Mean time to repair (MTTR)"
    fill(page, 0, {"Name": "pumps", "Units installed": "2", mtbf: "4000"})
    expect(page.locator("#live")).to_contain_text("Pumps: mean time to repair")
    fill(page, 0, {mttr: "1 day"})
    page.get_by_role("button", name="Add part").click()
    fill(page, 1, {"Name": "exchanger", mtbf: "35000 h", mttr: "48"})
    expect(page.locator(".block-diagram .channel")).to_have_text(["pumps 1", "pumps 2", "exchanger"])
    run(page)
    sentence = "Available 99.86% of the time; the largest cause of downtime is 'exchanger'"
    expect(page.locator("#answer .sentence")).to_have_text(sentence)
    assert stored_row(service, page)["availability"] == approx((1 - (24 / 4024) ** 2) * 35000 / 35048, rel=1e-12)


def test_a_fault_tree_comes_in_by_the_form_and_can_be_edited(service, page):
    def send(text):
        file = {"name": "tree.xml", "mimeType": "text/xml", "buffer": text.encode()}
        page.get_by_label("Or solve a fault tree").set_input_files(file)

    page.goto(f"{service.url}/new/tested_system")
    send(tree(f"<nor>{A}{B}</nor>"))
    expect(page.locator(".tree-import")).to_contain_text("tree.xml: line 3: <nor> in 'top' is not supported")
    send(tree(f"<and>{A}{B}</and>"))
    expect(page.locator("#answer .sentence")).to_have_text("The top event 'top' has a probability of 0.02")
    page.goto(f"{service.url}/new/tested_system?job={page.url.rpartition('/')[2].partition('?')[0]}")
    expect(page.locator(".block-diagram .vote")).to_have_text("1 of 2")
    fill(page, 0, {"Chance of failing on demand": "50%"})
    expect(page.locator("#live")).to_contain_text("a probability of 0.1")


def test_many_groups_are_opened_one_at_a_time(service, page):
    groups = [{"name": f"e{at}", "probability": 0.0} for at in range(20)]
    sent = wearplan.Client(service.url).submit(job({"groups": groups}))
    page.goto(f"{service.url}/new/tested_system?job={sent.id}")
    page.get_by_role("button", name="e17, 1 out of 1").click()
    page.locator(".voted-group").nth(17).get_by_text("More", exact=True).click()
    fill(page, 17, {"Chance of failing on demand": "0.25"})
    expect(page.locator("#live")).to_contain_text("a probability of 0.25")
