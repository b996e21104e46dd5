"""The assets, checked against their kinds and gathered into groups that share every parameter."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import TIME
from optimisers.core.job import Job
from optimisers.core.quantities import read_quantity
from optimisers.core.units import TimeUnit
from optimisers.models.work_plan.inputs import DAYS_A_YEAR, Asset, Kind, Parameters
from optimisers.models.work_plan.recipes import RECIPES, is_left_out, objection
from optimisers.registry import MODELS
from optimisers.sweeps.sampling import telling_cells
from optimisers.sweeps.validation import check_job

_MOST_PROBLEMS = 20
_OLDEST_DAYS = 300 * DAYS_A_YEAR


@dataclass(frozen=True)
class Group:
    kind: str
    job: Job[Any, Any]
    cell: int
    """The group's cell of its kind's job."""
    assets: list[int]


def asset_in_words(plan: Parameters, row: int) -> str:
    return f"row {row + 1}, asset '{plan.assets[row].id}'"


def _fault(plan: Parameters, row: int, path: str, message: str) -> Problem:
    return Problem(f"parameters.assets.{row}.{path}", f"{asset_in_words(plan, row)}: {message}")


def check_rows(plan: Parameters) -> None:
    """Raises InputError for what is wrong in any unit of time."""
    if problems := [*_calendar_problems(plan), *_asset_problems(plan)]:
        raise InputError.of(problems[:_MOST_PROBLEMS])


def _calendar_problems(plan: Parameters) -> Iterator[Problem]:
    for entry in plan.closed_weeks:
        if not 0 <= plan.week_of(entry) < plan.weeks:
            span = f"0 to {plan.weeks - 1}, from {plan.start} until {plan.day_of(plan.weeks)}"
            yield Problem("parameters.closed_weeks", f"{entry} is not among the plan's weeks, which are {span}")


def _asset_problems(plan: Parameters) -> Iterator[Problem]:
    rows: dict[str, int] = {}
    unknown = Counter(kind for kind in map(plan.kind_name, plan.assets) if kind not in plan.kinds)
    for row, asset in enumerate(plan.assets):
        if (first := rows.setdefault(asset.id, row)) != row:
            yield _fault(plan, row, "id", f"this id is already that of row {first + 1}")
        for name, day in (("last_done", asset.last_done), ("last_inspected", asset.last_inspected)):
            if day and day > plan.start:
                yield _fault(plan, row, name, f"{day} is in the future: the plan starts on {plan.start}")
        is_dated = asset.last_done or asset.last_inspected
        if (asset.last_done and asset.age is not None) or (not is_dated and asset.age is None):
            both = ", but not both" * (asset.age is not None)
            yield _fault(plan, row, "last_done", f"give the date when it was last done, or its present age{both}")
        if asset.kind is None and len(plan.kinds) > 1:
            yield _fault(plan, row, "kind", f"give its kind: one of {', '.join(plan.kinds)}")
        elif (kind := plan.kind_name(asset)) not in plan.kinds:
            # One message for each such kind, or the first would crowd out the others.
            if count := unknown.pop(kind, 0):
                more = f" ({count:,} rows have it)" * (count > 1)
                yield _fault(plan, row, "kind", f"'{kind}'{more} is an {unknown_name(kind, plan.kinds, 'kind')}")
        elif (hours := plan.hours_of(asset)) > plan.hours_per_week:
            longer = f"its task takes {hours:g} hours, and no week has more than {plan.hours_per_week:g}"
            yield _fault(plan, row, "hours", longer)
        elif is_dated and asset.age is None and not _last_date(plan, asset):
            wrong = f"the kind '{kind}' is replaced by age, and an inspection does not renew it"
            yield _fault(plan, row, "last_done", f"{wrong}; give the date when it was last replaced, or its age")


def _last_date(plan: Parameters, asset: Asset) -> date | None:
    """From when the first gap runs; None where the age tells that."""
    recipe = RECIPES.get(plan.kinds[plan.kind_name(asset)].model)
    if recipe and recipe.task == "replace":
        return asset.last_done
    return max(filter(None, (asset.last_done, asset.last_inspected)), default=None)


def groups_of(plan: Parameters, time_unit: str) -> list[Group]:
    """`time_unit` is for the kinds that name none. Raises InputError for a bad kind, or an asset's bad parameter."""
    members: dict[str, dict[str, list[int]]] = {name: {} for name in plan.kinds}
    for row, asset in enumerate(plan.assets):
        own = json.dumps(asset.parameters, sort_keys=True, default=str) if asset.parameters else ""
        members[plan.kind_name(asset)].setdefault(own, []).append(row)
    groups = []
    for name, kind in plan.kinds.items():
        if kind.model not in RECIPES or kind.model not in MODELS:
            fitting = ", ".join(model for model in RECIPES if model in MODELS)
            raise InputError(f"parameters.kinds.{name}.model", f"must be a model with one period or age: {fitting}")
        if alike := list(members[name].values()):
            job = _job_of(plan, name, [rows[0] for rows in alike], kind.time_unit or time_unit)
            groups += [Group(name, job, cell, rows) for cell, rows in enumerate(alike)]
    return groups


def _kept(inputs: Mapping[str, Any]) -> dict[str, Any]:
    return {path: value for path, value in inputs.items() if not is_left_out(path)}


def _job_of(plan: Parameters, name: str, rows: list[int], time_unit: str) -> Job[Any, Any]:
    """The kind's job, with a scenario for the asset in each of `rows`."""
    kind, owns = plan.kinds[name], [_kept(plan.assets[row].parameters) for row in rows]
    units = {"time_unit": time_unit, "reading_unit": kind.reading_unit}
    document = {"model": kind.model, **units, "scenarios": owns if any(owns) else []}
    sections = {"parameters": _kept(kind.parameters), "options": _kept(kind.options)}

    def traced(problem: Problem) -> Problem:
        section, _, rest = problem.field.partition(".")
        if section != "scenarios" or not rest:
            return Problem(f"parameters.kinds.{name}.{problem.field}".rstrip("."), problem.message)
        number, _, path = rest.partition(".")
        return _fault(plan, rows[int(number)], f"parameters.{path}", f"{path}: {problem.message}")

    try:
        for place, inputs in [*sections.items(), *((f"scenarios.{at}", own) for at, own in enumerate(owns))]:
            if found := objection(inputs):
                raise InputError(f"{place}.{found.field}", found.message)
        job = check_job(document | sections, MODELS)
        for number in telling_cells(job):
            job.model.check(job.cell(number))
    except InputError as error:
        raise InputError.of(map(traced, error.problems)) from None
    return job


def wear_of(plan: Parameters, row: int, unit: TimeUnit) -> tuple[float, float]:
    """An asset's age at the start, and its use per day, in its kind's `unit`. Raises InputError."""
    asset: Asset = plan.assets[row]
    kind: Kind = plan.kinds[plan.kind_name(asset)]

    def amount(name: str, given: float | str) -> float:
        try:
            value = read_quantity(given, TIME, unit).value if isinstance(given, str) else given
        except ValueError as error:
            raise InputError(*_fault(plan, row, name, str(error))) from None
        if not 0 <= value < math.inf or (value == 0 and name != "age"):
            raise InputError(
                *_fault(plan, row, name, f"its {name} must be {'at least' if name == 'age' else 'above'} 0")
            )
        return value

    whole_day = unit.per_year and unit.per_year / DAYS_A_YEAR
    given = asset.use_per_day if asset.use_per_day is not None else kind.use_per_day
    if (use := whole_day if given is None else amount("use_per_day", given)) is None:
        raise InputError(*_fault(plan, row, "use_per_day", f"its kind counts {unit.plural}, so give its use per day"))
    if whole_day and use > whole_day * (1 + 1e-12):
        too_long = f"{unit.span(use)} of use do not fit in a day; write it with a unit, as in '16 h'"
        raise InputError(*_fault(plan, row, "use_per_day", too_long))
    last = _last_date(plan, asset)
    age = (plan.start - last).days * use if last else amount("age", asset.age or 0.0)
    if age / use > _OLDEST_DAYS:
        too_old = f"an age of {unit.span(age)} is over 300 years; write it with its unit"
        raise InputError(*_fault(plan, row, "age", too_old))
    return age, use


def check_fleet(plan: Parameters) -> None:
    """A check is not told the job's unit of time, so what depends on it waits until the plan is solved."""
    check_rows(plan)
    for group in groups_of(plan, "days"):
        if plan.kinds[group.kind].time_unit:
            unit = group.job.time_unit
            for row in group.assets:
                wear_of(plan, row, unit)
