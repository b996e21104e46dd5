"""One cell, with what the other schedule would cost."""

import math
from dataclasses import replace

import numpy as np

from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Answer, Cell
from optimisers.core.run import Run
from optimisers.models.inspection.graded.inputs import Options, Parameters
from optimisers.models.inspection.graded.question import question_of
from optimisers.models.inspection.plans.study import Study
from optimisers.models.inspection.plans.unit import WAIT

_CURVE = np.geomspace(1 / 12, 12, 49)


def _solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    question = question_of(cell)
    study, [region] = Study(question, run), question.regions
    plan = study.plan
    comparable = cell.parameters.period is None and len(study.rows) == 1 and study.rows[0].get("feasible", True)
    if comparable and (other := study.best_in([replace(region, by_grade=not region.by_grade)])):
        periodic, by_grade = (other, plan) if region.by_grade else (plan, other)
        saving = periodic.cost_rate - by_grade.cost_rate
        study.rows[0]["saving_by_grade"] = saving if saving > 1e-9 * periodic.cost_rate else 0.0
        study.details["periodic_cost_rate"] = periodic.cost_rate
    middle = plan.periods[(plan.choices == WAIT).argmax()]
    periods = _CURVE * (middle if 0 < middle < math.inf else study.planner.span[0])
    study.details["curve"] = np.array([periods, study.planner.curve(region, periods)])
    return study.answer()


solve = cell_by_cell(_solve_cell)
