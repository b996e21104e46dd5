"""A policy as maps of what to do, starting from a new machine. It asks the policy, so any kind can be drawn."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from optimisers.core.figures import Map
from optimisers.multi_component.beliefs import History, possible
from optimisers.multi_component.exact.horizon import Survival
from optimisers.multi_component.exact.kinds import kinds_of
from optimisers.multi_component.machine import Machine
from optimisers.multi_component.policy import Policy

_TICKS = 20
_MOST_COLOURS = 8
_RARELY = 0.01
_GREEN, _YELLOW = "Green periods since the visit", "Yellow periods after them"


def pictures(policy: Policy) -> list[Map]:
    machine = policy._machine
    maps = [_by_readings(policy)] if machine.sensor.all() else _by_periods(policy)
    return [picture for picture in maps if picture.legend]


def _by_periods(policy: Policy) -> list[Map]:
    machine, sensors = policy._machine, np.flatnonzero(policy._machine.sensor)
    horizon = Survival(kinds_of(machine)).horizon(_RARELY)
    greens, yellows, new = _ticks(horizon.green), _ticks(horizon.yellow), (0,) * len(sensors)

    def drawn(title: str, caption: str, red: bool = False, readings: tuple[int, ...] = new) -> Map:
        grid = [[History((0,) * machine.size, g, y, red, readings, any(readings)) for g in greens] for y in yellows]
        return _map(policy, grid, title, (_GREEN, _YELLOW), (greens, yellows), caption)

    start = "After a visit that left every component new" + (", while the sensors read 0." if new else ".")
    maps = [drawn("Visit or wait", start), drawn("What to ship when the signal turns red", start, red=True)]
    for sensor in sensors[machine.defect_level[sensors] < machine.failure_level[sensors]][:1]:
        name, level = machine.names[sensor], int(machine.defect_level[sensor])
        readings = tuple(level * (other == sensor) for other in sensors.tolist())
        caption = f"After a visit that left every component new. {name} turned the signal yellow and reads {level}."
        maps.insert(1, drawn(f"Visit or wait, once the sensor on {name} shows a defect", caption, readings=readings))
    return maps


def _ticks(most: int) -> list[int]:
    """Every count at first, then ever further apart."""
    steps = np.arange(min(most, _TICKS) + 1)
    return list(np.round(steps + (most - steps[-1]) * (steps / steps[-1]) ** 3).astype(int).tolist())


def _by_readings(policy: Policy) -> Map:
    machine = policy._machine
    # Two of different kinds say more than two alike.
    shown = [0, int(np.argmax(machine.kind > 0)) or 1][: machine.size]
    ticks = [list(range(machine.failure_level[index] + 1)) for index in shown] + [[0]]
    labels = [f"Level of {machine.names[index]}" for index in shown] + [""]

    def history(*levels: int) -> History:
        readings = np.zeros(machine.size, np.int64)
        readings[shown] = levels[: len(shown)]
        red, left = bool((readings == machine.failure_level).any()), np.minimum(readings, machine.failure_level - 1)
        yellow = not red and bool((readings >= machine.defect_level).any())
        return History(
            tuple(left.tolist()), int(not (red or yellow)), int(yellow), red, tuple(readings.tolist()), yellow
        )

    grid = [[history(x, y) for x in ticks[0]] for y in ticks[1]]
    caption = "While the other components are new." if machine.size > 2 else ""
    return _map(policy, grid, "Visit or wait", labels, ticks, caption)


def _map(
    policy: Policy,
    grid: Sequence[Sequence[History]],
    title: str,
    labels: Sequence[str],
    ticks: Sequence[Sequence[int]],
    caption: str,
) -> Map:
    machine = policy._machine
    histories = [history for row in grid for history in row if history.green or history.yellow or history.red]
    if not machine.sensor.all():
        histories = list(compress(histories, possible(machine, histories)))
    spares: dict[History, tuple[int, ...] | None] = {}
    if histories:
        for history, visit, ship in zip(histories, *policy._decide(histories), strict=True):
            spares[history] = tuple(np.flatnonzero(ship).tolist()) if visit or history.red else None
    plans = sorted(set(spares.values()), key=lambda plan: (-1, ()) if plan is None else (len(plan), plan))
    in_full = {plan: _words(machine, plan) for plan in plans}
    colours = in_full if len(plans) <= _MOST_COLOURS else _by_count(plans)
    legend = list(dict.fromkeys(colours.values()))
    return Map(
        title,
        labels[0],
        labels[1],
        [str(tick) for tick in ticks[0]],
        [str(tick) for tick in ticks[1]],
        [[legend.index(colours[spares[h]]) if h in spares else None for h in row] for row in grid],
        legend,
        None if colours is in_full else [[in_full[spares[h]] if h in spares else "" for h in row] for row in grid],
        caption,
    )


def _words(machine: Machine, plan: tuple[int, ...] | None) -> str:
    if plan is None:
        return "Wait"
    if len(plan) == machine.size > 1:
        return "Visit with every spare"
    return f"Visit with {', '.join(machine.names[index] for index in plan) or 'no spares'}"


def _by_count(plans: Sequence[tuple[int, ...] | None]) -> dict[tuple[int, ...] | None, str]:
    """Too many shipments to tell apart by colour: bands of their size instead."""
    sizes = sorted({len(plan) for plan in plans if plan is not None})
    words: dict[int, str] = {}
    for band in np.array_split(sizes, min(len(sizes), _MOST_COLOURS - 1)):
        span = f"{band[0]} to {band[-1]}" if len(band) > 1 else str(band[0])
        words |= dict.fromkeys(band.tolist(), f"Visit with {span} spare{'s' * (span != '1')}")
    return {plan: "Wait" if plan is None else words[len(plan)] for plan in plans}
