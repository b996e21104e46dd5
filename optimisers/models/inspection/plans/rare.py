"""Means and variances over a horizon in which the unit hardly ever fails, by importance sampling.

Half of the runs have the rare rates raised, so that most of them fail. The other half are plain. Each run is weighted
by its true likelihood over the mean of the two (the balance heuristic), so no weight is above 2.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, stdtrit

from optimisers.analyses.plans import Plan
from optimisers.core.arrays import Floats
from optimisers.core.run import Run
from optimisers.models.inspection.plans.runs import simulate
from optimisers.models.inspection.plans.unit import Unit

_TRIAL_RUNS, _FEWEST_VISITORS = 400, 20
_RARE, _FORCED = 0.5, 1.5
"""Counted in a run that gets to a grade: a change that is expected less often is rare, and all are raised to this."""
_FEWEST_EFFECTIVE_FAILURES = 30


class Moments(NamedTuple):
    """Each of the cost and of the downtime."""

    means: Floats
    margins: Floats
    """Half the width of each mean's 95% interval."""
    variances: Floats


def sample_by_importance(
    unit: Unit, plan: Plan, horizon: float, runs: int, seed: int, can_fail: bool, run: Run
) -> Moments | None:
    """None if no change is rare, or if even the forced runs say too little about failures."""
    random = np.random.default_rng([seed, 1])
    raised = _raised_rates(unit, plan, horizon, min(runs, _TRIAL_RUNS), random, run.within(0, 0))
    if (raised == unit.rates).all():
        return None
    halves = [simulate(unit, plan, horizon, runs, random, run.within(at / 2, 0.5), raised, at == 1) for at in range(2)]
    weights = expit(-np.array([half.log_ratios for half in halves]))
    if can_fail and _effective_count(weights * [half.failures for half in halves]) < _FEWEST_EFFECTIVE_FAILURES:
        return None
    # Measured from a usual run, so that the noise in the weights touches only what the rare changes add.
    usual = np.median(halves[0].totals, axis=1)
    excess = np.stack([half.totals - usual[:, None] for half in halves], axis=1)
    terms = (weights * excess).sum(axis=1)
    added, squares = terms.mean(axis=1), (weights * excess**2).sum(axis=1).mean(axis=1)
    size = np.abs(terms).max(axis=1, keepdims=True).clip(np.finfo(float).tiny)
    errors = (size * (terms / size).std(axis=1, ddof=1, keepdims=True)).ravel() / np.sqrt(runs)
    return Moments(usual + added, stdtrit(runs - 1, 0.975) * errors, np.maximum(squares - added**2, 0))


def _raised_rates(unit: Unit, plan: Plan, horizon: float, runs: int, random: np.random.Generator, run: Run) -> Floats:
    """Each trial raises the rare rates out of the grades that it got to, and so the next trial gets further."""
    raised, done = unit.rates.copy(), np.zeros(len(unit.rates), bool)
    while True:
        trial = simulate(unit, plan, horizon, runs, random, run, raised, forced=True)
        if not (new := ~done & (trial.visitors >= _FEWEST_VISITORS) & (trial.stays > 0)).any():
            return raised
        for grade in np.flatnonzero(new):
            rates, stay = raised[grade], trial.stays[grade] / trial.visitors[grade]
            rare = (rates > 0) & (rates * stay < _RARE)
            rates[rare] = np.maximum(rates[rare], _FORCED / max(1, rare.sum()) / stay)
        done |= new


def _effective_count(terms: Floats) -> float:
    """Kish's effective sample size."""
    scaled = terms / (terms.max() or 1)
    return float(scaled.sum() ** 2 / max(1, (scaled**2).sum()))
