"""The gates as a graph, made simpler and cut into modules.

Nodes are numbers. The groups come first, and have no entry in the graph. A module is a gate whose descendants feed
nothing outside it, so it can be solved alone and then stand for a single event.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count
from typing import Literal, NamedTuple


class Gate(NamedTuple):
    """A `vote` is down while at least `least_down` of its inputs are down."""

    logic: Literal["vote", "not", "xor"]
    least_down: int
    inputs: tuple[int, ...]

    @property
    def connective(self) -> str:
        """`or` or `and`, as in a fault tree; empty for any other gate."""
        if self.logic != "vote":
            return ""
        return "or" if self.least_down == 1 else "and" if self.least_down == len(self.inputs) else ""


Graph = Mapping[int, Gate]


def joined(connective: str, inputs: Iterable[int]) -> Gate:
    distinct = tuple(dict.fromkeys(inputs))
    return Gate("vote", 1 if connective == "or" else len(distinct), distinct)


def post_order(top: int, inputs_of: Callable[[int], Sequence[int]]) -> list[int]:
    """The nodes under `top`, depth first, each after its inputs. There is no recursion, so any depth will do."""
    order, seen, stack = [], {top}, [(top, iter(inputs_of(top)))]
    while stack:
        node, rest = stack[-1]
        if (child := next((child for child in rest if child not in seen), None)) is None:
            order.append(node)
            stack.pop()
        else:
            seen.add(child)
            stack.append((child, iter(inputs_of(child))))
    return order


def gates_under(graph: Graph, top: int) -> list[int]:
    """Each after its inputs."""
    return [node for node in post_order(top, lambda at: graph[at].inputs if at in graph else ()) if node in graph]


def coalesced(graph: Graph, top: int) -> dict[int, Gate]:
    """Equal gates become one, and an `or` takes in the inputs of an `or` that feeds nothing else; likewise `and`."""
    alias: dict[int, int] = {}
    known: dict[Gate, int] = {}
    distinct: dict[int, Gate] = {}
    for node in gates_under(graph, top):
        gate = graph[node]
        inputs = tuple(alias.get(child, child) for child in gate.inputs)
        gate = joined(gate.connective, inputs) if gate.connective else gate._replace(inputs=inputs)
        if node != top and gate.connective and len(gate.inputs) == 1:
            alias[node] = gate.inputs[0]
        elif (twin := known.setdefault(gate._replace(inputs=tuple(sorted(gate.inputs))), node)) != node:
            alias[node] = twin
        else:
            distinct[node] = gate
    uses = Counter(child for gate in distinct.values() for child in gate.inputs)
    result: dict[int, Gate] = {}
    for node, gate in distinct.items():
        if gate.connective:
            merged: list[int] = []
            for child in gate.inputs:
                alike = uses[child] == 1 and child in result and result[child].connective == gate.connective
                merged += result.pop(child).inputs if alike else [child]
            gate = joined(gate.connective, merged)
        result[node] = gate
    return result


def modules_of(graph: Graph, top: int) -> set[int]:
    """A gate is a module if a depth-first walk meets its descendants only while it is inside that gate."""
    clock, first, last, left = count(1), {top: 0}, {top: 0}, {}
    stack = [(top, iter(graph[top].inputs))]
    while stack:
        node, rest = stack[-1]
        if (child := next(rest, None)) is None:
            left[node] = next(clock)
            stack.pop()
            continue
        last[child] = next(clock)
        if first.setdefault(child, last[child]) == last[child] and child in graph:
            stack.append((child, iter(graph[child].inputs)))
    modules, earliest, latest = set(), dict(first), dict(last)
    for node in left:
        low = min(earliest[child] for child in graph[node].inputs)
        high = max(latest[child] for child in graph[node].inputs)
        if first[node] < low and high < left[node]:
            modules.add(node)
        earliest[node], latest[node] = min(low, first[node]), max(high, last[node])
    return modules


def with_companions_joined(graph: Graph, top: int) -> dict[int, Gate]:
    """Events that always stand together, under gates of one kind, get a gate of their own. It is a new module."""
    result, fresh, modules = dict(graph), count(max(graph) + 1), modules_of(graph, top)
    parents: dict[int, list[int]] = defaultdict(list)
    for node, gate in graph.items():
        for child in gate.inputs:
            if child in modules or child not in graph:
                parents[child].append(node)
    companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for child, own in parents.items():
        companions[tuple(own)].append(child)
    for shared, members in companions.items():
        connective, *others = {graph[node].connective for node in shared}
        is_whole_gate = len(shared) == 1 and len(members) == len(graph[shared[0]].inputs)
        if len(members) > 1 and connective and not others and not is_whole_gate:
            result[new := next(fresh)] = joined(connective, members)
            replaced = set(members)
            for node in shared:
                result[node] = joined(connective, (new if at in replaced else at for at in result[node].inputs))
    return result


def cut_into_modules(graph: Graph, top: int) -> dict[int, dict[int, Gate]]:
    """Each module's own gates, inputs first. The modules too come inputs first, so the top is the last."""
    graph = with_companions_joined(coalesced(graph, top), top)
    modules = modules_of(graph, top)

    def own_gates(module: int) -> dict[int, Gate]:
        def gate_inputs(node: int) -> list[int]:
            return [child for child in graph[node].inputs if child in graph and child not in modules]

        return {node: graph[node] for node in post_order(module, gate_inputs)}

    return {node: own_gates(node) for node in gates_under(graph, top) if node in modules}
