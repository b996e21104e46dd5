"""From a document to a checked job, without visiting every cell."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import Inputs
from optimisers.core.messages import checked
from optimisers.core.model import Model
from optimisers.core.paths import fields_along, hint, value_at
from optimisers.sweeps.axes import MOST_CELLS, read_axis, telling_positions
from optimisers.sweeps.grid import SCENARIO_COLUMN, Axis, ListAxis, RangeAxis
from optimisers.sweeps.job import Job, changed, checked_cell, section_of

MOST_AXES = 16
MOST_SCENARIOS = 20_000
MOST_CHECKED_ONE_BY_ONE = 2_000
DEEPEST = 12
_MOST_PROBLEMS = 20

AnyModel = Model[Any, Any]


class JobDocument(Inputs):
    model: str
    name: Annotated[str, Field(max_length=200)] = ""
    description: Annotated[str, Field(max_length=2000)] = ""
    parameters: dict[str, Any] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: Annotated[dict[str, Any], Field(max_length=MOST_AXES)] = Field(default_factory=dict)
    scenarios: Annotated[list[dict[str, Any]], Field(max_length=MOST_SCENARIOS)] = Field(default_factory=list)


def check_job(given: object, models: Mapping[str, AnyModel]) -> Job[Any, Any]:
    """Raises InputError, naming each bad field."""
    if not isinstance(given, Mapping):
        raise InputError("", "a job is a table of names and values, with at least 'model' and 'parameters'")
    document = checked(JobDocument, plain(given))
    if document.model not in models:
        raise InputError("model", unknown_name(document.model, models, "model"))
    return _Checker(models[document.model], document).job()


def plain(value: Any, depth: int = 0) -> Any:
    """`value` as JSON's own types, so that NumPy arrays, tuples and ranges may stand in a job."""
    if isinstance(value, str) and not value.isascii():
        return value.encode(errors="replace").decode()
    if value is None or type(value) in (float, int, str, bool):
        return value
    if depth > DEEPEST:
        raise InputError("", f"the job is nested more than {DEEPEST} levels deep")
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {plain(str(key)): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value]
    return value


class _Checker:
    """Checks the first cell whole, then each scenario and each axis's telling values in its place."""

    def __init__(self, model: AnyModel, document: JobDocument) -> None:
        self.model, self.document = model, document
        self.problems: list[Problem] = []
        self.given = self._sorted_into_sections()
        self.axes: list[Axis] = []
        self.scenarios = document.scenarios or [{}]

    def job(self) -> Job[Any, Any]:
        self._read_axes()
        self._read_scenario_keys()
        self._raise_problems()
        self.firsts = [(axis.name, axis.item(0)) for axis in self.axes]
        scenarios = [self._scenario(number) for number in range(len(self.scenarios))]
        self._raise_problems()
        sweep = {axis.name: self._axis(axis) for axis in self.axes}
        self._raise_problems()
        document = {
            "model": self.model.name,
            "name": self.document.name,
            "description": self.document.description,
            **self._common_inputs(),
            "sweep": sweep,
            "scenarios": scenarios if self.document.scenarios else [],
        }
        return Job(self.model, document)

    def _sorted_into_sections(self) -> dict[str, dict[str, Any]]:
        """No name is both a parameter and an option, so one that stands in the wrong section is still understood."""
        known = self.model.parameters.model_fields | self.model.options.model_fields
        given: dict[str, dict[str, Any]] = {"parameters": {}, "options": {}}
        for written in given:
            for name, value in getattr(self.document, written).items():
                if name not in known:
                    self.problems.append(Problem(f"{written}.{name}", unknown_name(name, known)))
                    if len(self.problems) >= _MOST_PROBLEMS:
                        break
                elif name in (section := given[section_of(self.model, name)]):
                    self.problems.append(Problem(f"{written}.{name}", "is given under both parameters and options"))
                else:
                    section[name] = value
        return given

    def _raise_problems(self) -> None:
        if self.problems:
            raise InputError.of(self.problems[:_MOST_PROBLEMS])

    def _read_axes(self) -> None:
        for name, given in self.document.sweep.items():
            try:
                path = name.removeprefix("options.").removeprefix("parameters.")
                self._check_path(path, f"sweep.{name}")
                if any(axis.name == path for axis in self.axes):
                    raise InputError(f"sweep.{name}", "is swept twice")
                self.axes.append(read_axis(path, given))
            except InputError as error:
                self.problems += error.problems
        cells = len(self.scenarios) * math.prod(len(axis) for axis in self.axes)
        if cells > MOST_CELLS:
            sizes = " × ".join(f"{len(axis):,} of {axis.name}" for axis in self.axes)
            self.problems.append(Problem("sweep", f"has {cells:,} cells ({sizes}); the most is {MOST_CELLS:,}"))

    def _read_scenario_keys(self) -> None:
        seen = {SCENARIO_COLUMN}
        for number, scenario in enumerate(self.scenarios):
            for path in [path for path in scenario if path not in seen][:_MOST_PROBLEMS]:
                seen.add(path)
                try:
                    self._check_path(path, f"scenarios.{number}.{path}")
                except InputError as error:
                    self.problems += error.problems
            if len(self.problems) >= _MOST_PROBLEMS:
                break

    def _check_path(self, path: str, field: str) -> None:
        steps = path.split(".")
        known = {**self.model.parameters.model_fields, **self.model.options.model_fields}
        if steps[0] not in known:
            raise InputError(field, unknown_name(steps[0], known, "parameter"))
        try:
            declarations = fields_along(getattr(self.model, section_of(self.model, path)), steps)
        except LookupError as error:
            raise InputError(field, error.args[0]) from None
        if any(hint(declaration, "x-fixed") for declaration in declarations):
            raise InputError(field, "decides the result's columns, so it must be the same in every cell")

    def _inputs(self, scenario: int, *changes: tuple[str, Any]) -> dict[str, Any] | None:
        """A cell's checked inputs as plain data; None, with the problems noted, if they are bad."""
        try:
            given = changed(self.model, self.given, [*self.scenarios[scenario].items(), *self.firsts, *changes])
            cell = checked_cell(self.model, given)
        except InputError as error:
            self.problems += [self._blame(problem, scenario) for problem in error.problems]
            return None
        return {"parameters": cell.parameters.model_dump(), "options": cell.options.model_dump()}

    def _blame(self, problem: Problem, scenario: int) -> Problem:
        """Point at the axis or the scenario that the bad value came from."""
        steps = problem.field.split(".")[1:]
        sources = [("sweep", axis.name) for axis in self.axes]
        sources += [(f"scenarios.{scenario}", path) for path in self.scenarios[scenario]]
        for source, path in sources:
            pattern = path.split(".")
            if len(pattern) <= len(steps) and all(p in ("*", s) for p, s in zip(pattern, steps, strict=False)):
                return Problem(".".join([source, path, *steps[len(pattern) :]]), problem.message)
        if steps and steps[0] not in self.given["parameters"] and any(steps[0] in s for s in self.scenarios[:99]):
            return Problem(".".join([f"scenarios.{scenario}", *steps]), problem.message)
        return problem

    def _read_back(self, inputs: dict[str, Any], path: str) -> Any:
        return plain(value_at(inputs[section_of(self.model, path)], path.split(".")))

    def _scenario(self, number: int) -> dict[str, Any]:
        if len(self.problems) >= _MOST_PROBLEMS or (inputs := self._inputs(number)) is None:
            return {}
        scenario = dict(self.scenarios[number])
        label = scenario.pop(SCENARIO_COLUMN, None)
        if isinstance(label, bool) or not isinstance(label, str | int | None) or len(str(label)) > 200:
            self.problems.append(Problem(f"scenarios.{number}.id", "must be text of at most 200 characters"))
        values = {path: self._read_back(inputs, path) for path in scenario}
        return {SCENARIO_COLUMN: str(number + 1 if label is None else label), **values}

    def _axis(self, axis: Axis) -> Any:
        positions = dict.fromkeys(telling_positions(axis))
        if len(positions) > MOST_CHECKED_ONE_BY_ONE:
            message = f"lists more than {MOST_CHECKED_ONE_BY_ONE:,} values that are not plain numbers"
            self.problems.append(Problem(f"sweep.{axis.name}", message))
            return None
        for position in positions:
            if (inputs := self._inputs(0, (axis.name, axis.item(position)))) is None:
                return None
            positions[position] = self._read_back(inputs, axis.name)
        if isinstance(axis, ListAxis) and len(positions) == len(axis):
            return [positions[position] for position in range(len(axis))]
        number = int if isinstance(positions[0], int) else float
        if isinstance(axis, RangeAxis):
            typed = asdict(replace(axis, start=number(axis.start), stop=number(axis.stop)))
            return {key: value for key, value in typed.items() if key != "name"}
        return [number(item) for item in axis.items]

    def _common_inputs(self) -> dict[str, Any]:
        """The inputs as they stand before any scenario or axis changes them."""
        try:
            cell = checked_cell(self.model, self.given)
        except InputError:
            pass
        else:
            return {
                "parameters": plain(cell.parameters.model_dump()),
                "options": plain(cell.options.model_dump()),
            }
        # They are incomplete by themselves. What the first scenario overrides is checked in its place.
        common: dict[str, Any] = plain(self._inputs(0))
        for name in {path.partition(".")[0] for path in self.scenarios[0]} - {SCENARIO_COLUMN}:
            section = section_of(self.model, name)
            declaration = getattr(self.model, section).model_fields[name]
            if name in self.given[section]:
                kept = self._inputs(0, (name, self.given[section][name]))
                common[section][name] = plain(kept[section][name] if kept else self.given[section][name])
            elif declaration.is_required():
                del common[section][name]
            else:
                common[section][name] = plain(declaration.get_default(call_default_factory=True))
        return common
