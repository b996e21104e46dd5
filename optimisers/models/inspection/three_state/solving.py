"""A batch of cells through the kernel, or one by one where they ask for an analysis."""

from functools import partial
from typing import Any

import numpy as np

from optimisers.core.batch import Batch, Coded, Solved, cell_by_cell
from optimisers.core.cell import Answer, Cell
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import REGIMES, is_analysed
from optimisers.models.inspection.plans.question import ENDLESS_INSPECTION
from optimisers.models.inspection.plans.study import Study
from optimisers.models.inspection.three_state.inputs import POLICIES, Options, Parameters
from optimisers.models.inspection.three_state.kernel import solve_units
from optimisers.models.inspection.three_state.question import asks_for_analysis, policy_of, question_of, region_of
from optimisers.models.inspection.three_state.unit import Unit


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    return (
        cell_by_cell(partial(_solve_cell, batch))(batch, run) if is_analysed(batch.job) else _through_the_kernel(batch)
    )


def _solve_cell(batch: Batch[Parameters, Options], cell: Cell[Parameters, Options], run: Run) -> Answer:
    if not asks_for_analysis(cell):
        return Answer([_through_the_kernel(batch.of_one(cell)).row(0)])
    study = Study(question_of(cell), run)
    first = study.rows[0]
    if study.winners:
        shares = {policy_of(plan): share for plan, share in study.winners}
        first |= {f"chance_best_{number or 'never'}": shares.get(number, 0.0) for number in (*POLICIES, None)}
    for number in POLICIES if cell.options.all_policies else ():
        if plan := study.best_in([region_of(number, cell.parameters.period)]):
            first |= {f"period_{number}": float(plan.periods[0]), f"cost_rate_{number}": plan.cost_rate}
    return study.answer()


def _through_the_kernel(batch: Batch[Parameters, Options]) -> Solved:
    units = np.array([batch.values(name) for name in Unit._fields])
    given_periods = batch.values("period")
    given_policies = np.nan_to_num(batch.values("policy")).astype(np.int64)
    published = batch.values("accounting") == "published"
    each = batch.job.first.options.all_policies
    policy, (period, cost_rate, availability), by_policy = solve_units(
        units, given_periods, given_policies, published, each
    )
    endless = (given_periods == 0) & (Unit(*units).inspection_cost > 0)
    columns: dict[str, Any] = {
        "regime": Coded((period > 0).astype(np.int8) + np.isinf(period), list(REGIMES)),
        "policy": np.ma.masked_equal(policy, 0),
        "period": period,
        "cost_rate": cost_rate,
        "availability": availability,
        "error": Coded.where(endless, f"parameters.period: {ENDLESS_INSPECTION}"),
    }
    if each:
        for name, values in zip(("period", "cost_rate"), by_policy, strict=True):
            columns |= {f"{name}_{number}": values[number - 1] for number in POLICIES}
    return Solved(columns)
