"""What a user may say about a log. The page, the API and `wearplan.fit` all take these names."""

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.fields import AS_TYPED, Number, field
from optimisers.core.messages import checked
from optimisers.files.table import FILE_GROUP, Reading

SECONDS = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": 86_400.0,
    "weeks": 604_800.0,
    "months": 2_629_800.0,
    "years": 31_557_600.0,
}
MOST_GRADES = 12
NO_COLUMN = "none"

_LOG, _SYSTEM = "About the log", "Units in a row"


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float | datetime.date) else value


def _as_list(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(";" if ";" in value else ",") if item.strip()]
    return value


def _as_moves(value: object) -> object:
    if isinstance(value, list | tuple):
        return ";".join(">".join(map(str, move)) if isinstance(move, list | tuple) else str(move) for move in value)
    return re.sub(r"->|→", ">", value) if isinstance(value, str) else value


Text = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_as_text)]
Count = Annotated[int, Field(ge=1, le=10**9), AS_TYPED]
TimeUnit = Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"]


def _column(label: str, help: str) -> Any:
    return field(label, help, default=None, group="Columns", widget="column")


class Settings(Reading):
    time_unit: TimeUnit | None = field(
        "Time unit",
        "Of the answer. Dates give days unless you choose; plain numbers keep their own unit.",
        default=None,
        group=_LOG,
    )
    confidence: Annotated[float, Field(ge=0.5, le=0.9999), AS_TYPED] = field(
        "Confidence", "Of the intervals.", default=0.95, group=FILE_GROUP
    )
    skip_bad_rows: bool = field(
        "Leave out bad rows", "They are then listed in the notes.", default=False, group=FILE_GROUP
    )


class EventSettings(Settings):
    unit: Text | None = _column("Unit", "Which machine the row is about.")
    start: Text | None = _column("Fault starts", "With one row for each fault.")
    end: Text | None = _column("Fault ends", "Empty while the unit is still down.")
    duration: Text | None = _column("Duration", "In place of the end.")
    time: Text | None = _column("Time of event", "With one row for each failure and each repair.")
    event: Text | None = _column("Event", "Says whether it was a failure or a repair.")
    up: Text | None = _column("Times up", "With lists of durations.")
    down: Text | None = _column("Times down", "With lists of durations.")
    units: Count | None = field(
        "Units watched", "Count those that never failed too, or the rate is too high.", default=None, group=_LOG
    )
    window_start: Text | None = field("Watched from", "A date or a number, as in the file.", default=None, group=_LOG)
    window_end: Text | None = field("Watched until", "By default the last event.", default=None, group=_LOG)
    failure_value: Text | None = field(
        "Word for a failure", "In the event column. Any other is then a repair.", default=None, group=_LOG
    )
    n: Count | None = field("Units in the row", "For the mean time to first failure.", default=None, group=_SYSTEM)
    k: Count | None = field("Neighbours down that stop it", "At most the units.", default=None, group=_SYSTEM)
    layout: Literal["linear", "circular"] = field(
        "Layout", "", default="linear", choices={"linear": "A line", "circular": "A ring"}, group=_SYSTEM
    )


class LifetimeSettings(Settings):
    time: Text | None = _column("Age", "At failure, or when last seen running.")
    event: Text | None = _column("Failed or running", "Without it, every unit has failed.")
    entry: Text | None = _column("Age at entry", "When observation began, if the unit was not new.")
    count: Text | None = _column("Number of units", "If a row stands for several.")
    start: Text | None = _column("Installed", "With the next, in place of the age.")
    end: Text | None = _column("Failed or last seen", "Empty while the unit is still running.")
    failure_value: Text | None = field(
        "Word for a failure", "Any other then means still running.", default=None, group=_LOG
    )
    window_end: Text | None = field("Watched until", "For units that have no end date.", default=None, group=_LOG)


class InspectionSettings(Settings):
    unit: Text | None = _column("Unit", "Which asset was inspected.")
    time: Text | None = _column("Time or date", "Not needed with one column for each year.")
    grade: Text | None = _column("Grade or score", "What the inspection found.")
    action: Text | None = _column("Action", "What was done after it, if anything.")
    grades: Annotated[list[Text], Field(min_length=2, max_length=MOST_GRADES), BeforeValidator(_as_list)] | None = (
        field("Grades, best first", "The last is failed: good, poor, failed.", default=None, group=_LOG)
    )
    cuts: Annotated[list[Number], Field(min_length=1, max_length=MOST_GRADES - 1), BeforeValidator(_as_list)] | None = (
        field("Cut points", "Turn a score into grades: 70, 40.", default=None, group=_LOG)
    )
    best: Literal["low", "high"] | None = field(
        "Which numbers are best",
        "By default, those that units start with.",
        default=None,
        choices={"low": "Low numbers", "high": "High numbers"},
        group=_LOG,
    )
    moves: Annotated[str, Field(min_length=1, max_length=5000), BeforeValidator(_as_moves)] = field(
        "Allowed moves",
        "worse, next, next-or-failed, any, or a list: good>poor, poor>failed.",
        default="worse",
        group=_LOG,
    )
    exact_failures: bool = field(
        "Failure times are exact", "Otherwise a failure was only found at that time.", default=False, group=_LOG
    )
    repairs_renew: bool = field(
        "Repairs leave a unit as new", "Otherwise only replacements do.", default=False, group=_LOG
    )


SETTINGS: dict[str, type[Settings]] = {
    "events": EventSettings,
    "lifetimes": LifetimeSettings,
    "inspections": InspectionSettings,
}


def checked_settings(kind: str | None, options: Mapping[str, Any]) -> Settings:
    """With no kind yet, only the options that every kind has. None stands for an option's default."""
    if kind is not None and kind not in SETTINGS:
        raise InputError("kind", unknown_name(str(kind), SETTINGS, "kind of log"))
    given = {name: value for name, value in options.items() if value is not None}
    return checked(SETTINGS[kind] if kind else Settings, given)
