"""One sheet of the report, written from top to bottom."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.sweeps.presenting.columns import SHARE, ShownColumn

_INK, _MUTED, _ACCENT, _RULE = "#1b2733", "#566473", "#0b5c8f", "#d9dfe5"
_LOOKS: Mapping[str, Mapping[str, Any]] = {
    "title": {"bold": True, "font_size": 16},
    "sentence": {"bold": True, "font_size": 13, "font_color": _ACCENT},
    "warning": {"bold": True, "font_color": "#7a5200", "bg_color": "#fff5dc"},
    "text": {},
    "muted": {"font_color": _MUTED},
    "heading": {"bold": True, "font_size": 12},
    "header": {"bold": True, "font_color": "#ffffff", "bg_color": _ACCENT, "valign": "vcenter"},
    "body": {"bottom": 1, "bottom_color": _RULE},
    "total": {"bold": True, "top": 1, "bg_color": "#e6f1f8"},
}
_LONGEST_TEXT, _LINE_POINTS, _TALLEST_ROW = 32_000, 15, 409


class ReportSheet:
    def __init__(self, book: Any, formats: dict[Any, Any], name: str, widths: Sequence[float]) -> None:
        """`formats` is shared by the sheets of one book. `widths` are in characters."""
        self.sheet, self.row = book.add_worksheet(name), 0
        self._book, self._formats, self._widths = book, formats, widths
        for index, width in enumerate(widths):
            self.sheet.set_column(index, index, width)
        self.sheet.hide_gridlines(2)
        self.sheet.set_paper(9)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_footer("&L&A&R&P of &N")
        if sum(widths) > 110:
            self.sheet.set_landscape()

    def paragraph(self, text: str, look: str = "text") -> None:
        """Across as many columns as fit a screen."""
        across = max(2, int(np.searchsorted(np.cumsum(self._widths), 125, side="right")))
        self.sheet.merge_range(self.row, 0, self.row, across - 1, "", self._format(look))
        self.sheet.write_string(self.row, 0, text[:_LONGEST_TEXT], self._format(look))
        scale = _LOOKS[look].get("font_size", 11) / 11
        self._finish_row(_lines(text, sum(self._widths[:across]) / scale**1.5) * scale)

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, "heading")

    def line(
        self, values: Sequence[Any], look: str = "body", formats: Sequence[str] = (), right: Sequence[bool] = ()
    ) -> None:
        """Text is never taken for a formula. `right` aligns text as the numbers of its column are."""
        lines = 1
        for at, value in enumerate(values):
            if isinstance(value, int | float):
                self.sheet.write_number(self.row, at, value, self._format(look, formats[at] if formats else "", True))
            elif value:
                style = self._format(look, "", bool(right and right[at]))
                self.sheet.write_string(self.row, at, value[:_LONGEST_TEXT], style)
                lines = max(lines, _lines(value, self._widths[at] - 3 * (look == "header")))
            else:
                self.sheet.write_blank(self.row, at, None, self._format(look))
        self._finish_row(lines)

    def subtotal(self, column: int, first_row: int, amount: float, number_format: str) -> None:
        """In the line just written. It follows the table's filter."""
        from xlsxwriter.utility import xl_range

        cells = xl_range(first_row, column, self.row - 2, column)
        style = self._format("total", number_format, True)
        self.sheet.write_formula(self.row - 1, column, f"=SUBTOTAL(109,{cells})", style, amount)

    def _finish_row(self, lines: float) -> None:
        # Excel fits no row to merged cells, and other programs fit none at all.
        self.sheet.set_row(self.row, min(_TALLEST_ROW, _LINE_POINTS * lines + 3))
        self.row += 1

    def _format(self, look: str, number_format: str = "", right: bool = False) -> Any:
        if (key := (look, number_format, right)) not in self._formats:
            own = {"font_color": _INK, "valign": "top", "text_wrap": True, "num_format": number_format or "General"}
            side = {"align": "right", "indent": 1 + (look == "header")} if right else {"align": "left"}
            self._formats[key] = self._book.add_format(own | side | dict(_LOOKS[look]))
        return self._formats[key]


def _lines(text: str, width: float) -> int:
    return sum(max(1, math.ceil(len(part) / max(4, width))) for part in text.split("\n"))


def number_format(column: ShownColumn, values: Sequence[Any]) -> str:
    """One for the whole column, with three significant digits for all but its smallest tenth."""
    sizes = np.abs([float(value) for value in values if isinstance(value, int | float) and math.isfinite(value)])
    if column.unit == SHARE and len(sizes):
        gaps = np.minimum(sizes, np.abs(1 - sizes))
        least = float(np.quantile(gaps[gaps > 0], 0.1)) if gaps.any() else 1.0
        decimals = max(1, -1 - math.floor(math.log10(least)))
        return "0.00E+00" if decimals > 6 and sizes.max() < 0.5 else f"0.{'0' * min(decimals, 10)}%"
    least = float(np.quantile(sizes[sizes > 0], 0.1)) if sizes.any() else 100.0
    decimals = 0 if (sizes == np.rint(sizes)).all() else max(0, 2 - math.floor(math.log10(least)))
    if decimals > 6 or least >= 1e12:
        return "0.00E+00"
    digits = f"#,##0.{'0' * decimals}".rstrip(".")
    if not (column.is_money and (currency := column.currency.replace('"', ""))):
        return digits
    return f'{digits} "{currency}"' if currency[-1].isalpha() else f'"{currency}"{digits}'
