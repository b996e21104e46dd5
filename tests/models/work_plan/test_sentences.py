"""No sentence of a work plan contradicts its rows. Unlike those of other models, it counts them all."""

import re
from datetime import date, timedelta

import numpy as np
import pytest

import wearplan
from tests.depth import draws
from tests.explained import row_and_explanation
from tests.models.test_sentences import AMOUNT, is_among, shaken
from tests.models.work_plan.fleets import QUICK_KINDS, START, fleet, job


def in_words(day):
    day = date.fromisoformat(str(day))
    return f"{day.day} {day:%b %Y}"


def count_in(text, pattern):
    """What is not said is 0."""
    return int(found[1]) if (found := re.search(pattern, text)) else 0


def says(text, pattern, value):
    return is_among([value], *re.search(pattern.replace("AMOUNT", AMOUNT), text).groups(""))


@pytest.mark.parametrize("seed", range(draws(10, 200)))
def test_no_sentence_contradicts_the_rows(seed):
    random = np.random.default_rng(seed)
    weeks, visit_cost = int(random.integers(1, 8)), float(random.choice([0, 20, 900]))
    kinds = shaken(QUICK_KINDS, random) if seed % 3 == 0 else QUICK_KINDS
    given = fleet(seed, 5, 2, kinds, int(random.choice([3, 60])), weeks=weeks, site_visit_cost=visit_cost, years=2)
    given |= {
        "hours_per_week": random.choice([3, 6, 40]).item(),
        "closed_weeks": np.flatnonzero(random.random(weeks) < 0.25).tolist(),
    }
    result = wearplan.solve(job(given))
    [first, *_] = rows = result.rows()
    if first["error"]:
        assert "too often for a plan by weeks" in first["error"]
        return
    said, tasks = row_and_explanation(job(given))[1], [row for row in rows if row["asset"]]
    sentence, facts = said.sentence, {fact.label: fact for fact in said.facts}
    visits, late = len({(row["site"], row["date"]) for row in tasks}), sum(row["days_late"] >= 7 for row in tasks)

    # An asset may be overdue and get no task, so its due date comes from its own model.
    ages = {name: wearplan.solve(kind).rows()[0]["age"] for name, kind in kinds.items()}
    ends, left_late, overdue = START + timedelta(weeks=weeks), 0, 0
    for asset in given["assets"]:
        dates = [asset["last_done"], *(row["date"] for row in tasks if row["asset"] == asset["id"])]
        overdue += (START - date.fromisoformat(dates[0])).days > ages[asset["kind"]] + 0.5
        left_late += (ends - date.fromisoformat(dates[-1])).days > ages[asset["kind"]] + 6.5
    assert count_in(sentence, r"(\d+) assets? (?:is|are) overdue") == overdue
    assert count_in(sentence, r"(\d+) tasks? on") == len(tasks)
    assert count_in(sentence, r"(\d+) site visit") == visits
    assert count_in(sentence, r"(\d+) tasks? in the first week") == sum(row["date"] == str(START) for row in tasks)
    assert ("no task" in sentence.lower()) == (not tasks)
    assert ("every week is closed" in sentence) == (len(given["closed_weeks"]) == weeks)
    assert "first task is on" not in sentence or f"first task is on {in_words(first['date'])};" in sentence
    if "cannot keep up" in sentence:
        assert count_in(sentence, r"(\d+) of these tasks") == late
        assert count_in(sentence, r"(\d+) assets? will be overdue") == left_late
    assert count_in(" ".join(said.notes), r"Late by a week or more: (\d+)") == late + left_late

    cost, spent = facts["Extra cost"], sum(row["spending"] for row in wearplan.solve(job(given, table="years")).rows())
    assert says(cost.value, "AMOUNT", first["extra_cost"]) and says(cost.detail, "cost AMOUNT", visits * visit_cost)
    assert ("No plan is cheaper" in cost.detail) == (first["lower_bound"] == first["extra_cost"])
    assert says(facts["Budget for 2 years"].value, "AMOUNT", spent) and "-" not in facts["Saves"].value[0]
    for number, row in enumerate(tasks[1:], 1):
        when = f"in the week of {in_words(row['date'])}; it is due on {in_words(row['due'])}"
        assert result.summary(number).startswith(f"Replace {row['asset']} at {row['site']} {when}")
