"""Lets a library that writes to a file feed a download instead."""

import io


class Outlet(io.RawIOBase):
    """A file that can only be appended to, and drained."""

    def __init__(self) -> None:
        self._held: list[bytes] = []

    def writable(self) -> bool:
        return True

    def write(self, content: bytes) -> int:  # type: ignore[override]
        self._held.append(bytes(content))
        return len(content)

    def drain(self) -> bytes:
        held, self._held = self._held, []
        return b"".join(held)
