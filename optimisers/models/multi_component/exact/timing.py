"""When to visit within one cell of a grid, chosen period by period."""

from collections.abc import Callable
from functools import lru_cache
from typing import Literal

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.multi_component.exact.grid import POINTS, basis
from optimisers.models.multi_component.exact.kernel import Wear
from optimisers.models.multi_component.exact.strided_kernel import through_cell

Mode = Literal["choose", "follow", "follow roughly"]

_ROUGH_STEPS_PER_STRIDE = 8


class Timing:
    def __init__(
        self, stride: int, sensors_over: Callable[[int], Wear], goes_on: Flags, lanes: tuple[int, ...], visits: bool
    ) -> None:
        """`sensors_over` gives the sensors' discounted wear over a number of periods."""
        self._stride, self._sensors_over, self._goes_on = stride, sensors_over, goes_on
        self.visits = np.full((len(basis(stride)), len(goes_on), *lanes), visits)
        """[period, sensors' state, ...]."""
        self._waits: Integers | None = None

    def rows_going_on(self) -> int:
        """How far along the first axis of lanes some history may outlast the cell."""
        waits = ~self.visits[-1, self._goes_on].all(axis=0)
        return int(np.nonzero(waits)[0].max(initial=-1)) + 1

    def tie(self, rows: Integers, point: int) -> None:
        """In these `rows` of the first axis of lanes, copy the visits of one `point` of the second to all."""
        self.visits[:, :, rows], self._waits = self.visits[:, :, rows, point : point + 1], None

    def step_back(self, controls: Floats, values: Floats, mode: Mode, forced_from: int, first: int = 0) -> None:
        """Take `values` from the period after the cell back to its period `first`, as `through_cell` does."""
        visits = self.visits.reshape(len(self.visits), len(self._goes_on), -1)[first:]
        if mode != "choose" and len(self._goes_on) == 1:
            self._to_the_first_visit(controls, values, visits, forced_from, first)
            return
        controls, weights = np.ascontiguousarray(controls), basis(self._stride)[first:]
        step = self._stride // _ROUGH_STEPS_PER_STRIDE if mode == "follow roughly" else 1
        # Long steps serve for the periods before `single`.
        single = (len(weights) - 1) // step * step if step > 1 else 0
        sensors, goes_on, choose, self._waits = self._sensors_over(1), self._goes_on, mode == "choose", None
        through_cell(controls, weights[single:], sensors, goes_on, visits[single:], choose, False, forced_from, values)
        if single:
            # A state that goes on can turn red in each period of a step. Any other is met only once.
            controls = controls.copy()
            controls[goes_on, 1] *= step
            weights, visits = weights[:single:step].copy(), visits[:single:step].copy()
            through_cell(
                controls, weights, self._sensors_over(step), goes_on, visits, False, False, len(values.T), values
            )

    def _to_the_first_visit(
        self, controls: Floats, values: Floats, visits: Flags, forced_from: int, first: int
    ) -> None:
        """Without sensors nothing else counts, so the periods need not be gone through."""
        periods = len(visits)
        if self._waits is None:
            to_go = np.arange(periods, 0, -1, dtype=np.min_scalar_type(periods))
            self._waits = periods - (visits[:, 0] * to_go[:, None]).max(axis=0).astype(np.int64)
        waits = self._waits[: values.shape[1]].copy()
        np.minimum(waits[forced_from:], periods - 1, out=waits[forced_from:])
        weights = _weights_of_a_wait(self._stride, first, float(self._sensors_over(1).diagonal[0])).take(waits, axis=1)
        values *= weights[-1]
        values += np.einsum("kl,kl->l", weights[:-1], controls.reshape(2 * POINTS, -1))


@lru_cache(maxsize=64)
def _weights_of_a_wait(stride: int, first: int, discount: float) -> Floats:
    """[(visit now or red next, control point) and last the value after the cell, periods waited]."""
    own = basis(stride)[first:]
    worth = discount ** np.arange(len(own) + 1.0)
    weights = np.zeros((2 * POINTS + 1, len(own) + 1))
    weights[:POINTS, :-1] = own.T * worth[:-1]
    weights[POINTS:-1, 1:] = (own.T * worth[1:]).cumsum(axis=1)
    weights[-1, -1] = worth[-1]
    return weights
