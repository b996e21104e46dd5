"""From a fleet to its plan: price the gaps, choose the weeks, and see what more hours would save."""

import math
from functools import partial

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.core.cell import Answer, Cell
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.work_plan.findings import LATE_DAYS, LONG_OVERDUE, Findings
from optimisers.models.work_plan.inputs import Options, Parameters
from optimisers.models.work_plan.scheduling.effort import MORE_HOURS_SHARE, Effort
from optimisers.models.work_plan.scheduling.paths import plan_each_alone
from optimisers.models.work_plan.scheduling.problem import Problem, plan_when_due
from optimisers.models.work_plan.scheduling.search import best_plan
from optimisers.models.work_plan.survey import survey

_MORE_HOURS, _SPARE_HOURS = 1.25, 1.1


def solve(cell: Cell[Parameters, Options], run: Run, time_unit: str) -> Answer:
    given = cell.parameters
    [surveyed] = run.parts("survey", [partial(survey, given, time_unit)], 0.15)
    problem, order = problem_of(given, surveyed)
    period, elapsed = surveyed["period"][order], surveyed["elapsed"][order]
    is_limit = surveyed["is_limit"][order]
    effort = Effort(len(order), given.weeks)

    def baselines(run: Run) -> State:
        alone = plan_each_alone(problem)
        weeks = np.array([period - elapsed, period]) / 7
        first_due, apart = np.where(is_limit, np.floor(weeks.round(6)), weeks)
        return {"due": plan_when_due(problem, first_due, apart), "needed": problem.load(alone).sum()}

    [known] = run.parts("baselines", [baselines], 0.01)
    [found] = run.parts("plan", [partial(best_plan, problem, known["due"], effort)], 0.68)
    plan = found["plan"]
    gaps = problem.gaps(plan)
    due = np.where(gaps.start < 0, -elapsed[gaps.asset], 7.0 * gaps.start) + period[gaps.asset]
    due_day = np.floor(np.minimum(due, 1e5).round(6) + 0.5).astype(np.int64)
    is_late = 7 * gaps.end - due_day >= LATE_DAYS
    details = {
        "gaps": np.array([order[gaps.asset], gaps.end, due_day]),
        "unplanned": int(np.isinf(period).sum()),
        "under_a_week": int((period < 7).sum()),
        "long_overdue": np.sort(order[elapsed > LONG_OVERDUE * period]).tolist(),
        "limited": int(is_limit.sum()),
        "past_limit": int((is_limit[gaps.asset] & (7 * gaps.end > np.maximum(due + 1e-5, 7 * gaps.start + 7))).sum()),
        "extra_cost": problem.cost(plan),
        "lower_bound": found["bound"],
        "visits": problem.visits(plan),
        "late_cost": problem.gap_costs(gaps)[is_late].sum(),
        "when_due": {"extra_cost": problem.cost(known["due"]), "visits": problem.visits(known["due"])},
        "needed_hours": known["needed"],
        "more_hours": _with_more_hours(problem, plan, known["needed"], run),
        "time_unit": time_unit,
        "ahead": surveyed["ahead"],
    }
    return Answer(Findings(given, details).rows(cell.options.table), {0: details})


def problem_of(given: Parameters, surveyed: State) -> tuple[Problem, Integers]:
    """With the row of each of the problem's assets. Their order in the job does not change the plan."""
    assets = given.assets
    order = np.array(sorted(range(len(assets)), key=lambda row: (assets[row].site, assets[row].id)))
    sites = {site: number for number, site in enumerate(sorted({asset.site for asset in assets}))}
    site = np.array([sites[assets[row].site] for row in order])
    hours = np.array([given.hours_of(assets[row]) for row in order], np.float64)
    open_weeks = np.array(sorted(set(range(given.weeks)) - given.closed), np.int64)
    first, between, last = (table[order] for table in surveyed["gap_costs"])
    # Hours beyond all that a week could hold change nothing, but would swamp the sums.
    capacity = min(given.hours_per_week, 2 * float(hours.sum()) or 1.0)
    return Problem(first, between, last, hours, site, capacity, open_weeks, given.site_visit_cost), order


def _with_more_hours(problem: Problem, plan: Flags, needed: float, run: Run) -> State | None:
    """A rough plan for a larger crew, where some week has no room for another task."""
    if not len(problem.open_weeks) or problem.load(plan).max() + problem.hours.max() <= problem.capacity:
        return None
    hours = float(math.ceil(max(_MORE_HOURS * problem.capacity, _SPARE_HOURS * needed / len(problem.open_weeks))))
    wider, effort = problem._replace(capacity=hours), Effort(len(plan), problem.weeks, MORE_HOURS_SHARE)
    [found] = run.parts("more-hours", [partial(best_plan, wider, plan, effort)], 0.16)
    return {"hours": hours, "saving": problem.cost(plan) - problem.cost(found["plan"])}
