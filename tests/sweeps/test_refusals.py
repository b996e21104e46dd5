import math
import re

import pytest

import wearplan
from tests.jobs import changed, grid, inspection
from tests.models.inspection.three_state.units import BASE


def swept(**axes):
    return inspection(sweep=axes)


def nested(depth):
    return [nested(depth - 1)] if depth else 1


MACHINE = wearplan.example("remote-machine")
BAD_JOBS = [
    (changed(minor_success=1.2), "parameters.minor_success", "at most 1, not 1.2"),
    (changed(wear_rate=math.nan), "parameters.wear_rate", "finite"),
    (changed(wear_rate=math.inf), "parameters.wear_rate", "finite"),
    (changed(wear_rate=-1), "parameters.wear_rate", "at least 0"),
    (changed(wear_rate=True), "parameters.wear_rate", "not true or false"),
    (changed(wear_rate=10**400), "parameters.wear_rate", "must be"),
    (changed(wear_rate=[1, 2]), "parameters.wear_rate", "must be a number"),
    (changed(replace_cost="1,000"), "parameters.replace_cost", "1000 or 1?"),
    (changed(waer_rate=1), "parameters.waer_rate", "did you mean 'wear_rate'"),
    (changed(policy=1) | {"options": {"policy": 2}}, "options.policy", "under both"),
    (changed(period=0, inspection_cost=1), "parameters.period", "cannot be 0"),
    (inspection(parameters={}), "parameters.wear_rate", "required"),
    (inspection(options={"policy": 6}), "options.policy", "at most 5"),
    (inspection(options={"accounting": "true"}), "options.accounting", "'exact' or 'published'"),
    (inspection(sweeps={}), "sweeps", "did you mean 'sweep'"),
    (inspection(wear_rate=1), "wear_rate", "belongs under 'parameters'"),
    ({"parameters": BASE, "log_likelihood": -1}, "", "a fit, not a job"),
    ("relay.toml", "", "load_job"),
    (inspection(time_unit=7), "time_unit", "must be text"),
    (inspection(model="inspecton"), "model", "did you mean 'inspection'"),
    (inspection(model="fit"), "model", "unknown model"),
    ({"parameters": BASE}, "model", "required"),
    (swept(minor_success=[0.1, 1.2, 0.5]), "sweep.minor_success", "not 1.2"),
    (swept(minor_success=[0.1, math.nan, 0.5]), "sweep.minor_success", "finite"),
    (swept(minor_success=[0.1, "half", 0.5]), "sweep.minor_success", "'half' is not a number"),
    (swept(minor_success={"start": 0, "stop": 2, "count": 5}), "sweep.minor_success", "not 2"),
    (swept(policy={"start": 1, "stop": 5, "count": 4}), "sweep.policy", "whole number"),
    (swept(wear_rate={"start": 0, "stop": 1, "step": 0}), "sweep.wear_rate.step", "not be 0"),
    (swept(wear_rate={"start": 0, "stop": 1, "step": -1}), "sweep.wear_rate.step", "away from stop"),
    (swept(wear_rate={"start": 0, "stop": 1, "step": 1e-320}), "sweep.wear_rate.step", "20,000,000"),
    (swept(wear_rate={"start": 0, "stop": 1}), "sweep.wear_rate.count", "count or step"),
    (swept(wear_rate={"start": 0, "stop": 1, "count": 3, "scale": "log"}), "sweep.wear_rate.start", "above 0"),
    (swept(wear_rate={"start": 0, "stop": 1, "cuont": 3}), "sweep.wear_rate.cuont", "did you mean 'count'"),
    (swept(wear_rate=[]), "sweep.wear_rate", "at least one"),
    (swept(wear_rate=3), "sweep.wear_rate", "list of values"),
    (swept(waer_rate=[1]), "sweep.waer_rate", "did you mean 'wear_rate'"),
    (swept(**{"wear_rate.0": [1]}), "sweep.wear_rate.0", "single value"),
    (swept(all_policies=[True, False]), "sweep.all_policies", "same in every cell"),
    (grid(5000, 4001), "sweep", "20,005,000 cells"),
    (inspection(scenarios=[{}, {"wear_rate": -1}]), "scenarios.1.wear_rate", "at least 0"),
    (inspection(scenarios=[{"waer_rate": 1}]), "scenarios.0.waer_rate", "did you mean"),
    (inspection(scenarios=[{"id": ["a"]}]), "scenarios.0.id", "text"),
    (changed(wear_rate=math.nan) | {"scenarios": [{"wear_rate": 1}]}, "parameters.wear_rate", "finite"),
    (swept(poor_cost=[1]) | {"scenarios": [{"poor_cost": -9}]}, "scenarios.0.poor_cost", "at least 0"),
    (inspection(parameters={}, scenarios=[BASE] * 1500 + [{}]), "scenarios.1500.wear_rate", "required"),
    (
        inspection(scenarios=[{"poor_cost": 1}] * 1500 + [{"poor_cost": "x"}]),
        "scenarios.1500.poor_cost",
        "not a number",
    ),
    (MACHINE | {"sweep": {"components.7.count": [1]}}, "sweep.components.7.count", "no item '7'"),
    (MACHINE | {"sweep": {"components.0.cuont": [1]}}, "sweep.components.0.cuont", "did you mean 'count'"),
    (MACHINE | {"sweep": {"components": [[{"cuont": 1}]]}}, "sweep.components.0.cuont", "did you mean 'count'"),
    (changed(wear_rate=nested(50)), "", "nested"),
]


@pytest.mark.parametrize(("job", "field", "cause"), BAD_JOBS, ids=[f"{field}: {cause}" for _, field, cause in BAD_JOBS])
def test_a_bad_job_is_refused_by_field(job, field, cause):
    with pytest.raises(ValueError, match=re.escape(cause)) as refusal:
        wearplan.solve(job)
    assert cause in dict(refusal.value.problems)[field]


def test_every_bad_field_is_named_at_once():
    with pytest.raises(ValueError, match="wear_rate") as refusal:
        wearplan.solve(changed(wear_rate=-1, minor_success=2))
    assert [field for field, _ in refusal.value.problems] == ["parameters.wear_rate", "parameters.minor_success"]
