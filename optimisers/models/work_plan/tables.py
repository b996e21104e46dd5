"""The plan's tables. The workbook has them whole; the page shows the first rows of some."""

from collections.abc import Sequence
from datetime import date

from optimisers.core.cell import Shown
from optimisers.core.extensions import Sheet
from optimisers.core.units import TimeUnit
from optimisers.core.words import counted
from optimisers.models.work_plan.findings import LATE_DAYS, Findings, Task
from optimisers.models.work_plan.inputs import Options, Parameters

NO_SITE = "(no site)"
_LEFT = "after the plan's end"
_COUNTS = {"planned_replacements": "Planned replacements", "failures": "Failures", "inspections": "Inspections"}
RANGE_WORDS = "Each range holds 9 of 10 simulated years."


def _named(task: Task) -> list[str | float | date | None]:
    return [task.asset, task.site, task.task.capitalize()]


def pressing(findings: Findings) -> Sheet:
    start, next_week = findings.given.start, findings.given.day_of(1)

    def state(task: Task) -> str:
        if task.due < start:
            return f"Overdue by {counted((start - task.due).days, 'day')}"
        return "Due this week" if task.due < next_week else "Brought forward"

    rows = [[*_named(task), state(task), task.due, task.day or _LEFT] for task in findings.pressing]
    return Sheet("Overdue, and this week", ["Asset", "Site", "Task", "State", "Due", "Planned for"], rows)


def late(findings: Findings) -> Sheet:
    rows = [[*_named(task), task.due, task.day or _LEFT, task.days_late] for task in findings.late]
    caption = f"Tasks that come {LATE_DAYS} days or more after they are due."
    return Sheet("Late tasks", ["Asset", "Site", "Task", "Due", "Planned for", "Days late"], rows, caption)


def spares(findings: Findings, units: TimeUnit) -> Sheet:
    header = ["Kind", "Assets", "Spares a year", with_currency("Spending a year", units)]
    rows = [list(row.values()) for row in findings.spares]
    average = f"The yearly figures are averages over {counted(findings.given.years, 'year')}."
    if not any(row["lead_time"] for row in findings.spares):
        return Sheet("Spares", header, [row[:4] for row in rows], f"{average} Give a lead time to get the stock.")
    caption = (
        f"{average} The stock counts spares on the shelf and on order, when one is ordered for each that is used. It "
        "covers a lead time's failures and planned replacements "
        f"with a chance of {100 * findings.given.service_level:g}%."
    )
    return Sheet("Spares", [*header, "Lead time (days)", "Stock in the long run", "Stock at the start"], rows, caption)


def counts_that_occur(findings: Findings) -> dict[str, str]:
    return {name: label for name, label in _COUNTS.items() if any(year[name] for year in findings.years)}


def with_currency(label: str, units: TimeUnit) -> str:
    return f"{label} ({units.currency})" if units.currency else label


def _work_list(findings: Findings) -> Sheet:
    header = ["Date", "Site", "Asset", "Kind", "Task", "Hours", "Due", "Done on", "Done by", "What was found"]
    rows: list[list[str | float | date | None]] = [
        [task.day, task.site, task.asset, task.kind, task.task.capitalize(), task.hours, task.due, None, None, None]
        for task in findings.tasks
    ]
    return Sheet("Work list", header, rows)


def _calendar(findings: Findings) -> Sheet:
    """With many sites it would be too wide to read, and the work list can be filtered instead."""
    sites = findings.calendar if len(findings.calendar) <= 200 else {}
    header = ["Week of", "Hours planned", "Crew hours", *(site or NO_SITE for site in sites)]
    rows: list[list[str | float | date | None]] = [
        [findings.given.day_of(week), load, hours, *(own[week] or None for own in sites.values())]
        for week, (load, hours) in enumerate(zip(findings.load, findings.capacity, strict=True))
    ]
    return Sheet("Calendar", header, rows, "Under each site is the number of its tasks." if sites else "")


def _years(findings: Findings, units: TimeUnit) -> Sheet:
    columns = {"year": "Year", "begins": "From"}
    for name, label in ({"spending": with_currency("Spending", units)} | counts_that_occur(findings)).items():
        columns |= {name: label} | {f"{name}_{end}": f"{label}, {end}" for end in ("low", "high")}
    if any(year["downtime_cost"] for year in findings.years):
        columns["downtime_cost"] = with_currency("Downtime within the spending", units)
    rows = [[year[name] for name in columns] for year in findings.years]
    return Sheet("Years ahead", list(columns.values()), rows, RANGE_WORDS)


def _assets(given: Parameters) -> Sheet:
    header = ["Asset", "Kind", "Site", "Last done", "Last inspected", "Present age", "Use per day", "Hours of work"]
    rows: list[list[str | float | date | None]] = []
    for asset in given.assets:
        own = "; ".join(f"{path}: {value}" for path, value in asset.parameters.items())
        wear = [asset.last_done, asset.last_inspected, asset.age, asset.use_per_day]
        rows.append([asset.id, given.kind_name(asset), asset.site, *wear, given.hours_of(asset), own])
    return Sheet("Assets", [*header, "Own parameters"], rows)


def sheets(shown: Shown[Parameters, Options]) -> Sequence[Sheet]:
    findings, units = Findings.of(shown), shown.time_unit
    work = [pressing(findings), _work_list(findings), _calendar(findings), late(findings)]
    every = [*work, _years(findings, units), spares(findings, units), _assets(findings.given)]
    return [sheet for sheet in every if sheet.rows or sheet.name == "Work list"]
