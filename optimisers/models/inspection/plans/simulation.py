"""Checking a plan by simulation: what its cost and downtime over a horizon are, and how much they vary."""

import math

import numpy as np

from optimisers.analyses.plans import Plan
from optimisers.core.cell import Row
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspection.plans.columns import PERCENTILES, SIMULATED
from optimisers.models.inspection.plans.rare import sample_by_importance
from optimisers.models.inspection.plans.runs import simulate
from optimisers.models.inspection.plans.unit import WAIT, Unit

_QUANTILES = np.linspace(0.005, 0.995, 100)
_AMPLE_FAILURES, _FEWEST_FAILURES, _AGREEMENT, _ROUNDING = 100, 10, 0.1, 1e-9


def check_by_simulation(unit: Unit, plan: Plan, horizon: float, runs: int, seed: int, run: Run) -> tuple[Row, State]:
    """The columns, and the distributions for the page.

    Where the runs saw few failures, the means and variances are sampled by importance. If that fails too, a mean that
    is far from its long-run value has missed what failures add. It is left empty, and so is its variance.
    """
    plain = simulate(unit, plan, horizon, runs, np.random.default_rng(seed), run)
    failures, can_fail, moments = int(plain.failures.sum()), _can_fail(unit, plan), None
    if failures < max(_FEWEST_FAILURES, min(_AMPLE_FAILURES, runs / 10)):
        moments = sample_by_importance(unit, plan, horizon, runs, seed, can_fail, run.within(1, 0))
    row: Row = {}
    for at, (name, rate) in enumerate(zip(SIMULATED, (plan.cost_rate, plan.unavailability), strict=True)):
        values = plain.totals[at]
        varies = np.ptp(values) > _ROUNDING * values.max()
        agrees = varies and math.isclose(values.mean(), rate * horizon, rel_tol=_AGREEMENT)
        if moments:
            row |= {f"{name}_mean": float(moments.means[at]), f"{name}_variance": float(moments.variances[at])}
        elif failures >= _FEWEST_FAILURES or not can_fail or agrees:
            row |= {f"{name}_mean": float(values.mean()), f"{name}_variance": float(values.var(ddof=1))}
        row |= {f"{name}_p{level}": float(np.percentile(values, level)) for level in PERCENTILES}
    shown: State = {"levels": _QUANTILES, "totals": np.quantile(plain.totals, _QUANTILES, axis=1).T}
    return row, shown | {"failures": failures} | ({"margins": moments.margins} if moments else {})


def _can_fail(unit: Unit, plan: Plan) -> bool:
    """Whether the unit can fail while it is left to run. Under a constant watch it can do so only in one step."""
    fails = np.where(plan.periods > 0, unit.leads_to[:, -1], unit.rates[:, -1] > 0)
    return bool((unit.reached(plan) & (plan.choices == WAIT) & fails).any())
