"""The tornado chart: how far a result moves when one input at a time is moved down and up."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optimisers.analyses.variation import TORNADO_INPUTS, Variation
from optimisers.core.packing import State
from optimisers.core.run import Run

_NO_SWING = 1e-7


def moves_of(variation: Variation[Any, Any]) -> dict[str, list[float]]:
    """The lower and the higher value of each input that moves."""
    share, intervals = variation.sensitivity or 0.0, variation.uncertainty.intervals if variation.uncertainty else {}
    return {
        path: intervals.get(path) or variation.within_bounds(path, [value * (1 - share), value * (1 + share)]).tolist()
        for path in variation.inputs
        if (value := variation.value(path)) > 0 or path in intervals
    }


def tornado(
    variation: Variation[Any, Any],
    base: float,
    result_at: Callable[[str, float, Run], float | None],
    rough_result_at: Callable[[str, float], float],
    run: Run,
) -> State:
    """The bars, longest first. Each function takes an input's path and a value for it.

    `result_at` gives None where there is no answer. `rough_result_at` picks the inputs, where there are too many.
    """
    ranges = moves_of(variation)

    def rough_swing(path: str) -> float:
        run.progress(0.0)
        low, high = (rough_result_at(path, value) for value in ranges[path])
        return abs(high - low)

    bars: list[State] = []
    paths = list(ranges) if len(ranges) <= TORNADO_INPUTS else sorted(ranges, key=rough_swing, reverse=True)
    for path in paths[:TORNADO_INPUTS]:
        still = run.within(len(bars) / min(len(paths), TORNADO_INPUTS), 0.0)
        still.progress(0.0)
        results = [result_at(path, value, still) for value in ranges[path]]
        swing = float(np.ptp([base, *(result for result in results if result is not None)]))
        label = variation.inputs[path].label
        bars.append({"path": path, "label": label, "values": ranges[path], "costs": results, "swing": swing})
    bars = [bar for bar in bars if None in bar["costs"] or bar["swing"] > _NO_SWING * base]
    bars.sort(key=lambda bar: (None in bar["costs"], bar["swing"]), reverse=True)
    return {"base": base, "bars": bars}


def most_sensitive(chart: State) -> str | None:
    return chart["bars"][0]["path"] if chart["bars"] else None
