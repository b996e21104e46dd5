"""The columns that each analysis adds to a result."""

from typing import Any

from optimisers.core.cell import Column
from optimisers.core.fields import MONEY, MONEY_RATE, TIME
from optimisers.core.job_inputs import JobInputs

REGIMES = {"continuous": "Constant watch", "periodic": "Periodic inspection", "never": "Never inspect"}
PERIODS = {"0": "constant watch"}
PERCENTILES = (5, 50, 95)
SIMULATED = {"horizon_cost": ("Cost", MONEY), "horizon_downtime": ("Downtime", TIME)}


def is_analysed(job: JobInputs[Any, Any]) -> bool:
    return job.first.options.objective == "pareto" or job.uses("current_policy") or bool(analysis_columns(job))


def analysis_columns(job: JobInputs[Any, Any]) -> list[Column]:
    columns = []
    if job.uses("min_availability"):
        columns += [Column("feasible", "Target met", "flag"), Column("note", "Note", "text")]
    if job.uses("current_period"):
        columns += [
            Column("current_cost_rate", "Today's cost", unit=MONEY_RATE),
            Column("current_availability", "Today's availability", unit="share"),
            Column("saving", "Saving on today", unit=MONEY_RATE),
        ]
    if job.uses("uncertainty"):
        columns += [
            Column("expected_cost_rate", "Expected cost", unit=MONEY_RATE),
            Column("cost_rate_low", "Cost, low end of 95%", unit=MONEY_RATE),
            Column("cost_rate_high", "Cost, high end of 95%", unit=MONEY_RATE),
            Column("chance_best", "Chance that the policy is best", unit="share"),
            Column("expected_loss", "Expected loss from not knowing", unit=MONEY_RATE),
        ]
        if job.uses("min_availability"):
            columns.append(Column("chance_feasible", "Chance of meeting the target", unit="share"))
        if job.uses("current_period"):
            columns.append(Column("expected_saving", "Expected saving on today", unit=MONEY_RATE))
    if job.uses("sensitivity"):
        columns.append(Column("most_sensitive", "Input that moves the cost most", "text"))
    if job.uses("horizon"):
        for name, (label, unit) in SIMULATED.items():
            over = f"{label} over the horizon"
            columns += [
                Column(f"{name}_mean", f"{over}, mean", unit=unit),
                Column(f"{name}_variance", f"{over}, variance"),
            ]
            columns += [Column(f"{name}_p{n}", f"{over}, {n}th percentile", unit=unit) for n in PERCENTILES]
    return columns
