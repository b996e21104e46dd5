"""Systems for the tests: a few named ones, and random ones."""

from pathlib import Path

import pytest

import wearplan

PUBLIC_DATA = Path(__file__).parents[4] / "shared" / "data"
needs_public_data = pytest.mark.skipif(not PUBLIC_DATA.is_dir(), reason="the public data sets are not here")

VALVE = {"name": "valve", "undetected_rate": 2e-6, "test_cost": 4000}
SENSORS = {"name": "sensors", "count": 3, "needed": 2, "undetected_rate": 2.5e-7, "common_cause": 0.1, "test_cost": 150}
TRIP = {"mission_time": 87600, "groups": [SENSORS, VALVE], "intervals": [2190, 4380, 8760, 17520, 43800]}


def job(parameters, **more):
    return {"model": "tested_system", "parameters": parameters, **more}


def rows(parameters, **more):
    return wearplan.solve(job(parameters, **more)).rows()


def row(parameters, **more):
    [only] = rows(parameters, **more)
    assert only["error"] is None
    return only


def with_intervals(parameters, solved):
    """The same system, with a row's intervals given and no target."""
    groups = [group | {"test_interval": solved[f"interval_{group['name']}"]} for group in parameters["groups"]]
    return {key: value for key, value in parameters.items() if key not in ("max_pfd", "min_sil")} | {"groups": groups}


def random_group(random, name, rate):
    """With any of the features, and no interval. Times suit a mission of about 100."""
    count = int(random.integers(1, 4))
    group = {"name": name, "count": count, "needed": int(random.integers(1, count + 1))}
    group |= {"undetected_rate": rate * random.uniform(0.3, 3), "test_cost": random.uniform(1, 10)}
    features = [
        {"common_cause": random.uniform(0, 0.3)},
        {"repair_time": random.uniform(0.1, 4), "detected_rate": rate, "detected_common_cause": 0.2},
        {"test_time": random.uniform(0.1, 1) * min(1, 100 * rate)},
        {"test_coverage": random.uniform(0.6, 1), "overhaul_interval": random.uniform(30, 120)},
        {"partial_test_interval": random.uniform(3, 9), "partial_test_coverage": 0.5, "partial_test_cost": 0.2},
        {"staggered": True},
        {"probability": rate},
        {"first_test": random.uniform(0, 5)},
    ]
    for feature in features:
        group |= feature if random.random() < 0.5 else {}
    return group


def random_gates(random, names, count, logics=("vote",)):
    """Every group and gate is used, and some feed several gates."""
    gates, known, unused = [], list(names), list(names)
    for number in range(count):
        is_top = number == count - 1
        logic = "vote" if is_top else str(random.choice(logics))
        inputs = random.choice(known, 1 if logic == "not" else min(len(known), random.integers(2, 5)), False).tolist()
        inputs = list(dict.fromkeys(inputs + unused * is_top))
        rule = {"needed": int(random.choice([1, len(inputs), random.integers(1, len(inputs) + 1)]))}
        gates.append({"name": f"gate{number}", "inputs": inputs, **(rule if logic == "vote" else {"logic": logic})})
        known.append(f"gate{number}")
        unused = [name for name in unused if name not in inputs] + known[-1:]
    return gates[::-1]
