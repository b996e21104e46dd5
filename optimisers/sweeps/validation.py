"""From a document to a checked job, without visiting every cell."""

import json
import logging
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from pydantic_core import to_jsonable_python

from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import Flag, Inputs
from optimisers.core.grid import SCENARIO_COLUMN, Axis, ListAxis
from optimisers.core.job import Job
from optimisers.core.job_inputs import section_of
from optimisers.core.messages import checked
from optimisers.core.model import Model
from optimisers.core.units import TimeUnit
from optimisers.sweeps.axes import MOST_CELLS, read_axis
from optimisers.sweeps.converting import Converter
from optimisers.sweeps.sampling import telling_cells
from optimisers.sweeps.values import check_variable, checked_values, covers, plain

log = logging.getLogger(__name__)

MOST_AXES = 16
MOST_SCENARIOS = 20_000
MOST_DETAILS = 6
_MOST_VARIED = 1000
_MOST_PROBLEMS = 20
_LONGEST_ID = 200

AnyModel = Model[Any, Any]
_Brief = Annotated[str, Field(max_length=1000)]


class JobDocument(Inputs):
    model: str
    name: Annotated[str, Field(max_length=200)] = ""
    description: Annotated[str, Field(max_length=2000)] = ""
    time_unit: Annotated[str, Field(max_length=20)] = ""
    currency: Annotated[str, Field(max_length=20)] = ""
    reading_unit: Annotated[str, Field(max_length=100)] = ""
    alternatives: Flag | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)
    options: dict[str, Any] = Field(default_factory=dict)
    sweep: Annotated[dict[str, Any], Field(max_length=MOST_AXES)] = Field(default_factory=dict)
    scenarios: Annotated[list[dict[str, Any]], Field(max_length=MOST_SCENARIOS)] = Field(default_factory=list)
    details: Annotated[dict[_Brief, list[_Brief]], Field(max_length=MOST_DETAILS)] = Field(default_factory=dict)


def check_job(
    given: object, models: Mapping[str, AnyModel], warn: Callable[[str], None] = log.warning
) -> Job[Any, Any]:
    """Raises InputError, naming each bad field. `warn` is told of what is allowed, but looks like a mistake."""
    if not isinstance(given, Mapping):
        advice = "; `load_job` reads one from a file" if isinstance(given, str | PathLike) else ""
        raise InputError("", f"a job is a table of names and values, with at least 'model' and 'parameters'{advice}")
    _check_layout(given, models)
    document = checked(JobDocument, plain(given))
    if document.model not in models:
        raise InputError("model", unknown_name(document.model, models, "model"))
    reader = _Reader(models[document.model], document)
    job = Job(reader.model, reader.normal_form())
    for doubt in reader.converter.doubts():
        warn(doubt)
    for number in telling_cells(job):
        try:
            job.cell(number)
        except InputError as error:
            raise InputError.of(_traced(problem, job, number) for problem in error.problems) from None
    return job


def _check_layout(given: Mapping[Any, Any], models: Mapping[str, AnyModel]) -> None:
    """Two mistakes that would otherwise get a puzzling message for every key."""
    if "model" not in given and "log_likelihood" in given:
        raise InputError("", "this is a fit, not a job: put the rates in its 'jobs' and your costs under 'parameters'")
    if isinstance(name := given.get("model"), str) and name in models:
        for section in ("parameters", "options"):
            if strays := [key for key in getattr(models[name], section).model_fields if key in given]:
                raise InputError.of(Problem(key, f"belongs under '{section}'") for key in strays)


def _traced(problem: Problem, job: Job[Any, Any], cell: int) -> Problem:
    """A cell's problem, pointed at the axis or the scenario that the bad value came from."""
    within, sources = problem.field.partition(".")[2], [("sweep", path) for path in job.document["sweep"]]
    if scenarios := job.document["scenarios"]:
        position = job.grid.positions(0, cell)
        sources += [(f"scenarios.{position}", path) for path in scenarios[position]]
    for source, path in sources:
        if covers(path, within):
            return Problem(".".join([source, path, *within.split(".")[path.count(".") + 1 :]]), problem.message)
    return problem


class _Reader:
    """Checks every value by itself against its declared type, and gathers all that is wrong."""

    def __init__(self, model: AnyModel, document: JobDocument) -> None:
        self.model, self.document = model, document
        self.declared = model.parameters.model_fields | model.options.model_fields
        self.units = TimeUnit(document.time_unit.strip(), document.currency.strip(), document.reading_unit.strip())
        self.converter = Converter(model, self.units)
        self.problems: list[Problem] = []
        self.swept: set[str] = set()
        self.overridden: set[str] = set()

    def normal_form(self) -> dict[str, Any]:
        sweep, scenarios = self._sweep(), self._scenarios()
        common = self._common()
        if self.problems:
            raise InputError.of(self.problems[:_MOST_PROBLEMS])
        words: dict[str, Any] = {
            "model": self.model.name,
            "name": self.document.name,
            "description": self.document.description,
        }
        if self.units.plural:
            words["time_unit"] = self.units.plural
        written = self.converter.currencies
        if self.units.currency or len(written) == 1:
            words["currency"] = self.units.currency or written[0]
        if measure := self.units.measure or self.converter.measure:
            words["reading_unit"] = measure
        if scenarios and self.document.alternatives is not None:
            words["alternatives"] = self.document.alternatives
        if details := self.document.details:
            if uneven := [heading for heading, texts in details.items() if len(texts) != len(scenarios)]:
                raise InputError(f"details.{uneven[0]}", f"must have one text for each of {len(scenarios):,} scenarios")
            words["details"] = details
        return words | common | {"sweep": sweep, "scenarios": scenarios}

    @contextmanager
    def _noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems
            if len(self.problems) >= _MOST_PROBLEMS:
                raise InputError.of(self.problems[:_MOST_PROBLEMS]) from None

    def _sweep(self) -> dict[str, Any]:
        sweep, sizes = {}, {"scenarios": len(self.document.scenarios)} if self.document.scenarios else {}
        for name, given in self.document.sweep.items():
            with self._noting_problems():
                path = name.removeprefix("options.").removeprefix("parameters.")
                if path in self.swept:
                    raise InputError(f"sweep.{name}", "is swept twice")
                self.swept.add(path)
                check_variable(self.model, path, f"sweep.{name}")
                sizes[path] = len(axis := read_axis(path, self.converter.axis(path, given)))
                sweep[path] = self._axis(axis)
        if (cells := math.prod(sizes.values())) > MOST_CELLS:
            factors = " × ".join(f"{size:,} of {path}" for path, size in sizes.items())
            raise InputError("sweep", f"has {cells:,} cells ({factors}); the most is {MOST_CELLS:,}")
        return sweep

    def _axis(self, axis: Axis) -> Any:
        if isinstance(axis, ListAxis):
            return checked_values(self.model, axis.name, axis.items, lambda _: f"sweep.{axis.name}")
        # Bounds are intervals, so a range's ends tell for all of it; a value that is not whole tells the rest.
        sample = axis.values(np.arange(min(len(axis), 1000)))
        telling = [axis.start, axis.stop, sample[np.argmax(sample != np.rint(sample))].item()]
        start, stop, _ = checked_values(self.model, axis.name, telling, lambda _: f"sweep.{axis.name}")
        return {"start": start, "stop": stop, "count": axis.count, "scale": axis.scale}

    def _scenarios(self) -> list[dict[str, Any]]:
        scenarios: list[dict[str, Any]] = []
        having: dict[str, list[int]] = {}
        for number, given in enumerate(self.document.scenarios):
            label = given.get(SCENARIO_COLUMN)
            if isinstance(label, bool) or not isinstance(label, str | int | None) or len(str(label)) > _LONGEST_ID:
                raise InputError(f"scenarios.{number}.id", f"must be text of at most {_LONGEST_ID} characters")
            scenarios.append({SCENARIO_COLUMN: str(number + 1 if label is None else label)})
            for path in given:
                having.setdefault(path, []).append(number)
        having.pop(SCENARIO_COLUMN, None)
        if len(having) > _MOST_VARIED:
            raise InputError("scenarios", f"override more than {_MOST_VARIED:,} different inputs")
        for path, numbers in having.items():
            with self._noting_problems():
                self.overridden.add(path)
                self._override(scenarios, path, numbers)
        return scenarios

    def _override(self, scenarios: list[dict[str, Any]], path: str, numbers: list[int]) -> None:
        check_variable(self.model, path, f"scenarios.{numbers[0]}.{path}")
        given = [
            self.converter.value(path, self.document.scenarios[number][path], f"scenarios.{number}.{path}")
            for number in numbers
        ]
        values = checked_values(self.model, path, given, lambda at: f"scenarios.{numbers[at]}.{path}")
        for number, value in zip(numbers, values, strict=True):
            scenarios[number][path] = value

    def _common(self) -> dict[str, dict[str, Any]]:
        """The inputs before any scenario or axis changes them. One in the wrong section is still understood."""
        given: dict[str, tuple[str, Any]] = {}
        for section in ("parameters", "options"):
            for name, value in getattr(self.document, section).items():
                with self._noting_problems():
                    if name not in self.declared:
                        raise InputError(f"{section}.{name}", unknown_name(name, self.declared))
                    if name in given:
                        raise InputError(f"{section}.{name}", "is given under both parameters and options")
                    given[name] = f"{section}.{name}", value
        common: dict[str, dict[str, Any]] = {"parameters": {}, "options": {}}
        for name, declaration in self.declared.items():
            section = section_of(self.model, name)
            with self._noting_problems():
                if name in given:
                    common[section][name] = self._value(name, *given[name])
                elif not declaration.is_required():
                    common[section][name] = to_jsonable_python(declaration.get_default(call_default_factory=True))
                elif name not in self.swept:
                    self._require_of_every_scenario(name, f"{section}.{name}")
        return common

    def _value(self, name: str, field: str, value: Any) -> Any:
        value, problems = self.converter.as_far_as_possible(name, value, field)
        varied = [path for path in self.swept | self.overridden if path.startswith(f"{name}.")]
        if kept := [one for one in problems if not any(covers(path, one.field.partition(".")[2]) for path in varied)]:
            raise InputError.of(kept)
        try:
            return checked_values(self.model, name, [value], lambda _: field)[0]
        except InputError as error:
            if not varied:
                raise
            # Parts of it come from elsewhere, so it need make sense only in a whole cell.
            try:
                return json.loads(json.dumps(value, allow_nan=False))
            except (TypeError, ValueError):
                raise error from None

    def _require_of_every_scenario(self, name: str, field: str) -> None:
        if name not in self.overridden:
            raise InputError(field, "this is required")
        for number, scenario in enumerate(self.document.scenarios):
            if name not in scenario:
                raise InputError(f"scenarios.{number}.{name}", "this is required, here or under parameters")
