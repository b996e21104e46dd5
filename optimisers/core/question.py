"""An everyday question that a model answers, with a short form of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Situation = Literal["part", "system", "fleet"]
"""What the user has before them. The home page groups its questions by it."""


@dataclass(frozen=True)
class Question:
    name: str
    """For the form's address."""
    title: str
    """The question, in the user's words."""
    hint: str
    """One short line, by which users know their case: "A fire pump, an alarm: it fails unseen"."""
    example: str = ""
    """The name of a job in examples/ that fits this form, with a unit on every value."""
    fields: Sequence[str] = ()
    """The parameters and options that the form shows, as dotted paths such as `life.mean`. Empty for all."""
    presets: Mapping[str, Any] = field(default_factory=dict)
    """Values that the question implies, by dotted path. One whose field is shown is only where that field starts."""
    labels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """A label and help in the question's own words, by dotted path."""
    needs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Parameters without which this question has no useful answer, each with its `asked_while`: see `fields.field`."""
    situation: Situation | None = None
    """The model's, unless given. With "fleet", the form begins with the sheet of assets."""
