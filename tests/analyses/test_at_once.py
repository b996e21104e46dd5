"""The analyses of a whole batch, against those of one cell at a time, which share no search with them."""

import numpy as np
import pytest

import wearplan
from optimisers.analyses.study import study
from optimisers.core.run import Run
from optimisers.models.age_replacement.decision import AgeDecision
from optimisers.models.inspection.three_state.decision import ThreeStateDecision
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.validation import check_job
from tests.depth import draws
from tests.models.inspection.three_state.units import BASE, random_units, solve, solve_all
from tests.tolerance import approx, same_availability

RATES = {"joint": {"names": ["wear_rate", "poor_failure_rate"], "log_covariance": [[0.3, 0.1], [0.1, 0.5]]}}


def both_ways(scenarios, model="inspection", decision=ThreeStateDecision, **options):
    """Each cell's row, and the answer that it gets by itself."""
    document = {"model": model, "scenarios": scenarios, "options": options}
    job = check_job(document, MODELS)
    rows = wearplan.solve(document).rows()
    return [(row, study(decision(job.cell(number)), Run()).rows[0]) for number, row in enumerate(rows)]


def awkward_units(seed, count):
    """Among them some very reliable ones, some with a given period, and some whose downtime is free."""
    units = random_units(seed, count)
    for unit in units[1::5]:
        unit |= {"wear_rate": 1e-6 * unit["wear_rate"], "shock_rate": 1e-6 * unit["shock_rate"]}
    for unit in units[2::9]:
        unit["period"] = 0.3 / unit["poor_failure_rate"]
    for unit in units[3::11]:
        unit["downtime_cost"] = 0.0
    return units


def test_targets():
    units, random = awkward_units(11, draws(45, 600)), np.random.default_rng(0)
    tops = solve_all([unit | {"min_availability": 1} for unit in units])
    for unit, free, top in zip(units, solve_all(units), tops, strict=True):
        between = random.uniform(*sorted([free["availability"], top["availability"]]))
        is_tied = abs(top["availability"] - free["availability"]) < 1e-12
        unit["min_availability"] = 1.0 if is_tied else float(random.choice([between, between, 1.0, 1e-3]))
    pairs = both_ways(units)
    for unit, (row, alone) in zip(units, pairs, strict=True):
        assert (row["feasible"], row["note"], row["regime"]) == (alone["feasible"], alone["note"], alone["regime"])
        assert row["cost_rate"] <= alone["cost_rate"] * (1 + 1e-7), unit
        if row["policy"]:
            its_own = unit | {"current_policy": row["policy"], "current_period": row["period"]}
            asked = ThreeStateDecision(check_job({"model": "inspection", "parameters": its_own}, MODELS).first)
            plan = asked.planner.priced(asked.current.choices, asked.current.periods)
            assert row["cost_rate"] == approx(plan.cost_rate, rel=1e-10), unit
            assert same_availability(row["availability"], plan.availability, 1e-9) or plan.availability < 1e-5, unit
        if not row["feasible"]:  # Branch and bound settles the cost, and so the downtime only roughly.
            assert 1 - row["availability"] == approx(1 - alone["availability"], rel=1e-5, abs=2e-15), unit
        assert (row["availability"] >= unit["min_availability"]) == row["feasible"]
    assert {(row["note"] or "").endswith("cost.") for row, _ in pairs if not row["feasible"]} == {True, False}


def test_a_target_that_only_a_narrow_range_of_periods_meets():
    # Replacing takes so long that looking too often loses time, too.
    unit = BASE | {"shock_rate": 0, "poor_failure_rate": 0.01, "replace_time": 30, "policy": 5}
    top = solve_all([unit | {"min_availability": 1}])[0]
    [(row, alone)] = both_ways([unit | {"min_availability": top["availability"] * (1 - 1e-7)}])
    assert row["feasible"] and row["period"] == approx(top["period"], rel=0.01)
    assert row["cost_rate"] == approx(alone["cost_rate"], rel=1e-8) and row["cost_rate"] < top["cost_rate"]


def test_uncertain_rates_with_todays_practice():
    today = {"current_policy": 5, "current_period": 2.0, "uncertainty": RATES}
    for row, alone in both_ways([unit | today for unit in awkward_units(12, draws(12, 150))], samples=10):
        assert row["expected_cost_rate"] == approx(alone["expected_cost_rate"], rel=1e-7)
        for name in alone:
            if name.startswith(("chance", "current")):
                assert row[name] == approx(alone[name], rel=1e-9, abs=1e-14)
            elif name.endswith(("saving", "loss", "low", "high")):
                assert row[name] == approx(alone[name], rel=1e-3, abs=1e-4 * alone["cost_rate"])


@pytest.mark.parametrize(
    "more", [{}, {"min_availability": 0.9}, {"uncertainty": {"intervals": {"poor_cost": [0, 90]}}}]
)
def test_the_tornado_chart(more):
    job = check_job(
        {"model": "inspection", "parameters": BASE | more, "options": {"sensitivity": 0.2, "samples": 10}}, MODELS
    )
    solved, alone = job.model.solve(job.batch(0, 1), Run()), study(ThreeStateDecision(job.first), Run())
    chart, expected = solved.attachments[0]["tornado"], alone.attachments[0]["tornado"]
    assert chart["base"] == approx(expected["base"], rel=1e-7)
    assert {bar["path"]: bar["costs"] for bar in chart["bars"]} == {
        bar["path"]: [cost and approx(cost, rel=1e-7) for cost in bar["costs"]] for bar in expected["bars"]
    }
    assert solved.attachments[0].get("winners") == alone.attachments[0].get("winners")
    [column] = [column for column in job.columns if column.name == "most_sensitive"]
    assert solved.row(0)["most_sensitive"] == alone.rows[0]["most_sensitive"]
    assert column.words[solved.row(0)["most_sensitive"]] == chart["bars"][0]["label"]


def test_todays_age():
    costs = {"preventive_cost": 200, "corrective_cost": 1000, "current_age": 300}
    lives = [{"shape": 2.5, "scale": 1000}, {"life": {"distribution": "lognormal", "median": 800, "sigma": 0.4}}]
    others = [{}, {"discount_rate": 1e-4}, {"on_failure": "repair"}, {"age": 500}]
    parts = [costs | life | other for life in lives for other in others]
    for row, alone in both_ways(parts, "age_replacement", AgeDecision):
        for name in ("cost_rate", "current_cost_rate", "saving_on_today", "saving"):
            assert row[name] == approx(alone[name], rel=1e-8)


MIXED = [
    {},
    {"min_availability": 0.8},
    {"min_availability": 0.99, "current_policy": 3, "current_period": 5},
    {"uncertainty": RATES, "samples": 10},
    {"uncertainty": RATES, "samples": 20, "min_availability": 0.7},
    {"uncertainty": {"intervals": {"downtime_cost": [100, 900]}}, "samples": 10, "seed": 3},
    {"sensitivity": 0.1},
    {"horizon": 50, "runs": 10},
    {"accounting": "published"},
    {"current_policy": 3},
    {"accounting": "published", "min_availability": 0.5},
    {"uncertainty": {"intervals": {"downtime_cost": [1, 2]}}},
]


def test_cells_that_ask_different_things_get_what_they_would_alone():
    rows = wearplan.solve({"model": "inspection", "parameters": BASE, "scenarios": MIXED}).rows()
    for scenario, row in zip(MIXED[:-3], rows, strict=False):
        [alone] = solve_all([BASE | scenario])
        assert {name: value for name, value in row.items() if value is not None and name != "id"} == {
            name: value for name, value in alone.items() if value is not None and name != "id"
        }
    for row, place in zip(rows[-3:], ("current_period", "accounting", "intervals.downtime_cost"), strict=True):
        assert place in row["error"] and row["cost_rate"] is None
    assert rows[0]["cost_rate"] == solve(BASE)["cost_rate"]


@pytest.mark.parametrize(
    "varied",
    [
        {"scenarios": MIXED},
        {"sweep": {"wear_rate": [0.01, 0.2], "inspection_cost": [0, 900, 0.01], "downtime_cost": [9e4, 30, 700, 2e3]}},
        {"sweep": {"min_availability": [0.5, 0.9, 0.95], "inspection_cost": [0, 90], "minor_time": [0, 0.5, 9]}},
    ],
    ids=["mixed", "plain", "targets"],
)
def test_no_digit_depends_on_how_the_job_is_cut(varied):
    job = check_job({"model": "inspection", "parameters": BASE, **varied}, MODELS)
    whole = solve_chunk(job, 0, job.grid.size, Run())
    for size in (1, 5):
        chunks = [solve_chunk(job, at, min(at + size, job.grid.size), Run()) for at in range(0, job.grid.size, size)]
        assert [row for chunk in chunks for row in chunk.table.to_pylist()] == whole.table.to_pylist()
        assert {c.start + row: kept for c in chunks for row, kept in c.attachments.items()} == whole.attachments


def test_the_best_period_on_average_may_be_far_from_that_of_every_draw():
    # Each draw is best inspected all the time or never. On average, a thousand times longer beats both.
    unit = {"wear_rate": 5.089, "shock_rate": 0, "poor_failure_rate": 2.613, "downtime_cost": 3512, "policy": 2}
    unit |= {"inspection_cost": 0.003, "monitoring_cost": 210, "monitoring_decay": 0.42}
    unit |= {"replace_cost": 2212, "replace_time": 0.5085}
    names = ["wear_rate", "shock_rate", "poor_failure_rate"]
    unit["uncertainty"] = {"joint": {"names": names, "log_covariance": (0.3 * np.eye(3)).tolist()}}
    [(row, alone)] = both_ways([unit], samples=12)
    assert alone["regime"] == "periodic" and alone["period"] == approx(row["period"], rel=1e-2)
    assert alone["expected_cost_rate"] == approx(row["expected_cost_rate"], rel=1e-7)


def test_the_availability_that_a_row_reports_can_be_asked_for():
    units = [unit | {"period": 1.0, "policy": 5} for unit in random_units(13, 60)]
    reported = solve_all([unit | {"min_availability": 0} for unit in units])
    again = [unit | {"min_availability": row["availability"]} for unit, row in zip(units, reported, strict=True)]
    assert all(row["feasible"] for row in solve_all(again))
