"""A plan whose cost and downtime over a horizon are known exactly, because every inspection leaves the unit new."""

import mpmath

INSPECTION, REPLACEMENT, DOWNTIME, PERIODS = 3, 700, 1e6, 20


def job(steps, shock=0.0, **options):
    """The unit goes through its grades at the rates `steps`, or fails at once at `shock`. Its period is 1."""
    grades = [f"g{grade}" for grade in range(len(steps) + 1)]
    rates = [[0.0] * len(grades) for _ in grades]
    for grade, rate in enumerate(steps):
        rates[grade][grade + 1] = rate
    rates[0][-1] += shock
    action = {"name": "replace", "grades": grades[1:], "cost": REPLACEMENT, "outcome": {"g0": 1}}
    unit = {"grades": grades, "rates": rates, "actions": [action], "downtime_cost": DOWNTIME}
    parameters = unit | {"inspection_cost": INSPECTION, "period": 1, "horizon": PERIODS + 0.5}
    policy = dict.fromkeys(grades[1:], "replace")
    return {"model": "graded_inspection", "parameters": parameters, "options": {"policy": policy, **options}}


@mpmath.workdps(60)
def moments(steps, shock=0.0):
    """The columns of the means and variances."""
    failed = len(steps)
    # Two more states integrate the chance of having failed, once and twice.
    generator = mpmath.zeros(failed + 3)
    for grade, rate in enumerate(steps):
        generator[grade, grade + 1], generator[grade, grade] = rate, -rate
    generator[0, failed] += shock
    generator[0, 0] -= shock
    generator[failed, failed + 1] = generator[failed + 1, failed + 2] = 1
    found = dict.fromkeys(("cost_mean", "cost_variance", "downtime_mean", "downtime_variance"), 0)
    for count, length, inspected in ((PERIODS, 1, 1), (1, 0.5, 0)):
        after = mpmath.expm(generator * length)
        worn, down, down_squared = 1 - after[0, 0], after[0, failed + 1], 2 * after[0, failed + 2]
        price = inspected * REPLACEMENT
        cost = price * worn + DOWNTIME * down
        cost_squared = price**2 * worn + 2 * price * DOWNTIME * down + DOWNTIME**2 * down_squared
        own = (inspected * INSPECTION + cost, cost_squared - cost**2, down, down_squared - down**2)
        found = {name: total + count * more for (name, total), more in zip(found.items(), own, strict=True)}
    return {f"horizon_{name}": float(value) for name, value in found.items()}
