"""A policy as a card that a crew can follow, and in one clause. It asks the policy, so any kind can be worded.

The card holds after a visit that left every component new. A policy also depends on the wear that a visit leaves.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

import numpy as np

from optimisers.core.figures import Table
from optimisers.core.words import capital
from optimisers.models.multi_component.beliefs import History
from optimisers.models.multi_component.exact.horizon import Survival
from optimisers.models.multi_component.exact.kinds import kinds_of
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.picture import names_of, plans_for, reading_history, ticks_to
from optimisers.models.multi_component.policy import Policy

_RARELY = 0.01
_GREENS, _YELLOWS = 50, 24
"""Up to these, every count is tried."""
_MOST_RED_LINES, _MOST_NAMED = 8, 4

T = TypeVar("T")
Spares = tuple[int, ...]
Visit = tuple[int, Spares] | None
"""After how many periods to go, and what to take. None is to wait for red."""


@dataclass(frozen=True)
class Card:
    headline: str
    """When to go, and what to take."""
    table: Table


@dataclass(frozen=True)
class _Line:
    when: str
    do: str
    shipments: Sequence[Spares] = ()
    """One, unless the card has no room to say which is for when."""


def card_of(policy: Policy) -> Card:
    machine = policy._machine
    when, lines, caveat = _by_readings(policy) if machine.sensor.all() else _by_signals(policy)
    shipments = [spares for line in lines for spares in line.shipments]
    rows = [[line.when, line.do, capital(_spares(machine, line.shipments)) if line.shipments else ""] for line in lines]
    caption = f"{caveat} In any other case, ask “What do I do today?” on the job's page."
    table = Table("Card for the crew", ["When", "Do", "Take"], [*rows, *_on_site(policy)], caption, card=True)
    return Card(f"{when}; take {_spares(machine, shipments)}" if shipments else when, table)


def _by_signals(policy: Policy) -> tuple[str, list[_Line], str]:
    machine, horizon = policy._machine, Survival(kinds_of(policy._machine)).horizon(_RARELY)
    greens, yellows = ticks_to(horizon.green, _GREENS), ticks_to(horizon.yellow, _YELLOWS)

    def history(green: int, yellow: int, red: bool = False) -> History:
        return History((0,) * machine.size, green, yellow, red, (0,) * int(machine.sensor.sum()))

    on_green = _first_visits(policy, lambda _, count: history(count, 0), [0], greens).get(0)
    greens = [*(g for g in greens if g < on_green[0] - 1), on_green[0] - 1] if on_green else greens
    on_yellow = _first_visits(policy, history, greens, yellows)
    reds = {
        green: [
            history(green, y, red=True) for y in yellows if not (visit := on_yellow.get(green)) or y < max(2, visit[0])
        ]
        for green in greens
    }
    on_red = plans_for(policy, [red for own in reds.values() for red in own])
    shipments = {g: [(red.yellow, on_red[red] or ()) for red in own if red in on_red] for g, own in reds.items()}

    lines = [_Line("Green", "Wait")]
    if on_green:
        lines = [_Line("Green", f"Go after {_span(on_green[:1], 'green')}", on_green[1:])]
    for after, visit in _bands(on_yellow.items()):
        do = f"Go {_on_yellow(visit[:1])}" if visit else "Wait for red"
        lines.append(_Line(f"Yellow{after}", do, visit[1:] if visit else ()))
    lines += _red_lines(shipments)

    triggers = ["on red"]
    if counts := [visit[0] for visit in on_yellow.values() if visit]:
        triggers.append(f"{'' if all(on_yellow.values()) else 'at times '}{_on_yellow(counts)}")
    if on_green:
        triggers.append(f"after {_span(on_green[:1], 'green')}")
    alarms = dict(_alarms(policy, greens))
    lines += alarms.values()
    start = "From new, visit"
    if machine.sensor.any():
        alarm = " or ".join(alarms) if len(alarms) <= _MOST_NAMED else "a sensor reaches its level on the card"
        start = f"From new, visit at the latest when {alarm}; while the sensors read 0,"
    caveat = "For use after a visit that left every component new"
    caveat += ". The lines for the signals hold while the sensors read 0." if machine.sensor.any() else "."
    if (horizon.green > _GREENS or horizon.yellow > _YELLOWS) and any("after" in line.when for line in lines):
        caveat += " Where one line gives way to the next is approximate."
    return f"{start} {', or '.join(triggers) if triggers[1:] else 'only on red'}", lines, caveat


def _alarms(policy: Policy, greens: Sequence[int]) -> Iterator[tuple[str, _Line]]:
    """For each kind of sensor, the lowest reading that calls for a visit however long the signal was green."""
    machine = policy._machine
    sensors = np.flatnonzero(machine.sensor)
    for sensor in np.intersect1d(sensors, machine.one_of_each_kind).tolist():
        defect, top = int(machine.defect_level[sensor]), int(machine.failure_level[sensor])
        for level in range(1, top + 1):
            # The quickest way there: one level in each period from the defect on, and the last of them today.
            yellow, readings = max(0, min(level + 1, top) - defect), tuple((level * (sensors == sensor)).tolist())
            counts = {*greens, min(level, defect - 1)}
            histories = [History((0,) * machine.size, g, yellow, level == top, readings, yellow > 0) for g in counts]
            plans = list(plans_for(policy, histories).values())
            if level == top or (plans and None not in plans):
                words = "fails" if level == top else f"reads {level}"
                line = _Line(f"{_one_of_a_kind(machine, sensor)} {words}", "Go today", [plan or () for plan in plans])
                yield f"{_any_like(machine, sensor)} {words}", line
                break


def _first_visits(
    policy: Policy, history: Callable[[int, int], History], keys: Sequence[int], counts: Sequence[int]
) -> dict[int, Visit]:
    """For each key whose histories can happen, the first count at which the policy visits.

    It is sought among `counts`, and then by bisection between the two that enclose it.
    """
    plans = plans_for(policy, [history(key, count) for key in keys for count in counts[1:]])
    visits: dict[int, Visit] = {}
    waited: dict[int, int] = {}
    for key in keys:
        if tried := [(count, plans[history(key, count)]) for count in counts[1:] if history(key, count) in plans]:
            visits[key] = next(((count, plan) for count, plan in tried if plan is not None), None)
            waited[key] = max(count for count in counts if count < (visits[key] or (1,))[0])
    while middles := {
        key: (waited[key] + visit[0]) // 2 for key, visit in visits.items() if visit and visit[0] - waited[key] > 1
    }:
        plans = plans_for(policy, [history(key, count) for key, count in middles.items()])
        for key, count in middles.items():
            if (plan := plans.get(history(key, count))) is None:
                waited[key] = count
            else:
                visits[key] = count, plan
    return visits


def _bands(by_green: Iterable[tuple[int, T]]) -> list[tuple[str, T]]:
    """Runs of green counts that call for the same, each with its words. A single run needs none."""
    runs = [(what, [green for green, _ in run]) for what, run in groupby(by_green, key=lambda pair: pair[1])]
    ends = [own[0] - 1 for _, own in runs[1:]] + [own[-1] for _, own in runs[-1:]]
    spans = (f", after {_span([own[0], end], 'green')}" for (_, own), end in zip(runs, ends, strict=True))
    return [(span if runs[1:] else "", what) for span, (what, _) in zip(spans, runs, strict=True)]


def _red_lines(shipments: dict[int, list[tuple[int, Spares]]]) -> list[_Line]:
    """`shipments` has, for each count of greens, each count of yellows with its spares."""

    def changes(own: list[tuple[int, Spares]]) -> list[tuple[int, Spares]]:
        runs = [next(run) for _, run in groupby(own, key=lambda pair: pair[1])]
        return [(0, runs[0][1]), *runs[1:]]

    lines = []
    for after, runs in _bands((green, changes(own)) for green, own in shipments.items() if own):
        for at, (first, spares) in enumerate(runs):
            yellow = (
                _span([first, runs[at + 1][0] - 1], "yellow") if runs[at + 1 :] else f"{first} or more yellow periods"
            )
            also = f"{' and' if after else ', after'} {yellow}" if runs[1:] else ""
            lines.append(_Line(f"Red{after}{also}", "Go today", [spares]))
    if 0 < len(lines) <= _MOST_RED_LINES:
        return lines
    return [_Line("Red", "Go today", [spares for line in lines for spares in line.shipments])]


def _by_readings(policy: Policy) -> tuple[str, list[_Line], str]:
    machine, lines = policy._machine, []
    triggers: dict[str, str] = {}
    for component in machine.one_of_each_kind.tolist():
        levels = range(1, machine.failure_level[component] + 1)
        histories = [reading_history(machine, [component], [level]) for level in levels]
        plans = plans_for(policy, histories)
        level, spares = next(
            (n, plan) for n, h in zip(levels, histories, strict=True) if (plan := plans[h]) is not None
        )
        name = _any_like(machine, component)
        triggers[name] = "fails" if level == levels[-1] else f"reads {level}"
        lines.append(_Line(f"{_one_of_a_kind(machine, component)} {triggers[name]}", "Go today", [spares]))
    when = ", or ".join(f"{name} {words}" for name, words in triggers.items())
    when = when if len(triggers) <= _MOST_NAMED else "a sensor reaches its level on the card"
    return f"With the others new, visit when {when}", lines, "Each line holds while the other components are new."


def _on_site(policy: Policy) -> Iterator[list[str]]:
    machine = policy._machine
    for component in machine.one_of_each_kind.tolist():
        top, own = int(machine.failure_level[component]), np.arange(machine.size) == component
        firsts = [
            next(level for level in range(1, top + 1) if policy._replace(level * own, own & shipped)[component])
            for shipped in (True, False)
        ]
        spared, rushed = ("when it has failed" if level == top else f"from level {level}" for level in firsts)
        do = f"Replace it {spared}" + (f"; without a spare, {rushed}" if rushed != spared else "")
        yield [f"On site: {_any_like(machine, component)}", do, ""]


def _one_of_a_kind(machine: Machine, component: int) -> str:
    has_likes = (machine.kind == machine.kind[component]).sum() > 1
    return machine.names[component] + (" or one like it" if has_likes else "")


def _any_like(machine: Machine, component: int) -> str:
    return names_of(machine, np.flatnonzero(machine.kind == machine.kind[component]).tolist(), "or")


def _spares(machine: Machine, shipments: Sequence[Spares]) -> str:
    always = set(shipments[0]).intersection(*shipments)
    at_times = sorted(set().union(*shipments) - always)
    if len(always) == machine.size > 1:
        return "every spare"
    words = f"{'a spare' if len(always) == 1 else 'spares'} for {names_of(machine, sorted(always), 'and')}"
    if not at_times:
        return words if always else "no spares"
    others = "others" if len(at_times) > _MOST_NAMED else names_of(machine, at_times, "or")
    if always:
        return f"{words}, and at times for {others}"
    return "the spares that the signals call for" if len(at_times) > _MOST_NAMED else f"spares as needed for {others}"


def _on_yellow(counts: Sequence[int]) -> str:
    return "on the first yellow" if max(counts) == 1 else f"after {_span(counts, 'yellow')}"


def _span(counts: Sequence[int], colour: str) -> str:
    ends = " to ".join(map(str, sorted({min(counts), max(counts)})))
    return f"{ends} {colour} period{'s' * (ends != '1')}"
