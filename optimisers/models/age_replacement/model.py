"""The declaration of `age_replacement`."""

from optimisers.analyses.declaring import with_plan_analyses
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Column, Estimate
from optimisers.core.fields import MONEY_RATE, TIME
from optimisers.core.model import Model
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


_PLAIN = Model(
    name="age_replacement",
    title="Replacement by age",
    question="When should I replace this part?",
    description="For a part with a Weibull life, whose failure costs more than a planned change: "
    "the cheapest age at which to replace it, or the advice to run it to failure.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Pump bearing",
        "parameters": {"shape": 2.5, "scale": 1000, "preventive_cost": 200, "corrective_cost": 1000},
    },
    columns=lambda job: _COLUMNS,
    estimate=lambda cell: Estimate(seconds=6e-7),
    solve=_solve,
    explain=explain,
)
MODEL = with_plan_analyses(_PLAIN, AgeDecision)
