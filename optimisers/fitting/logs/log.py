"""A table on its way to a fit: which column is what, and what its times are counted in."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np
import pyarrow as pa

from optimisers.core.arrays import Floats
from optimisers.core.errors import InputError
from optimisers.core.numbers import parse_number, rounded
from optimisers.core.paths import hint
from optimisers.files import dates
from optimisers.files.table import Table, heading_words
from optimisers.files.text import plain_words
from optimisers.files.values import looks_numeric, numbers
from optimisers.files.vocabulary import UNIT
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.settings import NO_COLUMN, SECONDS, Settings

S = TypeVar("S", bound=Settings)

_NAME_LIMIT = 30


def is_heading(name: str) -> bool:
    words = heading_words(name)
    return words in vocabulary.HEADINGS or (len(words) < 40 and any(w in vocabulary.HEADINGS for w in words.split()))


class Log(Generic[S]):
    def __init__(self, table: Table, settings: S, pulse: Callable[[], None] = lambda: None) -> None:
        self.table, self.settings, self.pulse = table, settings, pulse
        self.notes: list[str] = []
        self.unit: str | None = settings.time_unit
        """Of every time that is read; None while nothing has named it."""
        self.dated = False
        self.roles: dict[str, int] = {
            role: table.index(name, role)
            for role, declared in type(settings).model_fields.items()
            if hint(declared, "x-widget") == "column" and (name := getattr(settings, role)) not in (None, NO_COLUMN)
        }

    @property
    def columns(self) -> dict[str, str]:
        return {role: self.table.names[column] for role, column in self.roles.items()}

    @property
    def unused(self) -> list[int]:
        return [column for column in range(len(self.table.names)) if column not in self.roles.values()]

    def given(self, *roles: str) -> bool:
        return any(getattr(self.settings, role) not in (None, NO_COLUMN) for role in roles)

    def guess(self, role: str, phrases: Sequence[str], accepts: Callable[[int], bool] = lambda _: True) -> int | None:
        """The column that the user named, or else the free one whose heading fits best. A tie is not guessed."""
        if role in self.roles or getattr(self.settings, role) == NO_COLUMN:
            return self.roles.get(role)
        scores = {at: score for at in self.unused if (score := _fit(self.table.names[at], phrases)) and accepts(at)}
        best = [at for at, score in scores.items() if score == max(scores.values())]
        if len(best) > 1:
            names = " or ".join(f"'{self.table.names[at]}'" for at in best[:5])
            raise InputError(role, f"the column may be {names}. Give `{role}`")
        if best:
            self.roles[role] = best[0]
        return self.roles.get(role)

    def guess_unit(self) -> int | None:
        """A column of labels that differ in every row numbers the rows, unless its heading says otherwise."""

        def repeats(column: int) -> bool:
            return len(self.table.columns[column].unique()) < len(self.table)

        def accepts(column: int) -> bool:
            name = self.table.names[column]
            specific = _fit(name, UNIT[:-2]) or repeats(column)
            return bool(specific) and vocabulary.NOT_A_UNIT.isdisjoint(heading_words(name).split())

        if self.guess("unit", UNIT, accepts) is None and getattr(self.settings, "unit", None) is None:
            labels = [at for at in self.unused if not self.holds_times(at) and not is_heading(self.table.names[at])]
            if labels[:1] == [0] and accepts(0) and self.table.sample(0):
                self.roles["unit"] = 0
        return self.roles.get("unit")

    def missing(self, role: str, what: str) -> InputError:
        names = ", ".join(f"'{name}'" for name in self.table.names[:_NAME_LIMIT])
        return InputError(role, f"found no column with {what}. The columns are {names}")

    def holds_dates(self, column: int) -> bool:
        return dates.looks_like_dates(self.table, column)

    def holds_times(self, column: int) -> bool:
        return looks_numeric(self.table, column) or self.holds_dates(column)

    def holds_spans(self, column: int) -> bool:
        plain = looks_numeric(self.table, column) or dates.looks_like_clock(self.table, column)
        return plain and not self.holds_dates(column)

    def moments(self, column: int) -> Floats:
        """Dates or numbers, in the log's unit; NaN where blank."""
        if not (self.dated or self.holds_dates(column)):
            return self.spans(column)
        self.dated, self.unit = True, self.unit or "days"
        seconds = dates.dates(self.table, column)
        if (clock := self._clock_beside(column)) is not None and not np.nansum(seconds % dates.DAY):
            seconds = seconds + np.nan_to_num(dates.clock_times(self.table, clock))
            self.notes.append(f"'{self.table.names[clock]}' was read as the time of day.")
        return seconds / SECONDS[self.unit]

    def _clock_beside(self, column: int) -> int | None:
        for other in (column + 1, column - 1):
            if other in self.unused and dates.looks_like_clock(self.table, other):
                own, words = (set(heading_words(self.table.names[at]).split()) for at in (column, other))
                if words - own <= {"time", "saat", "saati", "zeit", "uhrzeit", "heure", "hora"}:
                    return other
        return None

    def spans(self, column: int) -> Floats:
        """Numbers, or times like 36:15, converted where the heading names a unit; NaN where blank."""
        name = self.table.names[column]
        if dates.looks_like_clock(self.table, column):
            values, own = dates.clock_times(self.table, column) / SECONDS["hours"], "hours"
        else:
            values, words = numbers(self.table, column), plain_words(f"{heading_words(name)} {name}").split()
            own = next((unit for word in words[::-1] for unit, names in _UNITS if word in names), "")
        if not own and self.dated and not self.settings.time_unit:
            raise InputError("time_unit", f"the heading '{name}' does not say what it counts. Give `time_unit`")
        self.unit = self.unit or own or None
        return values * (SECONDS[own] / SECONDS[self.unit]) if own and self.unit else values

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

    @property
    def per_unit(self) -> str:
        return f"per {self.unit[:-1]}" if self.unit else "per unit time"


_UNITS = list(vocabulary.TIME_UNITS.items())


def _fit(name: str, phrases: Sequence[str]) -> int:
    """How well a heading fits: any whole match beats any partial one, and 0 is no fit."""
    words = heading_words(name)
    if words in phrases:
        return 2 * len(phrases) - phrases.index(words)
    within = (at for at, phrase in enumerate(phrases) if len(phrase) > 1 and f" {phrase} " in f" {words} ")
    return len(phrases) - next(within, len(phrases))


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
