"""Words that a row's note and the page share."""

import math

from optimisers.analyses.wording import as_typed
from optimisers.core.numbers import rounded
from optimisers.core.units import TimeUnit
from optimisers.models.tested_system.inputs import Parameters

SIL_CAVEAT = (
    "A SIL band here covers random hardware failure only. It says nothing of the standard's architectural "
    "constraints or of its demands on systematic capability."
)
PARTIAL_TESTS, PARTIAL_COVERAGE = 4, 0.6
"""What is assumed of a partial test, to show its gain: how many fit in a proof-test interval, and what they find."""


def chance(value: float, digits: int = 3) -> str:
    """With the digits that keep it on its own side of a SIL band's edge."""
    while digits < 10 and value > 0 and _decade(float(f"{value:.{digits}g}")) != _decade(value):
        digits += 1
    return rounded(value, digits)


def _decade(value: float) -> int:
    return math.floor(math.log10(value) + 1e-9)


def band_words(band: int) -> str:
    return f"SIL {band}" if band else "below SIL 1"


def target_words(parameters: Parameters) -> str:
    """Empty with no target."""
    sil, pfd, availability = parameters.min_sil, parameters.max_pfd, parameters.min_availability
    targets = [
        sil is not None and f"SIL {sil}",
        pfd is not None and f"a PFD of at most {pfd:g}",
        availability is not None and f"an availability of {as_typed(availability)}",
    ]
    return " and ".join(target for target in targets if target)


def every(interval: float, units: TimeUnit) -> str:
    """Such as "every 6 months". 8,760 hours is a year to a planner, though it is 6 hours short of one."""
    if units.per_year and interval >= 0.08 * units.per_year:
        months = 12 * interval / units.per_year
        if abs(months / round(months) - 1) < 1e-3:
            number, unit = (round(months) // 12, "year") if round(months) % 12 == 0 else (round(months), "month")
            return f"every {unit}" if number == 1 else f"every {number} {unit}s"
    words = units.duration(interval, 4)
    return f"every {words.removeprefix('1 ') if units.calendar else words}"
