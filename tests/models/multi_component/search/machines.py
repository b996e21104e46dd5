"""Machines and settings for the tests of beliefs, simulation and search."""

import numpy as np

from optimisers.models.multi_component.machine import machine_from_state
from tests.models.multi_component import machines
from tests.models.multi_component.machines import component as part

BRIEF = {"training_rounds": 12, "batch_size": 16, "generations": 2, "population": 4, "precision": 0.05}
"""Options for a search whose quality does not matter."""


def parameters(*components, **changes):
    return machines.machine(*(components or (part(0.1), part(0.05))), **changes)


def machine(*components, **changes):
    return machine_from_state(parameters(*components, **changes))


def odd_machine(seed, size=3, **changes):
    """Unlike components that may skip levels, some with a sensor."""
    random = np.random.default_rng(seed)
    components = []
    for _ in range(size):
        top = int(random.integers(2, 5))
        matrix = np.triu(random.random((top + 1, top + 1)) ** 3 * (random.random((top + 1, top + 1)) < 0.6))
        matrix += np.diag(random.uniform(2, 8, top + 1)) + np.eye(top + 1, k=1) / 2
        components.append(
            {
                "transitions": (matrix / matrix.sum(axis=1, keepdims=True)).tolist(),
                "defect_level": int(random.integers(1, top + 1)),
                "replace_cost": float(random.uniform(20, 150)),
                "sensor": bool(random.random() < 0.3),
            }
        )
    return machine(*components, **changes)
