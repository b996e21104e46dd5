"""A table on its way to a fit: which column is what, what its times are counted in, and what was assumed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.numbers import parse_number, rounded
from optimisers.core.paths import hint
from optimisers.core.units import TimeUnit
from optimisers.files import dates
from optimisers.files.options import as_one_text
from optimisers.files.questions import Choice, Doubt, question, quoted
from optimisers.files.table import Table, heading_words
from optimisers.files.values import numbers
from optimisers.files.vocabulary import UNIT
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.headings import Scale, heading_fit, is_heading, scale_of
from optimisers.fitting.logs.settings import NO_COLUMN, SECONDS, Settings

S = TypeVar("S", bound=Settings)

_NAME_LIMIT = 30
_NO_NAMES = ("n/a", "#n/a", "nan", "null", "#ref!", "#value!", "#div/0!")
_OF_A_CLOCK = {"time", "of", "day", "saat", "saati", "zeit", "uhrzeit", "heure", "hora"}


def _is_same_word(one: str, other: str) -> bool:
    """Exports shorten their headings unevenly: `Malfunct.`, `Malfunctn`, `Malfunction`."""
    return one[:5] == other[:5]


def columns_of(table: Table) -> list[Column]:
    return [Column(table, at) for at in range(len(table.names))]


class Log(Generic[S]):
    """Several logs of one table may share its `Column`s, so that each is examined once."""

    def __init__(self, columns: Sequence[Column], settings: S, pulse: Callable[[], None] = lambda: None) -> None:
        self.all, self.table, self.settings, self.pulse = columns, columns[0].table, settings, pulse
        self.notes: list[str] = []
        self.assumptions: list[Doubt] = []
        self.remedies: dict[str, str] = {}
        """For an assumption that turns the fit round if it is wrong: the advice that the summary gives with it."""
        self.statuses: tuple[str, dict[str, str | None]] | None = None
        """The heading of the column whose words were read, and what each was taken to mean."""
        self.scale = Scale(settings.time_unit or "")
        """Of every time that is read."""
        self.dated = False
        self.is_chosen = False
        """Whether the user named the kind of log."""
        self.roles: dict[str, int] = {
            role: self.table.index(name, role)
            for role, declared in type(settings).model_fields.items()
            if hint(declared, "x-widget") == "column" and (name := getattr(settings, role)) not in (None, NO_COLUMN)
        }
        self.series: list[int] = []
        """The columns of a wide log, which has one for each time or each unit."""
        self.helpers: list[int] = []
        """Columns that were read with another, such as the time of day beside a date."""
        self.ignored = {self.table.index(name, "ignore") for name in settings.ignore or ()}

    @property
    def columns(self) -> dict[str, str]:
        return {role: self.table.names[column] for role, column in self.roles.items()}

    @property
    def used(self) -> set[int]:
        return {*self.roles.values(), *self.series, *self.helpers}

    @property
    def unused(self) -> list[int]:
        """The columns that are still free to take a role."""
        taken = self.used | self.ignored
        return [column for column in range(len(self.table.names)) if column not in taken]

    @property
    def free(self) -> list[Column]:
        return [self.all[at] for at in self.unused]

    def column(self, role: str) -> Column:
        return self.all[self.roles[role]]

    def given(self, *roles: str) -> bool:
        return any(getattr(self.settings, role) not in (None, NO_COLUMN) for role in roles)

    def is_open(self, role: str) -> bool:
        """Whether neither the user nor a guess has settled this role."""
        return role not in self.roles and getattr(self.settings, role, None) != NO_COLUMN

    def assume(self, found: str, *choices: Choice) -> None:
        self.assumptions.append(Doubt(found, choices))

    def ignoring(self, column: Column, meaning: str = "it does not matter here") -> Choice:
        return Choice(meaning, {"ignore": as_one_text([*(self.settings.ignore or ()), column.name])})

    def guess(self, role: str, phrases: Sequence[str], accepts: Callable[[int], bool] = lambda _: True) -> int | None:
        """The column that the user named, or else the free one whose heading fits best. A tie is not guessed."""
        if not self.is_open(role):
            return self.roles.get(role)
        names = self.table.names
        scores = {at: score for at in self.unused if (score := heading_fit(names[at], phrases)) and accepts(at)}
        return self.take(role, [self.all[at] for at, score in scores.items() if score == max(scores.values())])

    def take(self, role: str, candidates: Sequence[Column]) -> int | None:
        """Give the role to the one candidate, or ask which of several has it."""
        if len(candidates) > 1:
            names = [column.name for column in candidates[:5]]
            choices = (Choice(f"it is '{name}'", {role: name}) for name in names)
            raise question(role, f"the column may be {quoted(names, joint='or')}. Give `{role}`.", *choices)
        if candidates:
            self.roles[role] = candidates[0].at
        return self.roles.get(role)

    def guess_unit(self) -> int | None:
        """A column of labels that differ in every row numbers the rows, unless its heading says otherwise."""

        def accepts(at: int) -> bool:
            column = self.all[at]
            specific = column.headed(UNIT[:-2]) or column.distinct < len(self.table)
            is_amount = column.holds_dates or (column.holds_numbers and (column.is_timed or column.is_measured))
            return specific and not is_amount and vocabulary.NOT_A_UNIT.isdisjoint(heading_words(column.name).split())

        def recurs(at: int) -> bool:
            column = self.all[at]
            return column.repeats and column.distinct > 1 and not column.names_a_kind_of_part

        self.guess("unit", UNIT, lambda at: accepts(at) and self.all[at].names_units and recurs(at))
        self.guess("unit", UNIT, lambda at: accepts(at) and self.all[at].names_units)
        self.guess("unit", vocabulary.IDENTIFIER, lambda at: accepts(at) and self.all[at].names_units)
        if self.guess("unit", UNIT[:-2], accepts) is None and self.is_open("unit"):
            labels = [at for at in self.unused if not self.holds_times(at) and not is_heading(self.table.names[at])]
            if labels[:1] == [0] and accepts(0) and self.table.sample(0) and not self.all[0].headed(vocabulary.REMARK):
                self.roles["unit"] = 0
        return self.roles.get("unit")

    def take_tags_as_units(self, candidates: Sequence[Column]) -> None:
        """Under a heading that is not known, the one column of tags such as P-01 and P-02 that recur."""
        tags = [column for column in candidates if column.holds_tags and column.repeats and column.distinct > 2]
        if len(tags) == 1 and not tags[0].blank.any():
            self.roles["unit"] = tags[0].at
            self.assume(f"'{tags[0].name}' was taken to name the unit.", Choice("it does not", {"unit": NO_COLUMN}))

    def unit_codes(self) -> Integers:
        """Each row's unit, counted from 0."""
        if "unit" not in self.roles:
            return np.zeros(len(self.table), dtype=np.int64)
        codes, names = self.column("unit").labels
        is_no_name = np.array([*(name.lower() in _NO_NAMES for name in names), True])
        self.table.reject(is_no_name[codes], self.roles["unit"], "should name the unit")
        return codes

    def missing(self, role: str, what: str) -> InputError:
        names = ", ".join(f"'{name}'" for name in self.table.names[:_NAME_LIMIT])
        return InputError(role, f"found no column with {what}. The columns are {names}")

    def holds_dates(self, column: int) -> bool:
        return self.all[column].holds_dates

    def holds_times(self, column: int) -> bool:
        """Beside a column of dates, 14:30 is a time of day. Otherwise it is a running clock, which may pass 24:00."""
        own = self.all[column]
        return own.holds_numbers or own.holds_dates or (own.holds_clock and not any(c.holds_dates for c in self.all))

    def holds_spans(self, column: int) -> bool:
        return self.all[column].holds_numbers or self.all[column].holds_clock

    @property
    def unit(self) -> str | None:
        """None while nothing has named it."""
        return str(self.scale) if self.scale != Scale() else None

    def in_unit(self, values: Floats, own: Scale) -> Floats:
        """Times in their `own` scale, converted to the log's. The first to be named becomes the log's.

        Thousands of hours become hours. Thousands of cycles stay as they are, and the log's unit says so.
        """
        if self.scale == Scale():
            self.scale = Scale(own.unit) if own.is_calendar else own
        if own.is_calendar and self.scale.is_calendar:
            return values * (own.multiple * SECONDS[own.unit] / SECONDS[self.scale.unit])
        if own.unit and self.scale.unit not in ("", own.unit) and not self.settings.time_unit:
            raise InputError("file", f"one column counts {self.scale} and another {own}. Give `ignore` for one of them")
        return values * (own.multiple / self.scale.multiple) if own != Scale() else values

    def moments(self, column: int) -> Floats:
        """Dates or numbers, in the log's unit; NaN where blank."""
        if not (self.dated or self.holds_dates(column)):
            return self.spans(column)
        seconds = dates.dates(self.table, column)
        if (clock := self._clock_beside(column)) is not None and not np.nansum(seconds % dates.DAY):
            seconds = seconds + np.nan_to_num(dates.clock_times(self.table, clock))
            self.notes.append(f"'{self.table.names[clock]}' was read as the time of day.")
            self.helpers.append(clock)
        return self.in_dates(seconds)

    def reject_stray_dates(self, moments: Floats, column: int) -> None:
        """One slip in a year would stretch the time watched, and so lower the rate, many times over."""
        if not self.dated or (~np.isnan(moments)).sum() < 12:
            return
        low, high = np.nanquantile(moments, [0.1, 0.9], method="nearest")
        margin = max(4 * (high - low), 5 * SECONDS["years"] / SECONDS[self.scale.unit])
        self.table.reject((moments < low - margin) | (moments > high + margin), column, "is far from all other dates")

    def in_dates(self, seconds: Floats) -> Floats:
        self.dated, self.scale = True, self.scale if self.scale.is_calendar else Scale("days")
        return seconds / SECONDS[self.scale.unit]

    def _clock_beside(self, column: int) -> int | None:
        for other in (column + 1, column - 1):
            if other in [*self.unused, *self.helpers] and dates.looks_like_clock(self.table, other):
                own, words = (set(heading_words(self.table.names[at]).split()) for at in (column, other))
                if all(any(_is_same_word(word, known) for known in own) for word in words - _OF_A_CLOCK):
                    return other
        return None

    def spans(self, column: int) -> Floats:
        """Numbers, or times like 36:15, converted where the heading names a unit; NaN where blank."""
        if self.all[column].holds_clock:
            return self.in_unit(dates.clock_times(self.table, column) / SECONDS["hours"], Scale("hours"))
        return self.in_unit(numbers(self.table, column), self.scale_of(column))

    def scale_of(self, column: int) -> Scale:
        name = self.table.names[column]
        own = scale_of(name, any(other.headed(["max"]) for other in self.all))
        if not own.is_calendar and self.dated and not self.settings.time_unit:
            raise InputError("time_unit", f"the heading '{name}' does not say what it counts. Give `time_unit`")
        return own

    def moment(self, option: str) -> float | None:
        """A time that the user typed."""
        if (text := getattr(self.settings, option)) is None:
            return None
        try:
            if not self.dated:
                return parse_number(text)
            typed = replace(self.table, names=["date"], columns=[pa.array([text])], lines=np.ones(1, dtype=np.int64))
            if np.isnan(seconds := dates.dates(typed, 0)[0]):
                raise ValueError(text)
        except ValueError:
            form = "a date, written like 2024-03-31" if self.dated else "a number"
            raise InputError(option, f"must be {form}, as the file's times are; not '{text}'") from None
        return float(seconds / SECONDS[self.unit or "days"])

    def shown(self, moment: float) -> str:
        if not self.dated:
            return rounded(moment, 6)
        stamp = np.datetime64(round(moment * SECONDS[self.unit or "days"]), "s")
        return str(stamp)[:16].replace("T", " ").removesuffix(" 00:00")

    @property
    def units_text(self) -> str:
        return self.unit or "time units"

    def duration(self, length: float) -> str:
        """For a sentence: 7.8 hours, and not 0.327 days."""
        if self.scale.is_calendar and length < 1:
            return TimeUnit(self.scale.unit).natural(length)
        return f"{rounded(length, 3)} {self.units_text}"

    @property
    def per_unit(self) -> str:
        return f"per {self.one_unit}" if self.unit else "per unit time"

    @property
    def one_unit(self) -> str:
        """`hour`, or `thousand cycles`."""
        return self.units_text.replace("s of ", " ") if self.scale.multiple > 1 else self.units_text.removesuffix("s")
