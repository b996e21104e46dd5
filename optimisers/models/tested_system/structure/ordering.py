"""Orders of a module's events for its decision diagram.

The order decides whether the diagram has thousands of nodes or billions, and no rule is best for every tree. These
four fail on different trees, so they are raced against each other.
"""

from collections import Counter
from collections.abc import Callable, Iterator

from optimisers.models.tested_system.structure.graph import Graph, post_order

_MOST_WEIGHING = 3_000_000
"""Events times inputs: the work of `by_dynamic_weights`."""


def depth_first(gates: Graph, top: int, key: Callable[[int], tuple[int, ...]]) -> list[int]:
    """The events as a walk meets them, which takes each gate's inputs in the order of `key`."""
    walk = post_order(top, lambda node: sorted(gates[node].inputs, key=key) if node in gates else ())
    return [node for node in walk if node not in gates]


def gates_first(gates: Graph, top: int) -> list[int]:
    return depth_first(gates, top, lambda node: (node not in gates,))


def by_dynamic_weights(gates: Graph) -> list[int]:
    """Dynamic weight assignment: the top has weight 1, and each gate shares its weight among its inputs.

    The heaviest event comes next, and is taken out of the graph before the weights are shared again.
    """
    left, order = {node: list(gate.inputs) for node, gate in gates.items()}, []
    while left:
        weights = {next(reversed(left)): 1.0}
        for node in reversed(left):
            share = weights.pop(node) / len(left[node])
            for child in left[node]:
                weights[child] = weights.get(child, 0.0) + share
        order.append(max(weights, key=weights.__getitem__))
        gone = {order[-1]}
        for node, inputs in list(left.items()):
            if not gone.isdisjoint(inputs):
                left[node] = [child for child in inputs if child not in gone]
                if not left[node]:
                    gone.add(node)
                    del left[node]
    return order


def rival_orders(gates: Graph, top: int) -> Iterator[list[int]]:
    """`gates` has each gate after its inputs."""
    uses = Counter(child for gate in gates.values() for child in gate.inputs)
    events = {node: 1 << place for place, node in enumerate(uses.keys() - gates.keys())}
    below = dict(events)
    for node, gate in gates.items():
        below[node] = 0
        for child in gate.inputs:
            below[node] |= below[child]
    size = {node: bits.bit_count() for node, bits in below.items()}
    if len(events) * uses.total() <= _MOST_WEIGHING:
        yield by_dynamic_weights(gates)
    yield depth_first(gates, top, lambda node: (-uses[node], size[node]))
    yield depth_first(gates, top, lambda node: (node not in gates, size[node], -uses[node]))
    yield depth_first(gates, top, lambda node: (node not in gates, -uses[node], -size[node]))
