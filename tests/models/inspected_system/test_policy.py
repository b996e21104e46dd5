import numpy as np
import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.core.run import Run
from optimisers.models.inspected_system.inputs import Options, Parameters
from optimisers.models.inspected_system.solving import Search
from optimisers.models.inspected_system.system import system_of
from tests.models.inspected_system.systems import BRIEF, awkward_system, job, small_system, solved
from tests.models.multi_component.search.test_search import Paused, Slicing
from tests.oracles.inspected_system import live
from tests.tolerance import approx

PUMP = {"name": "Pump", "mean_times": [6, 3], "replace_cost": 80, "inspection_cost": 3, "failure_shows": True}
ONE = {"components": [PUMP], "needed": 1, "downtime_cost": 200, "horizon": 6}


@pytest.fixture(scope="module")
def pump():
    return solved(ONE)[1]


@pytest.mark.parametrize("method", ["grid", "rollout", "actor_critic", "rule_search"])
def test_a_saved_policy_advises_from_the_history_as_it_decides_from_beliefs(method, tmp_path):
    parameters = awkward_system(1)
    _, policy = solved(parameters, method=method)
    policy.save(tmp_path / "saved")
    loaded = wearplan.load_policy(tmp_path / "saved")
    _, history, beliefs = live(parameters, policy, 9, np.random.default_rng(0))
    assert [loaded.advise(history[:today]).actions for today in range(9)] == [past["actions"] for past in history]
    assert np.concatenate(loaded.advise(history).beliefs) == approx(np.concatenate(beliefs), rel=1e-9)


def test_a_damaged_file_is_refused(pump, tmp_path):
    state = unpack(pack(pump._state))
    state["policy"]["tables"] = state["policy"]["tables"][:, 1:]
    (tmp_path / "damaged").write_bytes(pack(state))
    with pytest.raises(ValueError, match="damaged"):
        wearplan.load_policy(tmp_path / "damaged")


def test_the_table_says_to_replace_what_has_failed(pump):
    assert pump.decide([[0, 0, 1]], [2], 2) == ["replace"]
    assert next(row for row in pump.table() if row["Last known"] == "Failed")["What to do"] == "Replace"


@pytest.mark.parametrize(
    ("history", "said"),
    [
        ([{"results": [1]}, {"results": [0]}], r"history\.1\.results\.0: Pump cannot show"),
        ([{"actions": ["inspekt"]}], "did you mean 'inspect'"),
        ([{"actions": ["inspect"], "results": [3]}], "from 0 to 2"),
        ([{"actions": [None, None]}], "a list of 1"),
        ([{}] * 6, "ends after 6 periods"),
    ],
)
def test_impossible_histories_are_refused(pump, history, said):
    with pytest.raises(ValueError, match=said):
        pump.advise(history)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (([[0.5, 0.2, 0]], [0], 0), "sum to 1"),
        (([[np.nan, 0, 1]], [0], 0), "sum to 1"),
        (([[1, 0]], [0], 0), "3 grades"),
        (([[1, 0, 0]], [-1], 0), "ages"),
        (([[1, 0, 0]], [0], 6), "period"),
    ],
)
def test_bad_beliefs_are_refused(pump, arguments, said):
    with pytest.raises(ValueError, match=said):
        pump.decide(*arguments)


@pytest.mark.parametrize(
    ("changes", "options", "said"),
    [
        ({"components": [{"transitions": [[0.9, 0.2], [0, 1]]}]}, {}, r"components\.0\.transitions\.0: .* sum to 1"),
        ({"components": [{"transitions": [[[1, 0], [0, 1]], [[1, 0], [0.5, 0]]]}]}, {}, r"transitions\.1\.1: "),
        ({"components": [{"transitions": [[0.9, "x"], [0, 1]]}]}, {}, r"transitions\.0\.1: "),
        ({"components": [PUMP | {"start": [1, 0]}]}, {}, "start: must have 3"),
        ({"components": [PUMP | {"count": 150}] * 2}, {}, "300 in all"),
        ({"components": [PUMP | {"count": 12}]}, {"method": "grid"}, "too large for belief grids"),
        ({"needed": 2}, {}, "needed: must be at most"),
        ({"horizon": None, "period_length": 1e-4}, {}, "period_length: wear is too slow"),
    ],
)
def test_bad_systems_are_refused_by_name(changes, options, said):
    with pytest.raises(ValueError, match=said):
        wearplan.solve(job(ONE | changes, **options))


def test_mean_times_rates_and_matrices_say_the_same():
    stay, last = np.exp(-1 / 6), np.exp(-1 / 3)
    matrix = [[stay, stay - last, 1 - 2 * stay + last], [0, last, 1 - last], [0, 0, 1]]
    ways = (
        {},
        {"mean_times": None, "transitions": matrix},
        {"mean_times": None, "rates": [[0, 1 / 6, 0], [0, 0, 1 / 3], [0, 0, 0]]},
    )
    first, *others = (solved(ONE | {"components": [PUMP | way]})[0]["cost"] for way in ways)
    assert others == approx([first] * 2, rel=1e-9)


class AlwaysSlicing(Slicing):
    def checkpoint(self, state):
        raise Paused(pack(state()))


@pytest.mark.parametrize("method", ["auto", "actor_critic"])
def test_pausing_at_every_checkpoint_changes_no_bit(method):
    system = system_of(Parameters(**small_system(0), horizon=12))
    options, run = Options(**BRIEF, method=method, restarts=2), AlwaysSlicing()
    whole, sliced = (Search(system, options).answer(each) for each in (Run(), run))
    assert run.pauses > 10
    assert (sliced.rows, pack(sliced.attachments[0])) == (whole.rows, pack(whole.attachments[0]))


def test_the_environment_charges_a_policy_its_cost():
    checker = pytest.importorskip("gymnasium.utils.env_checker")
    row, policy = solved(ONE)
    environment, totals = wearplan.make_environment(job(ONE)), []
    checker.check_env(environment, skip_render_check=True)
    for life in range(400):
        (seen, _), total, ended = environment.reset(seed=life), 0.0, False
        while not ended:
            (name,) = policy.decide(seen["beliefs"], seen["ages"], seen["period"])
            seen, reward, ended, _, _ = environment.step(np.array([[None, "inspect", "replace"].index(name)]))
            total -= reward
        totals.append(total)
    assert abs(np.mean(totals) - row["cost"]) < 3.5 * np.std(totals) / 20
