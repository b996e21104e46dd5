"""A discrete-event simulation of a plan, from a new unit to the end of a horizon."""

import math

import numpy as np

from optimisers.analyses.plans import Plan
from optimisers.core.arrays import Floats, Integers
from optimisers.core.cell import Row
from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import PERCENTILES, SIMULATED
from optimisers.models.inspection.plans.unit import WAIT, Unit
from optimisers.numerics.compiled import kernel, routine

MOST_EVENTS = 2e9
_BATCH_EVENTS = 5e6
_QUANTILES = np.linspace(0.005, 0.995, 100)
_FEWEST_FAILURES, _AGREEMENT, _ROUNDING = 10, 0.1, 1e-9


def check_by_simulation(unit: Unit, plan: Plan, horizon: float, runs: int, seed: int, run: Run) -> tuple[Row, State]:
    """The columns, and the distributions for the page.

    Where the runs saw hardly a failure and a mean is far from its long-run value, the mean has missed what
    failures add. It is left empty, and so is its variance.
    """
    *totals, failures = simulate(unit, plan, horizon, runs, seed, run)
    rare = failures.sum() < _FEWEST_FAILURES and _can_fail(unit, plan)
    row: Row = {}
    for name, values, rate in zip(SIMULATED, totals, (plan.cost_rate, plan.unavailability), strict=True):
        if not rare or (
            np.ptp(values) > _ROUNDING * values.max()
            and math.isclose(values.mean(), rate * horizon, rel_tol=_AGREEMENT)
        ):
            row |= {f"{name}_mean": float(values.mean()), f"{name}_variance": float(values.var(ddof=1))}
        row |= {f"{name}_p{level}": float(np.percentile(values, level)) for level in PERCENTILES}
    quantiles = np.quantile(totals, _QUANTILES, axis=1).T
    return row, {"levels": _QUANTILES, "totals": quantiles, "failures": int(failures.sum())}


def _can_fail(unit: Unit, plan: Plan) -> bool:
    """Whether the unit can fail while it is left to run. Under a constant watch it can do so only in one step."""
    fails = np.where(plan.periods > 0, unit.leads_to[:, -1], unit.rates[:, -1] > 0)
    return bool((unit.reached(plan) & (plan.choices == WAIT) & fails).any())


def simulate(unit: Unit, plan: Plan, horizon: float, runs: int, seed: int, run: Run) -> Floats:
    """Three rows: the total cost, the total downtime and the number of failures in each run."""
    inspection_cost, monitoring_cost, decay = unit.looking
    watched = np.isfinite(plan.periods)
    watching = watched * monitoring_cost * np.exp(-decay * np.where(watched, plan.periods, 0.0))
    running = unit.operating_cost.copy()
    running[-1] += unit.downtime_cost
    wear = (unit.rates.cumsum(axis=1), running, watching, float(inspection_cost))
    work = (unit.outcomes.cumsum(axis=1), unit.action_cost, unit.action_time, float(unit.downtime_cost))

    random, totals, done, batch = np.random.default_rng(seed), np.zeros((runs, 3)), 0, 1
    most = min(MOST_EVENTS / runs, 10 * _BATCH_EVENTS)
    while done < runs:
        run.progress(done / runs)
        part = totals[done : done + batch]
        events = simulate_runs(wear, work, plan.choices, plan.periods, float(horizon), most, random, part)
        if events < 0:
            raise Unsolvable(f"one simulated run has more than {most:,.0f} events: shorten the horizon")
        done, batch = done + len(part), max(1, min(4 * batch, int(_BATCH_EVENTS * len(part) / events)))
    return totals.T


@routine
def _draw(cumulative: Floats, uniform: float) -> int:
    grade, mark = 0, uniform * cumulative[-1]
    while cumulative[grade] <= mark and grade < len(cumulative) - 1:
        grade += 1
    return grade


@kernel
def simulate_runs(
    wear: tuple[Floats, Floats, Floats, float],
    work: tuple[Floats, Floats, Floats, float],
    choices: Integers,
    periods: Floats,
    horizon: float,
    most_events: float,
    random: np.random.Generator,
    totals: Floats,
) -> int:
    """Fill `totals`, and return the number of events; −1 if a run has too many."""
    rates, running, watching, inspection_cost = wear
    outcomes, action_cost, action_time, downtime_cost = work
    failed, all_events = len(choices) - 1, 0
    for life in range(len(totals)):
        now = cost = downtime = 0.0
        grade = events = failures = 0
        while now < horizon and events <= most_events:
            events += 1
            if choices[grade] != WAIT:
                action = choices[grade] - 1
                spell = min(action_time[action], horizon - now)
                cost, downtime = cost + action_cost[action] + downtime_cost * spell, downtime + spell
                now, grade = now + action_time[action], _draw(outcomes[action], random.random())
                continue
            # Inspections that find no change are only counted. The wait ends at the first one after a change.
            start, period, watch, end = now, periods[grade], watching[grade], math.inf
            while now < min(end, horizon) and events <= most_events:
                leaving = rates[grade, failed]
                change = now - math.log1p(-random.random()) / leaving if leaving > 0 else math.inf
                if end == math.inf and period < math.inf:
                    end = start + period * np.ceil((change - start) / period) if period > 0 else change
                spell = min(change, end, horizon) - now
                cost, downtime = cost + (running[grade] + watch) * spell, downtime + spell * (grade == failed)
                now, events = min(change, end, horizon), events + 1
                if change <= now:
                    grade = _draw(rates[grade], random.random())
                    failures += grade == failed
            if inspection_cost > 0:
                cost += inspection_cost * np.floor((now - start) / period + 1e-9)
        if events > most_events:
            return -1
        totals[life, 0], totals[life, 1], totals[life, 2] = cost, downtime, failures
        all_events += events
    return all_events
