"""A cell's inputs as arrays of records, which both NumPy and the kernels can read.

A number that is not given is NaN. Every function here takes one system, or many along a leading axis.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats
from optimisers.models.tested_system.inputs import Group, Parameters, group_name
from optimisers.models.tested_system.structure.graph import Gate

Records = NDArray[np.void]

GROUP_FIELDS = tuple(name for name in Group.model_fields if name != "name")
TERMS = ("mission_time", "downtime_cost", "demand_rate", "consequence_cost", "max_pfd", "min_sil", "min_availability")
_GROUP, _TERMS = (np.dtype([(name, np.float64) for name in names]) for names in (GROUP_FIELDS, TERMS))
_NUMBER_OF_A_GROUP = re.compile(rf"groups\.(\d+|\*)\.({'|'.join(GROUP_FIELDS)})")

ROUNDING = 1e-9
"""Chances that differ by less than this share count as equal when they are held against a limit."""


def is_number(path: str) -> bool:
    """Whether `System.with_values` can set what stands at this dotted path."""
    return path in TERMS or _NUMBER_OF_A_GROUP.fullmatch(path) is not None


@dataclass(frozen=True)
class System:
    parameters: Parameters
    """For the names, the gates and the list of intervals. The numbers below take the place of its own."""
    groups: Records
    terms: Records

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        groups = np.array([attrgetter(*GROUP_FIELDS)(group) for group in parameters.groups], _GROUP)
        return cls(parameters, groups, np.array(attrgetter(*TERMS)(parameters), _TERMS))

    def repeated(self, times: int) -> Self:
        return replace(self, groups=np.repeat(self.groups[None], times, 0), terms=np.repeat(self.terms[None], times))

    def at(self, place: int) -> Self:
        """One of many systems."""
        return replace(self, groups=self.groups[place], terms=self.terms[place, ...])

    def with_values(self, values: dict[str, Any]) -> Self:
        """New numbers by dotted path. For many systems, each may be an array. A path without * wins."""
        groups, terms = self.groups.copy(), self.terms.copy()
        for path in sorted(values, key=lambda path: "*" not in path):
            if found := _NUMBER_OF_A_GROUP.fullmatch(path):
                groups[found[2]].T[slice(None) if found[1] == "*" else int(found[1])] = values[path]
            else:
                terms[path] = values[path]
        return replace(self, groups=groups, terms=terms)

    def with_intervals(self, intervals: Any) -> Self:
        groups = self.groups.copy()
        groups["test_interval"] = intervals
        return replace(self, groups=groups)

    @cached_property
    def names(self) -> list[str]:
        return [group_name(group.name, at) for at, group in enumerate(self.parameters.groups)]

    @cached_property
    def gates(self) -> tuple[Gate, ...]:
        """Numbered after the groups. Without gates, the groups are in series."""
        if not (given := self.parameters.gates):
            return (Gate("vote", 1, tuple(range(len(self.names)))),)
        number = {name: at for at, name in enumerate([*self.names, *(gate.name for gate in given)])}
        return tuple(
            Gate(
                gate.logic,
                len(gate.inputs) + 1 - gate.needed if gate.needed else 0,
                tuple(map(number.__getitem__, gate.inputs)),
            )
            for gate in given
        )

    @cached_property
    def free(self) -> Flags:
        """The groups whose interval is to be chosen. One that no test can help, and that prices none, has no tests."""
        groups = self.groups
        gains = groups["undetected_rate"] * groups["test_coverage"] > 0
        is_priced = (groups["test_cost"] > 0) & bool(self.parameters.intervals)
        return np.asarray(np.isnan(groups["test_interval"]) & (gains | is_priced))

    @property
    def varies(self) -> Flags:
        """The groups whose chance of being down changes with time."""
        groups = self.groups
        is_taken_out = (groups["test_time"] > 0) & (self.free | (groups["test_interval"] > 0))
        return np.asarray((groups["undetected_rate"] > 0) | is_taken_out | (groups["down_at_start"] >= 0))

    @property
    def mission_time(self) -> Floats:
        """Where it is not given nothing changes with time, so any length will do."""
        return np.asarray(_given_or(self.terms["mission_time"], 1.0))

    @property
    def risk_price(self) -> Floats:
        """What being down costs per unit time."""
        return np.asarray(self.terms["downtime_cost"] + self.terms["demand_rate"] * self.terms["consequence_cost"])

    @property
    def limit(self) -> float:
        """The highest average chance of being down that meets every target; infinite with no target."""
        highest, band, availability = (float(self.terms[name]) for name in ("max_pfd", "min_sil", "min_availability"))
        limits = (highest * (1 + ROUNDING), 10**-band / (1 + ROUNDING), (1 - availability) * (1 + ROUNDING))
        return min((limit for limit in limits if limit >= 0), default=np.inf)

    @property
    def counts_tests(self) -> bool:
        """With a target, but no price on any choice, the cheapest plan is taken to be that with the fewest tests."""
        return bool(self.limit < np.inf and self.risk_price == 0 and not self.groups["test_cost"][self.free].any())


def testing_costs(groups: Records) -> Floats:
    """Per unit time, for each group."""
    full = _given_or(groups["test_cost"] / groups["test_interval"], 0.0)
    partial = _given_or(groups["partial_test_cost"] / groups["partial_test_interval"], 0.0)
    return np.asarray(groups["count"] * (full + partial))


def sil_band(pfd: Any) -> Any:
    """The low-demand band: 1 below 0.1, up to 4 below 0.0001; else 0."""
    return sum(pfd * (1 + ROUNDING) < 10.0**-band for band in (1, 2, 3, 4))


def _given_or(values: Any, otherwise: float) -> Any:
    return np.where(np.isnan(values), otherwise, values)
