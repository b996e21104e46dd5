"""From a file to a job: parameters fitted to a log, and scenarios read from a fleet sheet."""

import logging
import os
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.messages import checked
from optimisers.files.reading import MOST_BYTES
from optimisers.files.sources import too_large

if TYPE_CHECKING:
    from optimisers.files.fleet import Fleet

File = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]


def fit(kind: str | None, file: File, **options: Any) -> dict[str, Any]:
    """Fit a log of `lifetimes`, `recurrences`, `events`, `inspections` or `readings`, here. None guesses the kind.

    `file` is CSV, xlsx or JSON: a path, its content as bytes, or an open file. The options are those of
    `wearplan fit`, with underscores. Returns what that prints: `parameters`, `intervals`, `log_likelihood`,
    `notes` and more. A bad file or option raises ValueError, naming the line or the option. So does a file whose
    meaning is unclear: the message offers the choices. What had to be assumed is logged as a warning.
    """
    report = fit_quietly(kind, file, options)
    for assumption in report["assumptions"]:
        logging.getLogger("wearplan").warning("Assumed: %s", assumption)
    return report


def fit_quietly(kind: str | None, file: File, options: dict[str, Any]) -> dict[str, Any]:
    from optimisers.fitting.fits import Attempt

    return Attempt(kind, options).fit(_content(file))[1]


def load_fleet(model: str, file: File, **options: Any) -> list[dict[str, Any]]:
    """A job's `scenarios`, from a sheet with one asset on each row and the model's parameters as columns.

    The options are those of `fit` that say how a file is written, and `columns`: what some columns give, as in
    `{"Wear": "wear_rate", "Age": "none"}`. What is not read, and a column that imposes a plan, is logged as a warning.
    """
    return _read_fleet(model, file, options).scenarios


def _read_fleet(model: str, file: File, options: dict[str, Any]) -> "Fleet":
    from optimisers.files.fleet import FleetReading, FleetSheet
    from optimisers.registry import MODELS

    if model not in MODELS:
        raise InputError("model", unknown_name(model, MODELS, "model"))
    fleet = FleetSheet(MODELS[model], checked(FleetReading, options)).read(_content(file))
    for note in fleet.notes:
        logging.getLogger("wearplan").warning("%s", note)
    return fleet


def with_fleet(job: dict[str, Any], file: File, **options: Any) -> dict[str, Any]:
    """The job with a sheet's assets: as its scenarios, or among the parameters of a model that takes a whole fleet."""
    from optimisers.registry import MODELS

    model, parameters = str(job.get("model")), job.get("parameters", {})
    if model not in MODELS or not (read := MODELS[model].extensions.read_sheet):
        fleet = _read_fleet(model, file, options)
        return job | {"scenarios": fleet.scenarios, "details": fleet.details}
    sheet = read(_content(file), options)
    for note in sheet.notes:
        logging.getLogger("wearplan").warning("%s", note)
    return job | {"parameters": parameters | sheet.parameters if isinstance(parameters, dict) else parameters}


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
