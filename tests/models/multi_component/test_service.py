"""Policies over HTTP and in the browser."""

from dataclasses import asdict

import pytest
from playwright.sync_api import expect

import wearplan
from tests.models.multi_component.machines import component, job, machine
from tests.processes import hold
from tests.tolerance import approx

HISTORY = {"levels": [0, 1, 0], "signals": ["green", "yellow", "red"]}


@pytest.fixture(scope="module")
def station(service):
    submitted = service.client.submit(wearplan.example("remote-machine"))
    return submitted.wait(), f"/api/v1/jobs/{submitted.id}/rows"


def control(page, name):
    return page.locator(f'[name="{name}"]')


def test_http_gives_what_the_downloaded_policy_gives(service, station, tmp_path):
    result, rows = station
    download = service.http("GET", f"{rows}/0/policy")
    assert download.headers["Content-Disposition"].endswith('.policy"')
    (tmp_path / "a.policy").write_bytes(download.body)
    policy = wearplan.load_policy(tmp_path / "a.policy")
    advice = service.http("POST", f"{rows}/0/advise", HISTORY).json()
    assert advice == asdict(policy.advise(**HISTORY)) == asdict(result.policy(0).advise(**HISTORY))
    findings = {"levels": [2, 3, 0], "shipped": advice["ship"]}
    assert service.http("POST", f"{rows}/0/replace", findings).json() == {"replace": policy.replace(**findings)}


@pytest.mark.parametrize(
    ("route", "body", "status", "field"),
    [
        ("0/advise", HISTORY | {"signals": ["green", "yellow", "green"]}, 422, "signals.2"),
        ("0/advise", HISTORY | {"signals": ["amber"]}, 422, "signals.0"),
        ("0/advise", HISTORY | {"levels": [0, 10**30, 0]}, 422, "levels"),
        ("0/advise", HISTORY | {"readings": [[1], [2, 3]]}, 422, "readings"),
        ("0/replace", {"levels": [0, 0, 9], "shipped": [False] * 3}, 422, "levels.2"),
        ("0/replace", {"levels": [0, 0, 0]}, 422, "shipped"),
        ("0/advise", b"{", 400, None),
        ("1/advise", HISTORY, 404, None),
    ],
)
def test_a_bad_question_is_refused(service, station, route, body, status, field):
    reply = service.http("POST", f"{station[1]}/{route}", body)
    assert reply.status == status
    assert field is None or reply.json()["errors"][0]["field"] == field


def test_other_models_have_no_policy(service):
    submitted = service.client.submit(wearplan.example("relay"))
    submitted.wait()
    assert service.http("GET", f"/api/v1/jobs/{submitted.id}/rows/0/policy").status == 404


def test_a_slow_cell_shows_progress_and_frees_its_worker_when_cancelled(service):
    slow = job(machine(*(component(0.05 * (1 + index / 20)) for index in range(6))))
    submitted = [hold(service.client, slow) for _ in range(2)]
    for own in submitted:
        assert service.http("POST", f"/api/v1/jobs/{own.id}/cancel").json()["status"] == "cancelled"
    assert service.client.submit(job(machine(component(0.5)))).wait().rows()[0]["cost"] == approx(50)


def test_from_the_form_to_advice_for_today(service, page):
    page.goto(f"{service.url}/new/multi_component?example=remote-machine")
    page.get_by_role("button", name="Add component").click()
    page.locator(".item", has=control(page, "components.2.name")).get_by_text("More", exact=True).click()
    for name, value in (component(0.2, name="Belt", replace_cost=20)).items():
        control(page, f"components.2.{name}").fill(str(value))
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#answer .sentence")).to_contain_text("The best policy costs")
    expect(page.locator("#answer figure")).to_have_count(4)

    advice = page.locator("#advice")
    expect(advice).to_contain_text("Wait: no visit today")
    control(page, "red").select_option("yes")
    expect(advice).to_contain_text("This history cannot happen")
    control(page, "left.3").select_option("1")
    control(page, "green").fill("0")
    control(page, "yellow").fill("1")
    expect(advice).to_contain_text("Visit today, with spares for Belt")
    expect(advice.get_by_role("row", name="Belt")).to_contain_text("100%")
    page.get_by_text("On site: what do I replace?").click()
    expect(control(page, "shipped.3")).to_be_checked()
    control(page, "found.3").select_option("3")
    expect(page.locator("#replacements")).to_have_text("Replace Belt")


def test_the_panel_takes_the_readings_of_a_placed_sensor(service, page):
    parameters = machine(component(0.3, name="Fast"), component(0.1, name="Slow"))
    submitted = service.client.submit(job(parameters, sensor_budget=1, baselines=False))
    assert submitted.wait().rows()[0]["sensors"] == "Fast"
    page.goto(f"{service.url}/jobs/{submitted.id}")
    control(page, "yellow").fill("1")
    control(page, "reached.0.1").fill("1")
    control(page, "reached.0.2").fill("2")
    expect(page.locator("#advice")).to_contain_text("Visit today, with spares for Fast")
    control(page, "green").fill("2")
    expect(page.locator("#advice")).to_contain_text("Period 2: Fast at level 2 turns the signal yellow, not green")
