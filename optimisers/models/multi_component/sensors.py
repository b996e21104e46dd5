"""Where sensors could go, and what each placement saves."""

from collections.abc import Sequence

import numpy as np

from optimisers.core.cell import Answer
from optimisers.core.errors import InputError
from optimisers.core.packing import State
from optimisers.models.multi_component.machine import Machine

MOST_PLACEMENTS = 256

Placement = tuple[int, ...]
"""The components that get a sensor."""


def placements(machine: Machine, budget: int) -> list[Placement]:
    """Every way of adding up to `budget` sensors, with none first. Among like components the first ones get them."""
    found: list[Placement] = [()]
    for kind in np.unique(machine.kind[~machine.sensor]):
        members = np.flatnonzero(machine.kind == kind).tolist()
        found = [
            (*placed, *members[:count])
            for placed in found
            for count in range(min(len(members), budget - len(placed)) + 1)
        ]
        if len(found) > MOST_PLACEMENTS:
            raise InputError("options.sensor_budget", f"gives more than {MOST_PLACEMENTS} placements; lower it")
    return sorted((tuple(sorted(placed)) for placed in found), key=lambda placed: (len(placed), placed))


def ranked(machine: Machine, placed: Sequence[Placement], solved: Sequence[State]) -> Answer:
    """`solved` holds each placement's `row` and `attachment`. The highest saving comes first."""
    without = solved[0]["row"]
    rows = []
    for sensors, answer in zip(placed, solved, strict=True):
        row = answer["row"]
        # A saving that the bounds cannot tell from nothing is none.
        saving = without["cost"] - row["cost"] if row["cost_high"] < without["cost_low"] else 0.0
        rows.append(
            row
            | {
                "sensors": ", ".join(machine.names[index] for index in sensors) or "none",
                "sensor_count": len(sensors),
                "saving": saving,
                "saving_per_sensor": saving / len(sensors) if sensors else None,
            }
        )
    order = sorted(range(len(rows)), key=lambda index: -rows[index]["saving"])
    return Answer(
        [rows[index] | {"rank": place + 1} for place, index in enumerate(order)],
        {place: solved[index]["attachment"] for place, index in enumerate(order)},
    )
