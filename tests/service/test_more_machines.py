"""Roles that share nothing but an external Redis, behind TLS and a password."""

import pytest

import wearplan
from tasks.database import Database
from tests.conftest import program
from tests.jobs import grid
from tests.processes import (
    PATIENCE,
    WEARPLAN,
    Process,
    RedisServer,
    command_line,
    eventually,
    free_port,
    held,
    hold,
    holders,
    http,
    release,
)
from tests.surroundings import certificate

PASSWORD = "open-sesame"


class SecuredRedis:
    def __init__(self, folder):
        program("redis-server")
        self.folder, self.port = folder, free_port()
        certificate(folder, program("openssl"))
        self.url = f"rediss://:{PASSWORD}@127.0.0.1:{self.port}/2?ssl_ca_certs={folder}/cert.pem"
        self.start()

    def start(self):
        self.server = RedisServer(
            self.folder,
            *("--port", 0, "--tls-port", self.port, "--tls-auth-clients", "no", "--requirepass", PASSWORD),
            *("--tls-cert-file", self.folder / "cert.pem", "--tls-key-file", self.folder / "key.pem"),
            *("--appendonly", "yes", "--appendfsync", "always"),
        )


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    secured = SecuredRedis(tmp_path_factory.mktemp("external"))
    yield secured
    secured.server.kill_all()


@pytest.fixture(scope="module")
def url(redis):
    with Process([*WEARPLAN, "web", "--port", "0"], redis.folder / "web.log", redis_url=redis.url) as web:
        yield web.await_output(r"is at (\S+)\n")[1]


def worker(redis, folder):
    folder.mkdir()
    return Process(
        [*WEARPLAN, "worker", "--workers", "1"],
        folder / "log",
        folder,
        redis_url=redis.url,
        log_level="debug",
        lease_seconds=2,
    )


def test_workers_join_and_leave_in_the_middle_of_a_job(redis, url, tmp_path):
    document = grid(8, 100)
    job = wearplan.Client(url).submit(held(document))
    assert (http("GET", f"{url}/healthz").status, job.status()["seconds_left"]) == (503, None)
    with worker(redis, tmp_path / "first") as first:
        eventually(lambda: holders(job))
        first.process.terminate()
        first.await_output("takes no more work")
        release(job)
        assert first.process.wait(PATIENCE) == 0
        assert 0 < job.status()["progress"] <= 3 / 8  # The first chunk, the one in hand, and perhaps the spare's.
    with worker(redis, tmp_path / "second") as second:
        assert job.wait().table == wearplan.solve(document).table
        job = hold(wearplan.Client(url), document)
        redis.server.kill_all()
        redis.start()
        assert release(job).wait().table == wearplan.solve(document).table
        assert second.process.poll() is None
    assert PASSWORD not in first.output() + second.output()


def test_with_redis_down_requests_get_503_and_the_page_recovers(redis, url, page):
    job = wearplan.Client(url).submit(held(grid(3, 4)))
    page.goto(job.url)
    page.locator("#cancel").wait_for()
    redis.server.kill_all()
    for method, path in (
        ("GET", "/healthz"),
        ("GET", f"/api/v1/jobs/{job.id}"),
        ("POST", "/api/v1/jobs"),
        ("GET", "/"),
    ):
        reply = http(method, url + path, grid(3, 4) if method == "POST" else None)
        assert (reply.status, reply.headers["Retry-After"]) == (503, "2")
    page.locator("#connection").wait_for()
    redis.start()
    eventually(lambda: http("POST", f"{url}/api/v1/jobs/{job.id}/cancel").status == 200)
    page.get_by_text("The job was cancelled").wait_for()
    assert page.locator("#connection").is_hidden()


def test_a_worker_refuses_a_wrong_password_and_a_newer_store(redis):
    refused = command_line("worker", redis_url=redis.url.replace(PASSWORD, "guess"))
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "guess" not in refused.stderr
    newer = redis.url.replace("/2?", "/3?")
    Database(newer).redis.set("wearplan:format", 99)
    refused = command_line("worker", redis_url=newer)
    assert refused.returncode == 2
    assert "upgrade wearplan" in refused.stderr
