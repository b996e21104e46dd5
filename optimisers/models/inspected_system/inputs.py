"""What the user says about the system."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optimisers.core.chances import add_up_to_one
from optimisers.core.errors import InputError
from optimisers.core.fields import (
    AS_TYPED,
    MONEY,
    RATE,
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

MOST_COMPONENTS = 200
MOST_GRADES = 50
MOST_AGES = 200
MOST_PERIODS = 20_000
METHODS = {
    "auto": "Automatic",
    "grid": "Belief grids, with a proved bound",
    "point_based": "Few components together, on sampled beliefs",
    "rollout": "Each component's own solution, improved by rollout",
    "actor_critic": "Reinforcement learning",
    "rule_search": "A short rule, tuned",
}

_SYSTEM, _COSTS, _TIME = "The system", "What it costs", "How far to look ahead"
_METHOD, _SEARCH = "How to solve it", "The search"

Count = Annotated[int, Field(ge=1, le=MOST_COMPONENTS), AS_TYPED]
Chances = Annotated[list[Probability], Field(min_length=1, max_length=MOST_GRADES)]
Matrix = Annotated[list[Chances], Field(min_length=2, max_length=MOST_GRADES)]
Matrices = Annotated[list[Matrix], Field(min_length=1, max_length=MOST_AGES)]
Rates = Annotated[list[list[NonNegative]], Field(min_length=2, max_length=MOST_GRADES)]


class Action(Inputs):
    name: Name = field("Name", "As it should read in the advice.")
    cost: NonNegative = field("Cost", "Paid each time.", unit=MONEY)
    outcome: Matrix | None = field(
        "Outcome", "A row for each grade before the action, with the chance of each grade after it.", default=None
    )
    reading: Matrix | None = field(
        "Reading", "A row for each grade, with the chance of each result. It replaces the free reading.", default=None
    )
    renews: Flag = field("Sets the age to 0", "It matters only where wear depends on age.", default=False)
    pauses_wear: Flag = field("Pauses wear", "The component neither wears nor ages in this period.", default=False)


class Component(Inputs):
    name: Name | None = field("Name", "As it should read in the advice.", default=None)
    count: Count = field("How many", "Components that are alike in everything.", default=1)
    mean_times: Annotated[list[Positive], Field(min_length=1, max_length=MOST_GRADES - 1)] | None = field(
        "How long each grade lasts",
        "The mean time in each condition that an inspection can tell apart, such as good, worn and bad: "
        "12 months; 5 months; 3 months. Together they make the mean life.",
        default=None,
        unit=TIME,
    )
    replace_cost: NonNegative | None = field(
        "Cost of a replacement", "It makes the component new.", default=None, unit=MONEY
    )
    inspection_cost: NonNegative | None = field(
        "Cost of an inspection", "Leave it empty if the component cannot be inspected.", default=None, unit=MONEY
    )
    inspection_accuracy: Probability = field(
        "How often an inspection is right", "Otherwise it reports a neighbouring grade.", default=1.0
    )
    sensor_accuracy: Probability | None = field(
        "How often its sensor is right",
        "A sensor reports a grade in every period, for free. Leave it empty if there is none.",
        default=None,
    )
    failure_shows: Flag = field(
        "A failure is noticed at once",
        "Tick it if a failed unit stops or sets off an alarm. Otherwise it stays hidden, even with the system down.",
        default=False,
    )
    transitions: Matrix | Matrices | None = field(
        "Chances from grade to grade",
        "Instead of the mean times: a row for each grade, with the chance of each grade one period later. "
        "Or a list of such matrices by age, whose last serves all later ages.",
        default=None,
        advanced=True,
        widget="matrices",
    )
    rates: Rates | None = field(
        "Rates from grade to grade",
        "Instead of the mean times, as a fit of inspections gives them: a row for each grade, with 0 on the diagonal.",
        default=None,
        unit=RATE,
        advanced=True,
    )
    start: Chances | None = field(
        "Chance of each grade at first", "By default the component is new.", default=None, advanced=True
    )
    operating_cost: Annotated[list[NonNegative], Field(max_length=MOST_GRADES)] | None = field(
        "Cost of a period in each grade", "From new to failed.", default=None, unit=MONEY, advanced=True
    )
    reading: Matrix | None = field(
        "Free reading",
        "Instead of a sensor's accuracy: a row for each grade, with the chance of each result.",
        default=None,
        advanced=True,
    )
    actions: Annotated[list[Action], Field(max_length=6)] = field(
        "Other actions", "Repairs and inspections, given by their matrices.", default=[], advanced=True
    )

    @property
    def matrices(self) -> list[list[list[float]]]:
        """`transitions` by age."""
        given: list[Any] = self.transitions or []
        return given if not given or isinstance(given[0][0], list) else [given]

    @property
    def grades(self) -> int:
        return len(self.mean_times) + 1 if self.mean_times else len(self.rates or self.matrices[0])

    @property
    def action_names(self) -> list[str]:
        priced = {"inspect": self.inspection_cost, "replace": self.replace_cost}
        return [*(name for name, cost in priced.items() if cost is not None), *(each.name for each in self.actions)]

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        ways = [name for name in ("mean_times", "rates", "transitions") if getattr(self, name) is not None]
        if not ways:
            raise InputError("mean_times", "this is required, unless you give transitions or rates")
        if len(ways) > 1:
            raise InputError(ways[1], f"give either this or {ways[0]}, not both")
        if any(len(row) != self.grades or row[at] for at, row in enumerate(self.rates or ())):
            raise InputError("rates", f"must be {self.grades} by {self.grades}, with 0 on the diagonal")
        if self.reading is not None and (self.sensor_accuracy is not None or self.failure_shows):
            raise InputError("reading", "give either this, or sensor_accuracy and failure_shows, not both")
        if self.inspection_cost is None and self.inspection_accuracy < 1:
            raise InputError("inspection_cost", "this is required with inspection_accuracy; it may be 0")
        grades, by_age = self.grades, self.matrices
        for age, matrix in enumerate(by_age):
            _check_rows(f"transitions.{age}" if by_age is self.transitions else "transitions", matrix, grades, grades)
        for name, values in (("start", self.start), ("operating_cost", self.operating_cost)):
            if values is not None and len(values) != grades:
                raise InputError(name, f"must have {grades} values, one for each grade from new to failed")
        if self.start is not None and not add_up_to_one(self.start):
            raise InputError("start", f"must sum to 1, not {sum(self.start):.7g}")
        _check_rows("reading", self.reading, grades)
        for at, action in enumerate(self.actions):
            _check_rows(f"actions.{at}.outcome", action.outcome, grades, grades)
            _check_rows(f"actions.{at}.reading", action.reading, grades)
            if self.action_names.count(action.name) > 1:
                raise InputError(f"actions.{at}.name", f"two actions are called '{action.name}'")
        return self


def _check_rows(path: str, matrix: list[list[float]] | None, rows: int, columns: int | None = None) -> None:
    if matrix is None:
        return
    if len(matrix) != rows:
        raise InputError(path, f"must have {rows} rows, one for each grade, not {len(matrix)}")
    for at, row in enumerate(matrix):
        if len(row) != (wanted := columns or len(matrix[0])):
            raise InputError(f"{path}.{at}", f"the row of grade {at + 1} must have {wanted} chances, not {len(row)}")
        if abs(sum(row) - 1) > 1e-9 and not add_up_to_one(row):
            raise InputError(f"{path}.{at}", f"the row of grade {at + 1} must sum to 1, not {sum(row):.7g}")


class Parameters(Inputs):
    components: Annotated[list[Component], Field(min_length=1, max_length=MOST_COMPONENTS)] = field(
        "Components", "Each wears by itself, grade by grade. Its last grade is failed.", group=_SYSTEM
    )
    needed: Count = field("How many are needed", "The system works while this many have not failed.", group=_SYSTEM)
    period_length: Positive = field(
        "Length of a period",
        "How often you decide what to do, such as 1 month. What an inspection finds is mended one period later.",
        default=1.0,
        unit=TIME,
        group=_SYSTEM,
        asked_while={"horizon": None},
    )
    max_actions: Annotated[int, Field(ge=0, le=MOST_COMPONENTS), AS_TYPED] | None = field(
        "Most jobs in a period",
        "Inspections and repairs together. Leave it empty for no limit.",
        default=None,
        group=_SYSTEM,
    )
    downtime_cost: NonNegative = field(
        "A period with the system down",
        "One whole period's lost production: 60k for a month at 2,000 a day.",
        default=0.0,
        unit=MONEY,
        group=_COSTS,
        asked_while={"failure_cost": None},
    )
    mobilisation_cost: NonNegative = field(
        "Calling out the crew", "Paid once in each period with any job.", default=0.0, unit=MONEY, group=_COSTS
    )
    failure_cost: NonNegative = field(
        "A failure of the system",
        "As in structural reliability: it is charged on each period's rise in the chance of being down.",
        default=0.0,
        unit=MONEY,
        group=_COSTS,
        advanced=True,
    )
    horizon: Annotated[int, Field(ge=1, le=MOST_PERIODS), AS_TYPED] | None = field(
        "Periods to plan for", "Leave it empty if the system is kept for ever.", default=None, group=_TIME
    )
    discount: Annotated[float, Field(gt=0, le=1), AS_TYPED] = field(
        "Discount factor",
        "0.95 discounts by 5% a period. With 1 and no end, the cost is the average per period.",
        default=1.0,
        group=_TIME,
    )

    @property
    def size(self) -> int:
        return sum(component.count for component in self.components)

    @property
    def averaged(self) -> bool:
        """Whether the cost is the long-run average per period."""
        return self.horizon is None and self.discount == 1

    @model_validator(mode="after")
    def _not_too_many(self) -> Self:
        if self.size > MOST_COMPONENTS:
            raise InputError("components", f"there are {self.size} in all; the most is {MOST_COMPONENTS}")
        return self


class Options(Inputs):
    method: Literal["auto", "grid", "point_based", "rollout", "actor_critic", "rule_search"] = field(
        "Method",
        "Automatic is exact for a tiny system. Otherwise it tries those that suit, and keeps the cheapest policy.",
        default="auto",
        choices=METHODS,
        group=_METHOD,
    )
    information_value: Flag = field(
        "Price better information",
        "Adds what faultless inspections, and faultless sensors, would save.",
        default=True,
        sweep=False,
        group=_METHOD,
    )
    effort: Annotated[float, Field(ge=0.001, le=30), AS_TYPED] = field(
        "Effort",
        "2 gives finer grids, longer training and longer simulations, in about twice the time.",
        default=1.0,
        group=_SEARCH,
        advanced=True,
    )
    restarts: Annotated[int, Field(ge=1, le=16), AS_TYPED] = field(
        "Independent searches",
        "Each has its own random numbers and can run on its own worker. The best is kept.",
        default=1,
        group=_SEARCH,
        advanced=True,
    )
    precision: Annotated[float, Field(ge=1e-4, le=0.1), AS_TYPED] = field(
        "Precision of a simulated cost",
        "The simulation stops once the 95% interval reaches no further than this share of the cost.",
        default=0.003,
        group=_SEARCH,
        advanced=True,
    )
    seed: Seed = field("Random seed", "The same seed gives the same search.", default=0, group=_SEARCH, advanced=True)
