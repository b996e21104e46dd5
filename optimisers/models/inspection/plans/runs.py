"""A discrete-event simulation of a plan, from a new unit to the end of a horizon."""

import math
from typing import NamedTuple

import numpy as np

from optimisers.analyses.plans import Plan
from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.inspection.plans.unit import WAIT, Unit
from optimisers.numerics.compiled import kernel, routine

MOST_EVENTS = 2e9
_BATCH_EVENTS = 5e6


class Simulated(NamedTuple):
    totals: Floats
    """Two rows: the cost and the downtime of each run."""
    failures: Floats
    log_ratios: Floats
    """How much likelier each run is at the raised rates than at the true ones."""
    stays: Floats
    """By grade, the time for which it was left to run, in all runs together."""
    visitors: Floats
    """By grade, the runs in which it was left to run."""


def simulate(
    unit: Unit,
    plan: Plan,
    horizon: float,
    runs: int,
    random: np.random.Generator,
    run: Run,
    raised: Floats | None = None,
    forced: bool = False,
) -> Simulated:
    """With the unit's true rates, or if `forced` with the `raised` ones."""
    raised, possible = unit.rates if raised is None else raised, unit.rates > 0
    log_factors = np.log(np.where(possible, raised, 1)) - np.log(np.where(possible, unit.rates, 1))
    stays, visitors = np.zeros((2, len(raised)))
    tally = (log_factors, (raised - unit.rates).sum(axis=1), stays, visitors)
    inspection_cost, monitoring_cost, decay = unit.looking
    watched = np.isfinite(plan.periods)
    watching = watched * monitoring_cost * np.exp(-decay * np.where(watched, plan.periods, 0.0))
    running = unit.operating_cost.copy()
    running[-1] += unit.downtime_cost
    wear = ((raised if forced else unit.rates).cumsum(axis=1), running, watching, float(inspection_cost))
    work = (unit.outcomes.cumsum(axis=1), unit.action_cost, unit.action_time, float(unit.downtime_cost))

    totals, done, batch = np.zeros((runs, 4)), 0, 1
    most = min(MOST_EVENTS / runs, 10 * _BATCH_EVENTS)
    while done < runs:
        run.progress(done / runs)
        part = totals[done : done + batch]
        events = simulate_runs(wear, work, tally, plan.choices, plan.periods, float(horizon), most, random, part)
        if events < 0:
            raise Unsolvable(f"one simulated run has more than {most:,.0f} events: shorten the horizon")
        done, batch = done + len(part), max(1, min(4 * batch, int(_BATCH_EVENTS * len(part) / events)))
    return Simulated(totals.T[:2], totals[:, 2], totals[:, 3], stays, visitors)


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
    tally: tuple[Floats, Floats, Floats, Floats],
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
    log_factors, added_rates, stays, visitors = tally
    failed, all_events, last_visitor = len(choices) - 1, 0, np.zeros(len(choices))
    for life in range(len(totals)):
        now = cost = downtime = log_ratio = 0.0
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
                log_ratio -= added_rates[grade] * spell
                stays[grade] += spell
                visitors[grade] += last_visitor[grade] <= life
                last_visitor[grade] = life + 1
                if change <= now:
                    after = _draw(rates[grade], random.random())
                    log_ratio, grade = log_ratio + log_factors[grade, after], after
                    failures += grade == failed
            if inspection_cost > 0:
                cost += inspection_cost * np.floor((now - start) / period + 1e-9)
        if events > most_events:
            return -1
        totals[life, 0], totals[life, 1], totals[life, 2], totals[life, 3] = cost, downtime, failures, log_ratio
        all_events += events
    return all_events
