"""`wearplan serve`, `wearplan web` and `wearplan worker`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

Host = Annotated[str, typer.Option(envvar="WEARPLAN_HOST", help="Any address but loopback needs WEARPLAN_TOKEN.")]
Port = Annotated[int, typer.Option(envvar="WEARPLAN_PORT", min=0, max=65535, help="0 takes any free port.")]
Workers = Annotated[
    int | None,
    typer.Option(envvar="WEARPLAN_WORKERS", min=1, metavar="N", help="Worker processes. [default: one a core, to 8]"),
]
Data = Annotated[
    Path | None,
    typer.Option(envvar="WEARPLAN_DATA", metavar="DIR", help="Where jobs are kept. [default: ~/.local/share/wearplan]"),
]
_MOST_BY_DEFAULT = 8


def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data: Data = None,
    workers: Workers = None,
    redis: Annotated[
        str | None, typer.Option(envvar="WEARPLAN_REDIS_URL", metavar="URL", help="Use this Redis, and start none.")
    ] = None,
) -> None:
    """Start the store, the workers and the web form.

    \b
    Examples:
      wearplan serve
      wearplan serve --port 8080 --data ./jobs --workers 4
    """
    from tasks.logs import start_logging
    from wearplan.launcher.launch import launch

    start_logging()
    launch(host, port, data_folder(data), workers or _default_workers(), redis)


def web(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    descriptor: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run only the web form and the API, against WEARPLAN_REDIS_URL."""
    from tasks.logs import start_logging
    from tasks.settings import Settings
    from wearplan.launcher.network import address_of, await_store, listen

    start_logging()
    settings = Settings.from_environment()
    if descriptor is None:
        listener = listen(host, port, settings)
        await_store(settings)
        print(f"wearplan is at {address_of(listener)}", flush=True)
        descriptor = listener.detach()
    from web.server import WebServer

    WebServer(settings, descriptor).run()


def worker(
    workers: Workers = None,
    check: Annotated[bool, typer.Option("--check", help="Only ask whether a worker on this host is alive.")] = False,
) -> None:
    """Run only workers, against WEARPLAN_REDIS_URL. Any number may join and leave."""
    from tasks.logs import start_logging
    from tasks.settings import Settings
    from wearplan.launcher.network import await_store, worker_is_alive

    start_logging()
    settings = Settings.from_environment()
    if check:
        raise typer.Exit(0 if worker_is_alive(settings) else 1)
    await_store(settings)
    from tasks.worker import Worker

    raise typer.Exit(Worker(settings, workers or _default_workers()).run())


def data_folder(given: Path | None) -> Path:
    # Unlike `Path.home`, `expanduser` does not fail for a user who has no home, as in some containers.
    home = Path(os.path.expanduser("~"))  # noqa: PTH111
    return given or Path(os.environ.get("XDG_DATA_HOME") or home / ".local" / "share") / "wearplan"


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _MOST_BY_DEFAULT)
