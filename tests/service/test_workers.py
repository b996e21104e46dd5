"""A worker's processes, forked as on Linux and spawned as on macOS: health, and room for short work."""

import signal
from contextlib import suppress

import psutil
import pytest

import wearplan
from tasks.database import job_key
from tests.jobs import grid
from tests.processes import Service, command_line, eventually, held, holders, is_running, kill


@pytest.fixture(scope="module", params=["fork", "spawn"])
def running(request, tmp_path_factory):
    """One worker process. macOS is simulated by giving billiard the default that it has there."""
    folder, env = tmp_path_factory.mktemp(request.param), {"TEST_START_METHOD": request.param}
    with Service(folder, workers=1, env=env, lease_seconds=3, log_level="debug") as service:
        commands = [" ".join(process.cmdline()) for process in service.role("worker")[1]]
        assert any("spawn_main" in command for command in commands) == (request.param == "spawn")
        yield service


def solvers(running):
    """The worker's pool and its spare. Under spawn it has one more child, which only tracks semaphores."""
    return [process for process in running.role("worker")[1] if "semaphore_tracker" not in " ".join(process.cmdline())]


def test_jobs_run_and_a_killed_process_is_replaced(running):
    first = running.client.submit(grid(3, 4))
    assert first.wait().table == wearplan.solve(grid(3, 4)).table
    running.await_output(f"DEBUG job={first.id} unit=0 chunk_done")
    kill(*solvers(running))
    assert len(running.client.submit(grid(3, 4)).wait()) == 12


def test_health_means_that_work_gets_done(running):
    """The worker's heartbeat goes on, but its pool does nothing."""
    eventually(lambda: running.http("GET", "/healthz").status == 200)
    eventually(lambda: not running.database.redis.zcard("wearplan:leases"))
    pool = running.role("worker")[1]
    kill(*pool, with_signal=signal.SIGSTOP)
    try:
        eventually(lambda: running.http("GET", "/healthz").status == 503)
        assert running.database.redis.hlen("wearplan:workers") == 1
        assert command_line("worker", "--check", redis_url=running.redis_url).returncode == 1
    finally:
        kill(*pool, with_signal=signal.SIGCONT)
    eventually(lambda: running.http("GET", "/healthz").status == 200)


def test_a_small_job_passes_a_cell_that_holds_every_process(running):
    def has_no_spare():
        with suppress(psutil.NoSuchProcess):
            return len(solvers(running)) == 1

    eventually(has_no_spare)
    main, long = running.role("worker")[0], running.client.submit(held(grid(2, 2)))
    running.database.redis.hset(job_key(long.id), "estimate", 1e6)  # A spare keeps away from long chunks.
    holding = eventually(lambda: holders(long))
    assert len(running.client.submit(grid(3, 4)).wait()) == 12
    assert long.status()["status"] == "running"
    assert set(solvers(running)) > set(holding)
    long.delete()
    eventually(has_no_spare)
    assert is_running(main)
