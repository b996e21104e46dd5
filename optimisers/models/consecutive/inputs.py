"""What the user says about the system."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, TypeAdapter, WithJsonSchema

from optimisers.analyses.inputs import SensitivityOptions, UncertainParameters
from optimisers.core.fields import AS_TYPED, RATE, TIME, Inputs, NonNegative, field

MOST_UNITS = 2_000
METHODS = {"exact": "Exact", "lumped": "Lumped approximation", "simulation": "Simulation"}

_SYSTEM, _RATES, _METHOD = "The system", "How units fail and are repaired", "Method"


def _how_many(given: Any) -> str:
    return "each" if isinstance(given, list | tuple) else "all"


Units = Annotated[int, Field(ge=1, le=MOST_UNITS), AS_TYPED]
RateList = Annotated[list[NonNegative], Field(min_length=1, max_length=MOST_UNITS)]
FailureRates = Annotated[
    Annotated[NonNegative, Tag("all")] | Annotated[RateList, Tag("each")],
    Discriminator(_how_many),
    WithJsonSchema(TypeAdapter(NonNegative | RateList).json_schema()),
]
"""A plain union to the form and the API. The tags keep a bad value from being reported once for each member."""
Runs = Annotated[int, Field(ge=1_000, le=2_000_000), AS_TYPED]
Events = Annotated[int, Field(ge=10**5, le=10**10), AS_TYPED]


class _System(Inputs):
    n: Units = field("Number of units", "Such as the pump stations along a pipeline.", group=_SYSTEM)
    k: Units = field(
        "Neighbours down that stop it", "The system is down when this many units in a row are down.", group=_SYSTEM
    )
    layout: Literal["linear", "circular"] = field(
        "Layout",
        "In a ring, the last unit is next to the first.",
        default="linear",
        choices={"linear": "A line", "circular": "A ring"},
        group=_SYSTEM,
    )
    failure_rate: FailureRates = field(
        "Failure rate",
        "One value for all units, or one for each in order: 0.01; 0.02; 0.01.",
        unit=RATE,
        group=_RATES,
        event="failure",
        mean_time=(
            "Mean time between failures (MTBF)",
            "One value for all units, or one for each in order: 2 years; 6 months; 2 years.",
        ),
    )
    repair_rate: NonNegative = field(
        "Repair rate",
        "One over the mean time that a repair takes. One repairer takes the units in the order that they failed.",
        unit=RATE,
        group=_RATES,
        event="repair",
        mean_time=("Mean time to repair (MTTR)", "One repairer takes the units in the order that they failed."),
    )
    time: NonNegative | None = field(
        "Mission time",
        "Gives the chance of lasting this long, from new, without a stop.",
        default=None,
        unit=TIME,
        group="Looking ahead",
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, _System):
    pass


class _Method(Inputs):
    method: Literal["auto", "exact", "lumped", "simulation"] = field(
        "Method",
        "Automatic is exact wherever the system is small enough. The lumped approximation needs equal failure rates.",
        default="auto",
        choices={"auto": "Automatic", **METHODS},
        group=_METHOD,
        advanced=True,
    )
    runs: Runs = field(
        "System failures to simulate",
        "Four times as many halve the intervals.",
        default=40_000,
        group=_METHOD,
        advanced=True,
    )
    max_events: Events = field(
        "Most events to simulate",
        "The simulation stops after this many failures and repairs of units. Raise it where the system seldom fails.",
        default=40_000_000,
        group=_METHOD,
        advanced=True,
    )


class Options(SensitivityOptions, _Method):
    pass
