"""A result as a workbook for people: the answer first, then the plans, the figures and the inputs."""

import io
import math
import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from optimisers import __version__
from optimisers.core.arrays import Integers
from optimisers.core.errors import InputError
from optimisers.core.fields import TIME
from optimisers.core.figures import WARNING, Explanation, Table
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.job import ERROR_COLUMN
from optimisers.core.plausibility import mean_time
from optimisers.core.words import counted
from optimisers.files.fleet_headings import mean_time_title
from optimisers.files.own_sheets import write_own_sheet
from optimisers.files.report_sheet import ReportSheet, number_format
from optimisers.sweeps.presenting.columns import SHARE, ShownColumn, layout_of
from optimisers.sweeps.presenting.inputs import lines_of_job, spell_input
from optimisers.sweeps.presenting.summary import plan_in_words, summarise
from optimisers.sweeps.presenting.table import select_rows
from optimisers.sweeps.solution import Solution
from optimisers.sweeps.thinning import declared_input

MOST_ROWS = 20_000
"""Nobody reads more, and the bare table has them all."""
_MOST_ASSETS_IN_WORDS, _MOST_CASES_IN_WORDS = 5000, 500
_WIDEST_MAP = 200
_PLAN = ShownColumn("#plan", "Plan", "text")


def report_path(path: str | os.PathLike[str]) -> Path:
    if (path := Path(path)).suffix.lower() != ".xlsx":
        raise InputError("", f"a report is an Excel workbook, so '{path.name}' must end in .xlsx")
    return path


def report_bytes(solution: Solution, solved_at: datetime | None = None) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _Report(book, solution, solved_at).write()
    return content.getvalue()


class _Report:
    def __init__(self, book: Any, solution: Solution, solved_at: datetime | None) -> None:
        self._book, self._solution, self._solved_at = book, solution, solved_at
        self._job, self._layout = solution.job, layout_of(solution)
        self._formats: dict[Any, Any] = {}

    def write(self) -> None:
        own_sheets = self._job.model.extensions.sheets
        if own_sheets and self._solution.grid.size == 1 and self._solution.attachment(0):
            self._opening((46, 30, 30), self._solution.explain(0)[2])
            for table in own_sheets(self._solution.shown(0)):
                write_own_sheet(self._book, self._formats, table)
            self._inputs()
        elif self._solution.grid.size == 1:
            self._one_case()
            self._inputs()
        elif self._layout.is_fleet:
            self._fleet()
        else:
            sheet = self._opening((46, 30, 30), summarise(self._solution, self._layout))
            sheet.heading("What was varied")
            for line in lines_of_job(self._job):
                if line.path in self._job.document["sweep"]:
                    sheet.paragraph(f"{line.label}: {line.value}")
            self._results()
            self._maps()
            self._inputs()

    def _sheet(self, name: str, widths: Sequence[float]) -> ReportSheet:
        return ReportSheet(self._book, self._formats, name, widths)

    def _opening(self, widths: Sequence[float], answer: Explanation) -> ReportSheet:
        sheet, document = self._sheet("Summary", widths), self._job.document
        sheet.paragraph(document["name"] or self._job.model.question, "title")
        day = f"{self._solved_at.day} {self._solved_at:%B %Y}" if self._solved_at else ""
        sheet.paragraph(" · ".join(filter(None, [self._job.model.title, day, f"wearplan {__version__}"])), "muted")
        if document.get("description"):
            sheet.paragraph(document["description"], "muted")
        sheet.row += 1
        if answer.imposed:
            sheet.paragraph("Imposed, not advised", "warning")
        sheet.paragraph(answer.sentence, "sentence")
        for fact in answer.facts:
            sheet.paragraph(f"{fact.label}: {fact.value}. {fact.detail}".rstrip())
        for note in answer.notes:
            sheet.paragraph(note, "warning" if note.startswith(WARNING) else "text")
        return sheet

    def _one_case(self) -> None:
        answer = self._solution.explain(0)[2]
        tables = [figure for figure in answer.figures if isinstance(figure, Table)]
        across = max([3, *(len(table.header) for table in tables)])
        sheet = self._opening([38, *[max(14, 70 / (across - 1))] * (across - 1)], answer)
        for table in tables:
            sheet.heading(table.title)
            sheet.line(table.header, "header")
            for values in table.rows:
                sheet.line(list(map(_plain, values)), formats=list(map(_own_format, values)))
            if table.caption:
                sheet.paragraph(table.caption, "muted")
        sheet.heading("All the figures")
        sheet.line(["Figure", "Value", "Unit"], "header", right=[False, True, False])
        [row] = self._rows(np.array([0]))
        for column in self._layout.table:
            if (value := row[column.name]) is not None:
                is_amount = column.unit != SHARE and not isinstance(_value(column, value), str)
                unit = column.unit.removeprefix(column.currency).strip() if is_amount else ""
                formats = ["", number_format(column, [value]), ""]
                sheet.line([column.label, _value(column, value), unit], formats=formats, right=[False, True, False])
        if self._solution.rows > 1:
            self._results()

    def _fleet(self) -> None:
        selection = select_rows(self._solution, self._layout, 0, MOST_ROWS)
        columns, rows = self._table(selection.rows, _MOST_ASSETS_IN_WORDS)
        first_rows = self._solution.first_rows(np.arange(self._solution.grid.size))[0]
        cells = np.searchsorted(first_rows, selection.rows)
        for at, (heading, texts) in enumerate(self._job.document.get("details", {}).items(), 1):
            columns.insert(at, ShownColumn(f"#{at}", heading, "text"))
            for row, cell in zip(rows, cells.tolist(), strict=True):
                row[f"#{at}"] = texts[cell]
        sheet = self._opening(_widths(columns, rows), summarise(self._solution, self._layout))
        sheet.heading(f"The {self._layout.thing}s{', the dearest first' * bool(self._layout.cost)}")
        self._write_table(sheet, columns, rows, selection.total, selection.totals)
        self._inputs()
        self._assets_inputs(cells)

    def _results(self) -> None:
        numbers = np.arange(min(self._solution.rows, MOST_ROWS))
        columns, rows = self._table(numbers, _MOST_CASES_IN_WORDS if len(numbers) <= _MOST_CASES_IN_WORDS else 0)
        sheet = self._sheet("Results", _widths(columns, rows))
        self._write_table(sheet, columns, rows, self._solution.rows, {})
        sheet.sheet.freeze_panes(1 + (len(rows) < self._solution.rows), len(self._layout.axes))

    def _rows(self, numbers: Integers) -> list[dict[str, Any]]:
        return list(self._layout.converted(self._solution.take(numbers)).to_pylist())

    def _table(self, numbers: Integers, in_words: int) -> tuple[list[ShownColumn], list[dict[str, Any]]]:
        """The first rows get their plan in words. For any others, the columns hold it."""
        rows = self._rows(numbers)
        for number, row in zip(numbers[:in_words].tolist(), rows, strict=False):
            row[_PLAN.name] = plan_in_words(self._solution, number, row, self._layout)
        columns = [column for column in self._layout.table if any(row[column.name] is not None for row in rows)]
        if in_words:
            columns.insert(len(self._layout.axes) + self._layout.is_fleet, _PLAN)
        if len(rows) <= in_words:
            # The words already say what to do, or why there is no answer.
            choice = self._layout.with_role("choice")
            said = {ERROR_COLUMN.name, choice and choice.name}
            columns = [column for column in columns if column.name not in said or column in self._layout.axes]
        return columns, rows

    def _write_table(
        self,
        sheet: ReportSheet,
        columns: Sequence[ShownColumn],
        rows: Sequence[Mapping[str, Any]],
        total: int,
        totals: Mapping[str, float],
    ) -> None:
        if len(rows) < total:
            rest = "The totals count them all. " * bool(totals) + "The job's bare table (CSV) has every row."
            sheet.paragraph(f"Only the first {len(rows):,} of {counted(total, 'row')} are listed. {rest}", "warning")
        formats = [number_format(column, [row.get(column.name) for row in rows]) for column in columns]
        right, top = [column.is_numeric for column in columns], sheet.row
        sheet.line([column.title for column in columns], "header", right=right)
        for row in rows:
            sheet.line([_value(column, row.get(column.name)) for column in columns], formats=formats, right=right)
        sheet.sheet.autofilter(top, 0, sheet.row - 1, len(columns) - 1)
        sheet.sheet.repeat_rows(top)
        if totals:
            sheet.line(["Total", *(totals.get(column.name) for column in columns[1:])], "total", formats)
            for at, column in enumerate(columns):
                if column.name in totals and len(rows) == total:
                    sheet.subtotal(at, top + 1, totals[column.name], formats[at])

    def _maps(self) -> None:
        """For two axes, the plan's period and the headline as matrices."""
        shape, layout = self._solution.grid.shape, self._layout
        if len(shape) != 2 or math.prod(shape) > MOST_ROWS or shape[1] > _WIDEST_MAP:
            return
        rows = self._rows(self._solution.first_rows(np.arange(math.prod(shape)))[0])
        down, across = layout.axes
        sheet = self._sheet("Maps", [30, *[13] * shape[1]])
        labels = [[row[down.name] for row in rows[:: shape[1]]], [row[across.name] for row in rows[: shape[1]]]]
        down_format, across_format = (number_format(axis, own) for axis, own in zip(layout.axes, labels, strict=True))
        for column in filter(None, [layout.with_role("note"), layout.headline]):
            sheet.paragraph(column.title, "heading")
            corner, right = f"{down.title} ↓\n{across.title} →", [False, *[True] * shape[1]]
            sheet.line([corner, *(_value(across, x) for x in labels[1])], "header", [across_format] * len(right), right)
            top, values = sheet.row, [row[column.name] for row in rows]
            formats = [down_format, *[number_format(column, values)] * shape[1]]
            for at, label in enumerate(labels[0]):
                own = (_value(column, value) for value in values[at * shape[1] : (at + 1) * shape[1]])
                sheet.line([_value(down, label), *own], formats=formats, right=right)
            colours = {"type": "2_color_scale", "min_color": "#ffffff", "max_color": "#9cc7e6"}
            sheet.sheet.conditional_format(top, 1, sheet.row - 1, shape[1], colours)
            sheet.row += 1

    def _inputs(self) -> None:
        sheet, group = self._sheet("Inputs", (46, 54)), None
        sheet.paragraph("Inputs", "title")
        for line in lines_of_job(self._job):
            if line.is_idle:
                continue
            if group != (group := line.group):
                sheet.row += 1
                sheet.line([group or "Other inputs", ""], "header")
            sheet.line([line.label, line.spell(self._job.time_unit)])

    def _assets_inputs(self, cells: Integers) -> None:
        """In the order of the summary. Two assets may have the same id."""
        scenarios = [self._job.document["scenarios"][cell] for cell in cells]
        paths = list({path: None for scenario in scenarios for path in scenario if path != SCENARIO_COLUMN})
        if not paths:
            return
        units, columns = self._job.time_unit, [self._layout.axes[0]]
        declared, mean_times = self._job.model.parameters.model_fields, set()
        for path in paths:
            label, unit, words = declared_input(self._job, path)
            is_plain = not any(
                isinstance(own.get(path), list) for own in (*scenarios, self._job.document["parameters"])
            )
            if units.calendar and is_plain and path in declared and (title := mean_time_title(declared[path])):
                label, unit, words = title, TIME, {"inf": "never"}
                mean_times.add(path)
            shown = units.label(unit).removeprefix("money").strip()
            columns.append(
                ShownColumn(path, label, unit=shown, words=words, declared_unit=unit, currency=units.currency)
            )
        rows: list[dict[str, Any]] = [
            {
                path: spell_input(value, "", units) if isinstance(value, dict | list) else value
                for path, value in own.items()
            }
            for own in (_with_shared(self._job.document, scenario, paths) for scenario in scenarios)
        ]
        for row in rows:
            row |= {path: mean_time(row[path]) for path in mean_times if row[path] is not None}
        sheet = self._sheet("Inputs by asset", _widths(columns, rows))
        self._write_table(sheet, columns, rows, len(rows), {})
        sheet.sheet.freeze_panes(1, 1)


def _with_shared(document: Mapping[str, Any], scenario: Mapping[str, Any], paths: Sequence[str]) -> dict[str, Any]:
    shared = document["parameters"] | document["options"]
    return {path: shared.get(path) for path in paths} | dict(scenario)


def _value(column: ShownColumn, value: Any) -> Any:
    """A number stays a number, unless the column has words for it."""
    if value is None and column.role != "choice":
        return None
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
    return value if is_number and f"{value:g}" not in column.words else column.spell(value)


def _plain(value: Any) -> Any:
    return "∞" if isinstance(value, float) and not math.isfinite(value) else value


def _own_format(value: Any) -> str:
    return number_format(ShownColumn("", ""), [value])


def _widths(columns: Sequence[ShownColumn], rows: Sequence[Mapping[str, Any]]) -> list[float]:
    def width(column: ShownColumn) -> float:
        values = (_value(column, row.get(column.name)) for row in rows[:200])
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        heading = max(len(column.title) / 2, *map(len, column.title.split())) + 6
        return max(13, min(24, heading), min(76 if column == _PLAN else 46, longest + 2))

    return [width(column) for column in columns]
