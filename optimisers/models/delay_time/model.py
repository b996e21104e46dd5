"""The declaration of `delay_time`."""

from collections.abc import Iterator

from optimisers.analyses.declaring import with_plan_analyses
from optimisers.analyses.periodic_wording import PRICE_COLUMNS
from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Cell, Column, Estimate, Row
from optimisers.core.fields import TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.question import Question
from optimisers.core.run import Run
from optimisers.models.delay_time.decision import SECONDS, DelayTimeDecision
from optimisers.models.delay_time.effort import sequence_effort, typical_time
from optimisers.models.delay_time.explanation import explain
from optimisers.models.delay_time.inputs import REGIMES, Options, Parameters, check


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    has_sequences = "schedule" in job.varied or job.first.options.schedule == "sequential"
    return [
        Column("regime", "Plan", "text", role="choice", words=REGIMES),
        Column("period", "Inspection period", unit=TIME, role="note", words={"0": "constant watch"}),
        Column("replacement_age", "Replacement age", unit=TIME, words={"inf": "never"}),
        *PRICE_COLUMNS,
        *[Column("times", "Ages of the inspections and the replacement", "text", role="data")] * has_sequences,
    ]


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    schedule = cell.options.schedule
    return sequence_effort(cell.parameters) if schedule == "sequential" else Estimate(SECONDS[schedule])


def _solve(cell: Cell[Parameters, Options], run: Run) -> Row:
    decision = DelayTimeDecision(cell)
    return decision.row_of(decision.planner.cheapest(decision.regions))


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    given = cell.parameters
    has_stakes = given.downtime_cost or given.demand_rate or given.consequence_cost or given.min_availability
    if given.corrective_cost is None and not has_stakes:  # Only a standby may leave that cost out.
        yield (
            "A failure is hidden and being down costs nothing, so the cheapest plan is to leave the part failed. "
            "Give the mean time between demands, and the cost of a demand that is not met."
        )
        return
    yield from given.doubts(typical_time(given.life) + typical_time(given.delay), given.min_availability)


_STANDBY = Question(
    "standby",
    "How often should I test a standby or protective device?",
    "A fire pump or an alarm, which fails unseen and at random",
    "fire-pump-test",
    fields=[
        *("life.mean", "inspection_cost", "inspection_time", "failure_detection"),
        *("demand_rate", "consequence_cost", "min_availability", "current_period"),
    ],
    presets={"life.distribution": "exponential"},
    labels={
        "life.mean": ("Mean time between failures (MTBF)", "While it stands by."),
        "inspection_cost": ("Cost of one test", "Paid each time."),
        "inspection_time": ("Length of a test", "It cannot answer a demand meanwhile."),
        "failure_detection": ("Share of faults that a test finds", "Such as 85%. A later test may find the rest."),
        "current_period": ("How often you test it today", "Such as monthly. The answer then states the saving."),
        "min_availability": (
            "Least availability",
            "Such as 99%, for a PFD of 0.01. With it, the demands may stay empty.",
        ),
    },
    needs={name: {"min_availability": None} for name in ("demand_rate", "consequence_cost")},
)
_DEVELOPING = Question(
    "developing",
    "How often should I check for a developing fault?",
    "Vibration, heat or a crack gives warning before it fails",
    "fan-vibration",
    fields=[
        *("life.mean", "life.shape", "delay.mean", "inspection_cost", "defect_detection"),
        *("preventive_cost", "corrective_cost", "schedule", "current_period"),
    ],
    presets={"life.distribution": "weibull", "life.shape": 1, "failure": "evident"}
    | {"delay.distribution": "weibull", "delay.shape": 2},
    labels={
        "life.mean": ("Mean life", "From new until a fault begins."),
        "life.shape": ("Weibull shape of the life", "1 if faults begin at random; 2 to 4 if the part wears out."),
        "delay.mean": (
            "P–F interval",
            "The mean time from when a check can find the fault until the part fails. "
            "It is taken to vary by about half of that (a Weibull shape of 2).",
        ),
        "inspection_cost": ("Cost of one check", "Paid each time."),
        "defect_detection": ("Share of faults that a check finds", "Such as 80%. A later check may find the rest."),
        "corrective_cost": ("Cost of a failure", "All of it: the new part, the damage and the lost output."),
        "current_period": ("How often you check it today", "Such as monthly. The answer then states the saving."),
    },
)

_PLAIN = Model(
    name="delay_time",
    title="Inspection of a part that ages",
    question="When should I inspect a part that ages?",
    description="For a part with any life, which may show a defect before it fails, and inspections that can miss: "
    "the best period or sequence of inspections, and the age at which to replace it.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Fan bearing",
        "parameters": {
            "life": {"distribution": "weibull", "shape": 2.5, "scale": 1000},
            "delay": {"distribution": "weibull", "shape": 1.5, "scale": 120},
            "inspection_cost": 40,
            "defect_detection": 0.7,
            "preventive_cost": 600,
            "corrective_cost": 4000,
            "downtime_cost": 80,
        },
    },
    columns=_columns,
    estimate=_estimate,
    solve=cell_by_cell(_solve),
    explain=explain,
    check=check,
    warnings=_warnings,
    hint="Its risk changes with age, or an inspection can miss a fault",
    everyday_example="fan-vibration",
    questions=[_STANDBY, _DEVELOPING],
)
MODEL = with_plan_analyses(_PLAIN, DelayTimeDecision)
