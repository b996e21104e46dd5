"""Training on real workers, and in the browser."""

from playwright.sync_api import expect

import wearplan
from optimisers.core.packing import pack
from optimisers.multi_component.policy import policy_state
from tasks.database import job_key
from tests.multi_component.machines import job
from tests.multi_component.search.machines import parameters, part
from tests.processes import Service, eventually, kill

OWN = parameters(part(0.5), part(0.3))


def has_paused(service, submitted):
    return service.database.redis.hlen(job_key(submitted.id, "checkpoints"))


def test_training_survives_killed_workers_and_can_be_cancelled(tmp_path):
    document = job(OWN, method="actor_critic", training_rounds=600, batch_size=32, precision=0.02, baselines=False)
    here = wearplan.solve(document)
    with Service(tmp_path, lease_seconds=2) as service:
        submitted = service.client.submit(document)
        eventually(lambda: has_paused(service, submitted))
        kill(*service.role("worker")[1])
        there = submitted.wait()
        assert there.rows() == here.rows()
        assert pack(policy_state(there.policy(0))) == pack(policy_state(here.policy(0)))

        endless = service.client.submit(job(OWN, method="actor_critic", training_rounds=100_000, restarts=2))
        eventually(lambda: has_paused(service, endless) == 2)
        assert service.http("POST", f"/api/v1/jobs/{endless.id}/cancel").json()["status"] == "cancelled"
        eventually(lambda: not service.database.redis.zcard("wearplan:leases"))


def test_from_the_form_through_a_moving_curve_to_advice(service, page):
    page.goto(f"{service.url}/new/multi_component?example=remote-machine-learning")
    page.get_by_role("button", name="Run", exact=True).click()

    page.wait_for_url("**/jobs/*")
    points = "(document.querySelector('#progress .plot')?.data?.[0].x.length ?? 0)"
    first = eventually(lambda: page.evaluate(points))
    expect(page.locator("#progress")).to_contain_text("Visit only on red")
    eventually(lambda: page.evaluate(points) > first)

    expect(page.locator("#answer .sentence")).to_contain_text("The learned policy costs")
    expect(page.locator("#answer")).to_contain_text("The exact optimum is 26.45")
    expect(page.locator("#advice")).to_contain_text("Wait: no visit today")
    page.locator('[name="green"]').fill("30")
    page.locator('[name="yellow"]').fill("25")
    expect(page.locator("#advice")).to_contain_text("Visit today, with spares for Seal 1, Seal 2")
