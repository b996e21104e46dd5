"""The decision diagram of a module whose gates share inputs, built by OxiDD in whichever order finishes first."""

import operator
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from optimisers.core.arrays import Integers
from optimisers.core.errors import Unsolvable
from optimisers.models.tested_system.structure.graph import Graph
from optimisers.models.tested_system.structure.logic import decided
from optimisers.models.tested_system.structure.ordering import gates_first, rival_orders

MOST_NODES = 8_000_000
"""In one order. All the orders, of all the modules, may together make half as many again."""
_FEW_NODES = 30_000
_LEADERS_SHARE = 4
_CACHE_ENTRIES = 1 << 20


class Diagram(NamedTuple):
    """Node 1 is the constant true, and the rows of `nodes` count from 2. A negative number is a node's negation."""

    nodes: Integers
    """Each row has an event, the node to go to if it has happened, and the node to go to if it has not."""
    root: int


class _Attempt:
    """One order, built a gate at a time."""

    def __init__(self, gates: Graph, order: list[int], capacity: int) -> None:
        # With room to spare, the library never stops to collect garbage before the attempt is given up.
        self._manager = BCDDManager(capacity + capacity // 8, min(capacity, _CACHE_ENTRIES), 1)
        self._built = dict(zip(order, map(self._manager.var, self._manager.add_vars(len(order))), strict=True))
        self._order, self._capacity, self._gates = order, capacity, list(gates.items())
        self.gates_left, self.nodes = len(gates), 0

    def advance(self) -> bool:
        """Build the next gate. False if the diagram has outgrown its room."""
        node, gate = self._gates[-self.gates_left]
        inputs = sorted((self._built[child] for child in gate.inputs), key=lambda each: -(each.node_level() or 0))
        with suppress(DDMemoryError):
            self._built[node] = decided(gate, inputs, self._manager.true(), operator.invert, self._ite)
            self.gates_left -= 1
            return True
        self.nodes = self._capacity
        return False

    def _ite(self, condition: BCDDFunction, then: BCDDFunction, otherwise: BCDDFunction) -> BCDDFunction:
        result = condition.ite(then, otherwise)
        self.nodes = self._manager.approx_num_inner_nodes()
        if self.nodes > self._capacity or self._manager.gc_count():
            raise DDMemoryError
        return result

    def diagram(self) -> Diagram:
        """Through the library's DDDMP export, which is many times faster than visiting each node from Python."""
        with TemporaryDirectory() as folder:
            path = Path(folder, "diagram")
            self._manager.export_dddmp(path, [self._built[self._gates[-1][0]]], ascii=True)
            head, _, body = path.read_text().partition(".nodes\n")
        header = {key: values for key, *values in map(str.split, head.splitlines())}
        inner_nodes = body.partition("\n")[2].removesuffix(".end\n")
        nodes = np.fromstring(inner_nodes, np.int64, sep=" ").reshape(-1, 4)[:, 1:]
        nodes[:, 0] = np.array([self._order[int(variable)] for variable in header.get(".ids", ())])[nodes[:, 0]]
        return Diagram(nodes, int(header[".rootids"][0]))


class Race:
    """Builds the modules of one system, within one allowance of nodes. It calls `tick` often."""

    def __init__(self, tick: Callable[[], None]) -> None:
        self._tick, self._allowance = tick, MOST_NODES * 3 // 2

    def diagram(self, gates: Graph, top: int) -> Diagram:
        winner = self._winner([_Attempt(gates, gates_first(gates, top), _FEW_NODES)])
        winner = winner or self._winner([_Attempt(gates, order, MOST_NODES) for order in rival_orders(gates, top)])
        if winner is None:
            raise Unsolvable(
                f"the decision diagram of these gates outgrows its limit of {MOST_NODES:,} nodes, because too many "
                "events are shared between branches. Solve the main branches one by one, or merge events that "
                "always appear together"
            )
        return winner.diagram()

    def _winner(self, attempts: list[_Attempt]) -> _Attempt | None:
        """The attempt with the fewest nodes goes next. The one that has come furthest may have several times more."""
        while attempts and self._allowance > 0:
            self._tick()
            leader = min(attempts, key=lambda each: (each.gates_left, each.nodes))
            if not leader.gates_left:
                return leader
            turn = min(attempts, key=lambda each: each.nodes / (_LEADERS_SHARE if each is leader else 1))
            before = turn.nodes
            if not turn.advance():
                attempts.remove(turn)
            self._allowance -= turn.nodes - before
        return next((each for each in attempts if not each.gates_left), None)
