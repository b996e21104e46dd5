"""The declaration of `multi_component`."""

from collections.abc import Iterator
from dataclasses import replace

from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.errors import InputError
from optimisers.core.fields import MONEY
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.numbers import rounded
from optimisers.core.policies import Policies
from optimisers.core.run import Run
from optimisers.models.multi_component.choosing import WIDER_TOLERANCE, exact_tolerance
from optimisers.models.multi_component.columns import COMPARISONS, COSTS, PLACEMENTS, SEARCHES
from optimisers.models.multi_component.exact.effort import MOST_BYTES, MOST_SECONDS, Effort, exact_effort
from optimisers.models.multi_component.explanation import explain
from optimisers.models.multi_component.inputs import Options, Parameters
from optimisers.models.multi_component.machine import check_levels, machine_of
from optimisers.models.multi_component.policy import KINDS, policy_from_state
from optimisers.models.multi_component.routes import ROUTES
from optimisers.models.multi_component.search.effort import search_effort
from optimisers.models.multi_component.sensors import placements


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    first = job.first.options
    may_search = "method" in job.varied or (first.method != "exact" and not job.uses("sensor_budget"))
    columns = [
        *(PLACEMENTS if job.uses("sensor_budget") else ()),
        *COSTS,
        *(COMPARISONS if first.baselines else ()),
        *(SEARCHES if may_search else ()),
    ]
    if "discount" in job.varied or job.first.parameters.discount < 1:
        return columns
    return [replace(column, unit=f"{MONEY} per period") if column.unit == MONEY else column for column in columns]


def _check(cell: Cell[Parameters, Options]) -> None:
    check_levels(cell.parameters)
    if cell.options.sensor_budget is not None and cell.options.method not in ("auto", "exact"):
        raise InputError("options.sensor_budget", "needs the exact method: a search cannot tell small savings apart")


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    machine, options = machine_of(cell.parameters), cell.options
    placed = placements(machine, options.sensor_budget or 0)
    tolerance = exact_tolerance(machine, options)
    efforts = [exact_effort(machine.with_sensors(s), tolerance, options.baselines) for s in placed] if tolerance else []
    if not efforts or options.method not in ("auto", "exact"):
        searched = search_effort(machine, options)
        return Estimate(searched.seconds + sum(effort.seconds for effort in efforts), 1, searched.attachment_bytes)
    for sensors, effort in zip(placed, efforts, strict=True):
        if not effort.feasible:
            wider = exact_effort(machine.with_sensors(sensors), WIDER_TOLERANCE, options.baselines)
            where = "options.sensor_budget" if sensors else "parameters.components"
            raise InputError(where, _too_large(effort, wider.feasible))
    return Estimate(sum(e.seconds for e in efforts), len(placed), int(sum(e.policy_bytes for e in efforts)))


def _too_large(effort: Effort, wider_will_do: bool) -> str:
    hours, gigabytes = rounded(effort.seconds / 3600, 2), rounded(effort.memory_bytes / 1e9, 2)
    advice = f"Set the tolerance to {WIDER_TOLERANCE:g}, which is within them"
    if not wider_will_do:
        advice = "Use fewer components or levels, or a longer period if wear is very slow"
    return (
        f"this machine is too large for the exact method: it would take about {hours} hours and {gigabytes} GB of "
        f"memory, and the limits are {MOST_SECONDS / 3600:g} hour and {MOST_BYTES / 1e9:g} GB. {advice}; or, without "
        "a sensor budget, choose the method 'auto'"
    )


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    if cell.parameters.preventive_cost > cell.parameters.corrective_cost:
        yield "A visit by choice costs more than a visit after a failure. Check that the two are not swapped."


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.multi_component.solving import solve

    return solve(batch, run)


def _environment(parameters: Parameters, periods: int) -> object:
    from optimisers.models.multi_component.environment import MachineEnvironment

    return MachineEnvironment(machine_of(parameters), periods)


MODEL = Model(
    name="multi_component",
    title="Remote machine with several components",
    question="When do I send a crew, and with which spares?",
    description="For a distant machine whose components wear unseen behind one green, yellow or red signal: "
    "when to visit, what to ship and what to replace, and what a sensor would be worth.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Remote pump station",
        "parameters": {
            "components": [
                {
                    "name": name,
                    "count": count,
                    "wear_probability": wear,
                    "defect_level": 2,
                    "failure_level": 3,
                    "replace_cost": 100,
                }
                for name, count, wear in (("Seal", 2, 0.1), ("Bearing", 1, 0.05))
            ],
            "preventive_cost": 100,
            "corrective_cost": 300,
            "emergency_cost": 60,
            "return_cost": 30,
        },
    },
    columns=_columns,
    estimate=_estimate,
    solve=_solve,
    explain=explain,
    check=_check,
    warnings=_warnings,
    situation="system",
    hint="A remote machine whose parts wear behind one alarm",
    everyday_example="wind-turbine",
    policies=Policies(KINDS, policy_from_state, ROUTES, ["advice"], _environment, "wearplan/MultiComponent-v0"),
)
