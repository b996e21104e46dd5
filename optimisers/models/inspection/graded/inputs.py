"""What the user says about a graded unit."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from optimisers.analyses.inputs import GIVEN, TODAY
from optimisers.core.chances import add_up_to_one
from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME, Inputs, Name, NonNegative, Number, Probability, field
from optimisers.models.inspection.plans.inputs import (
    LOOKING,
    AnalysisOptions,
    AnalysisParameters,
    LookingCosts,
    current_period_field,
    downtime_cost_field,
    period_field,
)

MOST_GRADES, MOST_ACTIONS = 30, 100
WAITING = "wait"
_WEAR, _ACTIONS = "How the unit wears", "What can be done"

Periods = Annotated[
    Annotated[NonNegative, Tag("one period")] | Annotated[dict[Name, NonNegative], Tag("a period for each grade")],
    Discriminator(lambda given: "a period for each grade" if isinstance(given, dict) else "one period"),
]


class Action(Inputs):
    name: Name = field("Name", "As the technician knows it.")
    grades: Annotated[list[Name], Field(min_length=1, max_length=MOST_GRADES)] = field(
        "Allowed in", "The grades in which it can be done."
    )
    cost: NonNegative = field("Cost", "Of one attempt.", unit=MONEY)
    time: NonNegative = field("Duration", "The unit is down meanwhile.", default=0.0, unit=TIME)
    outcome: dict[Name, Probability] = field("Outcome", "The chance of each grade afterwards. They add up to 1.")

    @model_validator(mode="after")
    def _is_well_formed(self) -> Self:
        if self.name == WAITING:
            raise InputError("name", f"'{WAITING}' stands for leaving the unit alone; choose another name")
        if not add_up_to_one(self.outcome.values()):
            total = sum(self.outcome.values())
            raise InputError("outcome", f"the chances of '{self.name}' add up to {total:.7g}, not 1")
        return self


class _Wear(Inputs):
    grades: Annotated[list[Name], Field(min_length=2, max_length=MOST_GRADES)] = field(
        "Condition grades", "Best first. The last one is failed.", sweep=False, group=_WEAR, widget="grades"
    )
    rates: Annotated[list[list[Number]], Field(max_length=MOST_GRADES)] = field(
        "Rates of change",
        "From the row's grade to the column's: one over the mean time until it happens. The diagonal is ignored.",
        unit=RATE,
        event="change",
        group=_WEAR,
        widget="grades",
    )
    operating_cost: list[NonNegative] = field(
        "Cost of running in each grade",
        "Lost output or extra energy. That of the failed grade comes on top of the cost of downtime.",
        default=[],
        unit=MONEY_RATE,
        group=_WEAR,
        widget="grades",
    )
    actions: Annotated[list[Action], Field(max_length=MOST_ACTIONS)] = field(
        "Actions", "The outcome is seen at once, and the plan applies to it.", group=_ACTIONS, widget="grade-actions"
    )
    downtime_cost: NonNegative = downtime_cost_field()


class _Plans(Inputs):
    period: Periods | None = period_field("grade-periods")
    current_policy: dict[Name, Name] | None = field(
        "Today's actions",
        "For each grade that is acted on; in the others the unit is left alone.",
        default=None,
        group=TODAY,
        advanced=True,
        widget="grade-policy",
    )
    current_period: Periods | None = current_period_field("grade-periods")


# The form shows the last base's fields first.
class Parameters(AnalysisParameters, _Plans, LookingCosts, _Wear):
    @model_validator(mode="after")
    def _fits_the_grades(self) -> Self:
        if problems := [*self._grade_problems()] or [*self._action_problems()] or [*self._plan_problems()]:
            raise InputError.of(problems[:20])
        return self

    def choice_of(self, grade: str, name: str) -> int | None:
        """0 for waiting and k + 1 for action k; None if it is not allowed in that grade."""
        if name == WAITING:
            return None if grade == self.grades[-1] else 0
        return next((at + 1 for at, act in enumerate(self.actions) if act.name == name and grade in act.grades), None)

    def policy_problems(self, path: str, policy: Mapping[str, str]) -> Iterator[Problem]:
        for grade, name in policy.items():
            if grade not in self.grades:
                yield Problem(f"{path}.{grade}", unknown_name(grade, self.grades, "grade"))
            elif self.choice_of(grade, name) is None:
                names = dict.fromkeys([WAITING, *(action.name for action in self.actions)])
                allowed = ", ".join(other for other in names if self.choice_of(grade, other) is not None)
                yield Problem(f"{path}.{grade}", f"'{name}' is not allowed in '{grade}'; choose from {allowed}")

    def _grade_problems(self) -> Iterator[Problem]:
        grades, count = self.grades, len(self.grades)
        for at, grade in enumerate(grades):
            if grade in grades[:at]:
                yield Problem(f"grades.{at}", f"'{grade}' names two grades")
        if len(self.operating_cost) not in (0, count):
            yield Problem("operating_cost", f"needs one cost for each of the {count} grades")
        if [len(row) for row in self.rates] != [count] * count:
            yield Problem("rates", f"must have {count} rows of {count} numbers, one for each grade")
            return
        for source, row in enumerate(self.rates):
            for to, rate in enumerate(row):
                if rate < 0 and to != source:
                    message = f"the rate from '{grades[source]}' to '{grades[to]}' is negative ({rate:g})"
                    yield Problem(f"rates.{source}.{to}", message)

    def _action_problems(self) -> Iterator[Problem]:
        for at, action in enumerate(self.actions):
            for part, named in (("grades", action.grades), ("outcome", action.outcome)):
                for grade in named:
                    if grade not in self.grades:
                        message = f"'{grade}' is an {unknown_name(grade, self.grades, 'grade')}"
                        yield Problem(f"actions.{at}.{part}", message)
            for grade in action.grades:
                if self.choice_of(grade, action.name) != at + 1:
                    yield Problem(f"actions.{at}.name", f"two actions in '{grade}' are called '{action.name}'")
        failed = self.grades[-1]
        remedies = [action for action in self.actions if failed in action.grades]
        if not remedies:
            yield Problem("actions", f"the failed grade '{failed}' has no action; allow one in it")
        elif not any(chance and grade != failed for act in remedies for grade, chance in act.outcome.items()):
            yield Problem("actions", f"no action brings the unit back from the failed grade '{failed}'")

    def _plan_problems(self) -> Iterator[Problem]:
        for path, periods in (("period", self.period), ("current_period", self.current_period)):
            for grade in periods if isinstance(periods, dict) else ():
                if grade not in self.grades:
                    yield Problem(f"{path}.{grade}", unknown_name(grade, self.grades, "grade"))
        if (policy := self.current_policy) is None:
            return
        yield from self.policy_problems("current_policy", policy)
        if self.grades[-1] not in policy:
            yield Problem("current_policy", f"needs an action for the failed grade '{self.grades[-1]}'")
        elif isinstance(self.current_period, dict):
            for grade in self.grades:
                if policy.get(grade, WAITING) == WAITING and grade not in self.current_period:
                    yield Problem("current_period", f"needs a period for '{grade}', where the unit is left alone")


class _Schedule(Inputs):
    schedule: Literal["periodic", "by_grade"] = field(
        "Schedule",
        "A worn unit is often worth inspecting sooner than a new one.",
        default="periodic",
        choices={"periodic": "One period for all grades", "by_grade": "A period for each grade"},
        group=LOOKING,
    )
    policy: dict[Name, Name] | None = field(
        "Fixed actions",
        "In the grades that are left out, the best action is found.",
        default=None,
        group=GIVEN,
        advanced=True,
        widget="grade-policy",
    )


class Options(AnalysisOptions, _Schedule):
    pass
