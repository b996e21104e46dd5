"""`wearplan backup` and `wearplan restore`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from optimisers.core.words import counted
from wearplan.commands.service import Data, data_folder
from wearplan.errors import ServerError
from wearplan.files import replacing

if TYPE_CHECKING:
    from tasks.store import Store

Redis = Annotated[
    str | None, typer.Option(envvar="WEARPLAN_REDIS_URL", metavar="URL", help="This Redis, not the data folder.")
]


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write, such as jobs.zip.")],
    data: Data = None,
    redis: Redis = None,
) -> None:
    """Save every job to a file. The service may keep running."""
    from tasks.backups import back_up

    if not redis and not (data_folder(data) / "store").is_dir():
        raise ValueError(f"{data_folder(data)} holds no jobs; name the service's folder with --data, or give --redis")
    with _store(data, redis) as store, replacing(file) as output:
        os.fchmod(output.fileno(), 0o600)
        saved = back_up(store.database, output)
        output.flush()
        os.fsync(output.fileno())
    print(f"Saved {counted(saved, 'job')} to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that `wearplan backup` wrote.")],
    data: Data = None,
    redis: Redis = None,
) -> None:
    """Add a backup's jobs to a store. The service may keep running, and its own jobs stay as they are."""
    from tasks import backups

    with file.open("rb") as content, _store(data, redis) as store:
        restored = backups.restore(store, content)
    kept = f" The store already had {restored.already_there:,} more." if restored.already_there else ""
    print(f"Restored {counted(restored.added, 'job')}.{kept}")


@contextmanager
def _store(data: Path | None, redis_url: str | None) -> Iterator[Store]:
    """A data folder is reached through the `wearplan serve` that uses it, or else through a temporary server."""
    from redis import RedisError

    from tasks.errors import Refusal
    from tasks.logs import start_logging
    from tasks.settings import Settings
    from tasks.store import Store
    from wearplan.launcher.embedded import FolderInUse, locked_folder, server_command
    from wearplan.launcher.network import await_store
    from wearplan.launcher.supervisor import embedded_store

    if redis_url and data and data != Path(os.environ.get("WEARPLAN_DATA", "")):
        raise ValueError("--data names one store, and --redis or WEARPLAN_REDIS_URL another; give only one of them")
    start_logging()
    settings = Settings.from_environment()
    with ExitStack() as running:
        if not redis_url:
            folder = data_folder(data).resolve()
            try:
                lock = running.enter_context(locked_folder(folder, patience=0))
            except FolderInUse:
                redis_url = server_command(folder)[1]
            else:
                redis_url = running.enter_context(embedded_store(folder, lock)).url
        settings = replace(settings, redis_url=redis_url)
        await_store(settings)
        try:
            yield Store(settings)
        except Refusal as error:
            raise ValueError(str(error)) from None
        except RedisError as error:
            raise ServerError(f"Redis failed part of the way; it is safe to run the command again: {error}") from None
