"""What the user says about the machine."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from optimisers.core.chances import add_up_to_one
from optimisers.core.errors import InputError, Problem
from optimisers.core.fields import (
    AS_TYPED,
    MONEY,
    TIME,
    Flag,
    Inputs,
    Name,
    NonNegative,
    Positive,
    Probability,
    Seed,
    field,
)
from optimisers.models.multi_component.search_options import SearchOptions

MOST_COMPONENTS = 200
HIGHEST_LEVEL = 30
METHODS = {
    "auto": "Automatic",
    "exact": "Exact, with proved bounds",
    "actor_critic": "Reinforcement learning",
    "rule_search": "A short rule, tuned",
}

_COSTS, _METHOD, _SENSORS = "What a visit costs", "How to solve it", "Where to put sensors"

Level = Annotated[int, Field(ge=1, le=HIGHEST_LEVEL), AS_TYPED]
Count = Annotated[int, Field(ge=1, le=MOST_COMPONENTS), AS_TYPED]
Share = Annotated[float, Field(gt=0, le=1), AS_TYPED]
Matrix = Annotated[list[list[Probability]], Field(min_length=2, max_length=HIGHEST_LEVEL + 1)]


class Component(Inputs):
    name: Name | None = field("Name", "As it should read in the advice.", default=None)
    count: Count = field("How many", "Components that are alike in everything.", default=1)
    mean_life: Positive | None = field(
        "Mean life",
        "From new to failed, if it is left alone.",
        default=None,
        unit=TIME,
        unless=("wear_probability", "transitions"),
        needed=True,
    )
    failure_level: Level | None = field(
        "Failed at level",
        "Wear goes in equal steps from level 0. Take 3 for ordinary wear, and more where lives are much alike.",
        default=None,
        needed=True,
    )
    defect_level: Level = field(
        "Defective from level",
        "From here on it turns the signal yellow. With failure at 3, take 2 if the warning comes in the last third "
        "of its life, 1 if it comes earlier, and 3 if there is none.",
    )
    replace_cost: NonNegative = field("Cost of a new one", "Paid for each part replaced.", unit=MONEY)
    sensor: Flag = field("Has a sensor", "It reports its exact level in every period.", default=False, advanced=True)
    wear_probability: Share | None = field(
        "Chance of wear",
        "Instead of the mean life: that its level rises by one in a period.",
        default=None,
        unit="per period",
        advanced=True,
    )
    transitions: Matrix | None = field(
        "Chances from level to level",
        "Instead of the mean life, where levels wear at different speeds or can be skipped. "
        "A row for each level from new to failed, holding the chance of each level one period later.",
        default=None,
        advanced=True,
    )

    @property
    def top_level(self) -> int:
        """The failure level, which `transitions` imply where it is not given."""
        return self.failure_level or len(self.transitions or ()) - 1

    def chance_of_wear(self, period_length: float | None) -> float | None:
        """In one period. A level lasts one over this many periods on average, and a life has `top_level` of them."""
        if self.mean_life is None or period_length is None:
            return self.wear_probability
        return self.top_level * period_length / self.mean_life

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.mean_life is not None and (self.wear_probability is not None or self.transitions is not None):
            raise InputError("mean_life", "give only one of this, wear_probability and transitions")
        if self.transitions is not None:
            if self.wear_probability is not None:
                raise InputError("transitions", "give either this or wear_probability, not both")
            _check_transitions(self.transitions, self.top_level + 1)
        elif self.wear_probability is None and self.mean_life is None:
            # Either will do, so both are named.
            raise InputError(
                "mean_life",
                "this is required, unless you give wear_probability or transitions",
                Problem("wear_probability", "this is required, unless you give mean_life or transitions"),
            )
        elif self.failure_level is None:
            raise InputError("failure_level", "this is required")
        return self


def _check_transitions(matrix: list[list[float]], size: int) -> None:
    if len(matrix) != size or any(len(row) != size for row in matrix):
        raise InputError("transitions", f"must be {size} by {size}: a row and a column for levels 0 to {size - 1}")
    for level, row in enumerate(matrix):
        if any(row[:level]):
            raise InputError("transitions", f"must be upper-triangular: the row of level {level} leads to a lower one")
        if not add_up_to_one(row):
            raise InputError("transitions", f"the row of level {level} must sum to 1, not {sum(row):.7g}")
        if level < size - 1 and not any(row[level + 1 :]):
            raise InputError("transitions", f"level {level} is never left; only the failure level may last for ever")


class Parameters(Inputs):
    period_length: Positive | None = field(
        "Length of a period",
        "How often you read the signal and can send a crew, such as 1 week.",
        default=None,
        unit=TIME,
        group="The machine",
        needed=True,
    )
    components: Annotated[list[Component], Field(min_length=1, max_length=MOST_COMPONENTS)] = field(
        "Components", "Each wears by itself, level by level, until it is replaced.", group="The machine"
    )
    preventive_cost: NonNegative = field(
        "A visit by choice", "Travel and labour, while the signal is green or yellow.", unit=MONEY, group=_COSTS
    )
    corrective_cost: NonNegative = field(
        "A visit on red", "Travel, labour and lost output after a failure.", unit=MONEY, group=_COSTS
    )
    emergency_cost: NonNegative = field(
        "A part needed but not shipped", "On top of its price, to rush it to the site.", unit=MONEY, group=_COSTS
    )
    return_cost: NonNegative = field(
        "A part shipped but not used", "To take it back and restock it.", unit=MONEY, group=_COSTS
    )
    discount: Share = field(
        "Discount factor",
        "What money paid one period later is worth today. 1 gives the long-run average cost per period.",
        default=1.0,
        group="Discounting",
        advanced=True,
    )

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        if (total := sum(component.count for component in self.components)) > MOST_COMPONENTS:
            raise InputError("components", f"there are {total} in all; the most is {MOST_COMPONENTS}")
        return self

    @model_validator(mode="after")
    def _has_a_period(self) -> Self:
        if self.period_length is None and any(component.mean_life for component in self.components):
            raise InputError("period_length", "this is required, because a component has a mean life")
        return self


class _Solving(Inputs):
    method: Literal["auto", "exact", "actor_critic", "rule_search"] = field(
        "Method",
        "Automatic is exact where that is quick, and otherwise searches.",
        default="auto",
        choices=METHODS,
        group=_METHOD,
        advanced=True,
    )
    baselines: Flag = field(
        "Compare with simpler policies",
        "Adds what five common policies would cost. It takes about four times as long.",
        default=True,
        sweep=False,
        group=_METHOD,
        advanced=True,
    )
    tolerance: Annotated[float, Field(ge=1e-9, le=0.1), AS_TYPED] = field(
        "Tolerance",
        "How far apart the exact method's proved bounds may be, as a share of the cost. "
        "Where wear is slow, the automatic method may widen it to 0.001.",
        default=1e-6,
        group="Accuracy",
        advanced=True,
    )
    seed: Seed = field(
        "Random seed", "The same seed gives the same search.", default=0, group="Accuracy", advanced=True
    )
    sensor_budget: Annotated[int, Field(ge=0, le=MOST_COMPONENTS), AS_TYPED] | None = field(
        "Sensors to place",
        "Ranks every way of adding up to this many sensors by what it saves. Leave empty for the machine as it is.",
        default=None,
        group=_SENSORS,
        advanced=True,
    )


# The form shows the last base's fields first.
class Options(SearchOptions, _Solving):
    pass
