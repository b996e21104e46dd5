"""Intervals and the tornado chart for a model with no plan to choose. The model's own solver does all the work."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.analyses.columns import DETAILS_FORMAT, middle_95
from optimisers.analyses.tornado import most_sensitive, tornado
from optimisers.analyses.variation import Variation
from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Answer, O, P, Row
from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run


def measure(
    solve: Callable[[Batch[P, O], Run], Solved],
    batch: Batch[P, O],
    variation: Variation[P, O],
    measures: Sequence[str],
    run: Run,
) -> Answer:
    """The cell's row, with intervals for its `measures`, and a tornado chart of the first of them."""

    def rows_with(changes: Sequence[Mapping[str, Any]], run: Run) -> list[Row]:
        solved = solve(batch.of_one(variation.cell, changes), run)
        return [solved.row(at) for at in range(len(changes))]

    def headline_at(path: str, value: float, run: Run) -> float | None:
        [moved] = rows_with([{path: value}], run)
        return None if moved.get("error") or not math.isfinite(moved[measures[0]]) else float(moved[measures[0]])

    given = solve(batch.of_one(variation.cell), run.within(0.0, 0.02))
    row, details = given.row(0), dict(given.attachments.get(0, {}))
    if row.get("error"):
        return Answer([row])
    if variation.uncertainty:
        draws = variation.draws()
        changes = [dict(zip(draws, values, strict=True)) for values in np.column_stack([*draws.values()]).tolist()]
        # With one seed for all, the draws would share a simulation's error, and their spread would not show it.
        seeds = np.random.SeedSequence(variation.seed).generate_state(len(changes)).tolist()
        changes = [change | {"seed": seed} for change, seed in zip(changes, seeds, strict=True)]
        drawn = rows_with(changes, run.within(0.02, 0.7))
        if error := next((each["error"] for each in drawn if each.get("error")), None):
            raise Unsolvable(f"for some values of the uncertain inputs, {error}; narrow the uncertainty")
        if notes := sorted({each["note"] for each in drawn if each.get("note")} - {row.get("note")}):
            row["note"] = " ".join(filter(None, [row.get("note"), "For some values of the uncertain inputs:", *notes]))
        for name in (name for name in measures if row.get(name) is not None):
            row |= middle_95(name, np.array([each[name] for each in drawn]))
    if variation.sensitivity and math.isfinite(base := row[measures[0]]):
        # With no quick stand-in for the result, the inputs that move furthest are taken.
        details["tornado"] = tornado(variation, base, headline_at, lambda path, value: value, run.within(0.72, 0.28))
        _leave_out_unsolved(details["tornado"])
        row["most_sensitive"] = None if details["tornado"]["left_out"] else most_sensitive(details["tornado"])
    return Answer([row], {0: {"format": DETAILS_FORMAT} | details} if details else {})


def _leave_out_unsolved(chart: State) -> None:
    """Under a target, a missing result is a finding. Here it only means that the method could not solve that case."""
    chart["left_out"] = [bar["label"] for bar in chart["bars"] if None in bar["costs"]]
    chart["bars"] = [bar for bar in chart["bars"] if None not in bar["costs"]]
