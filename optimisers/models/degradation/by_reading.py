"""The best wait after each reading, by policy iteration on a semi-Markov decision process.

With reading error, each reading gets the action that is best on average over the levels that it may come from, as
often as the present rule meets them. That is a local search among rules that use only the last reading.
At the end, neighbouring readings are joined into bands, wherever that costs almost nothing.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_triangular

from optimisers.core.arrays import Floats, Integers
from optimisers.lifetimes.renewal import Costs
from optimisers.models.degradation.kernels import in_bands
from optimisers.models.degradation.periodic import cheapest_periodic
from optimisers.models.degradation.wear import Rule, Wear

_MOST_WAITS, _ROUNDS = 250, 12
_PRICE_OF_A_BAND = 3e-5
"""As a share of the cycle's cost."""
_STRAY_READINGS = 0.1
"""Per cycle, spread over all levels. They give good advice also for readings that the rule would seldom meet."""


def cheapest_by_reading(wear: Wear, costs: Costs) -> Rule:
    periodic = cheapest_periodic(wear, costs)
    if periodic.period == 0:
        return periodic
    typical = min(periodic.period / wear.time_unit, wear.length + 0.1)
    process = _Process(wear, costs, _waits(typical / 30, wear.longest))
    below = wear.coarse.edges[1:] * wear.level_unit <= (periodic.threshold if periodic.period < math.inf else 0.0)
    first = int(abs(process.times - typical).argmin())
    start = first, np.where(below, first, process.replace)
    found = process.improved(*start, None, 0.0)
    if wear.error:
        reading = np.diff(wear.coarse.read_below(wear.coarse.edges[1:], wear.error), axis=0, prepend=0)
        found = process.improved(*found, reading, 0.0)
    rule = process.rule_of(*process.improved(*found, reading if wear.error else None, _PRICE_OF_A_BAND))
    is_better = wear.price(rule, costs).cost_rate < wear.price(periodic, costs).cost_rate * (1 - 1e-6)
    return rule if is_better else periodic


def _waits(shortest: float, longest: float) -> Floats:
    """No further apart than 8%, or a fifth of the spread of the wear over the wait."""
    times = [shortest]
    while times[-1] < longest:
        times.append(times[-1] + max(min(0.08 * times[-1], 0.2 * math.sqrt(times[-1])), times[-1] / 150))
    return np.array(times[:: 1 + len(times) // (2 * _MOST_WAITS)])


class _Process:
    """A policy is the wait of a new part, and an action for a reading in each cell: a wait, or `replace`."""

    def __init__(self, wear: Wear, costs: Costs, times: Floats) -> None:
        self.wear, self.lattice, self.linear, self.times = wear, wear.coarse, wear.linear(costs), times
        self.waits, self.replace = [self.lattice.wait(time) for time in times.tolist()], len(times)
        self.moves = np.array([wait.moves for wait in self.waits])
        self.costs, self.lengths = np.array([self.linear @ wait.amounts for wait in self.waits]).swapaxes(0, 1)

    def improved(self, first: int, actions: Integers, reading: Floats | None, band: float) -> tuple[int, Integers]:
        """`reading` is the chance of each reading, by reading and cell; None where readings are exact."""
        tried: dict[bytes, tuple[float, int, Integers]] = {}
        scores = np.zeros(1)
        for round_number in range(_ROUNDS if not band else 4):
            cost, length, visits, values = self._evaluated(first, actions, reading)
            if round_number or not band:
                tried[actions.tobytes() + first.to_bytes(2)] = cost / length, first, actions
            weighted = np.vstack([values, np.zeros(len(visits))]).T * (visits + _STRAY_READINGS / len(visits))[:, None]
            # With reading error, a memory of earlier rounds keeps the search from swinging between two rules.
            scores = weighted if reading is None else reading @ weighted + scores / 2
            actions = in_bands(np.ascontiguousarray(scores), band * cost) if band else scores.argmin(axis=1)
            actions[np.logical_or.accumulate(actions == self.replace)] = self.replace
            first = int(values[:, 0].argmin())
            if actions.tobytes() + first.to_bytes(2) in tried:
                break
        return min(tried.values(), key=lambda one: one[0])[1:]

    def _evaluated(self, first: int, actions: Integers, reading: Floats | None) -> tuple[float, float, Floats, Floats]:
        """The cycle's cost and length; the readings in each cell; and the value of each wait, by wait and cell."""
        cells, used = self.lattice.cells, np.union1d(actions[actions != self.replace], [first])
        shares = (actions == used[:, None]).astype(np.float64)
        shares = shares if reading is None else shares @ reading
        cycle, visits = self.lattice.follow(self.waits[first], [self.waits[at] for at in used], shares)
        cost, length = (self.linear @ cycle).tolist()
        at_once = self.costs - cost / length * self.lengths
        # Row j of `ahead` holds the moves from cell j. Shifting it right by j makes the transition matrix.
        ahead = np.pad(shares.T @ self.moves[used], ((0, 0), (0, 1)))
        system = np.eye(cells) - ahead.ravel()[: cells * cells].reshape(cells, cells)
        on_arrival = solve_triangular(system, (shares * at_once[used]).sum(axis=0), check_finite=False)
        later = sliding_window_view(np.append(on_arrival, np.zeros(cells - 1)), cells)
        return cost, length, visits, at_once + self.moves @ np.ascontiguousarray(later)

    def rule_of(self, first: int, actions: Integers) -> Rule:
        ends = np.flatnonzero((np.diff(actions, append=self.replace) != 0) & (actions != self.replace))
        tops = np.minimum(self.lattice.edges[ends + 1] * self.wear.level_unit, self.wear.allowed).tolist()
        bands = tuple(zip(tops, (self.times[actions[ends]] / self.times[first]).tolist(), strict=True))
        return Rule(float(self.times[first]) * self.wear.time_unit, tops[-1] if tops else 0.0, bands)
