"""`wearplan backup` and `restore`, between the embedded server and Debian's Redis 7."""

import io
import shutil
import stat
from pathlib import Path

import pyarrow as pa
import pytest

from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tasks import backups
from tasks.errors import NoRoom
from tasks.leases import Lease
from tasks.settings import Settings
from tasks.store import Store
from tasks.work import work_on
from tests.conftest import program
from tests.jobs import grid
from tests.processes import EmbeddedRedis, RedisServer, command_line, hold, release

RELEASED = Path(__file__).parents[1] / "stores" / "format-1" / "appendonlydir"


@pytest.fixture(scope="module")
def redis_7(tmp_path_factory):
    program("redis-server")
    user = ("--user", "plant", "on", ">sesame", "~wearplan:*", "+@all", "-@dangerous")
    with RedisServer(tmp_path_factory.mktemp("redis-7"), *user) as server:
        yield lambda number: Store(Settings(f"redis://plant:sesame@127.0.0.1:{server.port}/{number}"))


def drain(store):
    while lease := Lease.claim(store.database, 60):
        work_on(store.database, lease)


def everything(store):
    """Each job's keys with their content, the order of the jobs, and those that are unfinished."""
    redis = store.database.redis
    readers = {b"hash": redis.hgetall, b"string": redis.get, b"list": lambda key: redis.lrange(key, 0, -1)}
    jobs = {key: (readers[redis.type(key)](key), redis.ttl(key)) for key in redis.scan_iter("wearplan:job:*")}
    return jobs, redis.zrange("wearplan:jobs", 0, -1), redis.smembers("wearplan:active")


def concatenated(store, job_id):
    return pa.concat_tables(store.result(job_id).tables())


def saved(store):
    backups.back_up(store.database, file := io.BytesIO())
    return file.getvalue()


def test_a_live_service_moves_to_redis_7_and_its_running_job_carries_on(service, redis_7, tmp_path):
    running = hold(service.client, grid(8, 100))
    midway = saved(Store(Settings(service.redis_url)))
    table = release(running).wait().table

    target = redis_7(1)
    backups.restore(target, io.BytesIO(midway))
    for status in target.page(0, 1000)[0]:
        if status.id != running.id:
            target.delete(status.id)
    drain(target)
    assert concatenated(target, running.id) == table

    made = command_line("backup", tmp_path / "jobs.zip", "--data", service.data)
    assert (made.returncode, made.stderr) == (0, "")
    assert stat.S_IMODE((tmp_path / "jobs.zip").stat().st_mode) == 0o600
    running.delete()
    assert command_line("restore", tmp_path / "jobs.zip", "--data", service.data).stdout.startswith("Restored 1 job.")
    assert running.wait().table == table
    running.delete()


def test_a_released_store_goes_to_redis_7_and_back_unchanged(redis_7, tmp_path):
    shutil.copytree(RELEASED, tmp_path / "old" / "store" / RELEASED.name)
    url = redis_7(2).settings.redis_url
    for arguments in (
        ("backup", "first.zip", "--data", "old"),
        ("restore", "first.zip", "--redis", url),
        ("backup", "second.zip", "--redis", url),
        ("restore", "second.zip", "--data", "new"),
    ):
        ran = command_line(*arguments, cwd=tmp_path)
        assert ran.returncode == 0, ran.stderr
    with EmbeddedRedis(tmp_path / "old") as old, EmbeddedRedis(tmp_path / "new") as new:
        before = everything(Store(Settings(old.url)))
        assert len(before[1]) > 3
        assert before == everything(redis_7(2)) == everything(Store(Settings(new.url)))


def test_work_in_hand_uploads_and_idempotency_keys_are_restored(redis_7):
    source, target, job = redis_7(3), redis_7(4), check_job(grid(250, 1000), MODELS)
    upload, job_id = source.put_upload(b"unit,time"), source.submit(job, "the-key").id
    in_hand, done = Lease.claim(source.database, 60), Lease.claim(source.database, 60)
    work_on(source.database, done)
    content = saved(source)
    assert backups.restore(target, io.BytesIO(content)) == backups.Restored(added=1, already_there=0)
    assert backups.restore(target, io.BytesIO(content)) == backups.Restored(added=0, already_there=1)
    assert (target.upload(upload), target.submit(job, "the-key").id) == (b"unit,time", job_id)
    assert target.status(job_id).cells_done == done.stop - done.start
    drain(target)
    work_on(source.database, in_hand)
    drain(source)
    assert concatenated(target, job_id) == concatenated(source, job_id)
    assert len({store.database.redis.hget("wearplan:totals", "bytes") for store in (source, target)}) == 1


def test_a_damaged_or_oversized_backup_changes_nothing(redis_7):
    source, target = redis_7(5), redis_7(6)
    source.submit(check_job(grid(30, 1000), MODELS))
    drain(source)
    content = saved(source)
    for damaged in (b"", content[:-30], content[:9000] + bytes(20) + content[9020:]):
        with pytest.raises(ValueError, match="not a whole wearplan backup"):
            backups.restore(target, io.BytesIO(damaged))
    with pytest.raises(NoRoom, match="WEARPLAN_MEMORY_BUDGET_MB"):
        backups.restore(Store(Settings(target.settings.redis_url, memory_budget_mb=0.01)), io.BytesIO(content))
    assert target.database.redis.dbsize() == 0


def test_a_mistyped_folder_gives_no_empty_backup(tmp_path):
    refused = command_line("backup", "jobs.zip", "--data", "absent", cwd=tmp_path)
    assert (refused.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "holds no jobs" in refused.stderr


def test_a_named_folder_is_not_passed_over_for_a_redis(tmp_path):
    ran = command_line("backup", tmp_path / "jobs.zip", "--data", tmp_path, "--redis", f"unix://{tmp_path}/none.sock")
    assert ran.returncode == 2 and "give only one" in ran.stderr
