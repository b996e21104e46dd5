"""A batch of cells through the kernel, or one by one where they ask for an analysis."""

from typing import Any

import numpy as np

from optimisers.core.model import Answer, Cell
from optimisers.core.run import Run
from optimisers.inspection.inputs import POLICIES, Options, Parameters
from optimisers.inspection.kernel import solve_units
from optimisers.inspection.model import MODEL
from optimisers.inspection.question import asks_for_analysis, policy_of, question_of, region_of
from optimisers.inspection.unit import Unit
from optimisers.inspection_plans.columns import REGIMES, is_analysed
from optimisers.inspection_plans.question import ENDLESS_INSPECTION
from optimisers.inspection_plans.study import Study
from optimisers.sweeps.batch import Batch, Coded, Solved, cell_by_cell
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.job import Job


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    return cell_by_cell(_solve_cell)(batch, run) if is_analysed(batch.job) else _through_the_kernel(batch)


def _solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    if not asks_for_analysis(cell):
        return _plainly(cell)
    study = Study(question_of(cell), run)
    first = study.rows[0]
    if study.winners:
        shares = {policy_of(plan): share for plan, share in study.winners}
        first |= {f"chance_best_{number or 'never'}": shares.get(number, 0.0) for number in (*POLICIES, None)}
    for number in POLICIES if cell.options.all_policies else ():
        if plan := study.best_in([region_of(number, cell.parameters.period)]):
            first |= {f"period_{number}": float(plan.periods[0]), f"cost_rate_{number}": plan.cost_rate}
    return study.answer()


def _plainly(cell: Cell[Parameters, Options]) -> Answer:
    """A cell that asks for nothing more, beside others that do, takes the kernel and not the slower search."""
    inputs = {"parameters": cell.parameters.model_dump(), "options": cell.options.model_dump()}
    alone = Job(MODEL, inputs | {"sweep": {}, "scenarios": []})
    return Answer(solve_chunk(alone, 0, 1, Run()).table.to_pylist())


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
