"""The tornado chart as it is drawn, with each input in the units that the rest of the answer uses."""

from collections.abc import Callable
from typing import Any

from optimisers.analyses.wording import from_to
from optimisers.core.cell import Shown
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.figures import Bars, Series
from optimisers.core.numbers import rounded
from optimisers.core.packing import State
from optimisers.core.paths import fields_along, hint

_MOST_BARS = 10


def tornado_figure(shown: Shown[Any, Any], subject: str, axis: str, caption: str) -> Bars:
    tornado = (shown.attachment or {})["tornado"]
    names, results = zip(*(_in_words(bar, shown) for bar in tornado["bars"][:_MOST_BARS]), strict=True)
    if any(None in own for own in results):
        caption += " Where a bar is missing, no plan meets the target."
    if left_out := tornado.get("left_out"):
        caption += f" No answer was found when these were moved: {'; '.join(left_out)}."
    sides = enumerate(["Input lower", "Input higher"])
    series = [Series(side, list(names), [own[end] for own in results]) for end, side in sides]
    return Bars(f"Which inputs move {subject} most", axis, series, tornado["base"], caption)


def _in_words(bar: State, shown: Shown[Any, Any]) -> tuple[str, list[float | None]]:
    """The bar's name and its two results. A rate that the form asks for as a mean time is turned round."""
    units, label, values, results = shown.time_unit, bar["label"], bar["values"], bar["costs"]
    declared = fields_along(type(shown.cell.parameters), bar["path"].split("."))[-1]
    unit, mean_time = hint(declared, "x-unit") if units.calendar else None, hint(declared, "x-mean-time")
    if unit == RATE and hint(declared, "x-event") and min(values) > 0:
        longer, shorter = (units.natural(1 / value) for value in values)
        if mean_time and label.startswith(declared.title):
            return f"{label.replace(declared.title, mean_time['title'], 1)} ({from_to(shorter, longer)})", results[::-1]
        return f"{label} (every {from_to(longer, shorter)})", results
    spellings: dict[str | None, Callable[[float], str]] = {
        TIME: units.duration,
        MONEY: units.money,
        MONEY_RATE: units.cost_rate,
        RATE: lambda rate: f"{rounded(rate * (units.per_year or 1), 3)} a year",
    }
    return f"{label} ({from_to(*map(spellings.get(unit, lambda value: rounded(value, 3)), values))})", results
