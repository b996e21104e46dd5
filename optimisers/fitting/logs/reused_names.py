"""Units that are numbered afresh in each group, as the specimens of a test at several temperatures are."""

from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.files.questions import Choice
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.groups import MOST_GROUPS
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


def units_within_groups(log: Log[Any], unit: Column) -> tuple[Integers, list[str]]:
    """Each row's unit, and the units' names. A column that tells apart the rows of one name and time may split them."""
    codes, names = log.unit_codes(), unit.labels.words
    if (group := _separating_column(log, codes)) is None:
        return codes, names
    if group.at != log.roles.get("by"):
        apart = Choice(f"each '{group.name}' has its own units, and you want to compare them", {"by": group.name})
        same = log.ignoring(group, "they are repeated readings of one unit")
        found = f"Rows with the same '{unit.name}' and time but another '{group.name}'"
        if not group.headed([*vocabulary.GROUP, *_CONDITIONS]):
            log.assume(f"{found} were averaged, as readings of one unit.", apart, same)
            return codes, names
        log.helpers.append(group.at)
        log.assume(f"{found} were read as different units, and all were fitted as one.", apart, same)
    values = [EMPTY, *group.labels.words]
    pairs, split = np.unique(codes * len(values) + group.labels.codes + 1, return_inverse=True)
    return split, [f"{names[pair // len(values)]} ({values[pair % len(values)]})" for pair in pairs.tolist()]


def _separating_column(log: Log[Any], unit: Integers) -> Column | None:
    """One with a path of its own for each of its values, where many units have several rows at one time."""
    times = np.unique(log.column("time").values, return_inverse=True)[1]
    visits, visit = np.unique(unit * (times.max() + 1) + times, return_inverse=True)
    if (repeats := len(unit) - len(visits)) < max(2, (unit.max() + 1) / 2):
        return None
    free = sorted(log.free, key=lambda column: not column.headed([*vocabulary.GROUP, *_CONDITIONS]))
    for column in [log.column("by"), *free] if "by" in log.roles else free:
        if 1 < column.distinct <= MOST_GROUPS:
            value, size = column.labels.codes + 1, len(column.labels.words) + 1
            left, paths = len(unit) - len(np.unique(visit * size + value)), len(np.unique(unit * size + value))
            if left <= 0.1 * repeats and 2 * paths <= len(unit):
                return column
    return None
