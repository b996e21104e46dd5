"""What one column looks like, by its values and its heading, before it has a role."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError
from optimisers.files import dates
from optimisers.files.table import Labels, Table, heading_words
from optimisers.files.values import looks_numeric, numbers_or_nan
from optimisers.files.vocabulary import UNIT
from optimisers.fitting.logs import headings, vocabulary

MOST_WORDS = 30
"""A column with more different values is no list of statuses or groups."""
_PARTS = ("part", "component", "item", "section", "segment", "name")


class Column:
    def __init__(self, table: Table, at: int) -> None:
        self.table, self.at, self.name = table, at, table.names[at]

    def headed(self, phrases: Sequence[str]) -> bool:
        return self.fit(phrases) > 0

    def fit(self, phrases: Sequence[str]) -> int:
        return headings.heading_fit(self.name, phrases)

    @cached_property
    def blank(self) -> Flags:
        return self.table.blank(self.at)

    @cached_property
    def distinct(self) -> int:
        """How many different texts it has. Empty counts as one."""
        return int(pc.count_distinct(self.table.columns[self.at]).as_py())

    @cached_property
    def labels(self) -> Labels:
        return self.table.labels(self.at)

    @property
    def words(self) -> list[str]:
        """Its different values, if they are few."""
        return self.labels.words if self.distinct <= 3 * MOST_WORDS and len(self.labels.words) <= MOST_WORDS else []

    @cached_property
    def holds_dates(self) -> bool:
        try:
            return dates.looks_like_dates(self.table, self.at)
        except InputError:  # Numbers with an unclear decimal mark.
            return False

    @cached_property
    def holds_clock(self) -> bool:
        return dates.looks_like_clock(self.table, self.at)

    @cached_property
    def holds_numbers(self) -> bool:
        return looks_numeric(self.table, self.at) and not self.holds_dates

    @property
    def holds_text(self) -> bool:
        return not (self.holds_numbers or self.holds_dates or self.holds_clock or self.blank.all())

    @cached_property
    def values(self) -> Floats:
        """Only to judge its pattern by: NaN where a cell cannot be read, and a guess where its form is unclear."""
        reading = self.table.reading
        for fallback in ({}, {"decimal": "point", "date_order": "dmy"}, {"date_order": "mdy"}):
            table = replace(self.table, reading=reading.model_copy(update=fallback)) if fallback else self.table
            try:
                if self.holds_dates or self.holds_clock:
                    return (
                        dates.dates_or_nan(table, self.at) if self.holds_dates else dates.clocks_or_nan(table, self.at)
                    )
                return numbers_or_nan(table, self.at)
            except InputError:
                continue
        return np.full(len(self.table), np.nan)

    @property
    def known_values(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def holds_counts(self) -> bool:
        """Whole numbers, none below 0."""
        if not self.holds_numbers or not len(values := self.known_values):
            return False
        return bool(np.mean((values >= 0) & (values == np.rint(values))) > 0.9)

    @cached_property
    def numbers_the_rows(self) -> bool:
        """1, 2, 3 and so on, in any order."""
        rows = len(self.table)
        return rows > 3 and self.holds_counts and self.distinct == rows and np.ptp(self.known_values) == rows - 1

    @cached_property
    def is_serial(self) -> bool:
        """Whole numbers that are handed out one after another, as those of orders are, though some are missing."""
        if not self.holds_counts or self.distinct < max(12, len(self.table)):
            return False
        return bool((np.diff(np.sort(self.known_values)) == 1).mean() > 0.8)

    @cached_property
    def holds_tags(self) -> bool:
        """One stem and several numbers, as in P-01 and P-02."""
        stems = {re.sub(r"\d+", "#", word) for word in self.table.sample(self.at)}
        return self.holds_text and len(stems) == 1 and "#" in stems.pop()

    @cached_property
    def holds_years(self) -> bool:
        if not self.holds_numbers or not len(values := self.known_values):
            return False
        return bool(1800 < values.min() <= values.max() < 2100 and self.headed(vocabulary.YEAR))

    @property
    def repeats(self) -> bool:
        """Whether many rows share their value with an earlier row."""
        return self.distinct <= 0.85 * len(self.table) and not self.blank.all()

    @property
    def is_timed(self) -> bool:
        """Whether its heading speaks of time or use."""
        return headings.names_a_time(self.name) and not self.is_measured

    @property
    def scale(self) -> headings.Scale:
        return headings.scale_of(self.name)

    @property
    def is_measured(self) -> bool:
        return headings.names_a_measurement(self.name)

    @cached_property
    def names_things(self) -> bool:
        """Whether its heading is that of an identifier. `Number of cycles` and `Engine hours` are not."""
        words = heading_words(self.name).split()
        is_amount = self.is_timed or self.is_measured or "of" in words or self.headed(vocabulary.COUNT)
        is_amount = is_amount or not vocabulary.HAS_FAILED.isdisjoint(set(words) - {"f", "event"})
        is_id = self.headed(vocabulary.IDENTIFIER) or self.name.lower().endswith(("number", "nummer"))
        return (self.headed(UNIT) or is_id) and not is_amount

    @property
    def names_units(self) -> bool:
        """Whether it is headed as machines or parts are: `Pump` or `Computer Number`, and not `Batch ID`."""
        words = heading_words(self.name).split()
        other = self.headed(vocabulary.GROUP + vocabulary.MODE) or not vocabulary.NOT_A_UNIT.isdisjoint(words)
        other = other or (self.holds_numbers and " ".join(words) in vocabulary.MAYBE_COUNT)
        return self.names_things and not other and not self.headed(("status", "state", "code"))

    @property
    def names_a_kind_of_part(self) -> bool:
        """`Component` with seal and bearing, or `Part number`, may be the same for many units."""
        heading = heading_words(self.name)
        has_numbers = any(map(str.isdigit, "".join(self.table.sample(self.at, 20))))
        return heading in ("part number", "part no", "item number", "item no") or (
            heading in _PARTS and not has_numbers
        )

    @property
    def is_explained(self) -> bool:
        """Whether its heading shows it to be a name, a group, a remark or a measurement."""
        return self.names_things or self.is_measured or self.headed(vocabulary.GROUP + vocabulary.REMARK)
