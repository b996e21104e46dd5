"""The availability as a sentence, above the way there from either state."""

import sys

import numpy as np

from optimisers.analyses.wording import downtime_a_year, lasting
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series, Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.units import TimeUnit
from optimisers.core.words import capital
from optimisers.models.repairable_unit.formulas import transient
from optimisers.models.repairable_unit.inputs import Options, Parameters

_STARTS = {"up": "Up now", "down": "Down now"}
_HARDLY_MATTERS = 0.99
_TIME_AXIS = "Time from now (time units)"


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, unit, units = shown.row, shown.cell.parameters, shown.time_unit
    sentence = f"Up {percent(row['availability'], row['unavailability'])} of the time in the long run"
    notes = [_settling(unit, row, units)]
    figures: list[Figure] = [] if shown.brief else list(_curves(unit, row, units))
    if unit.time is not None:
        then = f"after {units.duration(unit.time, 4)}" if units.plural else f"at time {rounded(unit.time)}"
        sentence += f"; if up now, {percent(row['p_up_up'], row['p_up_down'])} likely to be up {then}"
        figures.append(_outlook(then, row, units))
    return Explanation(sentence, notes, figures, facts=_facts(unit, row, units))


def _facts(unit: Parameters, row: Row, units: TimeUnit) -> list[Fact]:
    if not (unit.failure_rate > 0 and unit.repair_rate > 0):
        return []
    every, repair = lasting(units, 1 / unit.failure_rate + 1 / unit.repair_rate), lasting(units, 1 / unit.repair_rate)
    detail = f"Counting the time under repair, it fails once in {every}. A repair takes {repair} on average."
    return [*downtime_a_year(units, row["unavailability"]), Fact("Failures", f"Once in {every}", detail)]


def _settling(unit: Parameters, row: Row, units: TimeUnit) -> str:
    after = f"After {lasting(units, row['settling_time'])}"
    if unit.repair_rate == 0:
        return "It is never repaired, so once down it stays down."
    if unit.settled >= _HARDLY_MATTERS:
        return f"{after} it hardly matters whether it is up or down now."
    return f"{after}, a unit that is down now has reached {percent(unit.settled)} of its long-run chance of being up."


def _curves(unit: Parameters, row: Row, units: TimeUnit) -> tuple[Lines, Lines]:
    settling = min(8 / (unit.failure_rate + unit.repair_rate), sys.float_info.max / 2)
    end = max(settling, 1.1 * (unit.time or 0))
    times = np.union1d(np.linspace(0, settling, 121), [end])
    values = transient(unit.failure_rate, unit.repair_rate, times)

    def series(column: str) -> list[Series]:
        lines = [Series(name, times.tolist(), values[column.format(start)].tolist()) for start, name in _STARTS.items()]
        if unit.time is not None:
            marks = [row[column.format(start)] for start in _STARTS]
            lines.append(Series(f"After {lasting(units, unit.time, 4)}", [unit.time] * 2, marks, "points"))
        return lines

    long_run = Series("Long run", [0, end], [row["availability"]] * 2, "dashed")
    return (
        Lines("The chance that it is up", _TIME_AXIS, "Chance of being up", [*series("p_{}_up"), long_run]),
        Lines("The downtime to expect", _TIME_AXIS, "Downtime so far (time units)", series("time_{}_down")),
    )


def _outlook(then: str, row: Row, units: TimeUnit) -> Table:
    def line(start: str) -> list[str]:
        up, down = (row[f"p_{start}_{end}"] for end in _STARTS)
        return [
            start,
            percent(up, down),
            percent(down, up),
            *(units.duration(row[f"time_{start}_{end}"], 4) for end in _STARTS),
        ]

    header = ["Now", "Chance up", "Chance down", "Time up", "Time down"]
    return Table(capital(then), header, list(map(line, _STARTS)))
