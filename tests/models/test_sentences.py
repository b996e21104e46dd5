"""No sentence contradicts its row, in any model: each number comes from its column, and each claim holds."""

import itertools
import math
import re

import numpy as np
import pytest

from optimisers.core.errors import InputError
from optimisers.registry import MODELS
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.depth import draws
from tests.explained import row_and_explanation

NUMBER = re.compile(r"(?<![\w.])(over |even |)(\d[\d,]*(?:\.\d+)?(?:e[+-]\d+)?)(%| million| billion|)")
MULTIPLES = {"%": 0.01, " million": 1e6, " billion": 1e9, "": 1}
CLAIMS = {
    r"[Nn]ever inspect": lambda row: row["regime"] == "never",
    r"^(Inspect|Test) every": lambda row: row["regime"] != "never",
    r"constantly": lambda row: row["regime"] == "continuous",
    r"^Run to failure": lambda row: row["regime"] == "never" or abs(row["saving"]) < 1e-4,
    r"^Replace at": lambda row: row["regime"] != "never" and row.get("saving", 1) >= 1e-4,
    r"never stops": lambda row: row["mttff"] == math.inf,
    r"(?<![\d.])100(\.0+)?% of the time": lambda row: row.get("unavailability") == 0,
    r"cannot be met": lambda row: row["feasible"] is False,
    r"approximation": lambda row: row.get("method") == "lumped" or bool(row.get("note")),
    r"does not wear out|does not pay for its upkeep": lambda row: row["regime"] == "never",
    r"This saves [\d.]+% against running": lambda row: row["saving"] > 0,
    r"costs more than running to failure": lambda row: row["cost_rate"] > row["cost_rate_run_to_failure"],
    r"This plan saves": lambda row: row["cost_rate"] < row["current_cost_rate"],
    r"This plan costs \S+ (per unit time|a year).* more\b(?! than the best)": (
        lambda row: row["cost_rate"] > row["current_cost_rate"]
    ),
    r"meets the target of": lambda row: row["feasible"] is True,
}
ADVICE = r"cheapest|pays on average|best one in|within 1% of the best|more than the best"
"""Never said of a plan that was imposed."""
FIGURES = {
    r"(?:[Ii]nspect|[Tt]est) every AMOUNT": r"period(_\D\w*)?",
    r"[Rr]eplace at age AMOUNT": "(replacement_)?age",
    r"; (?=\S+ (?:\w+illion )?(?:a year|per unit time))AMOUNT": "cost_rate",
    r"(?:policy|rule) costs AMOUNT(?:,|$)": "cost",
    r"First stop after AMOUNT": "mttff",
    r"(?:[Uu]p|The unit works) AMOUNT of the time": "availability",
    r"running to failure \(AMOUNT": "cost_rate_run_to_failure",
    r"Today's practice costs AMOUNT": "current_cost_rate",
    r"its cost averages AMOUNT": "expected_cost_rate",
    r"exactly would save AMOUNT": "expected_loss",
    r"saves AMOUNT against": "saving",
    r"AMOUNT of parts fail": "failure_probability",
}
"""Where a number stands, and the column that it must come from."""
DAYS_IN = {"second": 1 / 86_400, "minute": 1 / 1440, "hour": 1 / 24, "day": 1, "month": 365.25 / 12, "year": 365.25}
AMOUNT = rf"{NUMBER.pattern}(?: (a year|per unit time|per period|{'|'.join(DAYS_IN)})s?)?"
SECONDS = 1.5


def shaken(value, random, name=""):
    """Other rates, times and costs, up to a thousand times larger or smaller. Counts and chances stay."""
    if isinstance(value, dict):
        return {key: shaken(item, random, key) for key, item in value.items()}
    if isinstance(value, list):
        return [shaken(item, random, name) for item in value]
    if isinstance(value, int | float) and re.search(r"(rates?|cost|time|scale|shape|mean)$", name):
        return value * 10 ** (random.uniform(-1, 1) * (0.5 if name == "shape" else random.choice([0.5, 3])))
    return value


def numbers_in(value):
    if isinstance(value, dict | list):
        return [n for item in (value.values() if isinstance(value, dict) else value) for n in numbers_in(item)]
    if isinstance(value, str):
        return [float(digits) for digits in re.findall(r"\d+(?:\.\d+)?", value)]
    return [value] if isinstance(value, int | float) and math.isfinite(value) else []


def is_among(values, qualifier, digits, multiple, unit=""):
    """Whether a number as written rounds from one of the values. Jobs with a unit of time are in days."""
    mantissa, _, exponent = digits.replace(",", "").partition("e")
    decimals = len(mantissa.partition(".")[2]) or len(mantissa.rstrip("0")) - len(mantissa)
    size = 10.0 ** int(exponent or 0) * MULTIPLES[multiple] * (1 / 365.25 if unit == "a year" else DAYS_IN.get(unit, 1))
    said, last_digit = float(mantissa) * size, 10.0**-decimals * size
    return qualifier or any(abs(said - value) <= 0.501 * last_digit + 1e-15 * said for value in values)


def contradictions(sentence, row, parameters, notes=()):
    known = numbers_in([row, parameters])
    costs = [cost for name, cost in row.items() if "cost" in name and isinstance(cost, float) and cost > 0]
    known += [abs(1 - one / other) for one, other in itertools.permutations(costs, 2)]
    # A remote machine's visits come from its policy, not from its row: test_card.py checks them.
    from_the_row = re.sub(r"^(From new|With the others new).*?\. (?=The )", "", sentence)
    yield from ("".join(said) for said in re.findall(AMOUNT, from_the_row) if not is_among(known, *said))
    for text in (sentence, *notes):
        for place, column in FIGURES.items():
            values = numbers_in([value for name, value in row.items() if re.fullmatch(column, name)])
            found = re.findall(place.replace("AMOUNT", AMOUNT), text)
            yield from (f"{column}: {said}" for said in found if values and not is_among(values, *said))
        yield from (claim for claim, holds in CLAIMS.items() if re.search(claim, text) and not holds(row))


def with_an_analysis(job, row, random):
    """One of those that the model has, made to fit the plain job's row. Returns what it imposes, too."""
    declared, given = MODELS[job["model"]].parameters.model_fields, job["parameters"]
    timing = next((name for name in ("period", "age") if name in declared), None)
    best = next((row[name] for name in ("period", "age", "period_new") if 0 < (row.get(name) or 0) < math.inf), 1.0)
    other, choices = best * 10 ** random.uniform(-1, 1), [{}]
    if timing:
        choices += [{timing: other}] * 2
    if "current_age" in declared:
        choices.append({"current_age": other})
    if job["model"] == "inspection":
        choices.append({"current_period": other, "current_policy": int(random.integers(1, 6))})
    if "min_availability" in declared and timing:
        choices.append({"min_availability": random.uniform(0.3, 0.999)})
    changes = dict(choices[random.integers(len(choices))])
    unsure = next((name for name in given if re.search(r"(_rate|scale)$", name) and given[name]), None)
    if "uncertainty" in declared and unsure and random.random() < 0.3 and "min_availability" not in changes:
        changes["uncertainty"] = {"intervals": {unsure: [given[unsure] / 2, given[unsure] * 2]}}
        job = job | {"options": job.get("options", {}) | {"samples": 10}}
    return job | {"parameters": given | changes}, timing in changes


def check(job, imposed=False, best_row=None):
    row, explanation = row_and_explanation(job)
    if not row["error"]:
        sentence, _, best = explanation.sentence.partition(". The best plan: ")
        assert not list(contradictions(sentence, row, job["parameters"], explanation.all_notes)), (job, explanation)
        assert explanation.imposed == sentence.startswith("Not advice") == imposed
        assert not (imposed and re.search(ADVICE, " ".join(explanation.all_notes))), explanation.all_notes
        assert not (best and list(contradictions(best[0].upper() + best[1:], best_row, job["parameters"]))), job
    return row


# A work plan's sentence counts all its rows: work_plan/test_sentences.py checks it.
@pytest.mark.parametrize("name", [name for name in MODELS if name != "work_plan"])
def test_no_sentence_contradicts_its_row(name):
    example, random = {"model": name, **MODELS[name].example}, np.random.default_rng(12)
    each = plan_job(check_job(example, MODELS)).seconds
    count, answered = int(np.clip(SECONDS / each, 2, 40)) * draws(1, 5), 0
    for _ in range(count):
        job = example | {"parameters": shaken(example["parameters"], random), "time_unit": random.choice(["", "days"])}
        try:
            if plan_job(check_job(job, MODELS)).seconds > max(SECONDS, 2 * each):
                continue
        except InputError:
            continue
        answered += not (row := check(job))["error"]
        analysed, imposed = with_an_analysis(job, row, random)
        try:
            is_quick = analysed != job and plan_job(check_job(analysed, MODELS)).seconds < SECONDS
        except InputError:
            continue
        if is_quick and not row["error"]:
            check(analysed, imposed, row)
    assert answered >= count / 2


def test_a_contradiction_would_be_noticed():
    row = {"regime": "periodic", "period": 34.12, "cost_rate": 404.23, "availability": 0.9999999}
    assert not list(contradictions("Inspect every 34.1; 404.2 per unit time", row, {}))
    wrong = "Never inspect; 404.3 per unit time; up 100% of the time"
    assert len(set(contradictions(wrong, row, {}))) == 4
    assert len(list(contradictions("Inspect every 404.2; 34.1 per unit time", row, {}))) == 2
    assert not list(contradictions("Inspect every 1.12 months; 148,000 a year", row, {}))
    assert list(contradictions("Inspect every 34.1 months; 148,000 a year", row, {}))
