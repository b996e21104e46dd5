"""Changes to a table before it is read: the options `keep` and `missing`, and units written in the cells."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optimisers.core.arrays import Flags
from optimisers.core.errors import InputError
from optimisers.files.questions import quoted
from optimisers.files.table import Table, folded
from optimisers.files.values import numbers_or_nan
from optimisers.fitting.logs.headings import all_words, names_a_time, scale_of
from optimisers.fitting.logs.settings import SECONDS
from optimisers.fitting.logs.vocabulary import MEASURE

_WITH_UNIT = re.compile(r"[-+]?\d[\d.,]* ?([^\W\d_]{1,10})")
EMPTY = "(empty)"
"""How an option names an empty cell."""


def rows_with(table: Table, column: int, values: Iterable[str]) -> Flags:
    wanted = {folded(value) for value in values}
    codes, words = table.labels(column)
    return np.asarray(np.array([*(folded(word) in wanted for word in words), bool(wanted & {EMPTY, ""})])[codes])


def unwanted_rows(table: Table, keep: Sequence[str]) -> Flags:
    """Each item is `column=value` or `column!=value`, or one more value for the item before it."""
    rules: dict[tuple[int, bool], list[str]] = {}
    values = None
    for item in keep:
        name, equals, value = item.partition("=")
        if equals:
            column = table.index(name.removesuffix("!").strip(), "keep")
            values = rules.setdefault((column, name.endswith("!")), [])
        elif values is None:
            raise InputError("keep", f"'{item}' should be a column and its value, such as Type=Corrective")
        values.append((value if equals else item).strip())
    unwanted = np.zeros(len(table), dtype=np.bool_)
    for (column, is_negated), values in rules.items():
        for value in values:
            if not rows_with(table, column, [value]).any():
                found = quoted(table.labels(column).words)
                raise InputError("keep", f"'{value}' is not in '{table.names[column]}', which has {found}")
        unwanted |= rows_with(table, column, values) == is_negated
    if unwanted.all():
        raise InputError("keep", "leaves no row")
    return unwanted


def emptied(table: Table, column: int, rows: Flags) -> Table:
    columns = list(table.columns)
    columns[column] = pc.if_else(pa.array(rows), pa.scalar("", columns[column].type), columns[column])
    return replace(table, columns=columns)


def with_units_in_headings(table: Table) -> Table:
    """A column of `120 h` and `340 h` becomes one of numbers, headed as hours."""
    names, columns = list(table.names), list(table.columns)
    for at, name in enumerate(table.names):
        found = [_WITH_UNIT.fullmatch(text) for text in table.sample(at, 30)]
        units = {each[1] if each else "" for each in found}
        if len(units) > 1 and all(scale_of(unit).is_calendar for unit in units):
            finest = min((scale_of(unit).unit for unit in units), key=SECONDS.__getitem__)
            columns[at], names[at] = _in_one_unit(table, at, finest), f"{name} ({finest})"
        if len(units) != 1 or not (unit := units.pop()):
            continue
        if scale_of(unit).unit or unit.lower() in MEASURE or (unit in ("s", "d") and names_a_time(name)):
            columns[at] = pc.replace_substring_regex(columns[at], rf" ?{unit}$", "")
            names[at] = name if unit.lower() in all_words(name) else f"{name} ({unit})"
    return replace(table, names=names, columns=columns) if len(set(names)) == len(names) else table


def _in_one_unit(table: Table, column: int, unit: str) -> pa.Array:
    """`2 days` and `5 h` as 48 and 5. A cell that cannot be converted is marked, so that it is a bad row."""
    cells = table.columns[column]
    bare = pc.replace_substring_regex(cells, r" ?\pL+$", "")
    values = numbers_or_nan(replace(table, names=["value"], columns=[bare]), 0)
    converted = []
    for text, value, is_blank in zip(cells.to_pylist(), values.tolist(), table.blank(column), strict=True):
        own = scale_of(found[1]) if (found := _WITH_UNIT.fullmatch(text)) else None
        if own and own.is_calendar and not np.isnan(value):
            converted.append(f"{value * own.multiple * SECONDS[own.unit] / SECONDS[unit]:.10e}")
        else:
            converted.append(text if is_blank else f"{text} (no unit)")
    return pa.array(converted, cells.type)
