"""The columns that each analysis adds to a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.cell import Column, Row
from optimisers.core.fields import MONEY_RATE
from optimisers.core.job_inputs import JobInputs

DETAILS_FORMAT = 1
"""The version of the attachment that holds what only the page needs."""
LISTED_KINDS = 8
"""The page lists at most so many of the kinds of plan that are best in some draws."""


def plan_columns(job: JobInputs[Any, Any], today: str, saving: str, has_downtime: bool) -> list[Column]:
    columns = []
    if job.uses("min_availability"):
        columns += [Column("feasible", "Target met", "flag"), Column("note", "Note", "text")]
    if job.uses(today):
        columns += [
            Column("current_cost_rate", "Today's cost", unit=MONEY_RATE),
            *[Column("current_availability", "Today's availability", unit="share")] * has_downtime,
            Column(saving, "Saving on today", unit=MONEY_RATE),
        ]
    if job.uses("uncertainty"):
        columns += [
            *_spread_columns(Column("cost_rate", "Cost", unit=MONEY_RATE)),
            Column("chance_best", "Chance that the policy is best", unit="share"),
            Column("expected_loss", "Expected loss from not knowing", unit=MONEY_RATE),
        ]
        if job.uses("min_availability"):
            columns.append(Column("chance_feasible", "Chance of meeting the target", unit="share"))
        if job.uses(today):
            columns.append(Column("expected_saving", "Expected saving on today", unit=MONEY_RATE))
    if job.uses("sensitivity"):
        columns.append(Column("most_sensitive", "Input that moves the cost most", "text"))
    return columns


def interval_columns(job: JobInputs[Any, Any], own: Sequence[Column], measures: Sequence[str]) -> list[Column]:
    """A model that simulates has columns for its intervals already. They then hold the uncertainty's."""
    names, columns = {column.name for column in own}, []
    for column in own if job.uses("uncertainty") else ():
        if column.name in measures:
            columns += [spread for spread in _spread_columns(column) if spread.name not in names]
    if job.uses("sensitivity"):
        columns.append(Column("most_sensitive", "Input that matters most", "text"))
    return columns


def _spread_columns(of: Column) -> list[Column]:
    return [
        Column(f"expected_{of.name}", f"Expected {of.label.lower()}", unit=of.unit),
        Column(f"{of.name}_low", f"{of.label}, low end of 95%", unit=of.unit),
        Column(f"{of.name}_high", f"{of.label}, high end of 95%", unit=of.unit),
    ]


def middle_95(name: str, draws: Floats) -> Row:
    """The mean and the middle 95%. This and the functions below take one cell's draws, or a row for each cell."""
    levels, is_finite = [0.025, 0.975], np.isfinite(draws).all(axis=-1)
    with np.errstate(invalid="ignore"):
        ends = np.quantile(draws, levels, axis=-1, method="hazen")
    if not is_finite.all():  # Between two infinite draws, interpolation gives no number.
        ends = np.where(is_finite, ends, np.quantile(draws, levels, axis=-1, method="nearest"))
    return _plain({f"expected_{name}": draws.mean(axis=-1), f"{name}_low": ends[0], f"{name}_high": ends[1]})


def over_draws(costs: Floats, meets_target: Flags | None, todays_costs: Floats | None) -> Row:
    row = middle_95("cost_rate", costs)
    if meets_target is not None:
        row["chance_feasible"] = meets_target.mean(axis=-1)
    if todays_costs is not None:
        row["expected_saving"] = (todays_costs - costs).mean(axis=-1)
    return _plain(row)


def value_of_knowing(chance_best: Any, expected_cost: Any, best_costs: Floats) -> Row:
    """`best_costs` are those of each draw's own best plan."""
    loss = np.maximum(0.0, expected_cost - best_costs.mean(axis=-1))
    return _plain({"chance_best": chance_best, "expected_loss": loss})


def against_today(cost: Any, todays_cost: Any, todays_unavailability: Any, saving: str) -> Row:
    availability = 1 - todays_unavailability
    return {"current_cost_rate": todays_cost, "current_availability": availability, saving: todays_cost - cost}


def _plain(row: Row) -> Row:
    return {name: value if np.ndim(value) else float(value) for name, value in row.items()}
