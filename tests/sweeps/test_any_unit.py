"""Any value, written in any unit that fits, gives the same answer."""

import random

import pytest

import wearplan
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.job_inputs import section_of
from optimisers.core.paths import unit_at
from optimisers.registry import MODELS
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.depth import draws
from tests.tolerance import approx

# Hours in each unit, stated apart from the product's own table.
HOURS = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1, "days": 24, "weeks": 168, "months": 730.5, "years": 8766}
SHORT = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "weeks": "wk", "months": "mo", "years": "yr"}
JOBS = {name: wearplan.example(name) for name in wearplan.examples()} | {
    f"{name} model": {"model": name, **model.example} for name, model in MODELS.items()
}


def written(value, unit, job_unit, chance):
    """The value in the job's unit, as text in another."""
    other = chance.choice(list(HOURS))
    size, name = HOURS[other] / HOURS[job_unit], chance.choice([other, other[:-1], SHORT[other], other.upper()])
    per = chance.choice(["/", " / ", " per "]) + name
    if unit == TIME:
        return f"{value / size!r}{chance.choice(['', ' '])}{name}"
    if unit == RATE:
        ways = [f"{value * size!r}{per}", f"{value * size * 10!r} per 10 {name}"]
        ways.append(f"{value / HOURS[job_unit] * 1e9!r} FIT")
        return chance.choice(ways + ([f"{1 / (value * size)!r} {name}"] if value > 0 else []))
    amount = value * size if unit == MONEY_RATE else value
    money = chance.choice([f"${amount!r}", f"{amount / 1e3!r}k", f"{amount / 1e6!r} million", f"{amount!r} USD"])
    return money + per * (unit == MONEY_RATE)


def rewritten(job, chance):
    """A checked job, with a unit on every value that can take one."""
    model = MODELS[job["model"]]

    def inside(value, path):
        if isinstance(value, dict):
            return {key: inside(item, f"{path}.{key}") for key, item in value.items()}
        if isinstance(value, list):
            is_interval = path.startswith("uncertainty.intervals.")
            owner = path.removeprefix("uncertainty.intervals.")
            return [inside(item, owner if is_interval else f"{path}.{at}") for at, item in enumerate(value)]
        unit = unit_at(getattr(model, section_of(model, path)), path.split("."))
        takes_unit = type(value) in (int, float) and unit in (TIME, RATE, MONEY, MONEY_RATE)
        return written(value, unit, job["time_unit"], chance) if takes_unit else value

    def table(values):
        return {path: value if path == "id" else inside(value, path) for path, value in values.items()}

    def axis(path, given):
        if isinstance(given, list):
            return [inside(item, path) for item in given]
        return given | {end: inside(given[end], path) for end in ("start", "stop")}

    return job | {
        "parameters": table(job["parameters"]),
        "options": table(job["options"]),
        "scenarios": [table(scenario) for scenario in job["scenarios"]],
        "sweep": {path: axis(path, given) for path, given in job["sweep"].items()},
    }


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {inner: leaf for key, item in items for inner, leaf in flat(item, f"{path}.{key}").items()}


def near(value, rel):
    return {path: approx(leaf, rel=rel) if type(leaf) is float else leaf for path, leaf in flat(value).items()}


def in_calendar_time(name, chance):
    job = check_job(JOBS[name], MODELS).document
    return job | {"time_unit": job.get("time_unit") or chance.choice(list(HOURS)), "currency": "$"}


@pytest.mark.parametrize("name", JOBS)
def test_every_example_is_the_same_job_in_any_units(name):
    for seed in range(draws(5, 200)):
        chance = random.Random(f"{name} {seed}")
        job = in_calendar_time(name, chance)
        typed = rewritten(job, chance)
        assert typed != job
        assert flat(check_job(typed, MODELS).document) == near(job, 1e-14), typed


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gives_the_same_answer_in_any_units(model):
    chance = random.Random(model)
    job = in_calendar_time(MODELS[model].everyday_example or f"{model} model", chance)
    expected = wearplan.solve(job).rows()
    slow = plan_job(check_job(job, MODELS)).seconds > 0.05
    for _ in range(draws(2 if slow else 10, 100)):
        rows = wearplan.solve(rewritten(job, chance)).rows()
        # An optimum is flat, so its place is known to only half the digits of its cost.
        assert flat(rows) == near(expected, 1e-6)


@pytest.mark.parametrize("name", ["gearbox", "fire-pump", "cooling-fan", "slurry-pump"])
def test_the_jobs_own_unit_does_not_change_the_cost_a_year(name):
    rows = {unit: wearplan.solve(wearplan.example(name) | {"time_unit": unit}).rows()[0] for unit in HOURS}
    yearly = [row["cost_rate"] * HOURS["years"] / HOURS[unit] for unit, row in rows.items()]
    assert yearly == approx([yearly[0]] * len(HOURS), rel=1e-9)
