"""The cost of replacing at a given age, by the renewal-reward theorem."""

import numpy as np

from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.lifetimes.families import Values


@np.errstate(all="ignore")
def cost_rate(life: LifetimeDistribution, preventive_cost: Values, corrective_cost: Values, age: Values) -> Values:
    """(preventive·R(age) + corrective·(1 − R(age))) / ∫R, the integral running from 0 to the age."""
    cost = preventive_cost * life.survival(age) + corrective_cost * life.failure_probability(age)
    free_and_at_once = (age == 0) & (preventive_cost == 0) & (corrective_cost > 0)
    limit = np.where(free_and_at_once, corrective_cost * life.hazard(0.0), 0.0)
    return np.where(cost > 0, cost / life.partial_mean(age), limit)
