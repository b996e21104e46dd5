"""One group's best plan, and what that plan costs at other periods or ages. The kind's own model prices it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from optimisers.core.arrays import Floats
from optimisers.core.cell import Row
from optimisers.core.errors import Unsolvable
from optimisers.core.job import Job
from optimisers.core.job_inputs import section_of
from optimisers.core.paths import value_at
from optimisers.core.run import Run
from optimisers.models.work_plan.fleet import Group
from optimisers.models.work_plan.recipes import RECIPES, Frequencies
from optimisers.sweeps.chunks import solve_chunk

_MOST_PRICED = 2000
"""With more different gaps than this, a spline through this many prices them."""
_NO_GAP = 1e-3
"""A shorter gap, as a share of the best period, is priced as this one. Either way its task is simply wasted."""
_ROUNDING = 1e-13


class Upkeep:
    def __init__(self, group: Group, run: Run) -> None:
        self._model, self._run = group.job.model, run
        self._document = {**group.job.document, **group.job.inputs(group.cell), "scenarios": []}
        self.recipe = RECIPES[self._model.name]
        self.best: Row = self._solved({}).to_pylist()[0]
        self.interval: float = self.best[
            self.recipe.column(self.inputs) if self.recipe.column else self.recipe.interval
        ]
        """Infinite where it is best to leave the asset alone."""
        if self.interval is None or self.interval == 0:
            raise Unsolvable("its best plan is a constant watch or constant renewal, which has no dates")
        if self.interval < math.inf:
            self._impose(self.recipe.rest_of_plan(self.inputs, self.best) | {self.recipe.interval: self.interval})

    @property
    def inputs(self) -> dict[str, Any]:
        return {**self._document["parameters"], **self._document["options"]}

    def extra_costs(self, gaps: Floats) -> Floats:
        """(g(gap) − g)·gap, where g is the best cost rate."""
        gaps = np.maximum(gaps, _NO_GAP * self.interval)
        distinct, places = np.unique(gaps, return_inverse=True)
        if len(distinct) <= _MOST_PRICED:
            costs = self._priced(distinct)
        else:
            knots = np.geomspace(distinct[1], distinct[-1], _MOST_PRICED)
            spline = CubicSpline(np.log(knots), self._priced(knots))
            costs = np.append(self._priced(distinct[:1]), spline(np.log(distinct[1:])))
        return np.maximum(costs[places].reshape(gaps.shape), 0.0)

    def frequencies(self) -> Frequencies:
        """Of a kind that is inspected."""
        if self.interval == math.inf or not self.recipe.frequencies:
            failures = self.best.get("failure_frequency") or 0.0
            return Frequencies(0.0, 0.0, failures, failures, [(failures, self.inputs.get("corrective_cost") or 0.0)])
        return self.recipe.frequencies(self.inputs, self.best, self._slopes)

    def _priced(self, intervals: Floats) -> Floats:
        rates = np.asarray(self._solved({"sweep": {self.recipe.interval: intervals.tolist()}})["cost_rate"])
        return np.asarray((rates - self.best["cost_rate"]) * intervals)

    def _slopes(self, paths: Sequence[str]) -> list[float]:
        """The cost rate of a fixed plan is linear in each cost, so one large step gives the slope exactly."""
        step, inputs = 1e6 * (self.best["cost_rate"] or 1.0) * max(self.interval, 1.0), self.inputs
        raised = [{"id": path, path: (value_at(inputs, path.split(".")) or 0.0) + step} for path in paths]
        base, *rates = self._solved({"scenarios": [{"id": ""}, *raised]})["cost_rate"].to_pylist()
        return [(rate - base) / step if rate > base * (1 + _ROUNDING) else 0.0 for rate in rates]

    def _impose(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            section = section_of(self._model, name)
            self._document[section] = self._document[section] | {name: value}

    def _solved(self, varied: Mapping[str, Any]) -> Any:
        job = Job(self._model, {**self._document, **varied})
        table = solve_chunk(job, 0, job.grid.size, self._run).table
        if errors := table["error"].drop_null().to_pylist():
            raise Unsolvable(errors[0])
        return table
