"""What a unit that is inspected will need, from the time since its last inspection.

The date of that inspection does not tell what it found, so the unit is taken as left in its long-run mix of
conditions. A gap of Δ then brings Δ times the rates that the kind's model has at the period Δ, as it does in the
plan's cost. That is exact where each inspection leaves the unit as good as new. Some of it comes on the day of the
inspection: its price, and the work that it finds. The rest builds up during the gap: failures, downtime and running
costs.
"""

from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.cell import Row
from optimisers.models.work_plan.recipes import Frequencies
from optimisers.models.work_plan.upkeep import Upkeep

_STEPS_A_PERIOD, _MOST_OVERDUE_AGES = 12, 12
_INSPECTIONS = 2


def rates_of(inputs: dict[str, Any], row: Row, often: Frequencies) -> Floats:
    """Per unit of the kind's time, in the order of the outlook's figures."""
    price = (inputs["downtime_cost"] or 0) + (inputs.get("demand_rate") or 0) * (inputs.get("consequence_cost") or 0)
    downtime = price * (1 - row["availability"])
    return np.array([often.planned, often.failures, often.inspections, row["cost_rate"], downtime, often.spares])


def _on_the_day(inputs: dict[str, Any], often: Frequencies) -> list[float]:
    """The part of `rates_of` that comes with an inspection."""
    mended_at_once = often.failures * (inputs.get("failure") == "evident")
    spending = often.inspections * inputs["inspection_cost"] + sum(made * price for made, price in often.actions)
    spending -= mended_at_once * (inputs.get("corrective_cost") or 0.0)
    return [often.planned, 0.0, often.inspections, spending, 0.0, often.spares - mended_at_once]


def expected_totals(upkeep: Upkeep, ages: Floats, ends: Floats) -> Floats:
    """By figure and end: what the units need together before each of `ends`, which is by unit and end."""
    period, inputs, overdue = upkeep.interval, upkeep.inputs, np.unique(ages[ages > upkeep.interval])
    if len(overdue) > _MOST_OVERDUE_AGES:
        overdue = np.geomspace(overdue[0], overdue[-1], _MOST_OVERDUE_AGES)
    gaps = np.append(period * (np.arange(1, _STEPS_A_PERIOD + 1) / _STEPS_A_PERIOD), overdue)
    plans = upkeep.at_periods(gaps)
    whole = np.array([rates_of(inputs, row, often) for row, often in plans]).T * gaps
    at_end = np.array([_on_the_day(inputs, often) for _, often in plans]).T * gaps
    usual = _STEPS_A_PERIOD - 1

    left = np.maximum(period - ages, 0.0)[:, None]
    later = np.maximum(ends - left, 0.0)
    periods, rest = np.divmod(later, period)
    further = np.maximum(np.ceil(later / period) - 1, 0).sum(axis=0)
    # A failure that restarts the clock takes the place of an inspection, so a period holds a little less than one.
    first = (later > 0) * at_end[_INSPECTIONS, usual] ** (left / period)
    totals = []
    for brought, built in zip(at_end, whole - at_end, strict=True):
        found = np.interp(np.maximum(ages, period), gaps, brought / np.maximum(at_end[_INSPECTIONS], 1e-300))
        rising = np.append(0.0, np.minimum(np.maximum.accumulate(built[: usual + 1]), built[usual]))
        until, since, last = (
            np.interp(time, np.append(0.0, gaps[: usual + 1]), rising)
            for time in (ages[:, None] + ends, ages[:, None], rest)
        )
        during = (until - since + periods * built[usual] + last).sum(axis=0)
        totals.append(found @ first + further * brought[usual] + during)
    return np.array(totals)
