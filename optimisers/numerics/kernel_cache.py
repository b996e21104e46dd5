"""numba's cache on disk, made harmless: whatever goes wrong with it costs only the time to compile again."""

import logging
import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

log = logging.getLogger(__name__)

_config: Any = numba.config
_FunctionCache: Any = caching.FunctionCache


class _ForgivingCache(_FunctionCache):  # type: ignore[misc]
    def load_overload(self, signature: object, context: object) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception as error:  # Reading a damaged pickle can raise anything.
            log.info("compiling again, because the copy in %s is damaged: %r", self.cache_path, error)
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:
            log.warning("compiled code could not be kept in %s: %s", self.cache_path, error)


def keep_on_disk(dispatcher: Any, function: Callable[..., Any]) -> None:
    """In numba's usual places; if none can be written, in a temporary folder; failing that, nowhere."""
    try:
        dispatcher._cache = _ForgivingCache(function)
    except RuntimeError:
        usual = _config.CACHE_DIR
        with suppress(OSError, RuntimeError):
            _config.CACHE_DIR = str(_private_temporary_folder())
            dispatcher._cache = _ForgivingCache(function)
        _config.CACHE_DIR = usual


def _private_temporary_folder() -> Path:
    """The cache holds code that will be run, so no other user may be able to write there."""
    if not hasattr(os, "getuid"):
        raise PermissionError("the folder's owner cannot be checked")
    folder = Path(tempfile.gettempdir()) / f"wearplan-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
