"""Start the three roles, keep them alive, and stop them together."""

import fcntl
import os
import signal
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from urllib.parse import urlsplit

from tasks.connections import UNAVAILABLE
from tasks.database import PREFIX
from tasks.settings import Settings
from wearplan.launcher import precompile
from wearplan.launcher.children import Child
from wearplan.launcher.embedded import locked_folder
from wearplan.launcher.network import address_of, await_store, listen
from wearplan.launcher.supervisor import embedded_store

FIRST_EXAMPLE = "cooling-fan"
_WEARPLAN = (sys.executable, "-P", "-m", "wearplan")


def launch(host: str, port: int, data: Path, workers: int, redis_url: str | None) -> None:
    settings = Settings.from_environment()
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:  # Respect nohup.
            signal.signal(ending, _leave)
    with ExitStack() as running:
        lock = None if redis_url else running.enter_context(locked_folder(data.resolve()))
        listener = running.enter_context(listen(host, port, settings))
        store = None if lock is None else running.enter_context(embedded_store(data.resolve(), lock))
        settings = replace(settings, redis_url=store.url if store else redis_url or "")
        first_start = not await_store(settings).redis.exists(PREFIX + "jobs")

        environment = os.environ | {"WEARPLAN_REDIS_URL": settings.redis_url}
        roles = [Child("the worker", [*_WEARPLAN, "worker", "--workers", str(workers)], environment)]
        running.callback(_stop, roles, 2.0)
        if first_start:
            _submit_example(settings)
        # The launcher keeps the port, so while the web server restarts, requests wait and are not refused.
        port_descriptor = fcntl.fcntl(listener, fcntl.F_DUPFD_CLOEXEC, 10)
        web = [*_WEARPLAN, "web", "--descriptor", str(port_descriptor)]
        roles.append(Child("the web server", web, environment, [port_descriptor]))

        address, announced = address_of(listener), False
        while True:
            if store:
                store.keep_alive()
            for child in roles:
                child.keep_alive()
            if not announced and (announced := _is_ready(address)):
                kept = f"Jobs are kept in {data}. " if lock is not None else ""
                print(f"wearplan is ready at {address}\n{kept}Ctrl-C stops it.", flush=True)
                # At every start: the last one may have been cut short, or the code may be newer than its cache.
                if os.environ.get("WEARPLAN_PRECOMPILE") != "0":
                    compiler = Child("the compiler", [sys.executable, "-P", "-m", precompile.__name__])
                    running.callback(_stop, [compiler], 0.0)
            time.sleep(0.2 if announced else 0.05)


def _leave(*_: object) -> None:
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.SIG_IGN)
    sys.exit(0)


def _stop(children: list[Child], patience: float) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.stop(patience)


def _submit_example(settings: Settings) -> None:
    from optimisers.files.documents import read_example
    from optimisers.registry import MODELS
    from optimisers.sweeps.validation import check_job
    from tasks.errors import Refusal
    from tasks.store import Store

    with suppress(Refusal, *UNAVAILABLE):
        Store(settings).submit(check_job(read_example(FIRST_EXAMPLE), MODELS))


def _is_ready(address: str) -> bool:
    """Whether it is healthy; or so full that it will not be until somebody comes and deletes some jobs."""
    connection = HTTPConnection(urlsplit(address).netloc, timeout=1)
    try:
        connection.request("GET", "/healthz")
        response = connection.getresponse()
        return response.status == 200 or b"Delete some" in response.read()
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()
