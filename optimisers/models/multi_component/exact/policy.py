"""The optimal policy, as the tables that the bounds were proved for."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.packing import State
from optimisers.models.multi_component.beliefs import History
from optimisers.models.multi_component.exact.kinds import kinds_of, state_count, state_numbers
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import Policy

Codes = NDArray[np.uint16]

_CACHED_DECISIONS = 100_000
_LONGEST_HORIZON = 2**42


class ExactPolicy(Policy):
    """On site it minimises the cost of the visit plus the value of the levels left."""

    _kind = "exact"

    def __init__(self, machine: Machine, values: Floats) -> None:
        super().__init__(machine)
        self._kinds, self._values = kinds_of(machine), values
        self._cheapest = lru_cache(_CACHED_DECISIONS)(self._cheapest_replacement)
        if values.shape != (state_count(self._kinds, failed=False),) or not np.isfinite(values).all():
            raise ValueError("its values do not fit its machine")

    def __reduce__(self) -> tuple[object, ...]:
        """For `copy` and `multiprocessing`, which cannot carry the cache."""
        return self._from_data, (self._machine, self._data())

    def _replace(self, levels: Integers, shipped: Flags) -> Flags:
        return self._cheapest(tuple(levels.tolist()), tuple(shipped.tolist()))

    def _cheapest_replacement(self, found: tuple[int, ...], spares: tuple[bool, ...] | None) -> Flags:
        """Without `spares`, whatever is replaced has been shipped."""
        machine, levels = self._machine, np.array(found)
        shipped = np.array(spares or [True] * machine.size)
        options = (levels == machine.failure_level)[None]
        for kind in self._kinds:
            for level in range(kind.failure_level):
                # Among like components at one level, those with a spare are replaced first.
                alike = kind.members[levels[kind.members] == level]
                place = np.full(machine.size, machine.size)
                place[alike[np.argsort(~shipped[alike], kind="stable")]] = np.arange(len(alike))
                options = (options[:, None] | (place < np.arange(len(alike) + 1)[:, None])).reshape(-1, machine.size)
        costs = options @ (machine.replace_cost + machine.emergency_cost * ~shipped)
        if spares:
            costs += machine.return_cost * (~options & shipped).sum(axis=1)
        costs += self._values[state_numbers(self._kinds, np.where(options, 0, levels), failed=False)]
        return np.array(options[np.argmax(costs <= costs.min() + 1e-13 * abs(costs).max())])

    @classmethod
    def _from_data(cls, machine: Machine, data: State) -> "ExactPolicy":
        values = np.asarray(data["values"], float)
        if machine.sensor.all():
            return ObservedPolicy(machine, values, np.asarray(data["visits"], bool))
        if not all(isinstance(periods, int) and 0 <= periods < _LONGEST_HORIZON for periods in data["horizon"]):
            raise ValueError("its horizon is not a number of periods")
        green, yellow, total = data["horizon"]
        keys = np.cumsum(data["key_steps"], dtype=np.int64)
        table = machine, values, (green, yellow, total), keys, np.asarray(data["codes"], np.uint16)
        return (
            StridedPolicy(*table, np.asarray(data["bands"], np.int64)) if "bands" in data else TabulatedPolicy(*table)
        )


class ObservedPolicy(ExactPolicy):
    """Every component has a sensor, so today's readings are all that matters."""

    def __init__(self, machine: Machine, values: Floats, visits: Flags) -> None:
        super().__init__(machine, values)
        self._visits = visits
        if visits.shape != values.shape:
            raise ValueError("its table does not fit its machine")

    def _decide(self, histories: Sequence[History]) -> tuple[Flags, Flags]:
        levels = np.array([history.readings for history in histories])
        visits = (levels == self._machine.failure_level).any(axis=1)
        visits[~visits] = self._visits[state_numbers(self._kinds, levels[~visits], failed=False)]
        ships = np.zeros(levels.shape, bool)
        for row in np.flatnonzero(visits).tolist():
            ships[row] = self._cheapest(histories[row].readings, None)
        return visits, ships

    def _data(self) -> State:
        return {"values": self._values, "visits": self._visits}


def history_key(row: Integers, masked: Integers, red: Integers, yellow: Integers, most_yellow: int) -> Integers:
    """Where a history stands in the table. `row` numbers its green periods, hidden levels left and readings."""
    return ((row * 2 + masked) * 2 + red) * (most_yellow + 1) + yellow


class TabulatedPolicy(ExactPolicy):
    """Each code holds from its key until the next: 0 to wait, or one more than the number of the shipment.

    A history beyond the horizon gets the advice of the nearest one within it.
    """

    def __init__(
        self, machine: Machine, values: Floats, horizon: tuple[int, int, int], keys: Integers, codes: Codes
    ) -> None:
        super().__init__(machine, values)
        self._horizon, self._keys, self._codes = horizon, keys, codes
        if keys.shape != codes.shape or keys[0] != 0 or not 0 < horizon[0] < horizon[2] or horizon[1] < 1:
            raise ValueError("its table is incomplete")

    def _decide(self, histories: Sequence[History]) -> tuple[Flags, Flags]:
        machine, (most_green, most_yellow, most) = self._machine, self._horizon
        known = np.array([history.left for history in histories])
        known[:, machine.sensor] = [history.readings for history in histories]
        green, yellow, red, masked = np.array([(h.green, h.yellow, h.red, h.masked) for h in histories], np.int64).T
        green = np.minimum(green, most_green)
        yellow = np.minimum(yellow, np.minimum(most_yellow, most - green))
        # Where a hidden component was left defective, the first yellow tells nothing anyway.
        masked *= (known < machine.defect_level)[:, ~machine.sensor].all(axis=1)
        hidden, sensed = ([kind for kind in self._kinds if kind.sensor == side] for side in (False, True))
        band, masked, count, most_count = self._place(green, masked, yellow)
        row = band * state_count(hidden, failed=False) + state_numbers(hidden, known, failed=False)
        row = row * state_count(sensed, failed=True) + state_numbers(sensed, known, failed=True)
        keys = history_key(row, masked, red, count, most_count)
        codes = self._codes[np.searchsorted(self._keys, keys, side="right") - 1].astype(np.int64)
        return codes > 0, self._shipments(known, np.maximum(codes - 1, 0))

    def _place(self, green: Integers, masked: Integers, yellow: Integers) -> tuple[Integers, Integers, Integers, int]:
        """A history's band of rows, its phase, its count along the row, and the most that a row can count."""
        return green, masked, yellow, self._horizon[1]

    def _shipments(self, known: Integers, numbers: Integers) -> Flags:
        """A number's digits say how many spares go for each kind at each known level."""
        ships = np.zeros(known.shape, bool)
        for kind in reversed(self._kinds):
            for level in reversed(range(kind.failure_level + 1)):
                alike = known[:, kind.members] == level
                numbers, spares = np.divmod(numbers, alike.sum(axis=1) + 1)
                ships[:, kind.members] |= alike & (alike.cumsum(axis=1) <= spares[:, None])
        return ships

    def _data(self) -> State:
        steps = np.diff(self._keys, prepend=0)
        steps = steps.astype(np.min_scalar_type(steps.max()))
        return {"values": self._values, "horizon": self._horizon, "key_steps": steps, "codes": self._codes}


class StridedPolicy(TabulatedPolicy):
    """For slow wear. The counts of green periods from each of `bands` to the next share their rows.

    One more band holds the histories that have no yellow period, and counts the green ones along its rows.
    """

    _kind = "exact_strided"

    def __init__(
        self,
        machine: Machine,
        values: Floats,
        horizon: tuple[int, int, int],
        keys: Integers,
        codes: Codes,
        bands: Integers,
    ) -> None:
        super().__init__(machine, values, horizon, keys, codes)
        self._bands = bands
        if bands.ndim != 1 or bands[0] != 0 or (np.diff(bands) <= 0).any():
            raise ValueError("its bands of green periods are not in order")

    def _place(self, green: Integers, masked: Integers, yellow: Integers) -> tuple[Integers, Integers, Integers, int]:
        band = np.where(yellow > 0, np.searchsorted(self._bands, green, side="right") - 1, len(self._bands))
        return band, masked * (yellow > 0), np.where(yellow > 0, yellow, green), max(self._horizon[:2])

    def _data(self) -> State:
        return super()._data() | {"bands": self._bands}
