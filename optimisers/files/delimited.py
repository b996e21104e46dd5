"""Text as rows of cells: its separator, and its kind of quotation marks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import pyarrow as pa
import pyarrow.csv

from optimisers.core.errors import InputError

Line = tuple[int, Sequence[str]]

_SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_SINGLE_QUOTED = re.compile(r"(?:^|(?<=[,;|\t ]))'((?:\\'|''|[^'\r\n]|'(?=\w))*)'(?=[,;|\t \r]|$)", re.MULTILINE)
_SPACED_CELL = re.compile(r'"((?:""|[^"])*)"|(\d[-\d./]{7,9} \d\d?:\d\d\S*|\S+)')
_ONE_NUMBER = re.compile(r"\s*-?\d{1,3}( \d{3})*([.,]\d+)?\s*")


def prepared(text: str, named: str | None) -> tuple[str, str]:
    """The text with standard quotation marks, and its separator: NUL for a single column."""
    text = _double_quoted(text.replace("\0", "").rstrip("\x1a"))
    declared = re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = _SEPARATORS.get(named, " ") if named else declared[1] if declared else _separator(text)
    if '\\"' in text:
        # A backslash may escape the mark, or end a path such as C:\logs\. The reading that finds more rows is right.
        escaped = re.sub(r'\\(["\\])', lambda pair: '""' if pair[1] == '"' else pair[0], text)
        text = max(escaped, text, key=lambda version: _count_records(version, separator))
    return text, separator


def _first_lines(text: str) -> list[str]:
    return list(islice(filter(str.strip, text[:100_000].replace("\r", "\n").split("\n")), 60))


def _double_quoted(text: str) -> str:
    """Single quotation marks count only where most lines have a whole cell in them."""
    lines = _first_lines(text)
    whole_cell = re.compile(r"(^|[,;|\t]) ?'[^']*' ?([,;|\t]|$)|^'[^']*' |^[^,;|\t]* '[^']*'$")
    quoted = sum(bool(whole_cell.search(line)) and not re.search(r'(^|[,;|\t])"', line) for line in lines)
    some_hold_commas = any(re.search(r"(^|,)'[^',]+,[^']+'(,|$)", line) for line in lines) and '"' not in text
    if 2 * quoted < len(lines) and not some_hold_commas and not (lines and re.fullmatch(r"('[^']*'.?)+", lines[0])):
        return text
    return _SINGLE_QUOTED.sub(lambda cell: '"' + re.sub(r"\\'|''", "'", cell[1]).replace('"', '""') + '"', text)


def _separator(text: str) -> str:
    """The one that cuts most lines into equally many cells."""
    lines = _first_lines(re.sub(r'"(?:\\"(?![,;|\t\r\n])|[^"])*"', "q", text[:100_000]))
    agreement = {}
    for separator in _SEPARATORS.values():
        counts = Counter(line.count(separator) for line in lines if separator in line)
        agreement[separator] = (counts.total() + max(counts.values(), default=0)) / 2
    # Decimal commas cut evenly too, so the comma must win clearly.
    best = max(agreement, key=lambda separator: agreement[separator] * (0.7 if separator == "," else 1))
    header_has_it = best in "".join(lines[:1])
    only_decimal_commas = best == "," and not header_has_it and not re.search(r"\D,|,\D", "\n".join(lines[1:]))
    if (2 * agreement[best] < len(lines) or only_decimal_commas) and _is_spaced(lines):
        return " "
    one_column = all(re.fullmatch(r"\s*-?[\d.]+(,\d+)?\s*", line) for line in lines[1:])
    return "\0" if (one_column and "," not in "".join(lines[:1])) or not agreement[best] else best


def _is_spaced(lines: Sequence[str]) -> bool:
    if len(lines) < 2 or all(map(_ONE_NUMBER.fullmatch, lines[1:])):  # Such as 12 500.
        return False
    width, count = _usual_width(lines)
    is_dates = all(re.fullmatch(r"\s*(\d\d? \w+\.?|\w+\.? \d\d?,?) \d{4}\s*", line) for line in lines[1:])
    return width > 1 and 2 * count >= len(lines) and not is_dates and bool(re.search(r"\d", lines[-1] + lines[1]))


def _aligned_cells(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _usual_width(lines: Sequence[str]) -> tuple[int, int]:
    """The commonest number of cells below the header, and how many lines have it."""
    if len(widths := {len(_aligned_cells(line)) for line in lines}) == 1 and widths != {1}:
        return widths.pop(), len(lines)
    return Counter(len(_SPACED_CELL.findall(line)) for line in lines[1:] or [""]).most_common(1)[0]


def spaced_records(text: str) -> Iterator[Line]:
    """Spaces cannot show which cell of a short row is the empty one, so such a row is an error."""
    width = _usual_width(_first_lines(text))[0]
    begun = False
    for number, line in enumerate(text.splitlines(), 1):
        cells = [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(line)]
        if len(cells) != width and len(aligned := _aligned_cells(line)) == width:
            cells = aligned
        if cells and len(cells) != width:
            if begun and re.search(r"(^|\s)[\d.,]+(\s|$)", line):
                raise InputError(
                    "file",
                    f"line {number} has {len(cells)} cells between its spaces, and most lines have {width}. "
                    "Write - for an empty cell, and put quotation marks round a cell that holds a space",
                )
            cells = [line.strip()]
        begun = begun or len(cells) == width
        yield number, cells


def records(text: str, separator: str) -> Iterator[Line]:
    if '" ' in text:  # The strict reader, which finds unclosed quotes, would stop at a space after a closing one.
        gap = re.escape(separator)
        text = re.sub(rf'((?:^|{gap}) *"[^"\r\n]*") +(?={gap}|\r|$)', r"\1", text, flags=re.MULTILINE)
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    line = 1
    try:
        reader = csv.reader(stream, delimiter=separator, skipinitialspace=separator != " ", strict=True)
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except (csv.Error, ValueError) as error:
        fault = "is too long" if "limit" in str(error) and '"' not in text else "has a quotation mark out of place"
        raise InputError("file", f"line {line} {fault} ({error})") from None


def _count_records(text: str, separator: str) -> int:
    try:
        return sum(1 for _ in records(text, separator))
    except InputError:
        return 0


def regular_columns(text: str, separator: str, most_cells: int, first_line: int, width: int) -> list[pa.Array] | None:
    """The columns from some line on, read by Arrow; None unless every line is one row of that width."""
    lines = text.count("\n") + (not text.endswith("\n")) - first_line + 1
    if '"' in text or lines * width > most_cells or not "\0" < separator < "\x7f":
        return None
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(use_threads=False, skip_rows=first_line - 1, column_names=names),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns] if table.num_rows == lines else None
