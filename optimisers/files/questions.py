"""What a file leaves open, with the answers that the user can give.

A message names an option in backticks, as `event` or `event=Status`. Each front end spells that in its own way.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from optimisers.core.errors import InputError


@dataclass(frozen=True)
class Choice:
    meaning: str
    """Completes "If …"."""
    options: Mapping[str, str]

    def __str__(self) -> str:
        given = " and ".join(f"`{name}={value}`" for name, value in self.options.items())
        return f"If {self.meaning}, give {given}."


@dataclass(frozen=True)
class Doubt:
    found: str
    """In whole sentences."""
    choices: Sequence[Choice] = ()

    def __str__(self) -> str:
        return " ".join([self.found, *map(str, self.choices)])


class Question(InputError):
    """A doubt that stops the work."""

    doubt: Doubt


def question(field: str, found: str, *choices: Choice) -> Question:
    doubt = Doubt(found, choices)
    error = Question(field, str(doubt))
    error.doubt = doubt
    return error


def quoted(words: Iterable[str], most: int = 6, joint: str = "and") -> str:
    """`'a', 'b' and 'c'`."""
    *first, last = [f"'{word[:40]}'" for word in words] or ["nothing"]
    if len(first) >= most:
        first, last = first[:most], f"{len(first) + 1 - most:,} more"
    return f"{', '.join(first)} {joint} {last}" if first else last
