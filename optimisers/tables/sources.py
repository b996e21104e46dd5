"""The three kinds of file, each as numbered rows of text."""

import csv
import datetime
import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

from optimisers.core.errors import InputError
from optimisers.tables.table import Reading
from optimisers.tables.text import decode

Line = tuple[int, Sequence[str]]

MOST_CELLS = 30_000_000
MOST_COLUMNS = 1000
TOO_MANY_CELLS = f"the table is too large: the most is {MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells"

_ZIP = b"PK\x03\x04"
_SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")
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


def sources(content: bytes, reading: Reading, most_bytes: int) -> list[Source]:
    """The tables that a file holds. Its content tells its format; its name plays no part."""
    check_size(content, most_bytes)
    if content.startswith(_ZIP):
        return _sheets(content)
    for mark, what in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError("file", f"this is {what}; save the table as CSV, xlsx or JSON")
    text, encoding = decode(content, reading.encoding)
    if re.match(r'\s*(//.*\s*)?(\{\s*["}]|\[\s*[\[\]{"\d-])', text[:1000]):
        return _json_tables(text)
    guessed = not (reading.encoding or encoding.startswith("utf"))
    notes = [f"The file was read as {encoding}. If its accents look wrong, give `encoding`."] if guessed else []
    return [_delimited(text, reading, notes)]


def check_size(content: bytes, most_bytes: int) -> None:
    """Refuse a file that is too large, packed or unpacked, without reading it."""
    if len(content) > most_bytes:
        raise too_large(most_bytes)
    if content.startswith(_ZIP):
        with _archive(content) as archive:
            unpacked = sum(entry.file_size for entry in archive.filelist)
        if unpacked > most_bytes:
            raise too_large(most_bytes, "the workbook unpacks to")


def too_large(most_bytes: int, what: str = "the file is") -> TooLarge:
    return TooLarge("file", f"{what} over {most_bytes / 1e6:.0f} MB, the most that is read")


def _delimited(text: str, reading: Reading, notes: list[str]) -> Source:
    text = text.replace("\0", "").rstrip("\x1a")
    declared = re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = _SEPARATORS[reading.separator] if reading.separator else declared[1] if declared else _separator(text)
    return Source("", _records(text, separator), "line", point_is_decimal=separator in ",\0", notes=notes)


def _separator(text: str) -> str:
    """The one that cuts most lines into equally many cells; NUL for a single column."""
    lines = [line for line in re.sub(r'"[^"]*"', "q", text[:100_000]).splitlines() if line.strip()][:200]
    agreement = {}
    for separator in _SEPARATORS.values():
        counts = Counter(line.count(separator) for line in lines if separator in line)
        agreement[separator] = (counts.total() + max(counts.values(), default=0)) / 2
    # Decimal commas cut evenly too, so the comma must win clearly.
    best = max(agreement, key=lambda separator: agreement[separator] * (0.7 if separator == "," else 1))
    one_column = all(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line) for line in lines[1:]) and "," not in "".join(
        lines[:1]
    )
    return "\0" if one_column or not agreement[best] else best


def _records(text: str, separator: str) -> Iterator[Line]:
    if '" ' in text:  # The strict reader, which finds unclosed quotes, would stop at a space after a closing one.
        gap = re.escape(separator)
        text = re.sub(rf'((?:^|{gap}) *"[^"\r\n]*") +(?={gap}|\r|$)', r"\1", text, flags=re.MULTILINE)
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    line = 1
    try:
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=True)
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        fault = "is too long" if "limit" in str(error) and '"' not in text else "has a quotation mark out of place"
        raise InputError("file", f"line {line} {fault} ({error})") from None


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)


def _numbered(rows: Iterable[Iterable[object]]) -> Iterator[Line]:
    return ((number, [_as_text(value) for value in row]) for number, row in enumerate(rows, 1))


def _json_tables(text: str) -> list[Source]:
    try:
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = json.loads("[" + re.sub(r"\}(\s*\n\s*)\{", r"},\1{", text) + "]")  # One record a line.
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


def _sheets(content: bytes) -> list[Source]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _check_extent(content)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet.name
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]
        return [Source(name, _numbered(_rows(workbook.get_sheet_by_name(name))), "row") for name in names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the library is no Exception.
        raise InputError("file", f"the workbook is damaged ({error})") from None


def _rows(sheet: Any) -> list[list[object]]:
    rows: list[list[object]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if any(cell != "" for cell in row) and left < len(row):
                row[left] = rows[top][left]
    return rows


@contextmanager
def _archive(content: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield archive
    except Exception as error:  # Each of zipfile's decompressors has errors of its own.
        raise InputError("file", f"the workbook is damaged ({error})") from None


def _check_extent(content: bytes) -> None:
    """The library unpacks without limit, and makes room for every cell up to the farthest one that is filled."""
    cells = 0
    with _archive(content) as archive:
        is_workbook = "xl/workbook.xml" in archive.namelist()
        for entry in archive.filelist:
            letters, height = set(), 0
            with archive.open(entry) as part:  # Reading to the end also proves the declared size.
                overlap = b""
                while block := part.read(2**20):
                    found, overlap = _FILLED_CELL.findall(overlap + block), block[-300:]
                    letters |= {column for column, _ in found}
                    height = max(height, max((int(row) for _, row in found), default=0))
            cells += height * max(map(_column_number, letters), default=0)
    if not is_workbook:
        raise InputError("file", "this archive is not an xlsx workbook; save the table as CSV, xlsx or JSON")
    if cells > MOST_CELLS:
        raise InputError("file", f"{TOO_MANY_CELLS}; look for a stray value far from the table")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters.upper())))
