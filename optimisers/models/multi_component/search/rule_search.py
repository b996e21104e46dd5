"""Tuning a rule with pymoo's genetic algorithm. All candidates meet the same simulated wear."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.packing import State
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.search.effort import FINAL_STEPS, FINALISTS, HEAT_STEPS, copies_per_rule
from optimisers.models.multi_component.search.operators import rule_operator
from optimisers.models.multi_component.search.policies import RulePolicy
from optimisers.models.multi_component.search.rule import Rule, baseline_rules
from optimisers.models.multi_component.search_options import SearchOptions
from optimisers.models.multi_component.simulation.lives import typical_phases
from optimisers.models.multi_component.simulation.simulator import Simulation
from optimisers.models.multi_component.simulation.wear import Wear
from optimisers.numerics.learning.genetic import offspring

_CHANCE_STEPS = 20
_COST_OF_A_CLAUSE = 3e-4
"""As a share of the cost: between rules that are as good, the shorter one wins."""


class Genes:
    """A rule as whole numbers: its two limits, its chance, then its levels by kind."""

    def __init__(self, machine: Machine) -> None:
        first = machine.one_of_each_kind
        self._defect, self._failure, self._sensor = (
            trait[first] for trait in (machine.defect_level, machine.failure_level, machine.sensor)
        )
        green, yellow = typical_phases(machine)
        self._yellow_limits = _limits(1, 3 * yellow, 16)
        self._period_limits = _limits(green / 12, 3 * (green + yellow), 32)
        self._never = [len(self._yellow_limits) - 1, len(self._period_limits) - 1]
        self.high = np.concatenate(
            [self._never, [_CHANCE_STEPS - 1], self._failure, self._failure, self._failure[self._sensor]]
        )
        self.low = (np.arange(len(self.high)) >= 2).astype(np.int64)

    def rule(self, genes: Integers) -> Rule:
        kinds, alarm = len(self._failure), self._failure.copy()
        with_spare, without, alarm[self._sensor] = np.split(genes[3:], [kinds, 2 * kinds])
        limits = self._yellow_limits[genes[0]], self._period_limits[genes[1]]
        levels = with_spare.tolist(), np.maximum(with_spare, without).tolist()
        return Rule(*limits, alarm.tolist(), int(genes[2]) / _CHANCE_STEPS, *levels)

    def clauses(self, rule: Rule) -> int:
        alarms = int((rule.alarm_level < self._failure).sum())
        return bool(rule.yellow_limit) + bool(rule.period_limit) + alarms

    def first_generation(self, count: int, random: np.random.Generator) -> Integers:
        """Rules that treat all kinds alike, which makes a good start however many kinds there are."""
        defect, failure = self._defect, self._failure
        levels = np.clip(
            [np.ones_like(defect), defect - 1, defect, (defect + failure) // 2, failure - 1, failure], 1, failure
        )
        rows = []
        for index in range(count):
            with_spare, without, alarm = levels[[2, 2, 5] if index < 2 else np.sort(random.integers(6, size=3))]
            limits = [index * self._never[0], self._never[1]] if index < 2 else random.integers(np.add(self._never, 1))
            if index >= 2 and index % 3 < 2:
                limits[index % 3] = self._never[index % 3]
            chance = random.integers(_CHANCE_STEPS // 5, 4 * _CHANCE_STEPS // 5)
            rows.append(np.concatenate([limits, [chance], with_spare, without, alarm[self._sensor]]))
        return np.array(rows)


def _limits(shortest: float, longest: float, count: int) -> list[int | None]:
    return [*np.unique(np.geomspace(max(1, shortest), longest, count).round()).astype(int).tolist(), None]


class RuleSearch:
    """pymoo is asked afresh for each generation, so the population is all that has to be kept: nothing is pickled."""

    def __init__(self, wear: Wear, options: SearchOptions, seed: list[int], resumed: State | None) -> None:
        self._wear, self._options, self._seed, self._genes = wear, options, seed, Genes(wear.machine)
        self._copies = copies_per_rule(wear.machine)
        if resumed is None:
            genes = self._genes.first_generation(options.population, np.random.default_rng([*seed, 0]))
            resumed = {"generation": 0, "genes": genes, "costs": [], "simulation": None}
        self.state: State = resumed

    def breed(self, pause: Callable[[], None]) -> float:
        """One generation. Returns the cost of the best rule so far."""
        state = self.state
        if state["generation"] and len(state["costs"]) == len(state["genes"]):
            state["genes"] = np.vstack([state["genes"], self._offspring()])
        rules = [self._genes.rule(genes) for genes in state["genes"]]
        ranked = self._ranked(rules, 1, HEAT_STEPS, pause)[: self._options.population]
        state["genes"], state["costs"] = state["genes"][ranked], [state["costs"][index] for index in ranked]
        state["generation"] += 1
        return float(state["costs"][0])

    def winner(self, pause: Callable[[], None]) -> RulePolicy:
        """The leaders may have been lucky, so they meet each other and the baselines again, on longer, fresh wear."""
        state, machine = self.state, self._wear.machine
        if "finalists" not in state:
            rules = [*map(self._genes.rule, state["genes"][:FINALISTS]), *baseline_rules(machine).values()]
            state["finalists"], state["costs"] = [asdict(rule) for rule in rules], []
        rules = [Rule(**rule) for rule in state["finalists"]]
        return RulePolicy(machine, rules[self._ranked(rules, 2, FINAL_STEPS, pause)[0]])

    def _ranked(self, rules: list[Rule], luck: int, steps: int, pause: Callable[[], None]) -> list[int]:
        """Simulates the rules that have no cost yet, and ranks the distinct ones."""
        state = self.state
        for rule in rules[len(state["costs"]) :]:
            operator = rule_operator(self._wear, rule)
            simulation = Simulation(self._wear, operator, [*self._seed, luck], state["simulation"], self._copies)
            state["simulation"] = simulation.state
            while simulation.counted < max(steps, simulation.settling_steps):
                simulation.step()
                pause()
            state["costs"].append(simulation.result().cost)
            state["simulation"] = None
        order = np.argsort(self._fitness(rules), kind="stable").tolist()
        return [index for index in order if rules.index(rules[index]) == index]

    def _fitness(self, rules: list[Rule]) -> Integers:
        """Whole millionths of the best cost, so that rounding ranks nothing differently in another currency."""
        costs = np.array(self.state["costs"]) * [1 + _COST_OF_A_CLAUSE * self._genes.clauses(rule) for rule in rules]
        return np.asarray(np.round(1e6 * costs / (costs.min() or costs.max() or 1)))

    def _offspring(self) -> Integers:
        genes, state = self._genes, self.state
        fitness = self._fitness([genes.rule(row) for row in state["genes"]])
        seed = [*self._seed, 3, state["generation"]]
        return offspring(state["genes"], fitness, genes.low, genes.high, self._options.population, seed)
