"""A plan lived through, event by event, from a new unit to the end of a horizon."""

import math

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import Unsolvable
from optimisers.core.run import Run
from optimisers.models.inspection.plans.unit import WAIT, Plan, Unit
from optimisers.numerics.compiled import kernel, routine

MOST_EVENTS = 2e9
_BATCH_EVENTS = 5e6


def simulate(unit: Unit, plan: Plan, horizon: float, runs: int, seed: int, run: Run) -> Floats:
    """Two rows: the total cost and the total downtime of each run."""
    inspection_cost, monitoring_cost, decay = unit.looking
    watched = np.isfinite(plan.periods)
    watching = watched * monitoring_cost * np.exp(-decay * np.where(watched, plan.periods, 0.0))
    running = unit.operating_cost.copy()
    running[-1] += unit.downtime_cost
    wear = (unit.rates.cumsum(axis=1), running, watching, float(inspection_cost))
    work = (unit.outcomes.cumsum(axis=1), unit.action_cost, unit.action_time, float(unit.downtime_cost))

    random, totals, done, batch = np.random.default_rng(seed), np.zeros((runs, 2)), 0, 1
    most = min(MOST_EVENTS / runs, 10 * _BATCH_EVENTS)
    while done < runs:
        run.progress(done / runs)
        part = totals[done : done + batch]
        events = _live(wear, work, plan.choices, plan.periods, float(horizon), most, random, part)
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
def _live(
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
        grade = events = 0
        while now < horizon and events <= most_events:
            events += 1
            if choices[grade] != WAIT:
                action = choices[grade] - 1
                spell = min(action_time[action], horizon - now)
                cost, downtime = cost + action_cost[action] + downtime_cost * spell, downtime + spell
                now, grade = now + action_time[action], _draw(outcomes[action], random.random())
                continue
            # Inspections that find no change are counted, not lived: the wait ends at the first after a change.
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
            if inspection_cost > 0:
                cost += inspection_cost * np.floor((now - start) / period + 1e-9)
        if events > most_events:
            return -1
        totals[life, 0], totals[life, 1], all_events = cost, downtime, all_events + events
    return all_events
