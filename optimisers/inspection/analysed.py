"""One cell of a job that asks for more than the cheapest plan."""

from optimisers.core.errors import Unsolvable
from optimisers.core.model import Answer, Cell
from optimisers.core.run import Run
from optimisers.inspection.inputs import POLICIES, Options, Parameters
from optimisers.inspection.question import ONLY_CHEAPEST, policy_of, question_of, region_of
from optimisers.inspection_plans.study import Study


def solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    if cell.options.accounting == "published":
        raise Unsolvable(f"options.accounting: {ONLY_CHEAPEST}")
    study = Study(question_of(cell), run)
    first = study.rows[0]
    if study.winners:
        shares = {policy_of(plan): share for plan, share in study.winners}
        first |= {f"chance_best_{number or 'never'}": shares.get(number, 0.0) for number in (*POLICIES, None)}
    for number in POLICIES if cell.options.all_policies else ():
        if plan := study.best_in([region_of(number, cell.parameters.period)]):
            first |= {f"period_{number}": float(plan.periods[0]), f"cost_rate_{number}": plan.cost_rate}
    return study.answer()
