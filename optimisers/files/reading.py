"""The one reader of users' tables: CSV, xlsx or JSON, as people save them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Integers
from optimisers.core.errors import InputError, unknown_name
from optimisers.files.dates import is_date
from optimisers.files.delimited import Line
from optimisers.files.sources import MOST_CELLS, MOST_COLUMNS, TOO_MANY_CELLS, Source, sources
from optimisers.files.summaries import without_summaries
from optimisers.files.table import Reading, Table, listed
from optimisers.files.text import plain_words

MOST_BYTES = 100_000_000
ALL_SHEETS = "all"

Known = Callable[[str], bool]

_SPACE = " \t\r\n\u00a0\u2009\u202f\u200b\u3000\ufeff"
_VALUE = re.compile(r"[-+]?[.,]?\d[-+\d.,:/ %eETZ]*|\d{1,2}[-. ]+\w{3,9}[-. ]+\d{2,4}.*|\w{3,9}\.? \d{1,2}, \d{4}.*")
_YEAR = re.compile(r"(?<!\d)(19|20)\d\d(?!\d)")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–%$€£#°]\w?|\w{1,3}(/\w+)?|(second|minute|hour|day|week|month|year|unit)s?|per .*", re.I
)
_HEAD, _DEEPEST_HEADER, _BLOCK_CELLS = 50, 25, 10_000
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")


@dataclass(frozen=True)
class _Start:
    """A source whose header has been found."""

    source: Source
    header: Sequence[str]
    body: Iterator[Line]
    notes: list[str]
    titles: Sequence[str] = ()


def read_table(
    content: bytes, reading: Reading | None = None, known: Known = lambda name: False, most_bytes: int = MOST_BYTES
) -> Table:
    """Read a file, or raise InputError. Whatever is left out is named in the table's `notes`.

    `known` says whether a heading is one that the caller expects, which tells the header from a title and the
    sheet of data from a sheet of notes.
    """
    reading = reading or Reading()
    found = sources(content, reading, most_bytes)
    names = [source.name for source in found]
    wants_all = plain_words(reading.sheet or "") == ALL_SHEETS and ALL_SHEETS not in map(plain_words, names)
    if reading.sheet and any(names) and not wants_all:
        found = [source for source in found if plain_words(source.name) == plain_words(reading.sheet)]
        if not found:
            raise InputError("sheet", unknown_name(reading.sheet, names, "sheet"))
    starts = [start for source in found if (start := _start(source, reading.header_line, known))]
    if not starts:
        raise InputError("file", "the file is empty")
    start = max(starts, key=lambda start: (sum(map(known, start.header)), len(start.header)))
    alike = [other for other in starts if list(other.header) == list(start.header) and any(other.header)]
    if wants_all and len(alike) > 1:
        return _joined(alike, reading)
    if len(starts) > 1:
        others = ", ".join(f"'{other.source.name}'" for other in starts[:20] if other is not start)
        start.notes.append(f"Only '{start.source.name}' was read, not {others}. Give `sheet` to choose another.")
    return replace(_table(start, reading), like_sheets=[other.source.name for other in alike if other is not start])


def _joined(starts: Sequence[_Start], reading: Reading) -> Table:
    """Sheets with one header, below each other. A new column has their names."""
    tables = {}
    for start in starts:
        if (first := next(start.body, None)) is not None:
            tables[start.source.name] = _table(replace(start, body=chain([first], start.body)), reading)
    if len({tuple(table.names) for table in tables.values()}) != 1:
        raise InputError("sheet", "the sheets do not have the same columns")
    if sum(map(len, tables.values())) * len(starts[0].header) > MOST_CELLS:
        raise InputError("file", TOO_MANY_CELLS)
    one = next(iter(tables.values()))
    sheets = pa.array(list(tables), pa.large_string()).take(np.repeat(range(len(tables)), [*map(len, tables.values())]))
    columns = [pa.concat_arrays(pieces) for pieces in zip(*(table.columns for table in tables.values()), strict=True)]
    return replace(
        one,
        names=_names([*one.names, "Sheet"]),
        columns=[*columns, sheets],
        lines=np.concatenate([table.lines for table in tables.values()]),
        notes=[f"Sheet '{name}': {note}" for name, table in tables.items() for note in table.notes],
    )


def _start(source: Source, header_line: int | None, known: Known) -> _Start | None:
    notes = list(source.notes)
    if source.header is not None:
        return _Start(source, source.header, source.lines, notes) if source.header else None
    trimmed = ((line, [cell.strip(_SPACE) for cell in cells]) for line, cells in source.lines)
    head: list[Line] = list(islice((row for row in trimmed if any(row[1])), _HEAD + (header_line or 0)))
    if not head:
        return None
    if header_line is None:
        first, named = _find_header([cells for _, cells in head], known)
    else:
        first, named = sum(line < header_line for line, _ in head), header_line > 0
        if named and header_line not in dict(head):
            raise InputError("header_line", f"{source.place} {header_line} is empty")
    if first:
        above = listed(source.place, [line for line, _ in head[:first]])
        notes.append(f"Ignored above the table: {above}.")
    header = list(head[first][1]) if named else [""] * max(len(cells) for _, cells in head[first:])
    body = head[first + named :]
    if named and _are_units([cells for _, cells in body]):
        line, units = body.pop(0)
        pairs = zip_longest(header, units[: len(header)], fillvalue="")
        header = [f"{name} ({unit})" if (unit := text.strip("()[]-– ")) else name for name, text in pairs]
        notes.append(f"{source.place.capitalize()} {line} was read as the columns' units.")
    return _Start(
        source, header, chain(body, source.lines), notes, [" ".join(cells).strip() for _, cells in head[:first]]
    )


def _find_header(rows: Sequence[Sequence[str]], known: Known) -> tuple[int, bool]:
    """The table's first row, and whether it names the columns."""
    filled = [{at for at, cell in enumerate(row) if cell} for row in rows]
    later = filled[len(rows) // 2 :]
    usual = {at for at, count in Counter(chain(*later)).items() if 2 * count > len(later)}
    widest = max(map(len, filled))
    # A data frame's index has no heading, so the first column need not be covered.
    spanning = [
        at
        for at, cells in enumerate(filled[:_DEEPEST_HEADER])
        if 2 * len(cells) > widest and usual - {0} <= cells and not rows[at][0].endswith(":")
    ] or [0]
    first = spanning[0]

    @cache
    def familiar(at: int) -> int:
        below = rows[at + 1 :]
        return sum(known(cell) and not _recurs(cell, column, below) for column, cell in enumerate(rows[at]) if cell)

    wordy = [at for at in spanning if not any(map(_VALUE.fullmatch, rows[at])) and (at == first or rows[at + 1 :])]
    best = max(wordy, key=familiar, default=first)
    if familiar(best) > familiar(first) and 2 * familiar(best) >= len(filled[best]):
        return best, True
    years = [cell for cell in rows[first] if len(cell) == 4 and _YEAR.match(cell)]
    return first, first in wordy or familiar(first) > 0 or len(years) > 2 or _are_dates_over_values(rows[first:])


def _are_dates_over_values(rows: Sequence[Sequence[str]]) -> bool:
    """As in a wide log, which has a column for each survey."""
    dated = [at for at, cell in enumerate(rows[0]) if is_date(cell)]
    return len(dated) > 1 and not any(is_date(row[at]) for row in rows[1:] for at in dated if at < len(row))


def _recurs(cell: str, column: int, rows: Sequence[Sequence[str]]) -> bool:
    return sum(row[column : column + 1] == [cell] for row in rows) > len(rows) / 10


def _are_units(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row has a unit, and no value, above each column of values."""
    if len(rows) < 2 or any(map(_VALUE.fullmatch, rows[0])):
        return False
    pairs = [(cell, below) for cell, below in zip(rows[0], rows[1], strict=False) if cell]
    over_values = [
        cell for cell, below in pairs if _VALUE.fullmatch(below) and cell.lower() not in ("n/a", "na", "nan")
    ]
    return bool(over_values) and all(_UNIT.fullmatch(cell) for cell, _ in pairs)


def _columns(start: _Start) -> tuple[list[pa.Array], Integers]:
    """The body's cells, and each row's line."""
    width, place = len(start.header), start.source.place
    if width > MOST_COLUMNS:
        raise InputError("file", TOO_MANY_CELLS)
    if (first := next(start.body, None)) is None:
        return [], np.zeros(0, dtype=np.int64)
    if columns := start.source.regular(first[0], width):
        return columns, np.arange(len(columns[0])) + first[0]
    body, numbers = chain([first], start.body), list[int]()
    blocks: list[list[pa.Array]] = [[] for _ in range(width)]
    while block := list(islice(body, _BLOCK_CELLS // width)):
        numbers += [line for line, _ in block]
        if len(numbers) * width > MOST_CELLS:
            raise InputError("file", TOO_MANY_CELLS)
        rows = [cells if len(cells) == width else _fitted(cells, width, f"{place} {line}") for line, cells in block]
        for pieces, cells in zip(blocks, zip(*rows, strict=True), strict=True):
            pieces.append(pa.array(cells, pa.large_string()))
    return [pa.concat_arrays(pieces) for pieces in blocks], np.array(numbers, dtype=np.int64)


def _table(start: _Start, reading: Reading) -> Table:
    width, place = len(start.header), start.source.place
    columns, numbers = _columns(start)
    columns = [pc.utf8_trim(column, _SPACE) for column in columns]
    filled = [pc.binary_length(column).to_numpy() > 0 for column in columns]
    if not any(cells.any() for cells in filled):
        raise InputError("file", "the file has a header, but no rows below it")
    names = _names(start.header)
    kept = [at for at in range(width) if start.header[at] or filled[at].any()]
    unwanted = ~np.logical_or.reduce(filled)
    table = Table(
        [names[at] for at in kept],
        [columns[at] for at in kept],
        numbers,
        place,
        reading,
        start.source.point_is_decimal,
        start.notes,
        start.titles,
    )
    return without_summaries(table.without(unwanted) if unwanted.any() else table)


def _fitted(cells: Sequence[str], width: int, where: str) -> list[str]:
    if any(cell.strip(_SPACE) for cell in cells[width:]):
        raise InputError(
            "file",
            f"{where} has {len(cells)} cells, and the header {width}. Put quotes round a cell that holds the "
            "separator, or give `separator` or `header_line`",
        )
    return [*cells[:width], *[""] * (width - len(cells))]


def _names(header: Sequence[str]) -> list[str]:
    """Headings on one line, none empty and none twice."""
    names: dict[str, None] = {}
    for number, heading in enumerate(header, 1):
        name = " ".join(heading.translate(_WIDE_BRACKETS).split())[:100] or f"column {number}"
        while name in names:
            name += f" ({number})"
        names[name] = None
    return list(names)
