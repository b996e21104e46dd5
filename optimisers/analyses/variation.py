"""The numbers of one cell that may be uncertain, or be moved for the tornado chart."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import Any, Generic, NamedTuple

import numpy as np
from pydantic import BaseModel

from optimisers.analyses.inputs import SensitivityOptions, Uncertainty
from optimisers.core.arrays import Floats
from optimisers.core.cell import Cell, O, P
from optimisers.core.errors import InputError, unknown_name
from optimisers.core.fields import LARGEST
from optimisers.core.paths import hint, value_at, with_value

TORNADO_INPUTS = 20
_WIDEST = 20.0
"""A fit that says next to nothing of a rate must not overflow it: no draw is further out, as a logarithm."""


class Input(NamedTuple):
    label: str
    most: float = math.inf
    least: float = 0.0


class Variation(Generic[P, O]):
    def __init__(self, cell: Cell[P, O], solve_seconds: float = 1e-4) -> None:
        assert isinstance(cell.options, SensitivityOptions)
        self.cell, self.parameters, self.options = cell, cell.parameters, cell.options
        self.seed, self.sensitivity, self._samples = cell.options.seed, cell.options.sensitivity, cell.options.samples
        self._solve_seconds = solve_seconds

    @property
    def solve_seconds(self) -> float:
        """What it takes to solve the cell once, with no analysis."""
        return self._solve_seconds

    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        """By dotted path. Unless a model says otherwise, they are its real numbers outside the folded groups."""
        return dict(_real_numbers(self.parameters))

    @cached_property
    def plain(self) -> dict[str, Any]:
        """The parameters as plain data."""
        return self.parameters.model_dump(exclude={"uncertainty"})

    @property
    def uncertainty(self) -> Uncertainty | None:
        given: Uncertainty | None = getattr(self.parameters, "uncertainty", None)
        return given if given and given.paths else None

    @property
    def samples(self) -> int:
        return self._samples or max(40, min(400, 10 * round(0.08 / self.solve_seconds)))

    def value(self, path: str) -> float:
        return float(value_at(self.plain, path.split(".")))

    def plain_with(self, changes: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        plain = self.plain
        for path, value in changes:
            plain = with_value(plain, path.split("."), value)
        return plain

    def within_bounds(self, path: str, values: Any) -> Floats:
        return np.asarray(np.clip(values, self.inputs[path].least, min(self.inputs[path].most, LARGEST)))

    def draws(self) -> dict[str, Floats]:
        """`samples` values of each uncertain input, from a Latin hypercube."""
        uncertainty, columns = self.uncertainty, []
        assert uncertainty is not None
        hypercube = self.samples, len(uncertainty.paths), self.seed
        uniform = _latin_hypercube(*hypercube)
        if joint := uncertainty.joint:
            factors = _joint_factors(tuple(map(tuple, joint.log_covariance)), *hypercube)
            columns += list((factors * [self.value(name) for name in joint.names]).T)
        for (low, high), column in zip(uncertainty.intervals.values(), uniform.T[len(columns) :], strict=True):
            columns.append(low + (high - low) * column)
        return {path: self.within_bounds(path, drawn) for path, drawn in zip(uncertainty.paths, columns, strict=True)}

    def check(self) -> None:
        """Raises InputError where the uncertainty does not fit the parameters."""
        if (uncertainty := self.uncertainty) is None:
            return
        for path in uncertainty.paths:
            place = f"intervals.{path}" if path in uncertainty.intervals else "joint.names"
            field = f"parameters.uncertainty.{place}"
            if path not in self.inputs:
                raise InputError(field, f"'{path}' is an {unknown_name(path, self.inputs, 'number of the unit')}")
            if path in uncertainty.intervals:
                (low, high), value, (_, most, least) = uncertainty.intervals[path], self.value(path), self.inputs[path]
                if high > most:
                    raise InputError(field, f"must be at most {most:g}, not {high:g}")
                if low < least:
                    raise InputError(field, f"must be at least {least:g}, not {low:g}")
                if not low <= value <= high:
                    raise InputError(field, f"runs from {low:g} to {high:g}, which leaves out the given {value:g}")


@lru_cache(maxsize=2)
def _latin_hypercube(samples: int, inputs: int, seed: int) -> Floats:
    from scipy.stats.qmc import LatinHypercube

    hypercube = LatinHypercube(inputs, scramble=False)
    hypercube.rng = np.random.default_rng(seed)  # Given as an argument, it would be replaced by a child.
    return np.asarray(hypercube.random(samples))


@lru_cache(maxsize=2)
def _joint_factors(log_covariance: tuple[tuple[float, ...], ...], samples: int, inputs: int, seed: int) -> Floats:
    """Each draw as multiples of the given values. The cells of a sweep share them."""
    from scipy.special import ndtri

    variances, axes = np.linalg.eigh(log_covariance)
    # The symmetric root, unlike Cholesky's, exists for a singular covariance too.
    root = axes * np.sqrt(np.maximum(variances, 0)) @ axes.T
    logs = ndtri(_latin_hypercube(samples, inputs, seed)[:, : len(root)]) @ root
    return np.asarray(np.exp(np.clip(logs, -_WIDEST, _WIDEST)))


def _real_numbers(inputs: BaseModel, prefix: str = "", owner: str = "") -> Iterator[tuple[str, Input]]:
    for name, declared in type(inputs).model_fields.items():
        if hint(declared, "x-advanced"):
            continue
        value, label = getattr(inputs, name), f"{declared.title}{f' ({owner})' if owner else ''}"
        items = enumerate(value) if isinstance(value, list) else [(None, value)]
        for at, item in items:
            path = f"{prefix}{name}" + ("" if at is None else f".{at}")
            own_label = label if at is None else f"{label} {at + 1}"
            if isinstance(item, BaseModel):
                yield from _real_numbers(item, f"{path}.", getattr(item, "name", None) or own_label.lower())
            elif isinstance(item, float):
                yield path, Input(own_label, *_bounds(type(inputs), name))


def _bounds(declaration: type[BaseModel], name: str) -> tuple[float, float]:
    """The highest and the lowest value that a field takes."""
    schema = _properties(declaration)[name]
    number = next((member for member in schema.get("anyOf", ()) if member.get("type") == "number"), schema)
    return number.get("maximum", number.get("exclusiveMaximum", math.inf)), max(number.get("minimum", 0.0), 0.0)


@cache
def _properties(declaration: type[BaseModel]) -> dict[str, Any]:
    return dict(declaration.model_json_schema()["properties"])
