"""A system's gates as one list of decisions, which a kernel can run through."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.errors import Unsolvable
from optimisers.models.tested_system.structure.graph import Gate, Graph, coalesced, cut_into_modules, gates_under
from optimisers.models.tested_system.structure.logic import decided

TRUE = 0
_MOST_VOTING_DECISIONS = 2_000_000
_REMEMBERED = 4


@dataclass(frozen=True)
class Structure:
    """Statements are numbered in pairs: an even number says that something is down, and the next that it is not.

    Pair 0 is true and false. A pair for each group follows, and then one for each row of `decisions`.
    """

    decisions: Integers
    """Each row means: if the first statement holds, the second; else the third. The first is independent of both."""
    top: int
    """The statement that the system is down."""
    widest_cut: int
    """No minimal cut set has more groups than this."""
    in_series: frozenset[int]
    """The groups that take the system down by themselves, and feed no other gate."""
    is_coherent: bool
    """Whether a failure can never bring the system back up."""


_remembered: dict[tuple[int, tuple[Gate, ...]], Structure | str] = {}
"""The last few structures, or why they could not be built: the cells of a sweep nearly always share one."""


def structure_of(groups: int, gates: tuple[Gate, ...], tick: Callable[[], None] = lambda: None) -> Structure:
    """The gates are numbered after the groups, the system first. Raises Unsolvable if the diagram is too large."""
    if (known := _remembered.get((groups, gates))) is None:
        try:
            known = _compiled(groups, dict(enumerate(gates, groups)), tick)
        except Unsolvable as error:
            known = str(error)
        if len(_remembered) >= _REMEMBERED:
            _remembered.clear()
        _remembered[groups, gates] = known
    if isinstance(known, str):
        raise Unsolvable(known)
    return known


def _compiled(groups: int, graph: Graph, tick: Callable[[], None]) -> Structure:
    if sum(gate.least_down * (len(gate.inputs) - gate.least_down) for gate in graph.values()) > _MOST_VOTING_DECISIONS:
        raise Unsolvable("the voting gates have too many inputs; give like channels as one group with a count")
    top, program, race = groups, _Program(groups), None
    for module, gates in cut_into_modules(graph, top).items():
        inputs = [child for gate in gates.values() for child in gate.inputs]
        if len(set(inputs)) == len(inputs):
            for node, gate in gates.items():
                program.add_gate(node, gate)
        else:
            from optimisers.models.tested_system.structure.racing import Race

            race = race or Race(tick)
            program.add_diagram(module, *race.diagram(gates, module))
    is_coherent = all(gate.logic == "vote" for gate in graph.values())
    widest = _widest_cut(graph, top) if is_coherent else groups
    return Structure(program.decisions(), program.down[top], min(widest, groups), _in_series(graph, top), is_coherent)


class _Program:
    def __init__(self, groups: int) -> None:
        self.down = {group: 2 * (group + 1) for group in range(groups)}
        """For each node so far, the statement that it is down."""
        self._pairs = groups + 1
        self._blocks: list[Integers] = []

    def add_gate(self, node: int, gate: Gate) -> None:
        """For a gate whose inputs are independent of each other."""
        rows: list[tuple[int, int, int]] = []

        def ite(condition: int, then: int, otherwise: int) -> int:
            if (then, otherwise) == (TRUE, TRUE ^ 1):
                return condition
            rows.append((condition, then, otherwise))
            return 2 * (self._pairs + len(rows) - 1)

        self.down[node] = decided(gate, [self.down[child] for child in gate.inputs], TRUE, lambda each: each ^ 1, ite)
        self._add(np.array(rows, np.int64).reshape(-1, 3))

    def add_diagram(self, node: int, nodes: Integers, root: int) -> None:
        def statements(edges: Integers) -> Integers:
            return np.where(abs(edges) == 1, TRUE, 2 * (self._pairs + abs(edges) - 2)) + (edges < 0)

        events, places = np.unique(nodes[:, 0], return_inverse=True)
        conditions = np.array([self.down[event] for event in events.tolist()], np.int64)[places]
        self.down[node] = int(statements(np.array([root]))[0])
        self._add(np.column_stack([conditions, statements(nodes[:, 1:])]))

    def _add(self, block: Integers) -> None:
        self._blocks.append(block)
        self._pairs += len(block)

    def decisions(self) -> Integers:
        return np.ascontiguousarray(np.concatenate(self._blocks))


def _widest_cut(graph: Graph, top: int) -> int:
    widest: dict[int, int] = {}
    for node in gates_under(graph, top):
        widths = sorted((widest.get(child, 1) for child in graph[node].inputs), reverse=True)
        widest[node] = sum(widths[: graph[node].least_down])
    return widest[top]


def _in_series(graph: Graph, top: int) -> frozenset[int]:
    graph = coalesced(graph, top)
    uses = Counter(child for gate in graph.values() for child in gate.inputs)
    inputs = graph[top].inputs if graph[top].connective == "or" else ()
    return frozenset(child for child in inputs if child not in graph and uses[child] == 1)
