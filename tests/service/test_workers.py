"""A worker's processes, forked as on Linux and spawned as on macOS: health, and room for short work."""

import signal
from contextlib import suppress

import psutil
import pytest

import wearplan
from tasks.database import job_key
from tests.jobs import grid
from tests.processes import Service, command_line, eventually, is_running, kill


@pytest.fixture(scope="module", params=["fork", "spawn"])
def running(request, tmp_path_factory):
    """One worker process. macOS is simulated by giving billiard the default that it has there."""
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "sitecustomize.py").write_text(
        f"from billiard import context\n"
        f"context._default_context._default_context = context._concrete_contexts['{request.param}']"
    )
    settings = {"lease_seconds": 3, "log_level": "debug"}
    with Service(folder, workers=1, env={"PYTHONPATH": str(folder)}, **settings) as service:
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
    """The long cell is one whose process is frozen, so it takes no processor time. Its lease is prolonged by hand."""

    def pool_alone():
        with suppress(psutil.NoSuchProcess):
            return found if len(found := solvers(running)) == 1 else None

    # A spare from an earlier test may linger. Frozen with the pool, it would never be replaced.
    main, pool = running.role("worker")[0], eventually(pool_alone)
    redis, long = running.database.redis, running.client.submit(grid(2000, 1000))
    redis.hset(job_key(long.id), "estimate", 1e6)
    eventually(lambda: long.status()["cells_done"])

    def caught():
        kill(*pool, with_signal=signal.SIGSTOP)
        return redis.zrange("wearplan:leases", 0, -1) or kill(*pool, with_signal=signal.SIGCONT)

    redis.zadd("wearplan:leases", dict.fromkeys(eventually(caught), 2**50), xx=True)
    done = long.status()["cells_done"]
    try:
        assert len(running.client.submit(grid(3, 4)).wait()) == 12
        assert long.status()["cells_done"] == done
        spares = set(solvers(running)) - set(pool)
        assert spares
    finally:
        long.delete()
        kill(*pool, with_signal=signal.SIGCONT)
    eventually(lambda: not any(map(is_running, spares)))
    assert is_running(main)
