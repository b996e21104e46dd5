"""One cell, by the method that it asks for or that suits its size."""

from collections.abc import Callable
from functools import partial

from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Answer, Cell
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.multi_component.choosing import exact_tolerance
from optimisers.models.multi_component.columns import with_excesses
from optimisers.models.multi_component.exact.solver import solve_exactly
from optimisers.models.multi_component.inputs import Options, Parameters
from optimisers.models.multi_component.machine import Machine, machine_of
from optimisers.models.multi_component.search.stages import Search
from optimisers.models.multi_component.sensors import placements, ranked


def _exactly(machine: Machine, tolerance: float, baselines: bool, run: Run) -> State:
    row, attachment = solve_exactly(machine, tolerance, baselines, run)
    return {"row": with_excesses(row), "attachment": attachment}


def _solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    machine, options = machine_of(cell.parameters), cell.options
    if (tolerance := exact_tolerance(machine, options)) is None:
        return _searched(machine, options, None, run)
    if options.sensor_budget is not None:
        placed = placements(machine, options.sensor_budget)
        parts = [partial(_exactly, machine.with_sensors(sensors), tolerance, options.baselines) for sensors in placed]
        return ranked(machine, placed, run.parts("placements", parts))
    if options.method in ("exact", "auto"):
        solved = _exactly(machine, tolerance, options.baselines, run)
        return Answer([solved["row"]], {0: solved["attachment"]})

    def exact_row(run: Run) -> State:
        solved = _exactly(machine, tolerance, options.baselines, run)
        return {**solved["row"], "splits": solved["attachment"].get("splits", {})}

    return _searched(machine, options, exact_row, run)


def _searched(machine: Machine, options: Options, exact_row: Callable[[Run], State] | None, run: Run) -> Answer:
    answer = Search(machine, options).answer(run, exact_row)
    return Answer([with_excesses(row) for row in answer.rows], answer.attachments)


solve = cell_by_cell(_solve_cell)
