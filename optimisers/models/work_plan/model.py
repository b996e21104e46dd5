"""The declaration of `work_plan`."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from optimisers.core.batch import Batch, Solved, cell_by_cell
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.extensions import Download, Extensions, Sequel, SheetInputs
from optimisers.core.fields import MONEY
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.run import Run
from optimisers.models.work_plan import sequel
from optimisers.models.work_plan.calendar_file import calendar_bytes
from optimisers.models.work_plan.explanation import explain, warnings
from optimisers.models.work_plan.fleet import check_fleet
from optimisers.models.work_plan.inputs import Options, Parameters
from optimisers.models.work_plan.scheduling.effort import MORE_HOURS_SHARE, Effort
from optimisers.models.work_plan.tables import sheets

_SECONDS_A_GROUP = 0.03


def _ranged(name: str, label: str, unit: str = "") -> list[Column]:
    ends = [Column(f"{name}_{end}", f"{label}, {end}", unit=unit) for end in ("low", "high")]
    return [Column(name, label, unit=unit, role="headline" if unit else ""), *ends]


_COLUMNS = {
    "tasks": [
        Column("asset", "Asset", "text"),
        Column("site", "Site", "text"),
        Column("date", "Date", "text"),
        Column("task", "Task", "text", words={"inspect": "Inspect", "replace": "Replace"}),
        Column("due", "Due", "text"),
        Column("hours", "Hours of work"),
        Column("kind", "Kind", "text"),
        Column("days_late", "Days late", "integer"),
        Column("extra_cost", "Extra cost of the plan", unit=MONEY, role="headline"),
        Column("lower_bound", "Lower bound", unit=MONEY),
    ],
    "years": [
        Column("year", "Year", "integer"),
        Column("begins", "From", "text"),
        *_ranged("spending", "Spending", MONEY),
        *_ranged("planned_replacements", "Planned replacements"),
        *_ranged("failures", "Failures"),
        *_ranged("inspections", "Inspections"),
        Column("spares", "Spares used"),
        Column("downtime_cost", "Downtime within the spending", unit=MONEY),
    ],
    "spares": [
        Column("kind", "Kind", "text"),
        Column("assets", "Assets", "integer"),
        Column("spares_per_year", "Spares a year"),
        Column("spending_per_year", "Spending a year", unit=MONEY),
        Column("lead_time", "Lead time in days"),
        Column("stock", "Stock in the long run", "integer", role="headline"),
        Column("stock_at_start", "Stock at the start", "integer"),
    ],
}


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    return _COLUMNS[job.document["options"]["table"]]


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    given = cell.parameters
    groups = len(given.kinds) + len(
        {json.dumps(asset.parameters, default=str) for asset in given.assets if asset.parameters}
    )
    seconds = (1 + MORE_HOURS_SHARE) * Effort(len(given.assets), given.weeks).seconds + _SECONDS_A_GROUP * groups
    tasks = len(given.assets) * (1 + given.weeks // 10)
    rows = {"tasks": tasks, "years": given.years, "spares": len(given.kinds)}[cell.options.table]
    return Estimate(seconds, rows, 5000 + 10 * tasks)


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.work_plan.solving import solve

    return cell_by_cell(partial(solve, time_unit=batch.job.time_unit.plural or "days"))(batch, run)


def _read_sheet(content: bytes, options: Mapping[str, Any]) -> SheetInputs:
    from optimisers.models.work_plan.asset_sheet import read_assets

    return read_assets(content, options)


def _part(shape: float, scale: float, planned: float, failure: float) -> dict[str, Any]:
    parameters = {"shape": shape, "scale": scale, "preventive_cost": planned, "corrective_cost": failure}
    return {"model": "age_replacement", "parameters": parameters}


MODEL = Model(
    name="work_plan",
    title="Work plan and budget",
    question="Who goes where in which week, and what will the years cost?",
    description="For a fleet whose periods or replacement ages are known: a dated plan within the crew's hours, "
    "with the work at each site grouped; and the budget and the spares for the years ahead.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Filters and belts",
        "time_unit": "days",
        "parameters": {
            "kinds": {"filter": _part(3, 160, 120, 1500), "belt": _part(2.4, 420, 300, 4200)},
            "assets": [
                {"id": "F-1", "kind": "filter", "site": "North", "last_done": "2026-11-24", "hours": 2},
                {"id": "B-1", "kind": "belt", "site": "North", "last_done": "2026-10-12", "hours": 3},
                {"id": "F-2", "kind": "filter", "site": "South", "last_done": "2026-10-21", "hours": 2},
                {"id": "B-2", "kind": "belt", "site": "South", "last_done": "2026-07-27", "hours": 3},
            ],
            "start": "2027-01-04",
            "weeks": 13,
            "hours_per_week": 8,
            "site_visit_cost": 150,
        },
    },
    columns=_columns,
    estimate=_estimate,
    solve=_solve,
    explain=explain,
    check=lambda cell: check_fleet(cell.parameters),
    warnings=warnings,
    situation="fleet",
    hint="You know how often; now you need dates, a budget and spares",
    everyday_example="gearbox-fleet",
    extensions=Extensions(
        [Download("plan.ics", "Calendar", "text/calendar", "A work plan's tasks, for a calendar.", calendar_bytes)],
        sheets,
        _read_sheet,
        Sequel("Plan the work", sequel.accepts, sequel.opening),
    ),
)
