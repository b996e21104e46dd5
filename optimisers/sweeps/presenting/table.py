"""Sorting and filtering a result in one pass over its chunks, so that it is never whole in memory."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.fields import MONEY
from optimisers.core.job import ERROR_COLUMN
from optimisers.core.numbers import parse_number
from optimisers.core.quantities import read_quantity
from optimisers.core.units import TimeUnit
from optimisers.sweeps.presenting.columns import SHARE, Layout, ShownColumn
from optimisers.sweeps.solution import Solution

MOST_SORTED = 100_000
"""Sorting keeps every row up to the end of the page that is asked for."""

_COMPARISONS = {">": np.greater, ">=": np.greater_equal, "<": np.less, "<=": np.less_equal}
_CONDITION = re.compile(r"(?P<sign>[<>]=?|=)?\s*(?P<first>.*?)(?:\s*(?:\.\.|–|\sto\s)\s*(?P<last>.+))?", re.DOTALL)
_LONGEST_FILTER = 200
_THOUSANDS = re.compile(r"(?<![\d,.])[1-9]\d{0,2}(,\d{3})+(?!\d)")
_NOT_ADDITIVE = re.compile(r"_(low|high|p\d+|per_\w+)$|^lower_bound$")
_ROUNDING = 1e-12

Test = Callable[[pa.ChunkedArray], Flags]


@dataclass(frozen=True)
class Selection:
    rows: Integers
    """The numbers of the rows on the page."""
    total: int
    """How many rows pass the filters."""
    sort: str
    totals: Mapping[str, float]
    """For a fleet, the sums of money over all the rows that pass."""


def select_rows(
    solution: Solution, layout: Layout, offset: int, limit: int, sort: str = "", filters: Mapping[str, str] = {}
) -> Selection:
    """`sort` is a column's name, after a minus for the largest first. Empty values come last; ties keep their order.

    A fleet has one row for each asset, the dearest first. Filters are in the units that are shown.
    """
    if not sort and layout.is_fleet and layout.cost:
        sort = f"-{layout.cost.name}"
    if not (sort or filters or layout.is_fleet):
        return Selection(np.arange(offset, min(offset + limit, solution.rows)), solution.rows, "", {})
    tests = {name: _test(_column(layout, name, "filter"), text) for name, text in filters.items()}
    key = _column(layout, sort.removeprefix("-"), "sort").name if sort else None
    if key and offset + limit > MOST_SORTED:
        raise InputError("offset", f"a sorted table shows only its first {MOST_SORTED:,} rows; filter it to see others")
    order = [("key", "descending" if sort.startswith("-") else "ascending"), ("row", "ascending")]
    sums = dict.fromkeys((column.name for column in additive(layout)) if layout.is_fleet else (), 0.0)
    kept: list[pa.Table] = []
    total = 0
    for numbers, table in solution.numbered_tables(one_per_cell=layout.is_fleet):
        table = layout.converted(table)
        for name, test in tests.items():
            passed = test(table[name])
            numbers, table = numbers[passed], table.filter(passed)
        if key:
            kept.append(pa.table({"row": numbers, "key": table[key]}))
            if sum(map(len, kept)) > 2 * (offset + limit) + 5000:
                kept = [pa.concat_tables(kept).sort_by(order).slice(0, offset + limit).combine_chunks()]
        else:
            kept.append(pa.table({"row": numbers[max(0, offset - total) : max(0, offset + limit - total)].copy()}))
        total += len(numbers)
        sums = {name: so_far + _sum(table, name) for name, so_far in sums.items()}
    page = pa.concat_tables(kept).sort_by(order).slice(offset, limit) if key else pa.concat_tables(kept)
    totals = {name: amount for name, amount in sums.items() if math.isfinite(amount)}
    return Selection(np.asarray(page["row"], np.int64), total, sort, totals)


def additive(layout: Layout) -> list[ShownColumn]:
    """The columns that can be summed over assets: money, but not the ends of intervals, nor percentiles."""
    if layout.are_alternatives:
        return []
    money = [column for column in layout.table if column.is_money and column.is_comparable]
    return [column for column in money if not _NOT_ADDITIVE.search(column.name)]


def _sum(table: pa.Table, name: str) -> float:
    """NaN if an asset has an answer, but not this figure: a sum over only some would mislead."""
    failed = len(table) - table[ERROR_COLUMN.name].null_count if ERROR_COLUMN.name in table.column_names else 0
    return math.nan if table[name].null_count > failed else float(pc.sum(table[name], min_count=0).as_py())


def _column(layout: Layout, name: str, parameter: str) -> ShownColumn:
    if (found := next((column for column in layout.table if column.name == name), None)) is None:
        raise InputError(parameter, f"this result has no column '{name}'")
    return found


def _test(column: ShownColumn, text: str) -> Test:
    if len(text := text.strip()) > _LONGEST_FILTER:
        raise InputError("filter", f"the filter of '{column.label}' is too long")
    if column.kind in ("text", "flag") or (column.words and not re.search(r"\d", text)):
        return _has_words(column, text.casefold())
    try:
        holds = _condition(column, text)
    except ValueError:
        examples = "> 95%, 90 to 99 or 98.5" if column.unit == SHARE else "> 100, 10 to 20 or 15"
        raise InputError("filter", f"write the filter of '{column.label}' like {examples}") from None
    return lambda values: holds(np.asarray(values.cast(pa.float64()).fill_null(math.nan)))


def _has_words(column: ShownColumn, wanted: str) -> Test:
    def test(values: pa.ChunkedArray) -> Flags:
        matching = [value for value in values.unique().to_pylist() if wanted in column.spell(value).casefold()]
        return np.asarray(pc.is_in(values, pa.array(matching, values.type)), bool)

    return test


def _condition(column: ShownColumn, text: str) -> Callable[[Floats], Flags]:
    """Raises ValueError for text that is no condition."""
    parts = _CONDITION.fullmatch(text.replace("≥", ">=").replace("≤", "<="))
    if parts is None or (parts["sign"] and parts["last"]):
        raise ValueError(text)
    first = _amount(column, parts["first"])
    if parts["sign"] in _COMPARISONS:
        # A converted value may miss a round number by its last bit.
        nudge = _ROUNDING * abs(first) * (1 if parts["sign"] in (">", "<=") else -1) if math.isfinite(first) else 0
        return lambda values: _COMPARISONS[parts["sign"]](values, first + nudge)
    ends: Sequence[float] = sorted([first, _amount(column, parts["last"])]) if parts["last"] else [first, first]
    slack = _ROUNDING * abs(ends[0]) if parts["last"] else _shown_precision(column, first)
    slack = slack if math.isfinite(slack) else 0
    return lambda values: (values >= ends[0] - slack) & (values <= ends[1] + slack)


def _amount(column: ShownColumn, text: str) -> float:
    """The table writes 1,500 for fifteen hundred and a share as a percentage, so a filter does too."""
    if text.casefold() in ("never", "∞", "inf"):
        return math.inf
    text = _THOUSANDS.sub(lambda found: found[0].replace(",", ""), text)
    if column.unit == SHARE:
        return parse_number(text.rstrip("% ")) / 100
    return read_quantity(text, MONEY, TimeUnit()).value if column.is_money else parse_number(text)


def _shown_precision(column: ShownColumn, value: float) -> float:
    """Half of the last digit that the table shows, so that a number copied from it finds its row."""
    if value == 0 or math.isinf(value):
        return 0.0
    if column.unit == SHARE:
        gap = min(abs(value), abs(1 - value))
        return 0.005 * 10.0 ** -max(1, -1 - math.floor(math.log10(gap))) if gap else 0.0
    return min(0.5, 0.5 * 10.0 ** (math.floor(math.log10(abs(value))) - 3))
