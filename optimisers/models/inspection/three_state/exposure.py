"""What happens to a unit within one period, whatever it costs. `formulas` states the same readably.

A loop with no branch and no call fills the columns of a table, so the compiler does several at once with vector
instructions.
"""

from typing import NamedTuple

from optimisers.core.arrays import Floats
from optimisers.models.inspection.three_state.unit import SELDOM_POOR, Unit
from optimisers.numerics.compiled import inlined, routine
from optimisers.numerics.vectors import LANES, RECIPROCAL_FACTORIALS, decays, multiply_add

BLOCK = 64
"""The most columns in use, so that the table stays in the processor's first cache."""
COLUMNS = BLOCK + LANES
"""The table is one flat array. The fixed length of its rows tells the compiler that they do not overlap."""
WEAR, SHOCK, POOR_FAILURE, DECAY = (
    COLUMNS * Unit._fields.index(name) for name in ("wear_rate", "shock_rate", "poor_failure_rate", "monitoring_decay")
)
"""Where some rows start. The first rows are the fields of Unit."""
PERIOD = COLUMNS * len(Unit._fields)
_FIRST_RESULT = PERIOD + COLUMNS
_SERIES_BELOW = 0.25


class Exposure(NamedTuple):
    """Per unit of the period's length. The first five are for a unit that starts it good."""

    uptime: float
    poor: float
    failed: float
    found_poor: float
    found_failed: float
    left_time: float
    """How long a unit that is left poor stays so, or failed, until it is found failed."""
    left_poor: float
    left_failed: float
    watching: float
    """The share that is paid of the cost of a constant watch."""


TABLE_SIZE = _FIRST_RESULT + COLUMNS * len(Exposure._fields)


@inlined
def _third_difference(low: float, high: float) -> float:
    """By Taylor's series. Were this loop inside `fill`, the compiler would leave 8 columns out of its vectors."""
    third, symmetric, power = 1 / 6, 1.0, 1.0
    for n in range(4, 15):
        power *= -low
        symmetric = multiply_add(-high, symmetric, power)
        third = multiply_add(symmetric, RECIPROCAL_FACTORIALS[n], third)
    return third


@routine
def fill(table: Floats, columns: int) -> None:
    """Work out the first columns, from their rates and periods."""
    for at in range(columns):
        wear, shock, poor_failure = table[WEAR + at], table[SHOCK + at], table[POOR_FAILURE + at]
        period = table[PERIOD + at]
        x, y = (wear + shock) * period, poor_failure * period
        x_decays, y_decays = decays(x), decays(y)
        low, high, low_decays = (x, y, x_decays) if x < y else (y, x, y_decays)

        # The divided differences of exp(−·) at (x, y), (0, x, y) and (0, 0, x, y).
        first = low_decays[0] * decays(high - low)[1]
        third = _third_difference(low, high)
        second = low_decays[2] - high * third
        if high >= _SERIES_BELOW:
            reciprocal = 1 / high
            second = (low_decays[1] - first) * reciprocal
            third = (low_decays[2] - second) * reciprocal

        poor, to = wear * period * second, _FIRST_RESULT + at
        table[to], table[to + COLUMNS] = x_decays[1] + poor, poor
        table[to + 2 * COLUMNS] = period * (shock * x_decays[2] + wear * y * third)
        table[to + 3 * COLUMNS] = wear * max(first, SELDOM_POOR)
        table[to + 4 * COLUMNS] = shock * x_decays[1] + poor_failure * poor
        table[to + 5 * COLUMNS] = 1 / (poor_failure * y_decays[1])
        table[to + 6 * COLUMNS], table[to + 7 * COLUMNS] = y_decays[1], y * y_decays[2]
        table[to + 8 * COLUMNS] = decays(table[DECAY + at] * period)[0]


@inlined
def exposure_in(table: Floats, column: int) -> Exposure:
    at = _FIRST_RESULT + column
    return Exposure(
        table[at],
        table[at + COLUMNS],
        table[at + 2 * COLUMNS],
        table[at + 3 * COLUMNS],
        table[at + 4 * COLUMNS],
        table[at + 5 * COLUMNS],
        table[at + 6 * COLUMNS],
        table[at + 7 * COLUMNS],
        table[at + 8 * COLUMNS],
    )
