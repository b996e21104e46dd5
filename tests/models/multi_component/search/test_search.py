from dataclasses import replace

import numpy as np
import pytest

import wearplan
from optimisers.core.packing import pack, unpack
from optimisers.core.run import Run
from optimisers.models.multi_component.exact.solver import solve_exactly
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import machine_from_state
from optimisers.models.multi_component.policy import policy_from_state, policy_state
from optimisers.models.multi_component.search import actor_critic, rule_search
from optimisers.models.multi_component.search.bound import lower_bound
from optimisers.models.multi_component.search.rule import Rule
from optimisers.models.multi_component.search.stages import Search
from tests.depth import draws
from tests.models.multi_component.machines import COSTS, SPLIT, job, solved, tiny_machine
from tests.models.multi_component.search.machines import BRIEF, machine, parameters, part
from tests.oracles.multi_component import BruteForce
from tests.tolerance import approx

METHODS = ("actor_critic", "rule_search")
FAST = parameters(part(0.6), part(0.4))


@pytest.fixture
def short_final(monkeypatch):
    """For a search whose quality does not matter."""
    monkeypatch.setattr(rule_search, "FINAL_STEPS", 10)


class Paused(BaseException):
    pass


class Slicing(Run):
    """Stops each part at every few checkpoints, and starts it again from the bytes that it saved."""

    pauses = calls = 0

    def checkpoint(self, state):
        self.calls += 1
        if self.calls % 11 == 0:
            raise Paused(pack(state()))

    def parts(self, stage, parts, share=1.0):
        return [self._in_slices(part) for part in reversed(parts)][::-1]

    def _in_slices(self, part):
        self.resumed = None
        while True:
            try:
                return unpack(pack(part(self)))
            except Paused as pause:
                self.resumed, self.pauses = unpack(pause.args[0]), self.pauses + 1


@pytest.mark.parametrize(
    ("method", "own"),
    [
        ("actor_critic", parameters(part(0.7), part(0.6, replace_cost=40), corrective_cost=600)),
        ("actor_critic", parameters(part(0.7, sensor=True), part(0.6), discount=0.9)),
        ("rule_search", parameters(part(0.7, sensor=True), part(0.6), corrective_cost=600)),
    ],
)
def test_a_search_comes_near_the_optimum_and_costs_what_it_says(method, own):
    row, policy = solved(own, method=method, training_rounds=200, generations=6, population=12, precision=0.004)
    true_cost = BruteForce(own).split_under(policy).sum()
    assert true_cost == approx(row["cost"], abs=row["cost_high"] - row["cost_low"])
    assert row["lower_bound"] <= true_cost <= 1.015 * row["cost_exact"]
    assert true_cost < row["cost_simple"]
    assert row["method"] == method
    assert row["gap"] == row["cost"] / row["cost_exact"] - 1
    assert row["cost_high"] <= 1.004 * row["cost"]
    assert sum(row[name] for name in SPLIT) == approx(row["cost"])


@pytest.mark.usefixtures("short_final")
def test_slicing_changes_no_bit_and_the_seed_does():
    def answer(run, seed=0):
        found = Search(machine_from_state(FAST), Options(**BRIEF, seed=seed)).answer(run, None)
        return pack({"rows": found.rows, "attachment": found.attachments[0]})

    sliced = Slicing()
    assert answer(sliced) == answer(Run()) != answer(Run(), seed=1)
    assert sliced.pauses > 30


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.usefixtures("short_final")
def test_the_answer_rescales_with_money(method):
    millions = parameters(*(part(wear, replace_cost=1e8) for wear in (0.6, 0.4)), **{k: 1e6 * COSTS[k] for k in COSTS})
    plain, large = (solved(own, method=method, baselines=False, **BRIEF)[0] for own in (FAST, millions))
    assert large["cost"] == approx(1e6 * plain["cost"], rel=1e-9)


@pytest.mark.usefixtures("short_final")
def test_auto_keeps_the_best_search_of_a_machine_too_large_to_solve():
    own = parameters(*(part(0.4 + index / 50) for index in range(12)))
    shares = []
    result = wearplan.solve(job(own, method="auto", restarts=2, **BRIEF), on_progress=shares.append)
    (row,) = result.rows()
    compared = unpack(result._attachment(0))["search"]["compared"]
    assert len(set(compared.values())) >= 3
    assert min(compared, key=compared.get).startswith("Rule search")
    assert row["method"] == "rule_search"
    assert row["cost"] not in compared.values()
    assert row["rule"] == " ".join(str(result.policy(0)).splitlines())
    assert row["cost_exact"] is row["gap"] is None
    assert 0 < row["lower_bound"] < row["cost_low"] < row["cost_simple"]
    assert row["cost_simple"] == min(row["cost_preventive"], row["cost_corrective"])
    assert ". The tuned rule costs" in result.summary()
    assert shares == sorted(shares)


def test_training_settings_can_be_swept():
    document = job(FAST, method="actor_critic", baselines=False, **BRIEF) | {"sweep": {"training_rounds": [1, 80]}}
    untrained, trained = wearplan.solve(document).rows()
    assert trained["gap"] < 0.1 < untrained["gap"]


@pytest.mark.parametrize("poison", [np.nan, 1e9])
def test_divergence_fails_the_cell_and_leaves_no_policy(monkeypatch, poison):
    monkeypatch.setattr(actor_critic, "_CRITIC_PACE", poison)
    result = wearplan.solve(job(FAST, method="actor_critic", **BRIEF))
    assert "training diverged" in result.rows()[0]["error"]
    with pytest.raises((ValueError, LookupError)):
        result.policy(0)


@pytest.mark.parametrize(
    "own",
    [
        parameters(part(1.0, defect_level=1, failure_level=1)),
        parameters(part(0.5, sensor=True, count=2)),
        parameters(part(0.5, replace_cost=0), **dict.fromkeys(COSTS, 0)),
        parameters(part(0.05), discount=1e-6),
    ],
    ids=["always red", "all sensors", "all free", "nothing matters"],
)
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.usefixtures("short_final")
def test_degenerate_machines_get_an_answer(own, method):
    answer = Search(machine_from_state(own), Options(method=method, **BRIEF)).answer(Run(), None)
    (row,) = answer.rows
    assert 0 <= row["cost_low"] <= row["cost"] <= row["cost_high"] < np.inf


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.usefixtures("short_final")
def test_a_saved_policy_gives_the_same_advice_even_for_a_very_long_history(method, tmp_path):
    policy = solved(FAST, method=method, baselines=False, **BRIEF)[1]
    policy.save(tmp_path / "saved")
    loaded, signals = wearplan.load_policy(tmp_path / "saved"), ["green"] * 50_000 + ["yellow"] * 50_000
    assert loaded.advise([0, 1], signals) == policy.advise([0, 1], signals)
    assert loaded.advise([0, 1], [*signals, "red"]).visit
    assert loaded.replace([3, 0], [False, False])[0]
    with pytest.raises(ValueError, match="damaged"):
        policy_from_state(policy_state(policy) | {"machine": parameters(part(0.5, failure_level=5))})


@pytest.mark.parametrize(
    ("own", "options", "message"),
    [
        (parameters(part(1e-9)), {}, "too long to simulate"),
        (parameters(part(0.5, count=9), part(1e-6)), {}, "best left out"),
        (FAST, {"training_rounds": 100_000, "batch_size": 8192, "restarts": 16}, "fewer rounds"),
        (parameters(part(0.001, count=200)), {"training_rounds": 1, "batch_size": 8192}, "smaller batch"),
    ],
)
def test_a_search_that_is_too_large_is_refused(own, options, message):
    with pytest.raises(ValueError, match=message):
        wearplan.solve(job(own, method="actor_critic", **options))


@pytest.mark.parametrize("seed", range(draws(5, 20)))
def test_no_policy_beats_the_lower_bound(seed):
    own = machine_from_state(tiny_machine(seed))
    assert lower_bound(own) <= solve_exactly(own, 1e-6, False, Run())[0]["cost_high"] * (1 + 1e-12)


@pytest.mark.parametrize("discount", [1, 0.9])
@pytest.mark.parametrize("corrective_cost", [120, 900])
def test_the_lower_bound_is_the_optimum_of_one_component_with_a_sensor(discount, corrective_cost):
    own = machine(part(0.2, sensor=True), discount=discount, corrective_cost=corrective_cost)
    assert lower_bound(own) == approx(solve_exactly(own, 1e-8, False, Run())[0]["cost"], rel=1e-7)


def test_a_rule_in_words():
    own = machine(part(0.1, name="Seal", count=4), part(0.05, name="Belt", sensor=True), part(0.2, name="Fan"))
    rule = Rule(3, 40, [3, 2, 3], 0.35, [1, 3, 1], [2, 3, 2])
    assert rule.in_words(own) == [
        "Visit on red, after 3 yellow periods, 40 periods after the last visit or when Belt reads level 2 or more, "
        "whichever comes first.",
        "Ship a spare for each component that is more than 35% likely to be due for one.",
        "Replace Belt only once it has failed.",
        "Replace any other component from level 1 if its spare was shipped, otherwise from level 2.",
    ]
    plain = replace(
        rule, yellow_limit=None, period_limit=None, alarm_level=[3] * 3, replace_level=[2, 2, 2], rush_level=[2] * 3
    )
    assert plain.in_words(own)[::2] == ["Visit only on red.", "Replace a component from level 2."]
