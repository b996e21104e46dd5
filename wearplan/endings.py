"""Whether a downloaded result is whole, judged by its content. A proxy may pass on a cut one as if it were."""

from collections.abc import Iterable, Iterator

from wearplan.errors import ServerError

_ZIP_END, _ZIP_END_BYTES = b"PK\x05\x06", 22


def checked_to_the_end(pieces: Iterable[bytes], ending: str, rows: int) -> Iterator[bytes]:
    """The same pieces. After the last, it raises ServerError unless they made a whole file of that format."""
    tail, size, records, in_quotes = b"", 0, 0, False
    for piece in pieces:
        tail, size = (tail + piece[-_ZIP_END_BYTES:])[-_ZIP_END_BYTES:], size + len(piece)
        if ending == "csv":
            between_quotes = piece.split(b'"')
            records += sum(text.count(b"\n") for text in between_quotes[in_quotes::2])
            in_quotes ^= len(between_quotes) % 2 == 0
        yield piece
    is_whole = {
        "csv": records == 1 + rows and tail.endswith(b"\n"),
        "json": tail.endswith(b"\n]\n"),
        "parquet": size > len(b"PAR1") and tail.endswith(b"PAR1"),
        "xlsx": tail.startswith(_ZIP_END),
        "ics": tail.endswith(b"END:VCALENDAR\r\n"),
    }
    if not is_whole[ending]:
        raise ServerError(f"the download was cut after {size:,} bytes; try again")
