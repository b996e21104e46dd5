"""No sentence contradicts its row, in any model: each number in it is one of the row's, and so is each claim."""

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
    r"^Inspect every": lambda row: row["regime"] != "never",
    r"constantly": lambda row: row["regime"] == "continuous",
    r"^Run to failure": lambda row: row["regime"] == "never" or abs(row["saving"]) < 1e-4,
    r"^Replace at": lambda row: row["regime"] != "never" and row.get("saving", 1) >= 1e-4,
    r"never stops": lambda row: row["mttff"] == math.inf,
    r"(?<![\d.])100(\.0+)?% of the time": lambda row: row.get("unavailability") == 0,
    r"cannot be met": lambda row: row["feasible"] is False,
    r"approximation": lambda row: row.get("method") == "lumped",
}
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


def contradictions(sentence, row, parameters):
    known = numbers_in([row, parameters])
    costs = [cost for name, cost in row.items() if "cost" in name and isinstance(cost, float) and cost > 0]
    known += [abs(1 - one / other) for one, other in itertools.permutations(costs, 2)]
    for qualifier, digits, unit in NUMBER.findall(sentence):
        mantissa, _, exponent = digits.replace(",", "").partition("e")
        decimals = len(mantissa.partition(".")[2]) or len(mantissa.rstrip("0")) - len(mantissa)
        said, last_digit = (
            x * 10.0 ** int(exponent or 0) * MULTIPLES[unit] for x in (float(mantissa), 10.0**-decimals)
        )
        if not qualifier and not any(abs(said - value) <= 0.501 * last_digit + 1e-15 * said for value in known):
            yield digits + unit
    yield from (claim for claim, holds in CLAIMS.items() if re.search(claim, sentence) and not holds(row))


@pytest.mark.parametrize("name", MODELS)
def test_no_sentence_contradicts_its_row(name):
    example, random = {"model": name, **MODELS[name].example}, np.random.default_rng(12)
    each = plan_job(check_job(example, MODELS)).seconds
    count, answered = int(np.clip(SECONDS / each, 2, 40)) * draws(1, 5), 0
    for _ in range(count):
        job = example | {"parameters": shaken(example["parameters"], random), "time_unit": ""}
        try:
            if plan_job(check_job(job, MODELS)).seconds > max(SECONDS, 2 * each):
                continue
        except InputError:
            continue
        row, explanation = row_and_explanation(job)
        answered += not row["error"]
        assert row["error"] or not list(contradictions(explanation.sentence, row, job["parameters"])), (job, row)
    assert answered >= count / 2


def test_a_contradiction_would_be_noticed():
    row = {"regime": "periodic", "period": 34.12, "cost_rate": 404.23, "availability": 0.9999999}
    assert not list(contradictions("Inspect every 34.1; 404.2 per unit time", row, {}))
    wrong = "Never inspect; 404.3 per unit time; up 100% of the time"
    assert len(list(contradictions(wrong, row, {}))) == 3
