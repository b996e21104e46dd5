"""One cell of either inspection model, in the terms that the analyses need."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from optimisers.core.cell import Estimate, Row
from optimisers.core.errors import InputError, unknown_name
from optimisers.core.paths import value_at, with_value
from optimisers.models.inspection.plans.inputs import AnalysisOptions, AnalysisParameters, Uncertainty
from optimisers.models.inspection.plans.unit import Plan, Region, Unit

ENDLESS_INSPECTION = "cannot be 0 while each inspection has a cost"
TORNADO_INPUTS = 20
_MOST_SAMPLED_ENTRIES = 600_000
"""Draws times grades squared. Every draw's exponentials are kept, and this holds them to about 200 MB."""


class Input(NamedTuple):
    """A number that may be uncertain, or be moved for the tornado chart."""

    label: str
    most: float = math.inf


@dataclass(frozen=True)
class Question:
    parameters: AnalysisParameters
    options: AnalysisOptions
    unit_of: Callable[[Mapping[str, Any]], Unit]
    """From the parameters as plain data."""
    regions: Sequence[Region]
    """The plans to choose from. They differ only in their choices."""
    inputs: Mapping[str, Input]
    """By dotted path."""
    current: Plan | None
    row_of: Callable[[Plan, str], Row]
    """A plan's own columns, given its regime."""
    words_of: Callable[[Plan], str]
    """A plan's choices in words."""

    @cached_property
    def plain(self) -> dict[str, Any]:
        return self.parameters.model_dump(exclude={"uncertainty"})

    @cached_property
    def unit(self) -> Unit:
        return self.unit_of(self.plain)

    @property
    def uncertainty(self) -> Uncertainty | None:
        given = self.parameters.uncertainty
        return given if given and given.paths else None

    def value(self, path: str) -> float:
        return float(value_at(self.plain, path.split(".")))

    def unit_with(self, changes: Iterable[tuple[str, float]]) -> Unit:
        plain = self.plain
        for path, value in changes:
            plain = with_value(plain, path.split("."), min(value, self.inputs[path].most))
        return self.unit_of(plain)

    @property
    def search_seconds(self) -> float:
        """What one search for the cheapest plan takes."""
        grades = len(self.regions[0].allowed)
        return len(self.regions) * (3e-4 + 4e-5 * grades**2)

    @property
    def plan_seconds(self) -> float:
        return self.search_seconds * (1 if self.parameters.min_availability is None else 20)

    @property
    def samples(self) -> int:
        return self.options.samples or max(40, min(400, 10 * round(0.08 / self.search_seconds)))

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
                (low, high), value = uncertainty.intervals[path], self.value(path)
                if high > self.inputs[path].most:
                    raise InputError(field, f"must be at most {self.inputs[path].most:g}, not {high:g}")
                if not low <= value <= high:
                    raise InputError(field, f"runs from {low:g} to {high:g}, which leaves out the given {value:g}")

    def estimate(self) -> Estimate:
        parameters, options, grades = self.parameters, self.options, len(self.regions[0].allowed)
        seconds, rows, kept = self.plan_seconds, 1, 0
        if options.objective == "pareto":
            seconds, rows = seconds + 2 + 200 * self.search_seconds, options.points
        if self.uncertainty:
            if self.samples * grades**2 > _MOST_SAMPLED_ENTRIES:
                most = _MOST_SAMPLED_ENTRIES // grades**2
                raise InputError("options.samples", f"must be at most {most:,} for {grades} grades")
            seconds, kept = seconds + 2 * self.samples * self.search_seconds, kept + 1000
        if options.sensitivity:
            seconds, kept = seconds + 2 * TORNADO_INPUTS * self.plan_seconds, kept + 1000
        if parameters.horizon:
            events = options.runs * (3 + parameters.horizon * float(self.unit.rates.sum(axis=1)[0]) * grades)
            seconds, kept = seconds + min(5e-8 * events, 100), kept + 1500
        return Estimate(seconds, rows, kept)


def check_plans(parameters: Any) -> None:
    """Raises InputError where a given period, or today's practice, makes no sense."""
    for name in ("period", "current_period"):
        given = getattr(parameters, name)
        if parameters.inspection_cost > 0 and 0 in (given.values() if isinstance(given, dict) else [given]):
            raise InputError(f"parameters.{name}", ENDLESS_INSPECTION)
    if (parameters.current_policy is None) != (parameters.current_period is None):
        missing = "current_policy" if parameters.current_policy is None else "current_period"
        raise InputError(f"parameters.{missing}", "is needed too: today's practice is a policy and a period")
