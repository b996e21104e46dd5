"""The store's rules, on real Redis, with this test in the workers' place."""

import time
from dataclasses import replace

import pytest

import wearplan
from optimisers import ENGINE
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tasks.database import IncompatibleStore, job_key
from tasks.errors import NoRoom, NotFound, QueueFull
from tasks.leases import Lease
from tasks.settings import Settings
from tasks.store import Store
from tasks.work import work_on
from tasks.worker import MOST_ATTEMPTS, Worker
from tests.jobs import grid, inspection
from tests.processes import EmbeddedRedis


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    with EmbeddedRedis(tmp_path_factory.mktemp("leases")) as server:
        yield server.url


@pytest.fixture
def store(redis_url):
    store = Store(Settings(redis_url))
    store.database.redis.flushall()
    return store


def submit(store, document):
    return store.submit(check_job(document, MODELS)).id


def claim(store, seconds=60):
    return Lease.claim(store.database, seconds)


def tidy(store, retention=0):
    time.sleep(0.002)
    return store.database.run("tidy", "test", 1, 60_000, ENGINE, MOST_ATTEMPTS, retention)


def drain(store):
    while lease := claim(store):
        work_on(store.database, lease)


def bytes_in_use(store):
    return int(store.database.redis.hget("wearplan:totals", "bytes"))


def test_a_chunk_run_twice_counts_once(store):
    document = grid(3, 4)
    job = submit(store, document)
    slow = claim(store, seconds=0)
    tidy(store)
    second = claim(store)
    assert second.unit == slow.unit
    work_on(store.database, slow)
    assert slow.lost
    assert store.status(job).cells_done == 0
    work_on(store.database, second)
    work_on(store.database, second)
    assert (store.status(job).cells_done, store.status(job).rows) == (12, 12)
    assert list(store.result(job).tables()) == [wearplan.solve(document).table]


def test_a_lost_worker_costs_only_its_chunk(store):
    job = submit(store, grid(250, 1000))
    done, lost = claim(store), claim(store, seconds=0)
    work_on(store.database, done)
    tidy(store)
    assert [lease.chunk for lease in iter(lambda: claim(store), None)] == [lost.chunk, 2]
    assert store.status(job).cells_done == done.stop


def test_a_held_lease_outlives_its_term(store):
    submit(store, inspection())
    lease = claim(store, seconds=2)
    with lease.kept():
        time.sleep(2.5)
        assert tidy(store)[2] == []
    assert not lease.lost


def test_jobs_take_turns_and_a_newcomer_goes_first(store):
    first, second = submit(store, grid(1000, 1000)), submit(store, grid(1000, 1000))
    served = [claim(store).job_id for _ in range(2)]
    small = submit(store, inspection())
    served.append(claim(store).job_id)
    assert served == [first, second, small]
    later = [(time.sleep(0.002), claim(store).job_id)[1] for _ in range(6)]
    assert later[::2] == [later[0]] * 3
    assert set(later) == {first, second}


def test_a_chunk_that_keeps_losing_its_worker_fails_the_job(store):
    job = submit(store, inspection())
    for _ in range(MOST_ATTEMPTS):
        assert store.status(job).finished_at is None
        claim(store, seconds=0)
        tidy(store)
    assert store.status(job).status == "failed"
    assert f"died {MOST_ATTEMPTS} times" in store.status(job).error
    assert claim(store) is None


def test_a_lost_lease_counts_after_a_slow_start_but_not_after_an_outage(store):
    job_id, worker = submit(store, inspection()), Worker(store.settings, 1)
    for _ in ("the start", "a gap between heartbeats"):
        claim(store, seconds=0)
        time.sleep(2.1)
        worker._beat()
        assert store.database.redis.hvals(job_key(job_id, "attempts")) == [b"1"]
    assert store.database.redis.hget("wearplan:totals", "leases_expired") == b"2"


def test_a_solver_that_raises_fails_the_job_with_the_cause(store):
    job = submit(store, inspection())
    stored = store.database.redis.get(job_key(job, "document"))
    store.database.redis.set(job_key(job, "document"), stored.replace(b'"inspection"', b'"withdrawn"'))
    drain(store)
    assert "KeyError: 'withdrawn'" in store.status(job).error


def test_a_late_result_does_not_revive_a_deleted_job(store):
    job = submit(store, inspection())
    lease = claim(store)
    store.delete(job)
    lease.settle("chunk_done", 1, 1, 0, b"columns")
    assert lease.lost
    assert (store.database.redis.keys(f"*{job}*"), bytes_in_use(store)) == ([], 0)


def test_a_job_from_a_newer_release_is_left_to_newer_workers(store):
    newer, ours = submit(store, inspection()), submit(store, inspection())
    store.database.redis.hset(job_key(newer), "engine", ENGINE + 1)
    drain(store)
    assert [store.status(job).status for job in (newer, ours)] == ["queued", "succeeded"]
    assert tidy(store)[:2] == [0, 1]


def test_a_store_of_another_format_is_refused(store):
    store.database.redis.set("wearplan:format", 99)
    with pytest.raises(IncompatibleStore, match="format 99"):
        store.database.check_format()


def test_the_memory_budget_refuses_at_submission_and_evicts_nothing(store):
    store.settings = replace(store.settings, memory_budget_mb=1)
    with pytest.raises(NoRoom, match="Make it smaller"):
        submit(store, grid(1000, 1000))
    job = submit(store, grid(12, 1000))
    reserved = bytes_in_use(store)
    with pytest.raises(NoRoom, match="Delete some old jobs"):
        submit(store, grid(12, 1000))
    with pytest.raises(NoRoom):
        store.put_upload(bytes(500_000))
    drain(store)
    assert store.database.redis.hstrlen(job_key(job, "results"), 0) < bytes_in_use(store) < reserved
    store.delete(job)
    assert bytes_in_use(store) == 0


def test_limits_on_queued_jobs_and_on_work(store):
    store.settings = replace(store.settings, max_queued_jobs=1, max_job_hours=0.001)
    with pytest.raises(ValueError, match="WEARPLAN_MAX_JOB_HOURS"):
        submit(store, grid(4000, 5000))
    submit(store, inspection())
    with pytest.raises(QueueFull):
        submit(store, inspection())
    drain(store)
    assert submit(store, inspection())


def test_retention_removes_only_jobs_that_have_ended(store):
    store.settings = replace(store.settings, retention_days=2)
    ended = submit(store, inspection())
    drain(store)
    waiting = submit(store, inspection())
    status = store.status(ended)
    assert (status.expires_at - status.finished_at).days == 2
    tidy(store, retention=3_600_000)
    assert store.page(0, 10)[1] == 2
    tidy(store, retention=1)
    assert [status.id for status in store.page(0, 10)[0]] == [waiting]


def test_uploads_expire_and_give_back_their_room(store):
    kept = store.put_upload(b"unit,time")
    store.database.run("upload", "brief", b"12345", 10**6, 0)
    tidy(store)
    assert (store.upload(kept), store.upload(kept, 4), bytes_in_use(store)) == (b"unit,time", b"unit", 9)
    with pytest.raises(NotFound):
        store.upload("brief")
