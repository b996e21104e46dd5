"""What the user says about the unit."""

from typing import Annotated

from pydantic import Field

from optimisers.analyses.inputs import SensitivityOptions, UncertainParameters
from optimisers.core.fields import AS_TYPED, RATE, TIME, Inputs, NonNegative, field

NEVER_CHANGES = "cannot be 0 while failure_rate is 0 too: a unit that never changes has no availability"
_UNIT, _AHEAD = "How it fails and is repaired", "Looking ahead"

Share = Annotated[float, Field(gt=0, lt=1), AS_TYPED]


class _Unit(Inputs):
    failure_rate: NonNegative = field(
        "Failure rate",
        "How often it fails while it runs.",
        unit=RATE,
        group=_UNIT,
        event="failure",
        mean_time=("Mean time between failures (MTBF)", "How long it runs, from a repair to the next failure."),
    )
    repair_rate: NonNegative = field(
        "Repair rate",
        "One over the mean time that a repair takes.",
        unit=RATE,
        group=_UNIT,
        event="repair",
        mean_time=("Mean time to repair (MTTR)", "From the failure until it runs again, with any waiting."),
    )
    time: NonNegative | None = field(
        "Time from now", "Leave empty for the long run alone.", default=None, unit=TIME, group=_AHEAD
    )
    settled: Share = field(
        "Counts as settled at",
        "A unit that is down now has settled once its chance of being up reaches this share of the long-run one.",
        default=0.999,
        group="Settling time",
        advanced=True,
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, _Unit):
    pass


class Options(SensitivityOptions):
    pass
