"""A plan for Weibull parts, the plain way: its cost by quadrature, the best by enumeration, its years simulated."""

import itertools
import math
from collections import Counter
from datetime import date
from functools import cache

import numpy as np
from scipy.integrate import quad
from scipy.optimize import minimize_scalar


def part_of(given, asset):
    own = given["kinds"][asset["kind"]]["parameters"] | asset.get("parameters", {})
    return tuple(own[name] for name in ("shape", "scale", "preventive_cost", "corrective_cost"))


@cache
def cycle(part, age):
    """Its expected cost and length."""
    shape, scale, preventive, corrective = part
    survives = math.exp(-((age / scale) ** shape))
    length = quad(lambda t: math.exp(-((t / scale) ** shape)), 0, age, epsabs=0, epsrel=1e-12)[0]
    return preventive * survives + corrective * (1 - survives), length


def cost_rate(part, age):
    cost, length = cycle(part, age)
    return cost / length


@cache
def best(part):
    found = minimize_scalar(lambda age: cost_rate(part, age), bounds=(1e-3, 2 * part[1]), options={"xatol": 1e-8})
    return found.x, found.fun


def gap_cost(part, days):
    return (cost_rate(part, days) - best(part)[1]) * days if days else part[2]


def path_cost(given, asset, weeks):
    part = part_of(given, asset)
    elapsed = (date.fromisoformat(given["start"]) - date.fromisoformat(asset["last_done"])).days
    *gaps, last = np.diff([-elapsed, *(7 * week for week in sorted(weeks)), 7 * given["weeks"]]).tolist()
    return sum(gap_cost(part, gap) for gap in gaps) + (gap_cost(part, last) if last > best(part)[0] else 0)


def fits(given, paths):
    load = Counter()
    for asset, weeks in zip(given["assets"], paths, strict=True):
        load.update(dict.fromkeys(weeks, asset["hours"]))
    closed = given.get("closed_weeks", [])
    return all(
        0 <= week < given["weeks"] and week not in closed and load[week] <= given["hours_per_week"] for week in load
    )


def visits_cost(given, paths):
    visits = {(asset["site"], week) for asset, weeks in zip(given["assets"], paths, strict=True) for week in weeks}
    return given.get("site_visit_cost", 0) * len(visits)


def plan_cost(given, paths):
    return visits_cost(given, paths) + sum(map(path_cost, itertools.repeat(given), given["assets"], paths))


def least_cost(given):
    weeks = range(given["weeks"])
    every = [path for count in range(len(weeks) + 1) for path in itertools.combinations(weeks, count)]
    costs = [{path: path_cost(given, asset, path) for path in every} for asset in given["assets"]]
    plans = (paths for paths in itertools.product(every, repeat=len(costs)) if fits(given, paths))
    return min(visits_cost(given, paths) + sum(map(dict.get, costs, paths)) for paths in plans)


def replacements(frozen, replacement_age, age, horizon, runs, random):
    """For one part with a SciPy distribution: the times of its replacements in each run, and which were failures."""
    first = frozen.isf(frozen.sf(age) * random.random(runs)) - age
    left = max(replacement_age - age, 0)
    times, failed = [np.minimum(first, left)], [first < left]
    while times[-1].min() < horizon:
        life = frozen.rvs(runs, random_state=random)
        times.append(times[-1] + np.minimum(life, replacement_age))
        failed.append(life < replacement_age)
    return np.array(times), np.array(failed)
