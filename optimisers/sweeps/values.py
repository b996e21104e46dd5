"""Checking the values given for one input, all at once and apart from any cell."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from types import GenericAlias
from typing import Any

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError

from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import Inputs
from optimisers.core.job_inputs import section_of
from optimisers.core.messages import problems_in
from optimisers.core.model import Model
from optimisers.core.paths import fields_along, hint, type_at

DEEPEST = 12
_SCALARS = {float, int, bool, type(None)}
_AT_A_TIME = 1000


def plain(value: Any, depth: int = 0) -> Any:
    """`value` as JSON's own types, so that NumPy arrays, tuples and ranges may stand in a job."""
    if type(value) in _SCALARS:
        return value
    if isinstance(value, str):
        return str(value) if value.isascii() else value.encode(errors="replace").decode()
    if depth > DEEPEST:
        raise InputError("", f"the job is nested more than {DEEPEST} levels deep")
    if isinstance(value, list | tuple | range):
        return [item if type(item) in _SCALARS else plain(item, depth + 1) for item in value]
    if isinstance(value, Mapping):
        return {
            key if type(key) is str and key.isascii() else plain(str(key)): plain(item, depth + 1)
            for key, item in value.items()
        }
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def check_variable(model: Model[Any, Any], path: str, field: str) -> None:
    """Raises InputError, blaming `field`, unless `path` names an input that may differ between cells."""
    steps, known = path.split("."), model.parameters.model_fields | model.options.model_fields
    if steps[0] not in known:
        raise InputError(field, unknown_name(steps[0], known, "parameter"))
    try:
        declarations = fields_along(getattr(model, section_of(model, path)), steps)
    except LookupError as error:
        raise InputError(field, error.args[0]) from None
    if any(hint(declaration, "x-fixed") for declaration in declarations):
        raise InputError(field, "decides the result's columns, so it must be the same in every cell")


def checked_values(
    model: Model[Any, Any], path: str, values: Sequence[Any], field_of: Callable[[int], str]
) -> list[Any]:
    """The values in their normal form. Raises InputError, blaming `field_of` a bad one's position."""
    declared, reader = _reader(getattr(model, section_of(model, path)), re.sub(r"(?<=\.)(\d+|\*)(?=\.|$)", "0", path))
    normal = []
    for start in range(0, len(values), _AT_A_TIME):
        some = values[start : start + _AT_A_TIME]
        try:
            normal += reader.dump_python(reader.validate_python(some), mode="json")
        except ValidationError as error:
            found = ((*field.partition("."), message) for field, message in problems_in(error, declared, some, ""))
            raise InputError.of(
                Problem(field_of(start + int(position)) + dot + rest, message) for position, dot, rest, message in found
            ) from None
    return normal


@lru_cache(maxsize=256)
def _reader(inputs: type[Inputs], path: str) -> tuple[Any, TypeAdapter[Any]]:
    declared: Any = GenericAlias(list, type_at(inputs, path.split(".")))
    return declared, TypeAdapter(declared, config=ConfigDict(allow_inf_nan=False))


def covers(pattern: str, path: str) -> bool:
    """Whether a dotted path is the one that `pattern` names, or lies inside it. `*` stands for any item."""
    wanted, steps = pattern.split("."), path.split(".")
    return len(wanted) <= len(steps) and all(one in ("*", step) for one, step in zip(wanted, steps, strict=False))
