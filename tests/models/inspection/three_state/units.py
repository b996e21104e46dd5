"""Units to test on."""

import numpy as np

import wearplan
from optimisers.models.inspection.three_state.model import MODEL

BASE = MODEL.example["parameters"]


def solve(parameters, **options):
    return wearplan.solve({"model": "inspection", "parameters": parameters, "options": options}).rows()[0]


def solve_all(units, **options):
    return wearplan.solve({"model": "inspection", "scenarios": units, "options": options}).rows()


def random_units(seed, count):
    """Rates and costs over many decades, with the zeros, ones and ties at which the formulas cancel."""
    rng = np.random.default_rng(seed)

    def spread(low, high, zero=0.0):
        return 0.0 if rng.random() < zero else float(10 ** rng.uniform(low, high))

    def chance():
        return float(rng.choice([0.0, 1.0, rng.random()], p=[0.04, 0.1, 0.86]))

    units = []
    for _ in range(count):
        wear = spread(-5, 0.5, zero=0.07)
        shock = spread(-6, 0, zero=0.15 if wear else 0)
        tied = (wear + shock) * (1 + rng.choice([0, 1e-12, -1e-7]))
        units.append(
            {
                "wear_rate": wear,
                "shock_rate": shock,
                "poor_failure_rate": float(tied) if rng.random() < 0.1 else spread(-4, 1),
                "downtime_cost": spread(0, 5),
                "poor_cost": spread(-1, 3, zero=0.5),
                "inspection_cost": spread(-2, 4, zero=0.5),
                "monitoring_cost": spread(0, 5, zero=0.3),
                "monitoring_decay": spread(-4, 1, zero=0.05),
                "minor_success": chance(),
                "major_success": chance(),
                **{f"{action}_cost": spread(0, 4, zero=0.1) for action in ("minor", "major", "replace")},
                **{f"{action}_time": spread(-3, 1, zero=0.1) for action in ("minor", "major", "replace")},
            }
        )
    return units
