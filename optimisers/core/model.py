"""The declaration of a model."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from optimisers.core.fields import Inputs
from optimisers.core.figures import Explanation
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.core.units import TimeUnit

if TYPE_CHECKING:
    from optimisers.sweeps.batch import Batch, Solved
    from optimisers.sweeps.job import Job

P = TypeVar("P", bound=Inputs)
O = TypeVar("O", bound=Inputs)  # noqa: E741

Row = dict[str, Any]


class NoOptions(Inputs):
    pass


@dataclass(frozen=True)
class Cell(Generic[P, O]):
    """One question: every input has one value."""

    parameters: P
    options: O


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Literal["number", "integer", "text", "flag"] = "number"
    unit: str = ""
    """`share` is shown as a percentage."""
    role: Literal["", "headline", "choice", "note"] = ""
    """How a sweep is drawn: `headline` as lines or a heat map, `choice` as a map's colour, `note` in its cells."""
    words: Mapping[str, str] = field(default_factory=dict)
    """Values, as text, in words; a choice's are in the legend's order. The key "" stands for no value."""


@dataclass(frozen=True)
class Estimate:
    """What one cell takes on one core."""

    seconds: float
    rows: int = 1
    attachment_bytes: int = 0


@dataclass(frozen=True)
class Answer:
    """One cell's rows (nearly always one), each with the data that goes with it, such as a policy."""

    rows: Sequence[Row]
    attachments: Mapping[int, State] = field(default_factory=dict)


@dataclass(frozen=True)
class Shown(Generic[P, O]):
    """A solved cell, with the one of its rows that is to be explained."""

    cell: Cell[P, O]
    rows: Sequence[Row]
    selected: int = 0
    attachment: State | None = None
    time_unit: TimeUnit = field(default_factory=TimeUnit)

    @property
    def row(self) -> Row:
        return self.rows[self.selected]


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
    """A quick job, less its `model` key. It fills the form."""
    columns: Callable[[Job[P, O]], Sequence[Column]]
    estimate: Callable[[Cell[P, O]], Estimate]
    """Must be instant. Raises InputError for a cell too large to solve, which refuses the whole job."""
    solve: Callable[[Batch[P, O], Run], Solved]
    explain: Callable[[Shown[P, O]], Explanation]
    """Runs in the web process, so it takes milliseconds: anything slow comes from the attachment."""
    check: Callable[[Cell[P, O]], None] = lambda cell: None
    """Raises InputError where inputs do not fit together, and a sweep may cross that line (k above n).

    Such cells get an error in their row; the job is refused only if no cell passes.
    """
