"""The first stage: group by group, the cost of every gap that an asset could have, and its years ahead."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.work_plan.fleet import Group, asset_in_words, groups_of, wear_of
from optimisers.models.work_plan.inputs import LIMIT_CHARGE, Parameters
from optimisers.models.work_plan.upkeep import Upkeep
from optimisers.models.work_plan.years.demand import Demand
from optimisers.models.work_plan.years.outlook import FIGURES, RANGED, RUNS, Assets, age_policy, outlook_of

RANGE = (0.05, 0.95)


def survey(plan: Parameters, time_unit: str, run: Run) -> State:
    """`gap_costs` holds the three tables of the scheduling problem. `period` and `elapsed` are in days."""
    groups, count = groups_of(plan, time_unit), len(plan.assets)
    state = run.resumed or {
        "done": 0,
        "gap_costs": np.zeros((3, count, plan.weeks + 1)),
        "period": np.zeros(count),
        "elapsed": np.zeros(count),
        "is_limit": np.zeros(count, np.bool_),
        "means": np.zeros((len(plan.kinds), len(FIGURES), plan.years)),
        "runs": np.zeros((len(RANGED), RUNS, plan.years)),
        "demands": {},
    }
    while (number := state["done"]) < len(groups):
        try:
            _add(state, plan, groups[number], number, run.within(number / len(groups), 0.0))
        except Unsolvable as error:
            asset = asset_in_words(plan, groups[number].assets[0])
            raise Unsolvable(f"{asset}, of the kind '{groups[number].kind}': {error}") from None
        state["done"] += 1
        run.progress(state["done"] / len(groups))
        if state["done"] < len(groups):
            run.checkpoint(lambda: state)
    return {name: state[name] for name in ("gap_costs", "period", "elapsed", "is_limit")} | {
        "ahead": _ahead(plan, state)
    }


def _add(state: State, plan: Parameters, group: Group, seed: int, run: Run) -> None:
    upkeep, rows, unit = Upkeep(group, run), group.assets, group.job.time_unit
    ages, uses = np.array([wear_of(plan, row, unit) for row in rows]).T
    cycle = upkeep.interval if upkeep.recipe.frequencies else min(upkeep.interval, age_policy(upkeep).life.mean())
    if cycle < uses.max():
        raise Unsolvable(f"it needs work every {unit.duration(cycle)}, which is too often for a plan by weeks")
    state["period"][rows], state["elapsed"][rows] = upkeep.interval / uses, ages / uses

    gaps = np.outer(uses, 7.0 * np.arange(plan.weeks + 1))
    if upkeep.interval < math.inf:
        lengths = np.array([ages[:, None] + gaps, gaps])
        costs = upkeep.extra_costs(lengths)
        if upkeep.is_limit:
            state["is_limit"][rows], costs = True, _with_limit(costs, lengths, upkeep, plan.site_visit_cost)
        first, between = costs
        first[:, -1] *= ages + gaps[:, -1] > upkeep.interval
        state["gap_costs"][:, rows] = first, between, between * (gaps > upkeep.interval)
    else:
        # Leaving it alone is best and costs nothing extra, so no plan gives it a task.
        state["gap_costs"][0, rows, :-1] = math.inf

    lead_days = plan.kinds[group.kind].lead_time or plan.lead_time or 0.0
    outlook = outlook_of(upkeep, Assets(ages, uses), plan.years, lead_days, seed)
    state["means"][list(plan.kinds).index(group.kind)] += outlook.means
    state["runs"] += outlook.runs
    earlier = state["demands"].get(group.kind, [Demand.total([])] * 2)
    state["demands"][group.kind] = [
        list(Demand.total([Demand(*before), own])) for before, own in zip(earlier, outlook.demands, strict=True)
    ]


def _with_limit(costs: Floats, lengths: Floats, upkeep: Upkeep, visit_cost: float) -> Floats:
    """Both tables are by first or later gap, asset and number of weeks."""
    price, limit, week = upkeep.task_price(), upkeep.interval, lengths[1, :, 1:2]
    # An imposed interval may be longer than the cheapest. Without this floor, an early task would then be free.
    early = price * np.maximum(1 - lengths / limit, 0.0) ** 2
    # Nothing can be done before the plan starts, or twice in a week.
    allowed = np.maximum(limit, [lengths[0, :, :1], week])
    weeks_late = np.maximum(np.ceil(((lengths - allowed) / week).round(6)), 0.0)
    return np.asarray(np.maximum(costs, early) + LIMIT_CHARGE * (price + visit_cost) * weeks_late)


def _ahead(plan: Parameters, state: State) -> State:
    def stocks(demands: Sequence[Sequence[Any]]) -> list[int]:
        return [Demand(*demand).stock(plan.service_level) for demand in demands]

    means, runs = state["means"], state["runs"]
    return {
        "by_kind": {
            name: dict(zip(FIGURES, own, strict=True))
            for name, own in zip(plan.kinds, means.mean(axis=2).tolist(), strict=True)
        },
        "means": dict(zip(FIGURES, means.sum(axis=0).tolist(), strict=True)),
        "ranges": {
            name: np.quantile(own, RANGE, axis=0, method="nearest").tolist()
            for name, own in zip(RANGED, runs, strict=True)
        },
        "total_range": np.quantile(runs[RANGED.index("spending")].sum(axis=1), RANGE).tolist(),
        "stocks": {name: stocks(demands) for name, demands in state["demands"].items()},
    }
