import csv

from playwright.sync_api import expect

import wearplan
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tests.jobs import grid
from tests.pages.forms import control, field, hold_back_answers, run
from tests.tolerance import approx


def test_from_the_gallery_to_a_downloaded_grid(service, page):
    page.goto(f"{service.url}/examples")
    page.get_by_role("link", name="Edit Protection relay", exact=True).click()
    expect(page.locator("#estimate")).to_have_text("1 case, under a second")
    control(page, "wear_rate").fill("0,2")
    control(page, "shock_rate").fill("1/90")
    expect(field(page, "Good fails outright")).to_contain_text("= 0.0111111")

    decay = field(page, "How fast that cost falls")
    decay.locator(".mode").select_option("list")
    decay.get_by_role("textbox").fill("0,05; 1e-1; 1/5")
    downtime = field(page, "Cost of downtime")
    downtime.locator(".mode").select_option("range")
    for box, text in zip(downtime.get_by_role("textbox").all(), ("25", "5000", "8"), strict=True):
        box.fill(text)
    downtime.get_by_role("checkbox").check()
    expect(page.locator("#estimate")).to_contain_text("24 cases")
    run(page)

    expected = wearplan.example("relay")
    expected["parameters"] |= {"wear_rate": 0.2, "shock_rate": 1 / 90}
    expected["sweep"] = {
        "monitoring_decay": [0.05, 0.1, 0.2],
        "downtime_cost": {"start": 25, "stop": 5000, "count": 8, "scale": "log"},
    }
    result = wearplan.solve(expected)
    expect(page.locator("#sweep .heatmaplayer image")).to_have_count(2)
    expect(page.locator("#sweep .heatmap-label")).not_to_have_count(0)
    expect(page.locator("#sweep .legend")).to_contain_text("minor repair when poor")

    area = page.locator("#sweep .nsewdrag").first.bounding_box()
    page.mouse.click(area["x"] + area["width"] * 7.5 / 8, area["y"] + area["height"] / 6)
    expect(page.locator("#answer .sentence")).to_have_text(result.summary(23))
    expect(page.locator("#rows [aria-current]")).to_have_attribute("data-row", "23")
    outline = page.locator("#sweep .plot").first.locator(".shapelayer path").last.bounding_box()
    assert outline["x"] + outline["width"] / 2 == approx(area["x"] + area["width"] * 7.5 / 8, abs=3)

    with page.expect_download() as download:
        page.get_by_role("link", name="Download CSV").click()
    with download.value.path().open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == result.table.column_names
    for row, wanted in zip(rows, result.rows(), strict=True):
        assert {name: type(wanted[name])(text) if text else None for name, text in row.items()} == wanted


def test_an_error_stands_beside_its_field_and_keeps_what_was_typed(service, page):
    page.goto(f"{service.url}/new/inspection?example=relay")
    control(page, "downtime_cost").fill("1,000")
    control(page, "minor_success").fill("1.2")
    run(page)
    expect(field(page, "Cost of downtime").locator(".error")).to_contain_text("Does '1,000' mean 1000 or 1?")
    expect(page.locator(".field", has=control(page, "minor_success")).locator(".error")).to_contain_text("at most 1")
    expect(control(page, "downtime_cost")).to_be_focused()
    page.reload()
    expect(control(page, "downtime_cost")).to_have_value("1,000")

    control(page, "downtime_cost").fill("500")
    control(page, "minor_success").fill("0.9")
    expect(page.locator(".invalid")).to_have_count(0)
    control(page, "minor_success").press("Enter")
    expect(page.locator("#answer .sentence")).to_have_text(
        "Inspect every 34.1; minor repair when poor, major repair when failed; 404.2 per unit time"
    )
    expect(page.locator("#answer .legend li")).to_have_count(7)


def test_any_number_can_become_a_range_that_runs(service, page):
    page.goto(f"{service.url}/new/inspection?example=relay")
    control(page, "time_unit").select_option("days")
    control(page, "wear_rate").fill("1/90")
    for label in ("Good turns poor", "Cost of one inspection"):
        field(page, label).locator(".mode").select_option("range")
    expect(page.locator("#estimate")).to_contain_text("110 cases")
    expect(field(page, "Poor fails").locator(".unit")).to_have_text("per day")


def test_edit_and_run_again_gives_the_same_job(service, page):
    document = grid(3, 4) | {"name": "Again", "scenarios": [{"id": "a", "poor_cost": 5}], "options": {"policy": 3}}
    first = service.client.submit(document)
    page.goto(first.url)
    page.get_by_role("link", name="Edit and run again").click()
    expect(page.locator("#estimate")).to_contain_text("12 cases")
    run(page)
    expect(page.locator("#status")).to_have_text("succeeded")
    second = service.client.job(page.url.rpartition("/")[2])
    assert second.id != first.id
    assert second.wait().table == first.wait().table


def test_every_example_passes_through_the_form_unchanged(service, page):
    hold_back_answers(page)
    short_forms = [(question.example, question.name) for model in MODELS.values() for question in model.questions]
    for name, question in [*((name, "") for name in wearplan.examples()), *filter(all, short_forms)]:
        example = wearplan.example(name)
        with page.expect_response("**/estimates") as checked:
            page.goto(f"{service.url}/new/{example['model']}?example={name}&question={question}")
        assert checked.value.json()["errors"] == [], name
        direct, through = check_job(example, MODELS), check_job(checked.value.json()["job"], MODELS)
        assert through.grid == direct.grid, name
        for cell in (0, direct.grid.size - 1):
            assert through.cell(cell) == direct.cell(cell), name


def test_lists_are_split_as_they_were_meant(service, page):
    page.goto(service.url + "/jobs")
    lists = {
        "1; 2,5 ;3": ["1", "2,5", "3"],
        "500, 1000, 2000,": ["500", "1000", "2000"],
        "100,200,300": ["100", "200", "300"],
        "0,1 0,2": ["0,1", "0,2"],
        "1 / 90\t1/30": ["1/90", "1/30"],
        "0,25": ["0,25"],
        "1,000": ["1,000"],
        "1,500": ["1,500"],
        "1 000": ["1 000"],
        "1 000; 2 000;": ["1 000", "2 000"],
        "18 000 h, 3 years; 2e-6/h": ["18 000 h", "3 years", "2e-6/h"],
        "1,5 years": ["1,5 years"],
        "0.1,2": ["0.1", "2"],
        "0.1,0.2,0.05": ["0.1", "0.2", "0.05"],
    }
    split = "async texts => texts.map((await import('/static/form/field.js')).splitList)"
    assert page.evaluate(split, list(lists)) == list(lists.values())
