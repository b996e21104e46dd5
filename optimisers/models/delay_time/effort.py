"""What a sequence takes to find and to store. It is a rough guess from the inputs alone."""

import math

from optimisers.core.cell import Estimate
from optimisers.lifetimes.inputs import Life
from optimisers.models.delay_time.inputs import Parameters

MOST_LISTED = 20_000
_BYTES_A_TIME = 12
_USUAL_SECONDS, _USUAL_WORK, _MOST_SECONDS = 0.3, 200, 60.0


def typical_time(life: Life | None) -> float:
    return (life.mean or life.scale or life.median or 0.0) if life else 0.0


def sequence_effort(given: Parameters) -> Estimate:
    life, delay = typical_time(given.life), typical_time(given.delay)
    count = min(_inspections_in_a_life(given, life, delay), MOST_LISTED)
    # The walk follows each defect through all the inspections that it may outlast.
    work = count * (0.2 + min(count * delay / life, MOST_LISTED))
    seconds = min(_USUAL_SECONDS * max(1.0, work / _USUAL_WORK) ** 1.4, _MOST_SECONDS)
    # With no wear-out a period is often best, and that is listed far into the life's tail.
    lives = 8 if given.life.distribution == "weibull" and (given.life.shape or 0) > 1 else 30
    return Estimate(seconds, attachment_bytes=max(2000, int(_BYTES_A_TIME * min(lives * count, MOST_LISTED))))


def _inspections_in_a_life(given: Parameters, life: float, delay: float) -> float:
    """From the first-order balance between the cost of inspecting and the cost of finding too late."""
    being_down = given.downtime_cost + given.demand_rate * given.consequence_cost
    each = given.inspection_cost + given.inspection_time * being_down
    each += given.false_alarm * (given.preventive_cost or 0.0)
    if each == 0:  # A constant watch is then best, and needs no search.
        return 0.0
    count = math.sqrt(being_down * life / (2 * each)) if given.failure == "hidden" else 0.0
    saved = (given.corrective_cost or 0.0) - (given.preventive_cost or 0.0) + being_down * given.corrective_time
    if (warning := delay * given.defect_detection) > 0 and saved > 0:
        # Even perfect inspections cannot pay if they cost more than the failure that they prevent.
        count = max(count, min((saved / each) ** (1 / 3) * (life / warning) ** (2 / 3), saved / each))
    return count
