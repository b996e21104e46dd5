"""The two ways in which a question goes unanswered."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class Problem(NamedTuple):
    field: str
    """A dotted path into the document, such as `parameters.components.0.count`."""
    message: str

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(ValueError):
    """Bad input, with every field at fault."""

    def __init__(self, field: str, message: str, *more: Problem) -> None:
        super().__init__(field, message, *more)
        self.problems = [Problem(field, message), *more]

    @classmethod
    def of(cls, problems: Iterable[Problem]) -> "InputError":
        first, *more = dict.fromkeys(problems)
        return cls(*first, *more)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class Unsolvable(Exception):
    """One cell has no answer. Its row gets this message, and the other cells stand."""


def unknown_name(name: str, known: Iterable[str], what: str = "key") -> str:
    """The message for a name that is not in `known`, with the nearest one."""
    names = list(known)
    if nearest := get_close_matches(name[:100].lower(), names, n=1, cutoff=0.5):
        return f"unknown {what}; did you mean '{nearest[0]}'?"
    return f"unknown {what}; choose from {', '.join(names)}" if names else f"unknown {what}"
