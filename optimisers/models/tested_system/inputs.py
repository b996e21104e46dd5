"""What the user says about the groups, how they are joined, and what is asked of them."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from optimisers.analyses.inputs import FrontOptions, SensitivityOptions, TargetParameters, UncertainParameters
from optimisers.core.errors import InputError
from optimisers.core.fields import (
    AS_TYPED,
    MONEY,
    MONEY_RATE,
    RATE,
    TIME,
    Flag,
    Inputs,
    Name,
    NonNegative,
    Positive,
    Probability,
    field,
)

MOST_GROUPS, MOST_GATES = 10_000, 20_000
WAYS_TO_FAIL = ("undetected_rate", "detected_rate", "probability", "test_time", "down_at_start")
_SYSTEM, _GOAL, _RISK, _JOINED = "The system", "The tests and the target", "What being down costs", "Other structures"

Count = Annotated[int, Field(ge=1, le=1000), AS_TYPED]


class Group(Inputs):
    """Like channels, of which some must work."""

    name: Name | None = field("Name", "Such as sensors, or a tag.", default=None, sweep=False)
    count: Count = field("Channels", "How many like units there are: 3 in a 2-out-of-3 vote.", default=1)
    needed: Count = field("Channels needed", "How many must work: 2 in a 2-out-of-3 vote.", default=1)
    undetected_rate: NonNegative = field(
        "Hidden failure rate (λDU)",
        "Of one channel: dangerous failures that only a test finds, such as 2e-6/h or 250 FIT.",
        default=0,
        unit=RATE,
        event="hidden failure",
    )
    common_cause: Probability = field(
        "Common cause (β)", "The share of hidden failures that strike all channels together, such as 10%.", default=0
    )
    test_interval: Positive | None = field(
        "Proof-test interval", "Leave empty to have it chosen.", default=None, unit=TIME
    )
    test_cost: NonNegative = field("Cost of a proof test", "For one channel.", default=0, unit=MONEY)
    detected_rate: NonNegative = field(
        "Detected failure rate (λDD)",
        "Of one channel: failures that show at once.",
        default=0,
        unit=RATE,
        event="failure",
        mean_time=("Mean time between detected failures (MTBF)", "Of one channel: failures that show at once."),
        advanced=True,
    )
    repair_time: NonNegative = field(
        "Repair time (MTTR)", "From when a failure is found.", default=0, unit=TIME, advanced=True
    )
    detected_common_cause: Probability = field(
        "Common cause of detected failures (βD)",
        "The share of them that strike all channels together.",
        default=0,
        advanced=True,
    )
    probability: Probability = field(
        "Chance of failing on demand",
        "A constant chance for each channel, besides its rates.",
        default=0,
        advanced=True,
    )
    test_time: NonNegative = field(
        "Time out for a proof test",
        "The channel is out of service meanwhile. Channels are tested one after another.",
        default=0,
        unit=TIME,
        advanced=True,
    )
    test_coverage: Probability = field(
        "Proof-test coverage",
        "The share of hidden failures that a proof test finds. The rest wait for the overhaul.",
        default=1,
        advanced=True,
    )
    overhaul_interval: Positive | None = field(
        "Overhaul interval", "An overhaul finds every failure, in all channels.", default=None, unit=TIME, advanced=True
    )
    partial_test_interval: Positive | None = field(
        "Partial-test interval", "For a lesser test, such as a partial stroke.", default=None, unit=TIME, advanced=True
    )
    partial_test_coverage: Probability | None = field(
        "Partial-test coverage",
        "The share of hidden failures that a partial test finds.",
        default=None,
        advanced=True,
        only_if={"partial_test_interval": ()},
    )
    partial_test_cost: NonNegative = field(
        "Cost of a partial test",
        "For one channel.",
        default=0,
        unit=MONEY,
        advanced=True,
        only_if={"partial_test_interval": ()},
    )
    staggered: Flag = field(
        "Stagger the tests", "Spread the channels' tests evenly over the interval.", default=False, advanced=True
    )
    first_test: NonNegative = field(
        "Time of the first test", "All tests of this group move by this much.", default=0, unit=TIME, advanced=True
    )
    current_interval: Positive | None = field(
        "Today's proof-test interval", "The result then states the saving.", default=None, unit=TIME, advanced=True
    )
    down_at_start: Probability | None = field(
        "Chance of starting under repair",
        "Detected failures then settle from this chance, with exponential repair times. Leave empty for the long run.",
        default=None,
        advanced=True,
    )


class Gate(Inputs):
    """A part of the system that works while enough of its inputs do."""

    name: Name = field("Name", "Other gates may use it as an input.", sweep=False)
    inputs: Annotated[list[Name], Field(min_length=1, max_length=MOST_GROUPS)] = field(
        "Inputs", "The names of groups or gates, with semicolons between them."
    )
    needed: Annotated[int, Field(ge=1, le=MOST_GROUPS), AS_TYPED] | None = field(
        "Inputs needed", "1 for inputs in parallel; all of them for inputs in series.", default=None
    )
    logic: Literal["vote", "not", "xor"] = field(
        "Logic",
        "The last two come from fault trees.",
        default="vote",
        choices={
            "vote": "Works while enough inputs work",
            "not": "Down while its one input works",
            "xor": "Down while an odd number of inputs are down",
        },
        advanced=True,
    )


def _something_fails(groups: list[Group]) -> list[Group]:
    """A rate of 0 that was typed is allowed: a sweep may start there."""
    if all(group.model_fields_set.isdisjoint(WAYS_TO_FAIL) for group in groups):
        raise InputError("0.undetected_rate", "this is required, unless a detected failure rate or a chance is given")
    return groups


class _System(Inputs):
    groups: Annotated[list[Group], Field(min_length=1, max_length=MOST_GROUPS), AfterValidator(_something_fails)] = (
        field("Groups", "All groups are needed, unless gates say otherwise.", group=_SYSTEM, widget="voted-groups")
    )
    mission_time: Positive | None = field(
        "Mission time",
        "How long the system serves, from new, such as 10 years. Needed where there are hidden failures or tests.",
        default=None,
        unit=TIME,
        group=_GOAL,
    )
    intervals: Annotated[list[Positive], Field(min_length=1, max_length=100)] | None = field(
        "Intervals to choose from",
        "For each group whose interval is left empty. Put semicolons between them.",
        default=None,
        unit=TIME,
        group=_GOAL,
    )
    min_sil: Annotated[int, Field(ge=1, le=4), AS_TYPED] | None = field(
        "SIL to meet",
        "The low-demand band, for random hardware failures only.",
        default=None,
        choices={1: "SIL 1", 2: "SIL 2", 3: "SIL 3", 4: "SIL 4"},
        group=_GOAL,
    )
    max_pfd: Probability | None = field(
        "Highest average PFD",
        "A limit of your own on the chance of being down, such as 0.004.",
        default=None,
        group=_GOAL,
    )
    downtime_cost: NonNegative = field(
        "Cost of downtime", "While the system is down.", default=0, unit=MONEY_RATE, group=_RISK, advanced=True
    )
    demand_rate: NonNegative = field(
        "Demand rate",
        "How often the function is called on, such as 1 per 10 years.",
        default=0,
        unit=RATE,
        event="demand",
        group=_RISK,
        advanced=True,
    )
    consequence_cost: NonNegative = field(
        "Cost of a failure on demand",
        "The loss when a demand finds the system down.",
        default=0,
        unit=MONEY,
        group=_RISK,
        advanced=True,
    )
    gates: Annotated[list[Gate], Field(max_length=MOST_GATES)] | None = field(
        "Gates",
        "For groups in parallel, or shared between branches. The first gate is the whole system.",
        default=None,
        group=_JOINED,
        advanced=True,
    )


# The form shows the last base's fields first.
class Parameters(UncertainParameters, TargetParameters, _System):
    pass


class Options(SensitivityOptions, FrontOptions):
    pass


def group_name(given: str | None, at: int) -> str:
    return given or f"group{at + 1}"
