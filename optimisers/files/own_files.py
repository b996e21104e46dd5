"""The files that a model writes itself, such as a work plan's calendar, found by their endings."""

from pathlib import Path

from optimisers.core.errors import InputError
from optimisers.core.extensions import Download
from optimisers.registry import MODELS
from optimisers.sweeps.solution import Solution


def own_file(path: Path, model: object) -> Download | None:
    """None for an ending that no model has. Raises InputError for one that only another model has."""
    having = {
        name: file
        for name, each in MODELS.items()
        for file in each.extensions.downloads
        if Path(file.name).suffix == path.suffix.lower()
    }
    if having and str(model) not in having:
        raise InputError("", f"only a {' or '.join(having)} job can be written as {path.suffix}")
    return having.get(str(model))


def own_file_bytes(file: Download, solution: Solution) -> bytes:
    if solution.grid.size != 1 or (shown := solution.shown(0)).attachment is None:
        raise InputError("", f"only a solved job of one case has {file.name}")
    return file.content(shown)
