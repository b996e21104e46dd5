"""What each column of a sheet of assets is for, by its heading."""

import re

from optimisers.core.errors import InputError
from optimisers.core.timescales import calendar_unit
from optimisers.files.questions import quoted
from optimisers.files.table import Table, heading_words
from optimisers.files.vocabulary import UNIT, phrases

DATES = ("last_done", "last_inspected")
IN_WORDS = {
    "last_done": "last date",
    "last_inspected": "last inspection",
    "age": "present age",
    "hours": "hours of work",
    "use_per_day": "use per day",
}
_INSPECTED = r"(?:inspect(?:ed|ion)|test(?:ed)?|check(?:ed)?|proof test|survey(?:ed)?)"
_DONE = (
    r"(?:done|replace(?:d|ment)|changed?|changeout|renew(?:ed|al)|serviced?|maint(?:enance|ained)?|pm|"
    r"overhaul(?:ed)?|rebuil[dt]|completed|completion|performed)"
)
_USE = r"(?:(?:running|run|operating|engine) )?(?:hours|hrs|km|miles|cycles|use|usage|run ?time)"


def _last(work: str) -> str:
    return rf"(?:date (?:of )?)?(?:last|latest|previous) {work}(?: done)?(?: date| on)?"


_LOG_DATES = {
    "last_done": phrases("date datum fecha tarih"),
    "last_inspected": phrases("inspection_date date_of_inspection"),
}
_HEADINGS = {
    "kind": (
        *phrases("kind type asset_type asset_kind equipment_type class category typ art tipo tur"),
        r"(?:asset|equipment|machine|object|component|part) (?:type|class|category)",
    ),
    "site": (
        *phrases("site location plant area building facility standort sitio saha tesis station"),
        r"(?:site|location|plant) (?:name|id|code)|maint(?:enance)? plant",
    ),
    "last_done": ("last date", _last(_DONE), rf"{_DONE} on|date {_DONE}", *_LOG_DATES["last_done"]),
    "last_inspected": (_last(_INSPECTED), rf"{_INSPECTED} on|date {_INSPECTED}", *_LOG_DATES["last_inspected"]),
    "installed": (r"install(?:ed|ation)?(?: on| date)?|date installed|fitted|commission(?:ed|ing date)",),
    "age": (
        *phrases("age present_age current_age age_now age_today running_hours run_hours operating_hours"),
        rf"(?:{_USE}|time|days|weeks|months|years) since (?:last )?(?:{_DONE}|new)",
    ),
    "hours": (
        r"(?:(?:est|estimated|planned|std|standard) )?"
        r"(?:(?:(?:work|labou?r|man|task|crew|job|pm) )?(?:hours|hrs|duration)|(?:work|labou?r|task|job) time)",
        r"hours (?:of work|per (?:task|job))|work|labou?r",
    ),
    "use_per_day": (rf"{_USE} (?:per |a )?(?:day|week|month|year)|(?:daily|weekly|monthly|yearly|annual) {_USE}",),
    "status": (r"(?:(?:asset|equipment) )?status",),
    "quantity": phrases("quantity qty"),
    "id": ("id", *UNIT, r"\w+ (?:id|no|number|tag|code)", r"\w+ name"),
}
"""For each use of a column, the patterns of its headings, the likeliest first."""
_KNOWN = re.compile("|".join(pattern for patterns in _HEADINGS.values() for pattern in patterns))
_LATER_WORK = re.compile(r"\b(last|latest|previous|replaced|changed|renewed|inspected|serviced|overhauled)\b")


def is_known(heading: str) -> bool:
    return bool(_KNOWN.fullmatch(_words(heading)))


def is_date_of_a_log(heading: str) -> bool:
    return any(_words(heading) in headings for headings in _LOG_DATES.values())


def _words(heading: str) -> str:
    """Without a unit at its end, as in `age_years`. `Usage (hours/week)` reads as `usage per week`."""
    words = heading_words(heading)
    if re.fullmatch(_USE, words) and (span := re.search(r"(?:/|\bper |\ba )\s*(day|week|month|year)", heading.lower())):
        return f"{words} per {span[1]}"
    start, _, end = words.rpartition(" ")
    return start.removesuffix(" in") if calendar_unit(end) and start.removesuffix(" in") in _HEADINGS["age"] else words


def columns_of(table: Table) -> dict[str, int]:
    """Raises InputError where the headings leave a doubt."""
    words, columns = list(map(_words, table.names)), dict[str, int]()
    for use, patterns in _HEADINGS.items():
        found = [at for pattern in patterns for at, own in enumerate(words) if re.fullmatch(pattern, own)]
        found = [at for at in dict.fromkeys(found) if at not in columns.values()]
        if len(found) > 1 and use in IN_WORDS:
            names = quoted(table.names[at] for at in found)
            raise InputError(
                "file", f"the columns {names} could each give the {IN_WORDS[use]}; rename or remove all but one"
            )
        if found:
            columns[use] = found[0]
    if "id" not in columns:
        raise InputError("file", f"no column names the assets; head it 'id'. The columns are {quoted(table.names, 20)}")
    # The date when an asset was installed is its last date only where nothing else tells of later work.
    if (installed := columns.pop("installed", None)) is not None and columns.keys().isdisjoint({"last_done", "age"}):
        later = [at for at, own in enumerate(words) if _LATER_WORK.search(own) and at not in columns.values()]
        if not later:
            columns["last_done"] = installed
        elif "last_inspected" not in columns:
            names = quoted(table.names[at] for at in (installed, *later))
            raise InputError("file", f"{names} could each give the last date; head the right one 'last done'")
    if columns.keys().isdisjoint({*DATES, "age"}):
        raise InputError(
            "file",
            "no column tells when each asset was last done; head it 'last done', or 'age'. "
            f"The columns are {quoted(table.names, 20)}",
        )
    return dict(sorted(columns.items(), key=lambda pair: pair[1]))
