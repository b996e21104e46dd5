"""The cost of replacing at a given age. NumPy only, so that the web process can draw it."""

import numpy as np

from optimisers.core.arrays import Floats

_ALL_FAILED = 45.0
"""Past this cumulative hazard (more, for a small shape) the survivors add nothing to the mean life."""


def cumulative_hazard(shape: Floats | float, scale: Floats | float, age: Floats) -> Floats:
    with np.errstate(over="ignore", divide="ignore"):
        return np.asarray(np.exp(shape * (np.log(age) - np.log(scale))))


def cost_rate(
    shape: Floats | float,
    scale: Floats | float,
    preventive_cost: Floats | float,
    corrective_cost: Floats | float,
    mean_life: Floats | float,
    age: Floats,
) -> Floats:
    """(preventive·R(age) + corrective·(1 − R(age))) / ∫R, the integral running from 0 to the age."""
    hazard = cumulative_hazard(shape, scale, age)
    cost = preventive_cost * np.exp(-hazard) - corrective_cost * np.expm1(-hazard)
    all_failed = hazard > _ALL_FAILED + 3 / shape
    in_service = age * _share_served(shape, np.where(all_failed, 0, hazard))
    return np.asarray(cost / np.where(all_failed, mean_life, in_service))


def _share_served(shape: Floats | float, hazard: Floats) -> Floats:
    """∫R / age, by the incomplete gamma function's series of positive terms."""
    term = np.exp(-hazard)
    total, order = term.copy(), 0
    while np.any(term > 1e-17 * total):
        order += 1
        term *= hazard / (1 / shape + order)
        total += term
    return total
