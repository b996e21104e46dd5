"""A cell as a decision for the analyses."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from optimisers.analyses.batch_decisions import Decisions
from optimisers.analyses.decision import Decision
from optimisers.analyses.plans import Ensemble, Plan, Planner, Region
from optimisers.analyses.variation import Input
from optimisers.core.arrays import Floats
from optimisers.core.batch import Batch
from optimisers.core.cell import Row
from optimisers.core.run import Run
from optimisers.models.age_replacement.inputs import REGIMES, Options, Parameters


class AgeDecision(Decision[Parameters, Options]):
    today, saving_column, has_downtime = "current_age", "saving_on_today", False
    solve_seconds, search_seconds = 3e-5, 1.7e-4
    at_once = frozenset({today})

    @classmethod
    def of_batch(cls, batch: Batch[Parameters, Options]) -> Decisions[Parameters, Options]:
        from optimisers.models.age_replacement.solving import AgeDecisions

        return AgeDecisions(batch)

    @property
    def draw_seconds(self) -> float:
        return 1.5e-4 if self.parameters.life or self.parameters.discount_rate else 5e-6

    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        return {**super().inputs, "discount_rate": Input("Discount rate")}

    @property
    def regions(self) -> Sequence[Region]:
        return [Region.of(np.ones((1, 1), np.bool_), [self.parameters.age])]

    @property
    def current(self) -> Plan | None:
        age = self.parameters.current_age
        return None if age is None else Plan(np.zeros(1, np.int64), np.array([age]))

    def planner_for(self, parameters: Mapping[str, Any]) -> Planner:
        from optimisers.models.age_replacement.solving import AgePlanner, Parts

        return AgePlanner(Parts.of(parameters))

    def ensemble_for(self, draws: Mapping[str, Floats], run: Run) -> Ensemble:
        from optimisers.models.age_replacement.solving import AgeEnsemble, Parts

        return AgeEnsemble(Parts.of(self.plain_with(draws.items())))

    def row_of(self, plan: Plan) -> Row:
        from optimisers.models.age_replacement.solving import Parts

        columns = Parts.of(self.plain).solve(plan.periods)
        return {"regime": _regime(plan)} | {name: float(values[0]) for name, values in columns.items()}

    def words_of(self, plan: Plan) -> str:
        return REGIMES[_regime(plan)].lower()


def _regime(plan: Plan) -> str:
    return "never" if plan.periods[0] == math.inf else "finite"
