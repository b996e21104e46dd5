import itertools
import math

import numpy as np
import pytest

import wearplan
from optimisers.core.cell import Cell
from optimisers.core.errors import InputError
from optimisers.models.delay_time import sequence
from optimisers.models.delay_time.inputs import Options, Parameters
from optimisers.models.delay_time.model import MODEL
from optimisers.models.delay_time.sequence import rate_and_slopes
from optimisers.models.delay_time.solving import PeriodicPlanner
from tests.depth import draws
from tests.expected import reference_cases
from tests.oracles.delay_time import assert_agrees, simulate
from tests.oracles.lives import random_life
from tests.tolerance import approx

CASES = reference_cases("delay_time.json")
BEARING = CASES[2]["spec"]["parameters"]
SCHEDULES = ["periodic", "periodic_with_replacement", "sequential"]


def solve(parameters, schedule="periodic", options=None, **more):
    options = {"schedule": schedule, **(options or {})}
    return wearplan.solve({"model": "delay_time", "parameters": parameters, "options": options, **more})


def best(*arguments, **more):
    return solve(*arguments, **more).rows()[0]


def random_part(seed):
    random = np.random.default_rng(seed)
    delay = random_life(random, 1000 * 10 ** random.uniform(-3, 0))
    return {
        "life": random_life(random, 1000),
        "delay": delay if random.random() < 0.8 else None,
        "failure": str(random.choice(["hidden", "evident"])),
        "inspection_cost": 10 ** random.uniform(0, 2),
        "inspection_time": 0.01,
        "preventive_cost": 600,
        "preventive_time": 1,
        "corrective_cost": 10 ** random.uniform(3, 4.5),
        "corrective_time": 5,
        "downtime_cost": 10 ** random.uniform(1, 2.5),
        "false_alarm": float(random.choice([0, 0.002, 0.05])),
        "defect_detection": float(random.choice([1, 0.7, 0.05])),
        "failure_detection": float(random.choice([1, 0.7, 0.05])),
    }


def planner_of(part):
    return PeriodicPlanner(Parameters.model_validate(part).model_dump())


@pytest.mark.parametrize("case", CASES)
def test_matches_the_reference(case):
    row, expected = wearplan.solve(case["spec"]).rows()[0], dict(case["expect"])
    assert row["cost_rate"] <= expected.pop("cost_rate_at_most", math.inf) * (1 + 1e-6)
    for name, value in expected.items():
        assert row[name] == approx(value, rel=1e-3 if "period" in expected and name != "cost_rate" else 1e-6)


@pytest.mark.parametrize("seed", range(draws(6, 60)))
def test_a_given_plan_agrees_with_a_simulation(seed):
    part, period = random_part(seed) | {"false_alarm": 0.01}, 170.0
    for age in (None, 7 * period):
        row = best(part | {"period": period, "replacement_age": age})
        assert_agrees(row, simulate(part, itertools.count(period, period), age or math.inf, np.random.default_rng(0)))


@pytest.mark.parametrize("failure", ["hidden", "evident"])
def test_the_listed_sequence_agrees_with_a_simulation(failure):
    row = best(part := BEARING | {"failure": failure}, "sequential")
    times = [float(time) for time in row["times"].split(",")]
    assert times[-1] == approx(row["replacement_age"])
    assert_agrees(row, simulate(part, times, row["replacement_age"], np.random.default_rng(0), 400_000))


@pytest.mark.parametrize("seed", range(draws(12, 200)))
def test_folding_the_periods_gives_what_walking_through_them_gives(seed):
    part = planner_of(random_part(seed) | {"false_alarm": 0.05}).part
    for period in (9.0, 310.0, 4000.0):
        assert part.periodic(period) == approx(part.replaced_after(np.full(3000, period)), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(draws(20, 300)))
def test_no_period_of_a_dense_scan_is_cheaper(seed):
    planner = planner_of(part := random_part(seed))
    scan = [planner.costs.rate(planner.part.periodic(period)) for period in np.geomspace(0.05, 1e4, 800)]
    assert best(part)["cost_rate"] <= min(scan) * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(draws(5, 100)))
def test_a_richer_schedule_never_costs_more_and_no_scanned_replacement_is_cheaper(seed):
    planner, result = planner_of(part := random_part(seed)), solve(part, sweep={"schedule": SCHEDULES})
    periodic, replaced, sequence = (row["cost_rate"] for row in result.rows())
    assert sequence <= replaced <= periodic
    for period in np.geomspace(10, 3000, 200):
        rates, _ = planner.part.rates_by_count(np.full(150, period), planner.costs, 1000, 0.0, math.inf)
        assert replaced <= rates.min() * (1 + 1e-6)
    assert all("nan" not in result.summary(row) for row in range(3))


@pytest.mark.parametrize("case", CASES[2:6])
def test_the_slopes_of_a_sequence_are_those_of_its_cost(case):
    planner, times = planner_of(case["spec"]["parameters"]), np.array([300.0, 420, 500, 640, 700, 900])

    def at(moved):
        return rate_and_slopes(planner.part, planner.costs.linear(), np.diff(moved, prepend=0))

    differences = [(at(times + nudge)[0] - at(times - nudge)[0]) / 0.02 for nudge in 0.01 * np.eye(len(times))]
    assert at(times)[1].tolist() == approx(differences, rel=1e-4)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_the_unit_of_time_changes_nothing(schedule):
    part = BEARING | {name: BEARING[name] * 86400 for name in BEARING if name.endswith("_time")}
    part |= {name: BEARING[name] | {"scale": BEARING[name]["scale"] * 86400} for name in ("life", "delay")}
    usual, row = best(BEARING, schedule), best(part | {"downtime_cost": 80 / 86400}, schedule)
    assert row["cost_rate"] * 86400 == approx(usual["cost_rate"], rel=1e-8)
    assert row["replacement_age"] / 86400 == approx(usual["replacement_age"], rel=1e-3)


@pytest.mark.parametrize(("life", "delay"), [(50, 8), (1e6, 1e3)])
def test_with_exponential_lives_it_is_the_inspection_model(life, delay):
    shared = {"inspection_cost": 20, "downtime_cost": 300}
    unit = {"wear_rate": 1 / life, "poor_failure_rate": 1 / delay, "shock_rate": 0, "replace_cost": 700}
    job = {"model": "inspection", "parameters": shared | unit | {"replace_time": 0.5}, "options": {"policy": 5}}
    lives = {name: {"distribution": "exponential", "mean": mean} for name, mean in (("life", life), ("delay", delay))}
    work = {"preventive_cost": 700, "corrective_cost": 700, "preventive_time": 0.5, "corrective_time": 0.5}
    expected, row = wearplan.solve(job).rows()[0], best(shared | lives | work)
    assert row["cost_rate"] == approx(expected["cost_rate"], rel=1e-8)
    assert row["period"] == approx(expected["period"], rel=1e-4)


def test_says_when_inspecting_does_not_pay_or_replacing_by_age_does_better():
    part = BEARING | {"failure": "evident", "inspection_cost": 3000}
    assert best(part)["regime"] == "never"
    assert solve(part).summary().startswith("Inspecting does not pay")
    assert "Replacing by age alone does better" in solve(part).summary()
    assert best(part, "periodic_with_replacement")["regime"] == "age"


def test_a_free_inspection_is_made_constantly():
    row = best(BEARING | {"inspection_cost": 0, "inspection_time": 0, "false_alarm": 0, "delay": None})
    assert (row["regime"], row["period"]) == ("continuous", 0)
    assert row["cost_rate"] == approx((4000 + 6 * 80) / (1000 * math.gamma(1.4) + 6))


def test_a_given_age_gets_its_best_number_of_periods():
    row = best(BEARING | {"replacement_age": 600})
    scan = solve(BEARING | {"replacement_age": 600}, sweep={"period": [600 / count for count in range(1, 30)]})
    assert row["cost_rate"] == min(other["cost_rate"] for other in scan.rows())


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_a_target_is_met_and_todays_practice_is_priced(schedule):
    free = best(part := BEARING | {"downtime_cost": 20}, schedule)
    target = 1 - 0.9 * (1 - free["availability"])
    row = best(part | {"min_availability": target, "current_period": 100}, schedule)
    assert row["feasible"]
    assert target <= row["availability"] < target + 2e-4
    assert free["cost_rate"] < row["cost_rate"] < 1.1 * free["cost_rate"]
    assert row["current_cost_rate"] == approx(best(part | {"period": 100})["cost_rate"])


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_uncertain_inputs_give_an_interval(schedule):
    part = BEARING | {"uncertainty": {"intervals": {"life.scale": [700, 1300], "delay.scale": [80, 160]}}}
    row = best(part, schedule, {"samples": 10, "sensitivity": 0.2 if schedule == "periodic" else None})
    assert row["cost_rate_low"] < row["cost_rate"] < row["cost_rate_high"]
    assert 0 < row["expected_loss"] < 0.1 * row["cost_rate"]


@pytest.mark.parametrize("inspection_time", [0, 0.2])
def test_the_front_trades_cost_for_availability(inspection_time):
    rows = solve(BEARING | {"inspection_time": inspection_time}, options={"objective": "pareto", "points": 20}).rows()
    assert len(rows) == 20
    for cheaper, dearer in itertools.pairwise(rows):
        assert cheaper["cost_rate"] < dearer["cost_rate"] < math.inf
        assert cheaper["availability"] < dearer["availability"]


@pytest.mark.parametrize(
    ("bad", "field"),
    [
        ({"life": None}, "life"),
        ({"preventive_cost": None}, "preventive_cost"),
        ({"false_alarm": 1.2}, "false_alarm"),
        ({"period": 70, "replacement_age": 600}, "replacement_age"),
        ({"delay": {"distribution": "loglogistic", "shape": 0.9, "scale": 5}}, "delay.shape"),
    ],
)
def test_bad_input_is_named(bad, field):
    with pytest.raises(ValueError, match=f"parameters.{field}:"):
        solve(BEARING | bad)


STANDBY = {"life": {"distribution": "exponential", "mean": 1461}, "inspection_cost": 300}


def test_a_target_is_reason_enough_to_test_a_standby():
    assert "leave the part failed" in solve(STANDBY).summary()
    assert not solve(STANDBY | {"min_availability": 0.99}).warnings


def test_the_sentence_says_when_demands_are_not_rare():
    assert "Demands are not rare" in solve(STANDBY | {"demand_rate": 0.1, "consequence_cost": 100}).summary()
    assert "Demands" not in solve(STANDBY | {"demand_rate": 3e-4, "consequence_cost": 2e6}).summary()


def test_a_period_that_saves_next_to_nothing_is_not_advised():
    lives = {"life": {"shape": 2, "mean": 1095.75}, "delay": {"shape": 2, "mean": 42}, "failure": "evident"}
    result = solve(lives | {"inspection_cost": 5000, "preventive_cost": 2000, "corrective_cost": 30_000})
    assert result.rows()[0]["cost_rate"] == approx(30_000 / (1095.75 + 42), rel=1e-4)
    assert result.summary().startswith("Inspecting does not pay, as no period saves even 0.01%")


def test_a_delay_that_is_only_a_time_gets_an_example():
    with pytest.raises(InputError, match=r'delay.*"shape": 2, "mean": "6 weeks"'):
        best(BEARING | {"delay": "6 weeks"}, time_unit="days")


def test_a_standby_is_asked_only_for_what_its_form_shows():
    pump = Parameters(life={"distribution": "exponential", "mean": 1461}, inspection_cost=300)
    [warning] = MODEL.warnings(Cell(pump, Options()))
    assert "mean time between demands" in warning
    assert "evident" not in warning


def test_the_estimate_grows_with_a_sequence():
    def estimate(**changes):
        return MODEL.estimate(Cell(Parameters(**BEARING | changes), Options(schedule="sequential")))

    # These bring about 160 and 800 inspections. The second search takes some 15 times as long.
    fan = {"life": {"shape": 1.5, "mean": 1000}, "delay": {"shape": 2, "mean": 90}, "failure": "evident"}
    fan |= {"defect_detection": 0.8, "preventive_cost": 3500, "corrective_cost": 40_000, "inspection_time": 0}
    few, many = (estimate(**fan, false_alarm=0, inspection_cost=cost).seconds for cost in (120, 5))
    assert many > 10 * few
    random = {"life": {"distribution": "exponential", "mean": 1000}, "delay": None, "inspection_cost": 5}
    random |= {"inspection_time": 0, "false_alarm": 0}
    listed = len(best(BEARING | random, "sequential")["times"])
    assert 2000 < listed / 3 < estimate(**random).attachment_bytes < 3 * listed


def test_the_search_for_a_sequences_length_keeps_to_its_budget(monkeypatch):
    lengths, improved = [], sequence._improved

    def counted(part, costs, gaps):
        lengths.append(len(gaps))
        return improved(part, costs, gaps)

    monkeypatch.setattr(sequence, "_improved", counted)
    thorough, searches = best(BEARING, "sequential"), len(lengths)
    lengths.clear()
    monkeypatch.setattr(sequence, "_MOST_GAPS_IMPROVED", 0)
    cut_short = best(BEARING, "sequential")
    assert len(lengths) <= 3 < searches
    assert thorough["cost_rate"] <= cut_short["cost_rate"] < best(BEARING, "periodic_with_replacement")["cost_rate"]
