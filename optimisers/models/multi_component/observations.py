"""What a user says was seen, checked against the machine: signals and readings, and levels found on site."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.core.errors import InputError, unknown_name
from optimisers.models.multi_component.beliefs import IMPOSSIBLE, History, explicable
from optimisers.models.multi_component.machine import Machine

SIGNALS = ("green", "yellow", "red")

Readings = Sequence[Sequence[int | None]]


def read_history(machine: Machine, levels: Sequence[int], signals: Sequence[str], readings: Readings | None) -> History:
    """Raises InputError for anything that is malformed or cannot happen."""
    left = _read_levels(machine, levels)
    green, yellow, red = _count_signals(signals)
    for index in np.flatnonzero(left >= machine.defect_level) if green else ():
        message = f"cannot be green: {machine.names[index]} was left defective, at level {left[index]}"
        raise InputError("signals.0", message)
    seen = _read_sensors(machine, readings, green + yellow + red)
    _check_sensors(machine, left, seen, green, yellow)
    masked = yellow > 0 and bool((seen[green] >= machine.defect_level[machine.sensor]).any())
    history = History(tuple(left.tolist()), green, yellow, bool(red), tuple(seen[-1].tolist()), masked)
    if not explicable(machine, [history])[0]:
        raise InputError("signals", IMPOSSIBLE + (" and readings" if seen.size else ""))
    return history


def read_findings(machine: Machine, levels: Sequence[int], shipped: Sequence[bool]) -> tuple[Integers, Flags]:
    found = _one_for_each(machine, "levels", levels, "a whole number", "iu")
    for index in np.flatnonzero((found < 0) | (found > machine.failure_level)):
        message = f"{machine.names[index]} has levels 0 to {machine.failure_level[index]}, not {found[index]}"
        raise InputError(f"levels.{index}", message)
    spares = _one_for_each(machine, "shipped", shipped, "true or false", "biu")
    if ((spares < 0) | (spares > 1)).any():
        raise InputError("shipped", "must be true or false for each component")
    return found, spares.astype(bool)


def _whole_numbers(values: object, shape: tuple[int, ...], kinds: str = "iu") -> Integers | None:
    try:
        array = np.asarray(values)
    except ValueError:
        return None
    return array.astype(np.int64) if array.shape == shape and array.dtype.kind in kinds else None


def _one_for_each(machine: Machine, field: str, values: object, what: str, kinds: str) -> Integers:
    if (numbers := _whole_numbers(values, (machine.size,), kinds)) is None:
        raise InputError(field, f"must be a list with {what} for each of the {machine.size} components")
    return numbers


def _read_levels(machine: Machine, levels: Sequence[int]) -> Integers:
    left = _one_for_each(machine, "levels", levels, "a whole number", "iu")
    for index in np.flatnonzero((left < 0) | (left >= machine.failure_level)):
        name, highest = machine.names[index], machine.failure_level[index] - 1
        raise InputError(f"levels.{index}", f"a visit leaves {name} at a level from 0 to {highest}, not {left[index]}")
    return left


def _count_signals(signals: Sequence[str]) -> list[int]:
    if isinstance(signals, str) or not isinstance(signals, Sequence | np.ndarray) or not len(signals):
        raise InputError("signals", "must be a list of 'green', 'yellow' or 'red', with at least today's signal")
    counts, worst = [0, 0, 0], 0
    for signal, run in groupby(str(signal).strip().lower() for signal in signals):
        field = f"signals.{sum(counts)}"
        if signal not in SIGNALS:
            raise InputError(field, unknown_name(signal, SIGNALS, "signal"))
        if (colour := SIGNALS.index(signal)) < worst:
            message = f"{signal} cannot follow {SIGNALS[worst]} without a visit, because wear never reverses"
            raise InputError(field, message)
        counts[colour], worst = sum(1 for _ in run), colour
    if counts[2] > 1:
        raise InputError(f"signals.{counts[0] + counts[1] + 1}", "no signal can follow red, because red forces a visit")
    return counts


def _read_sensors(machine: Machine, readings: Readings | None, periods: int) -> Integers:
    """[period, sensor]."""
    sensors = np.flatnonzero(machine.sensor).tolist()
    if not sensors:
        if readings is not None and any(level is not None for level in np.ravel(np.array(readings, object))):
            raise InputError("readings", "this machine has no sensors")
        return np.zeros((periods, 0), np.int64)
    try:
        rows = [[row[index] for index in sensors] if len(row) == machine.size else row for row in readings]  # type: ignore[union-attr]
    except (TypeError, LookupError):
        rows = []
    if (seen := _whole_numbers(rows, (periods, len(sensors)))) is None:
        names = ", ".join(machine.names[index] for index in sensors)
        raise InputError("readings", f"must hold, for each of the {periods} signals, a list of the levels of: {names}")
    return seen


def _check_sensors(machine: Machine, left: Integers, seen: Integers, green: int, yellow: int) -> None:
    for component, path in zip(np.flatnonzero(machine.sensor), seen.T, strict=True):
        name, top = machine.names[component], machine.failure_level[component]
        for day in np.flatnonzero((path < 0) | (path > top)):
            raise InputError(f"readings.{day}", f"{name} has levels 0 to {top}, not {path[day]}")
        previous = np.append(left[component], path[:-1])
        for day in np.flatnonzero(machine.transitions[component, previous, path] == 0):
            message = f"{name} cannot go from level {previous[day]} to {path[day]} in one period"
            raise InputError(f"readings.{day}", message)
        colour = (path >= machine.defect_level[component]).astype(int) + (path == top)
        shown = np.repeat([0, 1, 2], [green, yellow, len(path) - green - yellow])
        for day in np.flatnonzero(colour > shown):
            message = f"{name} at level {path[day]} turns the signal {SIGNALS[colour[day]]}, not {SIGNALS[shown[day]]}"
            raise InputError(f"readings.{day}", message)
