"""A column of text as numbers."""

import contextlib
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Flags, Floats
from optimisers.core.fields import LARGEST
from optimisers.core.numbers import parse_number
from optimisers.files.questions import Choice, question
from optimisers.files.table import Table, flags

_GAPS = " '’\u00a0\u202f\u2009"
_CURRENCIES = "$€£₺¥"
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_WRITTEN = {
    style: rf"^[+-]?((\d+|[1-9]\d{{0,2}}([{group}{_GAPS}]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"
    for style, (mark, group) in _MARKS.items()
}
_NUMBER = re.compile("|".join(_WRITTEN.values()), re.ASCII)
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}([eE][+-]?\d+)?$"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


def numbers(table: Table, column: int) -> Floats:
    """NaN where a cell is blank. Raises BadRows for any other cell that is no number."""
    values = numbers_or_nan(table, column)
    if (unread := np.isnan(values)).any():
        table.reject(unread & ~table.blank(column), column, "is not a number")
    return values


def numbers_or_nan(table: Table, column: int) -> Floats:
    cells = pc.utf8_trim(table.columns[column], _CURRENCIES + _GAPS)
    if table.point_is_decimal and not table.reading.decimal and not table.has_commas:
        with contextlib.suppress(pa.ArrowInvalid):  # The usual case, which needs no patterns.
            return _bounded(pc.cast(cells, pa.float64()).to_numpy())
    fits = _styles(cells)
    readable = fits["point"] | fits["comma"]
    with_comma = fits["comma"] & ~fits["point"]
    if (open_ := flags(pc.match_substring_regex(cells, _EITHER_WAY))).any():
        with_comma |= open_ & ((table.reading.decimal or _settled_style(table, column, cells, open_)) == "comma")
    values = np.full(len(cells), np.nan)
    for style, rows in (("point", readable & ~with_comma), ("comma", with_comma)):
        if rows.any():
            mark, group = _MARKS[style]
            bare = pc.replace_substring_regex(cells.filter(pa.array(rows)), f"^\\+|[{group}{_GAPS}]", "")
            values[rows] = pc.cast(pc.replace_substring(bare, mark, "."), pa.float64()).to_numpy()
    if (rest := ~readable).any():
        encoded = pc.dictionary_encode(cells.filter(pa.array(rest)))
        values[rest] = np.array([*map(_as_typed, encoded.dictionary.to_pylist())])[encoded.indices.to_numpy()]
    return _bounded(values)


def _bounded(values: Floats) -> Floats:
    return np.where(np.abs(values) <= LARGEST, values, np.nan)


def looks_numeric(table: Table, column: int) -> bool:
    """Whether most of the first cells are numbers."""
    return table.share(column, lambda text: bool(_NUMBER.match(text)), 30) > 0.5


def _styles(cells: pa.Array) -> dict[str, Flags]:
    return {style: flags(pc.match_substring_regex(cells, pattern)) for style, pattern in _WRITTEN.items()}


def _settled_style(table: Table, column: int, cells: pa.Array, open_: Flags) -> str:
    """How to read 1,234 and 1.234: as the column's other numbers are written, or else the table's."""
    others = [table.columns[at].slice(0, 10_000) for at in range(len(table.names)) if looks_numeric(table, at)]
    for evidence in (cells, pa.concat_arrays([cells.slice(0, 0), *others])):
        point, comma = _styles(evidence).values()
        seen = [style for style, only in (("point", point & ~comma), ("comma", comma & ~point)) if only.any()]
        if len(seen) == 1:
            return seen[0]
        if seen:
            break
    with_comma = open_ & flags(pc.match_substring(cells, ","))
    if table.point_is_decimal and not with_comma.any():
        return "point"
    row = int(np.argmax(with_comma if with_comma.any() else open_))
    text = cells[row].as_py()
    small, large = text.replace(",", "."), text.replace(",", "").replace(".", "")
    found = f"may mean {small} or {large}, and nothing in the file settles it. Give `decimal`: point or comma."
    choices = (Choice(f"the decimal mark is a {mark}", {"decimal": mark}) for mark in _MARKS)
    raise question("decimal", f"{table.cell(row, column)} {found}", *choices)


def _as_typed(text: str) -> float:
    """The rarer spellings: 90%, 1/90, a typographic minus, full-width digits."""
    with contextlib.suppress(ValueError):
        return parse_number(text.translate(_FULL_WIDTH))
    return np.nan
