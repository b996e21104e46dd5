"""A search on real workers, watched in the browser."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

import wearplan
from optimisers.core.packing import pack
from tests.processes import Service, eventually, holders, kill, release


@pytest.fixture
def victim(tmp_path):
    with Service(tmp_path, lease_seconds=2) as running:
        yield running


def test_from_the_form_through_a_live_curve_and_a_killed_worker_to_advice(victim, page):
    document = wearplan.example("bridge-hangers") | {"options": {"method": "actor_critic", "effort": 0.005}}
    here = wearplan.solve(document)
    page.goto(f"{victim.url}/new/inspected_system?example=bridge-hangers")
    page.get_by_label("Name of this job").fill("held")
    page.locator('[name="method"]').select_option(label="Reinforcement learning")
    page.get_by_text("The search", exact=True).click()
    page.locator('[name="effort"]').fill("0.005")
    page.get_by_role("button", name="Run", exact=True).click()

    page.wait_for_url("**/jobs/*")
    job = victim.client.job(page.url.rsplit("/", 1)[1])
    training = eventually(lambda: holders(job))
    eventually(lambda: page.evaluate("document.querySelector('#progress .plot')?.data?.[0].x.length"))
    kill(*training)
    there = release(job).wait()
    assert there.rows() == here.rows()
    assert pack(there.policy(0)._state) == pack(here.policy(0)._state)

    expect(page.locator("#answer .sentence").first).to_contain_text("over 30 years, discounted")
    expect(page.locator("#answer")).to_contain_text("less than simply inspecting at fixed intervals")
    expect(page.locator("#answer")).to_contain_text("What to do: Hanger")
    expect(page.locator("#advice")).to_contain_text("Do nothing today")

    page.locator('[name="periods"]').fill("12")
    page.get_by_role("button", name="Add a job or a reading").click()
    page.locator('[name="result"]').select_option(label="Failed")
    expect(page.locator("#advice .sentence")).to_contain_text("Hanger 1")
    page.locator('[name="periods"]').fill("3")
    expect(page.locator("#advice")).to_contain_text("Period 12 is not over yet")

    with page.expect_download() as download:
        page.get_by_text("Download it as a table").click()
    assert '"Hanger","Failed"' in Path(download.value.path()).read_text("utf-8-sig")
