"""From one visit to the next: optimal stopping, for every state that a visit can leave.

Given what a visit costs in each state that it may find, `improve` chooses when to visit and what to ship, and
returns the expected discounted cost from each start. `follow` prices the same choices for other costs.
Beliefs are never formed. Costs are pushed backwards through the periods instead, weighted by the chance of the
signals seen, which serves all starts at once.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import Unsolvable
from optimisers.models.multi_component.exact import kernel
from optimisers.models.multi_component.exact.horizon import BLOCK, Horizon
from optimisers.models.multi_component.exact.kernel import Shipping
from optimisers.models.multi_component.exact.rules import Rules
from optimisers.models.multi_component.exact.space import GREEN, RED, YELLOW, Space

Tick = Callable[[], None]
"""Called often, so that a job can be cancelled."""


class Stopping(Protocol):
    def improve(self, costs: Floats) -> Floats: ...

    def follow(self, costs: Floats, within: Horizon | None = None) -> Floats:
        """`within` gives a quicker approximation: a visit is forced at that nearer horizon."""


class ObservedStopping:
    """Every component has a sensor. The state is in view, so no horizon is needed."""

    def __init__(self, space: Space, discount: float, rules: Rules, tick: Tick) -> None:
        self._wear, self.failed, self._discount = space.wear(), space.colour == RED, discount
        self._free, self._tick = rules.visits == "free", tick
        self.visits: Flags = (space.colour == YELLOW) & (rules.visits == "on yellow")

    def improve(self, costs: Floats) -> Floats:
        return self._waits(costs, 0.0, self._free)

    def follow(self, costs: Floats, within: Horizon | None = None) -> Floats:
        return self._waits(costs, 0.0, False)

    def periods(self) -> Floats:
        """The expected discounted number of periods until the next visit."""
        return self._waits(np.zeros(len(self.visits)), 1.0, False)

    def _waits(self, costs: Floats, waiting_cost: float, choose: bool) -> Floats:
        self._tick()
        waits = kernel.observed_waits(self._wear, self._discount, waiting_cost, costs, self.failed, self.visits, choose)
        return np.asarray(waits[~self.failed])


class Nodes:
    """How the stopping problem is laid out. A node is the hidden levels left, with the sensors' levels today.

    Nodes whose hidden levels are green ("green nodes") have a history for each count of green and yellow periods,
    in two phases if there are sensors: the first yellow came from a hidden component, or a sensor masked it.
    The others have a history for each count of yellow periods.
    """

    def __init__(self, pairs: Space, discount: float) -> None:
        hidden = Space([kind for kind in pairs.kinds if not kind.sensor], paired=True)
        sensed = Space([kind for kind in pairs.kinds if kind.sensor], paired=True)
        readings = Space(sensed.kinds)
        self.phases = 2 if sensed.kinds else 1
        self.sensor_wear_over = cache(lambda periods: readings.over(periods).joint_wear(discount**periods))
        self.sensor_wear, self.sensor_colour = self.sensor_wear_over(1), readings.colour
        self.sensor_pairs = len(sensed.colour)
        self.red, self.wear = pairs.colour == RED, hidden.wear()
        self.working_pairs, self.yellow_wear = hidden.part(YELLOW)
        green_pairs, self.green_wear = hidden.part(GREEN)
        self.wear_over = cache(Space(hidden.kinds, paired=True).wear_over)
        row_of = np.zeros(len(hidden.colour), np.int64)
        row_of[self.working_pairs] = np.arange(len(self.working_pairs))
        self.green_rows = row_of[green_pairs]
        starts = Space(hidden.kinds).colour
        self.starts_green = starts[starts < RED] == GREEN

        def shipping(pairs: Integers, rows: Integers) -> Shipping:
            """A stable sort numbers each node's shipments in mixed radix, by how many go for each kind and level."""
            nodes = np.add.outer(hidden.levels()[pairs] * len(readings.colour), sensed.levels()).ravel()
            rows = np.add.outer(rows * self.sensor_pairs, np.arange(self.sensor_pairs)).ravel()
            counts = np.unique(nodes, return_counts=True)[1]
            return Shipping(np.append(0, counts.cumsum()), rows[np.argsort(nodes, kind="stable")])

        yellow_pairs = np.flatnonzero(hidden.colour == YELLOW)
        self.green_shipping = shipping(np.sort(green_pairs), np.argsort(green_pairs))
        self.yellow_shipping = shipping(yellow_pairs, row_of[yellow_pairs])
        self.green_count, self.yellow_count = len(self.green_shipping.starts) - 1, len(self.yellow_shipping.starts) - 1
        most = max(np.diff(own.starts).max(initial=0) for own in (self.green_shipping, self.yellow_shipping))
        if most >= 2**16:
            raise Unsolvable("this machine has too many possible shipments for the exact method")
        self.shipment_type = np.uint8 if most <= 2**8 else np.uint16
        self.enters = [np.resize(readings.colour == colour, self.green_count) for colour in (GREEN, YELLOW)]
        """For each phase, the green nodes at which a first yellow belongs to it."""

    def now_and_on_red(self, costs: Floats) -> Floats:
        """[working hidden pair, (sensor pair, 2)]: the cost of a visit now, and that of a red signal next."""
        on_red = costs * self.red
        kernel.expect(self.wear, on_red)
        lanes = [lane.reshape(-1, self.sensor_pairs)[self.working_pairs] for lane in (costs, on_red)]
        return np.stack(lanes, axis=2).reshape(len(self.working_pairs), -1)


@dataclass(frozen=True)
class Block:
    """The choices at green nodes, for one block of yellow periods."""

    ships: kernel.Shipments
    """[green periods, node, (phase, yellow period, visit now or red next)]"""
    visits: Flags
    """[green periods, phase, node, yellow period]"""


class HiddenStopping:
    """Some levels are hidden. Histories are followed as far as `horizon`, where a visit is forced."""

    def __init__(self, nodes: Nodes, horizon: Horizon, rules: Rules, myopic_costs: Floats | None, tick: Tick) -> None:
        self.nodes, self._tick, self._rows = nodes, tick, horizon.rows
        on_yellow = rules.visits == "on yellow"
        if on_yellow:
            self._rows = self._rows[:1]
        self.blocks = [
            Block(
                np.zeros((rows, nodes.green_count, nodes.phases * BLOCK * 2), nodes.shipment_type),
                np.full((rows, nodes.phases, nodes.green_count, BLOCK), on_yellow),
            )
            for rows in self._rows
        ]
        self.green_visits = np.zeros((self._rows[0], nodes.green_count, 1), bool)
        self.yellow_ships = np.zeros((len(self._rows) * BLOCK, nodes.yellow_count, 2), nodes.shipment_type)
        self.yellow_visits = np.full((len(self._rows) * BLOCK, nodes.yellow_count, 1), on_yellow)
        self.yellow_visits[0] = False
        self._free_visits, self._free_ships = rules.visits == "free", myopic_costs is None
        self._reached = len(self._rows)
        if myopic_costs is not None:
            self._sweep(myopic_costs, self._rows, choose_ships=True, choose_visits=False)

    def improve(self, costs: Floats) -> Floats:
        values = self._sweep(costs, self._rows, self._free_ships, self._free_visits)
        # Where every history has met a visit, `follow` need go no further.
        ends = (
            block.visits[..., -1].all() and self.yellow_visits[number * BLOCK + BLOCK - 1].all()
            for number, block in enumerate(self.blocks)
        )
        self._reached = next((number + 1 for number, ended in enumerate(ends) if ended), len(self._rows))
        return values

    def follow(self, costs: Floats, within: Horizon | None = None) -> Floats:
        rows = list(map(min, self._rows, within.rows)) if within else self._rows
        return self._sweep(costs, rows[: self._reached], choose_ships=False, choose_visits=False)

    def _sweep(self, costs: Floats, rows: list[int], choose_ships: bool, choose_visits: bool) -> Floats:
        nodes, working = self.nodes, self.nodes.sensor_colour < RED
        yellow_costs, stacks = self._through_yellow(costs, len(rows), choose_ships)
        green_costs = self._through_green(stacks, rows, choose_ships, choose_visits)
        values = np.empty((len(nodes.starts_green), len(working)))
        for starts, own_costs, visits, goes_on in (
            (nodes.starts_green, green_costs, self.green_visits, nodes.sensor_colour == GREEN),
            (~nodes.starts_green, yellow_costs, self.yellow_visits, working),
        ):
            settled = kernel.values_at_start(own_costs, visits, choose_visits, nodes.sensor_wear, goes_on)
            values[starts] = settled.reshape(-1, len(working))
        return values[:, working].ravel()

    def _through_yellow(self, costs: Floats, blocks: int, choose_ships: bool) -> tuple[Floats, Floats]:
        nodes = self.nodes
        values = nodes.now_and_on_red(costs)
        masked = np.zeros((len(nodes.green_rows), values.shape[1]))
        yellow_costs = np.empty((blocks * BLOCK, nodes.yellow_count, 2))
        stacks = np.empty((blocks, len(nodes.green_rows), nodes.sensor_pairs, nodes.phases, BLOCK, 2))
        layout = nodes.yellow_wear, nodes.green_wear, nodes.green_rows, nodes.yellow_shipping
        for number, stack in enumerate(stacks):
            self._tick()
            periods = slice(number * BLOCK, (number + 1) * BLOCK)
            ships = self.yellow_ships[periods]
            kernel.through_yellow(
                *layout, number == 0, values, masked, ships, choose_ships, yellow_costs[periods], stack
            )
        return yellow_costs, stacks

    def _through_green(self, stacks: Floats, rows: list[int], choose_ships: bool, choose_visits: bool) -> Floats:
        """[green periods, node, 2]: the cost of a visit now, and of the next signal being yellow or red."""
        nodes, colour = self.nodes, self.nodes.sensor_colour
        values, costs = np.zeros((rows[0], nodes.phases, nodes.green_count)), np.empty((rows[0], nodes.green_count, 2))
        for number in reversed(range(len(rows))):
            self._tick()
            kernel.through_green(
                nodes.green_wear,
                stacks[number].ravel(),
                nodes.green_shipping,
                nodes.sensor_wear,
                colour < RED,
                self.blocks[number].ships,
                self.blocks[number].visits,
                choose_ships,
                choose_visits,
                [*rows, 0][number + 1],
                values[: rows[number]],
                costs[:0] if number else costs,
            )
        for phase in range(nodes.phases):
            costs[..., 1] += values[:, phase] * nodes.enters[phase]
        return costs
