"""The declaration of `repairable_unit`."""

from collections.abc import Iterator
from itertools import product
from typing import Literal

from optimisers.analyses.declaring import with_intervals
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.errors import InputError
from optimisers.core.fields import TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.plausibility import longer_than_life, mean_time
from optimisers.core.question import Question
from optimisers.core.run import Run
from optimisers.models.repairable_unit.explanation import explain
from optimisers.models.repairable_unit.inputs import NEVER_CHANGES, Options, Parameters


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    # Availability is the same at every time, so it would make a dull plot of a sweep over time.
    roles: dict[str, Literal["headline", "note"]] = (
        {"p_up_up": "headline", "p_down_up": "note"} if "time" in job.varied else {"availability": "headline"}
    )

    def column(name: str, label: str, unit: str) -> Column:
        return Column(name, label, unit=unit, role=roles.get(name, ""))

    columns = [
        column("availability", "Availability", "share"),
        column("unavailability", "Unavailability", "share"),
        column("settling_time", "Settling time", TIME),
    ]
    if job.uses("time"):
        moves = list(product(("up", "down"), repeat=2))
        columns += [column(f"p_{start}_{end}", f"Chance {end}, if {start} now", "share") for start, end in moves]
        columns += [column(f"time_{start}_{end}", f"Time {end}, if {start} now", TIME) for start, end in moves]
    return columns


def _check(cell: Cell[Parameters, Options]) -> None:
    if cell.parameters.failure_rate == cell.parameters.repair_rate == 0:
        raise InputError("parameters.repair_rate", NEVER_CHANGES)


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    unit = cell.parameters
    return longer_than_life("A repair", mean_time(unit.repair_rate), mean_time(unit.failure_rate))


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.repairable_unit.solving import solve

    return solve(batch, run)


_PLAIN = Model(
    name="repairable_unit",
    title="One repairable unit",
    question="How much of the time will it be up?",
    description="For a machine that fails at random and is repaired: its availability, the chance that it is up "
    "at a given time, and the downtime to expect until then.",
    parameters=Parameters,
    options=Options,
    example={"name": "Photocopier", "parameters": {"failure_rate": 0.0111, "repair_rate": 0.2, "time": 15}},
    columns=_columns,
    estimate=lambda cell: Estimate(seconds=1e-7),
    solve=_solve,
    explain=explain,
    check=_check,
    warnings=_warnings,
    hint="Availability and downtime, from its MTBF and MTTR",
    everyday_example="compressor",
    questions=[
        Question(
            "fleet",
            "How available is each machine?",
            "A sheet of MTBF and MTTR, one machine on each row",
            "compressor",
            situation="fleet",
        )
    ],
)
MODEL = with_intervals(_PLAIN, ["unavailability", "availability", "p_up_up", "time_up_down"])
