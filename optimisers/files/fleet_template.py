"""A fleet sheet to fill in."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from optimisers.core.errors import InputError
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.paths import fields_along, hint
from optimisers.sweeps.validation import AnyModel


def template(model: AnyModel, ending: str) -> bytes:
    """A sheet of two assets with the example's values, as `csv` or `xlsx`."""
    if model.extensions.read_sheet:
        raise InputError("model", f"the sheet of {model.name} has a row for each of its `assets`; its form offers one")
    values = dict(_scalars(model.example["parameters"], ""))
    rows: list[list[Any]] = [[SCENARIO_COLUMN, *values], *([name, *values.values()] for name in ("asset 1", "asset 2"))]
    if ending == "csv":
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return text.getvalue().encode()
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet("Fleet")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row, None if number else workbook.add_format({"bold": True}))
        for column, path in enumerate(values, 1):
            field = fields_along(model.parameters, path.split("."))[-1]
            unit = f" ({hint(field, 'x-unit')})" if hint(field, "x-unit") else ""
            sheet.write_comment(0, column, f"{field.title}{unit}. {field.description}", {"x_scale": 2})
        sheet.freeze_panes(1, 1)
        sheet.autofit()
    return content.getvalue()


def _scalars(value: Any, path: str) -> Iterator[tuple[str, float]]:
    """The numbers of an example by their paths, less the zeros of its lists and its chances that must add up."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if key != "outcome" and (item or isinstance(value, dict)):
                yield from _scalars(item, f"{path}.{key}".removeprefix("."))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield path, value
