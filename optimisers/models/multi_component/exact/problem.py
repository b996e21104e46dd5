"""One machine's decision problem: the states, costs and expected lives that the optimum and the baselines share."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.models.multi_component.exact.horizon import Horizon, Survival
from optimisers.models.multi_component.exact.kinds import kinds_of
from optimisers.models.multi_component.exact.replacement import Replacement
from optimisers.models.multi_component.exact.rules import BASELINES, Rules
from optimisers.models.multi_component.exact.space import GREEN, RED, YELLOW, Space
from optimisers.models.multi_component.exact.stopping import HiddenStopping, Nodes, ObservedStopping, Tick
from optimisers.models.multi_component.machine import Machine


class Problem:
    def __init__(self, machine: Machine, tick: Tick) -> None:
        prices = ("preventive_cost", "corrective_cost", "emergency_cost", "return_cost", "replace_cost")
        self.money = float(max(np.max(getattr(machine, name)) for name in prices)) or 1.0
        """All costs in here are in this unit."""
        self.cost_per_rate = self.money / (1 - machine.discount or 1)
        """Turns a rate into the reported cost: the discounted total, or without discounting the cost per period."""
        self.machine = replace(machine, **{name: getattr(machine, name) / self.money for name in prices})
        self.observed, self.tick = bool(machine.sensor.all()), tick
        self.kinds = [replace(kind, replace_cost=kind.replace_cost / self.money) for kind in kinds_of(machine)]
        self._levels = Space(self.kinds)
        self.found = self._levels if self.observed else Space(self.kinds, paired=True)
        """What a visit may find, with the spares that it has brought."""
        self.horizon = cache(Survival(self.kinds).horizon)
        self.life = ObservedStopping(self._levels, machine.discount, BASELINES["corrective"], tick).periods()
        """From each working state, the expected discounted number of periods until a failure."""
        life = np.zeros(len(self._levels.colour))
        life[self._levels.colour < RED] = self.life
        self.life_found: Floats = life if self.observed else life[self.found.levels()]

    def visit_cost(self) -> Floats:
        """For each state found. Arrays of that length decide how large a machine fits in memory, so it is not kept."""
        return np.where(self.found.colour == RED, self.machine.corrective_cost, self.machine.preventive_cost)

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(self.found, self.machine.discount)

    def replacement(self, rules: Rules) -> Replacement:
        return Replacement(self.machine, self.found, rules)

    def myopic_costs(self, rules: Rules) -> Floats | None:
        """What the spares are chosen by, where `rules` choose them for the day."""
        if not rules.myopic_shipping:
            return None
        replaced, states = self.replacement(BASELINES["threshold"]).best(0 * self.life), len(self.life)
        return replaced.spent(states, 1) + replaced.spent(states, 2)

    def stopping(self, rules: Rules, horizon: Horizon) -> ObservedStopping | HiddenStopping:
        if self.observed:
            return ObservedStopping(self.found, self.machine.discount, rules, self.tick)
        return HiddenStopping(self.nodes, horizon, rules, self.myopic_costs(rules), self.tick)

    def starts(self, rules: Rules) -> Flags:
        """Which working states count: a set that holds the new machine and that no visit leads out of.

        A baseline can hold components that wear like clockwork out of step for ever, at a cost that a new machine
        never meets. Such states must not keep the bounds apart.
        """
        colour = self._levels.colour
        if not rules.threshold_replacement:
            return np.ones(len(self.life), bool)
        if all(kind.matrix.diagonal().all() for kind in self.kinds):
            return np.asarray(colour[colour < RED] == GREEN)
        left = Replacement(self.machine, self._levels, rules).best(0 * self.life).left(len(self.life))
        may_visit = colour >= {"free": GREEN, "on yellow": YELLOW, "on red": RED}[rules.visits]
        may_wait = colour <= (GREEN if rules.visits == "on yellow" else YELLOW)
        starts, met = np.arange(len(self.life)) == 0, np.zeros(len(colour), bool)
        while True:
            self.tick()
            before = met & may_wait
            before[colour < RED] |= starts
            if np.array_equal(met, met := self._levels.successors(before)):
                return np.asarray(starts)
            starts[left[met & may_visit]] = True
