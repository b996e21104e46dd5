"""The declaration of `age_replacement`."""

import math
from collections.abc import Iterator

from optimisers.analyses.declaring import with_plan_analyses
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.fields import MONEY_RATE, TIME
from optimisers.core.model import Model
from optimisers.core.question import Question
from optimisers.core.run import Run
from optimisers.models.age_replacement.decision import AgeDecision
from optimisers.models.age_replacement.explanation import explain
from optimisers.models.age_replacement.inputs import REGIMES, Options, Parameters

_COLUMNS = (
    Column("regime", "Plan", "text", role="choice", words=REGIMES),
    Column("age", "Replacement age", unit=TIME, role="note"),
    Column("cost_rate", "Cost", unit=MONEY_RATE, role="headline"),
    Column("cost_rate_run_to_failure", "Cost if run to failure", unit=MONEY_RATE),
    Column("saving", "Saving", unit="share"),
    Column("failure_probability", "Parts that fail in service", unit="share"),
)


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.age_replacement.solving import solve

    return solve(batch, run)


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    part = cell.parameters
    return Estimate(seconds=2e-5 if part.life or part.discount_rate else 3e-7)


def _hazard_fades(part: Parameters) -> bool:
    name, shape = (part.life.distribution, part.life.shape) if part.life else ("weibull", part.shape)
    return name in ("lognormal", "loglogistic") or (name == "weibull" and (shape or 1) < 1)


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    part = cell.parameters
    if part.on_failure == "replace" and part.preventive_cost > part.corrective_cost:
        yield "A planned replacement costs more than a failure. The cost of a failure should include the new part."
    if part.shape and part.scale and part.shape > max(20, part.scale):
        yield "A Weibull shape above 20 is rare. Check that the shape and the scale are not swapped."
    if part.on_failure == "repair" and part.corrective_cost and not part.discount_rate and _hazard_fades(part):
        yield (
            "With this life, failures become ever rarer at great ages, so the long-run cost of never replacing it "
            "tends to 0. For the cost over a working life, give a discount rate."
        )
    if part.discount_rate and part.discount_rate * part.lifetime().quantile(0.5) > math.log(100):
        yield (
            "At this discount rate, money loses over 99% of its value within a typical life. "
            "A bare number is a rate per unit time; for a yearly rate, write it as in '7% per year'."
        )


_PLAIN = Model(
    name="age_replacement",
    title="Replacement by age",
    question="When should I replace this part?",
    description="For a part that wears out, and whose failure costs more than a planned change: "
    "the cheapest age at which to replace it, or the advice to run it to failure.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Pump bearing",
        "parameters": {"shape": 2.5, "scale": 1000, "preventive_cost": 200, "corrective_cost": 1000},
    },
    columns=lambda job: _COLUMNS,
    estimate=_estimate,
    solve=_solve,
    explain=explain,
    warnings=_warnings,
    hint="It wears out with age, and a failure costs more than a planned change",
    everyday_example="gearbox",
    questions=[
        Question(
            "fleet",
            "When should I replace each of these parts?",
            "A sheet with one part on each row",
            "gearbox",
            situation="fleet",
        )
    ],
)
MODEL = with_plan_analyses(_PLAIN, AgeDecision)
