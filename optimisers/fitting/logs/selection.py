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
from optimisers.fitting.logs.headings import all_words, scale_of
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
        if len(units := {each and each[1] for each in found}) != 1 or not (unit := units.pop()):
            continue
        if scale_of(unit).unit or unit.lower() in MEASURE:
            columns[at] = pc.replace_substring_regex(columns[at], rf" ?{unit}$", "")
            names[at] = name if unit.lower() in all_words(name) else f"{name} ({unit})"
    return replace(table, names=names, columns=columns) if len(set(names)) == len(names) else table
