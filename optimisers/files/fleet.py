"""A sheet with one asset on each row, as a job's `scenarios`."""

import contextlib
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import create_model
from pydantic.fields import FieldInfo

from optimisers.core.currencies import SPELLINGS
from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import MONEY, RATE, TIME, Inputs, field
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.job_inputs import section_of
from optimisers.core.messages import checked
from optimisers.core.numbers import rounded
from optimisers.core.paths import fields_along, hint, unit_at
from optimisers.core.quantities import takes_units
from optimisers.files.fleet_headings import Headings, inputs_of, mean_time_title
from optimisers.files.heading_units import heading_unit
from optimisers.files.options import Pairs, as_one_text
from optimisers.files.questions import Choice, Doubt, question, quoted
from optimisers.files.reading import read_table
from optimisers.files.table import Reading, Table, heading_words
from optimisers.files.text import plain_words
from optimisers.files.values import looks_numeric, numbers_or_nan
from optimisers.files.vocabulary import NO, UNIT, YES, phrases
from optimisers.sweeps.validation import MOST_DETAILS, MOST_SCENARIOS, AnyModel

MOST_BYTES = 25_000_000
_MOST_PROBLEMS = 10
_LONGEST_DETAIL = 200
IGNORED, QUANTITY = "none", "quantity"
_NO_INPUT = (IGNORED, QUANTITY, SCENARIO_COLUMN)
_QUANTITIES = phrases(
    "qty quantity count number_of_units no_of_units units units_installed installed anzahl menge adet"
)
_MEAN_TIMES = ("mtbf", "mttf", "mttr", "mean time", "mean life")
_PLANS = ("age", "period", "periods", "policy", "threshold", "replacement_age", "times")
"""Inputs that impose a plan, so that it is priced and the best is not looked for."""


class FleetReading(Reading):
    columns: Pairs | None = field(
        "What the columns give", f"Such as Wear=wear_rate, Tag=id, Qty={QUANTITY} or Age={IGNORED}.", default=None
    )


@dataclass(frozen=True)
class Fleet:
    scenarios: list[dict[str, Any]]
    notes: list[str]
    details: dict[str, list[str]]
    """The columns of text that give no input, such as the site: for a job's `details`."""


class FleetSheet:
    """One try at a sheet. What it has found stands if `read` fails, so that a page can show it."""

    def __init__(self, model: AnyModel, reading: FleetReading, *, convert: bool = False) -> None:
        """With `convert`, a heading's unit goes with each of its numbers, for the job to convert."""
        self.model, self.reading, self._convert = model, reading, convert
        self._headings = Headings(model)
        self.table: Table | None = None
        self.uses: dict[str, str] = {}
        """For each column that is read: its input's path, or `id`."""
        self.doubts: list[Doubt] = []
        """A page asks these. Elsewhere they are among the notes."""
        self.as_mean_times: dict[str, str] = {}
        """The columns that give a rate as a mean time, each with the name that says so in `columns`."""
        self.currency = ""
        """The one that the headings of costs name, if they agree."""

    def read(self, content: bytes) -> Fleet:
        """An empty cell keeps the job's own value. Raises InputError, naming the line of each bad one."""
        table = self.table = read_table(
            content, self.reading, lambda name: self._is_known(name) or _is_id(name), MOST_BYTES
        )
        if len(table) > MOST_SCENARIOS:
            raise InputError("file", f"has {len(table):,} rows; a job takes at most {MOST_SCENARIOS:,} assets")
        given = self._given(table)
        label, paths = self._assign(table, given)
        table.require_values([*paths, *([] if label is None else [label])])
        scenarios: list[dict[str, Any]] = [{SCENARIO_COLUMN: name} for name in _ids(table, label)]
        problems: list[Problem] = []
        notes, currencies = list(table.notes), set[str]()
        for column, path in paths.items():
            heading = table.names[column]
            declared = _declaration(self.model, path, heading)
            unit = unit_at(getattr(self.model, section_of(self.model, path)), path.split("."))
            is_known = self._is_known(heading) and " per " not in heading_words(heading)
            form = self._form(heading, path, unit, is_known, notes)
            currencies |= _currencies_in(heading) if unit.startswith(MONEY) else set()
            for row, value in _values(table, column, declared, takes_units(unit), problems):
                scenarios[row][path] = form(value) if form and isinstance(value, int | float) else value
            if column in given or table.blank(column).all():
                continue
            if path.partition(".")[0] in _PLANS:
                self.doubts.append(self._about_a_plan(heading, path))
            elif path == "current_age" == heading_words(heading).replace(" ", "_"):
                self.doubts.append(self._about_current_age(heading, path))
        if problems:
            raise InputError.of(problems)
        self.currency = currencies.pop() if len(currencies) == 1 else ""
        notes += filter(None, (_spelt_blanks(table, column) for column in paths))
        if loose := [
            name
            for at, name in enumerate(table.names)
            if at in paths.keys() - given.keys()
            if not self._headings.path(name)
        ]:
            labels = dict(inputs_of(self.model))
            readings = (f"'{name}' is read as “{labels.get(self.uses[name], self.uses[name])}”" for name in loose)
            notes.append(f"{'; '.join(readings)}.")
        if label is None:
            notes.append(f"No column names the assets, so each has its {table.place} as its id.")
        if unread := [name for name in table.names if name not in self.uses]:
            notes.append(f"Ignored columns, which name no parameter: {quoted(unread, 30)}.")
        numeric = [
            name
            for at, name in enumerate(table.names)
            if name in unread and at not in given and looks_numeric(table, at)
        ]
        counts = [name for name in numeric if heading_words(name) in _QUANTITIES and QUANTITY not in given.values()]
        self.doubts += map(self._about_a_quantity, counts[:1])
        if (others := [name for name in numeric if name not in counts[:1]]) and self._convert:
            self.doubts.append(self._about_unused(others))
        rows, scenarios = _copied(table, scenarios, next((at for at, use in given.items() if use == QUANTITY), None))
        described = [at for at, name in enumerate(table.names) if name in unread and not looks_numeric(table, at)]
        details = {
            table.names[at][:_LONGEST_DETAIL]: [
                text[:_LONGEST_DETAIL] for text in table.columns[at].take(rows).to_pylist()
            ]
            for at in [at for at in described if not table.blank(at).all()][:MOST_DETAILS]
        }
        asked = [f"{doubt.found} If that is not meant, rename or remove it." for doubt in self.doubts]
        return Fleet(scenarios, [*asked, *notes], details)

    def _is_known(self, heading: str) -> bool:
        return bool(self._headings.path(heading) or self._headings.loose_path(heading))

    def _given(self, table: Table) -> dict[int, str]:
        given = {}
        for item in self.reading.columns or ():
            heading, _, use = (part.strip() for part in item.rpartition("="))
            if not heading or not (path := use if use in _NO_INPUT else self._headings.path(use)):
                raise InputError(
                    "columns", f"'{item}' should be a column and a parameter of {self.model.name}, id or {IGNORED}"
                )
            given[at := table.index(heading, "columns")] = path
            if heading_words(use) in self._headings.mean_times:
                self.as_mean_times[table.names[at]] = heading_words(use)
        return given

    def _assign(self, table: Table, given: dict[int, str]) -> tuple[int | None, dict[int, str]]:
        """The column of ids, and the path that each other column gives."""
        uses = {at: path for at, name in enumerate(table.names) if (path := self._headings.path(name))}
        uses = {at: path for at, path in uses.items() if path not in given.values()} | given
        unused = {at: name for at, name in enumerate(table.names) if at not in uses}
        uses = self._headings.with_loose_paths(uses, unused)
        others = [at for at in range(len(table.names)) if at not in uses]
        labels = [at for at in others if _is_id(table.names[at])]
        labels.sort(key=lambda at: plain_words(table.names[at]) != "id")
        chosen = [at for at, use in given.items() if use == SCENARIO_COLUMN]
        label = next(iter(chosen or labels or [at for at in others if at == 0]), None)
        paths = {at: uses[at] for at in sorted(uses) if uses[at] not in _NO_INPUT}
        self.uses = {table.names[at]: path for at, path in paths.items()}
        self.uses |= {} if label is None else {table.names[label]: SCENARIO_COLUMN}
        self.uses |= {table.names[at]: QUANTITY for at, use in given.items() if use == QUANTITY}
        for heading in (table.names[at] for at in others if at not in labels):
            if near := self._headings.nearest(heading):
                found = f"the column '{heading}' is no parameter; did you mean '{near}'? Rename it or remove it."
                raise question(
                    "file",
                    found,
                    self._choice(f"it is {near}", heading, near),
                    self._choice("it is not needed", heading, IGNORED),
                )
        if not paths:
            raise InputError(
                "file",
                f"no column is a parameter of {self.model.name}: {', '.join(self.model.parameters.model_fields)}",
            )
        if (twice := Counter(paths.values()).most_common(1)[0])[1] > 1:
            raise InputError("file", f"two columns give {twice[0]}")
        return label, paths

    def _choice(self, meaning: str, heading: str, use: str) -> Choice:
        return Choice(meaning, {"columns": as_one_text([*(self.reading.columns or ()), f"{heading}={use}"])})

    def _about_unused(self, headings: list[str]) -> Doubt:
        """Only the page asks: there the form's own values would stand in for these columns unseen."""
        ignored = [*(self.reading.columns or ()), *(f"{heading}={IGNORED}" for heading in headings)]
        found = (
            f"The numbers under {quoted(headings)} are not used. If they give an input, choose it in the column's menu."
        )
        return Doubt(found, [Choice("they are not needed", {"columns": as_one_text(ignored)})])

    def _about_a_quantity(self, heading: str) -> Doubt:
        found = f"The column '{heading}' is not used, so the total counts each row once."
        choices = [
            self._choice("it says how many of each there are", heading, QUANTITY),
            self._choice("count each row once", heading, IGNORED),
        ]
        return Doubt(
            found if self._convert else f"{found} To count by it, give columns='{heading}={QUANTITY}'.", choices
        )

    def _about_a_plan(self, heading: str, path: str) -> Doubt:
        what = "the age at which to replace each asset, not its age today" if path == "age" else "the plan to follow"
        found = f"The column '{heading}' imposes a plan: it is read as {what}. "
        found += "That plan is priced, and the best is not looked for."
        choices = [
            self._choice("the best plan is wanted", heading, IGNORED),
            self._choice("this plan is to be priced", heading, path),
        ]
        if (today := f"current_{path}") in self.model.parameters.model_fields and today not in self.uses.values():
            choices.insert(1, self._choice("it is today's practice, to compare with the best", heading, today))
        return Doubt(found, choices)

    def _about_current_age(self, heading: str, path: str) -> Doubt:
        found = f"The column '{heading}' is read as the age at which each asset is replaced today, not its age today. "
        choices = [
            self._choice("it is the assets' ages today, which are not needed", heading, IGNORED),
            self._choice("it is today's practice, to compare with the best", heading, path),
        ]
        return Doubt(f"{found}The saving is counted from it.", choices)

    def _form(
        self, heading: str, path: str, unit: str, is_known: bool, notes: list[str]
    ) -> Callable[[float], Any] | None:
        """How a bare number of this column goes into the job, if not as it is."""
        words = heading_words(heading)
        is_named = heading in self.as_mean_times or words in self._headings.mean_times or words.startswith(_MEAN_TIMES)
        is_mean_time = unit == RATE and is_named
        own = heading_unit(heading, TIME if is_mean_time else unit, is_known)
        if is_mean_time:
            if (declared := self.model.parameters.model_fields.get(path)) and (title := mean_time_title(declared)):
                self.as_mean_times[heading] = heading_words(title)
            return lambda number: f"every {own.scaled(number)} {own.time}".strip()
        if not takes_units(unit) or (own.factor == 1 and not own.time):
            return None
        if not self._convert:
            needed = f"the job must count time in {own.time}" if own.factor == 1 else "write them out in full"
            notes.append(f"The numbers under '{heading}' are not converted, so {needed}.")
            return None
        # "Repair hours", when it is chosen for a rate, is the mean time.
        is_length = unit == TIME or (unit == RATE and not (own.has_per or is_known or "rate" in heading.lower()))
        after = own.time if is_length or not own.time else f"per {own.time.removesuffix('s')}"
        notes.append(f"Under '{heading}', a value of 2 would mean {f'{rounded(own.scaled(2))} {after}'.strip()}.")
        return lambda number: f"{own.scaled(number)} {after}" if after else own.scaled(number)


def _currencies_in(heading: str) -> set[str]:
    """As in `Cost (€)` and `Downtime (kEUR/day)`."""
    words = re.findall(r"[^\W\d_]+|[^\w\s]", " ".join(re.findall(r"[(\[].*", heading.lower())))
    return {SPELLINGS[name] for word in words for name in (word, word.removeprefix("k")) if name in SPELLINGS}


def _copied(
    table: Table, scenarios: list[dict[str, Any]], column: int | None
) -> tuple[list[int], list[dict[str, Any]]]:
    """A scenario for each unit that a row stands for, and the row of each. So totals and work plans count them all."""
    if column is None:
        return list(range(len(scenarios))), scenarios
    counts = np.where(table.blank(column), 1, numbers_or_nan(table, column))
    table.reject(~((counts >= 1) & (counts == np.rint(counts))), column, "should be a whole number, from 1 up")
    if counts.sum() > MOST_SCENARIOS:
        raise InputError("file", f"has {counts.sum():,.0f} units; a job takes at most {MOST_SCENARIOS:,} assets")
    units = [(row, number, int(count)) for row, count in enumerate(counts) for number in range(1, int(count) + 1)]
    return [row for row, _, _ in units], [
        scenarios[row] | {SCENARIO_COLUMN: scenarios[row][SCENARIO_COLUMN] + f" ({number} of {count})" * (count > 1)}
        for row, number, count in units
    ]


def _spelt_blanks(table: Table, column: int) -> str:
    """An empty cell is a choice; 'n/a' may be a formula that failed."""
    texts = table.columns[column].to_pylist()
    if not (rows := [row for row in np.flatnonzero(table.blank(column)).tolist() if texts[row]]):
        return ""
    more = f", like {len(rows) - 1:,} more in that column" * (len(rows) > 1)
    return f"At {table.cell(rows[0], column)} counts as empty{more}, and keeps the job's value."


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
    if any(hint(each, "x-fixed") for each in along):
        raise InputError("file", f"the column '{heading}' must be the same for all assets; give it in the job")
    is_field = len(along) > len(fields_along(getattr(model, section_of(model, path)), path.split(".")[:-1]))
    kind: Any = along[-1].rebuild_annotation() if is_field else float
    return create_model("Cell", __base__=Inputs, value=(kind, ...))


def _values(
    table: Table, column: int, declared: type[Inputs], with_units: bool, problems: list[Problem]
) -> Iterator[tuple[int, Any]]:
    numbers, texts = numbers_or_nan(table, column).tolist(), table.columns[column].to_pylist()
    known: dict[str, Any] = {}
    for row in np.flatnonzero(~table.blank(column)).tolist():
        faults = []
        if with_units and math.isnan(numbers[row]) and _has_a_unit(texts[row]):
            known[texts[row]] = texts[row]  # Only the job knows what to convert it to, so its own check reads it.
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


def _has_a_unit(text: str) -> bool:
    return text[0] not in "[{" and bool(re.search(r"\d", text) and re.search(r"[^\W\d]", text))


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
