"""The xlsx format, as far as a table of values needs it, written as a stream.

The libraries for it take one cell at a time, which costs minutes for a million rows, and give no byte until the end.
"""

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.files.outlet import Outlet
from optimisers.files.spelling import concatenated, joined, spelled

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384

_LONGEST_TEXT, _LONGEST_SHEET_NAME = 32_767, 31
_MOST_PLAIN_CELLS = 2**31 // 100
"""A sheet with more may pass 2 GB, and so needs ZIP64, which older readers lack."""
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _LINKS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '</fills><borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="2"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


class Sheet(NamedTuple):
    name: str
    widths: Sequence[int]
    """Of the first columns, in characters."""
    frozen_columns: int
    """The first row is always frozen."""
    cells: int
    """About how many."""
    blocks: Iterable[tuple[int, pa.Array]]
    """The rows from the top, some at a time: how many cells each has, and all their `contents`, row by row."""


def contents(column: pa.Array, bold: bool = False) -> pa.Array:
    """Each value as its cell's XML after the address. Text is never a formula, and infinity is text."""
    style, texts = ' s="1"' * bold, spelled(column, _escaped)

    def wrapped(before: str, values: pa.Array, after: str) -> pa.Array:
        return pc.binary_join_element_wise(f'"{style}{before}', values, f"{after}</c>", "")

    def as_text() -> pa.Array:
        return wrapped(' t="inlineStr"><is><t xml:space="preserve">', texts, "</t></is>")

    if pa.types.is_string(column.type):
        return as_text()
    if pa.types.is_boolean(column.type):
        return wrapped(' t="b"><v>', column.cast(pa.int8()).cast(pa.string()), "</v>")
    numbers, endless = wrapped("><v>", texts, "</v>"), pc.is_inf(column)
    return pc.if_else(endless, as_text(), numbers) if pc.any(endless).as_py() else numbers


def _escaped(text: str) -> str:
    return escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT]))


def xlsx_bytes(sheets: Iterable[Sheet]) -> Iterator[bytes]:
    outlet = Outlet()
    names: list[str] = []
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for sheet in sheets:
            names.append(_free_name(sheet.name, names))
            path = f"xl/worksheets/sheet{len(names)}.xml"
            with book.open(path, "w", force_zip64=sheet.cells > _MOST_PLAIN_CELLS) as part:
                for xml in _sheet_xml(sheet):
                    part.write(xml)
                    yield outlet.drain()
        for path, text in _package(names).items():
            with book.open(path, "w") as part:
                part.write((_DECLARATION + text).encode())
    yield outlet.drain()


def _free_name(wanted: str, taken: Sequence[str]) -> str:
    name = re.sub(r"[^\w .-]", "_", wanted)[:_LONGEST_SHEET_NAME]
    return f"{name[: _LONGEST_SHEET_NAME - 5]} {len(taken)}" if name.lower() in map(str.lower, taken) else name


def _sheet_xml(sheet: Sheet) -> Iterator[bytes]:
    split = (
        f'xSplit="{sheet.frozen_columns}" activePane="bottomRight"'
        if sheet.frozen_columns
        else 'activePane="bottomLeft"'
    )
    pane = f'<pane {split} ySplit="1" topLeftCell="{_letters(sheet.frozen_columns)}2" state="frozen"/>'
    widths = (f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>' for n, width in enumerate(sheet.widths, 1))
    yield (
        f'{_DECLARATION}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">{pane}</sheetView>'
        f"</sheetViews><cols>{''.join(widths)}</cols><sheetData>"
    ).encode()
    first = 1
    for width, cells in sheet.blocks:
        yield _rows_xml(first, width, cells)
        first += len(cells) // width
    yield b"</sheetData></worksheet>"


def _rows_xml(first: int, width: int, cells: pa.Array) -> bytes:
    numbers = pa.array(np.arange(first, first + len(cells) // width)).cast(pa.string())
    row, column = np.divmod(np.flatnonzero(cells.is_valid()), width)
    openings = pa.array([f'<c r="{_letters(index)}' for index in range(width)])
    filled = joined(openings.take(column), numbers.take(row), cells.drop_null())
    by_row = pa.ListArray.from_arrays(np.searchsorted(row, np.arange(len(numbers) + 1)), filled)
    return concatenated(joined('<row r="', numbers, '">', pc.binary_join(by_row, ""), "</row>"))


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return _letters(column // 26 - 1) + chr(ord("A") + column % 26) if column >= 0 else ""


def _package(names: Sequence[str]) -> dict[str, str]:
    """All the parts but the sheets, by path."""
    sheets = [(f"worksheets/sheet{number}.xml", "worksheet") for number in range(1, len(names) + 1)]
    linked = [*sheets, ("styles.xml", "styles")]
    listed = (f'<sheet name={quoteattr(name)} sheetId="{n}" r:id="rId{n}"/>' for n, name in enumerate(names, 1))
    media = "application/vnd.openxmlformats-"
    types = (
        f'<Override PartName="/xl/{path}" ContentType="{media}officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in [("workbook.xml", "sheet.main"), *linked]
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{media}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(types)}</Types>',
        "_rels/.rels": _relationships([("xl/workbook.xml", "officeDocument")]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{''.join(listed)}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(linked),
        "xl/styles.xml": _STYLES,
    }


def _relationships(targets: Sequence[tuple[str, str]]) -> str:
    links = (
        f'<Relationship Id="rId{number}" Type="{_LINKS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'
