"""The counting-process layout: each row is a spell of one unit, from a start to a stop, and may end in a failure."""

from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from optimisers.fitting.logs.columns import Column
from optimisers.fitting.logs.life_statuses import has_status_heading
from optimisers.fitting.logs.log import Log
from optimisers.fitting.logs.patterns import Timeline, possible_units
from optimisers.fitting.logs.words import is_yes_or_no

_MOST_COLUMNS = 20


@dataclass(frozen=True)
class Spells:
    timeline: Timeline
    """By the stops."""
    start: Column
    status: Column
    all_join: bool

    @property
    def are_states(self) -> bool:
        """Spells up and down take turns. Otherwise a unit's inner spells all end in a failure, or none does."""
        inner = self.status.values[self.timeline.order][:-1][self.timeline.follows]
        return bool(0.05 < (inner == 1).mean() < 0.9)


def find_spells(log: Log[Any]) -> Spells | None:
    """Under any headings: two columns of numbers, such that each of a unit's rows starts where its last one stopped."""
    if log.roles.keys() - {"unit", "by"}:
        return None
    flags = [column for column in log.free if column.holds_counts and is_yes_or_no(column) and column.distinct == 2]
    statuses = [column for column in flags if has_status_heading(column)]
    numbers = [column for column in log.free if column.holds_numbers and column.distinct > 2][:_MOST_COLUMNS]
    if not statuses or len(numbers) < 2:
        return None
    for unit in (column for column in possible_units(log) if column.names_units):
        for start, stop in permutations([column for column in numbers if column is not unit], 2):
            if (stop.values >= start.values).all() and (timeline := Timeline(unit, stop)).follows.sum() > 3:
                order = np.lexsort((start.values, stop.values, timeline.codes))
                joins = (start.values[order][1:] == stop.values[order][:-1])[timeline.follows]
                if joins.mean() > 0.95 and np.ptp(stop.values - start.values) > 0:
                    return Spells(timeline, start, statuses[0], bool(joins.all()))
    return None
