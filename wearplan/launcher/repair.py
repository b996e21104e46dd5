"""Repairs the end of Redis's append-only file, which a power cut or a full disk can leave as rubbish.

A job is accepted only after its transaction is whole on disk. So what follows the last whole transaction was promised
to nobody. Damage further back is a different matter, and is not touched.
"""

import mmap
import os
import re
import time
from pathlib import Path

_COUNT, _LENGTH = re.compile(rb"\*([1-9]\d{0,8})\r\n"), re.compile(rb"\$(\d{1,10})\r\n")
_TRANSACTION = re.compile(rb"\*1\r\n\$5\r\nMULTI\r\n", re.IGNORECASE)
_LAST_FILE = re.compile(r"^file (\S+) seq \d+ type i", re.MULTILINE)


def set_aside_damaged_end(store: Path) -> tuple[int, Path] | None:
    """Move a damaged end to a file of its own, and return its size and that file; None if the end is sound.

    Raises ValueError if transactions follow the damage.
    """
    folder = store / "appendonlydir"
    try:
        path = folder / _LAST_FILE.findall((folder / "appendonly.aof.manifest").read_text(errors="replace"))[-1]
        size = path.stat().st_size
    except (FileNotFoundError, IndexError):
        return None
    if not size:
        return None
    with path.open("r+b") as file:
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            sound, damage = _sound_part(content)
            if sound == size:
                return None
            if _TRANSACTION.search(content, damage + 1):
                raise ValueError(
                    f"{path} is damaged at byte {damage:,} of {size:,}, and changes to jobs follow that place. Nothing "
                    "was altered. Restore a backup into a new folder; or keep a copy of this file and cut it to "
                    f"{sound} bytes, which gives up those changes"
                )
            (kept := store / f"damaged-end-{time.time_ns() // 10**6}").write_bytes(content[sound:])
        file.truncate(sound)
        os.fsync(file.fileno())
    return size - sound, kept


def _sound_part(content: mmap.mmap) -> tuple[int, int]:
    """Where the last whole transaction or lone command ends, and where the first unreadable command begins."""
    sound = position = 0
    in_transaction = False
    while command := _command_at(content, position):
        name, position = command
        in_transaction = name == b"MULTI" or (in_transaction and name != b"EXEC")
        if not in_transaction:
            sound = position
    return sound, position


def _command_at(content: mmap.mmap, position: int) -> tuple[bytes, int] | None:
    """The name and the end of a command in Redis's protocol: a count, and that many strings, each with its length."""
    if not (count := _COUNT.match(content, position)):
        return None
    name, position = b"", count.end()
    for index in range(int(count[1])):
        if not (length := _LENGTH.match(content, position)):
            return None
        end = length.end() + int(length[1])
        if content[end : end + 2] != b"\r\n":
            return None
        if index == 0:
            name = content[length.end() : end].upper()
        position = end + 2
    return (name, position) if name.isalpha() else None
