"""Units that are numbered afresh in each group: specimens at several temperatures, or the points of several pipes."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.files.options import as_one_text
from optimisers.files.questions import Choice, question
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import MOST_GROUPS
from optimisers.fitting.logs.headings import names_a_measurement
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.selection import EMPTY

_CONDITIONS = (
    "temperature",
    "temp",
    "celsius",
    "kelvin",
    "degrees",
    "degreesc",
    "stress",
    "load",
    "voltage",
    "humidity",
)
_POINTS = ("tml", "cml", "point", "spot", "probe", "messpunkt", "messstelle")
_SEPARATING = (*vocabulary.GROUP, *_CONDITIONS, *_POINTS)
_SAME_ROUND = 0.1
"""Readings belong to one round if the gap between them is at most this share of their unit's longest."""


def names_of_rows(log: Log[Any]) -> list[str]:
    """Where each row is a unit. A name that repeats, such as a pipe's, is joined by one that tells its rows apart."""
    table = log.table
    if (at := log.guess_unit()) is None:
        return [f"{table.place} {line}" for line in table.lines]
    names: list[str] = table.columns[at].to_pylist()
    for column in log.free if len(set(names)) < len(names) else ():
        joined = [f"{name} ({own})" for name, own in zip(names, table.columns[column.at].to_pylist(), strict=True)]
        if (column.holds_text or column.headed(_POINTS)) and len(set(joined)) == len(joined):
            log.helpers.append(column.at)
            return joined
    return names


def units_within_groups(log: Log[Any], unit: Column) -> tuple[Integers, list[str]]:
    """Each row's unit, and the units' names. A column that tells apart the rows of one name and time may split them."""
    codes, names = log.unit_codes(), unit.labels.words
    if (group := _separating_column(log, codes)) is None:
        return codes, names
    if group.at != log.roles.get("by"):
        apart = Choice(f"each '{group.name}' has its own units, and you want to compare them", {"by": group.name})
        same = log.ignoring(group, "they are repeated readings of one unit")
        found = f"Rows with the same '{unit.name}' and about the same time but another '{group.name}'"
        if not group.headed(_SEPARATING) and _are_other_quantities(log, group):
            kept = log.settings.keep or ()
            only = (
                Choice(f"'{w}' is the wear", {"keep": as_one_text([*kept, f"{group.name}={w}"])})
                for w in group.words[:6]
            )
            found = f"'{log.columns['value']}' seems to hold other quantities for each '{group.name}'."
            raise question("keep", found, *only, apart, same)
        if not (group.headed(_SEPARATING) or unit.headed(_POINTS)):
            log.assume(f"{found} were read as readings of one unit.", apart, same)
            return codes, names
        log.helpers.append(group.at)
        log.assume(f"{found} were read as different units, and all were fitted as one.", apart, same)
    values = [EMPTY, *group.labels.words]
    pairs, split = np.unique(codes * len(values) + group.labels.codes + 1, return_inverse=True)
    return split, [f"{names[pair // len(values)]} ({values[pair % len(values)]})" for pair in pairs.tolist()]


def _are_other_quantities(log: Log[Any], group: Column) -> bool:
    """Whether its words name what was measured, or the readings under one word are of another size than the rest."""
    if not group.holds_text or not group.words:
        return False
    values, codes = np.abs(log.column("value").values), group.labels.codes
    levels = [
        np.median(values[(codes == code) & ~np.isnan(values)].tolist() or [0]) for code in range(len(group.words))
    ]
    return all(map(names_a_measurement, group.words)) or bool(max(levels) > 3 * min(levels))


def _separating_column(log: Log[Any], unit: Integers) -> Column | None:
    """One with a path of its own for each of its values, where many units have several rows in one round."""
    visit = _rounds(unit, log.column("time").values)
    if (repeats := len(unit) - visit.max() - 1) < max(2, (unit.max() + 1) / 2):
        return None
    free = sorted(log.free, key=lambda column: not column.headed(_SEPARATING))
    for column in [log.column("by"), *free] if "by" in log.roles else free:
        if column.distinct > 1 and (column.distinct <= MOST_GROUPS or column.headed(_POINTS)):
            value, size = column.labels.codes + 1, len(column.labels.words) + 1
            left, paths = len(unit) - len(np.unique(visit * size + value)), len(np.unique(unit * size + value))
            if left <= 0.1 * repeats and 2 * paths <= len(unit):
                return column
    return None


def _rounds(unit: Integers, time: Floats) -> Integers:
    """Each row's round, counted through all units. A survey of many points takes days, and the next is years later."""
    order = np.lexsort((time, unit))
    is_first = np.diff(unit[order], prepend=-1) != 0
    gaps = np.where(is_first, 0, np.nan_to_num(np.diff(time[order], prepend=0)))
    longest = np.maximum.reduceat(gaps, np.flatnonzero(is_first))[is_first.cumsum() - 1]
    rounds = np.empty_like(unit)
    rounds[order] = (is_first | (gaps > _SAME_ROUND * longest)).cumsum() - 1
    return rounds
