"""A list of ages with no status: the signs that its rows are not all failures, or not all the units."""

import re
from typing import NoReturn

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.words import counted
from optimisers.files.questions import Choice, question
from optimisers.files.table import heading_words
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.logs.life_signs import is_time_down
from optimisers.fitting.logs.life_statuses import LifetimeLog, says_it_runs

_UNITS_ON_TEST = re.compile(
    r"\bn ?= ?(\d{1,9})\b|\b(\d{1,9}) (?:\w+ ){0,3}?(?:on test|tested|in service|in the fleet|in all)\b"
    r"|\b(?:sample size|tested|on test|population)\W{1,3}(\d{1,9})\b",
    re.IGNORECASE,
)
PILE = 3
"""So many lives that end at the very last moment have hardly all failed there."""
_PRESENT = ("current", "present", "to date", "so far", "now")
_METERS = ("meter", "odometer", "counter")


def doubt_that_all_failed(log: LifetimeLog, lives: Lives) -> None:
    if not log.is_open("event") or log.given("window_end", "units"):
        return
    if "end" in log.roles and (last := _pile(log.moments(log.roles["end"]))):
        when = log.shown(last[0]) if log.dated else f"{last[0]:.10g}"
        stopped = Choice("the file was made then, and they still ran", {"window_end": when})
        log.assume(f"The {last[1]:,} lives that end last, at {when}, were read as failures.", stopped)
    if "time" not in log.roles:
        return
    column, listed = log.column("time"), int(lives.count.sum())
    if any(other.headed(["claim", "claims", "rma", "returned"]) for other in log.all):
        log.assume(
            f"The {listed:,} units with a claim were taken to be all there are. If more were sold, lives are far "
            "longer: list those too, as still running."
        )
    for remark in log.table.remarks:
        sizes = [int("".join(groups)) for groups in _UNITS_ON_TEST.findall(remark)]
        if (larger := [size for size in sizes if size > listed]) or says_it_runs(remark):
            log.assume(
                f"The {listed:,} failures were taken to be all the units, though the file says '{remark[:100]}'. "
                "If others still ran, give `units` for the number of all, and `window_end` for their age.",
                *(Choice(f"there were {size:,}", {"units": str(size)}) for size in larger[:1]),
            )
    if (lives.lower == lives.upper).all() and (last := _pile(lives.upper)):
        stopped = Choice("the test was stopped there, and they still ran", {"window_end": f"{last[0]:.10g}"})
        log.assume(f"The {last[1]:,} rows at the greatest age, {last[0]:g}, were read as failures.", stopped)
    if log.given("time"):
        return
    is_register = heading_words(column.name) == "age" and any(c.names_units and c.holds_text for c in log.free)
    if is_time_down(column):
        log.assume(f"'{column.name}' was fitted as if it listed lives, so the answer describes repairs, not failures.")
    elif is_register or column.headed(_PRESENT):
        log.assume(f"'{column.name}' was read as the age at failure. The ages of units that still run give no fit.")
    elif column.headed(_METERS) and (np.diff(column.values) > 0).all():
        one = Choice("they are the failures of one machine", {"kind": "recurrences", "time": column.name})
        log.assume(f"The rising values of '{column.name}' were read as the lives of different units.", one)


def _pile(times: Floats) -> tuple[float, int] | None:
    """The last time and its number of rows, if it has far more than any other."""
    moments, sizes = np.unique(times, return_counts=True)
    is_pile = len(moments) > 2 and sizes[-1] >= max(PILE, 2 * sizes[:-1].max())
    return (float(moments[-1]), int(sizes[-1])) if is_pile else None


def ask_how_long_they_ran(log: LifetimeLog, rows: int, greatest: float) -> NoReturn:
    found = (
        f"'{log.columns['time']}' has no age in {counted(rows, 'row')}. "
        "If those units have not failed, give `window_end`: the age that they reached."
    )
    choices = [
        Choice(f"they reached their '{other.name}'", {"time": log.columns["time"], "survivors": other.name})
        for other in log.free
        if other.holds_numbers and not (other.blank.any() or other.numbers_the_rows or "event" in log.roles)
    ]
    last = Choice("the test ended at the file's greatest age", {"window_end": f"{greatest:.10g}"})
    raise question("window_end", found, *choices[:3], last)
