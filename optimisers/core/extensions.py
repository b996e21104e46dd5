"""What a model may add to the service, which serves it without knowing the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from optimisers.core.cell import Shown


@dataclass(frozen=True)
class Download:
    """A file of a job with one case, served at `.../jobs/{id}/{name}`."""

    name: str
    label: str
    media_type: str
    description: str
    content: Callable[[Shown[Any, Any]], bytes]


@dataclass(frozen=True)
class Sheet:
    """A sheet of `report.xlsx`."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float | date | None]]
    caption: str = ""


@dataclass(frozen=True)
class SheetInputs:
    """What a sheet of assets gives a model that takes the whole fleet as one case."""

    parameters: dict[str, Any]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Sequel:
    """A button on the results of other models, which opens this model's form."""

    label: str
    accepts: Callable[[Mapping[str, Any]], bool]
    """Of a job in its normal form. It must be instant."""
    opening: Callable[[Mapping[str, Any]], dict[str, Any]]
    """The job that the form opens with. Raises InputError, with the reason, for a job that is not accepted."""


@dataclass(frozen=True)
class Extensions:
    downloads: Sequence[Download] = ()
    sheets: Callable[[Shown[Any, Any]], Sequence[Sheet]] | None = None
    """They take the place of the figures and the rows in the report of one case."""
    read_sheet: Callable[[bytes, Mapping[str, Any]], SheetInputs] | None = None
    """From a file and the options for reading it. The model's fleet sheet then gives parameters, not scenarios."""
    sequel: Sequel | None = None
