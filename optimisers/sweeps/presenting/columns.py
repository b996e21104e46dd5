"""A result's columns in the units that a planner thinks in: money a year, and 40 days rather than 0.111 years."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.cell import Column
from optimisers.core.currencies import with_currency
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.core.job import ERROR_COLUMN, Job
from optimisers.core.numbers import grouped, percent
from optimisers.core.units import TimeUnit
from optimisers.sweeps.planning_units import unit_of_time
from optimisers.sweeps.solution import Solution
from optimisers.sweeps.thinning import declared_input

SHARE = "share"
MONEY_PER_PERIOD = f"{MONEY} per period"
_MOST_ROWS_SCANNED = 50_000
_SAMPLED_POSITIONS = 200
_ALL_BUT_NEVER = 1e4
"""Next to a plan of never acting, the best period grows without limit."""
_WHAT_IF = re.compile(
    r"base( ?line| case)?|as is|today|status quo|do nothing|optimistic|pessimistic|(best|worst) case"
    r"|(what if|scenario|option|alternative|variant)\b.*"
)
"""Names that nobody gives to an asset."""


@dataclass(frozen=True)
class ShownColumn(Column):
    """`unit` is the one shown, and a stored value times `factor` is in it."""

    declared_unit: str = ""
    factor: float = 1.0
    currency: str = ""
    is_comparable: bool = True
    """False for money per period, where the rows' periods differ in length."""

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "integer") and self.role != "choice"

    @property
    def is_money(self) -> bool:
        return self.declared_unit.startswith(MONEY)

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit not in ("", SHARE) else self.label

    def converted(self, values: pa.ChunkedArray) -> pa.ChunkedArray:
        return values if self.factor == 1 else pc.multiply(values.cast(pa.float64()), self.factor)

    def spell(self, value: Any, digits: int = 3) -> str:
        """A converted value in words, with its unit."""
        key = "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
        if key in self.words or value is None:
            return self.words.get(key, "–")
        if isinstance(value, bool | str):
            return value if isinstance(value, str) else "yes" if value else "no"
        if math.isinf(value):
            return "never" if self.role == "note" else "∞"
        if self.unit == SHARE:
            # A column cannot hold an availability within 1e-16 of 1, so even 1 is not called 100%.
            return percent(value, math.ulp(0.0) if value == 1 and "availability" in self.name else None)
        number = f"{value:,}" if isinstance(value, int) else grouped(value, digits)
        if self.is_money:
            per = self.unit.removeprefix(self.currency).strip().replace("per year", "a year")
            return f"{with_currency(number, self.currency)} {per}".rstrip()
        is_one = number == "1" and self.declared_unit == TIME and self.unit != TIME
        return f"{number} {TimeUnit(self.unit).singular if is_one else self.unit}".rstrip()

    def spell_range(self, low: float, high: float) -> str:
        """Such as "30 to 90 days", with the digits that tell the ends apart."""
        if self.role == "note" and high > _ALL_BUT_NEVER * low > 0:
            return f"{self.spell(low)} or more"
        digits = next((n for n in range(3, 7) if self.spell(low, n) != self.spell(high, n)), 3)
        first, last = self.spell(low, digits), self.spell(high, digits)
        unit = self.spell(2.0).partition("2")[2] if self.unit != SHARE else ""
        return last if first == last else f"{first.removesuffix(unit) if last.endswith(unit) else first} to {last}"


@dataclass(frozen=True)
class Layout:
    axes: Sequence[ShownColumn]
    answers: Sequence[ShownColumn]
    """Without those that are known to be empty in every row."""
    is_fleet: bool
    """Several scenarios, and no other axis."""
    are_alternatives: bool = False
    """The scenarios are ways of looking at one asset, so that a total over them has no meaning."""

    @property
    def thing(self) -> str:
        """What one cell is."""
        return "case" if not self.is_fleet else "alternative" if self.are_alternatives else "asset"

    @property
    def amounts(self) -> list[ShownColumn]:
        return [column for column in self.answers if column.is_numeric]

    @property
    def headline(self) -> ShownColumn | None:
        return self.with_role("headline") or next(iter(self.amounts), None)

    @property
    def cost(self) -> ShownColumn | None:
        """What an asset costs, if the model says."""
        costs = [column for column in self.amounts if column.is_money and column.name.startswith("cost")]
        costs = [column for column in costs if column.is_comparable]
        return next((column for column in costs if column.role == "headline"), next(iter(costs), None))

    @property
    def table(self) -> list[ShownColumn]:
        """The axes, then what a plot would show, then the rest. An input that is swept and reported stands once."""
        swept, first = {axis.name for axis in self.axes}, self.cost if self.is_fleet else None
        # Beside a column of choices, `regime` only repeats what that and the period say.
        repeated = {"regime"} if (choice := self.with_role("choice")) and choice.name != "regime" else set()
        rest = [column for column in self.answers if column.name not in swept | repeated]
        if self.is_fleet:  # Its table also gets each plan in words, under "Plan".
            rest = [replace(column, label="Kind of plan") if column.label == "Plan" else column for column in rest]
        return [*self.axes, *sorted(rest, key=lambda c: (c != first, not c.role and c.name != ERROR_COLUMN.name))]

    def with_role(self, role: str) -> ShownColumn | None:
        return next((column for column in self.answers if column.role == role), None)

    def converted(self, table: pa.Table) -> pa.Table:
        known = {column.name: column for column in (*self.answers, *self.axes)}
        return pa.table({name: known[name].converted(table[name]) for name in table.column_names if name in known})

    def place(self, row: Mapping[str, Any]) -> str:
        """Where in the sweep a converted row lies."""
        return " · ".join(f"{axis.label}: {axis.spell(row[axis.name], 4)}" for axis in self.axes)


def layout_of(solution: Solution) -> Layout:
    job, size = solution.job, solution.grid.size
    # A stored job is shown under today's labels.
    declared = {column.name: column for column in job.model.columns(job)}
    columns = [own for column in solution.columns if (own := declared.get(column.name, column)).role != "data"]
    if solution.rows <= _MOST_ROWS_SCANNED:
        sample = pa.concat_tables(solution.tables())
        columns = [c for c in columns if c.role == "headline" or sample[c.name].null_count < len(sample)]
    else:
        middles = np.array([size // 6, size // 2, 5 * size // 6])
        sample = solution.first_rows(np.unique(np.minimum(middles[:, None] + np.arange(1000), size - 1)))[1]

    def like(column: Column) -> list[pa.ChunkedArray]:
        """Columns such as `period_new` and `period_poor` share a unit."""
        stem = column.name.partition("_")[0]
        return [sample[c.name] for c in columns if c.unit == TIME and c.name.partition("_")[0] == stem]

    answers = {c.name: _by_the_year(_shown(c, job.time_unit, like(c), yearly=True), job) for c in columns}
    is_fleet = size > 1 and [axis.name for axis in solution.grid.axes] == [SCENARIO_COLUMN]
    return Layout(list(_axes(solution, answers)), list(answers.values()), is_fleet, are_alternatives(job.document))


def are_alternatives(document: Mapping[str, Any]) -> bool:
    """As the job says; or else by the scenarios' names, such as `base` and `worst case`."""
    if (said := document.get("alternatives")) is not None:
        return bool(said)
    names = (re.sub(r"[-_\s]+", " ", scenario[SCENARIO_COLUMN].lower()) for scenario in document["scenarios"])
    return any(map(_WHAT_IF.fullmatch, names))


def _by_the_year(column: ShownColumn, job: Job[Any, Any]) -> ShownColumn:
    """Money per period, where every cell's period has the same length."""
    if column.declared_unit != MONEY_PER_PERIOD:
        return column
    common = job.document["parameters"].get("period_length")
    length, *others = {scenario.get("period_length", common) for scenario in job.document["scenarios"] or [{}]}
    if others or "period_length" in job.document["sweep"]:
        return replace(column, is_comparable=False)
    if not length or not (per_year := job.time_unit.per_year):
        return column
    return replace(column, unit=column.unit.replace("per period", "per year"), factor=per_year / length)


def _axes(solution: Solution, answers: Mapping[str, ShownColumn]) -> Iterator[ShownColumn]:
    job, is_fleet = solution.job, len(solution.grid.axes) == 1
    for axis in solution.grid.axes:
        values = axis.column(np.linspace(0, len(axis) - 1, _SAMPLED_POSITIONS).astype(np.int64))
        label, unit, words = declared_input(job, axis.name)
        if axis.name == SCENARIO_COLUMN and is_fleet:
            label = "Alternative" if are_alternatives(job.document) else "Asset"
        if not (pa.types.is_floating(values.type) or pa.types.is_integer(values.type)):
            yield ShownColumn(axis.name, label, "flag" if pa.types.is_boolean(values.type) else "text", words=words)
        elif (same := answers.get(axis.name)) and same.declared_unit == unit:
            yield same
        else:
            yield _shown(Column(axis.name, label, unit=unit, words=words), job.time_unit, [values], yearly=False)


def _shown(column: Column, units: TimeUnit, samples: Sequence[Any], yearly: bool) -> ShownColumn:
    unit, factor = units.named_in(column.unit), 1.0
    if column.unit == TIME and units.calendar:
        unit, factor = unit_of_time(units, np.concatenate([np.asarray(own.drop_null(), float) for own in samples]))
    elif column.unit in (RATE, MONEY_RATE) and yearly and units.per_year:
        unit, factor = column.unit.replace(RATE, "per year"), units.per_year
    unit = units.measured(unit.replace(MONEY, units.currency))
    shown: dict[str, Any] = vars(column) | {"unit": unit}
    return ShownColumn(**shown, declared_unit=column.unit, factor=factor, currency=units.currency)
