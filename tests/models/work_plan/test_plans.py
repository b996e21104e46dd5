"""The plan against reference values, enumeration and its own rules."""

import itertools
import json
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.validation import check_job
from tests.depth import draws
from tests.explained import row_and_explanation
from tests.models.work_plan.fleets import KINDS, QUICK_KINDS, START, fleet, job, one_kind, part, paths_in
from tests.oracles import work_plan as oracle
from tests.tolerance import approx

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/work_plan.json").read_text())


def solved(given):
    """The cost and the bound, after checking the plan's rules and recomputing its cost."""
    rows = wearplan.solve(job(given)).rows()
    assert rows[0]["error"] is None
    paths = paths_in(rows, given)
    assert oracle.fits(given, paths)
    assert rows[0]["extra_cost"] == approx(oracle.plan_cost(given, paths), rel=1e-7, abs=1e-7)
    assert rows[0]["lower_bound"] <= rows[0]["extra_cost"]
    return rows[0]["extra_cost"], rows[0]["lower_bound"]


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_values(case):
    assert solved(case["spec"]["parameters"]) == approx((case["expect"]["extra_cost"],) * 2, rel=1e-6)


@pytest.mark.parametrize("seed", range(draws(8, 200)))
def test_a_tiny_fleet_gets_the_best_of_all_plans(seed):
    random = np.random.default_rng(seed)
    given = fleet(seed, 3, 2, QUICK_KINDS, 40, weeks=int(random.integers(1, 5)))
    given |= {"hours_per_week": int(random.integers(3, 8)), "site_visit_cost": int(random.choice([0, 30, 300]))}
    given["closed_weeks"] = [week for week in range(given["weeks"]) if random.random() < 0.2]
    assert solved(given) == approx((oracle.least_cost(given),) * 2, rel=1e-7, abs=1e-7)


def test_with_free_visits_and_endless_hours_each_asset_is_planned_alone():
    given = fleet(1, 6, 2, QUICK_KINDS, 40, weeks=8, hours_per_week=1e12, site_visit_cost=0)
    alone = sum(oracle.least_cost(given | {"assets": [asset]}) for asset in given["assets"])
    assert solved(given)[0] == approx(alone, rel=1e-7)


@pytest.mark.parametrize("seed", range(draws(1, 20)))
def test_more_hours_never_cost_more(seed):
    costs = [solved(fleet(seed, 7, 2, weeks=12, hours_per_week=hours))[0] for hours in (5, 7, 10, 40)]
    assert all(more <= less * (1 + 1e-9) for less, more in itertools.pairwise(costs))


def test_a_larger_fleet_keeps_the_rules_and_is_near_its_bound():
    given = fleet(2, 45, 4, weeks=20, hours_per_week=18, closed_weeks=[3])
    given["assets"][4]["parameters"] = {"scale": 200}
    cost, bound = solved(given)
    assert cost < 1.02 * bound


def test_a_crew_that_cannot_keep_up_still_gets_a_plan():
    given = fleet(3, 8, 1, QUICK_KINDS, 60, weeks=6, hours_per_week=3, site_visit_cost=0)
    cost, (_, said) = solved(given)[0], row_and_explanation(job(given))
    late = sum(row["days_late"] >= 7 for row in wearplan.solve(job(given)).rows())
    assert f"the crew cannot keep up: {late} of these tasks come a week or more late, and " in said.sentence
    assert "Late tasks" in [figure.title for figure in said.figures]
    hours = int(said.facts[-1].label.split()[0])
    saving = float(said.facts[-1].value.replace(",", ""))
    assert saving == approx(cost - solved(given | {"hours_per_week": hours})[0], rel=0.01)


def test_the_sentence_counts_the_rows():
    example = {"model": "work_plan", **MODELS["work_plan"].example}
    result = wearplan.solve(example)
    rows = result.rows()
    overdue, first = (
        sum(test(row) for row in rows)
        for test in (lambda r: r["due"] < "2027-01-04", lambda r: r["date"] == "2027-01-04")
    )
    visits = len({(row["site"], row["date"]) for row in rows})
    assert result.summary() == (
        f"{overdue} assets are overdue; do {first} tasks in the first week; "
        f"{len(rows)} tasks on {visits} site visits in the 13 weeks from 4 Jan 2027"
    )
    assert result.summary(1).startswith(f"Replace {rows[1]['asset']} at {rows[1]['site']} in the week of")


def test_the_saving_is_over_doing_each_task_when_due():
    given = fleet(4, 5, 2, weeks=13, hours_per_week=100)
    paths = []
    for asset in given["assets"]:
        age, weeks = oracle.best(oracle.part_of(given, asset))[0], []
        last = (date.fromisoformat(asset["last_done"]) - START).days
        while (week := max(0, round((last + age) / 7))) < 13:
            weeks, last = [*weeks, week], 7 * week
        paths.append(weeks)
    [saves] = [fact for fact in row_and_explanation(job(given))[1].facts if fact.label == "Saves"]
    assert float(saves.value.replace(",", "")) == approx(oracle.plan_cost(given, paths) - solved(given)[0], rel=0.005)


def test_units_and_the_order_of_rows_change_nothing():
    given = fleet(5, 40, 3, weeks=16, hours_per_week=20)
    kinds = {
        name: part(shape, 24 * scale, 1000 * preventive, 1000 * corrective) | {"time_unit": "hours"}
        for name, kind in KINDS.items()
        for shape, scale, preventive, corrective in [kind["parameters"].values()]
    }
    other = given | {"kinds": kinds, "site_visit_cost": "150k", "assets": given["assets"][::-1]}
    rows, others = (wearplan.solve(job(each)).rows() for each in (given, other))
    assert paths_in(rows, given) == paths_in(others, given)
    assert others[0]["extra_cost"] == approx(1000 * rows[0]["extra_cost"], rel=1e-9)


class Paused(BaseException):
    pass


class Slicing(Run):
    """Stops each part at every checkpoint, as a busy service might."""

    def parts(self, stage, parts, share=1.0):
        self.resumed = None
        while True:
            try:
                return [unpack(pack(part(self))) for part in parts]
            except Paused as pause:
                self.resumed = unpack(pause.args[0])

    def checkpoint(self, state):
        raise Paused(pack(state()))


def test_pauses_change_nothing_and_progress_can_stop_it():
    checked = check_job(job(fleet(6, 40, 3, weeks=16, hours_per_week=20, lead_time=30)), MODELS)
    shares = []
    whole, sliced = (solve_chunk(checked, 0, 1, run) for run in (Run(shares.append), Slicing()))
    assert (whole.table, whole.attachments) == (sliced.table, sliced.attachments)
    assert len(shares) > 10 and shares == sorted(shares) and shares[-1] <= 1


def test_running_hours_are_turned_into_days():
    by_days = one_kind(part(3, 160, 120, 1500), [{"last_done": "2026-12-05"}], weeks=20)
    kind = part(3, 160 * 16, 120, 1500) | {"time_unit": "hours"}
    by_hours = one_kind(kind, [{"age": "480 h", "use_per_day": "16 h"}], weeks=20)
    by_km = one_kind(kind | {"time_unit": "km", "use_per_day": 16}, [{"last_done": "2026-12-05"}], weeks=20)
    expected, *others = (wearplan.solve(job(given)).rows() for given in (by_days, by_hours, by_km))
    due = date(2026, 12, 5) + timedelta(round(oracle.best((3, 160, 120, 1500))[0]))
    assert (expected[0]["task"], expected[0]["due"]) == ("replace", str(due))
    for rows in others:
        assert [(row["date"], row["due"]) for row in rows] == [(row["date"], row["due"]) for row in expected]
        assert rows[0]["extra_cost"] == approx(expected[0]["extra_cost"], rel=1e-6)


def test_many_different_gaps_are_priced_as_exactly():
    given = fleet(7, 150, 1, {"filter": KINDS["filter"]}, weeks=20, hours_per_week=1e6, site_visit_cost=0)
    by_age = [{**asset, "last_done": None, "age": 3 + 0.61 * at} for at, asset in enumerate(given["assets"])]
    rows = wearplan.solve(job(given | {"assets": by_age})).rows()
    filter_ = oracle.part_of(given, by_age[0])
    cost = 0.0
    for asset, weeks in zip(by_age, paths_in(rows, given), strict=True):
        *gaps, last = np.diff([-asset["age"], *(7 * week for week in weeks), 140]).tolist()
        cost += sum(oracle.gap_cost(filter_, gap) for gap in gaps + [last] * bool(last > oracle.best(filter_)[0]))
    assert rows[0]["extra_cost"] == approx(cost, rel=1e-6)


@pytest.mark.parametrize("name", ["cooling-fan", "slurry-pump", "fire-pump"])
def test_an_inspected_kind_is_priced_by_its_own_model_with_its_policy_held(name):
    kind = wearplan.example(name) | {"time_unit": "days", "options": {}}
    [best] = wearplan.solve(kind).rows()
    grades = kind["parameters"].get("grades")
    period = best[f"period_{grades[0]}" if grades else "period"]
    policy = {grade: best[f"action_{grade}"] for grade in grades} if grades else best["policy"]
    # With the only week closed, the one gap is the last.
    [row] = wearplan.solve(job(one_kind(kind, [{"age": 9 * period}], weeks=1, closed_weeks=[0]))).rows()
    gap = 9 * period + 7
    held = kind | {"parameters": kind["parameters"] | {"period": gap}, "options": {"policy": policy}}
    expected = (wearplan.solve(held).rows()[0]["cost_rate"] - best["cost_rate"]) * gap
    assert (row["asset"], row["extra_cost"]) == (None, approx(expected, rel=1e-9))


FAN = wearplan.example("cooling-fan") | {"time_unit": "days", "options": {}}


@pytest.mark.parametrize(
    "kind",
    [
        part(3, 160, 120, 1500, age=30),
        part(3, 160, 120, 1500, age=90),
        part(0.9, 300, 100, 500, age=45),
        FAN | {"parameters": FAN["parameters"] | {"min_availability": 0.994}},
    ],
    ids=["shorter than the best", "longer than the best", "best left alone", "under a target"],
)
@pytest.mark.parametrize("visit_cost", [0, 5000])
def test_an_imposed_interval_is_a_limit(kind, visit_cost):
    [alone] = wearplan.solve(kind).rows()
    limit = alone.get("age") or alone["period"]
    given = one_kind(kind, [{"age": 3}], weeks=30, site_visit_cost=visit_cost)
    rows = wearplan.solve(job(given)).rows()
    gaps = np.diff([-3, *(7 * week for week in paths_in(rows, given)[0]), 210])
    assert gaps.max() <= limit and np.median(gaps[:-1]) > 0.7 * limit
    assert rows[0]["due"] == str(START + timedelta(round(limit - 3)))


def test_a_limit_that_cannot_be_kept_is_told():
    given = one_kind(part(3, 160, 120, 1500, age=30), [{"age": 25}], closed_weeks=[0, 1])
    row, said = row_and_explanation(job(given))
    assert row["date"] == "2027-01-18" and any("goes past such a limit 1 time" in note for note in said.notes)
    assert said.sentence.endswith("an imposed interval is exceeded 1 time")
    assert row["extra_cost"] == approx(2 * 10 * 120, rel=0.01)
    unmet = FAN | {"parameters": FAN["parameters"] | {"min_availability": 0.999999}}
    assert "cannot be met" in wearplan.solve(job(one_kind(unmet, [{"age": 1}]))).rows()[0]["error"]


def test_another_schedule_is_planned_as_the_periodic_one_with_a_warning():
    kind = wearplan.example("slurry-pump") | {"time_unit": "days"}
    by_grade, periodic = (
        wearplan.solve(job(one_kind(kind | {"options": {"schedule": schedule}}, [{"age": 20}], weeks=9)))
        for schedule in ("by_grade", "periodic")
    )
    assert by_grade.rows() == periodic.rows() and periodic.rows()[0]["task"] == "inspect"
    assert "best periodic schedule" in by_grade.summary() and not periodic.warnings


def test_a_solved_job_is_a_kind_with_its_own_units():
    kind = wearplan.solve(wearplan.example("pipe-wall") | {"currency": "$"}).job
    row, said = row_and_explanation(job(one_kind(kind, [{"age": "30 years"}])) | {"currency": "€"})
    assert row["task"] == "inspect" and any("in €, but a kind has costs in $" in note for note in said.notes)


def test_the_sentence_says_when_every_week_is_closed():
    given = one_kind(KINDS["filter"], [{"age": 99}], weeks=2, closed_weeks=[0, 1])
    assert wearplan.solve(job(given)).summary() == (
        "1 asset is overdue; no task can be planned, because every week is closed in the 2 weeks from 4 Jan 2027"
    )


def test_a_part_that_is_best_run_to_failure_gets_no_task():
    row, said = row_and_explanation(job(one_kind(part(0.9, 300, 100, 500), [{"age": 900}])))
    assert (row["asset"], row["extra_cost"]) == (None, 0)
    assert said.sentence.startswith("No task is planned") and any("do nothing" in note for note in said.notes)


@pytest.mark.parametrize(
    ("change", "path", "words"),
    [
        ({"last_done": "2027-01-05"}, "last_done", "is in the future"),
        ({"kind": "blet"}, "kind", "did you mean 'belt'"),
        ({"id": "A-1"}, "id", "already that of row 1"),
        ({"hours": 41}, "hours", "no week has more than 40"),
        ({"age": 5}, "last_done", "not both"),
        ({"kind": None}, "kind", "give its kind"),
        ({"parameters": {"scale": -1}}, "parameters.scale", "scale"),
    ],
)
def test_a_bad_asset_is_refused_by_row_and_name(change, path, words):
    given = fleet(0, 4, 2, hours_per_week=40)
    given["assets"][2] |= change
    with pytest.raises(ValueError) as refusal:
        wearplan.solve(job(given))
    [(field, message)] = refusal.value.problems
    assert field == f"parameters.assets.2.{path}"
    assert message.startswith(f"row 3, asset '{given['assets'][2]['id']}'") and words in message


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (one_kind({"model": "consecutive"}, [{"age": 1}]), "one period or age"),
        (one_kind(part(3, 160, 120, 1500, sacle=3), [{"age": 1}]), "kinds.unit.parameters.sacle"),
        (one_kind(KINDS["seal"] | {"time_unit": "km"}, [{"age": 1}]), "give its use per day"),
        (one_kind(KINDS["seal"] | {"time_unit": "days"}, [{"age": 1, "use_per_day": 16}]), "do not fit in a day"),
        (one_kind(KINDS["seal"], [{"age": 1}], closed_weeks=["2027-03-01"]), "not among the plan's weeks"),
        (one_kind(KINDS["seal"], [{"age": 1}], start=20270104), "must be a date"),
    ],
)
def test_other_mistakes_are_named(given, words):
    with pytest.raises(ValueError, match=words):
        wearplan.solve(job(given))
