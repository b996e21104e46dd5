"""The lowest value of a function of a period, which may have several dips.

The periods are scanned from long to short. Each dip that could hold the lowest value is then refined: by Brent's
method, or on a grid where the function is slow but remembers its periods.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from scipy.optimize import minimize_scalar

Function = Callable[[float], float]

WIDEST_STEP = 0.47
"""The longest step of a scan, in the logarithm of the period."""
_TOLERANCE = 2e-5
_ROUGHNESS = 0.01
"""The share by which a rough value may be too high."""
_SLIVER = 1e-2
_FLAT = 1e-10
"""A dip that is shallower than this is rounding error."""


class Lowest(NamedTuple):
    value: float
    at: float


Refinement = Callable[[Function, float, float, float], Lowest]
"""A way to find the bottom of a dip, from three ascending periods round it."""


def by_brent(function: Function, shorter: float, middle: float, longer: float) -> Lowest:
    known = Lowest(function(middle), middle)
    if shorter == longer:
        return known
    scaled = {1.0: middle, shorter / middle: shorter, longer / middle: longer}

    def in_shares(share: float) -> float:
        return function(scaled.get(share) or float(share) * middle)

    if known.value < min(function(shorter), function(longer)):
        found = minimize_scalar(in_shares, (shorter / middle, 1.0, longer / middle), options={"xtol": _TOLERANCE})
    else:
        found = minimize_scalar(in_shares, bounds=(shorter / middle, longer / middle), options={"xatol": _TOLERANCE})
    return min(known, Lowest(float(found.fun), scaled.get(found.x) or float(found.x) * middle))


def on_a_grid(function: Function, shorter: float, middle: float, longer: float, steps: int = 64) -> Lowest:
    """Successive parabolic interpolation, with every trial but the last rounded to a grid between the three periods.

    So functions that differ a little, as in a sweep of costs, ask for the same periods. The grid has so many
    `steps` on either side of `middle`.
    """
    if min(middle - shorter, longer - middle) < _SLIVER * (longer - shorter):
        # Two periods so close together do not tell on which side of them the dip is.
        middle = shorter if middle - shorter < longer - middle else longer
    sides = math.log(middle / shorter) / steps, math.log(longer / middle) / steps
    left, right = -steps * (shorter < middle), steps * (middle < longer)
    tried = {place: Lowest(function(at), at) for place, at in ((left, shorter), (right, longer), (0, middle))}
    best = min(tried, key=tried.__getitem__)
    left, right = (left, right) if best == 0 else sorted((best, 0))
    while max(best - left, right - best) > 1:
        further = left if best - left > right - best else right
        offset = math.log(_vertex(tried.values()) / middle)
        place = round(offset / sides[offset > 0]) if math.isfinite(offset) and sides[offset > 0] else further
        if place == best:
            place += 1 if further > best else -1
        elif not left < place < right:
            place = (best + further) // 2
        at = middle * math.exp(place * sides[place > 0])
        tried[place] = Lowest(function(at), at)
        best, worse = (place, best) if tried[place] < tried[best] else (best, place)
        left, right = (worse, right) if worse < best else (left, worse)
    at = _vertex(tried.values())
    return min(tried[best], Lowest(function(at), at)) if tried[left].at < at < tried[right].at else tried[best]


def on_a_coarse_grid(function: Function, shorter: float, middle: float, longer: float) -> Lowest:
    """Where a rough value will do."""
    return on_a_grid(function, shorter, middle, longer, steps=8)


def _vertex(points: Iterable[Lowest]) -> float:
    """The lowest place of the parabola in the logarithm through the three lowest points. NaN if it has none."""
    best, *others = sorted(points)[:3]
    offsets = [math.log(point.at / best.at) for point in others]
    if len({0.0, *offsets}) < 3:
        return math.nan
    near, far = offsets
    to_near, to_far = (others[0].value - best.value) / near, (others[1].value - best.value) / far
    curvature = (to_far - to_near) / (far - near)
    offset = (near - to_near / curvature) / 2 if curvature > 0 else math.nan
    return best.at * math.exp(offset) if abs(offset) < 100 else math.nan


def descending(top: float, bottom: float, step: Function, shortest: float, longest: float) -> Iterator[float]:
    """Periods from `top` to `bottom`, as far as they lie within the bounds; and each bound that is a period."""
    if shortest < longest < math.inf:
        yield longest
    period = top
    while period > max(bottom, shortest):
        if period < longest:
            yield period
        period *= math.exp(-step(period))
    if 0 < shortest < math.inf:
        yield shortest


def lowest(
    function: Function,
    periods: Iterable[float],
    floor: Function,
    to_beat: float = math.inf,
    rough: Function | None = None,
    refined: Refinement = by_brent,
) -> Lowest:
    """`floor` is a lower bound at a period and at all shorter ones. `rough` may stand for the function in the scan."""
    scanned: list[Lowest] = []
    least = to_beat
    for period in periods:
        scanned.append(Lowest((rough or function)(period), period))
        least = min(least, scanned[-1].value)
        if floor(period) > least:
            break
    if not scanned:
        return Lowest(math.inf, math.nan)
    lowest_seen = min(scanned).at
    best = Lowest(function(lowest_seen), lowest_seen)
    triples = zip([scanned[0], *scanned[:-1]], scanned, [*scanned[1:], scanned[-1]], strict=True)
    for longer, middle, shorter in sorted(triples, key=lambda triple: triple[1]):
        sides = longer.value, shorter.value
        if middle.value <= min(sides) and max(sides) > middle.value * (1 + _FLAT):
            # A smooth dip goes no deeper below its lowest point than the higher of its sides stands above it.
            reach = min(max(sides) - middle.value, middle.value * (1 - shorter.at / longer.at))
            bar = min(best.value, to_beat) / (1 - _ROUGHNESS if rough else 1)
            bracket = shorter.at, middle.at, longer.at
            if middle.value - reach >= bar or (rough and middle.value >= bar and refined(rough, *bracket).value >= bar):
                continue
            best = min(best, refined(function, *bracket))
    return best


def nearest_dip(
    function: Function, start: float, step: float, shortest: float, longest: float, refined: Refinement = by_brent
) -> Lowest:
    """Go downhill from `start`, in steps of the logarithm that begin at `step`, and refine the dip."""

    def moved(period: float, by: float) -> float:
        return min(max(period * math.exp(by), shortest), longest)

    middle = moved(start, 0.0)
    shorter, longer = moved(middle, -step), moved(middle, step)
    while step < 4 and min(function(shorter), function(longer)) < function(middle):
        step *= 2
        if function(shorter) < function(longer):
            shorter, middle, longer = moved(shorter, -step), shorter, middle
        else:
            shorter, middle, longer = middle, longer, moved(longer, step)
    return refined(function, shorter, middle, longer)


def lowest_count(function: Callable[[int], float], start: int, least: int, most: int, gain: float) -> int:
    """A dip among whole numbers. The steps double while each lowers the value by the share `gain`, and then halve."""
    best, step, direction = start, 1, 1
    while step:
        for trial in (best + direction * step, best - direction * step):
            if least <= trial <= most and function(trial) < function(best) * (1 - gain):
                best, step, direction = trial, 2 * step, 1 if trial > best else -1
                break
        else:
            step //= 2
    return best
