"""One group's best plan, and what that plan costs at other periods or ages. The kind's own model prices it."""

import math
from collections.abc import Mapping, Sequence
from functools import cache, partial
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
from optimisers.models.work_plan.recipes import RECIPES, Frequencies, is_limited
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
        self.is_limit = is_limited(self._model.name, self.inputs)
        """The interval is imposed, or holds a target, so no gap should be longer."""
        self.best: Row = self._solved({}).to_pylist()[0]
        if self.best.get("feasible") is False:
            raise Unsolvable(self.best["note"])
        self.interval: float = self.best[
            self.recipe.column(self.inputs) if self.recipe.column else self.recipe.interval
        ]
        """Infinite where it is best to leave the asset alone."""
        if self.interval is None or self.interval == 0:
            raise Unsolvable("its best plan is a constant watch or constant renewal, which has no dates")
        if self.interval < math.inf:
            self._impose(self.recipe.rest_of_plan(self.inputs, self.best) | {self.recipe.interval: self.interval})
            if self.inputs.get("min_availability") is not None:
                self._impose({"min_availability": None})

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

    def task_price(self) -> float:
        """What a task costs when it is simply wasted."""
        gap = _NO_GAP * self.interval
        return float(max(self._priced(np.array([gap]))[0], gap * self.best["cost_rate"]))

    def frequencies(self) -> Frequencies:
        """Of a kind that is inspected."""
        if self.interval == math.inf:
            failures = self.best.get("failure_frequency") or 0.0
            return Frequencies(0.0, 0.0, failures, failures, [(failures, self.inputs.get("corrective_cost") or 0.0)])
        return self.at_periods(np.array([self.interval]))[0][1]

    def at_periods(self, periods: Floats) -> list[tuple[Row, Frequencies]]:
        """The row and the frequencies of an inspected kind's plan, at each period."""
        assert self.recipe.frequencies
        inputs, plans = self.inputs, [{self.recipe.interval: period} for period in periods.tolist()]
        rows = self._scenarios(plans).to_pylist()
        base = np.array([[row["cost_rate"]] for row in rows])
        step = 1e6 * (self.best["cost_rate"] or 1.0) * max(self.interval, 1.0)

        @cache
        def slopes(*paths: str) -> Floats:
            """The cost rate of a fixed plan is linear in each cost, so one large step gives the slope exactly."""
            raised = [{path: (value_at(inputs, path.split(".")) or 0.0) + step} for path in paths]
            table = self._scenarios([plan | cost for plan in plans for cost in raised])
            rates = np.reshape(table["cost_rate"].to_numpy(), (len(plans), -1))
            return np.where(rates > base * (1 + _ROUNDING), (rates - base) / step, 0.0)

        def slopes_at(place: int, paths: list[str]) -> list[float]:
            return list(slopes(*paths)[place].tolist())

        return [(row, self.recipe.frequencies(inputs, row, partial(slopes_at, at))) for at, row in enumerate(rows)]

    def _priced(self, intervals: Floats) -> Floats:
        rates = np.asarray(self._solved({"sweep": {self.recipe.interval: intervals.tolist()}})["cost_rate"])
        return np.asarray((rates - self.best["cost_rate"]) * intervals)

    def _scenarios(self, changes: Sequence[Mapping[str, Any]]) -> Any:
        return self._solved({"scenarios": [{"id": str(at), **own} for at, own in enumerate(changes)]})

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
