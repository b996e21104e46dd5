"""Checkpoints and policies as bytes: a zip of one JSON document and its NumPy arrays. Never pickle."""

import io
import json
import math
import zipfile
from typing import Any

import numpy as np

State = dict[str, Any]
"""JSON values and numeric NumPy arrays, nested at will. Tuples come back as lists."""

_DOCUMENT = "state.json"
_ARRAY = "$array"
_LARGEST_UNPACKED = 4 * 2**30


def pack(state: State) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def write(name: str, content: bytes) -> None:
            # A bare ZipInfo has a fixed date, so equal states give equal bytes.
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=1)

        def set_aside(value: object) -> object:
            if isinstance(value, np.generic):
                return value.item()
            if not isinstance(value, np.ndarray):
                raise TypeError(f"cannot store a {type(value).__name__}")
            name, content = f"{len(archive.filelist)}.npy", io.BytesIO()
            np.save(content, value, allow_pickle=False)
            write(name, content.getvalue())
            return {_ARRAY: name}

        write(_DOCUMENT, json.dumps(state, default=set_aside).encode())
    return buffer.getvalue()


def unpack(packed: bytes) -> State:
    """The inverse of `pack`. Raises ValueError for bytes that it did not write."""
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            if sum(entry.file_size for entry in archive.filelist) > _LARGEST_UNPACKED:
                raise ValueError("it unpacks to more than 4 GB")

            def fetch(value: State) -> object:
                if value.keys() != {_ARRAY} or not isinstance(value[_ARRAY], str):
                    return value
                return _array(archive.read(value[_ARRAY]))

            state = json.loads(archive.read(_DOCUMENT), object_hook=fetch)
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy raise many kinds of error for damaged bytes.
        raise ValueError(f"not a wearplan data file, or a damaged one ({str(error)[:200]})") from error
    if not isinstance(state, dict):
        raise ValueError("not a wearplan data file")
    return state


def _array(content: bytes) -> Any:
    """NumPy sets aside whatever memory a file's header asks for, so the header is checked first."""
    file = io.BytesIO(content)
    if np.lib.format.read_magic(file) != (1, 0):
        raise ValueError("an array has an unknown format")
    shape, _, kind = np.lib.format.read_array_header_1_0(file)
    if not kind.itemsize or math.prod(shape) * kind.itemsize != len(content) - file.tell():
        raise ValueError("an array does not have the size that it states")
    return np.load(io.BytesIO(content), allow_pickle=False)
