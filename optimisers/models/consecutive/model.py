"""The declaration of `consecutive`."""

from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Column
from optimisers.core.fields import RATE, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.run import Run
from optimisers.models.consecutive.explanation import explain
from optimisers.models.consecutive.inputs import METHODS, Options, Parameters
from optimisers.models.consecutive.methods import case_of, estimate


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    # The MTTFF is the same at every time, so it would make a dull plot of a sweep over time.
    over_time = "time" in job.varied
    measures = [
        Column("mttff", "Mean time to first stop", unit=TIME, role="" if over_time else "headline"),
        Column("availability", "Availability", unit="share"),
        Column("unavailability", "Unavailability", unit="share"),
        Column("failure_frequency", "Stops", unit=RATE),
    ]
    if job.uses("time"):
        measures += [
            Column("reliability", "Reliability", unit="share", role="headline" if over_time else ""),
            Column("unreliability", "Chance of a stop", unit="share"),
        ]
    intervals = [
        Column(f"{measure.name}_{end}", f"{measure.label} ({end})", unit=measure.unit)
        for measure in measures
        for end in ("low", "high")
    ]
    return [Column("method", "Method", "text", words=METHODS), *measures, *intervals]


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.consecutive.solving import solve

    return solve(batch, run)


MODEL = Model(
    name="consecutive",
    title="Units in a line or a ring",
    question="How reliable is this line of pumps?",
    description="For pump stations, relays or lamps in a row, with one repairer, where the system is down once "
    "enough neighbours are: the time to its first failure, its availability and its reliability.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Pipeline pump stations",
        "parameters": {"n": 6, "k": 2, "failure_rate": 0.01, "repair_rate": 1, "time": 365},
    },
    columns=_columns,
    estimate=estimate,
    solve=_solve,
    explain=explain,
    check=lambda cell: case_of(cell).check(),
)
