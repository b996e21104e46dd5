"""Pydantic's findings, in words for the person who typed the value."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from optimisers.core.errors import InputError, Problem
from optimisers.core.paths import fields_along

Declared = TypeVar("Declared", bound=BaseModel)

_MOST_PROBLEMS = 50
_WORDING = {
    "missing": "this is required",
    "greater_than": "must be above {gt:g}, not {input}",
    "greater_than_equal": "must be at least {ge:g}, not {input}",
    "less_than": "must be below {lt:g}, not {input}",
    "less_than_equal": "must be at most {le:g}, not {input}",
    "finite_number": "must be a finite number, not {input}",
    "float_type": "must be a number, not {input}",
    "int_type": "must be a whole number, not {input}",
    "int_from_float": "must be a whole number, not {input}",
    "bool_type": "must be true or false, not {input}",
    "string_type": "must be text, not {input}",
    "string_too_short": "must not be empty",
    "literal_error": "must be {expected}, not {input}",
    "list_type": "must be a list, not {input}",
    "tuple_type": "must be a list, not {input}",
    "dict_type": "must be a table of names and values, not {input}",
    "model_type": "must be a table of names and values, not {input}",
    "too_short": "needs at least {min_length}, and has {actual_length}",
    "too_long": "takes at most {max_length}",
}


def checked(declaration: type[Declared], given: Any, prefix: str = "") -> Declared:
    """`given` as an instance of `declaration`, or an InputError that names each bad field."""
    try:
        return declaration.model_validate(given)
    except ValidationError as error:
        raise InputError.of(problems_in(error, declaration, given, prefix)) from None


def problems_in(error: ValidationError, declaration: Any, given: Any, prefix: str) -> list[Problem]:
    """A validator may raise InputError to blame one field, by its path from the object that it checks."""
    problems = []
    for detail in error.errors(include_url=False)[:_MOST_PROBLEMS]:
        steps = _steps(detail, given)
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            problems += [Problem(_dotted(prefix, *steps, field), message) for field, message in cause.problems]
        else:
            problems.append(Problem(_dotted(prefix, *steps), _message(detail, declaration, steps)))
    return problems


def _dotted(*steps: str) -> str:
    return ".".join(step for step in steps if step)


def _steps(detail: ErrorDetails, given: Any) -> list[str]:
    """The error's place in the document, without the tags that pydantic adds for a union's members."""
    steps = []
    for step in detail["loc"]:
        in_list = isinstance(given, list | tuple) and isinstance(step, int) and step < len(given)
        if in_list or (isinstance(given, dict) and step in given):
            given = given[step]
        elif not (detail["type"] == "missing" and step == detail["loc"][-1]):
            continue
        steps.append(str(step))
    return steps


def _message(detail: ErrorDetails, declaration: Any, steps: list[str]) -> str:
    if detail["type"] == "extra_forbidden":
        try:
            fields_along(declaration, steps)
        except LookupError as error:
            return str(error.args[0])
    if wording := _WORDING.get(detail["type"]):
        limits, shown = detail.get("ctx", {}), _shown(given := detail["input"])
        may_be_percent = limits.get("le") == 1 and isinstance(given, int | float) and 2 <= given <= 100
        return wording.format(**limits, input=shown) + f"; for a percentage, write {shown}%" * may_be_percent
    return detail["msg"].removeprefix("Value error, ").replace("Input should", "must")


def _shown(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number this large"
    return "empty" if value is None else repr(value).removesuffix(".0")[:60]
