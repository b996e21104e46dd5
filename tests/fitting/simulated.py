"""Logs simulated from known parameters. `python -m tests.fitting.simulated` writes those in examples/logs."""

import datetime
from pathlib import Path

import numpy as np

LOGS = Path(__file__).parents[2] / "examples" / "logs"
PUMP_RATES = np.array([[0, 1 / 400, 1 / 2500], [0, 0, 1 / 150], [0, 0, 0]])
"""Per day."""


def as_csv(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [header.split(","), *rows]).encode()


def grade_after(rng, rates, grade, gap):
    """Follow the chain jump by jump. Returns the grade, and the time passed: less than `gap` if it failed."""
    now = 0.0
    while (leaving := rates[grade].sum()) > 0:
        if (now := now + rng.exponential(1 / leaving)) > gap:
            return grade, gap
        grade = int(np.searchsorted(rates[grade].cumsum(), rng.uniform(0, leaving)))
    return grade, now if grade == len(rates) - 1 else gap


def inspections(rng, rates, units, visits, gaps=(0.5, 1.5), exact_failures=False):
    """Rows of unit, time and grade from 1. Each unit starts in the best grade, and is followed until it fails."""
    rows = []
    for unit in range(units):
        time, grade = 0.0, 0
        rows.append((unit, time, 1))
        for _ in range(visits):
            gap = rng.uniform(*gaps)
            grade, passed = grade_after(rng, rates, grade, gap)
            time += passed if exact_failures else gap
            rows.append((unit, time, grade + 1))
            if grade == len(rates) - 1:
                break
    return rows


def outages(rng, failure_rate, repair_rate, units, span):
    """Rows of unit, start and end; the end is empty for a repair that outlasts the span."""
    rows = []
    for unit in range(units):
        end = 0.0
        while (start := end + rng.exponential(1 / failure_rate)) < span:
            end = start + rng.exponential(1 / repair_rate)
            rows.append((unit, start, end if end < span else ""))
    return rows


def lifetimes(rng, shape, scale, units):
    """Rows of time, event and entry. Half the units are first seen at some age, having lasted until then."""
    entry = rng.uniform(0, 0.6 * scale, units) * (rng.random(units) < 0.5)
    life = scale * ((entry / scale) ** shape + rng.exponential(size=units)) ** (1 / shape)
    last_seen = entry + rng.uniform(0.3 * scale, 1.2 * scale, units)
    return list(zip(np.minimum(life, last_seen).tolist(), (life < last_seen).astype(int), entry.tolist(), strict=True))


def recurrences(rng, shape, scale, units, span, spread=0):
    """Rows of unit, age and event, from the power law. `spread` is the coefficient of variation of the units' rates."""
    rows = []
    for unit in range(units):
        end, frailty = rng.uniform(0.6, 1) * span, rng.gamma(spread**-2, spread**2) if spread else 1
        ages = np.sort(end * rng.random(rng.poisson(frailty * (end / scale) ** shape)) ** (1 / shape))
        rows += [*((unit, age, "Repair") for age in ages.tolist()), (unit, end, "End")]
    return rows


def readings(rng, drift, volatility, error, units, visits, spread=0):
    """Rows of unit, time and reading, from a gamma process that is read at uneven times."""
    gaps = rng.uniform(0.5, 1.5, (units, visits)).round(2)
    drifts = drift * (rng.gamma(spread**-2, spread**2, (units, 1)) if spread else 1)
    wear = rng.gamma(gaps * (drifts / volatility) ** 2, volatility**2 / drifts).cumsum(axis=1)
    read = wear + error * rng.standard_normal(wear.shape)
    columns = np.repeat(np.arange(units), visits), gaps.cumsum(axis=1).round(2).ravel(), read.ravel()
    return list(zip(*(column.tolist() for column in columns), strict=True))


def inspected_lives(rng, shape, scale, units):
    """Rows of lower and upper bound. Each unit is inspected at its own interval, five times at most."""
    life, gap = scale * rng.weibull(shape, units), scale * rng.uniform(0.15, 0.3, units)
    passed = np.minimum(life // gap, 5)
    return [(n * step, (n + 1) * step if n < 5 else "") for n, step in zip(passed.tolist(), gap.tolist(), strict=True)]


def _pump_inspections(rng):
    rows = []
    for pump in range(1, 41):
        day, grade = datetime.date(2019, 1, 7) + datetime.timedelta(int(rng.integers(60))), 0
        while day.year < 2025:
            action = "replace" if grade == 2 else "repair" if grade == 1 and rng.random() < 0.3 else ""
            rows.append((f"P-{pump:02}", day, ("good", "poor", "failed")[grade], action))
            gap = int(rng.integers(45, 200))
            grade, _ = grade_after(rng, PUMP_RATES, 0 if action else grade, gap)
            day += datetime.timedelta(gap)
    return as_csv("pump,date,condition,action", rows)


def _station_faults(rng):
    def stamp(days):
        return days and f"{datetime.datetime(2023, 1, 1) + datetime.timedelta(days):%Y-%m-%d %H:%M}"

    faults = sorted(outages(rng, 1 / 90, 1 / 2, 8, 731), key=lambda row: row[1])
    return as_csv("station,start,end", [(f"S{unit + 1}", stamp(start), stamp(end)) for unit, start, end in faults])


def _bearing_lives(rng):
    rows = enumerate(lifetimes(rng, 2.5, 9000, 120), 1)
    lives = [(f"B{at:03}", round(age), ("running", "failed")[event], round(entry)) for at, (age, event, entry) in rows]
    return as_csv("bearing,age (hours),status,entry (hours)", lives)


def _pump_fleet(rng):
    rows = [
        (f"P-{pump:02}", rng.choice([50, 120, 400, 1500]), rng.choice([60, 90, 250]), rng.choice([4000, 6500]))
        for pump in range(1, 13)
    ]
    return as_csv("id,downtime_cost,inspection_cost,replace_cost", rows)


def _compressor_repairs(rng):
    rows = recurrences(rng, 1.6, 9000, 14, 30_000)
    return as_csv("compressor,hours,event", [(f"C{unit + 1:02}", round(age), event) for unit, age, event in rows])


def _pipe_walls(rng):
    rows = readings(rng, 0.21, 0.15, 0.1, 10, 12)
    return as_csv("pipe,years,wall (mm)", [(f"L{unit + 1:02}", age, round(12.7 - loss, 2)) for unit, age, loss in rows])


if __name__ == "__main__":
    for seed, simulate in enumerate(
        [_pump_inspections, _station_faults, _bearing_lives, _pump_fleet, _compressor_repairs, _pipe_walls]
    ):
        name = simulate.__name__.strip("_").replace("_", "-")
        (LOGS / f"{name}.csv").write_bytes(simulate(np.random.default_rng(seed)))
