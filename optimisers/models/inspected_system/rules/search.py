"""The two baselines, and a genetic search for a better rule. All candidates meet the same random numbers."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.inspected_system.effort import POPULATION, periodic_trials
from optimisers.models.inspected_system.pattern_search import Places, pattern_search
from optimisers.models.inspected_system.rules.rule import Rule, RuleChooser, sorted_actions
from optimisers.models.inspected_system.simulation import rough_cost
from optimisers.models.inspected_system.system import FEW, System

_NEVER = 2.0
_RISKS = [
    0.0,
    *(float(f"{digit}e{power}") for power in range(-6, -2) for digit in (1, 2, 5)),
    *(0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, _NEVER),
]
_OWN_STEPS = (len(_RISKS), 2)
"""An entry's risk goes to either end of the ladder, or two steps along it."""


def on_failure(system: System) -> Rule:
    """No inspections, and a repair once a component is more likely failed than not."""
    repairs, entries = sorted_actions(system)[1], len(system.parameters.components)
    return Rule(0, 0, 0, [0] * entries, [0.0] * entries, [own[0] if own else 0 for own in repairs], [0.5] * entries)


def _ladder(longest: float, steps: int) -> list[int]:
    return [0, *np.unique(np.geomspace(1, max(1, longest), steps).round()).astype(int).tolist()]


def _reach(system: System) -> float:
    return min(2 * float(system.lives.max()), system.periods)


def best_periodic(system: System, cases: int, thorough: bool, seed: Sequence[int], run: Run) -> Rule:
    """Inspect everything every so many periods, and repair from some risk on: a coarse grid, then a pattern search.

    A `thorough` search starts twice, looking a short and a long way ahead, because either can end in a local minimum.
    It then gives each of a few unlike entries a risk of its own.
    """
    plain, entries = on_failure(system), len(system.parameters.components)
    inspection = [own[0] if own else 0 for own in sorted_actions(system)[0]]
    intervals, aheads = _ladder(_reach(system), 14) if any(inspection) else [0], _ladder(_reach(system) / 4, 4)
    sizes = [len(intervals), len(aheads), *[len(_RISKS)] * entries]
    costs: dict[Places, float] = {}

    def rule(at: Places) -> Rule:
        risks = [_RISKS[place] for place in at[2:]]
        return replace(plain, interval=intervals[at[0]], ahead=aheads[at[1]], inspection=inspection, repair_from=risks)

    def cost(at: Places) -> float:
        if at not in costs:
            costs[at] = float(np.float32(rough_cost(system, RuleChooser(system, rule(at)), cases, seed)))
            run.progress(min(1.0, len(costs) / periodic_trials(thorough)))
        return costs[at]

    def alike(interval: int, ahead: int, risk: int) -> Places:
        return (interval, ahead, *[risk] * entries)

    def coarse(ahead: int, *risks: float) -> list[Places]:
        places = range(len(intervals) // 4, len(intervals), 4)
        return [alike(interval, ahead, _RISKS.index(risk)) for interval in places for risk in risks]

    moves = [alike(*move) for move in ((1, 0, 0), (0, 0, 1), (0, 0, 2), (0, 1, 0), (0, 1, 2), (1, 0, 1))]
    starts = [[*(alike(0, 0, _RISKS.index(risk)) for risk in (0.5, _NEVER)), *coarse(1, 0.0002, 0.005, 0.05, 0.2)]]
    starts += [coarse(max(1, len(aheads) - 2), 0.03, 0.15, 0.4)] * thorough
    best = min((pattern_search(cost, min(each, key=cost), moves, sizes) for each in starts), key=cost)
    if thorough and 1 < entries <= FEW:
        own = np.eye(len(sizes), dtype=int)[2:].tolist()
        best = pattern_search(cost, best, [np.multiply(step, each) for step in _OWN_STEPS for each in own], sizes)
        best = pattern_search(cost, best, moves, sizes)
    return rule(min((0, *best[1:]), best, key=cost))  # A long interval may be worse than none, which is no neighbour.


class RuleSearch:
    """A learner whose round is one generation. A rule's genes are places on the ladders of its values."""

    def __init__(self, system: System, first: Rule, cases: int, seed: Sequence[int], resumed: State | None) -> None:
        self._system, self._cases, self._seed = system, cases, seed
        inspections, repairs = sorted_actions(system)
        quiet = _ladder(min(system.periods / 3, _reach(system) / 2), 8) if system.parameters.horizon else [0]
        risks = [_RISKS] * len(repairs)
        self._ladders: list[Sequence[float]] = [
            *(_ladder(_reach(system), 14), _ladder(_reach(system) / 4, 4), quiet),
            *(own or [0] for own in inspections),
            *risks,
            *(own or [0] for own in repairs),
            *risks,
        ]
        self._high = np.array([len(ladder) - 1 for ladder in self._ladders])
        self.state: State = resumed or {"round": 0, "genes": self._first_generation(first), "costs": np.zeros(0)}

    def _first_generation(self, first: Rule) -> Integers:
        """The best periodic rule, and changes to it that treat all entries alike."""
        values = np.hstack(list(asdict(first).values()))
        genes = np.tile(
            [list(own).index(value) for own, value in zip(self._ladders, values, strict=True)], (POPULATION, 1)
        )
        random, entries = np.random.default_rng([*self._seed, 0]), len(first.repair)
        for row in genes[1:]:
            row[:3] = random.integers(self._high[:3] + 1)
            _, inspect_from, _, repair_from = row[3:].reshape(4, entries)
            repair_from += random.integers(-3, 4)
            inspect_from[:] = repair_from - random.integers(1, 10)
        return np.asarray(genes.clip(0, self._high))

    def _rule(self, genes: Integers) -> Rule:
        values: list[Any] = [ladder[gene] for ladder, gene in zip(self._ladders, genes, strict=True)]
        entries = len(self._system.parameters.components)
        return Rule(*values[:3], *(values[at : at + entries] for at in range(3, len(values), entries)))

    def _cost(self, genes: Integers, cases: int, luck: int) -> float:
        """In single precision, so that rounding ranks nothing differently in another currency."""
        chooser = RuleChooser(self._system, self._rule(genes))
        return float(np.float32(rough_cost(self._system, chooser, cases, [*self._seed, luck])))

    def learn(self) -> tuple[float, float]:
        from optimisers.numerics.learning.genetic import offspring

        state, genes = self.state, self.state["genes"]
        if state["round"]:
            seed = [*self._seed, 3, state["round"]]
            genes = np.vstack([genes, offspring(genes, state["costs"], 0 * self._high, self._high, POPULATION, seed)])
        costs = np.append(state["costs"], [self._cost(row, self._cases, 1) for row in genes[len(state["costs"]) :]])
        ranked = np.argsort(costs, kind="stable")[:POPULATION]
        state.update(round=state["round"] + 1, genes=genes[ranked], costs=costs[ranked])
        return float(costs.min()) * self._system.unit, 1.0

    def winner(self) -> Rule:
        """The leaders may have been lucky, so they meet again on more lives."""
        return self._rule(min(self.state["genes"][:4], key=lambda genes: self._cost(genes, 4 * self._cases, 2)))
