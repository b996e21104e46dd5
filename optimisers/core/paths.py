"""Dotted paths into a job's inputs, such as `components.*.replace_cost`."""

from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from optimisers.core.errors import unknown_name

Steps = Sequence[str]


def with_value(tree: Any, steps: Steps, value: Any) -> Any:
    """A copy of `tree` with `value` at the path. Raises LookupError where the path leads nowhere."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(tree, list | tuple):
        if step == "*" and tree:
            return [with_value(item, rest, value) for item in tree]
        if not (step.isdecimal() and len(step) < 9 and int(step) < len(tree)):
            raise LookupError(f"there is no item '{step}': the list has {len(tree)}, counted from 0")
        return [with_value(item, rest, value) if at == int(step) else item for at, item in enumerate(tree)]
    if tree is None and step != "*" and not step.isdecimal():
        tree = {}
    if not isinstance(tree, dict):
        raise LookupError(f"there is no list or table here to find '{step}' in")
    return {**tree, step: with_value(tree.get(step), rest, value)}


def value_at(tree: Any, steps: Steps) -> Any:
    """The value at a path in plain data or in checked inputs; `*` takes the first item."""
    for step in steps:
        if isinstance(tree, list | tuple):
            tree = tree[0 if step == "*" else int(step)]
        else:
            tree = tree[step] if isinstance(tree, dict) else getattr(tree, step)
    return tree


def fields_along(inputs: type[BaseModel], steps: Steps) -> list[FieldInfo]:
    """The declarations that a path passes through. Raises LookupError at a name that is not declared."""
    return _follow(inputs, steps)[0]


def type_at(inputs: type[BaseModel], steps: Steps) -> Any:
    """The declared type at a path, with its bounds."""
    return _follow(inputs, steps)[1]


def unit_at(inputs: type[BaseModel], steps: Steps) -> str:
    """The unit that the number at a path is declared in. Empty where it has none, or the path leads nowhere."""
    try:
        along = fields_along(inputs, steps)
    except LookupError:
        return ""
    return str(hint(along[-1], "x-unit") or "")


def _follow(inputs: type[BaseModel], steps: Steps) -> tuple[list[FieldInfo], Any]:
    fields: list[FieldInfo] = []
    annotation: Any = inputs
    for step in steps:
        shapes = list(_shapes(annotation))
        if tables := [s for s in shapes if isinstance(s, type) and issubclass(s, BaseModel)]:
            declared = {name: own for table in reversed(tables) for name, own in table.model_fields.items()}
            if step not in declared:
                raise LookupError(unknown_name(step, declared))
            fields.append(declared[step])
            annotation = fields[-1].rebuild_annotation()
        elif container := next((s for s in shapes if get_origin(s) in (list, tuple, dict)), None):
            annotation = get_args(container)[1 if get_origin(container) is dict else 0]
        else:
            raise LookupError(f"this is a single value, with no '{step}' inside it")
    return fields, annotation


def hint(declaration: FieldInfo, name: str) -> Any:
    """One of the hints that `field` attaches, such as `x-unit`."""
    extra = declaration.json_schema_extra
    return extra.get(name) if isinstance(extra, dict) else None


def _shapes(annotation: Any) -> Iterator[Any]:
    """The alternatives of a type, without `Annotated` and unions round them."""
    if get_origin(annotation) in (None, list, tuple, dict):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from _shapes(argument)
