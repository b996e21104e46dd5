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
from optimisers.files.table import Reading, Table, heading_words
from optimisers.files.text import plain_words
from optimisers.files.values import numbers_or_nan
from optimisers.files.vocabulary import UNIT, phrases
from optimisers.models.work_plan.inputs import MOST_ASSETS, looks_like_a_year
from optimisers.models.work_plan.recipes import RECIPES, is_left_out
from optimisers.registry import MODELS

_MOST_BYTES = 25_000_000
_LATEST_YEAR = 2050
_LOG_DATES = phrases("date inspection_date date_of_inspection datum fecha tarih")
_HEADINGS = {
    "kind": phrases("kind type asset_type asset_kind equipment_type class category typ art tipo tur"),
    "site": phrases("site location plant area building facility standort sitio saha tesis station"),
    "last_done": (
        *phrases("last_done last_date last_done_date date_last_done last_inspection last_inspected last_replaced"),
        *phrases("last_inspection_date last_replacement last_replacement_date last_changed last_service last_serviced"),
        *phrases("last_service_date last_test last_tested last_maintenance last_pm last_pm_date"),
        *_LOG_DATES,
    ),
    "installed": phrases("installed installed_on install_date installation_date date_installed fitted"),
    "age": phrases("age present_age current_age age_now age_today running_hours run_hours operating_hours"),
    "hours": phrases(
        "hours hours_of_work work_hours labour_hours labor_hours man_hours task_hours crew_hours duration"
    ),
    "use_per_day": phrases(
        "use_per_day usage_per_day daily_use hours_per_day hours_a_day running_hours_per_day km_per_day cycles_per_day"
    ),
    "id": ("id", *UNIT),
}
"""For each use of a column, its headings, the likeliest first."""
_IN_WORDS = {"last_done": "last date", "age": "present age", "hours": "hours of work", "use_per_day": "use per day"}
_LATER_WORK = re.compile(r"\b(last|latest|previous|replaced|changed|renewed|inspected|serviced|overhauled)\b")
_MULTIPLE = re.compile(r"000|thousand|million", re.IGNORECASE)
_COUNTED = ("km", "miles", "cycles")


def read_assets(content: bytes, options: Mapping[str, Any]) -> SheetInputs:
    """Raises InputError, naming the line of each bad cell. The job's own check holds the assets to their kinds."""
    known = {words for headings in _HEADINGS.values() for words in headings}
    table = read_table(content, checked(Reading, dict(options)), lambda name: _words(name) in known, _MOST_BYTES)
    columns = _columns(table)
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

    uses = {at: f"the {_IN_WORDS.get(use, use)}" for use, at in columns.items()} | {
        at: path for at, (path, _) in own.items()
    }
    notes.append(f"Columns read: {', '.join(f'{quoted([table.names[at]])} as {uses[at]}' for at in sorted(uses))}.")
    if unread := [name for at, name in enumerate(table.names) if at not in uses]:
        notes.append(f"Ignored columns: {quoted(unread, 30)}.")
    if any(isinstance(age, float) for age in values.get("age", ())):
        notes.append("An age with no unit counts in its kind's unit of time. For years, head the column 'age (years)'.")
    return SheetInputs({"assets": assets}, [*notes, *table.notes])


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


def _words(heading: str) -> str:
    """Without a unit at its end, as in `age_years`."""
    words = heading_words(heading)
    start, _, end = words.rpartition(" ")
    return start.removesuffix(" in") if calendar_unit(end) and start.removesuffix(" in") in _HEADINGS["age"] else words


def _columns(table: Table) -> dict[str, int]:
    words, columns = list(map(_words, table.names)), dict[str, int]()
    for use, headings in _HEADINGS.items():
        found = [at for heading in headings for at, own in enumerate(words) if own == heading]
        if use == "id":
            found += [at for at, own in enumerate(words) if re.fullmatch(r"\w+ (id|no|number|name|tag)", own)]
        found = [at for at in dict.fromkeys(found) if at not in columns.values()]
        if len(found) > 1 and use in _IN_WORDS:
            names = quoted(table.names[at] for at in found)
            raise InputError(
                "file", f"the columns {names} could each give the {_IN_WORDS[use]}; rename or remove all but one"
            )
        if found:
            columns[use] = found[0]
    # The date when an asset was installed is its last date only where nothing else tells.
    if (installed := columns.pop("installed", None)) is not None and columns.keys().isdisjoint({"last_done", "age"}):
        if later := [table.names[at] for at, own in enumerate(words) if _LATER_WORK.search(own)]:
            raise InputError(
                "file",
                f"{quoted([table.names[installed], *later])} could each give the last date; "
                "head the right one 'last done'",
            )
        columns["last_done"] = installed
    if "id" not in columns:
        raise InputError("file", f"no column names the assets; head it 'id'. The columns are {quoted(table.names, 20)}")
    if columns.keys().isdisjoint({"last_done", "age"}):
        raise InputError("file", "no column tells when each asset was last done; head it 'last done', or 'age'")
    return dict(sorted(columns.items(), key=lambda pair: pair[1]))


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
    if use == "last_done":
        days = np.floor(dates(table, column) / DAY).tolist()
        return [None if math.isnan(day) else str(date(1970, 1, 1) + timedelta(day)) for day in days]
    words = plain_words(heading).split()
    if use in ("age", "use_per_day") and (counted := next((word for word in words if word in _COUNTED), None)):
        return _amounts(table, column, f"{{}} {counted}")
    if use == "use_per_day":
        unit = next((own for own in map(calendar_unit, words) if own in ("hours", "minutes", "seconds")), None)
        return _amounts(table, column, f"{{}} {unit}" if unit else "{}")
    if use in ("age", "hours"):
        return _amounts(table, column, _form(heading, TIME))
    return [text or None for text in table.columns[column].to_pylist()]


def _amounts(table: Table, column: int, form: str) -> list[float | str | None]:
    """A cell that is no bare number stays text, for the job to read with its unit."""
    if _MULTIPLE.search(heading := table.names[column]):
        raise InputError("file", f"the column {quoted([heading])} counts in multiples; write its numbers out in full")
    cells = zip(
        numbers_or_nan(table, column).tolist(), table.columns[column].to_pylist(), table.blank(column), strict=True
    )
    return [
        None if is_blank else text if math.isnan(number) else number if form == "{}" else form.format(f"{number:.15g}")
        for number, text, is_blank in cells
    ]


def _rows(
    table: Table, columns: Mapping[str, int], values: Mapping[str, list[Any]]
) -> tuple[list[list[int]], list[str]]:
    """Each asset's rows, the latest last. Only a log, which has a plain date, may have several for an asset."""
    ids, rows = values["id"], dict[str, int]()
    is_dated = "last_done" in columns and _words(table.names[columns["last_done"]]) in _LOG_DATES
    # An id that comes again with the same date is more likely a slip than a log.
    if is_dated and len(set(ids)) < len(set(zip(ids, values["last_done"], strict=True))):
        histories: dict[str, list[int]] = {name: [] for name in ids}
        for row in sorted(range(len(ids)), key=lambda row: values["last_done"][row] or ""):
            histories[ids[row]].append(row)
        again = [name for name, history in histories.items() if len(history) > 1]
        return list(histories.values()), [
            f"Read as a log: each asset has the date of its latest row. Several rows have the id {quoted(again, 5)}."
        ]
    repeats = np.array([rows.setdefault(name, row) != row for row, name in enumerate(ids)])
    table.reject(repeats, columns["id"], "is already the id of an earlier row")
    return [[row] for row in rows.values()], []
