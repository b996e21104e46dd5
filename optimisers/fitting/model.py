"""The declaration of `fit`, the job that reads an uploaded file and fits it."""

from optimisers.core.errors import Unsolvable
from optimisers.core.fields import Inputs
from optimisers.core.figures import Explanation
from optimisers.core.model import Cell, Estimate, Model, NoOptions, Row
from optimisers.core.run import Run
from optimisers.sweeps.batch import cell_by_cell


class Parameters(Inputs):
    upload: str


def _solve(cell: Cell[Parameters, NoOptions], run: Run) -> Row:
    raise Unsolvable("fitting is not built yet")


MODEL = Model(
    name="fit",
    title="Fit to a log",
    question="What are my rates?",
    description="Reads an uploaded log, and estimates a model's parameters from it.",
    parameters=Parameters,
    options=NoOptions,
    example={},
    columns=lambda job: [],
    estimate=lambda cell: Estimate(seconds=1.0),
    solve=cell_by_cell(_solve),
    explain=lambda shown: Explanation(""),
)
