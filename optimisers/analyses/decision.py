"""One cell of a model that chooses a plan, in the terms that the analyses need."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from optimisers.analyses.batch_decisions import Decisions
from optimisers.analyses.plans import Ensemble, Plan, Planner, Region
from optimisers.analyses.tornado import moves_of
from optimisers.analyses.variation import TORNADO_INPUTS, Variation
from optimisers.core.arrays import Floats
from optimisers.core.batch import Batch
from optimisers.core.cell import Column, Estimate, O, P, Row
from optimisers.core.job_inputs import JobInputs
from optimisers.core.packing import State
from optimisers.core.run import Run

_DETAIL_BYTES = 1000


@dataclass
class Findings:
    nominal: Plan
    """The best plan at the given values."""
    plans: list[Plan] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    """One for each of `plans`: a single one, or those of the front."""
    details: State = field(default_factory=dict)
    """What only the page needs. It is stored with the first row."""
    winners: Sequence[tuple[Plan, float]] = ()
    """Under uncertainty: a plan of each kind that is best in some draws, and the share of those draws."""


class Decision(Variation[P, O], ABC):
    """A model subclasses this. Every process imports it, so `planner_for` imports the solver only when it is called.

    The model has an analysis if its inputs inherit the matching class of `analyses.inputs`.
    """

    asking: ClassVar[tuple[str, ...]] = ()
    """The model's own parameters that ask for an analysis, besides `today`."""
    today: ClassVar[str] = "current_period"
    """The parameter that says that today's practice is given."""
    saving_column: ClassVar[str] = "saving"
    has_downtime: ClassVar[bool] = True
    at_once: ClassVar[frozenset[str]] = frozenset()
    """The inputs whose analyses `of_batch` serves. A cell that asks for any other is solved by itself."""

    @classmethod
    def of_batch(cls, batch: Batch[P, O]) -> Decisions[P, O]:
        raise NotImplementedError

    def estimate_at_once(self, plain: Estimate) -> Estimate:
        """`plain` is for the cell with no analysis."""
        return Estimate(2 * plain.seconds)

    @abstractmethod
    def planner_for(self, parameters: Mapping[str, Any]) -> Planner:
        """A planner for these parameters, which are plain data."""

    @property
    @abstractmethod
    def regions(self) -> Sequence[Region]:
        """The plans to choose from. The regions differ only in their choices."""

    @abstractmethod
    def row_of(self, plan: Plan) -> Row:
        """The model's own columns, for a plan that has been priced."""

    @abstractmethod
    def words_of(self, plan: Plan) -> str:
        """What kind of plan this is, without its periods."""

    @property
    def current(self) -> Plan | None:
        """Today's practice."""
        return None

    def ensemble_for(self, draws: Mapping[str, Floats], run: Run) -> Ensemble:
        planners = []
        for values in zip(*(column.tolist() for column in draws.values()), strict=True):
            run.progress(0.0)
            planners.append(self.planner_for(self.plain_with(zip(draws, values, strict=True))))
        return Ensemble(planners)

    def finish(self, findings: Findings, run: Run) -> None:
        """Add what only this model reports."""

    @classmethod
    def last_columns(cls, job: JobInputs[P, O]) -> Sequence[Column]:
        """The model's columns that come after those of the analyses. `finish` fills them."""
        return ()

    @classmethod
    def kind_in(cls, row: Row) -> str:
        """`words_of` a row's plan. It names the colours of the front."""
        return "plans"

    @cached_property
    def planner(self) -> Planner:
        return self.planner_for(self.plain)

    @property
    def target(self) -> float | None:
        return getattr(self.parameters, "min_availability", None)

    @property
    def front_points(self) -> int | None:
        """The most plans that the front may have, or None where it is not asked for."""
        options: Any = self.options
        return options.points if getattr(options, "objective", None) == "pareto" else None

    @property
    def search_seconds(self) -> float:
        """The measured time of one search. `solve_seconds` sets the default number of draws, so it must not change."""
        return self.solve_seconds

    @property
    def draw_seconds(self) -> float:
        """A draw's own search, and its share of the search for the best plan on average."""
        return 2 * self.search_seconds

    @property
    def plan_seconds(self) -> float:
        return self.search_seconds * (1 if self.target is None else 12)

    def best_in(self, regions: Sequence[Region], planner: Planner | None = None, run: Run | None = None) -> Plan | None:
        """The cheapest of some plans; None if none meets the target."""
        planner = planner or self.planner
        if self.target is None:
            return planner.cheapest(regions)
        from optimisers.analyses.target import cheapest_plan_meeting_target

        attempt = cheapest_plan_meeting_target(planner, regions, self.target, run or Run())
        return attempt.plan if attempt.met else None

    def estimate(self) -> Estimate:
        seconds, rows, kept = self.plan_seconds, 1, 0
        if self.front_points:
            seconds, rows = seconds + 0.45 + 200 * self.search_seconds, self.front_points
        if self.uncertainty:
            seconds, kept = seconds + 0.004 + self.samples * self.draw_seconds, kept + _DETAIL_BYTES
        if self.sensitivity:
            seconds, kept = (
                seconds + 2 * min(len(moves_of(self)), TORNADO_INPUTS) * self.plan_seconds,
                kept + _DETAIL_BYTES,
            )
        return Estimate(seconds, rows, kept)
