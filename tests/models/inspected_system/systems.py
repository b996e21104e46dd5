"""Systems for the tests."""

import numpy as np

import wearplan

BRIEF = {"effort": 0.01, "information_value": False}
ENDS = ({"horizon": 12, "discount": 0.95}, {"discount": 0.7}, {})


def job(parameters, **options):
    return {"model": "inspected_system", "parameters": parameters, "options": BRIEF | options}


def solved(parameters, **options):
    result = wearplan.solve(job(parameters, **options))
    (row,) = result.rows()
    assert row["error"] is None
    return row, result.policy()


def blurred(grades, right):
    return (right * np.eye(grades) + (1 - right) / grades).tolist()


def component(random, grades=3, right=0.8, **more):
    wear = np.triu(random.random((grades, grades))) * 0.3 + np.eye(grades)
    renewal = np.eye(grades)[[0] * grades].tolist()
    actions = [
        {"name": "look", "cost": random.uniform(1, 4), "reading": blurred(grades, right)},
        {"name": "renew", "cost": random.uniform(20, 60), "outcome": renewal, "renews": True},
    ]
    return {"transitions": (wear / wear.sum(axis=1, keepdims=True)).tolist(), "actions": actions} | more


def small_system(seed, **changes):
    random = np.random.default_rng(seed)
    components = [component(random, 3, **changes), component(random, 2 + seed % 2, **changes)]
    costs = {"downtime_cost": random.uniform(100, 400), "mobilisation_cost": random.uniform(0, 8)}
    return {"components": components, "needed": int(random.integers(1, 3)), **costs}


def awkward_system(count):
    """Unlike components, wear by age, a sensor, a pause, and every cost and limit."""
    random = np.random.default_rng(1)
    ageing = component(random, 4, count=count, operating_cost=[0, 1, 2, 3], start=[0.8, 0.2, 0, 0])
    ageing["transitions"] = [
        (share * np.array(ageing["transitions"]) + (1 - share) * np.eye(4)).tolist() for share in (0.1, 0.3, 0.6)
    ]
    ageing["actions"][1]["pauses_wear"] = True
    sensed = component(random, 3, reading=[[0.9, 0.1], [0.5, 0.5], [0.1, 0.9]])
    del sensed["actions"][0]
    costs = {"downtime_cost": 150, "failure_cost": 300, "mobilisation_cost": 5}
    return {"components": [ageing, sensed], "needed": count, "max_actions": (count + 1) // 2, "horizon": 10, **costs}
