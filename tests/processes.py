"""Real services for tests and benchmarks: `wearplan serve`, single roles, and Debian's redis-server."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psutil

import wearplan
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tasks.database import Database
from tasks.settings import Settings
from tasks.store import Store
from wearplan.launcher.embedded import server_command
from wearplan.launcher.network import await_store

WEARPLAN = (sys.executable, "-m", "wearplan")
PATIENCE = 240
"""Seconds. Generous, because a fresh checkout compiles its kernels first."""

_GATE = tempfile.TemporaryDirectory(prefix="wearplan-gate-")


def eventually(condition, patience=PATIENCE):
    """The first truthy value of `condition()`."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {condition}"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("WEARPLAN_")}
    own = {f"WEARPLAN_{name.upper()}": str(value) for name, value in ({"precompile": 0} | settings).items()}
    return inherited | own | {"PYTHONPATH": str(Path(__file__).parent / "gate"), "TEST_GATE": _GATE.name}


def hold(client, document):
    """Submit a job, and return once it is under way and can go no further. See `gate/sitecustomize.py`."""
    job = client.submit(held(document))
    eventually(lambda: holders(job) and job.status()["progress"])
    return job


def held(document):
    return document | {"name": "held"}


def holders(job):
    """The live processes that have reached the gate with a unit of this job."""
    numbers = (int(path.name.split(".")[1]) for path in Path(_GATE.name).glob(f"{job.id}.*.waiting"))
    found = []
    for number in numbers:
        with suppress(psutil.NoSuchProcess):
            found.append(psutil.Process(number))
    return list(filter(is_running, found))


def release(job):
    Path(_GATE.name, f"{job.id}.released").touch()
    return job


def let_draw(job, points_seen):
    Path(_GATE.name, f"{job.id}.{points_seen}.seen").touch()


def release_all():
    for path in Path(_GATE.name).glob("*.waiting"):
        path.with_name(f"{path.name.split('.')[0]}.released").touch()


def command_line(*arguments, cwd=None, input=None, **settings):
    command = [*WEARPLAN, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, input=input, env=environment(**settings))


def submit_without_web(redis_url, document):
    return Store(Settings(redis_url)).submit(check_job(document, MODELS)).id


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    def json(self):
        return json.loads(self.body)


def http(method, url, body=None, headers=None):
    """One request. A dict or a list goes as JSON."""
    if isinstance(body, dict | list):
        body, headers = json.dumps(body).encode(), {"Content-Type": "application/json", **(headers or {})}
    try:
        response = urlopen(Request(url, body, headers or {}, method=method), timeout=PATIENCE)
    except HTTPError as error:
        response = error
    with response:
        return Reply(response.status, response.headers, response.read())


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def kill(*processes, with_signal=signal.SIGKILL):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(with_signal)


class Process:
    """A command with its output in a file. As a context manager, it ends with all its descendants."""

    def __init__(self, command, log, cwd=None, env=None, **settings):
        self.log = Path(log)
        with self.log.open("wb") as output:
            env = environment(**settings) | (env or {})
            self.process = psutil.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, cwd=cwd, env=env
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill_all()

    def output(self):
        return self.log.read_text()

    def await_output(self, pattern):
        def found():
            ended = self.process.poll() is not None
            match = re.search(pattern, self.output())
            assert match or not ended, self.output()
            return match

        return eventually(found)

    def family(self):
        with suppress(psutil.NoSuchProcess):
            return [self.process, *self.process.children(recursive=True)]
        return []

    def kill_all(self):
        family = self.family()
        kill(*family)
        self.process.wait()
        eventually(lambda: not any(map(is_running, family)))


class Service(Process):
    """`wearplan serve` on a free loopback port, with its data in `folder`."""

    def __init__(self, folder, workers=2, port=0, command=WEARPLAN, cwd=None, env=None, **settings):
        self.data = Path(folder) / "data"
        arguments = ["serve", "--port", str(port), "--data", str(self.data), "--workers", str(workers)]
        super().__init__([*command, *arguments], Path(folder) / "serve.log", cwd, env, **settings)
        try:
            self.url = self.await_output(r"ready at (\S+)\n")[1]
        except BaseException:
            self.kill_all()
            raise
        self.client = wearplan.Client(self.url, settings.get("token", ""))
        self.redis_url = server_command(self.data.resolve())[1]
        self.database = Database(self.redis_url)

    def http(self, method, path, body=None, headers=None):
        return http(method, self.url + path, body, headers)

    def role(self, name):
        """The live main process of `redis`, `worker` or `web`, and its pool; None while it restarts."""
        for child in self.process.children():
            with suppress(psutil.NoSuchProcess):
                if is_running(child) and (
                    "valkey" in child.name() if name == "redis" else name in child.cmdline()[4:5]
                ):
                    return child, [
                        pooled for pooled in child.children() if pooled.name() != "sh" and is_running(pooled)
                    ]
        return None


class RedisServer(Process):
    """Debian's redis-server, with `arguments` after its own."""

    def __init__(self, folder, *arguments, port=None):
        self.port = port or free_port()
        own = ["--bind", "127.0.0.1", "--port", str(self.port), "--dir", str(folder)]
        super().__init__(["redis-server", *own, *map(str, arguments)], Path(folder) / "redis.log")
        self.await_output("Ready to accept connections")


class EmbeddedRedis(Process):
    """The launcher's own server, by itself."""

    def __init__(self, folder):
        command, self.url = server_command(Path(folder).resolve())
        super().__init__(command, Path(folder) / "redis.log")
        self.database = await_store(Settings(self.url))
