"""Real processes are killed in the middle of a job, which must end as if nothing had happened."""

import signal

import pytest

import wearplan
from optimisers.core.packing import pack
from optimisers.models.multi_component.policy import policy_state
from tasks.database import job_key
from tests.jobs import grid
from tests.models.multi_component import machines
from tests.processes import Service, eventually, held, hold, holders, is_running, kill, release

DOCUMENT = grid(8, 100)


@pytest.fixture(scope="module")
def undisturbed():
    return wearplan.solve(DOCUMENT).table


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("recovery"), lease_seconds=2) as running:
        yield running


def training(**options):
    return machines.job(machines.machine(*map(machines.component, (0.5, 0.3))), method="actor_critic", **options)


def expired_leases(service):
    return int(service.database.redis.hget("wearplan:totals", "leases_expired") or 0)


def assert_whole(job, undisturbed):
    assert release(job).wait().table == undisturbed
    assert job.status()["cells_done"] == job.status()["rows"] == undisturbed.num_rows


def test_worker_children_killed(victim, undisturbed):
    job, before = hold(victim.client, DOCUMENT), expired_leases(victim)
    kill(*holders(job))
    assert_whole(job, undisturbed)
    assert expired_leases(victim) > before


def test_a_worker_frozen_past_its_lease_and_then_resumed(victim, undisturbed):
    job, before = hold(victim.client, DOCUMENT), expired_leases(victim)
    frozen = holders(job)
    kill(*frozen, with_signal=signal.SIGSTOP)
    eventually(lambda: expired_leases(victim) > before)
    release(job)
    kill(*frozen, with_signal=signal.SIGCONT)
    assert_whole(job, undisturbed)


@pytest.mark.parametrize("role", ["worker", "web", "redis"])
def test_a_role_killed_is_restarted(victim, undisturbed, role):
    job = hold(victim.client, DOCUMENT)
    main, pool = victim.role(role)
    kill(main)
    eventually(lambda: (again := victim.role(role)) and again[0].pid != main.pid)
    assert_whole(job, undisturbed)
    eventually(lambda: not any(map(is_running, pool)))


def test_tickets_lost_or_repeated(victim, undisturbed):
    job, redis = hold(victim.client, DOCUMENT), victim.database.redis
    ticket = eventually(lambda: redis.lindex("wearplan:tickets", 0))
    redis.delete("wearplan:tickets")
    eventually(lambda: redis.llen("wearplan:tickets"))
    redis.lpush("wearplan:tickets", *[ticket] * 20)
    assert_whole(job, undisturbed)


def assert_same_policy(job, document):
    there, here = release(job).wait(), wearplan.solve(document)
    assert there.rows() == here.rows()
    assert pack(policy_state(there.policy(0))) == pack(policy_state(here.policy(0)))


def test_training_survives_killed_workers_and_can_be_cancelled(victim):
    document = training(training_rounds=60, batch_size=32, precision=0.02, baselines=False)
    job = victim.client.submit(held(document))
    kill(*eventually(lambda: holders(job)))
    assert_same_policy(job, document)

    endless = victim.client.submit(training(training_rounds=100_000, restarts=2))
    eventually(lambda: victim.database.redis.hlen(job_key(endless.id, "checkpoints")) == 2)
    assert victim.http("POST", f"/api/v1/jobs/{endless.id}/cancel").json()["status"] == "cancelled"
    eventually(lambda: not victim.database.redis.zcard("wearplan:leases"))


def test_a_killed_exact_solve_goes_on_from_its_checkpoint(victim):
    document = machines.job(machines.machine(*map(machines.component, (0.05, 0.06, 0.07, 0.08, 0.1))))
    job, expired = victim.client.submit(held(document)), expired_leases(victim)
    holding, checkpoints = eventually(lambda: holders(job)), job_key(job.id, "checkpoints")
    saved = victim.database.redis.hgetall(checkpoints)
    kill(*holding)
    eventually(lambda: expired_leases(victim) > expired)
    assert saved and saved.items() <= victim.database.redis.hgetall(checkpoints).items()
    assert_same_policy(job, document)


def test_everything_killed_at_once_just_after_a_202(victim, undisturbed):
    """It is the end of the victim, so it comes last."""
    running, family = hold(victim.client, DOCUMENT), victim.family()
    accepted = victim.client.submit(grid(3, 4))
    kill(*family)
    with Service(victim.data.parent) as second:
        assert_whole(second.client.job(running.id), undisturbed)
        assert_whole(second.client.job(accepted.id), wearplan.solve(grid(3, 4)).table)
