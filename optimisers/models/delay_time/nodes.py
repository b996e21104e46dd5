"""Quadrature nodes for the moment at which a defect arises, within one interval between inspections.

The integrand is the life's density, counted from the interval's start, times a function of the delay, counted back
from its end. Either can be singular at its own end and sharp anywhere. So the interval is cut at the knots of both,
the panels widen geometrically from each end, and an end panel is integrated in the cube root of the distance.
"""

from typing import NamedTuple

from optimisers.core.arrays import Floats
from optimisers.lifetimes.panels import WIDEST_RATIO, density, failed_and_working
from optimisers.numerics.compiled import inlined, routine
from optimisers.numerics.quadrature import gauss_legendre, running_integral_matrix

POINTS = 8
NODES, WEIGHTS = gauss_legendre(POINTS)
_RUNNING = running_integral_matrix(POINTS)
_END_SPLIT = 0.45

TO_END, FROM_START, WEIGHT = range(3)
"""The rows of a grid. Its nodes are in order of their distance to the interval's end."""


class Time(NamedTuple):
    """A life or a delay. A delay of family −1 takes no time."""

    family: int
    shape: float
    scale: float


class Part(NamedTuple):
    life: Time
    delay: Time
    passes: float
    """The chance that a good part passes an inspection."""
    misses_defect: float
    finds_failure: float
    hidden: bool


@inlined
def part_in(numbers: Floats) -> Part:
    """Kernels take a part as an array, which numba recognises far faster than a tuple."""
    life, delay = Time(int(numbers[0]), numbers[1], numbers[2]), Time(int(numbers[3]), numbers[4], numbers[5])
    return Part(life, delay, numbers[6], numbers[7], numbers[8], numbers[9] > 0)


@inlined
def density_at(time: Time, age: float) -> float:
    return density(time.family, time.shape, time.scale, age)


@inlined
def both_chances(time: Time, age: float) -> tuple[float, float]:
    """That the time is over by this age, and that it is not."""
    return (1.0, 0.0) if time.family < 0 else failed_and_working(time.family, time.shape, time.scale, age)


@inlined
def over_by(time: Time, age: float) -> float:
    return both_chances(time, age)[0]


@inlined
def lasts_to(time: Time, age: float) -> float:
    return both_chances(time, age)[1]


@inlined
def is_singular(time: Time) -> bool:
    """Whether the rule misses some of the mass near age 0. The node nearest to 0 is then given the rest."""
    return time.family != 0 and time.family != 2 and time.shape < 2


@inlined
def most_nodes(life_knots: Floats, delay_knots: Floats) -> int:
    return 2 * POINTS * (len(life_knots) + len(delay_knots) + 40)


@routine
def smooth_from(knots: Floats, width: float) -> float:
    """The age from which no panel is narrower than `width`."""
    for at in range(len(knots) - 1, 0, -1):
        if knots[at] - knots[at - 1] < width:
            return float(knots[at])
    return 0.0


@routine
def add_cuts(knots: Floats, start: float, width: float, folded: bool, own_side: int, cuts: Floats) -> None:
    """Add the knots that an interval needs. With `folded`, those of all later intervals of the same width too.

    Each row of `cuts` is one half of the interval: a count, and then sorted distances from that half's end.
    """
    for at in range(len(knots)):
        before = knots[at] - (knots[at - 1] if at > 0 else 0.0)
        narrowest = min(before, knots[at + 1] - knots[at]) if at + 1 < len(knots) else before
        place = knots[at] % width if folded else knots[at] - start
        distance = min(place, width - place)
        if narrowest < width and distance > 0.1 * narrowest:
            side = own_side if place == distance else 1 - own_side
            cuts[side, 0] += 1
            slot = int(cuts[side, 0])
            while slot > 1 and cuts[side, slot - 1] > distance:
                cuts[side, slot] = cuts[side, slot - 1]
                slot -= 1
            cuts[side, slot] = distance


@routine
def _add_panel(grid: Floats, count: int, side: int, width: float, low: float, high: float, cubed: float) -> int:
    """From `low` to `high`; or, where `cubed` is a length, over those shares of its cube root."""
    for node in range(POINTS):
        distance, weight = low + (high - low) * NODES[node], (high - low) * WEIGHTS[node]
        if cubed > 0:
            distance, weight = cubed * distance**3, 3 * cubed * distance**2 * weight
        grid[side, count + node], grid[1 - side, count + node] = distance, width - distance
        grid[WEIGHT, count + node] = weight
    return count + POINTS


@routine
def _add_half(grid: Floats, count: int, side: int, width: float, offset: float, cuts: Floats) -> int:
    """`offset` is how far beyond this half's end the singular point lies."""
    reached, cut, total = 0.0, 1, int(cuts[side, 0])
    while reached < width / 2:
        while cut <= total and cuts[side, cut] <= reached:
            cut += 1
        end = cuts[side, cut] if cut <= total else width / 2
        if reached + offset == 0:
            count = _add_panel(grid, count, side, width, 0.0, _END_SPLIT, end)
            count = _add_panel(grid, count, side, width, _END_SPLIT, 1.0, end)
        else:
            if count + POINTS * (total + 4) < grid.shape[1] // (2 - side):
                end = min(end, reached + (WIDEST_RATIO - 1) * (reached + offset))
            count = _add_panel(grid, count, side, width, reached, end, 0.0)
        reached = end
    return count


@routine
def lay_nodes(grid: Floats, width: float, delay_offset: float, life_offset: float, cuts: Floats) -> int:
    """Fills the grid, empties `cuts`, and returns the number of nodes."""
    half = _add_half(grid, 0 * len(grid), TO_END + 0 * len(grid), width, delay_offset, cuts)
    count = _add_half(grid, half, FROM_START + 0 * len(grid), width, life_offset, cuts)
    for row in range(3):
        for step in range((count - half) // 2):
            first, last = half + step, count - 1 - step
            grid[row, first], grid[row, last] = grid[row, last], grid[row, first]
    cuts[0, 0] = cuts[1, 0] = 0.0
    return count


@routine
def integrate(values: Floats, weights: Floats, count: int, running: Floats) -> float:
    """The integral over the nodes. `running` gets the integral up to each node."""
    total = 0.0
    for first in range(0, count, POINTS):
        for node in range(POINTS):
            partial = total
            for other in range(POINTS):
                partial += _RUNNING[node, other] * weights[first + other] * values[first + other]
            running[first + node] = partial
        for node in range(first, first + POINTS):
            total += weights[node] * values[node]
    return total
