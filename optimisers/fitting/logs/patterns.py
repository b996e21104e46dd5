"""How the rows of one unit follow each other. That shows what kind of log it is, whatever its words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.words import life_word, outage_word, share_known

_MOST_CANDIDATES = 4
_MOST_LISTED = 20_000


@dataclass(frozen=True)
class Timeline:
    """The rows by unit, and then by time. Without a column of units, all rows are one unit's."""

    unit: Column | None
    time: Column

    @cached_property
    def codes(self) -> Integers:
        return self.unit.labels.codes + 1 if self.unit else np.zeros(len(self.time.table), dtype=np.int64)

    @cached_property
    def order(self) -> Integers:
        return np.lexsort((self.time.values, self.codes))

    @cached_property
    def follows(self) -> Flags:
        """For each row in order but the first, whether it has the unit of the row before."""
        return np.asarray(np.diff(self.codes[self.order]) == 0)

    def steps(self, values: Floats | Integers) -> Floats:
        """The changes from each row to the next of its unit."""
        return np.diff(values[self.order]).astype(np.float64)[self.follows]

    @property
    def is_in_file_order(self) -> bool:
        """Whether the file lists each unit's rows by rising time, or by falling time."""
        places = self.steps(np.arange(len(self.codes)))[self.steps(self.time.values) > 0]
        return bool(len(places) == 0 or abs(np.sign(places).mean()) > 0.9)

    def changes(self, column: Column) -> bool:
        """Whether its number changes within some unit."""
        return bool(np.nan_to_num(self.steps(column.values)).any())

    def alternation(self, status: Column) -> float:
        """The share of steps at which the status changes."""
        steps = self.steps(status.labels.codes)
        return float((steps != 0).mean()) if len(steps) else 0.0

    def marks_first_rows(self, column: Column) -> bool:
        is_first_step = ~np.append(False, self.follows[:-1])[self.follows]
        return bool(((self.steps(column.labels.codes) != 0) == is_first_step).all() and not is_first_step.all())

    def closing_words(self, status: Column) -> list[str]:
        """The words that most units have once, at their last time, and that hardly any has earlier."""
        codes, units = status.labels.codes, np.count_nonzero(np.bincount(self.codes))
        latest = np.full(self.codes.max() + 1, -np.inf)
        np.fmax.at(latest, self.codes, self.time.values)
        found = []
        for code, word in enumerate(status.words):
            own = codes == code
            is_once = 0.8 * units <= len(np.unique(self.codes[own])) >= 0.95 * own.sum()
            is_once = is_once and np.isin(self.codes[~own], self.codes[own]).sum() >= 0.6 * (~own).sum()
            if is_once and not own.all() and (self.time.values[own] == latest[self.codes[own]]).mean() >= 0.9:
                found.append(word)
        return found

    def rows_per_unit(self, rows: Flags) -> Integers:
        return np.bincount(self.codes[rows], minlength=self.codes.max() + 1)[np.bincount(self.codes) > 0]

    def trend(self, column: Column) -> float:
        """From 0 to 1: how well a column follows the time within units, by its correlation or by its steps' signs."""
        signs = np.sign(np.nan_to_num(self.steps(column.values)))[self.steps(self.time.values) > 0]
        return max(abs(self._correlation(column)), abs(float(signs.sum())) / (len(signs) + 2))

    def _correlation(self, column: Column) -> float:
        known = ~np.isnan(column.values + self.time.values)
        codes = self.codes[known]
        sizes = np.maximum(np.bincount(codes), 1)
        if not known.any():
            return 0.0
        low, high = np.quantile(column.values[known], [0.1, 0.9])
        tamed = np.clip(column.values[known], 2 * low - high, 2 * high - low)  # One -999 would hide any trend.
        scaled = (values / max(np.abs(values).max(), 1e-300) for values in (self.time.values[known], tamed))
        time, level = (values - (np.bincount(codes, values) / sizes)[codes] for values in scaled)
        size = np.sqrt((time @ time) * (level @ level))
        return float(time @ level / size) if size > 1e-12 else 0.0


def possible_units(log: Log[Any], *, besides_the_chosen: bool = False) -> list[Column]:
    """The columns that may name a unit on several rows, the likeliest first."""
    if not besides_the_chosen and not log.is_open("unit"):
        return [log.column("unit")] if "unit" in log.roles else []
    found = [
        column
        for column in log.free
        if (column.holds_text or column.holds_counts) and column.distinct < len(log.table) and column.blank.mean() < 0.5
        if column.names_units
        or not (column.is_explained or column.is_timed or column.headed(vocabulary.HEADINGS_OF_VALUES))
        if column.names_units
        or (
            life_word(column.name) is None
            and max(share_known(column, life_word), share_known(column, outage_word)) < 0.5
        )
    ]
    found.sort(key=lambda column: (not column.names_units, not column.holds_text, -column.distinct))
    return found[:_MOST_CANDIDATES]


def possible_times(log: Log[Any]) -> list[Column]:
    """Dates and columns headed as times; without any, every column of numbers that is not plainly something else."""
    if "time" in log.roles:
        return [log.column("time")]
    numbers = [column for column in log.free if log.holds_times(column.at) and column.distinct > 1]
    named = [column for column in numbers if column.holds_dates or column.holds_clock or column.is_timed]
    named.sort(key=lambda column: (column.blank.mean() > 0.5, -column.fit(vocabulary.MOMENT), not column.holds_dates))
    others = [column for column in numbers if not (column.is_explained or column.headed(vocabulary.HEADINGS_OF_VALUES))]
    return (named or others)[:_MOST_CANDIDATES]


def last_seen(log: Log[Any]) -> list[tuple[str, str]]:
    """Each unit's name and latest date, for a work plan. Empty unless the log is long and dated."""
    if not (log.dated and {"unit", "time"} <= log.roles.keys()):
        return []
    codes, names = log.column("unit").labels
    if len(names) > _MOST_LISTED:
        return []
    latest = np.full(len(names), -np.inf)
    np.fmax.at(latest, codes, log.moments(log.roles["time"]))
    return [(name, log.shown(moment)[:10]) for name, moment in zip(names, latest.tolist(), strict=True)]
