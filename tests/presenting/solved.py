"""Jobs of the tests of presenting, solved here in chunks of a chosen size."""

import wearplan
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.presenting.columns import layout_of
from optimisers.sweeps.solution import SolutionInMemory
from optimisers.sweeps.validation import check_job

HOURS_A_YEAR = 365.25 * 24

GEARBOX = {
    "model": "age_replacement",
    "name": "Gearbox",
    "time_unit": "hours",
    "currency": "€",
    "parameters": {"shape": 2.3, "scale": "18000 hours", "preventive_cost": "4000", "corrective_cost": "25k"},
}


def gearbox(**changes):
    """A change is a key of the job, or else a parameter."""
    own = {key: changes.pop(key) for key in ("name", "time_unit", "currency", "sweep", "scenarios") if key in changes}
    return GEARBOX | own | {"parameters": GEARBOX["parameters"] | changes}


def gearboxes(count, **changes):
    """A fleet in no order of cost."""
    assets = [{"id": f"G-{n:02}", "corrective_cost": 9000 + 3000 * (n * 7 % count)} for n in range(count)]
    return gearbox(name="Gearboxes", scenarios=assets, **changes)


def solved(document, chunk_cells=7):
    job = check_job(document, MODELS)
    starts = range(0, job.grid.size, chunk_cells)
    chunks = [solve_chunk(job, start, min(start + chunk_cells, job.grid.size), Run()) for start in starts]
    solution = SolutionInMemory(job, chunks)
    return solution, layout_of(solution)


def plain_rows(document):
    """By the released route, which converts nothing."""
    return wearplan.solve(document).rows()
