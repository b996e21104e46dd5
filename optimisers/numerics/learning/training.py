"""The training loop, with its checkpoints and its live curve."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, TypeVar

from optimisers.core.figures import Lines, Series
from optimisers.core.packing import State
from optimisers.core.run import Run

Curve = Sequence[Sequence[float]]
"""Points of (share of the search done, cost)."""

_CURVE_POINTS = 40


class Trainee(Protocol):
    """The learner, or any other search that goes round by round."""

    state: State
    """All that changes, with the number of finished rounds in `round`."""

    def learn(self) -> tuple[float, float]:
        """One round. Returns two sums, whose ratio estimates the policy's cost."""


SomeTrainee = TypeVar("SomeTrainee", bound=Trainee)


def train(
    start: Callable[[State | None], SomeTrainee], rounds: int, run: Run, draw: Callable[[Curve], Lines | None]
) -> tuple[SomeTrainee, Curve]:
    """`start` makes the learner, afresh or from its saved state. The run may stop and resume after any round."""
    saved = run.resumed or {"curve": [], "window": [0.0, 0.0], "learner": None}
    learner = start(saved["learner"])
    saved["learner"] = learner.state
    for done in range(learner.state["round"] + 1, rounds + 1):
        spent, periods = (sum(pair) for pair in zip(saved["window"], learner.learn(), strict=True))
        saved["window"] = [spent, periods]
        if done * _CURVE_POINTS // rounds > (done - 1) * _CURVE_POINTS // rounds:
            saved["curve"].append([done / rounds, spent / periods])
            saved["window"] = [0.0, 0.0]
        run.progress(done / rounds, draw(saved["curve"]) if saved["curve"] else None)
        run.checkpoint(lambda: saved)
    return learner, saved["curve"]


def curve_figure(curves: Mapping[str, Curve], references: Mapping[str, float], y_label: str) -> Lines:
    """Each search's curve, beside a level line for each cost to compare with."""
    series = [
        Series(
            name, [100 * done for done, _ in curve], [cost for _, cost in curve], "bold" if len(curves) == 1 else "line"
        )
        for name, curve in curves.items()
    ]
    series += [Series(words, [0, 100], [cost] * 2, "dashed") for words, cost in references.items()]
    caption = "Rough estimates, from the wear that the search learns on. The reported cost is from fresh wear."
    return Lines("Learning curve", "Search done (%)", y_label, series, caption=caption)
