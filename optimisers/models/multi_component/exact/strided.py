"""Optimal stopping for slow wear: shipments are priced at the control points of a `Grid`, and not in every period.

The least cost over any set of choices is concave in the chances of the levels. A period's chances are a weighted
mean of its cell's control points. So if each control point makes its own choices, the result is at most the true
optimum. Once `tie` has given a whole cell the same choices, they are a policy, and `follow` gives its true cost.
Both hold to within the grid's `error`. When to visit is still chosen period by period, which is cheap.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.multi_component.exact import kernel, strided_kernel
from optimisers.models.multi_component.exact.grid import MIDDLE, POINTS, Cell, Grid, basis, to_control_points
from optimisers.models.multi_component.exact.horizon import Horizon
from optimisers.models.multi_component.exact.kernel import Shipments, Shipping, Wear
from optimisers.models.multi_component.exact.rules import Rules
from optimisers.models.multi_component.exact.space import GREEN, RED, YELLOW
from optimisers.models.multi_component.exact.stopping import Nodes, Tick
from optimisers.models.multi_component.exact.timing import Mode, Timing

_CACHED_VALUES = 60_000


class StridedStopping:
    """Tables of shipments end in [visit now or red next, control point]."""

    def __init__(
        self, nodes: Nodes, grid: Grid, horizon: Horizon, rules: Rules, myopic_costs: Floats | None, tick: Tick
    ) -> None:
        self.nodes, self.grid, self._tick = nodes, grid, tick
        on_yellow, kind = rules.visits == "on yellow", nodes.shipment_type
        self.rows = grid.rows(horizon)[: 1 if on_yellow else None]
        self._states = len(nodes.sensor_colour)
        self._greens, self._yellows = nodes.green_count // self._states, nodes.yellow_count // self._states
        self._stack = len(nodes.green_rows), nodes.sensor_pairs
        # Yellow cells go through the green periods in batches that fit the cache.
        per_cell = len(nodes.green_rows) * nodes.sensor_pairs * nodes.phases * 2 * POINTS**2
        self._batch = min(len(self.rows), max(1, _CACHED_VALUES // per_cell))

        def timing(cell: Cell, over: int, *lanes: int) -> Timing:
            """It goes on until the sensors' own signal is `over`."""
            return Timing(
                cell.stride, nodes.sensor_wear_over, nodes.sensor_colour < over, lanes, on_yellow and over == RED
            )

        yellow, lanes = grid.yellow[: len(self.rows)], (self._batch, nodes.phases, 2, POINTS, POINTS)
        self._batches = [np.zeros((rows, nodes.green_count, *lanes), kind) for rows in self.rows[:: self._batch]]
        self.ships = [self._batches[n // self._batch][:rows, :, n % self._batch] for n, rows in enumerate(self.rows)]
        """For each yellow cell: [green cell, node, phase, 2, yellow point, green point]."""
        self.timings = [
            timing(cell, RED, rows, POINTS, nodes.phases, self._greens)
            for cell, rows in zip(yellow, self.rows, strict=True)
        ]
        self.green_ships = np.zeros((self.rows[0], nodes.green_count, 2, POINTS), kind)
        self.green_timings = [timing(cell, YELLOW, self._greens) for cell in grid.green[: self.rows[0]]]
        self.yellow_ships = np.zeros((len(yellow), nodes.yellow_count, 2, POINTS), kind)
        self.yellow_timings = [timing(cell, RED, self._yellows) for cell in yellow]
        self.first_ships = np.zeros((nodes.yellow_count, 2), kind)
        """For the starts that are yellow, in period 0."""
        self._free_visits, self._free_ships = rules.visits == "free", myopic_costs is None
        self._reached = self.rows
        if myopic_costs is not None:
            self._sweep(myopic_costs, self.rows, choose_ships=True, mode="follow")

    def improve(self, costs: Floats) -> Floats:
        values = self._sweep(costs, self.rows, self._free_ships, "choose" if self._free_visits else "follow")
        # Where every history has met a visit, `follow` need go no further.
        self._reached = self.rows[:1]
        for rows, from_green, from_yellow in zip(self.rows[1:], self.timings, self.yellow_timings, strict=False):
            going_on = max(from_green.rows_going_on(), min(1, from_yellow.rows_going_on()))
            if not going_on:
                break
            self._reached.append(min(rows, self._reached[-1], going_on))
        return values

    def follow(self, costs: Floats, within: Horizon | None = None) -> Floats:
        rows = list(map(min, self._reached, self.grid.rows(within))) if within else self._reached
        return self._sweep(costs, rows, choose_ships=False, mode="follow roughly" if within else "follow")

    def tie(self) -> None:
        """Give each cell of a stride above 1 the choices of its middle control point."""
        middle = slice(MIDDLE, MIDDLE + 1)
        tied = np.flatnonzero([cell.stride > 1 for cell in self.grid.green[: self.rows[0]]])
        self.green_ships[tied] = self.green_ships[tied][..., middle]
        for ships, timing in zip(self.ships, self.timings, strict=True):
            rows = tied[tied < len(ships)]
            ships[rows] = ships[rows][..., middle]
            timing.tie(rows, MIDDLE)
        for cell, ships, yellow_ships in zip(self.grid.yellow, self.ships, self.yellow_ships, strict=False):
            if cell.stride > 1:
                ships[:], yellow_ships[:] = ships[..., middle, :], yellow_ships[..., middle]

    def _sweep(self, costs: Floats, rows: list[int], choose_ships: bool, mode: Mode) -> Floats:
        nodes, working = self.nodes, self.nodes.sensor_colour < RED
        now = nodes.now_and_on_red(costs)
        stacks, yellow_costs = self._through_yellow(now, len(rows), choose_ships)
        turning = self._on_turning_yellow(stacks, rows, choose_ships, mode)
        values = np.empty((len(nodes.starts_green), len(working)))
        values[nodes.starts_green] = self._green_starts(now, turning, choose_ships, mode).T
        values[~nodes.starts_green] = self._yellow_starts(now, yellow_costs, choose_ships, mode).T
        return values[:, working].ravel()

    def _through_yellow(self, now: Floats, cells: int, choose: bool) -> tuple[Floats, list[Floats]]:
        """For green starts, [batch, green pair, sensor pair, cell, phase, (2, point)]; for yellow ones, their costs."""
        nodes, costs = self.nodes, []
        stacks = np.zeros((-(-cells // self._batch), *self._stack, self._batch, nodes.phases, 2 * POINTS))
        for number, before in enumerate(_control_points(now, self.grid.yellow[:cells], self._wear_within(YELLOW))):
            self._tick()
            stack = stacks[number // self._batch, :, :, number % self._batch]
            after, stays_green = before.copy(), before[nodes.green_rows]
            after[nodes.green_rows] = 0
            kernel.expect(nodes.yellow_wear, after.ravel())
            stack[:] = after[nodes.green_rows].reshape(*self._stack, 1, -1)
            if nodes.phases > 1:
                kernel.expect(nodes.green_wear, stays_green.ravel())
                stack[:, :, 1] += stays_green.reshape(*self._stack, -1)
            costs.append(_priced(after, nodes.yellow_shipping, self.yellow_ships[number], choose))
        return stacks, costs

    def _on_turning_yellow(self, stacks: Floats, rows: list[int], choose_ships: bool, mode: Mode) -> Floats:
        """[sensors' state, green cell, green point, hidden levels]: the cost of the next signal being yellow."""
        nodes, states = self.nodes, self._states
        values = np.zeros((states, 0))
        for batch in reversed(range(len(stacks))):
            first, ships = batch * self._batch, self._batches[batch]
            costs = np.empty((self._batch, states, 2, POINTS, rows[first], POINTS, nodes.phases, self._greens))
            points = _control_points(stacks[batch], self.grid.green[: rows[first]], self._wear_within(GREEN))
            for row, own in enumerate(points):
                self._tick()
                priced = _priced(own, nodes.green_shipping, ships[row], choose_ships)
                by_node = priced.reshape(self._greens, states, *ships.shape[2:])
                costs[:, :, :, :, row] = by_node.transpose(2, 1, 4, 5, 6, 3, 0)
            for number in reversed(range(first, min(first + self._batch, len(rows)))):
                controls = costs[number - first, :, :, :, : rows[number]].reshape(states, 2, POINTS, -1)
                later, values = values, np.zeros((states, controls.shape[-1]))
                values[:, : later.shape[1]] = later
                self.timings[number].step_back(controls, values, mode, later.shape[1])
        by_phase = values.reshape(states, rows[0], POINTS, nodes.phases, self._greens)
        enters = nodes.sensor_colour[:, None] == np.array([GREEN, YELLOW][: nodes.phases])
        return np.asarray(np.einsum("scpfh,sf->scph", by_phase, enters))

    def _green_starts(self, now: Floats, turning: Floats, choose_ships: bool, mode: Mode) -> Floats:
        nodes, cells = self.nodes, self.grid.green[: turning.shape[1]]
        controls = []
        for row, own in enumerate(_control_points(now[nodes.green_rows], cells, self._wear_within(GREEN))):
            controls.append(self._by_state(_priced(own, nodes.green_shipping, self.green_ships[row], choose_ships)))
            controls[-1][:, 1] += turning[:, row]
        values = np.zeros((self._states, self._greens))
        for row in reversed(range(len(cells))):
            forced_from = 0 if row == len(cells) - 1 else self._greens
            self.green_timings[row].step_back(controls[row], values, mode, forced_from, first=int(row == 0))
        return self._at_start(controls[0], YELLOW, values)

    def _yellow_starts(self, now: Floats, costs: list[Floats], choose_ships: bool, mode: Mode) -> Floats:
        values = np.zeros((self._states, self._yellows))
        for number in reversed(range(len(costs))):
            forced_from = 0 if number == len(costs) - 1 else self._yellows
            self.yellow_timings[number].step_back(self._by_state(costs[number]), values, mode, forced_from)
        first = _priced(now, self.nodes.yellow_shipping, self.first_ships, choose_ships)
        return self._at_start(self._by_state(first.repeat(POINTS, axis=1)), RED, values)

    def _at_start(self, controls: Floats, over: int, values: Floats) -> Floats:
        """One more step back, to period 0, in which no visit is possible."""
        sensors, goes_on = self.nodes.sensor_wear, self.nodes.sensor_colour < over
        controls, never = np.ascontiguousarray(controls), np.zeros((1, *values.shape), bool)
        strided_kernel.through_cell(controls, basis(1)[:1], sensors, goes_on, never, False, True, len(values.T), values)
        return values

    def _by_state(self, costs: Floats) -> Floats:
        """From [node, (2, point)] to [sensors' state, 2, point, hidden levels]."""
        return costs.reshape(-1, self._states, 2, POINTS).transpose(1, 2, 3, 0)

    def _wear_within(self, worst: int) -> Callable[[int], Wear]:
        return lambda periods: self.nodes.wear_over(periods, worst)


def _control_points(values: Floats, cells: Sequence[Cell], wear_over: Callable[[int], Wear]) -> Iterator[Floats]:
    """For each cell in turn, `values` [pair, ...] pushed back through its periods, as [pair, ..., control point]."""
    nodes, points, stride = np.empty((POINTS, *values.shape)), np.empty((*values.shape, POINTS)), 0
    for cell in cells:
        if cell.stride == stride:
            # Wear commutes with the change of basis.
            kernel.expect(wear_over(cell.length), points.ravel())
        else:
            nodes[0], stride = points[..., -1] if cell.start else values, cell.stride
            if cell.start:
                kernel.expect(wear_over(1), nodes[0].ravel())
            for before, node in pairwise(nodes):
                node[:] = before
                kernel.expect(wear_over(stride), node.ravel())
            np.matmul(nodes.reshape(POINTS, -1).T, to_control_points(stride), out=points.reshape(-1, POINTS))
        yield points


def _priced(values: Floats, shipping: Shipping, ships: Shipments, choose: bool) -> Floats:
    """[node, lane]."""
    lanes = ships.reshape(len(ships), math.prod(ships.shape[1:]))
    costs = np.empty(lanes.shape)
    strided_kernel.price_shipments(values.ravel(), shipping, lanes, choose, costs)
    return costs
