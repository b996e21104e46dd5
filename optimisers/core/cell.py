"""One question, its answer, and the columns that hold it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from optimisers.core.fields import Inputs
from optimisers.core.packing import State
from optimisers.core.units import TimeUnit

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
    role: Literal["", "headline", "choice", "note", "data"] = ""
    """How a sweep is drawn: `headline` as lines or a heat map, `choice` as a map's colour, `note` in its cells.

    `data` is for programs: the table's downloads have it, but no page or report shows it.
    """
    words: Mapping[str, str] = field(default_factory=dict)
    """Values, as text, in words; a choice's are in the legend's order. The key "" stands for no value."""


@dataclass(frozen=True)
class Estimate:
    """What one cell takes on one core."""

    seconds: float
    rows: int = 1
    attachment_bytes: int = 0
    seconds_in_bulk: float | None = None
    """In a sweep of real numbers alone, if that is much less."""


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
    brief: bool = False
    """Only the sentence is wanted, as for a list of assets. A model may then skip whatever is slow."""

    @property
    def row(self) -> Row:
        return self.rows[self.selected]
