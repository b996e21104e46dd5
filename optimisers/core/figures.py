"""An answer in words and pictures, as plain data. The pages draw every model's figures the same way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

WARNING = "Warning: "
"""A note that starts so stands out, and comes first."""


@dataclass(frozen=True)
class Series:
    name: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float | None]
    style: Literal["line", "bold", "dashed", "steps", "points", "best"] = "line"
    """`best` is a star, for the optimum."""
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None
    """With `low`, an interval: a band round a line, whiskers on points and bars."""
    rows: Sequence[int] | None = None
    """For each point, which of the cell's rows a click on it shows."""
    hover: Sequence[str] | None = None
    """For each point, what its hover text says in place of `y`."""


@dataclass(frozen=True)
class Lines:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    caption: str = ""
    kind: Literal["lines"] = "lines"
    y_ticks: Sequence[tuple[float, str]] | None = None
    """Positions and their labels, for a scale of the figure's own."""


@dataclass(frozen=True)
class Bars:
    """Horizontal bars: each series has the names in `x` and the values in `y`."""

    title: str
    value_label: str
    series: Sequence[Series]
    base: float | None = None
    """Without it the series are stacked from 0. With it each runs from `base` to its value: a tornado."""
    caption: str = ""
    kind: Literal["bars"] = "bars"


@dataclass(frozen=True)
class Map:
    """A grid of choices: `choice[row][column]` indexes `legend`, and None leaves the cell blank."""

    title: str
    x_label: str
    y_label: str
    x: Sequence[float] | Sequence[str]
    y: Sequence[float] | Sequence[str]
    choice: Sequence[Sequence[int | None]]
    legend: Sequence[str]
    notes: Sequence[Sequence[str]] | None = None
    """Printed in the cells where they fit, and shown on hover."""
    caption: str = ""
    kind: Literal["map"] = "map"


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    caption: str = ""
    kind: Literal["table"] = "table"
    card: bool = False
    """Instructions for whoever does the work. The page offers to print them by themselves."""


Figure = Lines | Bars | Map | Table


@dataclass(frozen=True)
class Fact:
    """One of the few figures that stand out under the sentence: the cost, the saving, how sure it is."""

    label: str
    value: str
    detail: str = ""
    """A whole sentence that can be read without the label and the value."""


@dataclass(frozen=True)
class Explanation:
    sentence: str
    """The answer, as one would say it to a colleague."""
    notes: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    panels: Sequence[str] = field(default=())
    """Interactive parts of the page, by the name of their script in `web/static/panels/`."""
    facts: Sequence[Fact] = ()
    imposed: bool = False
    """Whether the job dictated the plan, or a part of it. The sentence then says so, and is no advice."""

    @property
    def all_notes(self) -> list[str]:
        """All that is said after the sentence, for a reader who gets no `facts`."""
        notes = [*(fact.detail for fact in self.facts if fact.detail), *self.notes]
        return sorted(notes, key=lambda note: not note.startswith(WARNING))
