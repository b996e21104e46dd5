"""The declaration of `multi_component`."""

from functools import partial

from optimisers.core.errors import InputError
from optimisers.core.model import Answer, Cell, Column, Estimate, Model
from optimisers.core.numbers import rounded
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.multi_component.columns import COMPARISONS, COSTS, PLACEMENTS, with_excesses
from optimisers.multi_component.exact.effort import MOST_BYTES, MOST_SECONDS, Effort, exact_effort
from optimisers.multi_component.explanation import explain
from optimisers.multi_component.inputs import Options, Parameters
from optimisers.multi_component.machine import Machine, check_levels, machine_of
from optimisers.multi_component.search import entry as search
from optimisers.multi_component.sensors import placements, ranked
from optimisers.sweeps.batch import cell_by_cell
from optimisers.sweeps.job import Job

QUICK_SECONDS = 120
"""Up to here `auto` solves exactly, and a search reports its gap to the optimum."""

Question = Cell[Parameters, Options]


def _columns(job: Job[Parameters, Options]) -> list[Column]:
    first = job.first.options
    may_search = "method" in job.varied or (first.method != "exact" and not job.uses("sensor_budget"))
    return [
        *(PLACEMENTS if job.uses("sensor_budget") else ()),
        *COSTS,
        *(COMPARISONS if first.baselines else ()),
        *(search.COLUMNS if may_search else ()),
    ]


def _check(cell: Question) -> None:
    check_levels(cell.parameters)
    if cell.options.sensor_budget is not None and cell.options.method not in ("auto", "exact"):
        raise InputError("options.sensor_budget", "needs the exact method: a search cannot tell small savings apart")


def _effort(machine: Machine, options: Options) -> Effort:
    return exact_effort(machine, options.tolerance, options.baselines)


def _is_quick(effort: Effort) -> bool:
    return effort.feasible and effort.seconds <= QUICK_SECONDS


def _estimate(cell: Question) -> Estimate:
    machine, options = machine_of(cell.parameters), cell.options
    placed = placements(machine, options.sensor_budget or 0)
    efforts = [_effort(machine.with_sensors(sensors), options) for sensors in placed]
    if options.method != "exact" and options.sensor_budget is None:
        quick = _is_quick(efforts[0])
        if options.method != "auto" or not quick:
            searched = search.estimate(cell, machine)
            return Estimate(searched.seconds + quick * efforts[0].seconds, 1, searched.attachment_bytes)
    for sensors, effort in zip(placed, efforts, strict=True):
        if not effort.feasible:
            raise InputError("options.sensor_budget" if sensors else "parameters.components", _too_large(effort))
    return Estimate(sum(e.seconds for e in efforts), len(placed), int(sum(e.policy_bytes for e in efforts)))


def _too_large(effort: Effort) -> str:
    hours, gigabytes = rounded(effort.seconds / 3600, 2), rounded(effort.memory_bytes / 1e9, 2)
    return (
        f"this machine is too large for the exact method: it would take about {hours} hours and {gigabytes} GB of "
        f"memory, and the limits are {MOST_SECONDS / 3600:g} hour and {MOST_BYTES / 1e9:g} GB. Use fewer components "
        "or levels, or a longer period if wear is slow; or, without a sensor budget, choose the method 'auto'"
    )


def _exactly(machine: Machine, options: Options, run: Run) -> State:
    from optimisers.multi_component.exact.solver import solve_exactly

    row, attachment = solve_exactly(machine, options.tolerance, options.baselines, run)
    return {"row": with_excesses(row), "attachment": attachment}


def _solve(cell: Question, run: Run) -> Answer:
    machine, options = machine_of(cell.parameters), cell.options
    if options.sensor_budget is not None:
        placed = placements(machine, options.sensor_budget)
        parts = [partial(_exactly, machine.with_sensors(sensors), options) for sensors in placed]
        return ranked(machine, placed, run.parts("placements", parts))
    quick = options.method != "exact" and _is_quick(_effort(machine, options))
    if options.method == "exact" or (options.method == "auto" and quick):
        solved = _exactly(machine, options, run)
        return Answer([solved["row"]], {0: solved["attachment"]})

    def exact_row(run: Run) -> State:
        solved = _exactly(machine, options, run)
        return {**solved["row"], "splits": solved["attachment"].get("splits", {})}

    answer = search.solve(cell, machine, run, exact_row if quick else None)
    return Answer([with_excesses(row) for row in answer.rows], answer.attachments)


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
    solve=cell_by_cell(_solve),
    explain=explain,
    check=_check,
)
