"""A sheet with one asset on each row, or a log of their inspections, as the plan's `assets`."""

import math
import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any

import numpy as np

from optimisers.core.errors import InputError
from optimisers.core.extensions import SheetInputs
from optimisers.core.fields import MONEY_RATE, RATE, TIME
from optimisers.core.messages import checked
from optimisers.core.paths import unit_at
from optimisers.core.timescales import calendar_unit
from optimisers.files.dates import DAY, dates
from optimisers.files.questions import quoted
from optimisers.files.reading import read_table
from optimisers.files.table import Reading, Table, folded
from optimisers.files.text import plain_words
from optimisers.files.values import numbers_or_nan
from optimisers.files.vocabulary import phrases
from optimisers.models.work_plan.headings import DATES, IN_WORDS, columns_of, is_date_of_a_log, is_known
from optimisers.models.work_plan.inputs import DAYS_A_YEAR, MOST_ASSETS, looks_like_a_year
from optimisers.models.work_plan.recipes import RECIPES, is_left_out
from optimisers.registry import MODELS

_MOST_BYTES = 25_000_000
_LATEST_YEAR = 2050
_GONE = frozenset(phrases("decommissioned scrapped retired disposed sold removed demolished written_off"))
_DAYS_IN = {"week": 7, "month": DAYS_A_YEAR / 12, "year": DAYS_A_YEAR, "annual": DAYS_A_YEAR}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::00)?")
_MULTIPLE = re.compile(r"000|thousand|million", re.IGNORECASE)
_COUNTED, _WITHIN_A_DAY = ("km", "miles", "cycles"), ("hours", "minutes", "seconds")


def read_assets(content: bytes, options: Mapping[str, Any]) -> SheetInputs:
    """Raises InputError, naming the line of each bad cell. The job's own check holds the assets to their kinds."""
    table = read_table(content, checked(Reading, dict(options)), is_known, _MOST_BYTES)
    columns = columns_of(table)
    table, left_out = _in_service(table, columns.pop("status", None))
    if (quantity := columns.pop("quantity", None)) is not None:
        table.reject(numbers_or_nan(table, quantity) > 1, quantity, "is more than one; give each asset its own row")
    own = {
        at: found for at, name in enumerate(table.names) if at not in columns.values() and (found := _parameter(name))
    }
    table.require_values([*columns.values(), *own])
    table.reject(table.blank(columns["id"]), columns["id"], "should name the asset")

    values = {use: _values(table, use, at) for use, at in columns.items()}
    if "age" in columns:
        _refuse_years(table, columns["age"], values["age"])
    overrides = {path: _amounts(table, at, _form(table.names[at], unit)) for at, (path, unit) in own.items()}
    rows, notes = _rows(table, columns, values)
    if len(rows) > MOST_ASSETS:
        raise InputError("file", f"has {len(rows):,} assets; the most is {MOST_ASSETS:,}")
    assets = []
    for history in rows:
        parameters, asset = _latest(overrides, history), _latest(values, history)
        assets.append(asset | ({"parameters": parameters} if parameters else {}))

    uses = {at: f"the {IN_WORDS.get(use, use)}" for use, at in columns.items()} | {
        at: path for at, (path, _) in own.items()
    }
    notes += left_out
    notes.append(f"Columns read: {', '.join(f'{quoted([table.names[at]])} as {uses[at]}' for at in sorted(uses))}.")
    if unread := [name for at, name in enumerate(table.names) if at not in uses]:
        notes.append(f"Ignored columns: {quoted(unread, 30)}.")
    if any(isinstance(age, float) for age in values.get("age", ())):
        notes.append("An age with no unit counts in its kind's unit of time. For years, head the column 'age (years)'.")
    return SheetInputs({"assets": assets}, [*notes, *table.notes])


def _in_service(table: Table, status: int | None) -> tuple[Table, list[str]]:
    """Without the assets that are gone for good. One that is only idle or broken still needs its work."""
    if status is None:
        return table, []
    is_gone = np.array([plain_words(text) in _GONE for text in table.columns[status].to_pylist()])
    if is_gone.all():
        raise InputError("file", f"by the column {quoted([table.names[status]])}, no asset is in service")
    note = [f"Left out, as no longer in service: {table.where(is_gone)}."] if is_gone.any() else []
    return table.without(is_gone), note


def _refuse_years(table: Table, column: int, ages: list[Any]) -> None:
    """A heading with a unit says that its numbers are ages, unless that unit is years."""
    numbers = numbers_or_nan(table, column).tolist()
    if _form(table.names[column], TIME) == "{} years":
        is_year = np.array([looks_like_a_year(number, _LATEST_YEAR) for number in numbers])
        table.reject(is_year, column, "looks like a year, not an age; give the date in a column 'last done'")
    elif (given := [age for age in ages if age is not None]) and all(
        looks_like_a_year(age, _LATEST_YEAR) for age in given
    ):
        raise InputError(
            "file",
            f"the column {quoted([table.names[column]])} seems to hold years, such as {given[0]:g}. If so, give full "
            "dates in a column 'last done'. If they are ages, put their unit in the heading, as in 'Age (hours)'",
        )


def _latest(columns: Mapping[str, list[Any]], history: list[int]) -> dict[str, Any]:
    """A log often names an asset's site or kind only once."""
    latest = {name: cells[row] for row in history for name, cells in columns.items() if cells[row] is not None}
    return {name: latest[name] for name in columns if name in latest}


def _parameter(heading: str) -> tuple[str, str] | None:
    """The path and the unit of the parameter that a heading names, in any model that can be a kind."""
    path = ".".join(plain_words(step).replace(" ", "_") for step in re.sub(r"[(\[].*[)\]]", "", heading).split("."))
    for name, recipe in RECIPES.items():
        if name in MODELS and path.partition(".")[0] in MODELS[name].parameters.model_fields:
            is_used = path != recipe.interval and not is_left_out(path)
            return (path, unit_at(MODELS[name].parameters, path.split("."))) if is_used else None
    return None


def _form(heading: str, unit: str) -> str:
    """How a bare number under this heading goes into the job."""
    own = next(filter(None, map(calendar_unit, plain_words(heading).split()[:0:-1])), None)
    if not own or unit not in (TIME, RATE, MONEY_RATE):
        return "{}"
    return f"{{}} {own}" if unit == TIME else f"{{}} per {own}"


def _values(table: Table, use: str, column: int) -> list[Any]:
    heading = table.names[column]
    if use in DATES:
        days = np.floor(dates(table, column) / DAY).tolist()
        return [None if math.isnan(day) else str(date(1970, 1, 1) + timedelta(day)) for day in days]
    words = plain_words(heading).split()
    counted = next((word for word in words if word in _COUNTED), None)
    if use == "use_per_day":
        unit = counted or next((own for own in map(calendar_unit, words) if own in _WITHIN_A_DAY), None)
        days = next((_DAYS_IN[span] for word in words if (span := word.removesuffix("ly")) in _DAYS_IN), 1)
        if days != 1:
            is_text = np.isnan(numbers_or_nan(table, column)) & ~table.blank(column)
            table.reject(is_text, column, "is not a number; put its unit in the heading")
        return _amounts(table, column, f"{{}} {unit}" if unit else "{}", days)
    if use == "age":
        # `Hours since overhaul` has its unit in front.
        unit = counted or next(filter(None, map(calendar_unit, words[::-1])), None)
        return _amounts(table, column, f"{{}} {unit}" if unit else "{}")
    if use == "hours":
        return [_from_the_clock(cell) for cell in _amounts(table, column, _form(heading, TIME))]
    if use == "site":
        codes, names = table.labels(column)
        return [None if is_blank else names[code] for code, is_blank in zip(codes, table.blank(column), strict=True)]
    return [text or None for text in table.columns[column].to_pylist()]


def _from_the_clock(cell: float | str | None) -> float | str | None:
    """1:30 is an hour and a half."""
    found = _CLOCK.fullmatch(cell) if isinstance(cell, str) else None
    return int(found[1]) + int(found[2]) / 60 if found else cell


def _amounts(table: Table, column: int, form: str, divisor: float = 1) -> list[float | str | None]:
    """A cell that is no bare number stays text, for the job to read with its unit."""
    if _MULTIPLE.search(heading := table.names[column]):
        raise InputError("file", f"the column {quoted([heading])} counts in multiples; write its numbers out in full")
    numbers = numbers_or_nan(table, column) / divisor
    cells = zip(numbers.tolist(), table.columns[column].to_pylist(), table.blank(column), strict=True)
    return [
        None if is_blank else text if math.isnan(number) else number if form == "{}" else form.format(f"{number:.15g}")
        for number, text, is_blank in cells
    ]


def _rows(
    table: Table, columns: Mapping[str, int], values: Mapping[str, list[Any]]
) -> tuple[list[list[int]], list[str]]:
    """Each asset's rows, the latest last. Only a log, which has a plain date, may have several for an asset."""
    ids, rows = values["id"], dict[str, int]()
    days = next((values[use] for use in DATES if use in columns and is_date_of_a_log(table.names[columns[use]])), None)
    # An id that comes again with the same date, or as another kind, is more likely a slip than a log.
    kinds = {(name, folded(kind)) for name, kind in zip(ids, values.get("kind", ()), strict=False) if kind}
    if days and len(set(ids)) < len(set(zip(ids, days, strict=True))) and len(kinds) == len(dict(kinds)):
        histories: dict[str, list[int]] = {name: [] for name in ids}
        for row in sorted(range(len(ids)), key=lambda row: days[row] or ""):
            histories[ids[row]].append(row)
        again = [name for name, history in histories.items() if len(history) > 1]
        return list(histories.values()), [
            f"Read as a log: each asset has the date of its latest row. Several rows have the id {quoted(again, 5)}."
        ]
    repeats = np.array([rows.setdefault(name, row) != row for row, name in enumerate(ids)])
    table.reject(repeats, columns["id"], "is already the id of an earlier row")
    return [[row] for row in rows.values()], []
