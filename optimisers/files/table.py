"""A table as it was read: text in columns, and the line that each row came from."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field

from optimisers.core.arrays import Flags, Integers
from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import AS_TYPED, Inputs, Name
from optimisers.core.fields import field as declare
from optimisers.files.text import plain_words

FILE_GROUP = "How the file is written"
_NOTHING = ["", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null"]
_MOST_SHOWN = 10
_IN_A_TAG = re.compile(r"(?<=[a-df-z])[-_ ](?=\d)|(?<=[^\d.]e)[-_ ](?=\d)")
"""After a letter, but for the exponent in 1e-3."""
_ZERO_DECIMALS = re.compile(r"(?<=\d)[.,]0{1,2}$|(?<=^\d)[.,]0{4,}$|(?<=^[01])\.000$")
_JOINED = re.compile(
    r"\b(act|asset|eq|equip|equipment|fail|failure|install|order|problem|report|sched|serial|site|status|targ|unit|wo|work)"
    r"(code|date|finish|id|no|num|start|type)\b"
)
"""Databases write ASSETNUM and REPORTDATE."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands in a cell whose formula was saved without its value."""


class Reading(Inputs):
    """What a file may leave open. Each is found from the file where that is possible."""

    encoding: Name | None = declare("Encoding", "Such as utf-8, cp1252 or cp1254.", default=None, group=FILE_GROUP)
    separator: Literal["comma", "semicolon", "tab", "bar", "space"] | None = declare(
        "Separator", "Between the cells of a text file.", default=None, group=FILE_GROUP
    )
    decimal: Literal["point", "comma"] | None = declare(
        "Decimal mark",
        "Settles whether 1,234 is about one or over a thousand.",
        default=None,
        choices={"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"},
        group=FILE_GROUP,
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = declare(
        "Date order",
        "Settles whether 03/04/2024 is in April or March.",
        default=None,
        choices={"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
        group=FILE_GROUP,
    )
    sheet: Name | None = declare(
        "Sheet", "Of a workbook, or all; or the key of a JSON file's table.", default=None, group=FILE_GROUP
    )
    header_line: Annotated[int, Field(ge=0, le=10_000), AS_TYPED] | None = declare(
        "Header line", "The line with the columns' names; 0 if there is none.", default=None, group=FILE_GROUP
    )


class BadRows(InputError):
    """Rows that cannot be used. `rows` flags all of them; the message shows the first few."""

    rows: Flags


class Labels(NamedTuple):
    codes: Integers
    """For each row an index into `words`, or -1 where the cell is empty."""
    words: list[str]


@dataclass(frozen=True)
class Table:
    names: Sequence[str]
    columns: Sequence[pa.Array]
    """Trimmed text, and "" where a cell is empty."""
    lines: Integers
    place: str = "line"
    """What `lines` counts: a text file has lines, a sheet rows, and JSON records."""
    reading: Reading = field(default_factory=Reading)
    point_is_decimal: bool = True
    """Whether the kind of file is enough to tell that 1.234 is no thousand."""
    notes: Sequence[str] = ()
    remarks: Sequence[str] = ()
    """The text above and below the table."""
    like_sheets: Sequence[str] = ()
    """The names of the sheets that were not read, though they have the same header."""

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def has_commas(self) -> bool:
        """Whether an early cell has a comma between digits."""
        return any(pc.any(pc.match_substring_regex(cells[:10_000], r"\d,\d")).as_py() for cells in self.columns)

    def index(self, name: str, option: str) -> int:
        """The column that the user's `option` names: by its heading, or by its number from 1."""
        for form in (str, plain_words, heading_words):
            if len(found := [at for at, own in enumerate(self.names) if form(own) == form(name)]) == 1:
                return found[0]
        if name.isdecimal() and len(name) < 6 and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(option, f"'{name}': {unknown_name(name, self.names[:50], 'column')}")

    def blank(self, column: int) -> Flags:
        """Where a cell is empty, or says that it has no value."""
        return flags(pc.is_in(pc.ascii_lower(self.columns[column]), pa.array(_NOTHING)))

    def labels(self, column: int) -> Labels:
        """The distinct texts, whatever their letter case, each as it is first spelled."""
        encoded = pc.dictionary_encode(self.columns[column])
        known, codes = {"": -1}, []
        words: list[str] = []
        for text in encoded.dictionary.to_pylist():
            if (code := known.setdefault(folded(text), len(words))) == len(words):
                words.append(text)
            codes.append(code)
        return Labels(np.array(codes, dtype=np.int64)[encoded.indices.to_numpy()], words)

    def sample(self, column: int, size: int = 200) -> list[str]:
        """Some of the first cells that have a value."""
        cells = self.columns[column]
        if len(found := [text for text in cells[:size].to_pylist() if text.lower() not in _NOTHING]) * 2 > size:
            return found
        return list(cells.filter(pa.array(~self.blank(column)))[:size].to_pylist())

    def share(self, column: int, test: Callable[[str], bool], size: int = 60) -> float:
        """Of the first cells that have a value, the share that passes."""
        counts = Counter(self.sample(column, size))
        return sum(count for text, count in counts.items() if test(text)) / max(1, counts.total())

    def without(self, rows: Flags) -> "Table":
        kept = pa.array(~rows)
        return replace(self, columns=[column.filter(kept) for column in self.columns], lines=self.lines[~rows])

    def where(self, rows: Flags | Integers) -> str:
        """`lines 4, 9 and 12`, for a note."""
        return listed(self.place, np.unique(self.lines[rows]).tolist())

    def reject(self, rows: Flags, column: int, fault: str) -> None:
        """Raise BadRows if any row is flagged. `fault` completes "line 4, column 'age': '-3' …"."""
        if not rows.any():
            return
        found = np.flatnonzero(rows)
        problems = [Problem("file", f"{self.cell(int(row), column)} {fault}") for row in found[:_MOST_SHOWN]]
        if len(found) > _MOST_SHOWN:
            problems.append(Problem("file", f"and {len(found) - _MOST_SHOWN:,} more rows like these"))
        error = BadRows(*problems[0], *problems[1:])
        error.rows = rows
        raise error

    def uncalculated(self, column: int) -> Flags:
        return flags(pc.equal(self.columns[column], UNCALCULATED))

    def require_values(self, columns: Iterable[int]) -> None:
        """Raise InputError if one of these columns has a formula that was saved without its value."""
        for column in columns if self.place == "row" else ():
            if (rows := self.uncalculated(column)).any():
                raise InputError(
                    "file",
                    f"{self.where(rows)}, column '{self.names[column]}': a formula has no stored value. "
                    "Open the workbook in a spreadsheet program, let it calculate, and save it again",
                )

    def preview(self, rows: int = 6) -> dict[str, Any]:
        """The first rows, each after its line, for a page to show."""
        cells = [[text[:60] for text in column[:rows].to_pylist()] for column in self.columns]
        shown = list(zip(self.lines[:rows].tolist(), *cells, strict=True))
        return {"names": self.names, "rows": shown, "total": len(self), "place": self.place}

    def cell(self, row: int, column: int) -> str:
        text = self.columns[column][row].as_py()
        shown = repr(text[:60]) if text else "the empty cell"
        return f"{self.place} {self.lines[row]}, column '{self.names[column]}': {shown}"


def flags(mask: pa.Array) -> Flags:
    return np.array(mask.to_numpy(zero_copy_only=False), dtype=np.bool_)


@lru_cache(1024)
def heading_words(name: str) -> str:
    """A heading without its unit or capitals: `StartTime (UTC)` gives `start time`."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", name)
    return _JOINED.sub(r"\1 \2", plain_words(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", bare))) or plain_words(name)


def listed(place: str, numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return f"{place} {numbers[0]}"
    *first, last = map(str, numbers[: _MOST_SHOWN + 1])
    if len(numbers) > _MOST_SHOWN + 1:
        last = f"{len(numbers) - _MOST_SHOWN:,} more"
    return f"{place}s {', '.join(first)} and {last}"


def folded(text: str) -> str:
    """Without what does not tell labels apart: letter case, spacing, the dash of P-101, and the zeros of 1.00."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("İ", "i").replace("ı", "i")
    text = _IN_A_TAG.sub("", " ".join(text.casefold().split()))
    return _ZERO_DECIMALS.sub("", text) if text.endswith("0") else text
