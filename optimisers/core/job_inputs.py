"""The inputs of every cell of a job: all that a model is told of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol

from pydantic import ValidationError

from optimisers.core.cell import Cell, O, P
from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import Inputs
from optimisers.core.grid import SCENARIO_COLUMN, Grid
from optimisers.core.messages import problems_in
from optimisers.core.paths import with_value
from optimisers.core.units import TimeUnit


class InputTypes(Protocol):
    """The classes that check a model's inputs."""

    @property
    def name(self) -> str: ...

    @property
    def parameters(self) -> type[Inputs]: ...

    @property
    def options(self) -> type[Inputs]: ...


@dataclass(frozen=True)
class JobInputs(Generic[P, O]):
    model: InputTypes
    document: dict[str, Any]
    """The job in its normal form: plain JSON, numbers as numbers, defaults filled in."""

    @staticmethod
    def of_one(model: InputTypes, cell: Cell[P, O], changes: Sequence[Mapping[str, Any]] = ()) -> "JobInputs[P, O]":
        """One cell, or a copy of it for each of `changes`."""
        inputs = {"model": model.name, "parameters": cell.parameters.model_dump(), "options": cell.options.model_dump()}
        scenarios = [{SCENARIO_COLUMN: str(at), **change} for at, change in enumerate(changes)]
        return JobInputs(model, {**inputs, "sweep": {}, "scenarios": scenarios})

    @cached_property
    def grid(self) -> Grid:
        return Grid.of(self.document)

    @property
    def time_unit(self) -> TimeUnit:
        return TimeUnit.of(self.document)

    @cached_property
    def first(self) -> Cell[P, O]:
        return self.cell(0)

    @cached_property
    def varied(self) -> frozenset[str]:
        """The parameters and options that an axis or a scenario changes, whole or in part."""
        paths = {path for scenario in self.document["scenarios"] for path in scenario} - {SCENARIO_COLUMN}
        return frozenset(path.partition(".")[0] for path in (*paths, *self.document["sweep"]))

    def uses(self, name: str) -> bool:
        """Whether an optional input may be given in any cell."""
        return name in self.varied or self.document[section_of(self.model, name)].get(name) is not None

    def largest(self, name: str) -> Any:
        """The highest value that a required number has in any cell."""
        if (axis := self.document["sweep"].get(name)) is not None:
            return max(axis) if isinstance(axis, list) else max(axis["start"], axis["stop"])
        common = self.document[section_of(self.model, name)].get(name)
        return max(scenario.get(name, common) for scenario in self.document["scenarios"] or [{}])

    def cell(self, number: int) -> Cell[P, O]:
        return checked_cell(self.model, self.inputs(number))

    def inputs(self, number: int) -> dict[str, Any]:
        """One cell's `parameters` and `options`, as plain data."""
        scenario, swept = {}, {}
        for index, axis in enumerate(self.grid.axes):
            position = self.grid.positions(index, number)
            if axis.name == SCENARIO_COLUMN:
                scenario = self.document["scenarios"][position]
            else:
                swept[axis.name] = axis.item(position)
        return _changed(self.model, _changed(self.model, self.document, scenario), swept)


def section_of(model: InputTypes, path: str) -> str:
    return "options" if path.partition(".")[0] in model.options.model_fields else "parameters"


def _changed(model: InputTypes, inputs: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`parameters` and `options` with new values at some dotted paths. Of two that overlap, the narrower wins."""
    result = {"parameters": inputs["parameters"], "options": inputs["options"]}
    for path, value in sorted(changes.items(), key=lambda change: (change[0].count("."), -change[0].count("*"))):
        if path != SCENARIO_COLUMN:
            section = section_of(model, path)
            try:
                result[section] = with_value(result[section], path.split("."), value)
            except LookupError as error:
                raise InputError(f"{section}.{path}", error.args[0]) from None
    return result


def checked_cell(model: InputTypes, inputs: Mapping[str, Any]) -> Cell[Any, Any]:
    checked: dict[str, Any] = {}
    problems: list[Problem] = []
    for section, declaration in (("parameters", model.parameters), ("options", model.options)):
        try:
            checked[section] = declaration.model_validate(inputs[section])
        except ValidationError as error:
            problems += problems_in(error, declaration, inputs[section], section)
    if problems:
        raise InputError.of(problems)
    return Cell(**checked)
