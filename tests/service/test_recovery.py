"""Real processes are killed in the middle of a job, which must end as if nothing had happened."""

import signal
import time
from contextlib import contextmanager

import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.models.multi_component.policy import policy_state
from tasks.database import job_key
from tests.jobs import grid
from tests.models.multi_component import machines
from tests.processes import Service, eventually, is_running, kill

DOCUMENT = grid(500, 1000)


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


def under_way(service):
    job = service.client.submit(DOCUMENT)
    eventually(lambda: job.status()["cells_done"])
    return job


@contextmanager
def frozen_at_work(service):
    """The worker's processes, stopped at a moment when one of them holds a lease."""
    pool = eventually(lambda: service.role("worker"))[1]

    def caught():
        kill(*pool, with_signal=signal.SIGSTOP)
        return service.database.redis.zcard("wearplan:leases") or kill(*pool, with_signal=signal.SIGCONT)

    eventually(caught)
    yield pool
    kill(*pool, with_signal=signal.SIGCONT)


def assert_whole(job, undisturbed):
    assert job.wait().table == undisturbed
    assert job.status()["cells_done"] == job.status()["rows"] == undisturbed.num_rows


def test_worker_children_killed(victim, undisturbed):
    job, before = under_way(victim), expired_leases(victim)
    with frozen_at_work(victim) as pool:
        kill(*pool)
    assert_whole(job, undisturbed)
    assert 1 <= expired_leases(victim) - before <= 2


def test_a_worker_frozen_past_its_lease_and_then_resumed(victim, undisturbed):
    job, before = under_way(victim), expired_leases(victim)
    with frozen_at_work(victim):
        eventually(lambda: expired_leases(victim) > before)
    assert_whole(job, undisturbed)


@pytest.mark.parametrize("role", ["worker", "web", "redis"])
def test_a_role_killed_is_restarted(victim, undisturbed, role):
    job = under_way(victim)
    main, pool = victim.role(role)
    kill(main)
    assert_whole(job, undisturbed)
    assert victim.role(role)[0].pid != main.pid
    assert not any(map(is_running, pool))


def test_tickets_lost_or_repeated(victim, undisturbed):
    job, redis = under_way(victim), victim.database.redis
    with frozen_at_work(victim):
        ticket = eventually(lambda: redis.lindex("wearplan:tickets", 0))
        redis.delete("wearplan:tickets")
    redis.lpush("wearplan:tickets", *[ticket] * 20)
    assert_whole(job, undisturbed)


def paused_parts(service, job):
    return service.database.redis.hlen(job_key(job.id, "checkpoints"))


def test_training_survives_killed_workers_and_can_be_cancelled(victim):
    document = training(training_rounds=600, batch_size=32, precision=0.02, baselines=False)
    here, job = wearplan.solve(document), victim.client.submit(document)
    eventually(lambda: paused_parts(victim, job))
    kill(*victim.role("worker")[1])
    there = job.wait()
    assert there.rows() == here.rows()
    assert pack(policy_state(there.policy(0))) == pack(policy_state(here.policy(0)))

    endless = victim.client.submit(training(training_rounds=100_000, restarts=2))
    eventually(lambda: paused_parts(victim, endless) == 2)
    assert victim.http("POST", f"/api/v1/jobs/{endless.id}/cancel").json()["status"] == "cancelled"
    eventually(lambda: not victim.database.redis.zcard("wearplan:leases"))


def test_a_killed_exact_solve_goes_on_from_its_checkpoint(victim):
    document = machines.job(machines.machine(*map(machines.component, (0.05, 0.06, 0.07, 0.08, 0.1))))
    job = victim.client.submit(document)

    def saved_progress():
        saved = victim.database.redis.hvals(job_key(job.id, "checkpoints"))
        return saved and unpack(saved[0])["done"]

    before = eventually(saved_progress)
    with frozen_at_work(victim) as pool:
        kill(*pool)
    while not (status := job.status())["finished_at"]:
        assert status["progress"] >= before > 0
        time.sleep(0.05)
    there, here = job.wait(), wearplan.solve(document)
    assert there.rows() == here.rows()
    assert pack(policy_state(there.policy(0))) == pack(policy_state(here.policy(0)))


def test_everything_killed_at_once_just_after_a_202(victim, undisturbed):
    """It is the end of the victim, so it comes last."""
    running, family = under_way(victim), victim.family()
    accepted = victim.client.submit(grid(3, 4))
    kill(*family)
    with Service(victim.data.parent) as second:
        assert_whole(second.client.job(running.id), undisturbed)
        assert_whole(second.client.job(accepted.id), wearplan.solve(grid(3, 4)).table)
