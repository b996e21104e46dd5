"""What the model's declaration needs of the search. It imports neither numba nor pymoo."""

from optimisers.core.fields import MONEY
from optimisers.core.model import Answer, Cell, Column, Estimate
from optimisers.core.run import Part, Run
from optimisers.multi_component.inputs import Options, Parameters
from optimisers.multi_component.machine import Machine
from optimisers.multi_component.search.effort import search_effort
from optimisers.multi_component.search.report import describe

__all__ = ["COLUMNS", "describe", "estimate", "solve"]

COLUMNS = [
    Column("cost_exact", "Exact optimum", unit=MONEY),
    Column("gap", "Dearer than the optimum by", unit="share"),
    Column("lower_bound", "No policy costs less than", unit=MONEY),
    Column("rule", "The rule", "text"),
]


def estimate(cell: Cell[Parameters, Options], machine: Machine) -> Estimate:
    return search_effort(machine, cell.options)


def solve(cell: Cell[Parameters, Options], machine: Machine, run: Run, exact: Part | None) -> Answer:
    """`exact` gives the exact method's row, where that is quick. It is only ever compared with."""
    from optimisers.multi_component.search.stages import Search

    return Search(machine, cell.options).answer(run, exact)
