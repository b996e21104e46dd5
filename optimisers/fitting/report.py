"""What a fit returns."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.figures import Figure, Table
from optimisers.core.numbers import rounded
from optimisers.files.questions import quoted
from optimisers.fitting.estimates.intervals import Interval
from optimisers.fitting.logs.log import Log


@dataclass(frozen=True)
class Estimate:
    label: str
    value: float | None
    """None where the data cannot determine it."""
    interval: Interval = (0.0, math.inf)
    unit: str = ""


@dataclass(frozen=True)
class Fit:
    parameters: Mapping[str, Any]
    intervals: Mapping[str, Any]
    log_likelihood: float | None
    counts: Mapping[str, float]
    jobs: Mapping[str, Mapping[str, Any]]
    """For each model that can use the fit, the parameters to put in its job."""
    sentence: str
    estimates: Mapping[str, Estimate]
    """By parameter path."""
    plots: Callable[[], Sequence[Figure]]
    reading: str
    """What the file was taken to say, such as "17 failures among 1,591,583 units"."""
    extras: Mapping[str, Any] = field(default_factory=dict)
    derived: Mapping[str, Estimate] = field(default_factory=dict)
    """Shown below the estimates."""

    def summary(self, log: Log[Any]) -> str:
        """The answer, and after it whatever was assumed, with only the advice that matters most."""
        assumed = [re.sub(r" [^.]*`[^.]*\.$", "", doubt.found) for doubt in log.assumptions]
        assumed = [f"{text} {log.remedies[text]}" if text in log.remedies else text for text in assumed]
        unused = [found for text in assumed if (found := re.fullmatch(r"'(.*)' was not used\.", text))]
        if len(unused) > 1:
            assumed = [text for text in assumed if text not in {found[0] for found in unused}]
            assumed.append(f"{quoted((found[1] for found in unused), 20)} were not used.")
        return f"{self.sentence}. Assumed: {' '.join(assumed)}" if assumed else self.sentence

    def report(self, kind: str, log: Log[Any]) -> dict[str, Any]:
        """The public JSON."""
        report: dict[str, Any] = finite(
            {
                "kind": kind,
                "summary": self.summary(log),
                "reading": self.reading,
                "assumptions": [str(doubt) for doubt in log.assumptions],
                "parameters": self.parameters,
                "intervals": self.intervals,
                "confidence": log.settings.confidence,
                "log_likelihood": self.log_likelihood,
                **self.extras,
                "undetermined": [path for path, estimate in self.estimates.items() if estimate.value is None],
                "time_unit": log.unit,
                "counts": {"rows": len(log.table), **self.counts},
                "columns": log.columns,
                "unused_columns": [name for at, name in enumerate(log.table.names) if at not in log.used],
                "notes": [*log.table.notes, *dict.fromkeys(log.notes)],
                "jobs": self.jobs,
            }
        )
        return report

    def figures(self, confidence: float) -> list[Figure]:
        rows = [
            [each.label, _value(each), _range(each), each.unit]
            for each in (*self.estimates.values(), *self.derived.values())
        ]
        return [Table("Estimates", ["", "Estimate", f"{100 * confidence:g}% interval", "Unit"], rows), *self.plots()]


def in_words(estimate: Estimate) -> str:
    return _value(estimate) + f" ({_range(estimate)})" * (estimate.value is not None)


def _value(estimate: Estimate) -> str:
    return (
        "not determined"
        if estimate.value is None
        else "infinite"
        if math.isinf(estimate.value)
        else rounded(estimate.value)
    )


def _range(estimate: Estimate) -> str:
    low, high = estimate.interval
    if math.isinf(high):
        return f"above {rounded(low, 3)}" if low else "any value"
    return f"{rounded(low, 3)} to {rounded(high, 3)}"


def finite(value: Any) -> Any:
    """`value` as JSON's own types, with None for infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def thinned(*curves: Floats, most: int = 400) -> list[list[float]]:
    """Few enough points of a curve to draw, with both ends."""
    kept = np.unique(np.linspace(0, len(curves[0]) - 1, most).astype(int))
    return [curve[kept].tolist() for curve in curves]
