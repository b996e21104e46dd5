"""The columns that each analysis adds to a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.cell import Column, Row
from optimisers.core.fields import MONEY_RATE
from optimisers.core.job_inputs import JobInputs

DETAILS_FORMAT = 1
"""Of the attachment that holds what only the page needs."""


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
    """The values of `_spread_columns`."""
    # Between two infinite draws, interpolation would give no number.
    low, high = np.quantile(draws, [0.025, 0.975], method="hazen" if np.isfinite(draws).all() else "nearest").tolist()
    return {f"expected_{name}": float(draws.mean()), f"{name}_low": low, f"{name}_high": high}
