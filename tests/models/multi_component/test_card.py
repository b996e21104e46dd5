"""The crew's card, read as a crew would read it, against the policy's own advice."""

import re

import pytest

import wearplan
from tests.depth import draws
from tests.explained import explanation_of

SEALS = wearplan.example("remote-machine")
TURBINE = wearplan.example("wind-turbine")


def holds(words, colour, count):
    """Whether a line's condition on one colour, if it has one, covers this count."""
    found = re.search(rf"(\d+)(?: to (\d+)|( or more))? {colour} period", words)
    return not found or int(found[1]) <= count <= (10**9 if found[3] else int(found[2] or found[1]))


def spares(words, names):
    return [words == "Every spare" or name in words for name in names]


@pytest.mark.parametrize("job", [SEALS, TURBINE])
def test_following_the_card_is_following_the_policy(job):
    explanation, policy = explanation_of(job), wearplan.solve(job).policy()
    [card] = [figure for figure in explanation.figures if getattr(figure, "card", False)]
    names, new, goes = policy.components, [0] * len(policy.components), set()
    for green in (*range(1, 9), *range(9, 30, draws(5, 1))):
        assert not policy.advise(new, ["green"] * green).visit and card.rows[0][:2] == ["Green", "Wait"]
        [(_, do, take)] = [row for row in card.rows if row[0].startswith("Yellow") and holds(row[0], "green", green)]
        goes.add(day := 1 if "first yellow" in do else int(re.search(r"\d+", do)[0]))
        for yellow in range(1, day + 1):
            signals = ["green"] * green + ["yellow"] * yellow
            assert (advice := policy.advise(new, signals)).visit == (yellow == day)
            if yellow < max(2, day):
                [red] = [
                    row[2]
                    for row in card.rows
                    if row[0].startswith("Red") and holds(row[0], "green", green) and holds(row[0], "yellow", yellow)
                ]
                assert policy.advise(new, [*signals, "red"]).ship == spares(red, names)
        assert advice.ship == spares(take, names)
    when = "on the first yellow" if goes == {1} else f"after {min(goes)} to {max(goes)} yellow periods"
    assert explanation.sentence.startswith(f"From new, visit on red, or {when}; take ")

    spared, rushed = (int(level) for level in re.findall(r"level (\d)", card.rows[-2][1]))
    for level in (1, 2, 3):
        assert policy.replace([level, 0, 0], [True, False, False])[0] == (level >= spared)
        assert policy.replace([level, 0, 0], [False] * 3)[0] == (level >= rushed)


def test_a_period_with_a_length_gives_the_cost_a_year():
    [row] = wearplan.solve(TURBINE).rows()
    assert f"costs €{round(12 * row['cost'], -1):,.0f} a year" in explanation_of(TURBINE).sentence


def test_with_sensors_the_card_names_the_readings():
    watched = [component | {"sensor": True} for component in SEALS["parameters"]["components"]]
    job = SEALS | {"parameters": SEALS["parameters"] | {"components": watched}}
    level = int(re.search(r"Seal 1 or Seal 2 reads (\d)", explanation_of(job).sentence)[1])
    policy = wearplan.solve(job).policy()
    for reading in range(1, level + 1):
        signals = ["green" if day < 2 else "yellow" for day in range(1, reading + 1)]
        readings = [[day, 0, 0] for day in range(1, reading + 1)]
        assert policy.advise([0, 0, 0], signals, readings).visit == (reading == level)


def test_a_sensor_among_hidden_components_has_its_own_line():
    seal, bearing = SEALS["parameters"]["components"]
    components = [seal | {"count": 1, "sensor": True}, bearing]
    job = SEALS | {"parameters": SEALS["parameters"] | {"components": components, "corrective_cost": 3000}}
    assert explanation_of(job).sentence.startswith("From new, visit at the latest when Seal reads 2; while the ")
    policy = wearplan.solve(job).policy()
    assert not policy.advise([0, 0], ["green"], [[1]]).visit
    for greens in (1, 4, 9):
        assert policy.advise([0, 0], ["green"] * greens + ["yellow"], [[1]] * greens + [[2]]).visit
