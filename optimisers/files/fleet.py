"""A sheet with one asset on each row, as a job's `scenarios`; and a template for it."""

import contextlib
import csv
import io
import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
from pydantic import create_model
from pydantic.fields import FieldInfo

from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import Inputs
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.job_inputs import section_of
from optimisers.core.messages import checked
from optimisers.core.paths import fields_along, hint
from optimisers.files.reading import read_table
from optimisers.files.table import Reading, Table, heading_words
from optimisers.files.text import plain_words
from optimisers.files.values import numbers_or_nan
from optimisers.files.vocabulary import NO, UNIT, YES
from optimisers.sweeps.validation import MOST_SCENARIOS, AnyModel

MOST_BYTES = 25_000_000
_MOST_PROBLEMS = 10


@dataclass(frozen=True)
class Fleet:
    scenarios: list[dict[str, Any]]
    notes: list[str]


def read_fleet(model: AnyModel, content: bytes, reading: Reading) -> Fleet:
    """An empty cell keeps the job's own value. Raises InputError, naming the line of each bad one."""
    names = _names(model)
    table = read_table(content, reading, lambda name: bool(_path(name, names)) or _is_id(name), MOST_BYTES)
    if len(table) > MOST_SCENARIOS:
        raise InputError("file", f"has {len(table):,} rows; a job takes at most {MOST_SCENARIOS:,} assets")
    paths = {at: path for at, name in enumerate(table.names) if (path := _path(name, names))}
    others = [at for at in range(len(table.names)) if at not in paths]
    labels = sorted(
        (at for at in others if _is_id(table.names[at])), key=lambda at: plain_words(table.names[at]) != "id"
    )
    for at in others:
        if at not in labels and (near := get_close_matches(heading_words(table.names[at]), names, 1, 0.8)):
            message = f"the column '{table.names[at]}' is no parameter; did you mean '{names[near[0]]}'?"
            raise InputError("file", f"{message} Rename it or remove it")
    if not paths:
        raise InputError(
            "file", f"no column is a parameter of {model.name}: {', '.join(model.parameters.model_fields)}"
        )
    if (twice := Counter(paths.values()).most_common(1)[0])[1] > 1:
        raise InputError("file", f"two columns give {twice[0]}")
    label = next(iter(labels or [at for at in others if at == 0]), None)
    scenarios: list[dict[str, Any]] = [{SCENARIO_COLUMN: name} for name in _ids(table, label)]
    problems: list[Problem] = []
    for column, path in paths.items():
        for row, value in _values(table, column, _declaration(model, path, table.names[column]), problems):
            scenarios[row][path] = value
    if problems:
        raise InputError.of(problems)
    notes = list(table.notes)
    notes += filter(None, (_spelt_blanks(table, column) for column in paths))
    if label is None:
        notes.append(f"No column names the assets, so each has its {table.place} as its id.")
    if unread := [f"'{table.names[at]}'" for at in others if at != label]:
        notes.append(f"Not read, being no parameter: {', '.join(unread)}.")
    return Fleet(scenarios, notes)


def _spelt_blanks(table: Table, column: int) -> str:
    """An empty cell is a choice; 'n/a' may be a formula that failed."""
    texts = table.columns[column].to_pylist()
    if not (rows := [row for row in np.flatnonzero(table.blank(column)).tolist() if texts[row]]):
        return ""
    more = f", like {len(rows) - 1:,} more in that column" * (len(rows) > 1)
    return f"At {table.cell(rows[0], column)} counts as empty{more}, and keeps the job's value."


def _names(model: AnyModel) -> dict[str, str]:
    """Each input by its name, and by its label in the form where that is its alone."""
    fields = {**model.parameters.model_fields, **model.options.model_fields}
    labels = Counter(heading_words(field.title or "") for field in fields.values())
    by_label = {words: name for name, field in fields.items() if labels[words := heading_words(field.title or "")] == 1}
    return by_label | {plain_words(name): name for name in fields}


def _path(heading: str, names: dict[str, str]) -> str | None:
    if whole := names.get(heading_words(heading)):
        return whole
    first, *steps = (
        re.sub(r"\(.*\)", "", heading).lower().removeprefix("parameters.").removeprefix("options.").split(".")
    )
    name = names.get(plain_words(first))
    return name and ".".join([name, *(step.strip().replace(" ", "_") for step in steps)])


def _is_id(heading: str) -> bool:
    words = heading_words(heading)
    return words in UNIT or re.fullmatch(r"\w+ (id|no|number|name|tag|kodu)", words) is not None


def _ids(table: Table, column: int | None) -> list[str]:
    if column is None:
        return [str(line) for line in table.lines]
    ids: list[str] = table.columns[column].to_pylist()
    table.reject(np.array([not 0 < len(name) <= 200 for name in ids]), column, "should name the asset, briefly")
    first: dict[str, int] = {}
    repeats = np.array([first.setdefault(name, row) != row for row, name in enumerate(ids)])
    table.reject(repeats, column, "is already the id of an earlier row")
    return ids


def _declaration(model: AnyModel, path: str, heading: str) -> type[Inputs]:
    """What one cell must be. An item of a list is left for the job's own check."""
    try:
        along: list[FieldInfo] = fields_along(getattr(model, section_of(model, path)), path.split("."))
    except LookupError as error:
        raise InputError("file", f"the column '{heading}': {error.args[0]}") from None
    if any(hint(field, "x-fixed") for field in along):
        raise InputError("file", f"the column '{heading}' must be the same for all assets; give it in the job")
    is_field = len(along) > len(fields_along(getattr(model, section_of(model, path)), path.split(".")[:-1]))
    kind: Any = along[-1].rebuild_annotation() if is_field else float
    return create_model("Cell", __base__=Inputs, value=(kind, ...))


def _values(table: Table, column: int, declared: type[Inputs], problems: list[Problem]) -> Iterator[tuple[int, Any]]:
    numbers, texts = numbers_or_nan(table, column).tolist(), table.columns[column].to_pylist()
    known: dict[str, Any] = {}
    for row in np.flatnonzero(~table.blank(column)).tolist():
        faults = []
        for meaning in () if texts[row] in known else _meanings(texts[row], numbers[row]):
            try:
                known[texts[row]] = checked(declared, {"value": meaning}).model_dump()["value"]
                break
            except InputError as error:
                faults.append(error.problems[0].message)
        if texts[row] in known:
            yield row, known[texts[row]]
        elif len(problems) < _MOST_PROBLEMS:
            problems.append(
                Problem("file", f"{table.place} {table.lines[row]}, column '{table.names[column]}': {faults[0]}")
            )
        else:
            return


def _meanings(text: str, number: float) -> Iterator[Any]:
    """What a cell may stand for, the likeliest first."""
    if not math.isnan(number):
        yield int(number) if number.is_integer() and abs(number) < 2**53 else number
    if text[0] in "[{":
        with contextlib.suppress(ValueError, RecursionError):
            yield json.loads(text)
    yield text
    yield text.lower()
    if (word := plain_words(text)) in YES | NO:
        yield word in YES


def template(model: AnyModel, ending: str) -> bytes:
    """A sheet of two assets with the example's values, as `csv` or `xlsx`."""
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
