"""Where another column could have been the unit or the time, the choice is stated as an assumption."""

from typing import Any

import numpy as np

from optimisers.files.questions import Choice
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.patterns import Timeline, possible_units
from optimisers.fitting.logs.settings import NO_COLUMN


def account_for_other_units(log: Log[Any], *, may_be_one: bool = False) -> None:
    """`may_be_one`: the log makes sense without units too, so a column that only might name them is in doubt."""
    if "unit" not in log.roles or log.given("unit"):
        return
    unit = log.column("unit")
    rivals = [
        column
        for column in possible_units(log, besides_the_chosen=True)
        if column.repeats and (column.names_units or (column.holds_text and not unit.names_units))
        if column.distinct > 1 and not _groups_the_units(column, unit)
    ]
    choices = [Choice(f"'{column.name}' does", {"unit": column.name}) for column in rivals]
    if may_be_one and not (unit.names_units and not unit.names_a_kind_of_part):
        choices.append(Choice("all rows are about one unit", {"unit": NO_COLUMN}))
    if choices and (rivals or unit.distinct > 1):
        found = f"'{unit.name}' was taken to name the unit."
        earlier = [choice for doubt in log.assumptions if doubt.found == found for choice in doubt.choices]
        log.assumptions = [doubt for doubt in log.assumptions if doubt.found != found]
        log.assume(found, *choices, *earlier)


def describes_the_units(log: Log[Any], column: Column) -> bool:
    """Whether it is the same on all of a unit's many rows, so that it says nothing of single rows."""
    if "unit" not in log.roles or 3 * (unit := log.column("unit")).distinct > len(log.table):
        return False
    return _groups_the_units(column, unit)


def _groups_the_units(column: Column, unit: Column) -> bool:
    """Whether each unit has only one value of the column."""
    value = np.zeros(len(unit.labels.words) + 1, dtype=np.int64)
    value[unit.labels.codes] = column.labels.codes
    return bool((value[unit.labels.codes] == column.labels.codes).all())


def account_for_other_times(log: Log[Any], timeline: Timeline) -> None:
    """A second clock is no rival if it runs with the first, as a unit's age runs with the date."""
    gaps = np.nan_to_num(timeline.steps(timeline.time.values))
    for column in log.free if not log.given("time") else ():
        is_a_clock = column.holds_dates or (column.holds_numbers and column.is_timed)
        if not is_a_clock or column.headed(vocabulary.DURATION) or not timeline.changes(column):
            continue
        own = np.nan_to_num(timeline.steps(column.values))
        if own @ gaps < 0.999 * np.linalg.norm(own) * np.linalg.norm(gaps):
            other = Choice(f"it is '{column.name}'", {"time": column.name})
            log.assume(f"The time was read from '{timeline.time.name}', and not from '{column.name}'.", other)
