"""Learning to visit, ship and replace from simulated experience.

Each round lets a batch of machines wear until red. The critic values the levels that a visit leaves behind, and so
prices a visit at every moment on the way. That gives each yes-or-no decision an advantage of its own, with all else
held equal: visiting now against carrying on, shipping or replacing this one component against not. The actors
climb those advantages, and the critic learns by temporal differences from visit to visit.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.packing import State
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.search.networks import (
    DEPOT_OUTPUTS,
    FLAGS,
    PATIENCE,
    by_depot_outputs,
    depot_logits,
)
from optimisers.models.multi_component.search.operators import review, rule_operator
from optimisers.models.multi_component.search.policies import NetworkPolicy
from optimisers.models.multi_component.search.rule import baseline_rules, threshold_rule
from optimisers.models.multi_component.search_options import SearchOptions
from optimisers.models.multi_component.simulation.lives import cost_of_rate, discounting, remaining_life, typical_phases
from optimisers.models.multi_component.simulation.simulator import Visits, first_of_each
from optimisers.models.multi_component.simulation.wear import Moments, Wear
from optimisers.numerics.learning.learner import Experience, Learner, Lessons, Network
from optimisers.numerics.learning.networks import Array, Weights, actor_shapes, critic_shapes, run_critic

_FIRST_REGRET, _LAST_REGRET = 1.0, 0.01
"""The weight of the term in `_ascent` that lets an actor which is sure and wrong change its mind."""
_FIRST_FRESH_LEVELS, _LAST_FRESH_LEVELS = 1.1, 0.1
"""How many of a machine's levels are drawn afresh after a visit, on average."""
_RANDOM_SHIPMENTS = 0.1
_VISIT_WEIGHTS = (1.5, 0.4, 0.2)
"""For each `PATIENCE`, beside shipping. A longer wait has larger gains and more noise."""
_WEIGHT_AFTER_VISIT = 0.2
"""Of the moments that the present policy never reaches."""
_WARM_UP = 0.1
"""The share of the rounds over which the actors' steps grow, while the critic has little to tell them."""
_CRITIC_PACE = 2.0
_RATE_MEMORY = 0.9
_TRIAL_STEPS = 6
_DIVERGED = 1e4
"""Values that differ by the cost of this many visits are no estimate of anything."""


class MachineProblem:
    """The remote machine, as the learner sees it."""

    remedy = "try a lower learning_rate"

    def __init__(self, wear: Wear, options: SearchOptions, unit: float) -> None:
        """`unit` is the unit of money in training."""
        self._wear, self._batch_size, self._unit = wear, options.batch_size, unit
        self._machine, self._phases = _in_units_of(wear.machine, unit), typical_phases(wear.machine)
        self.traits, self.learning_rate = _traits(self._machine), options.learning_rate
        kinds, inputs, _ = self.traits.shape
        self.networks = _networks(kinds, inputs, options.hidden_units)

    def start(self, random: np.random.Generator) -> State:
        left = random.integers(self._machine.defect_level, size=(self._batch_size, self._machine.size))
        return {"unit": self._unit, "spent": 0.0, "periods": 0.0, "left": left}

    def policy(self, networks: Mapping[str, Weights]) -> NetworkPolicy:
        return NetworkPolicy(self._wear.machine, networks["depot"], networks["site"], self._phases)

    def experience(
        self, networks: Mapping[str, Weights], state: State, done: float, random: np.random.Generator
    ) -> Experience:
        machine = self._machine
        regret = _FIRST_REGRET * (_LAST_REGRET / _FIRST_REGRET) ** done
        policy, critic = self.policy(networks), networks["critic"]

        # What a visit would come to at every moment, and where the greedy policy makes it. A new machine is worth 0.
        now, depot = review(self._wear, policy, self._wear.draw(state["left"], random))
        visit_logits, ship_logits = depot_logits(depot)
        starts = run_critic(critic, machine.kind, state["left"])
        new_value = run_critic(critic, machine.kind, np.zeros_like(state["left"][:1])).values
        outcomes = self._outcomes(policy, critic, now, ship_logits > 0) - new_value
        stops = (visit_logits > 0).all(axis=1) | now.red
        chosen = first_of_each(now.copy, stops)

        # The critic's errors are what each stretch cost beyond the batch's cost per period.
        worth, periods = discounting(machine, now.period[chosen])
        spent = worth * outcomes[chosen] - (starts.values - new_value)
        errors = spent - periods * spent.sum() / periods.sum()
        state["spent"] = _RATE_MEMORY * state["spent"] + float(spent.sum())
        state["periods"] = _RATE_MEMORY * state["periods"] + float(periods.sum())

        reached = np.where(np.arange(len(stops)) <= chosen[now.copy], 1, _WEIGHT_AFTER_VISIT) * ~now.red
        gains = self._visit_gains(now, stops, outcomes, state["spent"] / state["periods"])
        by_visit = reached[:, None] * _ascent(visit_logits, gains, regret) * _VISIT_WEIGHTS

        # Shipping and replacing are tried out at the chosen visits, and at as many others.
        first = np.flatnonzero(np.diff(now.copy, prepend=-1))
        tried = np.concatenate([chosen, random.integers(first, np.flatnonzero(now.red) + 1)])
        found = now.levels[tried]
        failed = found == machine.failure_level
        shipped = _sample(ship_logits[tried], random) ^ (random.random(found.shape) < _RANDOM_SHIPMENTS / machine.size)
        site = policy._on_site(found, shipped)
        replace_logits = site.outputs[..., 0].T
        replaced = _sample(replace_logits, random) | failed
        ship_gains, replace_gains = self._part_gains(critic, found, shipped, replaced)
        by_ship = np.zeros(ship_logits.shape)
        np.add.at(by_ship, tried, _ascent(ship_logits[tried], ship_gains, regret))
        by_replace = _ascent(replace_logits, replace_gains, regret) * ~failed

        lessons: Lessons = {
            "depot": (depot, by_depot_outputs(depot, by_visit, by_ship)),
            "site": (site, np.ascontiguousarray(by_replace.T[..., None], np.float32)),
            "critic": (starts, errors.astype(np.float32)),
        }
        state["left"] = self._next_starts((found * ~replaced)[: len(chosen)], worth, done, random)
        cost = cost_of_rate(machine, float(spent.sum())) * self._unit
        return Experience(lessons, cost, float(periods.sum()), bool(np.ptp(starts.values) < _DIVERGED))

    def _outcomes(self, policy: NetworkPolicy, critic: Weights, now: Moments, shipped: Flags) -> Floats:
        """A visit's cost plus the value of what it leaves. Most moments are like the one before, and are skipped."""
        news = np.diff(np.column_stack([2 * now.levels + shipped, now.red]), axis=0, prepend=-1).any(axis=1)
        found, shipped = now.levels[news], shipped[news]
        visits = Visits(now.period[news], now.red[news], found, shipped, policy._replace_many(found, shipped))
        outcomes = visits.costs(self._machine).sum(axis=0) + run_critic(critic, self._machine.kind, visits.left).values
        return np.asarray(outcomes[np.cumsum(news) - 1])

    def _visit_gains(self, now: Moments, stops: Flags, outcomes: Floats, rate: float) -> Floats:
        """[moment, patience]: what visiting saves over waiting that long, and then for the greedy policy's visit."""
        moments = np.arange(len(stops))
        next_stop = np.minimum.accumulate(np.where(stops, moments, len(stops))[::-1])[::-1]
        waits = np.outer(np.where(now.yellow > 0, self._phases[1], self._phases[0]), PATIENCE).astype(np.int64)
        clock = now.copy * (now.period.max() + 1) + now.period
        earliest = np.searchsorted(clock, clock[:, None] + waits, side="right")
        later = next_stop[np.minimum(earliest, np.flatnonzero(now.red)[now.copy, None])]
        worth, periods = discounting(self._machine, now.period[later] - now.period[:, None])
        return np.asarray(worth * outcomes[later] - rate * periods - outcomes[:, None])

    def _part_gains(self, critic: Weights, found: Integers, shipped: Flags, replaced: Flags) -> tuple[Floats, Floats]:
        """What shipping and replacing each component save, with the others treated as they were."""
        machine = self._machine
        left = found * ~replaced
        valued = run_critic(critic, machine.kind, left)
        change = valued.with_each_changed(left, found * replaced) - valued.values[:, None]
        benefit = np.where(replaced, change, -change) - machine.replace_cost
        benefit[found == machine.failure_level] = machine.emergency_cost
        ship_gains = np.maximum(benefit, -machine.return_cost) - np.maximum(benefit - machine.emergency_cost, 0)
        return ship_gains, benefit + np.where(shipped, machine.return_cost, -machine.emergency_cost)

    def _next_starts(self, left: Integers, worth: Floats, done: float, random: np.random.Generator) -> Integers:
        """As in the simulator, but with some random levels, so that the critic also learns those the policy avoids."""
        left = left * (random.random(len(left)) < worth)[:, None]
        fresh_levels = _LAST_FRESH_LEVELS + (_FIRST_FRESH_LEVELS - _LAST_FRESH_LEVELS) * (1 - done) ** 2
        afresh = random.random(left.shape) < fresh_levels / self._machine.size
        return np.where(afresh, random.integers(self._machine.failure_level, size=left.shape), left)


def learner_for(wear: Wear, options: SearchOptions, seed: list[int], resumed: State | None) -> Learner[NetworkPolicy]:
    unit = resumed["unit"] if resumed else _cost_of_a_visit(wear, seed)
    return Learner(MachineProblem(wear, options, unit), options.training_rounds, seed, resumed)


def _networks(kinds: int, inputs: int, units: int) -> Mapping[str, Network]:
    spreads = {"table": 0.1, "traits": 0.5, "own": units**-0.5, "pooled": units**-0.5, "out": 0.01}
    # The critic's first unit goes straight to its output, so that one starts at 0.
    hidden = (np.arange(units) > 0).astype(np.float32)
    first_layer = {key: spreads[key] * hidden for key in ("table", "traits")}
    return {
        "depot": Network(actor_shapes(kinds, inputs, units, DEPOT_OUTPUTS), spreads, warm_up=_WARM_UP),
        "site": Network(actor_shapes(kinds, inputs, units, 1), spreads, warm_up=_WARM_UP),
        "critic": Network(critic_shapes(kinds, inputs, units), {**spreads, **first_layer}, _CRITIC_PACE),
    }


def _ascent(logits: Array, gains: Floats, regret: float) -> Floats:
    """The policy gradient of a yes-or-no choice, by its logit, over both actions.

    It vanishes once an actor is sure, right or wrong. So a second term raises the log-chance of whichever action
    turned out better, by how much better it was. Both terms agree on which action to prefer.
    """
    yes = (1 + np.tanh(logits / 2)) / 2
    return np.asarray(gains * (yes * (1 - yes) + regret * np.where(gains > 0, 1 - yes, yes)))


def _sample(logits: Array, random: np.random.Generator) -> Flags:
    return np.asarray(logits > random.logistic(size=logits.shape))


def _cost_of_a_visit(wear: Wear, seed: list[int]) -> float:
    """The unit of money in training: all that a visit costs under the best of a few plain rules."""
    machine, trials = wear.machine, []
    last_working = np.maximum(machine.failure_level[machine.one_of_each_kind] - 1, 1).tolist()
    anxious = replace(threshold_rule(machine, 1), period_limit=1, replace_level=last_working, rush_level=last_working)
    for rule in (*baseline_rules(machine).values(), anxious):
        operator, random = rule_operator(wear, rule), np.random.default_rng([*seed, 0, 1])
        left, spent, periods = random.integers(machine.defect_level, size=(128, machine.size)), 0.0, 0
        for _ in range(_TRIAL_STEPS):
            visits = operator(wear.draw(left, random))
            spent += visits.costs(machine).mean(axis=1).sum()
            left, periods = visits.left, periods + visits.period.sum()
        trials.append((spent / periods, spent / _TRIAL_STEPS))
    return float(min(trials)[1]) or machine.corrective_cost or 1.0


def _in_units_of(machine: Machine, unit: float) -> Machine:
    """Rounded to single precision, which makes the same machine of the same costs in any currency."""
    scalars = ("preventive_cost", "corrective_cost", "emergency_cost", "return_cost")
    costs: State = {name: float(np.float32(getattr(machine, name) / unit)) for name in scalars}
    scaled = replace(machine, replace_cost=(machine.replace_cost / unit).astype(np.float32).astype(float), **costs)
    scaled.__dict__["kind"] = machine.kind  # Rounding must not merge two kinds.
    return scaled


def _traits(machine: Machine) -> Array:
    """[kind, input, trait]: what each level means for each kind, in numbers near 1 that are free of units."""
    levels, life = np.arange(machine.transitions.shape[1]), remaining_life(machine)
    used = 1 - life / life[:, :1]
    price = machine.replace_cost[:, None] / (machine.replace_cost.max() or 1)
    by_level = np.broadcast_arrays(
        1.0,
        levels == 0,
        levels >= machine.defect_level[:, None],
        levels >= machine.failure_level[:, None],
        levels == machine.failure_level[:, None] - 1,
        2 * used - 1,
        np.exp(-life / life[:, 0].min()),
        life[:, 0].min() / life[:, :1],
        price * used,
        price - price.mean(),
        machine.sensor[:, None],
    )
    kinds = machine.one_of_each_kind
    traits = np.zeros((len(kinds), len(levels) + FLAGS, len(by_level) + FLAGS), np.float32)
    traits[:, :-FLAGS, :-FLAGS] = np.stack(by_level, axis=2)[kinds]
    traits[:, -FLAGS:, -FLAGS:] = np.eye(FLAGS)
    return traits
