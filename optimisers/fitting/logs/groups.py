"""Columns that sort units into groups."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.core.errors import InputError
from optimisers.files.questions import quoted
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import EMPTY

MOST_GROUPS = 100


def offer_groups(log: Log[Any], column: Column) -> None:
    """Note a column with a few values that repeat."""
    if len(column.words) < 2 or 2 * len(column.words) > len(log.table) or column.holds_dates:
        return
    found = f"'{column.name}' sorts the rows into {len(column.words)} groups ({quoted(column.words, 3)})"
    if "by" not in type(log.settings).model_fields:
        log.notes.append(
            f"{found}, which were fitted as one. To fit one alone, give `keep={column.name}={column.words[0]}`."
        )
    elif "by" not in log.roles:
        log.notes.append(f"{found}, which were fitted as one. To compare them, give `by={column.name}`.")


def groups_of(log: Log[Any], role: str, rows: Integers) -> dict[str, Flags]:
    """For each value of a column, which of `rows` have it."""
    codes, words = log.column(role).labels
    if len(present := np.unique(codes := codes[rows])) > MOST_GROUPS:
        raise InputError(role, f"'{log.columns[role]}' has {len(present):,} values; the most is {MOST_GROUPS}")
    return {words[code] if code >= 0 else EMPTY: codes == code for code in present.tolist()}


def groups_of_units(log: Log[Any], unit: Integers, rows: Integers, units: int) -> dict[str, Flags]:
    """For each value of the `by` column, which units have it. `unit` gives the unit of each of `rows`."""
    groups = {name: np.bincount(unit[own], minlength=units) > 0 for name, own in groups_of(log, "by", rows).items()}
    if np.sum(list(groups.values()), axis=0).max() > 1:
        name = log.columns["by"]
        raise InputError("by", f"'{name}' changes within a unit. To fit the rows of one value, give `keep`")
    return groups
