"""Adam, the optimiser of Kingma and Ba."""

import numpy as np

from optimisers.numerics.learning.networks import Weights

_MEMORY = (0.9, 0.99)


def adam_step(weights: Weights, gradients: Weights, means: Weights, squares: Weights, step: int, rate: float) -> None:
    """Moves `weights` up the gradients and updates the two running moments, all in place. Steps count from 1."""
    fast, slow = _MEMORY
    size = rate * ((1 - slow**step) ** 0.5 / (1 - fast**step))
    for key, gradient in gradients.items():
        mean, square = means[key], squares[key]
        mean += (1 - fast) * (gradient - mean)
        square += (1 - slow) * (gradient**2 - square)
        weights[key] += size * mean / (np.sqrt(square) + 1e-7)
