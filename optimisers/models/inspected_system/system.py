"""The system as arrays, whichever way the job described it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.inspected_system.inputs import MOST_PERIODS, Component, Parameters
from optimisers.models.inspected_system.settling import Deed, Pace, hann_window, pace_of

FEW = 8
"""Up to this many components, each is a kind of its own, so that a policy may treat alike ones differently."""

_NEGLIGIBLE_WORTH = 1e-4
_LIVES_SIMULATED = 16
_FEWEST_PERIODS = 80
_MOST_COMPONENT_PERIODS = 500_000


class Dynamics(NamedTuple):
    """What kernels know. Arrays are by kind, and padded with zeros. Action 0 is to do nothing."""

    grades: Integers
    ages: Integers
    first_age: Integers
    """Where the kind's matrices begin in `wear`."""
    wear: Floats
    actions: Integers
    outcome: Floats
    reading: Floats
    renews: Flags
    pauses: Flags


@dataclass(frozen=True)
class System:
    """Money is in units of `unit`, the largest price, so that the currency changes nothing."""

    parameters: Parameters
    unit: float
    entry: Integers
    """For each kind, its place in the job's `components`."""
    kind: Integers
    """For each single component."""
    dynamics: Dynamics
    start: Floats
    operating_cost: Floats
    action_cost: Floats
    """[kind, action]; infinite where a kind has no such action."""
    stretch: int = 1
    """Without a horizon, simulations are this many times as long as the wear suggests."""

    @property
    def size(self) -> int:
        return len(self.kind)

    @property
    def kinds(self) -> int:
        return len(self.entry)

    @cached_property
    def downtime_cost(self) -> float:
        return self.parameters.downtime_cost / self.unit

    @cached_property
    def failure_cost(self) -> float:
        return self.parameters.failure_cost / self.unit

    @cached_property
    def mobilisation_cost(self) -> float:
        return self.parameters.mobilisation_cost / self.unit

    @cached_property
    def max_actions(self) -> int:
        most = self.parameters.max_actions
        return self.size if most is None else min(most, self.size)

    @cached_property
    def entry_names(self) -> list[str]:
        components = self.parameters.components
        return [each.name or f"Component {chr(65 + at) if at < 26 else at + 1}" for at, each in enumerate(components)]

    @cached_property
    def names(self) -> list[str]:
        pairs = zip(self.entry_names, self.parameters.components, strict=True)
        return [f"{name} {at + 1}" if each.count > 1 else name for name, each in pairs for at in range(each.count)]

    @cached_property
    def action_names(self) -> list[list[str | None]]:
        """By kind."""
        return [[None, *self.parameters.components[entry].action_names] for entry in self.entry]

    def wear_of(self, kind: int) -> Floats:
        """[age, grade, grade], without padding."""
        first, ages, grades = (int(each[kind]) for each in (self.dynamics.first_age, *self.dynamics[1::-1]))
        return self.dynamics.wear[first : first + ages, :grades, :grades]

    def failure_within(self, periods: int) -> Floats:
        """[row of `wear`, grade]: the chance of being failed after so many periods, if left alone."""
        chances = np.zeros(self.dynamics.wear.shape[:2])
        for kind in range(self.kinds):
            wear, first = self.wear_of(kind), self.dynamics.first_age[kind]
            older, by_age = np.minimum(np.arange(len(wear)) + 1, len(wear) - 1), min(periods, len(wear))
            own = np.tile(np.linalg.matrix_power(wear[-1], periods - by_age)[:, -1], (len(wear), 1))
            for _ in range(by_age):
                own = np.einsum("agh,ah->ag", wear, own[older])
            chances[first : first + len(wear), : wear.shape[1]] = own
        return chances

    @cached_property
    def _paces(self) -> list[Pace]:
        """By entry."""
        kinds = np.unique(self.entry, return_index=True)[1]
        return [
            pace_of(self.wear_of(kind), _deeds(component), self.start[kind, : component.grades])
            for kind, component in zip(kinds, self.parameters.components, strict=True)
        ]

    @cached_property
    def lives(self) -> Floats:
        """For each kind, roughly how many periods its wear takes."""
        return np.array([pace.life for pace in self._paces])[self.entry]

    @cached_property
    def periods(self) -> int:
        """How many periods a simulation runs for."""
        if self.parameters.horizon:
            return self.parameters.horizon
        needed = max(_FEWEST_PERIODS, _LIVES_SIMULATED * max(pace.memory for pace in self._paces))
        wanted = self.stretch * max(needed, _LIVES_SIMULATED * max(pace.held_back for pace in self._paces))
        return int(min(self._fading, max(needed, min(wanted, self.most_periods))))

    @property
    def most_periods(self) -> int:
        return min(MOST_PERIODS, _MOST_COMPONENT_PERIODS // self.size)

    @property
    def cut_short(self) -> bool:
        """Whether some policy could draw the wear out for longer than a simulation may run."""
        if self.parameters.horizon:
            return False
        return self.periods < int(min(self._fading, _LIVES_SIMULATED * max(pace.held_back for pace in self._paces)))

    @property
    def _fading(self) -> float:
        """The periods until discounting leaves nothing that counts."""
        discount = self.parameters.discount
        return math.inf if discount == 1 else math.ceil(math.log(_NEGLIGIBLE_WORTH) / math.log(discount)) + 1

    @cached_property
    def weights(self) -> Floats:
        """What each simulated period's cost counts for. Without a horizon, the later ones stand for all that follow."""
        discount, periods = self.parameters.discount, self.periods
        weights = discount ** np.arange(periods, dtype=float)
        if self.parameters.horizon:
            return weights
        settled = hann_window(periods, periods // 5, periods)
        if discount == 1:
            return settled
        if periods < self._fading:
            weights *= (1 - np.cumsum(settled)).clip(0)
        return np.asarray(weights + settled * (1 / (1 - discount) - weights.sum()))

    @cached_property
    def drift_weights(self) -> Floats:
        """How much more the periods beyond the simulation would cost by its last part than by an earlier one."""
        discount, periods = self.parameters.discount, self.periods
        if self.parameters.horizon or periods >= self._fading:
            return np.zeros(periods)
        change = hann_window(periods, periods // 2, periods) - hann_window(periods, periods // 5, periods * 7 // 10)
        return change if discount == 1 else change * discount**periods / (1 - discount)

    def with_faultless(self, sensors: bool) -> "System | None":
        """The same with faultless sensors everywhere, or else faultless inspections. None if it has them already."""
        dynamics, old = self.dynamics, self.dynamics.reading
        inspects = (old != old[:, :1]).any(axis=(2, 3)) & np.isfinite(self.action_cost)
        doubtful = ((old > 0).sum(axis=2) > 1).any(axis=2)
        if not (changed := doubtful & (inspects | sensors)).any():
            return None
        grades = old.shape[2]
        reading = np.pad(old, [(0, 0)] * 3 + [(0, max(0, grades - old.shape[3]))])
        reading[changed] = np.eye(grades, reading.shape[3])
        return replace(self, dynamics=dynamics._replace(reading=reading))


def system_of(parameters: Parameters) -> System:
    components = parameters.components
    counts = [component.count for component in components]
    single = np.repeat(np.arange(len(components)), counts)
    entry, kind = (single, np.arange(len(single))) if len(single) <= FEW else (np.arange(len(components)), single)
    wear = [_wear(component, parameters.period_length) for component in components]
    deeds = [_deeds(component) for component in components]
    ages = np.array([len(matrices) for matrices in wear])

    def by_kind(name: str) -> Floats:
        return _stacked([_stacked([np.asarray(getattr(deed, name), float) for deed in own]) for own in deeds])[entry]

    actions = np.array([len(own) for own in deeds])[entry]
    dynamics = Dynamics(
        np.array([component.grades for component in components])[entry],
        ages[entry],
        (np.cumsum(ages) - ages)[entry],
        _stacked([matrix for matrices in wear for matrix in matrices]),
        actions,
        by_kind("outcome"),
        by_kind("reading"),
        by_kind("renews") > 0,
        by_kind("pauses") > 0,
    )
    start = _stacked([_whole(each.start or np.eye(each.grades)[0]) for each in components])[entry]
    operating = _stacked([np.array(each.operating_cost or [0.0] * each.grades) for each in components])[entry]
    cost = by_kind("cost")
    shared = (parameters.downtime_cost, parameters.failure_cost, parameters.mobilisation_cost)
    unit = float(max(*shared, cost.max(), operating.max())) or 1.0
    cost[np.arange(cost.shape[1]) >= actions[:, None]] = np.inf
    return System(parameters, unit, entry, kind, dynamics, start, operating / unit, cost / unit)


def _wear(component: Component, period_length: float) -> Floats:
    if component.transitions is not None:
        return _whole(component.matrices)
    from scipy.linalg import expm

    given = np.diag(1 / np.array(component.mean_times), 1) if component.mean_times else np.array(component.rates)
    rates = np.minimum(given * period_length, 1e12)
    return _whole(np.maximum(expm(rates - np.diag(rates.sum(axis=1))), 0)[None])


def _deeds(component: Component) -> list[Deed]:
    grades, shows = component.grades, component.failure_shows
    same = np.eye(grades)
    if component.reading is not None:
        free = _whole(component.reading)
    elif component.sensor_accuracy is not None:
        free = _grading(grades, component.sensor_accuracy, shows)
    else:
        free = np.column_stack([1 - same[-1], same[-1]]) if shows else np.ones((grades, 1))
    deeds = [Deed(0.0, same, free)]
    if component.inspection_cost is not None:
        deeds.append(Deed(component.inspection_cost, same, _grading(grades, component.inspection_accuracy, shows)))
    if component.replace_cost is not None:
        deeds.append(Deed(component.replace_cost, same[[0] * grades], free, renews=True))
    for action in component.actions:
        outcome = same if action.outcome is None else _whole(action.outcome)
        reading = free if action.reading is None else _whole(action.reading)
        deeds.append(Deed(action.cost, outcome, reading, action.renews, action.pauses_wear))
    return deeds


def _grading(grades: int, accuracy: float, failure_shows: bool) -> Floats:
    """A reading that is right with this chance, and else gives a neighbouring grade. A failure may show for sure."""
    reading, doubtful = np.eye(grades), grades - failure_shows
    if doubtful > 1:
        neighbours = _whole(np.eye(doubtful, k=1) + np.eye(doubtful, k=-1))
        reading[:doubtful, :doubtful] = accuracy * np.eye(doubtful) + (1 - accuracy) * neighbours
    return reading


def _whole(chances: object) -> Floats:
    """Rows that were rounded, made to sum to 1."""
    array = np.array(chances, float)
    return np.asarray(array / array.sum(axis=-1, keepdims=True))


def _stacked(arrays: list[Floats]) -> Floats:
    stack = np.zeros((len(arrays), *np.max([array.shape for array in arrays], axis=0).astype(int)))
    for at, array in enumerate(arrays):
        stack[at, ...][tuple(slice(size) for size in array.shape)] = array
    return stack


def grade_names(grades: int) -> list[str]:
    return ["Grade 1 (new)", *(f"Grade {grade}" for grade in range(2, grades)), "Failed"]
