"""The calendar's units of time, from seconds to years, and the ways in which people spell them."""

from fractions import Fraction

_DAY = Fraction(86_400)
_YEAR = _DAY * Fraction("365.25")

SECONDS_IN = {
    "seconds": Fraction(1),
    "minutes": Fraction(60),
    "hours": Fraction(3600),
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": _YEAR / 12,
    "years": _YEAR,
}

_SHORT = {
    "seconds": "s sec secs",
    "minutes": "min mins",
    "hours": "h hr hrs",
    "days": "d",
    "weeks": "w wk wks",
    "months": "mo mos mon mth mths",
    "years": "y yr yrs a annum",
}
_SPELLINGS = {word: unit for unit, short in _SHORT.items() for word in (unit, unit[:-1], *short.split())}


def calendar_unit(word: str) -> str | None:
    """The unit's name in `SECONDS_IN`: "hours" for "h" or "Hrs.". None for a unit such as cycles."""
    return _SPELLINGS.get(word.strip().lower().removesuffix("."))
