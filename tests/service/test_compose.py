"""No Docker engine is needed: the file is validated, and its services' own commands run as processes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import yaml

import wearplan
from tests.conftest import program
from tests.jobs import grid
from tests.processes import Process, RedisServer, environment, eventually, free_port, http

ROOT = Path(__file__).parents[2]
TOKEN = "a-token-of-some-length"


def compose_config(**settings):
    with tempfile.NamedTemporaryFile() as no_variables:
        command = [program("docker-compose"), "--env-file", no_variables.name, "config"]
        return subprocess.run(command, cwd=ROOT, env=environment(**settings), capture_output=True, text=True)


@pytest.fixture(scope="module")
def services():
    checked = compose_config(token=TOKEN)
    assert checked.returncode == 0, checked.stderr
    return yaml.safe_load(checked.stdout)["services"]


def test_compose_refuses_to_start_without_a_token():
    refused = compose_config()
    assert refused.returncode != 0
    assert "set WEARPLAN_TOKEN" in refused.stderr


def test_only_the_web_is_published_and_nothing_runs_as_root(services):
    assert [name for name, service in services.items() if "ports" in service] == ["web"]
    assert services["redis"]["user"] == "redis"
    assert "\nUSER 10001\n" in (ROOT / "Dockerfile").read_text()


def test_a_worker_is_given_time_to_finish_its_slice(services):
    assert (services["worker"]["stop_grace_period"], services["redis"]["stop_grace_period"]) == ("2m", "1m")


def test_the_services_own_commands_run_a_job(services, tmp_path):
    program("redis-server")
    port = free_port()
    with RedisServer(tmp_path, *services["redis"]["command"][1:]) as redis:
        here = {
            "WEARPLAN_REDIS_URL": f"redis://127.0.0.1:{redis.port}/0",
            "WEARPLAN_HOST": "127.0.0.1",
            "WEARPLAN_PORT": str(port),
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }

        def start(name):
            return Process(
                services[name]["command"], tmp_path / f"{name}.log", env=services[name]["environment"] | here
            )

        def healthy(name):
            _, check, *arguments = services[name]["healthcheck"]["test"]
            where = ["-p", str(redis.port)] if name == "redis" else []
            return (
                subprocess.run([check, *where, *arguments], env=environment() | here, capture_output=True).returncode
                == 0
            )

        with start("web") as web:
            url = web.await_output(r"is at (\S+)\n")[1]
            job = wearplan.Client(url, TOKEN).submit(grid(3, 4))
            assert [healthy(name) for name in ("redis", "web", "worker")] == [True, False, False]
            with start("worker"):
                assert job.wait().table == wearplan.solve(grid(3, 4)).table
                eventually(lambda: healthy("web") and healthy("worker"))
            assert http("GET", f"{url}/api/v1/jobs").status == 401
            assert "could lose jobs" not in web.output()
