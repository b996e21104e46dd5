"""The availability as a sentence, above the way there from either state."""

import sys

import numpy as np

from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.models.repairable_unit.formulas import transient
from optimisers.models.repairable_unit.inputs import Options, Parameters

_STARTS = {"up": "Up now", "down": "Down now"}
_HARDLY_MATTERS = 0.99
_TIME_AXIS = "Time from now (time units)"


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, unit = shown.row, shown.cell.parameters
    sentence = f"Up {percent(row['availability'], row['unavailability'])} of the time in the long run"
    notes = [_settling(unit, row)]
    figures: list[Figure] = list(_curves(unit, row))
    if unit.time is not None:
        then = shown.time_unit.span(unit.time, 4)
        sentence += f"; if up now, {percent(row['p_up_up'], row['p_up_down'])} likely to be up at time {then}"
        figures.append(_outlook(unit.time, row))
    return Explanation(sentence, notes, figures)


def _settling(unit: Parameters, row: Row) -> str:
    after = f"After {rounded(row['settling_time'], 3)} time units"
    if unit.repair_rate == 0:
        return "It is never repaired, so once down it stays down."
    if unit.settled >= _HARDLY_MATTERS:
        return f"{after} it hardly matters whether it is up or down now."
    return f"{after}, a unit that is down now has reached {percent(unit.settled)} of its long-run chance of being up."


def _curves(unit: Parameters, row: Row) -> tuple[Lines, Lines]:
    settling = min(8 / (unit.failure_rate + unit.repair_rate), sys.float_info.max / 2)
    end = max(settling, 1.1 * (unit.time or 0))
    times = np.union1d(np.linspace(0, settling, 121), [end])
    values = transient(unit.failure_rate, unit.repair_rate, times)

    def series(column: str) -> list[Series]:
        lines = [Series(name, times.tolist(), values[column.format(start)].tolist()) for start, name in _STARTS.items()]
        if unit.time is not None:
            marks = [row[column.format(start)] for start in _STARTS]
            lines.append(Series(f"At time {rounded(unit.time)}", [unit.time] * 2, marks, "points"))
        return lines

    long_run = Series("Long run", [0, end], [row["availability"]] * 2, "dashed")
    return (
        Lines("The chance that it is up", _TIME_AXIS, "Chance of being up", [*series("p_{}_up"), long_run]),
        Lines("The downtime to expect", _TIME_AXIS, "Downtime so far (time units)", series("time_{}_down")),
    )


def _outlook(time: float, row: Row) -> Table:
    return Table(
        f"At time {rounded(time)}",
        ["Now", "Chance up", "Chance down", "Time up", "Time down"],
        [[start, *(row[f"{what}_{start}_{end}"] for what in ("p", "time") for end in _STARTS)] for start in _STARTS],
    )
