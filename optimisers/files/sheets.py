"""The cells of an xlsx workbook, with the guards that its library lacks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from optimisers.core.errors import InputError
from optimisers.files.table import UNCALCULATED

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c (?P<attributes>[^<>]*)>\s*<(?P=prefix)f\b(?:[^<>]*/>|[^<>]*>[^<]*</(?P=prefix)f>)\s*"
    rb"(?:<(?P=prefix)v\s*/>|<(?P=prefix)v>(?P<value>[^<]*)</(?P=prefix)v>)?\s*</(?P=prefix)c>"
)
_ERROR_CELL, _TEXT_CELL = b' t="e"', b' t="str"'


def unpacked_size(content: bytes) -> int:
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(entry.file_size for entry in archive.filelist)


def sheets(content: bytes, most_cells: int) -> dict[str, list[list[object]]]:
    """The rows of each visible sheet, from its first. Check `unpacked_size` before."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_reported():
        workbook = CalamineWorkbook.from_filelike(_vetted(content, most_cells))
        return {
            sheet.name: _rows(workbook.get_sheet_by_name(sheet.name))
            for sheet in workbook.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Each decompressor has errors of its own, and a panic in Rust is no Exception.
        raise InputError("file", f"the workbook is damaged ({str(error)[:100]})") from None


def _vetted(content: bytes, most_cells: int) -> io.BytesIO:
    """The workbook, unpacked by a reader that keeps to the declared sizes.

    The library would make room for every cell up to the farthest one that is filled, and read as empty both #DIV/0!
    and a formula with no stored value.
    """
    vetted, cells = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(vetted, "w") as copy:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("file", "this archive is not an xlsx workbook; save the table as CSV, xlsx or JSON")
        with archive.open("xl/workbook.xml") as packed:
            never_calculated = b'fullCalcOnLoad="1"' in packed.read(1_000_000)
        for name in dict.fromkeys(archive.namelist()):
            with archive.open(name) as packed:
                part = packed.read(archive.getinfo(name).file_size + 1)
            if b"sheetData" in part:
                cells += _extent(part)
                part = _uncalculated_marked(part, never_calculated).replace(_ERROR_CELL, _TEXT_CELL)
            copy.writestr(name, part)
    if cells > most_cells:
        raise InputError(
            "file", f"the sheets span over {most_cells:,} cells; look for a stray value far from the table"
        )
    vetted.seek(0)
    return vetted


def _uncalculated_marked(sheet: bytes, never_calculated: bool) -> bytes:
    """Programs that write formulas without calculating them store no value, or 0 and a request to calculate on load."""

    def marked(cell: re.Match[bytes]) -> bytes:
        is_empty_text = _TEXT_CELL in cell["attributes"] and not never_calculated
        if is_empty_text or (cell["value"] and not (never_calculated and cell["value"] == b"0")):
            return cell[0]
        attributes = re.sub(rb"""\bt=["']\w+["']""", b"", cell["attributes"]) + _TEXT_CELL
        prefix = cell["prefix"]
        return b"<%bc %b><%bv>%b</%bv></%bc>" % (prefix, attributes, prefix, UNCALCULATED.encode(), prefix, prefix)

    return _FORMULA_CELL.sub(marked, sheet) if re.search(rb"[<:]f[ >/]", sheet) else sheet


def _extent(sheet: bytes) -> int:
    columns, height = set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    numbers = (sum((letter - 64) * 26**at for at, letter in enumerate(name.upper()[::-1])) for name in columns)
    return height * int(max(numbers, default=0))


def _rows(sheet: Any) -> list[list[object]]:
    """A cell that is merged downwards stands in each of its rows."""
    rows: list[list[object]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row) and any(cell != "" for cell in row):
                row[left] = rows[top][left]
    return rows
