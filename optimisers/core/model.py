"""The declaration of a model."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic

from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell, Column, Estimate, O, P, Shown
from optimisers.core.extensions import Extensions
from optimisers.core.figures import Explanation
from optimisers.core.job_inputs import JobInputs
from optimisers.core.policies import Policies
from optimisers.core.question import Question, Situation
from optimisers.core.run import Run


@dataclass(frozen=True)
class Model(Generic[P, O]):
    """All that the form, the API, the workers and `wearplan.solve` know of a model.

    Every process imports the declarations, so they import their `solving.py` only inside `solve`.
    """

    name: str
    title: str
    question: str
    """What the user wants to know, in their words."""
    description: str
    parameters: type[P]
    options: type[O]
    example: Mapping[str, Any]
    """A quick job, less its `model` key. Programs get it from the API, and the fleet template is made from it."""
    columns: Callable[[JobInputs[P, O]], Sequence[Column]]
    estimate: Callable[[Cell[P, O]], Estimate]
    """Must be instant. Raises InputError for a cell too large to solve, which refuses the whole job."""
    solve: Callable[[Batch[P, O], Run], Solved]
    explain: Callable[[Shown[P, O]], Explanation]
    """Runs in the web process, so it takes milliseconds: anything slow comes from the attachment."""
    check: Callable[[Cell[P, O]], None] = lambda cell: None
    """Raises InputError where inputs do not fit together, and a sweep may cross that line (k above n).

    Such cells get an error in their row; the job is refused only if no cell passes.
    """
    warnings: Callable[[Cell[P, O]], Iterable[str]] = lambda cell: ()
    """Sentences about inputs that can be solved, but probably do not mean what the user thinks."""
    policies: Policies[P] | None = None
    """For a model whose answer is a policy, kept in the row's attachment."""
    situation: Situation = "part"
    """Its group on the home page."""
    hint: str = ""
    """One short line on the home page, by which users know their case."""
    everyday_example: str = ""
    """The name of a job in `examples/`, with real equipment and units. The form offers it, or else `example`."""
    questions: Sequence[Question] = ()
    """Short forms, each for one everyday question."""
    extensions: Extensions = field(default_factory=Extensions)
    """Files, sheets and buttons of its own."""
