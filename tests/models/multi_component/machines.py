"""Machines for the tests of the exact method."""

import numpy as np

import wearplan

COSTS = {"preventive_cost": 100, "corrective_cost": 300, "emergency_cost": 60, "return_cost": 30}
BASELINES = ("myopic", "threshold", "preventive", "corrective")
SPLIT = ("cost_visits", "cost_parts", "cost_emergency", "cost_returns")


def component(wear, **changes):
    return {"wear_probability": wear, "defect_level": 2, "failure_level": 3, "replace_cost": 100} | changes


def machine(*components, **changes):
    return {"components": list(components)} | COSTS | changes


def job(parameters, **options):
    return {"model": "multi_component", "parameters": parameters, "options": {"method": "exact"} | options}


def solved(parameters, **options):
    """The row and the policy."""
    result = wearplan.solve(job(parameters, **options))
    (row,) = result.rows()
    assert row["error"] is None
    return row, result.policy(0)


def tiny_machine(seed):
    """Up to three fast-wearing components: some alike, with sensors, skipping levels, or wearing like clockwork."""
    random = np.random.default_rng(seed)

    def price(highest):
        return float(random.uniform(0, highest) * (random.random() > 0.1))

    components, room = [], int(random.choice([1, 2, 2, 3, 3]))
    highest = 3 if room == 3 else 4
    while room:
        top, count = int(random.integers(1, highest + 1)), int(random.integers(1, room + 1) ** random.integers(2))
        wear = {"wear_probability": 1.0 if random.random() < 0.15 else random.uniform(0.7, 0.9), "failure_level": top}
        if random.random() < 0.4:
            matrix = np.triu(random.random((top + 1, top + 1)) ** 3, 1)
            stay = np.append(random.uniform(0.05, 0.3, top), 1)
            matrix[:-1] *= (1 - stay[:-1, None]) / matrix[:-1].sum(axis=1, keepdims=True)
            wear = {"transitions": (matrix + np.diag(stay)).tolist()}
        traits = {"count": count, "defect_level": int(random.integers(1, top + 1)), "replace_cost": price(150)}
        components.append(wear | traits | {"sensor": bool(random.random() < 0.3)})
        room -= count
    prices = dict(zip(COSTS, map(price, (150, 800, 150, 100)), strict=True))
    return machine(*components, **prices, discount=float(random.choice([1, 1, 0.98, 0.7])))


def slowed(parameters, factor):
    """The same machine, read so many times as often."""

    def slower(own):
        if "wear_probability" in own:
            return own | {"wear_probability": own["wear_probability"] / factor}
        same = np.eye(len(own["transitions"]))
        return own | {"transitions": (same + (np.array(own["transitions"]) - same) / factor).tolist()}

    discount = parameters.get("discount", 1) ** (1 / factor)
    return parameters | {"components": list(map(slower, parameters["components"])), "discount": discount}
