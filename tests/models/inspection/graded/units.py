"""Graded units to test on, and brute force to test against."""

import mpmath
import numpy as np

import wearplan
from optimisers.core.job_inputs import checked_cell
from optimisers.models.inspection.graded.decision import GradedDecision
from optimisers.models.inspection.graded.model import MODEL
from tests.oracles.graded_inspection import policies

PUMP = MODEL.example["parameters"]


def run(parameters, model="graded_inspection", **options):
    return wearplan.solve({"model": model, "parameters": parameters, "options": options})


def solve(parameters, model="graded_inspection", **options):
    row = run(parameters, model, **options).rows()[0]
    assert row["error"] is None
    return row


def decision(parameters, **options):
    return GradedDecision(checked_cell(MODEL, {"parameters": parameters, "options": options}))


def random_unit(seed, count, awkward=False):
    """Every grade can fail. An awkward unit also has improvements, dead ends, and free or instant actions."""
    rng = np.random.default_rng(seed)

    def spread(low, high, zero=0.0):
        return 0.0 if awkward and rng.random() < zero else float(10 ** rng.uniform(low, high))

    grades, rates = [f"g{at}" for at in range(count)], np.zeros((count, count))
    for at in range(count - 1):
        rates[at, -1] = spread(-3.5, -2, zero=0.5)
        rates[at, at + 1] += spread(-3 if awkward else -1.5, 0.5 if awkward else -0.5, zero=0.1)
    if awkward:
        rates += (rng.random(rates.shape) < 0.6 / count) * 10 ** rng.uniform(-4, 0, rates.shape)
    actions = [{"name": "replace", "grades": grades[1:], "cost": spread(2.5, 3.5, 0.1), "outcome": {"g0": 1}}]
    for name in ("repair", "patch"):
        ends = rng.choice(grades if awkward else grades[: max(2, count // 2)], 2, replace=False).tolist()
        chance = float(rng.choice([1.0, rng.random()], p=[0.3, 0.7]) if awkward else rng.uniform(0.3, 1))
        allowed = [grade for grade in grades[0 if awkward else 1 :] if rng.random() < 0.7] or grades[-1:]
        outcome = dict(zip(ends, [chance, 1 - chance], strict=True))
        actions.append({"name": name, "grades": allowed, "cost": spread(1.5, 3, 0.25), "outcome": outcome})
    return {
        "grades": grades,
        "rates": rates.tolist(),
        "operating_cost": [*sorted(spread(-1, 1.7, 0.3) for _ in grades[1:]), 0],
        "downtime_cost": spread(1 if awkward else 2.3, 3.5),
        "inspection_cost": spread(0, 2.5, zero=0.4),
        "monitoring_cost": spread(0, 3, zero=0.4) if awkward or seed % 2 else 0,
        "monitoring_decay": spread(-2.5, 0, zero=0.1),
        "actions": [action | {"time": spread(-1.5, 0.5, 0.25)} for action in actions],
    }


def as_graded(unit):
    """A three-state unit with its own actions."""

    def action(name, grades):
        success = unit.get(f"{name}_success", 1)
        price = {"cost": unit[f"{name}_cost"], "time": unit[f"{name}_time"]}
        return {"name": name, "grades": grades, "outcome": {"good": success, "poor": 1 - success}, **price}

    return {
        "grades": ["good", "poor", "failed"],
        "rates": [[0, unit["wear_rate"], unit["shock_rate"]], [0, 0, unit["poor_failure_rate"]], [0, 0, 0]],
        "operating_cost": [0, unit.get("poor_cost", 0), 0],
        "actions": [action("minor", ["poor"]), action("major", ["failed"]), action("replace", ["poor", "failed"])],
        **{name: unit[name] for name in unit if name.startswith(("downtime", "inspection", "monitoring"))},
    }


def every_plan(asked, periods):
    """The cost rate and availability of every policy at each of `periods`: one number, or one for each grade."""
    planner, grades = asked.planner, len(asked.unit.rates)
    periods = np.broadcast_to(np.reshape(periods, (len(periods), -1)), (len(periods), grades))
    costs, downtimes = np.hstack(
        [
            planner.prices(np.tile(choices, (len(periods), 1)), periods)
            for region in asked.regions
            for choices in policies(region.allowed)
        ]
    )
    return costs, 1 - downtimes


def discounted_cost_rate(unit, plan):
    """The long run as the limit of discounting, in 60 digits. It holds for any number of closed sets of grades."""
    with mpmath.workdps(60):
        count, interest = len(plan.choices), mpmath.mpf("1e-30")
        rates = mpmath.matrix(unit.rates.tolist())
        shrinking = rates - mpmath.diag([sum(rates[at, :]) + interest for at in range(count)])
        running = mpmath.matrix(unit.operating_cost.tolist())
        running[count - 1] += unit.downtime_cost
        for_ever = mpmath.lu_solve(-shrinking, running)
        inspection_cost, monitoring_cost, decay = unit.looking
        moves, costs = mpmath.zeros(count), mpmath.zeros(count, 1)
        for grade, (choice, period) in enumerate(zip(plan.choices.tolist(), plan.periods.tolist(), strict=True)):
            if choice:
                time, outcome = unit.action_time[choice - 1], mpmath.matrix([unit.outcomes[choice - 1].tolist()])
                moves[grade, :] = outcome / sum(outcome) * mpmath.exp(-interest * time)
                costs[grade] = unit.action_cost[choice - 1] + unit.downtime_cost * time
            elif period == np.inf:
                costs[grade] = for_ever[grade]
            else:
                period = period or 1e-14
                moves[grade, :] = mpmath.expm(shrinking * period)[grade, :]
                looking = inspection_cost + monitoring_cost * mpmath.exp(-decay * period) * period
                costs[grade] = for_ever[grade] - (moves[grade, :] * for_ever)[0] + looking
        return float(interest * mpmath.lu_solve(mpmath.eye(count) - moves, costs)[0])
