"""Columns that sort rows into groups."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.core.errors import InputError
from optimisers.files.questions import question, quoted
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.headings import scale_of
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import EMPTY

MOST_GROUPS = 100
_LENGTHS = {"in": "in", "inch": "in", "inches": "in", "mil": "mil", "mils": "mil", "mm": "mm", "cm": "cm", "um": "um"}
_SPANS = ("time", "lower", "upper", "gap", "duration", "up", "down")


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


def ask_about_mixed_units(log: Log[Any]) -> None:
    """A column that says hours on some rows and days on others, beside times whose heading names no unit.

    Likewise inches and millimetres, beside readings.
    """
    times = [log.column(role) for role in _SPANS if role in log.roles]
    times = [column for column in times if column.holds_numbers and not column.scale.unit]
    values = [log.column("value")] if "value" in log.roles else []
    for column in log.free if times or values else ():
        units = {scale_of(word).unit if word.rstrip(".").isalpha() else "" for word in column.words}
        lengths = {_LENGTHS.get(word.lower().rstrip("."), "") for word in column.words}
        if bare := (times if len(units) > 1 and all(units) else values if len(lengths) > 1 and all(lengths) else []):
            found = (
                f"'{column.name}' has {quoted(column.words)}, so the rows of '{bare[0].name}' may be in different "
                "units. If so, convert them to one unit."
            )
            raise question("file", found, log.ignoring(column, "they are all in one unit"))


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
