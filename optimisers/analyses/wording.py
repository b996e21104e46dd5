"""Words that the answers of several models share: availabilities, ranges, and how much a period matters."""

import math
from decimal import Decimal

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.figures import Fact
from optimisers.core.numbers import grouped, percent, rounded
from optimisers.core.units import TimeUnit

_DECIMALS = 4
_SAME_DOWNTIME = 1e-9
_NEARLY_BEST, _SENSITIVE_FROM = 0.01, 0.25

HOW_SURE = "How sure"
"""The label of a fact. The analysis of uncertain inputs puts its own in the place of a model's."""
MISJUDGED = 0.2
"""Without uncertain inputs, "How sure" says what a plan loses if the lives are wrong by this share."""


def lasting(units: TimeUnit, length: float, digits: int = 3) -> str:
    """A length of time that says what it is, even in a job that names no unit."""
    return units.duration(length, digits) if units.calendar else f"{rounded(length, digits)} time units"


def downtime_a_year(units: TimeUnit, unavailability: float) -> list[Fact]:
    if not (units.per_year and 0 < unavailability < 1):
        return []
    down = units.natural(unavailability * units.per_year)
    return [Fact("Downtime", f"{down} a year", f"In the long run it is down {down} a year.")]


def from_to(low: str, high: str) -> str:
    """Two amounts in words, with the words that they end in said once: "30 to 50 days"."""
    (first, _, unit), other_unit = low.partition(" "), high.partition(" ")[2]
    is_shared = unit and other_unit in (unit, f"{unit}s") and not unit.startswith(("million", "billion"))
    return high if low == high else f"{first if is_shared else low} to {high}"


def leeway(thing: str, periods: Floats, costs: Floats, best: tuple[float, float], units: TimeUnit) -> list[Fact]:
    """The periods round the best one that cost at most 1% more. `best` is that period and its cost."""
    period, limit = best[0], (1 + _NEARLY_BEST) * best[1]
    dear = ~(costs <= limit)
    below, above = np.flatnonzero(dear & (periods < period)), np.flatnonzero(dear & (periods > period))
    if not (len(below) and len(above)) or len(near := periods[below[-1] + 1 : above[0]]) < 2:
        return []
    span = from_to(units.duration(min(period, near[0])), units.duration(max(period, near[-1])))
    return [Fact("Leeway", span, f"Any {thing} from {span} costs within 1% of the best.")]


def robustness(loss: float) -> Fact:
    """`loss` is the most that the plan costs above the best, as a share, if the lives are `MISJUDGED` either way."""
    wrong = f"If lives are {MISJUDGED:.0%} shorter or longer than you gave"
    if loss > _SENSITIVE_FROM:
        detail = f"{wrong}, this plan may cost about {grouped(100 * loss, 2)}% more than the best. Check them."
        return Fact(HOW_SURE, "Sensitive to the lives", detail)
    share = f"{max(0.1, math.ceil(1000 * loss) / 10):g}%"
    return Fact(
        HOW_SURE, f"Within {share} of the best", f"{wrong}, this plan costs at most {share} more than the best."
    )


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
