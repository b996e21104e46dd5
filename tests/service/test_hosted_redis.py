"""A Redis as hosting firms run it: a restricted user, a replica that takes over, a memory limit, a slow line."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import redis
from redis.utils import str_if_bytes

import wearplan
from optimisers import ENGINE
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tasks.database import TICKETS
from tasks.leases import Lease
from tasks.settings import Settings
from tasks.store import Store
from tasks.work import work_on
from tests.conftest import program
from tests.jobs import grid
from tests.processes import WEARPLAN, Process, RedisServer, command_line, eventually, hold, http, release
from tests.surroundings import Relay

USER = ("--user", "plant", "on", ">p@ss/word", "~wearplan:*", "+@all", "-@dangerous")
OPTIONS = "db=2&socket_timeout=5&health_check_interval=10&protocol=3&client_name=plant&password=p%40ss%2Fword"


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    """A primary and a replica behind one address, and the two roles, with the variables of another Celery project."""
    program("redis-server")
    with ExitStack() as running:
        servers = []
        for _ in range(2):
            follow = ("--replicaof", "127.0.0.1", servers[0].port) if servers else ()
            folder = tmp_path_factory.mktemp("hosted")
            servers.append(running.enter_context(RedisServer(folder, *USER, "--repl-diskless-sync-delay", 0, *follow)))
        address = running.enter_context(Relay(servers[0].port))
        settings = {"redis_url": f"redis://plant@127.0.0.1:{address.port}?{OPTIONS}", "lease_seconds": 2}
        foreign = dict.fromkeys(("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"), "memory://")
        foreign |= {"CELERY_RESULT_BACKEND": "nothing://", "CELERY_CONFIG_MODULE": "absent", "CELERY_LOADER": "absent"}

        def start(name, *arguments):
            return running.enter_context(Process([*WEARPLAN, *arguments], folder / name, env=foreign, **settings))

        worker = start("worker.log", "worker", "--workers", "1")
        url = start("web.log", "web", "--port", "0").await_output(r"is at (\S+)\n")[1]
        admins = {server.port: redis.Redis("127.0.0.1", server.port, db=2) for server in servers}
        yield SimpleNamespace(
            url=url,
            client=wearplan.Client(url),
            worker=worker,
            start=start,
            address=address,
            admins=admins,
            primary=lambda: admins[address.target],
        )


def health(hosted):
    return http("GET", f"{hosted.url}/healthz")


def test_a_restricted_user_with_every_url_option_runs_a_job(hosted):
    assert hosted.client.submit(grid(3, 4)).wait().table == wearplan.solve(grid(3, 4)).table
    eventually(lambda: health(hosted).status == 200)
    admin = hosted.primary()
    assert list(admin.info("keyspace")) == ["db2"]
    assert {str_if_bytes(entry["object"]) for entry in admin.acl_log()} <= {"info", "config|get"}
    assert any(client["name"] == "plant" and client["cmd"] == "brpop" for client in admin.client_list())


def test_a_failover_is_waited_out(hosted):
    old = hosted.primary()
    eventually(lambda: old.info("replication").get("slave0", {}).get("state") == "online")
    job = hold(hosted.client, grid(8, 100))
    old.execute_command("FAILOVER")
    eventually(lambda: old.info("replication")["master_failover_state"] == "no-failover")
    release(job)
    until = time.monotonic() + 8
    while time.monotonic() < until:
        refused = http("POST", f"{hosted.url}/api/v1/jobs", grid(3, 4))
        assert (refused.status, refused.headers["Retry-After"], health(hosted).status) == (503, "2", 503)
        assert "read-only" in refused.json()["detail"]
        assert job.status()["status"] == "running"
        time.sleep(0.5)
    (hosted.address.target,) = hosted.admins.keys() - {hosted.address.target}
    assert job.wait().table == wearplan.solve(grid(8, 100)).table
    assert len(hosted.client.submit(grid(3, 4)).wait()) == 12
    assert hosted.worker.process.poll() is None
    assert "Traceback" not in hosted.worker.output()


def test_at_maxmemory_jobs_can_be_listed_downloaded_and_deleted(hosted, tmp_path):
    large, admin = hosted.client.submit(grid(300, 1000)), hosted.primary()
    table, waiting = large.wait().table, hosted.client.submit(grid(100, 1000))
    memory = admin.info("memory")
    admin.config_set("maxmemory", memory["used_memory"] - memory["mem_not_counted_for_evict"] - 1_000_000)
    refused = http("POST", f"{hosted.url}/api/v1/jobs", grid(3, 4))
    assert (refused.status, refused.json()["detail"]) == (503, "Redis is full. Delete some jobs.")
    eventually(lambda: health(hosted).status == 503)

    url = hosted.start("second.log", "web", "--port", "0").await_output(r"is at (\S+)\n")[1]
    client = wearplan.Client(url)
    assert [job["id"] for job in client.jobs(limit=2)] == [waiting.id, large.id]
    assert client.job(large.id).wait().table == table
    assert {http("GET", url + path).status for path in ("/", "/jobs", f"/jobs/{large.id}", "/metrics")} == {200}
    for job in client.jobs():
        if job["id"] != waiting.id:
            client.job(job["id"]).delete()
    assert len(waiting.wait()) == 100_000
    admin.config_set("maxmemory", 0)
    eventually(lambda: health(hosted).status == 200)
    assert hosted.worker.process.poll() is None


def test_the_timeout_limits_a_silence_and_not_a_whole_upload(tmp_path):
    program("redis-server")
    content = os.urandom(30_000_000)
    with RedisServer(tmp_path) as server, Relay(server.port, bytes_a_second=12_500_000) as line:
        store = Store(Settings(f"redis://127.0.0.1:{line.port}?socket_timeout=1.5"))
        assert store.upload(store.put_upload(content)) == content


def test_a_lease_is_kept_while_its_result_is_on_a_slow_line(tmp_path, monkeypatch):
    program("redis-server")
    monkeypatch.setattr("tasks.work.encode_columns", lambda table: bytes(4_000_000))
    with RedisServer(tmp_path) as server, Relay(server.port, bytes_a_second=1_000_000) as line:
        near, far = (
            Store(Settings(f"redis://127.0.0.1:{port}?socket_timeout=20")) for port in (server.port, line.port)
        )
        job = near.submit(check_job(grid(3, 4), MODELS))
        with ThreadPoolExecutor() as pool:
            working = pool.submit(work_on, far.database, Lease.claim(far.database, seconds=3))
            while not working.done():
                assert near.database.run("tidy", "test", 1, 1000, ENGINE, 5, 0)[2] == []
                time.sleep(0.1)
        assert near.status(job.id).status == "succeeded"


def test_a_unix_socket_keeps_its_password_and_database(tmp_path_factory):
    program("redis-server")
    folder = tmp_path_factory.mktemp("unix")
    with RedisServer(folder, "--unixsocket", folder / "s", "--requirepass", "sesame"):
        store = Store(Settings(f"unix://{folder}/s?password=sesame&db=3&protocol=2&decode_responses=true"))
        assert store.submit(check_job(grid(3, 4), MODELS)).status == "queued"
        assert store.database.redis.llen(TICKETS) == 1


@pytest.mark.parametrize(("query", "named"), [("colour=red", "colour"), ("db=two", "db"), ("protocol=7", "protocol")])
def test_a_bad_url_option_is_named(query, named, tmp_path):
    refused = command_line("worker", redis_url=f"unix://:sesame@{tmp_path}/none?{query}")
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "WEARPLAN_REDIS_URL must" in refused.stderr
    assert named in refused.stderr
    assert "sesame" not in refused.stderr
