"""Two shapes of network, with their gradients. Components share weights, so the work is linear in their number.

A network's first layer is a table, [kind, input, unit], from which each component takes the part of its kind.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Integers

Array = NDArray[np.floating[Any]]
Weights = dict[str, Array]


def actor_shapes(kinds: int, inputs: int, units: int, outputs: int) -> dict[str, tuple[int, ...]]:
    square = (units, units)
    return {"table": (kinds, inputs, units), "own": square, "pooled": square, "bias": (units,), "out": (units, outputs)}


def critic_shapes(kinds: int, inputs: int, units: int) -> dict[str, tuple[int, ...]]:
    return {"table": (kinds, inputs, units), "pooled": (units, units), "bias": (units,), "out": (units,)}


@dataclass(frozen=True)
class ActorPass:
    """Each component's second layer sees its own first layer and the pool of them all. Arrays are [component, case]."""

    weights: Weights
    kind: Integers
    inputs: Array
    first: Array
    pool: Array
    second: Array
    outputs: Array

    def gradient(self, by_outputs: Array) -> Weights:
        weights, units = self.weights, self.pool.shape[1]
        flat_outputs = by_outputs.reshape(-1, by_outputs.shape[2])
        by_second = np.dot(flat_outputs, np.ascontiguousarray(weights["out"].T)).reshape(self.second.shape)
        by_second *= self.second > 0
        by_shared = by_second.sum(axis=0)
        by_first = by_second @ np.ascontiguousarray(weights["own"].T)
        by_first += by_shared @ (weights["pooled"].T * _pooling(self.kind))
        by_first *= self.first > 0
        return {
            "table": _by_kind(self.inputs.transpose(0, 2, 1) @ by_first, self.kind),
            "own": self.first.reshape(-1, units).T @ by_second.reshape(-1, units),
            "pooled": self.pool.T @ by_shared,
            "bias": by_shared.sum(axis=0),
            "out": self.second.reshape(-1, units).T @ flat_outputs,
        }


def run_actor(weights: Weights, kind: Integers, inputs: Array) -> ActorPass:
    first = inputs @ weights["table"][kind]
    zeros = np.zeros_like(first[0])  # NumPy compares with an array four times as fast as with a number.
    np.maximum(first, zeros, out=first)
    pool = first.sum(axis=0) * _pooling(kind)
    second = first @ weights["own"]
    second += pool @ weights["pooled"] + weights["bias"]
    np.maximum(second, zeros, out=second)
    return ActorPass(weights, kind, inputs, first, pool, second, second @ weights["out"])


@dataclass(frozen=True)
class CriticPass:
    """What is still to be paid after a visit, from the levels that it left.

    The components' rows of the table are summed before anything else happens to them. So the value with one
    component changed costs no more to work out in a large machine than in a small one.
    """

    weights: Weights
    kind: Integers
    inputs: Array
    total: Array
    first: Array
    second: Array
    values: Array

    def gradient(self, by_values: Array) -> Weights:
        weights = self.weights
        by_second = by_values[:, None] * weights["out"] * (1 - self.second**2)
        by_total = by_second @ weights["pooled"].T * (1 - self.first**2)
        by_total[:, 0] += by_values
        by_rows = (self.inputs.T @ by_total).reshape(len(self.kind), *weights["table"].shape[1:])
        return {
            "table": _by_kind(by_rows, self.kind) * len(self.kind) ** -0.5,
            "pooled": self.first.T @ by_second,
            "bias": by_second.sum(axis=0),
            "out": self.second.T @ by_values,
        }

    def with_each_changed(self, levels: Integers, instead: Integers) -> Array:
        """[case, component]: the value if that component alone were at its level in `instead`."""
        table = self.weights["table"] * len(self.kind) ** -0.5
        return _critic_layers(self.weights, self.total[:, None] + table[self.kind, instead] - table[self.kind, levels])[
            2
        ]


def run_critic(weights: Weights, kind: Integers, levels: Integers) -> CriticPass:
    table = weights["table"][kind] * len(kind) ** -0.5
    inputs = np.eye(table.shape[1], dtype=table.dtype).take(levels, axis=0).reshape(len(levels), -1)
    total = inputs @ table.reshape(-1, table.shape[2])
    return CriticPass(weights, kind, inputs, total, *_critic_layers(weights, total))


def _critic_layers(weights: Weights, total: Array) -> tuple[Array, Array, Array]:
    first = np.tanh(total)
    second = np.tanh(first @ weights["pooled"] + weights["bias"])
    # The first unit also goes straight to the output, because most of the value is a sum over components.
    return first, second, second @ weights["out"] + total[..., 0]


def _pooling(kind: Integers) -> float:
    return float(len(kind) ** -0.75)


def _by_kind(by_component: Array, kind: Integers) -> Array:
    members = (np.arange(kind.max() + 1)[:, None] == kind).astype(by_component.dtype)
    return np.tensordot(members, by_component, 1)
