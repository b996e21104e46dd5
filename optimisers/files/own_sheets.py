"""A model's own sheet in the report: a table that can be filtered, printed and handed over."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from optimisers.core.extensions import Sheet
from optimisers.files.report_sheet import ReportSheet, number_format
from optimisers.sweeps.presenting.columns import ShownColumn

_FIRST_SERIAL_DAY, _EARLIEST = date(1899, 12, 30), date(1900, 3, 1)
"""Spreadsheets count days from the first, and rightly only from the second."""


def write_own_sheet(book: Any, shared_formats: dict[Any, Any], table: Sheet) -> None:
    columns = list(zip(*table.rows, strict=True)) or [()] * len(table.header)
    sheet = ReportSheet(book, shared_formats, table.name, list(map(_width, table.header, columns)))
    formats = [
        "yyyy-mm-dd" if any(isinstance(value, date) for value in column) else number_format(ShownColumn("", ""), column)
        for column in columns
    ]
    right = [any(isinstance(value, int | float | date) for value in column) for column in columns]
    sheet.line(table.header, "header", right=right)
    for row in table.rows:
        sheet.line(list(map(_cell, row)), formats=formats, right=right)
    sheet.sheet.autofilter(0, 0, sheet.row - 1, len(columns) - 1)
    sheet.sheet.freeze_panes(1, 0)
    sheet.sheet.repeat_rows(0)
    if table.caption:
        sheet.row += 1
        sheet.paragraph(table.caption, "muted")


def _cell(value: str | float | date | None) -> str | float | None:
    if not isinstance(value, date):
        return value
    return (value - _FIRST_SERIAL_DAY).days if value >= _EARLIEST else str(value)


def _width(heading: str, column: Sequence[object]) -> float:
    longest = max((len(value) + 2 for value in column if isinstance(value, str)), default=0)
    return min(40, max(14, longest, min(len(heading) + 5, 22)))
