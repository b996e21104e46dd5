"""What a user may say about a log. The page, the API and `wearplan.fit` all take these names."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.fields import AS_TYPED, Number, field
from optimisers.core.messages import checked
from optimisers.files.options import Pairs, Text, Texts, Words, as_list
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

_LOG, _SYSTEM, _ROWS = "About the log", "Units in a row", "Rows and columns"


def _as_moves(value: object) -> object:
    if isinstance(value, list | tuple):
        return ";".join(">".join(map(str, move)) if isinstance(move, list | tuple) else str(move) for move in value)
    return re.sub(r"->|→", ">", value) if isinstance(value, str) else value


Count = Annotated[int, Field(ge=1, le=10**9), AS_TYPED]
TimeUnit = Literal["seconds", "minutes", "hours", "days", "weeks", "months", "years"]


def _column(label: str, help: str) -> Any:
    return field(label, help, default=None, group="Columns", widget="column")


def _meanings(*meanings: str) -> Any:
    help = f"Such as cracked=failed. The meanings are {', '.join(meanings)} and skip."
    return field("What the words mean", help, default=None, group=_ROWS, widget="meanings")


def _by() -> Any:
    return _column("Fit each group", "Such as the supplier. Adds a fit for each value, and tests whether they differ.")


def _missing() -> Any:
    return field("Stands for not rated", "Placeholders, such as 0 or 999; or none.", default=None, group=_LOG)


class Settings(Reading):
    keep: Pairs | None = field(
        "Keep only these rows", "Such as Type=Corrective, or Site!=North.", default=None, group=_ROWS
    )
    ignore: Texts | None = field("Ignored columns", "By heading or number.", default=None, group=_ROWS, widget="ignore")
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
    failure_value: Words | None = field(
        "Word for a failure", "In the event column. Any other is then a repair.", default=None, group=_LOG
    )
    meanings: Pairs | None = _meanings("failed", "repaired", "running")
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
    lower: Text | None = _column("Last age seen working", "With the next, where failures were found at inspections.")
    upper: Text | None = _column("Age found failed", "Empty while the unit is still running.")
    survivors: Text | None = _column("Ages still running", "A list of its own, beside the ages at failure.")
    failed_before: Text | None = _column("Ages found failed", "A list of its own, of units that failed before then.")
    failed_count: Text | None = _column(
        "Number failed", "With the number still running, or the number of units inspected."
    )
    running_count: Text | None = _column("Number still running", "At the row's age.")
    mode: Text | None = _column("Failure mode", "Adds a fit for each mode.")
    by: Text | None = _by()
    distribution: Literal["weibull", "lognormal", "gamma", "loglogistic", "exponential", "best"] = field(
        "Distribution",
        "All five are compared. This one is reported, and handed to a job.",
        default="weibull",
        choices={
            "weibull": "Weibull",
            "lognormal": "Lognormal",
            "gamma": "Gamma",
            "loglogistic": "Log-logistic",
            "exponential": "Exponential",
            "best": "The best, by AIC",
        },
        group=_LOG,
    )
    failure_value: Words | None = field(
        "Word for a failure", "One or several. Any other then means still running.", default=None, group=_LOG
    )
    meanings: Pairs | None = _meanings("failed", "running", "left", "interval")
    units: Count | None = field(
        "Units watched", "If the file lists only some. The others still ran at the end.", default=None, group=_LOG
    )
    window_end: Text | None = field(
        "Watched until", "The date, or the age, that units with no end have reached.", default=None, group=_LOG
    )


class RecurrenceSettings(Settings):
    unit: Text | None = _column("Unit", "Which machine the row is about.")
    time: Text | None = _column("Age or date", "Of the failure, or of the end of the watch.")
    gap: Text | None = _column("Time since the last failure", "In place of the age.")
    event: Text | None = _column("Event", "Says whether the row is a failure, the end of the watch, or other work.")
    count: Text | None = _column("Number of failures", "If a row stands for several.")
    start: Text | None = _column("Watched from", "For each unit. With dates, its age counts from here.")
    end: Text | None = _column("Watched until", "For each unit.")
    by: Text | None = _by()
    units: Count | None = field(
        "Units watched", "Count those that never failed too, or the rate is too high.", default=None, group=_LOG
    )
    window_start: Text | None = field(
        "All watched from", "A date or a number, as in the file.", default=None, group=_LOG
    )
    window_end: Text | None = field("All watched until", "For units that have no end.", default=None, group=_LOG)
    failure_value: Words | None = field(
        "Word for a failure", "One or several. Rows of other work are then left out.", default=None, group=_LOG
    )
    meanings: Pairs | None = _meanings("failed", "start", "end")


class ReadingSettings(Settings):
    unit: Text | None = _column("Unit", "Which part was measured.")
    time: Text | None = _column("Time or date", "Not needed with one column for each year.")
    value: Text | None = _column("Reading", "The number that wears.")
    action: Text | None = _column("Action", "Any work after a reading starts a new path.")
    by: Text | None = _by()
    failure_level: Number | None = field(
        "Failure level",
        "The reading at which a unit fails. Gives each unit's remaining life.",
        default=None,
        group=_LOG,
    )
    missing: Texts | None = _missing()


class InspectionSettings(Settings):
    unit: Text | None = _column("Unit", "Which asset was inspected.")
    time: Text | None = _column("Time or date", "Not needed with one column for each year.")
    grade: Text | None = _column("Grade or score", "What the inspection found.")
    action: Text | None = _column("Action", "What was done after it, if anything.")
    grades: Annotated[list[Text], Field(min_length=2, max_length=MOST_GRADES), BeforeValidator(as_list)] | None = field(
        "Grades, best first", "The last is failed: good, poor, failed.", default=None, group=_LOG
    )
    cuts: Annotated[list[Number], Field(min_length=1, max_length=MOST_GRADES - 1), BeforeValidator(as_list)] | None = (
        field("Cut points", "Turn a score into grades: 70, 40.", default=None, group=_LOG)
    )
    missing: Texts | None = _missing()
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
    "recurrences": RecurrenceSettings,
    "readings": ReadingSettings,
}
KINDS = {
    "lifetimes": ("Lifetimes", "How long does a part last?"),
    "recurrences": ("Repeated failures", "Is it failing more often than it did?"),
    "events": ("Failures and repairs", "How often is it down, and for how long?"),
    "inspections": ("Inspection grades", "How fast does its condition get worse?"),
    "readings": ("Measured wear", "How long until it is worn out?"),
}
"""Each kind's title, and the question that it answers."""


def checked_settings(kind: str | None, options: Mapping[str, Any]) -> Settings:
    """With no kind yet, as the first kind that has all these options. None stands for an option's default."""
    if kind is not None and kind not in SETTINGS:
        raise InputError("kind", unknown_name(str(kind), SETTINGS, "kind of log"))
    given = {name: value for name, value in options.items() if value is not None}
    return checked(SETTINGS[kind or kinds_taking(given)[0]], given)


def kinds_taking(options: Mapping[str, Any]) -> list[str]:
    """The kinds that have all these options; or else those that have the most of them."""
    given = {name for name, value in options.items() if value is not None}
    taken = {kind: len(given & declared.model_fields.keys()) for kind, declared in SETTINGS.items()}
    return [kind for kind in SETTINGS if taken[kind] == max(taken.values())]
