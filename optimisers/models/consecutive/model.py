"""The declaration of `consecutive`."""

from collections.abc import Iterator

from optimisers.analyses.declaring import with_intervals
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column
from optimisers.core.fields import RATE, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.plausibility import longer_than_life, mean_time
from optimisers.core.run import Run
from optimisers.models.consecutive.effort import estimate
from optimisers.models.consecutive.explanation import explain
from optimisers.models.consecutive.inputs import METHODS, Options, Parameters
from optimisers.models.consecutive.methods import case_of, is_easy_to_simulate
from optimisers.models.consecutive.system import MOST_QUEUES, System, queue_count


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
    note = [Column("note", "Note", "text")] if _may_approximate(job) else []
    return [Column("method", "Method", "text", words=METHODS), *measures, *intervals, *note]


def _may_approximate(job: JobInputs[Parameters, Options]) -> bool:
    """Whether `auto` may meet a system that it can neither solve exactly nor simulate."""
    if "method" not in job.varied and job.first.options.method != "auto":
        return False
    if not job.varied and not job.uses("uncertainty") and is_easy_to_simulate(job.first):
        return False
    n, k = job.largest("n"), job.largest("k")
    return queue_count(System(n, min(k, n), False)) > MOST_QUEUES


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    rates = cell.parameters.failure_rate
    fastest = max(rates) if isinstance(rates, list) else rates
    return longer_than_life("A repair", mean_time(cell.parameters.repair_rate), mean_time(fastest))


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.consecutive.solving import solve

    return solve(batch, run)


_PLAIN = Model(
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
    warnings=_warnings,
    situation="system",
    hint="Stations in a row, where neighbours cover for each other",
    everyday_example="water-main",
)
MODEL = with_intervals(
    _PLAIN, ["mttff", "availability", "unavailability", "failure_frequency", "reliability", "unreliability"]
)
