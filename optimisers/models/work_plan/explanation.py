"""The plan in words and figures. A plan's first row tells the whole of it; any other row tells only its own part."""

import re
from collections.abc import Iterator
from datetime import date

from optimisers.core.cell import Cell, Row, Shown
from optimisers.core.extensions import Sheet
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Map, Series, Table
from optimisers.core.numbers import grouped
from optimisers.core.timescales import calendar_unit
from optimisers.core.units import TimeUnit
from optimisers.core.words import capital, counted
from optimisers.models.work_plan import tables
from optimisers.models.work_plan.findings import LONG_OVERDUE, Findings
from optimisers.models.work_plan.inputs import LIMIT_CHARGE, Asset, Options, Parameters, looks_like_a_year
from optimisers.models.work_plan.recipes import RECIPES

_MOST_ROWS, _MOST_SITES = 15, 50
_WORTH_SAYING = 0.005
_FAR_BELOW_A_YEAR = 1200
_NEVER = frozenset({date(1900, 1, 1), date(1970, 1, 1)})


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%b %Y}"


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    units = TimeUnit("days", shown.time_unit.currency)
    if shown.attachment is None:
        return Explanation(_one_row(shown.row, units), ["Choose the first row to see the whole plan again."])
    findings = Findings.of(shown)
    facts = [_cost(findings, units), _saving(findings, units), _budget(findings, units), *_more_hours(findings, units)]
    notes = list(_notes(findings, shown.time_unit, units))
    return Explanation(_sentence(findings), notes, list(_figures(findings, units)), facts=facts)


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    given = cell.parameters
    if bare := [a.id for a in given.assets if a.hours is None and given.kinds[given.kind_name(a)].hours is None]:
        some = f"{counted(len(bare), 'asset')}, such as '{bare[0]}'"
        yield f"No hours of work are given for {some}. Those tasks take no time of the crew."
    if doubtful := [asset for asset in given.assets if _may_be_a_calendar_age(given, asset)]:
        yield (
            f"The age of '{doubtful[0].id}', {doubtful[0].age}, counts as running time, not as time on the calendar. "
            f"If it is the time since the last task, give that date instead ({counted(len(doubtful), 'asset')})."
        )
    if years := _years_as_ages(given):
        yield (
            f"The age of '{years[0].id}', {years[0].age:g}, looks like a year, but counts in its kind's unit of time. "
            f"If it is when the work was last done, give that date instead ({counted(len(years), 'asset')})."
        )
    if never := [asset.id for asset in given.assets if not _NEVER.isdisjoint((asset.last_done, asset.last_inspected))]:
        yield (
            f"The date of '{never[0]}' is one that exports write for \"never\". "
            f"If it has had no work, give the date when it was installed ({counted(len(never), 'asset')})."
        )
    for name, kind in given.kinds.items():
        if (schedule := kind.options.get("schedule") or "periodic") != "periodic":
            yield (
                f"The kind '{name}' has the schedule '{schedule}', but a work plan needs one period for each asset. "
                "It is planned and budgeted with its best periodic schedule, which may cost more."
            )
    sites: dict[str, str] = {}
    for site in dict.fromkeys(asset.site for asset in given.assets):
        if (other := sites.setdefault("".join(site.casefold().split()), site)) != site:
            yield f"'{other}' and '{site}' count as two sites. Spell them alike if they are one."
    if len(sites) > 1 and (homeless := [asset.id for asset in given.assets if not asset.site]):
        yield (
            f"No site is given for {counted(len(homeless), 'asset')}, such as '{homeless[0]}'. They count as one more "
            "site. If a sheet names each site only once, fill it in on every row."
        )
    if len(currencies := sorted({kind.currency for kind in given.kinds.values()} - {""})) > 1:
        yield f"The kinds have costs in {' and '.join(currencies)}. Money is not converted."


def _may_be_a_calendar_age(given: Parameters, asset: Asset) -> bool:
    """Three years at 8 hours a day is only one year of use."""
    if not isinstance(asset.age, str) or not (asset.use_per_day or given.kinds[given.kind_name(asset)].use_per_day):
        return False
    return any(calendar_unit(word) in ("weeks", "months", "years") for word in re.findall(r"[a-zA-Z]+", asset.age))


def _years_as_ages(given: Parameters) -> list[Asset]:
    """An age of 2019 is taken for chance where most of its kind's ages are not like years, and some are as high."""
    ages: dict[str, list[Asset]] = {}
    for asset in given.assets:
        if isinstance(asset.age, float | int):
            ages.setdefault(given.kind_name(asset), []).append(asset)
    found = []
    for alike in ages.values():
        years = [asset for asset in alike if looks_like_a_year(asset.age, given.start.year)]
        others = [float(asset.age or 0) for asset in alike if not looks_like_a_year(asset.age, given.start.year)]
        if 2 * len(years) >= len(alike) or max(others) < _FAR_BELOW_A_YEAR:
            found += years
    return found


def _one_row(row: Row, units: TimeUnit) -> str:
    if "year" in row:
        return f"Year {row['year']} is expected to cost {units.money(row['spending'])}"
    if "spares_per_year" in row:
        return f"The kind '{row['kind']}' uses {grouped(row['spares_per_year'], 3)} spares a year"
    planned, due = (day_in_words(date.fromisoformat(row[name])) for name in ("date", "due"))
    site = f" at {row['site']}" if row["site"] else ""
    return f"{row['task'].capitalize()} {row['asset']}{site} in the week of {planned}; it is due on {due}"


def _sentence(findings: Findings) -> str:
    given, tasks = findings.given, findings.tasks
    span = f"{counted(given.weeks, 'week')} from {day_in_words(given.start)}"
    whole = f"{counted(len(tasks), 'task')} on {counted(findings.details['visits'], 'site visit')} in the {span}"
    overdue = sum(task.due < given.start for task in findings.pressing)
    parts = [f"{counted(overdue, 'asset')} {'is' if overdue == 1 else 'are'} overdue"] if overdue else []
    if is_all_closed := not any(findings.capacity):
        parts.append(f"no task can be planned, because every week is closed in the {span}")
    elif not tasks:
        parts.append(f"no task is planned in the {span}")
    elif this_week := sum(task.week == 0 for task in tasks):
        parts += [f"do {counted(this_week, 'task')} in the first week", whole]
    else:
        parts += [f"the first task is on {day_in_words(given.day_of(tasks[0].week))}", whole]
    if findings.is_short_of_hours and not is_all_closed:
        parts.append(
            f"the crew cannot keep up: {_lateness(findings)}" if findings.late else "the crew is short of hours"
        )
    if count := findings.details.get("past_limit"):
        parts.append(f"an imposed interval is exceeded {counted(count, 'time')}")
    return capital("; ".join(parts))


def _lateness(findings: Findings) -> str:
    left = sum(task.day is None for task in findings.late)
    planned = len(findings.late) - left
    parts = [f"{planned:,} of these tasks {'comes' if planned == 1 else 'come'} a week or more late"] * bool(planned)
    parts += [f"{counted(left, 'asset')} will be overdue when the plan ends"] * bool(left)
    return ", and ".join(parts)


def _cost(findings: Findings, units: TimeUnit) -> Fact:
    cost, bound = findings.details["extra_cost"], findings.details["lower_bound"]
    visits = findings.details["visits"] * findings.given.site_visit_cost
    parts = (
        f"The visits cost {units.money(visits)}, and doing tasks early or late {units.money(max(0, cost - visits))}."
    )
    if bound >= cost:
        return Fact("Extra cost", units.money(cost), f"{parts} No plan is cheaper.")
    share = grouped(max(0.01, 100 * (1 - bound / cost)), 2)
    return Fact("Extra cost", units.money(cost), f"{parts} No plan can be more than {share}% cheaper.")


def _saving(findings: Findings, units: TimeUnit) -> Fact:
    usual = findings.details["when_due"]
    detail = (
        f"Doing each task when it falls due, or as soon after as the crew can, takes "
        f"{counted(usual['visits'], 'visit')} and has an extra cost of {units.money(usual['extra_cost'])}."
    )
    return Fact("Saves", units.money(usual["extra_cost"] - findings.details["extra_cost"]), detail)


def _budget(findings: Findings, units: TimeUnit) -> Fact:
    years = counted(findings.given.years, "year")
    total = units.money(sum(year["spending"] for year in findings.years))
    low, high = map(units.money, findings.details["ahead"]["total_range"])
    detail = f"Over {years}, expect to spend {total}: between {low} and {high} in 9 cases of 10."
    return Fact(f"Budget for {years}", total, detail)


def _more_hours(findings: Findings, units: TimeUnit) -> Iterator[Fact]:
    more = findings.details["more_hours"]
    if more and (more["saving"] > _WORTH_SAYING * findings.details["extra_cost"] or findings.is_short_of_hours):
        saving, hours = units.money(more["saving"]), f"{more['hours']:,.0f} hours a week"
        detail = (
            f"With {hours} in place of {findings.given.hours_per_week:g}, a plan is {saving} cheaper, before wages."
        )
        yield Fact(f"{hours} would save", saving, detail)


def _notes(findings: Findings, job_units: TimeUnit, units: TimeUnit) -> Iterator[str]:
    given, details = findings.given, findings.details
    if not job_units.plural and not all(kind.time_unit for kind in given.kinds.values()):
        yield "Warning: The job names no unit of time, so the times of its kinds are taken as days."
    if units.currency and (others := {kind.currency for kind in given.kinds.values()} - {"", units.currency}):
        yield f"Warning: The plan is in {units.currency}, but a kind has costs in {min(others)}. None is converted."
    if findings.is_short_of_hours:
        needed, there = (f"{hours:,.0f}" for hours in (details["needed_hours"], sum(findings.capacity)))
        yield f"At their best times the tasks would take {needed} hours, and the crew has {there}."
    if late := findings.late:
        left = sum(task.day is None for task in late)
        of_them = f", of which {left:,} only after the plan's end" if left else ""
        cost = units.money(details["late_cost"])
        past = ", with the time that some are overdue already" * any(task.due < given.start for task in late)
        yield f"Late by a week or more: {counted(len(late), 'task')}{of_them}. That costs {cost}{past}."
        if not findings.is_short_of_hours and any(findings.capacity):
            yield "A task waits where that costs less than an earlier visit, or where the earlier weeks have no room."
    if rows := details.get("long_overdue"):
        yield (
            f"Warning: More than {LONG_OVERDUE} intervals have passed for {counted(len(rows), 'asset')}, such as "
            f"'{given.assets[rows[0]].id}'. Check those dates or ages, and their units."
        )
    if count := details.get("limited"):
        yield f"For {counted(count, 'asset')} the period or age is imposed, or holds a target. It counts as a limit."
    if count := details.get("past_limit"):
        yield (
            f"Warning: The plan goes past such a limit {counted(count, 'time')}, for lack of hours or open weeks. "
            f"The extra cost counts each week beyond it as {LIMIT_CHARGE} tasks with their visits."
        )
    if count := details["unplanned"]:
        yield f"For {counted(count, 'asset')} it is best to do nothing before a failure, so no task is planned."
    if count := details["under_a_week"]:
        yield f"For {counted(count, 'asset')} the best period is under a week, but tasks are at least a week apart."
    if any(kind.parameters.get("uncertainty") for kind in given.kinds.values()):
        yield "The kinds are planned at their given values. Without their uncertainty, a period may differ a little."
    yield "The plan does not know what will be found or what will fail. Make it again as that comes in."


def _on_page(sheet: Sheet, most: int = _MOST_ROWS) -> Table:
    def cell(value: str | float | date | None) -> str | float | None:
        return (
            day_in_words(value) if isinstance(value, date) else grouped(value, 3) if isinstance(value, float) else value
        )

    rest = f" These are the first {most} of {len(sheet.rows):,}; the Excel report has all." * (len(sheet.rows) > most)
    rows = [list(map(cell, row)) for row in sheet.rows[:most]]
    return Table(sheet.name, sheet.header, rows, f"{sheet.caption}{rest}".strip())


def _figures(findings: Findings, units: TimeUnit) -> Iterator[Figure]:
    if findings.pressing:
        yield _on_page(tables.pressing(findings))
    if findings.tasks:
        yield _calendar(findings)
        weeks = list(range(findings.given.weeks))
        series = [
            Series("Crew hours", weeks, findings.capacity, "dashed"),
            Series("Planned", weeks, findings.load, "bold"),
        ]
        is_ample = findings.given.hours_per_week > 10 * max(findings.load)
        caption = f"The crew has {findings.given.hours_per_week:,g} hours a week." * is_ample
        x_label = f"Weeks after {day_in_words(findings.given.start)}"
        yield Lines("Each week's load", x_label, "Hours of work", series[is_ample:], caption=caption)
    if findings.late:
        yield _on_page(tables.late(findings))
    yield _years(findings, units)
    yield _on_page(tables.spares(findings, units), 100)


def _calendar(findings: Findings) -> Map:
    given, sites = findings.given, dict(list(findings.calendar.items())[:_MOST_SITES])
    choice = [
        [0 if count else None if hours else 1 for count, hours in zip(own, findings.capacity, strict=True)]
        for own in sites.values()
    ]
    notes = [[str(count or "") for count in own] for own in sites.values()]
    rest = f" These are the first {_MOST_SITES} of {len(findings.calendar):,} sites." * (
        len(findings.calendar) > _MOST_SITES
    )
    days = [day_in_words(given.day_of(week)) for week in range(given.weeks)]
    names, caption = [site or tables.NO_SITE for site in sites], f"Point at a visit for its number of tasks.{rest}"
    return Map("Calendar by site", "Week of", "Site", days, names, choice, ["Visit", "Closed week"], notes, caption)


def _years(findings: Findings, units: TimeUnit) -> Table:
    def ranged(year: Row, name: str) -> str:
        spell = units.money if name == "spending" else lambda count: grouped(round(count, 2), 3)
        mean, low, high = (spell(year[name + end]) for end in ("", "_low", "_high"))
        return mean if mean == low == high else f"{mean} ({low} to {high})"

    columns = {"spending": "Spending"} | tables.counts_that_occur(findings)
    rows = [[day_in_words(year["begins"]), *(ranged(year, name) for name in columns)] for year in findings.years]
    caption = (
        f"Each asset keeps to its own best plan, with no limit on hours and no cost of visits. {tables.RANGE_WORDS}"
    )
    if any(RECIPES[findings.given.kinds[row["kind"]].model].frequencies for row in findings.spares):
        caption += f" The first year's spending includes {units.money(findings.years[0]['downtime_cost'])} of downtime."
    return Table("The years ahead", ["Year from", *columns.values()], rows, caption)
