"""A gate as a chain of if-then-else decisions on its inputs."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from optimisers.models.tested_system.structure.graph import Gate

T = TypeVar("T")


def decided(gate: Gate, inputs: Sequence[T], true: T, negated: Callable[[T], T], ite: Callable[[T, T, T], T]) -> T:
    """Whether the gate is down, from whether each input is. The first inputs are decided last."""
    if gate.logic == "not":
        return negated(inputs[0])
    if gate.logic == "xor":
        odd = inputs[0]
        for each in inputs[1:]:
            odd = ite(each, negated(odd), odd)
        return odd
    at_least = [true, *[negated(true)] * gate.least_down]
    for seen, each in enumerate(inputs, 1):
        # Only the counts that can still reach `least_down` matter.
        fewest = max(1, gate.least_down - (len(inputs) - seen))
        for down in range(min(seen, gate.least_down), fewest - 1, -1):
            at_least[down] = ite(each, at_least[down - 1], at_least[down])
    return at_least[-1]
