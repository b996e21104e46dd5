"""The lowest value of a function of a period, which may have several dips.

The periods are scanned from long to short. Each dip that could hold the lowest value is then refined by Brent's method.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from scipy.optimize import minimize_scalar

Function = Callable[[float], float]

WIDEST_STEP = 0.47
"""Of a scan, in the logarithm of the period."""
_TOLERANCE = 2e-5
_FLAT = 1e-10
"""A dip that is shallower than this is rounding error."""


class Lowest(NamedTuple):
    value: float
    at: float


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
            if middle.value * (0.99 if rough else 1) - reach < min(best.value, to_beat):
                best = min(best, _refined(function, shorter.at, middle.at, longer.at))
    return best


def nearest_dip(function: Function, start: float, step: float, shortest: float, longest: float) -> Lowest:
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
    return _refined(function, shorter, middle, longer)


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


def _refined(function: Function, shorter: float, middle: float, longer: float) -> Lowest:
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
