"""Warnings that several models share, about inputs that can be solved but are probably mistyped."""

import math
from collections.abc import Iterator

from optimisers.core.numbers import grouped


def longer_than_life(work: str, duration: float, life: float) -> Iterator[str]:
    """`work` begins the sentence: "A repair". `life` is the mean time that the unit runs before it fails."""
    if life < duration < math.inf and life > 0:
        ratio = grouped(duration / life, 2)
        compared = "longer than" if ratio == "1" else f"{ratio} times as long as"
        yield (
            f"{work} takes {compared} the unit runs before it fails. "
            "Check the units, and that no rate was given for a mean time."
        )


def mean_time(rate: float) -> float:
    return 1 / rate if rate > 0 else math.inf
