"""The declaration of `graded_inspection`."""

from optimisers.analyses.declaring import with_plan_analyses
from optimisers.analyses.study import study
from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Cell, Column
from optimisers.core.errors import InputError
from optimisers.core.fields import MONEY_RATE, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.models.inspection.graded.decision import GradedDecision
from optimisers.models.inspection.graded.explanation import explain
from optimisers.models.inspection.graded.inputs import Options, Parameters
from optimisers.models.inspection.graded.warnings import warnings
from optimisers.models.inspection.plans.columns import PERIODS, REGIMES
from optimisers.models.inspection.plans.decision import check_plans


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    grades = job.first.parameters.grades
    return [
        Column("regime", "Kind of plan", "text", words=REGIMES),
        Column("cost_rate", "Cost", unit=MONEY_RATE, role="headline"),
        Column("availability", "Availability", unit="share"),
        *(Column(f"action_{grade}", f"Action when {grade}", "text") for grade in grades),
        Column(f"period_{grades[0]}", f"Period when {grades[0]}", unit=TIME, role="note", words=PERIODS),
        *(Column(f"period_{grade}", f"Period when {grade}", unit=TIME, words=PERIODS) for grade in grades[1:]),
        Column("policy", "Policy", "text", role="choice", words={"": "Never inspect"}),
        Column("saving_by_grade", "Saved by a period for each grade", unit=MONEY_RATE),
    ]


def _check(cell: Cell[Parameters, Options]) -> None:
    if problems := list(cell.parameters.policy_problems("options.policy", cell.options.policy or {})):
        raise InputError.of(problems)
    check_plans(cell.parameters)


_PLAIN = Model(
    name="graded_inspection",
    title="Inspection with condition grades",
    question="What should I do at each condition grade?",
    description="For a unit that wears through up to 30 grades, seen only at inspections: "
    "which of your actions to take in each grade, and when to look again.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Pump with five grades",
        "parameters": {
            "grades": ["new", "good", "fair", "poor", "failed"],
            "rates": [
                [0, 0.038, 0, 0, 0.002],
                [0, 0, 0.129, 0, 0.004],
                [0, 0, 0, 0.167, 0.006],
                [0, 0, 0, 0, 0.135],
                [0, 0, 0, 0, 0],
            ],
            "operating_cost": [0, 4, 8, 12, 0],
            "downtime_cost": 900,
            "inspection_cost": 90,
            "actions": [
                {
                    "name": "repair",
                    "grades": ["good", "fair", "poor"],
                    "cost": 1000,
                    "time": 0.5,
                    "outcome": {"new": 0.6, "good": 0.4},
                },
                {
                    "name": "replace",
                    "grades": ["good", "fair", "poor", "failed"],
                    "cost": 2000,
                    "time": 1,
                    "outcome": {"new": 1},
                },
            ],
        },
    },
    columns=_columns,
    estimate=lambda cell: GradedDecision(cell).estimate(),
    solve=cell_by_cell(lambda cell, run: study(GradedDecision(cell), run)),
    explain=explain,
    check=_check,
    warnings=warnings,
    hint="Inspections give it a grade, and you have several remedies",
    everyday_example="slurry-pump",
)
MODEL = with_plan_analyses(_PLAIN, GradedDecision)
