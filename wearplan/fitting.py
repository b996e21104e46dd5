"""From a file to a job: parameters fitted to a log, and scenarios read from a fleet sheet."""

import logging
import os
from pathlib import Path
from typing import IO, Any

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.messages import checked
from optimisers.files.reading import MOST_BYTES
from optimisers.files.sources import too_large
from optimisers.files.table import Reading
from optimisers.fitting.fits import Attempt

File = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def fit(kind: str | None, file: File, **options: Any) -> dict[str, Any]:
    """Fit a log of `events`, `lifetimes` or `inspections`, here, by maximum likelihood. None guesses the kind.

    `file` is CSV, xlsx or JSON: a path, its content as bytes, or an open file. The options are those of
    `wearplan fit`, with underscores. Returns what that prints: `parameters`, `intervals`, `log_likelihood`,
    `notes` and more. A bad file or option raises ValueError, naming the line or the option.
    """
    return Attempt(kind, options).fit(_content(file))[1]


def load_fleet(model: str, file: File, **options: Any) -> list[dict[str, Any]]:
    """A job's `scenarios`, from a sheet with one asset on each row and the model's parameters as columns.

    The options are those of `fit` that say how a file is written. What is not read is logged as a warning.
    """
    from optimisers.files.fleet import read_fleet
    from optimisers.registry import MODELS

    if model not in MODELS:
        raise InputError("model", unknown_name(model, MODELS, "model"))
    fleet = read_fleet(MODELS[model], _content(file), checked(Reading, options))
    for note in fleet.notes:
        logging.getLogger("wearplan").warning("%s", note)
    return fleet.scenarios


def _content(file: File) -> bytes:
    if isinstance(file, bytes):
        return file
    if isinstance(file, str | os.PathLike):
        if Path(file).stat().st_size > MOST_BYTES:
            raise too_large(MOST_BYTES)
        with Path(file).open("rb") as opened:
            return _content(opened)
    if not hasattr(file, "read"):
        raise InputError("file", f"must be a path, bytes or an open file, not a {type(file).__name__}")
    content = file.read(MOST_BYTES + 1)
    return content.encode("utf-8-sig") if isinstance(content, str) else content
