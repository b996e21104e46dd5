"""A policy as maps of what to do, starting from a new machine. It asks the policy, so any kind can be drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, groupby

import numpy as np

from optimisers.core.figures import Map
from optimisers.models.multi_component.beliefs import History, possible
from optimisers.models.multi_component.exact.horizon import Survival
from optimisers.models.multi_component.exact.kinds import kinds_of
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import Policy

_TICKS = 20
_MOST_COLOURS = 8
_RARELY = 0.01
_PERIODS = "Green periods since the visit", "Yellow periods after them"

Plan = tuple[int, ...] | None
"""The components to ship a spare for; None is to wait."""


@dataclass(frozen=True)
class _Sheet:
    title: str
    caption: str
    labels: Sequence[str]
    ticks: Sequence[Sequence[int]]
    histories: Sequence[Sequence[History]]


def pictures(policy: Policy) -> list[Map]:
    """They share one legend, so that a colour means the same in all."""
    machine = policy._machine
    sheets = [_by_readings(machine)] if machine.sensor.all() else _by_periods(machine)
    plans = plans_for(policy, [history for sheet in sheets for row in sheet.histories for history in row])
    distinct = sorted(set(plans.values()), key=lambda plan: (-1, ()) if plan is None else (len(plan), plan))
    words = {plan: _words(machine, plan) for plan in distinct}
    colours = words if len(distinct) <= _MOST_COLOURS else _by_count(distinct)
    legend = list(dict.fromkeys(colours.values()))

    def drawn(sheet: _Sheet) -> Map:
        x, y = ([str(tick) for tick in ticks] for ticks in sheet.ticks[:2])
        choice = [[legend.index(colours[plans[h]]) if h in plans else None for h in row] for row in sheet.histories]
        notes = [[words[plans[h]] if h in plans else "" for h in row] for row in sheet.histories]
        labels, in_words = sheet.labels, None if colours is words else notes
        return Map(sheet.title, labels[0], labels[1], x, y, choice, legend, in_words, sheet.caption)

    return [drawn(sheet) for sheet in sheets if any(history in plans for row in sheet.histories for history in row)]


def _by_periods(machine: Machine) -> list[_Sheet]:
    sensors, horizon = np.flatnonzero(machine.sensor), Survival(kinds_of(machine)).horizon(_RARELY)
    greens, yellows, new = ticks_to(horizon.green), ticks_to(horizon.yellow), (0,) * len(sensors)

    def sheet(title: str, caption: str, red: bool = False, readings: tuple[int, ...] = new) -> _Sheet:
        grid = [[History((0,) * machine.size, g, y, red, readings, any(readings)) for g in greens] for y in yellows]
        return _Sheet(
            title, f"After a visit that left every component new{caption}.", _PERIODS, (greens, yellows), grid
        )

    calm = ", while the sensors read 0" if new else ""
    sheets = [sheet("Visit or wait", calm), sheet("What to ship when the signal turns red", calm, red=True)]
    for sensor in sensors[machine.defect_level[sensors] < machine.failure_level[sensors]][:1]:
        name, level = machine.names[sensor], int(machine.defect_level[sensor])
        readings = tuple(level * (other == sensor) for other in sensors.tolist())
        caption = f". {name} turned the signal yellow and reads {level}"
        sheets.insert(1, sheet(f"Visit or wait, once the sensor on {name} shows a defect", caption, readings=readings))
    return sheets


def ticks_to(most: int, ticks: int = _TICKS) -> list[int]:
    """Every count at first, then ever further apart."""
    steps = np.arange(min(most, ticks) + 1)
    return list(np.round(steps + (most - steps[-1]) * (steps / steps[-1]) ** 3).astype(int).tolist())


def _by_readings(machine: Machine) -> _Sheet:
    # Two of different kinds say more than two alike.
    shown = [0, int(np.argmax(machine.kind > 0)) or 1][: machine.size]
    ticks = [list(range(machine.failure_level[index] + 1)) for index in shown] + [[0]]
    labels = [f"Level of {machine.names[index]}" for index in shown] + [""]

    histories = [[reading_history(machine, shown, (x, y)[: len(shown)]) for x in ticks[0]] for y in ticks[1]]
    caption = "While the other components are new." if machine.size > 2 else ""
    return _Sheet("Visit or wait", caption, labels, ticks, histories)


def reading_history(machine: Machine, components: Sequence[int], levels: Sequence[int]) -> History:
    """For a machine with sensors throughout: these components at these levels today, and the others new."""
    readings = np.zeros(machine.size, np.int64)
    readings[list(components)] = levels
    red, left = bool((readings == machine.failure_level).any()), np.minimum(readings, machine.failure_level - 1)
    yellow = not red and bool((readings >= machine.defect_level).any())
    green = not (red or yellow)
    return History(tuple(left.tolist()), int(green), int(yellow), red, tuple(readings.tolist()), yellow)


def plans_for(policy: Policy, histories: Sequence[History]) -> dict[History, Plan]:
    """For those histories that can happen."""
    histories = [history for history in histories if history.green or history.yellow or history.red]
    if not policy._machine.sensor.all():
        histories = list(compress(histories, possible(policy._machine, histories)))
    if not histories:
        return {}
    return {
        history: tuple(np.flatnonzero(ship).tolist()) if visit or history.red else None
        for history, visit, ship in zip(histories, *policy._decide(histories), strict=True)
    }


def _words(machine: Machine, plan: Plan) -> str:
    if plan is None:
        return "Wait"
    if len(plan) == machine.size > 1:
        return "Visit; ship every spare"
    return f"Visit; ship {names_of(machine, plan) or 'nothing'}"


def names_of(machine: Machine, components: Sequence[int], joint: str = "") -> str:
    """Such as "Seal 1 to Seal 4 and Bearing". Without a `joint`, all are parted by commas."""
    runs = groupby(enumerate(components), key=lambda pair: (pair[1] - pair[0], machine.kind[pair[1]]))
    named = ([machine.names[index] for _, index in run] for _, run in runs)
    parts = [part for names in named for part in ([f"{names[0]} to {names[-1]}"] if len(names) > 2 else names)]
    return f"{', '.join(parts[:-1])} {joint} {parts[-1]}" if joint and parts[1:] else ", ".join(parts)


def _by_count(plans: Sequence[Plan]) -> dict[Plan, str]:
    """Too many shipments to tell apart by colour: bands of their size instead."""
    sizes = sorted({len(plan) for plan in plans if plan is not None})
    words: dict[int, str] = {}
    for band in np.array_split(sizes, min(len(sizes), _MOST_COLOURS - 1)):
        span = f"{band[0]} to {band[-1]}" if len(band) > 1 else str(band[0])
        words |= dict.fromkeys(band.tolist(), f"Visit; ship {span} spare{'s' * (span != '1')}")
    return {plan: "Wait" if plan is None else words[len(plan)] for plan in plans}
