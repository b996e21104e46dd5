"""One system: its intervals, chosen where they are left out, and its rows."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.cell import Row
from optimisers.core.packing import State
from optimisers.models.tested_system.choosing.candidates import Candidates, Goal, undominated
from optimisers.models.tested_system.choosing.choice import Choice, choose, question_of
from optimisers.models.tested_system.columns import interval_column
from optimisers.models.tested_system.details import details_of, evenly
from optimisers.models.tested_system.inputs import Options
from optimisers.models.tested_system.limits import what_limits
from optimisers.models.tested_system.pricing import priced
from optimisers.models.tested_system.structure.compiling import structure_of
from optimisers.models.tested_system.system import System


class Planning:
    """`tick` is called often, so that a cancelled job can stop."""

    def __init__(self, system: System, options: Options, tick: Callable[[], None] = lambda: None) -> None:
        self.system, self.options, self.tick = system, options, tick
        self.structure = structure_of(len(system.names), system.gates, tick)

    @cached_property
    def question(self) -> tuple[Candidates, Goal]:
        return question_of(self.system, self.structure)

    @cached_property
    def choice(self) -> Choice | None:
        if not self.system.free.any():
            return None
        return choose(*self.question, self.tick, self.options.seed, self.options.objective == "pareto")

    @cached_property
    def best(self) -> System:
        """The system with all its intervals."""
        return self.planned(self.choice.best.plans[0]) if self.choice else self.system

    @cached_property
    def today(self) -> System | None:
        groups = self.system.groups
        if not (has_today := groups["current_interval"] > 0).any():
            return None
        return self.system.with_intervals(np.where(has_today, groups["current_interval"], groups["test_interval"]))

    def planned(self, plan: Integers) -> System:
        return self.system.with_intervals(self.question[0].intervals[plan])

    def front(self) -> list[System]:
        """The best plan, and the safer ones that no other beats on both cost and risk."""
        if not (choice := self.choice):
            return [self.best]
        safer = choice.seen.only(np.flatnonzero(choice.seen.pfds < choice.best.pfds[0] * (1 - 1e-12)))
        places = undominated(safer.costs + self.question[1].risk_price * safer.pfds, safer.pfds)
        kept = evenly(np.append(-1, places), self.options.points)[1:]
        return [self.best, *map(self.planned, safer.plans[kept])]

    def row(self, planned: System, is_proven: bool) -> Row:
        self.tick()
        values = {name: column.item() for name, column in priced(planned, self.structure).items()}
        values |= zip(map(interval_column, self.system.names), planned.groups["test_interval"].tolist(), strict=True)
        row: Row = {name: None if math.isnan(value) else value for name, value in values.items()}
        row["optimum"] = self.choice and ("proven" if is_proven else "search")
        if (limit := self.system.limit) < math.inf:
            row["feasible"] = row["pfd"] <= limit
            row["note"] = None if row["feasible"] else what_limits(planned, self.structure, row["pfd"], row["optimum"])
        if self.today:
            row |= self._todays_columns | {"saving": self._todays_columns["current_cost_rate"] - row["cost_rate"]}
        return row

    def details(self, planned: System) -> State:
        return details_of(planned, self.structure, self.choice)

    @cached_property
    def _todays_columns(self) -> Row:
        assert self.today is not None
        columns = priced(self.today, self.structure)
        return {f"current_{name}": columns[name].item() for name in ("pfd", "cost_rate")}
