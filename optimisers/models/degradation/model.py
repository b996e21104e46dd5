"""The declaration of `degradation`."""

from collections.abc import Iterator

from optimisers.analyses.declaring import with_plan_analyses
from optimisers.analyses.periodic_wording import PRICE_COLUMNS
from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Cell, Column, Estimate, Row
from optimisers.core.fields import AMOUNT, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.run import Run
from optimisers.models.degradation.decision import DegradationDecision
from optimisers.models.degradation.explanation import explain
from optimisers.models.degradation.inputs import REGIMES, STEADIEST, Options, Parameters, check


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    table = [
        Column("readings", "Readings at which the wait changes", "text", role="data"),
        Column("waits", "Wait before each of those readings", "text", role="data"),
    ]
    return [
        Column("regime", "Plan", "text", role="choice", words=REGIMES),
        Column("period", "Inspection period", unit=TIME, role="note", words={"0": "constant watch"}),
        Column("threshold", "Replace at this reading", unit=AMOUNT),
        *PRICE_COLUMNS,
        *(table if "schedule" in job.varied or job.first.options.schedule == "by_reading" else []),
    ]


def _solve(cell: Cell[Parameters, Options], run: Run) -> Row:
    decision = DegradationDecision(cell)
    return decision.row_of(decision.planner.cheapest(decision.regions))


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    given = cell.parameters
    allowed, drift = given.wear_at(given.failure_level), abs(given.drift)
    if not (allowed and drift):
        return
    yield from given.doubts(allowed / drift, given.min_availability)
    if given.volatility**2 * STEADIEST < drift * allowed:
        yield (
            "The wear has almost no scatter, so the plan relies on a life that is known in advance. "
            "It allows for a scatter of only 0.2% of that life."
        )
    if given.volatility**2 > drift * allowed:
        yield (
            "The scatter is so large that nearly all the wear comes in one jump, which no reading foretells. "
            "Check its unit: a bare number is the scatter per unit time."
        )
    if given.reading_error > allowed / 2:
        yield "The error of a reading is over half of all the allowed wear, so a reading says little. Check its unit."


_PLAIN = Model(
    name="degradation",
    title="Wear that is measured",
    question="I measure its wear. When do I measure again, and at what reading do I replace it?",
    description="For a thickness, a depth or any reading that creeps towards a limit: "
    "when to measure it again, and the reading at which to replace the part.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Pipe wall",
        "parameters": {
            "new_level": 12.7,
            "failure_level": 6.4,
            "drift": -0.21,
            "volatility": 0.3,
            "inspection_cost": 900,
            "preventive_cost": 40_000,
            "failure": "evident",
            "corrective_cost": 700_000,
        },
    },
    columns=_columns,
    estimate=lambda cell: Estimate(DegradationDecision(cell).solve_seconds),
    solve=cell_by_cell(_solve),
    explain=explain,
    check=check,
    warnings=_warnings,
    hint="A wall's thickness or a pad's depth creeps towards a limit",
    everyday_example="pipe-wall",
)
MODEL = with_plan_analyses(_PLAIN, DegradationDecision)
