"""What the remote machine's networks take in and give out.

Their inputs are a component's levels (a belief, or a 1 at the known level), followed by the flags below.
"""

import numpy as np

from optimisers.core.arrays import Flags, Integers
from optimisers.numerics.learning.networks import ActorPass, Array

FLAGS = 4
"""At the depot: the green time, the yellow time, red and yellow. On site: not shipped and shipped, and two unused."""

PATIENCE = (0.0, 1 / 3, 1.0)
"""A visit has to beat waiting at least each of these shares of a typical green or yellow phase.

Looking only one step ahead, a learner cannot see that a short wait may be bad and a long one good.
"""
DEPOT_OUTPUTS = 1 + 2 * len(PATIENCE)
"""Shipping, then visiting on green, then on yellow: a clear no on green must not blur a close call on yellow."""
_VISIT_GAIN = 3.0


def depot_logits(depot: ActorPass) -> tuple[Array, Array]:
    """For visiting [case, patience] and for shipping [case, component]. A policy acts where all are positive."""
    on_green, on_yellow = np.split(depot.outputs.mean(axis=0)[:, 1:] * _VISIT_GAIN, 2, axis=1)
    return np.where(depot.inputs[0, :, -1:], on_yellow, on_green), depot.outputs[..., 0].T


def by_depot_outputs(depot: ActorPass, by_visit: Array, by_ship: Array) -> Array:
    """The gradient by the network's outputs, from those by the two results of `depot_logits`."""
    yellow, by_outputs = depot.inputs[0, :, -1:], np.empty_like(depot.outputs)
    by_outputs[..., 0] = by_ship.T
    by_outputs[..., 1:] = np.hstack([by_visit * (1 - yellow), by_visit * yellow]) * (_VISIT_GAIN / len(depot.kind))
    return by_outputs


def site_inputs(found: Integers, shipped: Flags, levels: int) -> Array:
    rows = np.eye(levels + FLAGS, dtype=np.float32)
    choices = (rows[:levels, None] + rows[levels : levels + 2]).reshape(2 * levels, -1)
    return choices.take((2 * found + shipped).T, axis=0)
