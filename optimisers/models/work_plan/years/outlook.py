"""One group's years ahead, if each asset keeps to its own best plan.

The expected figures are computed. The ranges come from simulated years, which are added up over the groups.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.models.work_plan.inputs import DAYS_A_YEAR
from optimisers.models.work_plan.upkeep import Upkeep
from optimisers.models.work_plan.years.demand import Demand
from optimisers.models.work_plan.years.inspections import expected_totals, rates_of
from optimisers.models.work_plan.years.renewals import AgePolicy, NewPart, simulate, with_repairs

FIGURES = ("planned_replacements", "failures", "inspections", "spending", "downtime_cost", "spares")
RANGED = FIGURES[:4]
RUNS = 1000
_MOST_SIMULATED = 100
"""Assets of one group. The scatter of a larger group is that of such a sample, scaled up."""
_CELLS, _FEWEST_CELLS, _VALUES_AT_ONCE = 1000, 100, 500_000


class Assets(NamedTuple):
    ages: Floats
    uses: Floats
    """Per day. Both are in the kind's unit."""


class Outlook(NamedTuple):
    means: Floats
    """By FIGURES and year."""
    runs: Floats
    """By RANGED, run and year."""
    demands: tuple[Demand, Demand]
    """In a lead time: in the long run, and from the start."""


def outlook_of(upkeep: Upkeep, assets: Assets, years: int, lead_days: float, seed: int) -> Outlook:
    random = np.random.default_rng(seed)
    if upkeep.recipe.frequencies:
        return _inspected(upkeep, assets, years, lead_days, random)
    policy, inputs = age_policy(upkeep), upkeep.inputs
    is_repaired = inputs["on_failure"] == "repair"
    counts, runs, demands = (_repaired if is_repaired else _replaced)(policy, assets, years, lead_days, random)

    def figures(planned: Floats, failures: Floats) -> list[Floats]:
        spending = inputs["preventive_cost"] * planned + inputs["corrective_cost"] * failures
        return [planned, failures, 0 * planned, spending, 0 * planned, planned + failures * (not is_repaired)]

    return Outlook(np.array(figures(*counts)), np.array(figures(*runs)[: len(RANGED)]), demands)


def age_policy(upkeep: Upkeep) -> AgePolicy:
    life = upkeep.inputs["life"] or {"distribution": "weibull", **upkeep.inputs}
    return AgePolicy(LifetimeDistribution.of(life), upkeep.interval)


def _year_ends(assets: Assets, years: int) -> Floats:
    return np.outer(assets.uses * DAYS_A_YEAR, np.arange(1, years + 1))


def _slices(count: int, values_each: int) -> Iterator[slice]:
    at_once = max(1, _VALUES_AT_ONCE // values_each)
    return (slice(start, start + at_once) for start in range(0, count, at_once))


def _replaced(
    policy: AgePolicy, assets: Assets, years: int, lead_days: float, random: np.random.Generator
) -> tuple[Floats, Floats, tuple[Demand, Demand]]:
    (ages, uses), ends = assets, _year_ends(assets, years)
    new, cells = NewPart(policy, float(ends.max())), max(_FEWEST_CELLS, min(_CELLS, 100 * _CELLS // len(ages)))
    totals = sum(
        np.sum(new.expected(ages[some], ends[some], cells), axis=1) for some in _slices(len(ages), cells * years)
    )
    counts = np.maximum(np.diff(totals, prepend=0.0), 0.0)

    places = (np.arange(sampled := min(len(ages), _MOST_SIMULATED)) + 0.5) * len(ages) / sampled
    sample = np.argsort(ages, kind="stable")[places.astype(np.int64)]
    runs = simulate(policy, ages[sample], ends[sample, 0], years, RUNS, random)
    if sampled < len(ages):
        scatter = (runs - runs.mean(axis=1, keepdims=True)) * math.sqrt(len(ages) / sampled)
        runs = np.maximum(counts[:, None, :] + scatter, 0.0)

    settled: list[Demand] = []
    starting: list[Demand] = []
    if lead_days:
        leads = uses * lead_days
        new = NewPart(policy, float(leads.max()))
        for some in _slices(len(ages), cells):
            lead = leads[some]
            settled += map(Demand.of, new.count_chances(policy.settled_cycles(lead, cells), lead))
            starting += map(Demand.of, new.count_chances(policy.first_cycles(ages[some], lead, cells), lead))
    return counts, runs, (Demand.total(settled), Demand.total(starting))


def _repaired(
    policy: AgePolicy, assets: Assets, years: int, lead_days: float, random: np.random.Generator
) -> tuple[Floats, Floats, tuple[Demand, Demand]]:
    """The replacements come on known dates, and the failures are a Poisson process."""
    counts = np.diff(np.sum(with_repairs(policy, assets.ages, _year_ends(assets, years)), axis=1), prepend=0.0)
    runs = np.array([np.tile(counts[0], (RUNS, 1)), _poisson(counts[1], years, random)])
    leads = assets.uses * lead_days
    whole, part = np.divmod(leads / policy.age, 1.0)
    settled = Demand.total(
        Demand.of(np.array([1 - more, more]), int(least)) for least, more in zip(whole, part, strict=True)
    )
    starting = Demand(int(with_repairs(policy, assets.ages, leads[:, None])[0].sum()), np.ones(1))
    return counts, runs, (settled, starting)


def _poisson(mean: Floats | float, years: int, random: np.random.Generator) -> Floats:
    return np.asarray(random.poisson(np.minimum(mean, 1e15), (RUNS, years)), np.float64)


def _inspected(upkeep: Upkeep, assets: Assets, years: int, lead_days: float, random: np.random.Generator) -> Outlook:
    """What the inspections find is taken as a Poisson process. Where wear is regular, the true range is narrower."""
    ends, often = np.column_stack([_year_ends(assets, years), assets.uses * lead_days]), upkeep.frequencies()
    rates = rates_of(upkeep.inputs, upkeep.best, often)
    if upkeep.interval < math.inf:
        totals = expected_totals(upkeep, assets.ages, ends)
    else:
        totals = np.outer(rates, ends.sum(axis=0))
    means = np.maximum(np.diff(totals[:, :-1], prepend=0.0), 0.0)
    planned, failures, inspections, spending, *_ = means

    downtime = rates[FIGURES.index("downtime_cost")]
    variable = sum(made * price for made, price in often.actions)
    variance = sum(made * price**2 for made, price in often.actions)
    if often.failures > 0:
        # A hidden failure waits for an even share of the period: the mean square is 4/3 of the squared mean.
        dearest = max(price for made, price in often.actions if made > 0 or not variable)
        variable, variance = (
            variable + downtime,
            variance + downtime * (4 / 3 * downtime / often.failures + 2 * dearest),
        )
    spent = np.tile(spending, (RUNS, 1))
    if variance > 0:
        price = upkeep.inputs["inspection_cost"] or 0.0
        share = variable / max(upkeep.best["cost_rate"] - price * often.inspections, variable)
        by_chance = share * np.maximum(spending - price * inspections, 0.0)
        spent += random.gamma(by_chance * variable / variance, variance / variable, spent.shape) - by_chance
    counts = [_poisson(mean, years, random) for mean in (planned, failures)]
    settled, starting = Demand.poisson(often.spares * ends[:, -1].sum()), Demand.poisson(max(0.0, totals[-1, -1]))
    return Outlook(means, np.array([*counts, np.tile(inspections, (RUNS, 1)), spent]), (settled, starting))
