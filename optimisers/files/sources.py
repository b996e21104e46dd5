"""The three kinds of file, each as numbered rows of text."""

import datetime
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, zip_longest
from typing import Any

import pyarrow as pa

from optimisers.core.errors import InputError
from optimisers.files.delimited import Line, prepared, records, regular_columns, spaced_records
from optimisers.files.sheets import sheets, unpacked_size
from optimisers.files.table import Reading
from optimisers.files.text import decode

MOST_CELLS = 30_000_000
MOST_COLUMNS = 1000
TOO_MANY_CELLS = f"the table is too large: the most is {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"

_ZIP = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


class TooLarge(InputError):
    pass


@dataclass(frozen=True)
class Source:
    """One sheet of a workbook, one list in a JSON file, or a text file."""

    name: str
    lines: Iterator[Line]
    place: str
    header: Sequence[str] | None = None
    """Where the format itself names the columns."""
    point_is_decimal: bool = True
    notes: Sequence[str] = ()
    regular: Callable[[int, int], list[pa.Array] | None] = lambda first_line, width: None
    """A short cut: the columns from some line on, if every line is one row of that width."""


def sources(content: bytes, reading: Reading, most_bytes: int) -> list[Source]:
    """The tables that a file holds. Its content tells its format; its name plays no part."""
    check_size(content, most_bytes)
    if content.startswith(_ZIP):
        return [Source(name, _sheet_lines(rows), "row") for name, rows in sheets(content, MOST_CELLS).items()]
    for mark, what in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError("file", f"this is {what}; save the table as CSV, xlsx or JSON")
    text, encoding = decode(content, reading.encoding)
    if text.startswith("```"):  # Pasted from a chat or a README. The line numbers stay.
        text = re.sub(r"^```\w*", "", text, flags=re.MULTILINE)
    if re.match(r'\s*(//.*\s*)?(\{\s*["}]|\[\s*[\[\]{"\d-])', text[:1000]):
        return _json_tables(text)
    guessed = not (reading.encoding or encoding.startswith("utf"))
    notes = [f"The file was read as {encoding}. If its accents look wrong, give `encoding`."] if guessed else []
    return [_delimited(text, reading, notes)]


def check_size(content: bytes, most_bytes: int) -> None:
    """Refuse a file that is too large, packed or unpacked, without reading it."""
    if len(content) > most_bytes:
        raise too_large(most_bytes)
    if content.startswith(_ZIP) and unpacked_size(content) > most_bytes:
        raise too_large(most_bytes, "the workbook unpacks to")


def too_large(most_bytes: int, what: str = "the file is") -> TooLarge:
    return TooLarge("file", f"{what} over {most_bytes / 1e6:.0f} MB, the most that is read")


def _delimited(text: str, reading: Reading, notes: list[str]) -> Source:
    text, separator = prepared(text, reading.separator)
    if separator == " ":
        return Source("", spaced_records(text), "line", None, "," not in text[:100_000], notes)
    regular = partial(regular_columns, text, separator, MOST_CELLS)
    return Source("", records(text, separator), "line", None, separator in ",\0", notes, regular)


def _as_text(value: object, as_duration: bool = False) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if (
        isinstance(value, datetime.date) and value.year <= 1900 and as_duration
    ):  # A cell formatted as h:mm, past 24 hours.
        moment = datetime.datetime.fromisoformat(value.isoformat())
        # Spreadsheets count a 29 February 1900, which did not exist.
        value = moment - datetime.datetime(1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)


def _numbered(rows: Iterable[Iterable[object]]) -> Iterator[Line]:
    return ((number, [_as_text(value) for value in row]) for number, row in enumerate(rows, 1))


def _sheet_lines(rows: Sequence[Sequence[object]]) -> Iterator[Line]:
    """In a column with no later date, a date in 1900 is a duration."""
    dated = {at for row in rows for at, cell in enumerate(row) if isinstance(cell, datetime.date) and cell.year > 1900}
    for number, row in enumerate(rows, 1):
        yield number, [_as_text(cell, at not in dated) for at, cell in enumerate(row)]


def _json_tables(text: str) -> list[Source]:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = json.loads("[" + re.sub(r"\}([ \t\r]*\n\s*)\{", r"},\1{", text) + "]")  # One record a line.
        tables = list(_tables_in(document, ""))
    except json.JSONDecodeError as error:
        raise InputError("file", f"line {error.lineno}, character {error.colno}: bad JSON ({error.msg})") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("file", "the JSON is nested too deeply, or has a number that is too long") from None
    if not tables:
        raise InputError("file", "the JSON holds no table: give a list of records, or a list of values for each name")
    return tables


def _tables_in(value: object, name: str) -> Iterator[Source]:
    if isinstance(value, dict):
        lists = {key: item for key, item in value.items() if _is_column(item)}
        if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
            yield from _tables_in([value["columns"], *value["data"]], name)
            return
        if lists:
            yield Source(name, _numbered(zip_longest(*lists.values())), "record", list(map(_as_text, lists)))
        for key in value:
            if key not in lists:
                yield from _tables_in(value[key], _as_text(key))
    elif isinstance(value, list) and value:
        odd = next((at for at, item in enumerate(value, 1) if _shape(item) != _shape(value[0])), None)
        if odd:
            raise InputError("file", f"record {odd} is not of the same form as record 1")
        if isinstance(value[0], dict):
            records = [_flat(record) for record in value]
            names = list(dict.fromkeys(chain.from_iterable(records)))
            rows = (map(record.get, names) for record in records)
            yield Source(name, _numbered(rows), "record", list(map(_as_text, names)))
        else:
            yield Source(name, _numbered(item if isinstance(item, list) else [item] for item in value), "record")


def _shape(item: object) -> type | None:
    return type(item) if isinstance(item, dict | list) else None


def _is_column(item: object) -> bool:
    return isinstance(item, list) and not any(map(_shape, islice(item, 1)))


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    if dict not in map(type, record.values()):
        return record
    flat: dict[str, Any] = {}
    for key, value in record.items():
        flat |= {f"{key}.{k}": v for k, v in _flat(value).items()} if isinstance(value, dict) else {key: value}
    return flat
