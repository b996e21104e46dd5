"""The years ahead and the spares, against simulation and relife."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import wearplan
from tests.explained import row_and_explanation
from tests.models.work_plan.fleets import job, one_kind, part
from tests.oracles.work_plan import replacements
from tests.tolerance import approx

YEAR, RUNS = 365.25, 20_000
AGES = [0, 40, 170, 300, 520, 900]
LIVES = {
    "weibull": ({"shape": 2.5, "scale": 800}, stats.weibull_min(2.5, scale=800)),
    "lognormal": ({"sigma": 0.4, "median": 600}, stats.lognorm(0.4, scale=600)),
    "gamma": ({"shape": 0.7, "scale": 500}, stats.gamma(0.7, scale=500)),
}


def table(given, name):
    rows = wearplan.solve(job(given, table=name)).rows()
    assert rows[0]["error"] is None
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}


def kind_of(name):
    parameters = {"life": {"distribution": name, **LIVES[name][0]}, "preventive_cost": 100, "corrective_cost": 700}
    kind = {"model": "age_replacement", "parameters": parameters}
    return kind, wearplan.solve(kind).rows()[0]["age"]


def simulated(name, ages, edges, runs=RUNS):
    """The fleet's planned replacements and failures, by run and period."""
    random, counts, age_limit = np.random.default_rng(5), np.zeros((2, runs, len(edges) - 1)), kind_of(name)[1]
    for age in ages:
        times, failed = replacements(LIVES[name][1], age_limit, age, edges[-1], runs, random)
        for period in range(len(edges) - 1):
            within = (edges[period] <= times) & (times < edges[period + 1])
            counts[:, :, period] += (within & ~failed).sum(axis=0), (within & failed).sum(axis=0)
    return counts


@pytest.mark.parametrize("name", LIVES)
def test_the_years_agree_with_simulation(name):
    found = table(one_kind(kind_of(name)[0], [{"age": age} for age in AGES], years=6), "years")
    planned, failures = simulated(name, AGES, YEAR * np.arange(7))
    for column, runs in {
        "planned_replacements": planned,
        "failures": failures,
        "spending": 100 * planned + 700 * failures,
    }.items():
        assert (abs(found[column] - runs.mean(axis=0)) <= 4 * runs.std(axis=0) / RUNS**0.5).all(), column
        assert ((runs < found[f"{column}_low"]).mean(axis=0) < 0.08).all()
        assert ((runs > found[f"{column}_high"]).mean(axis=0) < 0.08).all()
        assert ((runs >= found[f"{column}_high"]).mean(axis=0) > 0.025).all()


def test_the_range_of_a_large_group_is_scaled_from_a_sample():
    ages = list(range(0, 800, 2))
    found = table(one_kind(kind_of("weibull")[0], [{"age": age} for age in ages], years=2, weeks=1), "years")
    low, high = np.quantile(simulated("weibull", ages, YEAR * np.arange(3), 2000)[1], [0.05, 0.95], axis=0)
    assert found["failures_high"] - found["failures_low"] == approx(high - low, rel=0.15)


def test_thirty_years_settle_to_the_cost_rate():
    kind = part(1.6, 200, 100, 400)
    found = table(one_kind(kind, [{"age": 10}], years=30), "years")
    assert found["spending"][-1] == approx(YEAR * wearplan.solve(kind).rows()[0]["cost_rate"], rel=1e-4)


@pytest.mark.parametrize(
    ("preventive", "failures", "planned"),
    [
        (100, [0.45444, 0.92078, 1.39792, 1.88374, 2.3755], [3.60199, 7.25156, 10.96659, 14.75906, 18.63367]),
        (700, [0.78897, 2.7826, 4.93324, 6.95977, 9.02134], [0] * 5),
    ],
)
def test_the_years_agree_with_relife(preventive, failures, planned):
    """The figures are relife 3.0's, summed over the four ages, at the end of each year.

    They are the `expected_number_of_events` and `expected_number_of_preventive_renewals` of
    `RenewalProcess(Weibull(2.5, 1 / 800))`, called with `(5 * YEAR, 2001, a0=age, ar=limit)`. The limit is 334.315247
    days, and 1e5 for the part that is run to failure.
    """
    given = one_kind(part(2.5, 800, preventive, 700), [{"age": age} for age in (0, 40, 90, 140)], years=5)
    found = table(given, "years")
    assert found["failures"].cumsum() == approx(failures, rel=0.002)
    assert found["planned_replacements"].cumsum() == approx(planned, rel=0.002)


def test_repairs_keep_the_age():
    kind = part(2, 300, 900, 100, on_failure="repair")
    found = table(one_kind(kind, [{"age": 800}], years=3), "years")
    # It is replaced at 900 days, so 100 and 1,000 days from now.
    hazard = np.array(
        [9 - (8 / 3) ** 2 + ((YEAR - 100) / 300) ** 2, ((2 * YEAR - 100) ** 2 - (YEAR - 100) ** 2) / 300**2]
    )
    assert found["planned_replacements"].tolist() == found["spares"].tolist() == [1, 0, 1]
    assert found["failures"][:2] == approx(hazard, rel=1e-9)


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize(("lead_time", "level"), [(90, 0.95), (1000, 0.99)])
def test_the_stock_is_the_least_that_covers_a_lead_time(name, lead_time, level):
    given = one_kind(kind_of(name)[0], [{"age": age} for age in AGES], lead_time=lead_time, service_level=level)
    found, random = table(given, "spares"), np.random.default_rng(1)
    at_start = simulated(name, AGES, [0, lead_time]).sum(axis=0)
    settled = 0
    for _ in AGES:
        begins = random.uniform(3000, 9000, RUNS)
        times, _ = replacements(LIVES[name][1], kind_of(name)[1], 0, 9000 + lead_time, RUNS, random)
        settled += ((begins <= times) & (times < begins + lead_time)).sum(axis=0)
    error = 3 * math.sqrt(level * (1 - level) / RUNS)
    for stock, demand in ((found["stock"], settled), (found["stock_at_start"], at_start)):
        assert (demand <= stock).mean() > level - error and (demand <= stock - 1).mean() < level + error


RATES = {"wear_rate": 0.004, "shock_rate": 0.001, "poor_failure_rate": 0.01}
COSTS = {"downtime_cost": 120, "inspection_cost": 90}
THREE_STATES = {"model": "inspection", "parameters": RATES | COSTS | {"replace_cost": 900}, "options": {"policy": 5}}
GRADED = {
    "model": "graded_inspection",
    "parameters": COSTS
    | {
        "grades": ["good", "poor", "failed"],
        "rates": [[0, 0.004, 0.001], [0, 0, 0.01], [0, 0, 0]],
        "actions": [{"name": "replace", "grades": ["poor", "failed"], "cost": 900, "outcome": {"good": 1}}],
    },
}


def slowed(kind, times):
    """The same kind, with everything taking `times` as long."""
    given = kind["parameters"] | {"downtime_cost": COSTS["downtime_cost"] / times}
    if "rates" in given:
        return kind | {"parameters": given | {"rates": (np.array(given["rates"]) / times).tolist()}}
    return kind | {"parameters": given | {name: rate / times for name, rate in RATES.items()}}


@pytest.mark.parametrize("kind", [THREE_STATES, GRADED])
@pytest.mark.parametrize("times", [1, 25])
def test_an_inspected_kind_agrees_with_simulation_from_its_present_ages(kind, times):
    period, random = wearplan.solve(slowed(THREE_STATES, times)).rows()[0]["period"], np.random.default_rng(3)
    ages = period * np.repeat([0.1, 0.25, 0.9, 1.5, 4], 6)
    given = one_kind(slowed(kind, times), [{"age": age} for age in ages.tolist()], years=3, lead_time=10)
    found, runs, edges = table(given, "years"), 2000, YEAR * np.arange(4)
    # Each inspection leaves a good unit, so the gaps are independent.
    ends = np.maximum(period - ages, 0)[:, None] + period * np.arange(2 + edges[-1] // period)
    starts, ends = np.column_stack([-ages, ends[:, :-1]]).ravel(), ends.ravel()
    wear, shock, decline = (random.exponential(times / rate, (runs, len(ends))) for rate in RATES.values())
    fails = starts + np.where(shock < wear, shock, wear + decline)
    failed, poor = fails < ends, (starts + wear < ends) & (fails >= ends)
    for year, (begins, closes) in enumerate(itertools.pairwise(edges)):
        looks = (begins <= ends) & (ends < closes)
        down = np.maximum(np.minimum(ends, closes) - np.maximum(fails, begins), 0)
        for column, each in {
            "inspections": looks | (failed & False),
            "failures": failed & (begins <= fails) & (fails < closes),
            "planned_replacements": poor & looks,
            "spending": looks * (90 + 900 * (failed | poor)) + 120 / times * down,
        }.items():
            totals = each.sum(axis=1)
            assert abs(found[column][year] - totals.mean()) <= 4 * totals.std() / runs**0.5 + 1e-3, (column, year)
            if column != "inspections" and times == 1:
                low, high = np.quantile(totals, [0.05, 0.95])
                assert 0.85 < (found[f"{column}_high"] - found[f"{column}_low"])[year] / (high - low) < 1.4, column
    demand = ((failed | poor) & (ends < 10)).sum(axis=1)
    assert 0 <= table(given, "spares")["stock_at_start"][0] - np.quantile(demand, 0.95) <= 2


@pytest.mark.parametrize("name", ["fire-pump-test", "pipe-wall", "fan-vibration", "cooling-fan"])
def test_an_inspected_kind_settles_to_its_own_models_rates(name):
    kind = wearplan.example(name) | {"options": {}}
    year = {"days": YEAR, "years": 1}[kind["time_unit"]]
    [best] = wearplan.solve(kind).rows()
    ages = (np.arange(200) + 0.5) / 200 * best["period"]
    found = table(one_kind(kind, [{"age": age} for age in ages.tolist()], years=30, weeks=1), "years")
    assert found["spending"].mean() == approx(200 * year * best["cost_rate"], rel=1e-3)
    if "failure_frequency" in best:
        assert found["failures"].mean() == approx(200 * year * best["failure_frequency"], rel=1e-3)
    assert 0.7 < found["inspections"].mean() * best["period"] / (200 * year) < 1.001


def test_forty_gearboxes_give_a_five_year_budget_and_their_spares():
    example = wearplan.example("gearbox-fleet")
    figures = {figure.title: figure for figure in row_and_explanation(example)[1].figures}
    assert len(figures["The years ahead"].rows) == 5
    [spares] = wearplan.solve(example | {"options": {"table": "spares"}}).rows()
    [best] = wearplan.solve(wearplan.example("gearbox")).rows()
    assert spares["spending_per_year"] == approx(40 * best["cost_rate"] * 16 * YEAR, rel=0.03)
    assert spares["assets"] == 40 and spares["spares_per_year"] * 84 / YEAR < spares["stock"] < 20
