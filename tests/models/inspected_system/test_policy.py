import numpy as np
import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.core.run import Run
from optimisers.models.inspected_system.history import replay
from optimisers.models.inspected_system.inputs import Options, Parameters
from optimisers.models.inspected_system.nearness import brackets, searchable
from optimisers.models.inspected_system.policy import policy_from_state
from optimisers.models.inspected_system.rules.search import best_periodic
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


@pytest.fixture(scope="module", params=["grid", "point_based", "rollout", "actor_critic", "rule_search"])
def policy(request):
    return solved(awkward_system(1), method=request.param)[1]


def test_a_saved_policy_advises_from_the_history_as_it_decides_from_beliefs(policy, tmp_path):
    parameters = awkward_system(1)
    policy.save(tmp_path / "saved")
    loaded = wearplan.load_policy(tmp_path / "saved")
    _, history, beliefs = live(parameters, policy, 9, np.random.default_rng(0))
    assert [loaded.advise(history[:today]).actions for today in range(9)] == [past["actions"] for past in history]
    assert np.concatenate(loaded.advise(history).beliefs) == approx(np.concatenate(beliefs), rel=1e-9)


def damaged_copies(node):
    """Each with one value missing or spoilt."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node[:1]):
        if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], dict)):
            spoilt = list(damaged_copies(value))
        elif isinstance(value, str):
            spoilt = ["other"]
        else:
            array = np.asarray(value)
            spoilt = [array[None], array * np.nan, *([array - 10**6] if array.dtype.kind == "i" else [])]
            spoilt += [array[..., 1:]] if array.ndim else []
        for each in [*spoilt, None]:
            yield node | {key: each} if isinstance(node, dict) else [each, *node[1:]]
        yield {name: node[name] for name in node.keys() - {key}} if isinstance(node, dict) else node[1:]


def test_a_damaged_file_is_refused(policy, tmp_path):
    state = unpack(pack(policy._state))
    copies = [state | {"policy": each} for each in damaged_copies(state["policy"])]
    copies += [state | {"parameters": state["parameters"] | {"needed": needed}} for needed in (0, 9)]
    for copy in [*copies, state | {"picture": {}}]:
        with pytest.raises(ValueError, match=r"^a damaged policy file \(.*\)$"):
            policy_from_state(copy)
    (tmp_path / "damaged").write_bytes(pack(copies[0]))
    with pytest.raises(ValueError, match="'other', is unknown"):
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
        (([[1, "x", 0]], [0], 0), "only numbers"),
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
        ({"horizon": None}, {"method": "point_based"}, "needs a horizon"),
        ({"needed": 2}, {}, "needed: must be at most"),
        ({"horizon": None, "period_length": 1e-4}, {}, "period_length: wear is too slow"),
    ],
)
def test_bad_systems_are_refused_by_name(changes, options, said):
    with pytest.raises(ValueError, match=said):
        wearplan.solve(job(ONE | changes, **options))


def test_a_discount_rate_typed_as_the_factor_is_questioned():
    (warning,) = wearplan.solve(job(ONE | {"discount": 0.05})).warnings
    assert "rate of 5% a period, give 0.9524" in warning


def test_the_picture_does_not_leave_a_failed_spare_alone_because_the_others_are_new():
    pumps = PUMP | {"count": 3, "mean_times": [12, 5, 3]}
    _, policy = solved({"components": [pumps], "needed": 2, "downtime_cost": 1000, "horizon": 24}, method="grid")
    assert next(row for row in policy.table() if row["Last known"] == "Failed")["What to do"] == "Replace"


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


@pytest.mark.parametrize(("method", "pauses"), [("auto", 10), ("point_based", 4), ("actor_critic", 10)])
def test_pausing_at_every_checkpoint_changes_no_bit(method, pauses):
    system = system_of(Parameters(**small_system(0), horizon=12))
    options, run = Options(**BRIEF, method=method, restarts=2), AlwaysSlicing()
    whole, sliced = (Search(system, options).answer(each) for each in (Run(), run))
    assert run.pauses > pauses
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


def test_the_periodic_baseline_does_not_replace_a_part_that_costs_more_than_it_saves():
    parts = [PUMP | {"name": "Hull", "replace_cost": 1e9}, PUMP | {"replace_cost": 5}]
    system = system_of(Parameters(components=parts, needed=1, downtime_cost=200, horizon=12))
    hull, pump = best_periodic(system, 50, True, [0], Run()).repair_from
    assert pump < 1 < hull


def test_brackets_are_the_nearest_safer_and_riskier_nodes():
    random = np.random.default_rng(0)
    features, own = (np.sort(random.random((count, 1)) + 0.3 * random.random((count, 4))) for count in (90, 200))
    risk, own_risk, place = features[:, 1], own[:, 1], np.arange(200) % 2
    nodes, _ = brackets(*searchable(risk, features, np.array([0, 40, 90])), place, own_risk, own)
    distance = np.where((np.arange(90) >= 40) == place[:, None], ((own[:, None] - features) ** 2).sum(axis=2), np.inf)
    sides = np.array(
        [np.where(side, distance, np.inf) for side in (risk <= own_risk[:, None], risk > own_risk[:, None])]
    )
    expected = np.where(np.isfinite(sides.min(axis=2)), sides.argmin(axis=2), sides.argmin(axis=2)[::-1])
    assert nodes.tolist() == expected.T.tolist()


def test_the_rollout_keeps_a_small_crew_busy():
    pumps = {"count": 12, "mean_times": [20, 6], "replace_cost": 50, "inspection_cost": 2, "inspection_accuracy": 0.9}
    parameters = {"components": [pumps], "needed": 10, "downtime_cost": 1500, "max_actions": 2, "horizon": 24}
    row, _ = solved(parameters, method="rollout", effort=0.05)
    assert row["cost"] < 0.85 * row["cost_periodic"]


def test_a_failure_that_shows_is_not_assumed_where_none_was_recorded():
    system = system_of(Parameters(**ONE | {"components": [PUMP | {"sensor_accuracy": 0.7}]}))
    stay, worn = np.exp(-4 / 6), np.exp(-4 / 6) - np.exp(-4 / 3)
    assert replay(system, [{}] * 4)[0][0] == approx([stay / (stay + worn), worn / (stay + worn), 0], rel=1e-9)
    assert replay(system, [{"results": [2]}, {}])[0][0].tolist() == [0, 0, 1]


def test_the_environment_takes_values_with_units():
    pytest.importorskip("gymnasium")
    environment = wearplan.make_environment(wearplan.example("cooling-pumps"))
    environment.reset(seed=0)
    assert environment.step(np.array([2, 1, 0]))[1] == approx(-(9000 + 200 + 500), rel=1e-12)
