"""Job documents as JSON, TOML or an Open-PSA fault tree, and the examples that come with wearplan."""

import json
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from optimisers.core.errors import InputError, unknown_name
from optimisers.files.open_psa import read_fault_tree
from optimisers.files.text import decode_text

LARGEST_DOCUMENT = 16 * 2**20
MOST_VALUES = 500_000
_BARE_NUMBER = re.compile(
    r'^ *[\w."]{1,100} *[=:] *(\d[\d.]{0,20}(?: ?/ ?\d[\d.]{0,20}|,\d{1,20}|%)),? *\r?$', re.MULTILINE
)


def read_document(content: bytes, syntax: str = "", largest_toml: int = LARGEST_DOCUMENT) -> Any:
    """Parse a job in any usual encoding. `syntax` is `json`, `toml` or `xml`; without it, the content decides."""
    if len(content) > LARGEST_DOCUMENT:
        raise InputError("", f"a job may have at most {LARGEST_DOCUMENT // 2**20} MB")
    text = decode_text(content).strip("\x00\x1a")
    if not text.strip():
        raise InputError("", "the job is empty")
    if syntax == "xml" or (not syntax and text.lstrip().startswith("<")):
        return read_fault_tree(text.lstrip() if text.lstrip().startswith("<?xml") else text)
    syntax = syntax or ("json" if text.lstrip().startswith("{") else "toml")
    if sum(map(text.count, ",[{")) > MOST_VALUES:
        raise InputError("", f"a job may have at most {MOST_VALUES:,} values")
    if syntax == "toml" and len(text) > largest_toml:
        raise InputError("", f"TOML is slow to read, so send a job of more than {largest_toml // 1024} kB as JSON")
    try:
        if syntax == "json":
            return json.loads(text, object_pairs_hook=_without_repeats)
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except InputError:
        raise
    except RecursionError:
        raise InputError("", "the job is nested too deeply") from None
    except ValueError as error:
        raise InputError("", f"this is not valid {syntax.upper()}: {error}{_advice(text)}") from None


def _advice(text: str) -> str:
    bare = _BARE_NUMBER.search(text[:100_000])
    return f'. Put {bare[1]} in quotes: "{bare[1]}"' if bare else ""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise InputError(key.encode(errors="replace").decode(), "is given twice")
        table[key] = value
    return table


@cache
def example_files() -> dict[str, Path]:
    root = Path(__file__).parents[2]
    installed = root / "wearplan" / "example_jobs"
    folder = installed if installed.is_dir() else root / "examples"
    return {path.stem: path for path in sorted(folder.rglob("*.toml"), key=lambda path: path.stem)}


def example_file(name: str) -> Path:
    if name not in example_files():
        raise InputError(name, unknown_name(name, example_files(), "example"))
    return example_files()[name]


def read_example(name: str) -> dict[str, Any]:
    return dict(read_document(example_file(name).read_bytes()))
