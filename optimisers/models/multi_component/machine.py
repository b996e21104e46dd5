"""The machine as arrays, with one entry for each single component."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError, Problem
from optimisers.core.messages import checked
from optimisers.core.packing import State
from optimisers.models.multi_component.inputs import Component, Parameters

_TOO_SHORT = "must be at least {} periods, one for each level of wear; check it, or take a shorter period"
_SHARED = ("preventive_cost", "corrective_cost", "emergency_cost", "return_cost", "discount")


@dataclass(frozen=True, eq=False)
class Machine:
    names: tuple[str, ...]
    transitions: Floats
    """[component, level, next level]. Levels past a component's failure level are padding, and stay put."""
    defect_level: Integers
    failure_level: Integers
    replace_cost: Floats
    sensor: Flags
    preventive_cost: float
    corrective_cost: float
    emergency_cost: float
    return_cost: float
    discount: float

    @property
    def size(self) -> int:
        return len(self.names)

    @cached_property
    def kind(self) -> Integers:
        """Components alike in everything but name share a number. Kinds count from 0, in order of appearance."""
        traits = zip(self.defect_level, self.failure_level, self.replace_cost, self.sensor, strict=True)
        keys = [(matrix.tobytes(), *rest) for matrix, rest in zip(self.transitions, traits, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        return np.array([numbers[key] for key in keys])

    @cached_property
    def one_of_each_kind(self) -> Integers:
        return np.unique(self.kind, return_index=True)[1]

    def matrix(self, component: int) -> Floats:
        """One component's transitions, without padding."""
        levels = self.failure_level[component] + 1
        return self.transitions[component, :levels, :levels]

    def with_sensors(self, components: Sequence[int]) -> "Machine":
        return replace(self, sensor=self.sensor | np.isin(np.arange(self.size), components))

    def state(self) -> State:
        """As job parameters, so that `machine_from_state` can check a file as it would a job."""
        components = [
            {
                "name": name[-100:],
                "transitions": self.matrix(index).tolist(),
                "defect_level": int(self.defect_level[index]),
                "replace_cost": float(self.replace_cost[index]),
                "sensor": bool(self.sensor[index]),
            }
            for index, name in enumerate(self.names)
        ]
        return {"components": components} | {name: getattr(self, name) for name in _SHARED}


def check_levels(parameters: Parameters) -> None:
    problems = [
        Problem(f"parameters.components.{index}.defect_level", f"must be at most the failure level, {item.top_level}")
        for index, item in enumerate(parameters.components)
        if item.defect_level > item.top_level
    ]
    problems += [
        Problem(f"parameters.components.{index}.mean_life", _TOO_SHORT.format(item.top_level))
        for index, item in enumerate(parameters.components)
        if (item.chance_of_wear(parameters.period_length) or 0) > 1 + 1e-12
    ]
    if problems:
        raise InputError.of(problems)


def machine_of(parameters: Parameters) -> Machine:
    check_levels(parameters)
    singles = [component for component in parameters.components for _ in range(component.count)]
    levels = max(component.top_level for component in singles) + 1
    return Machine(
        names=_names(singles),
        transitions=np.array([_padded_matrix(component, parameters.period_length, levels) for component in singles]),
        defect_level=np.array([component.defect_level for component in singles]),
        failure_level=np.array([component.top_level for component in singles]),
        replace_cost=np.array([component.replace_cost for component in singles]),
        sensor=np.array([component.sensor for component in singles]),
        **{name: getattr(parameters, name) for name in _SHARED},
    )


def machine_from_state(state: State) -> Machine:
    return machine_of(checked(Parameters, state, "machine"))


def _names(singles: Sequence[Component]) -> tuple[str, ...]:
    """Pump 1, Pump 2, Seal, Component 4."""
    given = [component.name for component in singles]
    return tuple(
        f"Component {index + 1}"
        if name is None
        else name + (f" {given[: index + 1].count(name)}" if given.count(name) > 1 else "")
        for index, name in enumerate(given)
    )


def _padded_matrix(component: Component, period_length: float | None, levels: int) -> Floats:
    matrix, top = np.eye(levels), component.top_level
    if (wear := component.chance_of_wear(period_length)) is None:
        given = np.array(component.transitions)
        sums = given.sum(axis=1, keepdims=True)
        # Rows that sum to 1 but for rounding stay as they are, so that a saved machine reads back bit for bit.
        matrix[: top + 1, : top + 1] = given / np.where(abs(sums - 1) < 1e-14, 1, sums)
    else:
        working = np.arange(top)
        matrix[working, working] = 1 - min(wear, 1)
        matrix[working, working + 1] = min(wear, 1)
    return matrix
