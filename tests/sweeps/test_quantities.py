"""A value may carry a unit of its own, wherever it stands in a job."""

import contextlib
import math
import random

import pytest

from optimisers.core.errors import InputError
from optimisers.core.fields import AMOUNT, AMOUNT_RATE, AMOUNT_SPREAD, MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.quantities import read_quantity
from optimisers.core.units import TimeUnit
from optimisers.registry import MODELS
from optimisers.sweeps.typed import doubts, readings
from optimisers.sweeps.validation import check_job
from tests.depth import draws
from tests.jobs import changed
from tests.tolerance import approx

HOURS = TimeUnit("hours")
READINGS = {
    TIME: {
        "90 min": 1.5,
        "36h": 36,
        "2 Weeks": 336,
        "18 000 hours": 18_000,
        "18\u00a0000 hrs": 18_000,
        "18,000 hours": 18_000,
        "1.125 h": 1.125,
        "0.500 h": 0.5,
        "18.000": 18,
        "18k hours": 18_000,
        "1,5 d": 36,
        "1/2 day": 12,
        "1 month": 730.5,
        "4 years": 35_064,
        "1 h 30 min": 1.5,
        "1 minute 30 s": 0.025,
        "1.8e4 s": 5,
        "12": 12,
        "monthly": 730.5,
        "Every 2 weeks": 336,
        "twice a year": 4383,
        "4 times per year": 2191.5,
        "8000 running hours": 8000,
    },
    RATE: {
        "weekly": 1 / 168,
        "2e-6/h": 2e-6,
        "2E-6 / hr": 2e-6,
        "2e-6 h^-1": 2e-6,
        "2e-6 1/h": 2e-6,
        "2 per year": 2 / 8766,
        "2 failures a year": 2 / 8766,
        "twice a year": 2 / 8766,
        "2/a": 2 / 8766,
        "5% p.a.": 0.05 / 8766,
        "1 per 10 years": 1 / 87_660,
        "1 in 10 years": 1 / 87_660,
        "1/90 days": 1 / 2160,
        "1/90 per day": 1 / 2160,
        "5 per million hours": 5e-6,
        "5 per 10^6 h": 5e-6,
        "250 FIT": 2.5e-7,
        "3 years": 1 / 26_298,
        "every 3 years": 1 / 26_298,
        "every 40": 1 / 40,
        "never": 0,
        "0 per year": 0,
        "1/90": 1 / 90,
    },
    MONEY_RATE: {"40 per hour": 40, "€960/day": 40, "960 EUR a day": 40, "$2.4k/d": 100, "80 per 2 h": 40},
    MONEY: {"25k": 25e3, "$4000": 4e3, "2 million": 2e6, "€1.5M": 1.5e6, "25 k€": 25e3, "$4,250": 4250, "90 kr": 90},
    AMOUNT: {"12 mm": 12, "0.5 in": 0.5, "4.5 mm/s": 4.5, "80 °C": 80, "3 m": 3, "2k": 2000, "30 µm": 30},
    AMOUNT_RATE: {"-4.8 per day": -0.2, "4.8 mm/day": 0.2, "4.8 in a day": 0.2, "4.8 mm/s per day": 0.2},
    AMOUNT_SPREAD: {"3 per 9 hours": 1, "3 mm in 9 hours": 1},
    "days": {"36 h": 1.5},
}


@pytest.mark.parametrize(("unit", "text"), [(unit, text) for unit, texts in READINGS.items() for text in texts])
def test_readings(unit, text):
    assert read_quantity(text, unit, HOURS).value == approx(READINGS[unit][text], rel=1e-15)


@pytest.mark.parametrize(
    ("name", "text", "units", "words"),
    [
        ("minor_time", "2 per year", {}, "a length of time"),
        ("minor_time", "$40", {}, "a length of time"),
        ("minor_time", "25k", {}, "'25k days'"),
        ("minor_time", "3 parsecs", {}, "a length of time"),
        ("minor_time", "3 m", {}, "minutes or months"),
        ("minor_time", "1,500 h", {}, "1500 or 1.5?"),
        ("minor_time", "18.000 hours", {}, "does '18.000' mean 18000 or 18?"),
        ("wear_rate", "1 per 2.500 h", {}, "2500 or 2.5?"),
        ("minor_cost", "25k", {"currency": "k€"}, "counts money in k€"),
        ("downtime_cost", "2 million per day", {"currency": "TEUR"}, "counts money in TEUR"),
        ("minor_time", "-2 h", {}, "at least 0"),
        ("minor_time", "1e308 years", {}, "too large"),
        ("minor_time", "2 h", {"time_unit": ""}, "give time_unit"),
        ("minor_time", "2 h", {"time_unit": "cycles"}, "counts time in cycles"),
        ("wear_rate", "€40/day", {}, "a rate"),
        ("wear_rate", "0 years", {}, "must be above 0"),
        ("minor_cost", "40 per hour", {}, "an amount of money"),
        ("minor_cost", "2 days", {}, "an amount of money"),
        ("minor_cost", "€4.000", {}, "4000 or 4?"),
        ("minor_cost", "$40", {"currency": "EUR"}, "not in the job's currency"),
        ("downtime_cost", "3 years", {}, "a cost per unit of time"),
        ("downtime_cost", "€960", {}, "'€960 per day'"),
        ("minor_success", "90", {}, "for a percentage, write 90%"),
        ("minor_time", "15000-20000", {}, "make this input a range"),
        ("minor_time", "120 km", {}, "make that the job's unit of time"),
        ("minor_success", "2 h", {}, "not a number"),
    ],
)
def test_a_unit_that_does_not_fit_names_its_field(name, text, units, words):
    with pytest.raises(InputError) as refusal:
        check_job(changed(**{name: text}) | {"time_unit": "days"} | units, MODELS)
    [(field, message)] = refusal.value.problems
    assert field == f"parameters.{name}"
    assert words in message


def test_a_unit_outside_the_calendar_may_be_repeated():
    km = TimeUnit("km")
    assert [read_quantity("5000 km", unit, km).value for unit in (TIME, RATE)] == [5000, 1 / 5000]
    assert read_quantity("2 per cycle", MONEY_RATE, TimeUnit("cycles")).value == 2


def test_a_currency_that_counts_thousands():
    assert [read_quantity(text, MONEY, TimeUnit("days", "k€")).value for text in ("25", "25 k€", "25k€")] == [25] * 3
    assert [read_quantity("25k", MONEY, TimeUnit("days", name)).value for name in ("kr", "KRW", "MYR")] == [25e3] * 3


def test_units_reach_axes_scenarios_and_intervals():
    job = changed(uncertainty={"intervals": {"wear_rate": ["2 days", "4 days"], "minor_time": ["6 h", 1]}}) | {
        "time_unit": "days",
        "scenarios": [{"replace_cost": "€2k"}],
        "sweep": {
            "major_time": ["12 h", 2],
            "replace_time": {"start": "6 h", "stop": "1 day", "step": "6 h"},
            "downtime_cost": {"start": "1/h", "stop": "100/h", "step": 10, "scale": "log"},
            "shock_rate": {"start": "10 days", "stop": "30 days", "step": "10 days"},
            "poor_failure_rate": {"start": "1 week", "stop": "3 weeks", "count": 3},
        },
    }
    document = check_job(job, MODELS).document
    assert document["parameters"]["uncertainty"]["intervals"] == {"wear_rate": [0.25, 0.5], "minor_time": [0.25, 1]}
    assert (document["scenarios"][0]["replace_cost"], document["currency"]) == (2000, "€")
    assert document["sweep"] == {
        "major_time": [0.5, 2],
        "replace_time": {"start": 0.25, "stop": 1, "count": 4, "scale": "linear"},
        "downtime_cost": {"start": 24, "stop": 2400, "count": 3, "scale": "log"},
        "shock_rate": approx([1 / 10, 1 / 20, 1 / 30], rel=1e-15),
        "poor_failure_rate": approx([1 / 7, 1 / 14, 1 / 21], rel=1e-15),
    }
    assert check_job(document, MODELS).document == document


def test_two_currencies_get_a_warning():
    warnings = []
    job = check_job(changed(minor_cost="$150", major_cost="€500", replace_cost="1000 USD"), MODELS, warnings.append)
    assert "currency" not in job.document
    assert warnings == ["Costs are written in USD and €. Money is not converted: they count as one currency."]


def test_a_bare_point_that_may_mean_thousands_gets_a_warning():
    warnings = []
    job = check_job(changed(replace_cost="18.000"), MODELS, warnings.append)
    assert job.document["parameters"]["replace_cost"] == 18
    assert warnings == ["'18.000' is read as 18. If it is meant as 18000, leave out the point."]


@pytest.mark.parametrize(
    ("name", "text", "is_doubted"),
    [
        ("minor_time", "12.345 hours", True),
        ("minor_time", "12.345", True),
        ("wear_rate", "12.345 h", True),
        ("wear_rate", "every 12.345", True),
        ("downtime_cost", "12.345 per day", True),
        ("wear_rate", "12.345 per year", False),
        ("wear_rate", "12.345 years", False),
        ("minor_time", "12.3456 h", False),
        ("minor_time", "12.345e2 h", False),
        ("replace_cost", "12.345k", False),
        ("replace_cost", "$12.345", False),
    ],
)
def test_three_decimals_that_may_be_thousands_are_read_as_decimals_and_said_to_be(name, text, is_doubted):
    warnings, job = [], changed(**{name: text}) | {"time_unit": "hours"}
    check_job(job, MODELS, warnings.append)
    warning = "'12.345' is read as a decimal, about 12. If it is meant as 12345, leave out the point."
    assert warnings == doubts(MODELS["inspection"], job) == [warning] * is_doubted
    assert (readings(MODELS["inspection"], job).get(name) == "about 12, not 12,345") == is_doubted


def test_running_hours_are_never_converted_to_calendar_time():
    with pytest.raises(ValueError, match="not calendar time"):
        read_quantity("8000 operating hours", TIME, TimeUnit("days"))


def test_words_for_an_answer():
    years, hours, cycles = TimeUnit("years", "€"), TimeUnit("h", "NOK"), TimeUnit("cycles")
    assert [years.duration(0.111), years.duration(1), years.duration(1e-4)] == ["40.5 days", "1 year", "52.6 minutes"]
    assert [hours.duration(7874), hours.duration(153_873_668)] == ["7,870 hours", "17,600 years"]
    assert [years.cost_rate(5619, 2), hours.cost_rate(200)] == ["€5,600 a year", "1.75 million NOK a year"]
    assert [years.frequency(4), years.frequency(365.25, "")] == ["one failure every 3 months", "once every 24 hours"]
    assert [cycles.duration(40.44), cycles.cost_rate(404.21)] == ["40.4 cycles", "404.2 per cycle"]
    assert [TimeUnit().duration(0.111), TimeUnit().frequency(0.01)] == ["0.111", "0.01 per unit time"]


PIECES = [
    "0",
    "2",
    "1,500",
    "1e308",
    "-3",
    ".",
    "/",
    " ",
    " per ",
    "every ",
    "h",
    "years",
    "k",
    "m",
    "€",
    "%",
    "^-1",
    "e",
]


def test_any_text_is_a_finite_number_or_a_plain_refusal():
    chance = random.Random(0)
    for _ in range(draws(5000, 500_000)):
        text, unit = "".join(chance.choices(PIECES, k=chance.randint(1, 7))), chance.choice(list(READINGS))
        with contextlib.suppress(ValueError):
            assert math.isfinite(read_quantity(text, unit, HOURS).value), text
