"""The declaration of `inspected_system`."""

from collections.abc import Iterator
from dataclasses import replace

from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate
from optimisers.core.errors import InputError
from optimisers.core.fields import MONEY
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.numbers import grouped
from optimisers.core.policies import Policies
from optimisers.core.run import Run
from optimisers.models.inspected_system import effort
from optimisers.models.inspected_system.columns import COSTS, PLAIN_RISK, RULE, SAVINGS
from optimisers.models.inspected_system.explanation import explain
from optimisers.models.inspected_system.inputs import Options, Parameters
from optimisers.models.inspected_system.policy import KIND, policy_from_state
from optimisers.models.inspected_system.routes import ROUTES
from optimisers.models.inspected_system.system import FEW, system_of

_MOST_SECONDS = 3600


def _columns(job: JobInputs[Parameters, Options]) -> list[Column]:
    parameters, options = job.first.parameters, job.first.options
    columns = [
        *COSTS,
        *([PLAIN_RISK] if parameters.failure_cost or "failure_cost" in job.varied else []),
        *(SAVINGS if options.information_value else []),
        *([RULE] if options.method in ("auto", "rule_search") or "method" in job.varied else []),
    ]
    if not parameters.averaged or job.varied & {"discount", "horizon"}:
        return columns
    return [replace(column, unit=f"{MONEY} per period") if column.unit == MONEY else column for column in columns]


def _check(cell: Cell[Parameters, Options]) -> None:
    if cell.parameters.needed > cell.parameters.size:
        raise InputError("parameters.needed", f"must be at most the number of components, {cell.parameters.size}")


def _estimate(cell: Cell[Parameters, Options]) -> Estimate:
    system, options = system_of(cell.parameters), cell.options
    if system.periods > (most := system.most_periods):
        long = f"{grouped(system.periods)} periods would have to be simulated, and the most here is {grouped(most)}"
        if cell.parameters.horizon:
            raise InputError("parameters.horizon", f"this system is too large: {long}. Use fewer, longer periods")
        advice = "Use a longer period, or give a horizon"
        raise InputError("parameters.period_length", f"wear is too slow for this period: {long}. {advice}")
    if options.method == "grid" and not effort.fits_grids(system, options.effort):
        advice = "Raise the effort, or choose" if system.size <= FEW else f"They take at most {FEW} components. Choose"
        raise InputError("options.method", f"this system is too large for belief grids. {advice} the method 'auto'")
    if options.method == "point_based" and not effort.points_each(system, options.effort):
        needs = "a horizon of at most 200 periods, about 4 components at most, and enough effort"
        raise InputError("options.method", f"the method 'point_based' needs {needs}. Choose the method 'auto'")
    if (seconds := sum(effort.seconds_by_stage(system, options).values())) > _MOST_SECONDS:
        advice = "Lower the effort or the restarts, or use fewer, longer periods"
        raise InputError("options.effort", f"this search is too large: it would take over an hour. {advice}")
    gridded = options.method in ("auto", "grid") and effort.fits_grids(system, options.effort)
    points = min(effort.grid_points(system, options.effort), effort.useful_points(system, options.effort)) * gridded
    values = min(effort.MOST_STORED_VALUES, points * (cell.parameters.horizon or 1))
    values = max(values, effort.point_values(system, options))
    return Estimate(
        seconds, 1, 4 * values + 16 * system.dynamics.wear.size + 24 * system.kinds * system.periods + 50_000
    )


def _warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    parameters = cell.parameters
    operating = any(any(each.operating_cost or ()) for each in parameters.components)
    if not (parameters.downtime_cost or parameters.failure_cost or operating):
        yield "A system that is down costs nothing here, so no job is ever worth doing. Give downtime_cost."
    if parameters.discount < 0.5:
        rate = f"For a rate of {100 * parameters.discount:.3g}% a period, give {1 / (1 + parameters.discount):.4g}."
        yield f"With this discount factor, only the first few periods count. {rate}"
    for at, each in enumerate(parameters.components):
        name = each.name or f"Component {at + 1}"
        if each.replace_cost is None and not any(one.outcome or one.renews or one.pauses_wear for one in each.actions):
            yield f"{name} can be neither repaired nor replaced. Give its replace_cost if it can."
        if each.mean_times and sum(each.mean_times) < parameters.period_length:
            yield f"{name} usually fails within one period. Check period_length and the units of mean_times."
    if any(each.actions for each in parameters.components) and system_of(parameters).cut_short:
        yield "An action can slow the wear for longer than a simulation runs, so the cost may be wrong. Give a horizon."


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.inspected_system.solving import solve

    return solve(batch, run)


def _environment(parameters: Parameters, periods: int) -> object:
    from optimisers.models.inspected_system.environment import SystemEnvironment

    _check(Cell(parameters, Options()))
    return SystemEnvironment(system_of(parameters), periods)


MODEL = Model(
    name="inspected_system",
    title="Redundant system, with inspections that can be wrong",
    question="Which units do I inspect or replace, and when?",
    description="For a system that needs some of its components, whose wear is hidden and whose inspections and "
    "sensors can be wrong: what to do in each period, and what better information would be worth.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "Worn pump",
        "parameters": {
            "components": [
                {
                    "name": "Pump",
                    "mean_times": [6, 3],
                    "replace_cost": 80,
                    "inspection_cost": 3,
                    "inspection_accuracy": 0.9,
                }
            ],
            "needed": 1,
            "downtime_cost": 200,
            "horizon": 24,
        },
    },
    columns=_columns,
    estimate=_estimate,
    solve=_solve,
    explain=explain,
    check=_check,
    warnings=_warnings,
    policies=Policies(
        [KIND], policy_from_state, ROUTES, ["system-advice"], _environment, "wearplan/InspectedSystem-v0"
    ),
    situation="system",
    hint="Two of three pumps are needed, and an inspection is right 9 times in 10",
    everyday_example="cooling-pumps",
)
