"""What the user says about the fleet and the crew."""

import contextlib
import re
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, model_validator

from optimisers.core.fields import AS_TYPED, MONEY, Inputs, Name, NonNegative, Positive, field

MOST_ASSETS, MOST_WEEKS, MOST_YEARS = 20_000, 156, 30
DAYS_A_YEAR = 365.25
LIMIT_CHARGE = 10
"""Each week beyond an interval that is a limit costs this many tasks, with their visits."""
_FLEET, _CREW, _AHEAD = "The fleet", "The crew and the calendar", "The years ahead"


def looks_like_a_year(age: object, latest: int) -> bool:
    return isinstance(age, int | float) and age % 1 == 0 and 1950 <= age <= latest


def _read_date(value: object) -> date:
    if isinstance(value, str) and re.match(r"\s*\d{4}-\d\d-\d\d", value):
        with contextlib.suppress(ValueError):
            value = datetime.fromisoformat(value.strip())
    if not isinstance(value, date) or not 1900 <= value.year <= 2200:
        raise ValueError("must be a date from 1900 to 2200, written as in 2027-01-04")
    return value.date() if isinstance(value, datetime) else value


def _read_week(value: object) -> date | int:
    if type(value) is int or (isinstance(value, str) and re.fullmatch(r"\s*\d{1,9}\s*", value)):
        return int(value)
    try:
        return _read_date(value)
    except ValueError:
        raise ValueError("must be a week's number, counted from 0, or a date written as in 2027-01-04") from None


def _read_label(value: object) -> object:
    if isinstance(value, str):
        return value.strip()
    return str(value) if type(value) is int else value


def _read_amount(value: object) -> object:
    if not isinstance(value, str) and (isinstance(value, bool) or not isinstance(value, int | float)):
        raise ValueError("must be a number, with a unit if you like")
    return value


Day = Annotated[date, BeforeValidator(_read_date)]
Label = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_read_label)]
Amount = Annotated[float | str, BeforeValidator(_read_amount)]
"""In the unit of an asset's kind, which the job's own converter does not know."""
Days = Annotated[float, Field(gt=0, le=3653), AS_TYPED]


class Kind(Inputs):
    model: Name = field("Model", "Any model that has one period or age.")
    name: Annotated[str, Field(max_length=200)] = field("Job", "The job that it came from.", default="")
    description: Annotated[str, Field(max_length=2000)] = field("Description", "Of that job.", default="")
    time_unit: Annotated[str, Field(max_length=20)] = field("Time unit", "The plan's, if empty.", default="")
    currency: Annotated[str, Field(max_length=20)] = field("Currency", "It converts nothing.", default="")
    reading_unit: Annotated[str, Field(max_length=100)] = field("Unit of readings", "Such as mm.", default="")
    parameters: dict[str, Any] = field("Parameters", "As in a job of that model.", default={})
    options: dict[str, Any] = field("Options", "As in a job of that model.", default={})
    hours: NonNegative | None = field(
        "Hours of work", "For one task, where an asset gives none.", default=None, unit="hours"
    )
    use_per_day: Amount | None = field("Use per day", "Where an asset gives none.", default=None)
    lead_time: Days | None = field("Lead time", "Of a spare, in place of the plan's.", default=None, unit="days")

    @model_validator(mode="before")
    @classmethod
    def _takes_a_solved_job(cls, given: object) -> object:
        """A job in its normal form has an empty sweep, and no scenarios."""
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if value or key not in ("sweep", "scenarios")}


class Asset(Inputs):
    id: Label = field("Asset", "Its name, which no other asset has.")
    kind: Label | None = field("Kind", "It may be left out if there is only one.", default=None)
    site: Annotated[str, Field(max_length=200), BeforeValidator(_read_label)] = field(
        "Site", "Assets with no site count as one site.", default=""
    )
    last_done: Day | None = field("Last done", "Its last inspection or replacement.", default=None)
    last_inspected: Day | None = field(
        "Last inspected", "For a kind that is inspected. It does not renew a part that is replaced.", default=None
    )
    age: Amount | None = field(
        "Present age", "In place of the date: its use since then, up to the start of the plan.", default=None
    )
    hours: NonNegative | None = field("Hours of work", "For one task.", default=None, unit="hours")
    use_per_day: Amount | None = field(
        "Use per day", "For a part that counts running hours, cycles or km, such as 16 h.", default=None
    )
    parameters: dict[str, Any] = field("Own parameters", "By dotted path, in place of its kind's.", default={})


class Parameters(Inputs):
    kinds: Annotated[dict[Label, Kind], Field(min_length=1, max_length=500)] = field(
        "Kinds of asset",
        "Each is a job that says how often to inspect, or at what age to replace.",
        group=_FLEET,
        widget="kinds",
    )
    assets: Annotated[list[Asset], Field(min_length=1, max_length=MOST_ASSETS)] = field(
        "Assets",
        "One on each row of a sheet: its id, kind, site, last date or present age, and hours of work.",
        group=_FLEET,
        widget="assets",
    )
    start: Day = field("First day", "Tasks fall on this day, and on every seventh after it.", group=_CREW, widget="day")
    weeks: Annotated[int, Field(ge=1, le=MOST_WEEKS), AS_TYPED] = field(
        "Weeks to plan", f"At most {MOST_WEEKS}.", default=52, group=_CREW
    )
    hours_per_week: Positive = field("Crew hours a week", "For these tasks, at all sites.", unit="hours", group=_CREW)
    site_visit_cost: NonNegative = field(
        "Cost of a site visit", "Paid once in each week with work at a site.", default=0.0, unit=MONEY, group=_CREW
    )
    closed_weeks: Annotated[list[Annotated[int | date, BeforeValidator(_read_week)]], Field(max_length=400)] = field(
        "Closed weeks",
        "Weeks with no work: a date in each, such as 2027-08-02; or their numbers, where the first week is 0.",
        default=[],
        group=_CREW,
        widget="closed-weeks",
    )
    years: Annotated[int, Field(ge=1, le=MOST_YEARS), AS_TYPED] = field(
        "Years to budget", f"At most {MOST_YEARS}.", default=5, group=_AHEAD
    )
    lead_time: Days | None = field(
        "Lead time of a spare",
        "From order to delivery. Give it to get the stock.",
        default=None,
        unit="days",
        group=_AHEAD,
    )
    service_level: Annotated[float, Field(ge=0.5, le=0.9999), AS_TYPED] = field(
        "Service level", "The chance that the stock lasts through a lead time.", default=0.95, group=_AHEAD
    )

    def day_of(self, week: int) -> date:
        return self.start + timedelta(weeks=week)

    def week_of(self, entry: int | date) -> int:
        return entry if isinstance(entry, int) else (entry - self.start).days // 7

    @property
    def closed(self) -> set[int]:
        return set(map(self.week_of, self.closed_weeks))

    def kind_name(self, asset: Asset) -> str:
        """A sheet may spell it in other capitals."""
        if asset.kind is None or asset.kind in self.kinds:
            return asset.kind or next(iter(self.kinds))
        alike = [name for name in self.kinds if name.casefold() == asset.kind.casefold()]
        return alike[0] if len(alike) == 1 else asset.kind

    def hours_of(self, asset: Asset) -> float:
        return asset.hours if asset.hours is not None else self.kinds[self.kind_name(asset)].hours or 0.0


class Options(Inputs):
    table: Literal["tasks", "years", "spares"] = field(
        "Rows of the bare table",
        "The page and the Excel report show all three.",
        default="tasks",
        choices={"tasks": "The tasks", "years": "The years ahead", "spares": "The spares of each kind"},
        sweep=False,
        advanced=True,
    )
