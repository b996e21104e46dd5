"""One cell of a job that asks for more than the cheapest plan."""

from optimisers.core.model import Answer, Cell
from optimisers.core.run import Run
from optimisers.inspection.inputs import POLICIES, Options, Parameters
from optimisers.inspection.model import MODEL
from optimisers.inspection.question import asks_for_analysis, policy_of, question_of, region_of
from optimisers.inspection_plans.study import Study
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.job import Job


def solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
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
