"""Real processes are killed in the middle of a job, which must end as if nothing had happened."""

import signal
from contextlib import contextmanager

import pytest

import wearplan
from tests.jobs import grid
from tests.processes import Service, eventually, is_running, kill

DOCUMENT = grid(800, 1000)


@pytest.fixture(scope="module")
def undisturbed():
    return wearplan.solve(DOCUMENT).table


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("recovery"), lease_seconds=2) as running:
        yield running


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


def test_everything_killed_at_once_just_after_a_202(tmp_path, undisturbed):
    with Service(tmp_path) as first:
        running, family = under_way(first), first.family()
        accepted = first.client.submit(DOCUMENT | {"name": "last words"})
        kill(*family)
    with Service(tmp_path) as second:
        for job in (running, accepted):
            assert_whole(second.client.job(job.id), undisturbed)
