"""Availabilities in words, with the digits that tell a very reliable unit from a perfect one."""

import math
from decimal import Decimal

from optimisers.core.numbers import percent

_DECIMALS = 4
_SAME_DOWNTIME = 1e-9


def as_typed(target: float) -> str:
    """A share as a percentage, with every digit that was given."""
    return f"{(100 * Decimal(repr(target))).normalize():f}%"


def availability_words(availability: float) -> str:
    """A column cannot hold an availability within 1e-16 of 1, so even 1 is not called 100%."""
    return percent(availability, 1 - availability or math.ulp(0.0))


def target_note(target: float, unavailability: float, limit: float | None, doubt: float) -> str | None:
    """`limit` is the least unavailability of any plan, where that misses the target."""
    if limit is None:
        return f"The search was cut short: a plan up to {percent(doubt)} cheaper may exist." if doubt else None
    approached = unavailability > limit * (1 + _SAME_DOWNTIME)
    ending = ", approached by ever more inspections at ever more cost." if approached else "."
    return f"An availability of {as_typed(target)} cannot be met: the most is {_just_below(limit, target)}{ending}"


def _just_below(unavailability: float, target: float) -> str:
    """The availability, with three digits of the downtime, and with enough to tell it from the target."""
    gaps = [gap for gap in (unavailability / 100, unavailability - (1 - target)) if gap > 0]
    decimals = max([_DECIMALS, *(-2 - math.floor(math.log10(gap)) for gap in gaps)])
    if decimals > 20:
        return percent(1 - unavailability, unavailability)
    return f"{round(100 * (1 - Decimal(unavailability)), decimals).normalize():f}%"
