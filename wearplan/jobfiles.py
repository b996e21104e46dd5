"""Jobs from files."""

import os
from pathlib import Path
from typing import Any

from optimisers.core.errors import InputError
from optimisers.files.documents import example_files, read_document, read_example


def load_job(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Read a job from a JSON or TOML file, or from an Open-PSA fault tree, in any usual encoding."""
    path = Path(path)
    ending = path.suffix.lower().removeprefix(".")
    document = read_document(path.read_bytes(), ending if ending in ("json", "toml") else "")
    if not isinstance(document, dict):
        raise InputError("", f"{path.name} holds no job: that is a table with 'model' and 'parameters'")
    return document


def examples() -> list[str]:
    """The names of the example jobs."""
    return list(example_files())


def example(name: str) -> dict[str, Any]:
    """One example job, to solve or to change."""
    return read_example(name)
