"""Giving a model the analyses. Each function returns the model with its columns, checks, solver and words extended.

A job that asks for no analysis goes straight to the model's own solver. One that does goes cell by cell, but for the
analyses that the model's decision can do `at_once`.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.analyses import reporting
from optimisers.analyses.at_once.study import StudyAtOnce, given_in
from optimisers.analyses.columns import interval_columns, plan_columns
from optimisers.analyses.decision import Decision
from optimisers.analyses.imposed import with_best_beside
from optimisers.analyses.measures import measure
from optimisers.analyses.study import study
from optimisers.analyses.tornado import moves_of
from optimisers.analyses.variation import TORNADO_INPUTS, Variation
from optimisers.core.arrays import Flags
from optimisers.core.batch import Batch, Solved, cell_by_cell
from optimisers.core.cell import Answer, Cell, Column, Estimate, O, P, Shown
from optimisers.core.errors import InputError
from optimisers.core.figures import Explanation
from optimisers.core.job_inputs import JobInputs
from optimisers.core.model import Model
from optimisers.core.run import Run

_ASKING = ("uncertainty", "sensitivity", "min_availability")
_FRONT = "objective"
_SECONDS_A_ROW = 3e-5


def with_plan_analyses(model: Model[P, O], decision: type[Decision[P, O]]) -> Model[P, O]:
    """For a model that chooses a plan."""

    def columns(job: JobInputs[P, O]) -> list[Column]:
        analysed = plan_columns(job, decision.today, decision.saving_column, decision.has_downtime)
        return [*model.columns(job), *analysed, *decision.last_columns(job)]

    def explain(shown: Shown[P, O]) -> Explanation:
        return reporting.with_plan_findings(model.explain(shown), shown, decision.saving_column, decision.kind_in)

    extended = _extended(
        replace(model, columns=columns, explain=explain),
        _asking(decision),
        decision,
        lambda cell: decision(cell).estimate(),
        lambda batch, cell, run: study(decision(cell), run),
        decision,
    )
    return with_best_beside(extended)


def with_intervals(model: Model[P, O], measures: Sequence[str]) -> Model[P, O]:
    """For a model with no plan to choose. `measures` name its columns; the tornado chart is of the first."""

    def variation_of(cell: Cell[P, O]) -> Variation[P, O]:
        return Variation(cell, model.estimate(cell).seconds + _SECONDS_A_ROW)

    def estimate(cell: Cell[P, O]) -> Estimate:
        variation, once = variation_of(cell), model.estimate(cell)
        moves = 2 * min(len(variation.inputs), TORNADO_INPUTS) * bool(variation.sensitivity)
        solves = 1 + moves + variation.samples * bool(variation.uncertainty)
        return Estimate(1.5 * solves * variation.solve_seconds + 5e-4 * (1 + moves), 1, once.attachment_bytes + 1000)

    def columns(job: JobInputs[P, O]) -> list[Column]:
        own = model.columns(job)
        return [*own, *interval_columns(job, own, measures)]

    def explain(shown: Shown[P, O]) -> Explanation:
        if shown.brief or not _asked_by(shown.cell, _ASKING):
            return model.explain(shown)
        own = {column.name: column for column in model.columns(JobInputs.of_one(model, shown.cell))}
        return reporting.with_intervals(model.explain(shown), shown, [own[name] for name in measures if name in own])

    return _extended(
        replace(model, columns=columns, explain=explain),
        _ASKING,
        Variation,
        estimate,
        lambda batch, cell, run: measure(model.solve, batch, variation_of(cell), measures, run),
    )


def asks_for_analysis(cell: Cell[P, O], decision: type[Decision[P, O]]) -> bool:
    return bool(_asked_by(cell, _asking(decision)))


def _asking(decision: type[Decision[Any, Any]]) -> tuple[str, ...]:
    return (*_ASKING, decision.today, *decision.asking)


def _asked(value_of: Callable[[str], Any], asking: Sequence[str]) -> set[str]:
    """The inputs that ask for an analysis."""
    front = {_FRONT} if value_of(_FRONT) == "pareto" else set()
    return front | {name for name in asking if value_of(name) is not None}


def _asked_by(cell: Cell[Any, Any], asking: Sequence[str]) -> set[str]:
    return _asked((vars(cell.parameters) | vars(cell.options)).get, asking)


def _asked_in(job: JobInputs[Any, Any], asking: Sequence[str]) -> set[str]:
    """The inputs that may ask for an analysis in some cell of the job."""
    varied = dict.fromkeys(job.varied, True)
    return _asked((job.document["parameters"] | job.document["options"] | varied).get, asking)


def _extended(
    model: Model[P, O],
    asking: Sequence[str],
    variation_of: Callable[[Cell[P, O]], Variation[P, O]],
    estimate: Callable[[Cell[P, O]], Estimate],
    analyse: Callable[[Batch[P, O], Cell[P, O], Run], Answer],
    decision: type[Decision[P, O]] | None = None,
) -> Model[P, O]:
    at_once = decision.at_once if decision else frozenset()

    def check(cell: Cell[P, O]) -> None:
        model.check(cell)
        if getattr(cell.parameters, "uncertainty", None):
            variation_of(cell).check()

    def columns(job: JobInputs[P, O]) -> list[Column]:
        return [
            replace(column, words=_labels(job, variation_of)) if column.name == "most_sensitive" else column
            for column in model.columns(job)
        ]

    def estimate_cell(cell: Cell[P, O]) -> Estimate:
        if not (asked := _asked_by(cell, asking)):
            return model.estimate(cell)
        return (
            decision(cell).estimate_at_once(model.estimate(cell)) if decision and asked <= at_once else estimate(cell)
        )

    def solve(batch: Batch[P, O], run: Run) -> Solved:
        def solve_cell(cell: Cell[P, O], run: Run) -> Answer:
            if _asked_by(cell, asking):
                return analyse(batch, cell, run)
            plainly = model.solve(batch.of_one(cell), run)
            return Answer([plainly.row(0)], plainly.attachments)

        if not (asked := _asked_in(batch.job, asking)):
            return model.solve(batch, run)
        if decision and asked & at_once and not (apart := _asking_cells(batch, asked - at_once)).all():
            plain = model.solve(batch, run.within(0.0, 0.0))
            return StudyAtOnce(decision, decision.of_batch(batch), plain).solve(apart, solve_cell, run)
        return cell_by_cell(solve_cell)(batch, run)

    return replace(model, columns=columns, check=check, solve=solve, estimate=estimate_cell)


def _labels(job: JobInputs[P, O], variation_of: Callable[[Cell[P, O]], Variation[P, O]]) -> dict[str, str]:
    """The label for each path that the tornado chart may move. Pages show the label, and downloads the path."""
    try:
        first = variation_of(job.first)
    except InputError:
        return {}
    moved = moves_of(first)
    return {path: one.label for path, one in first.inputs.items() if path in moved or path.split(".")[0] in job.varied}


def _asking_cells(batch: Batch[Any, Any], names: set[str]) -> Flags:
    """The cells that give any of these inputs. One that is not a number counts as given in every cell."""
    cells = np.full(len(batch), bool(names & {_FRONT, "uncertainty"}))
    for name in names - {_FRONT, "uncertainty"}:
        cells |= given_in(batch, name)
    return cells
