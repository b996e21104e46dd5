"""The grade and action editor, in a browser, on real workers."""

from playwright.sync_api import expect

from tests.models.inspection.graded.units import PUMP, run
from tests.models.inspection.plans.pages import field, open_form, submit

REPAIR, REPLACE = PUMP["actions"]


def test_editing_grades_carries_through_to_the_actions(service, page):
    open_form(page, service, "graded_inspection", "pump-check")
    page.get_by_role("button", name="Remove grade 3").click()
    page.get_by_label("Name of grade 3").fill("worn")
    page.get_by_label("Rate from good to worn").fill("1/10")
    page.get_by_role("button", name="Add grade").click()
    page.get_by_label("Rate from worn to grade 4").fill("0.3")
    page.get_by_label("Rate from grade 4 to failed").fill("0.5")
    page.get_by_label("Allowed in grade 4").nth(1).check()
    field(page, "schedule").select_option("by_grade")
    inputs = submit(page, service)

    edited = PUMP | {
        "grades": ["new", "good", "worn", "grade 4", "failed"],
        "rates": [[0, 0.038, 0, 0, 0.002], [0, 0, 0.1, 0, 0.004], [0, 0, 0, 0.3, 0.135], [0, 0, 0, 0, 0.5], [0] * 5],
        "operating_cost": [0, 4, 12, 0, 0],
        "actions": [REPAIR | {"grades": ["good", "worn"]}, REPLACE | {"grades": ["good", "worn", "grade 4", "failed"]}],
        "current_policy": {"worn": "replace", "failed": "replace"},
        "current_period": 30,
    }
    assert {name: inputs[name] for name in edited} == edited
    expect(page.locator("#answer .sentence")).to_have_text(run(edited, schedule="by_grade").summary())
    for words in ("Inspect again after", "A period for each grade saves", "This plan saves", "95% of runs stay below"):
        expect(page.locator("#answer")).to_contain_text(words)


def test_mistakes_are_shown_where_they_were_made(service, page):
    open_form(page, service, "graded_inspection", "pump-grades")
    errors = page.locator(".field > .error:visible")
    page.get_by_label("Rate from good to fair").fill("-1")
    expect(errors).to_have_text(["The rate from 'good' to 'fair' is negative (-1)"])
    page.get_by_label("Rate from good to fair").fill("1")
    page.get_by_label("Allowed in failed").nth(1).uncheck()
    expect(errors).to_have_text(["The failed grade 'failed' has no action; allow one in it"])
    page.get_by_label("Chance of ending in good").first.fill("0.3")
    expect(errors).to_have_text(["The chances of 'repair' add up to 0.9, not 1"])


def test_a_fitted_matrix_needs_only_the_costs(service, page):
    fitted = {
        "grades": ["1", "2", "3", "4"],
        "rates": [[0, 0.12, 0, 0.05], [0.2, 0, 0.3, 0.07], [0, 0.1, 0, 0.3], [0, 0, 0, 0]],
        "uncertainty": {"joint": {"names": ["rates.0.1", "rates.2.3"], "log_covariance": [[0.01, 0], [0, 0.02]]}},
    }
    open_form(page, service, "graded_inspection", "pump-grades")
    page.evaluate(
        "parameters => import('/static/handoff.js').then(m => m.openForm('graded_inspection', {parameters}))", fitted
    )
    expect(page.locator("#live .needed li")).to_have_text(["Replace: cost", "Cost of downtime"])
    for path, text in (("actions.0.cost", "2k"), ("downtime_cost", "900"), ("inspection_cost", "90")):
        field(page, path).fill(text)
    inputs = submit(page, service)
    assert (inputs["rates"], inputs["uncertainty"]["joint"]) == (fitted["rates"], fitted["uncertainty"]["joint"])
    assert [action["grades"] for action in inputs["actions"]] == [["2", "3", "4"]]
    expect(page.locator("#answer")).to_contain_text("How often each policy is best")


def test_a_plan_of_ones_own_and_a_pasted_block(service, page):
    open_form(page, service, "graded_inspection", "pump-grades")
    page.get_by_label("Rate from new to fair").evaluate(
        """input => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text", "0.01\\t0.02\\n0.2\\t0.03\\n");
          input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }"""
    )
    page.get_by_text("Price a plan of your own").click()
    page.get_by_role("checkbox", name="A period for each grade").check()
    page.get_by_label("Inspection period: new", exact=True).fill("9")
    page.get_by_label("Fixed actions: good").select_option(label="replace")
    assert submit(page, service)["rates"][:2] == [[0, 0.038, 0.01, 0.02, 0.002], [0, 0, 0.2, 0.03, 0.004]]
    expect(page.locator("#answer .sentence")).to_contain_text("to 9, by grade; replace when good")
