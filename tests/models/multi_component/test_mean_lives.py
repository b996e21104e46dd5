"""A component may be given by its mean life, with the length of the machine's period."""

import numpy as np
import pytest

import wearplan
from optimisers.models.multi_component.machine import machine_of
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tests.tolerance import approx

TURBINE = wearplan.example("wind-turbine")


def changed(**parameters):
    return TURBINE | {"parameters": TURBINE["parameters"] | parameters}


@pytest.mark.parametrize(("period", "months"), [("1 month", 1), ("1 week", 7 / 30.4375), ("16 months", 16)])
def test_the_chain_has_the_mean_life_that_was_given(period, months):
    machine = machine_of(check_job(changed(period_length=period), MODELS).first.parameters)
    working = [machine.matrix(index)[:-1, :-1] for index in range(machine.size)]
    lives = [months * np.linalg.solve(np.eye(3) - matrix, np.ones(3))[0] for matrix in working]
    assert lives == approx([48, 48, 84], rel=1e-12)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"period_length": None}, "period_length: this is required"),
        ({"period_length": "2 years"}, "components.0.mean_life: must be at least 3 periods"),
        ({"components": [TURBINE["parameters"]["components"][0] | {"wear_probability": 0.1}]}, "give only one"),
    ],
)
def test_refusals(parameters, words):
    with pytest.raises(ValueError, match=words):
        wearplan.solve(changed(**parameters))
