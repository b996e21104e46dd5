"""Reading a value that carries its own unit, such as `36 h`, `2 per year` or `€25k`, into the job's units.

Factors are exact fractions, so that a value is rounded once, and `36 h` is exactly 1.5 days.
"""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from optimisers.core import currencies
from optimisers.core.fields import AMOUNT, AMOUNT_RATE, AMOUNT_SPREAD, MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.numbers import parse_number
from optimisers.core.timescales import SECONDS_IN, calendar_unit
from optimisers.core.units import PERCENT, TimeUnit

_LONGEST = 100
MULTIPLES = {"k": 10**3, "thousand": 10**3, "million": 10**6, "mio": 10**6, "billion": 10**9, "bn": 10**9}
MONEY_MULTIPLES = MULTIPLES | {"m": 10**6, "mn": 10**6}
HOURS_PER_EVENT = {"fit": 10**9, "fits": 10**9, "fpmh": 10**6}
_HOW_OFTEN = {"once": "1", "twice": "2", "one": "1"}
_PERIODS = {
    "hourly": "1 hour",
    "daily": "1 day",
    "weekly": "1 week",
    "fortnightly": "2 weeks",
    "monthly": "1 month",
    "quarterly": "3 months",
    "half-yearly": "6 months",
    "yearly": "1 year",
    "annually": "1 year",
    "annual": "1 year",
}

_NUMBER = r"[-+−]?[.,]?\d(?:[\d.,'’ ]*\d)?\.?(?:e[-+−]?\d+)?"
_NUMBER_FIRST = re.compile(rf"({_NUMBER}(?: ?/ ?{_NUMBER})? ?%?)? ?(.*)")
_PER = re.compile(r"(.*)(?:/|(?<![a-z])(?:per|every|each|in|an?) )(.+)")
_INVERSE = re.compile(r"(.*?) ?([a-z]+)(?:\^?[-−]1|⁻¹)")
_EVENTS = re.compile(r" ?(?:failures?|faults?|repairs?|demands?|events?|times|x)$")
_MEASURE = re.compile(r"(°?[^\W\d]+[²³23]?(/[^\W\d]+[²³23]?)?)?")
_NEXT_PART = re.compile(r"(?<=[a-df-z]) ?(?=\d)|(?<=[a-z]e) ?(?=\d)")
_RUNNING_HOURS = re.compile(r"(running|run|operating|op\.?|engine|service) (h|hrs?|hours?)")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])(\d{3})")
_POINTED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d\d0")
"""18.000 or 1.500. Without the last zero, as in 1.125, it is what a program writes for a decimal."""
_THREE_DECIMALS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}(?![\d.,]|e[-+]?\d)")

_WANTED = {
    TIME: "a length of time, such as '36 h' or '2 weeks'",
    RATE: "a rate, such as '2 per year', or the mean time between, such as '6 months'",
    MONEY: "an amount of money, such as '4000' or '25k'",
    MONEY_RATE: "a cost per unit of time, such as '40 per hour'",
    AMOUNT: "a reading, such as '12' or '12 mm'",
    AMOUNT_RATE: "a change per unit of time, such as '0.2 mm per year'",
    AMOUNT_SPREAD: "the spread that builds up in a given time, such as '0.1 mm per year'",
}


class Quantity(NamedTuple):
    value: float
    """In the job's units."""
    currency: str = ""
    """As it was written, if it was."""
    is_mean_time: bool = False
    """Whether a rate was written as the mean time between events."""
    measure: str = ""
    """The unit of a measured amount, such as mm, if it was written."""


class _Misfit(Exception):
    """The text is not the kind of quantity that the field takes."""


def takes_units(unit: str) -> bool:
    """Whether a field that declares this unit can be written with another."""
    return unit in _WANTED or unit.startswith(MONEY) or unit in SECONDS_IN


def read_quantity(text: str, unit: str, job: TimeUnit) -> Quantity:
    """`unit` is the one that the field declares. Raises ValueError with a message for the typist."""
    words = " ".join(text.lower().split())
    if unit in SECONDS_IN:
        unit, job = TIME, TimeUnit(unit)
    if len(words) > _LONGEST or _is_bare(words):
        return Quantity(parse_number(text), measure=PERCENT * (unit == AMOUNT and words.endswith(PERCENT)))
    reader = _Reader(text.strip(), job)
    try:
        value = float(reader.read(words, unit))
    except _Misfit:
        what = "does not fit here" if re.search(r"\d", words) else "is not a number"
        raise ValueError(
            f"'{text.strip()}' {what}; write {_WANTED.get(unit, _WANTED[MONEY])}{_way_out(words, unit)}"
        ) from None
    except ZeroDivisionError:
        never = ". For something that does not happen, write 'never'" if unit == RATE else ""
        raise ValueError(f"'{text.strip()}' divides by zero: a time here must be above 0{never}") from None
    except OverflowError:
        raise ValueError(f"'{text.strip()}' is too large") from None
    return Quantity(value, reader.currency, reader.is_mean_time, _in_own_case(reader.measure, text))


def _in_own_case(measure: str, text: str) -> str:
    """MPa, and not mpa."""
    found = re.search(rf"(?<![^\W\d]){re.escape(measure)}", text, re.IGNORECASE)
    return found[0] if found else measure


def doubtful_point(text: str, unit: str, job: TimeUnit) -> str | None:
    """The number in a time or a cost whose point is read as a decimal one, but may mark thousands: 12.345 hours."""
    words = text.strip().lower()
    if unit not in (TIME, RATE, MONEY, MONEY_RATE) or not (found := _THREE_DECIMALS.search(words)):
        return None
    before, after = words[: found.start()].strip(), words[found.end() :].strip()
    if unit == RATE and not ((before == "every" or after) and read_quantity(text, unit, job).is_mean_time):
        return None
    if after.partition(" ")[0] in (*MONEY_MULTIPLES, "%") or "$" in words or "£" in words:
        return None
    # Nothing lasts thousands of months.
    is_long = unit in (TIME, RATE) and calendar_unit(after or job.plural) in ("weeks", "months", "years")
    return None if is_long and not found[0].endswith("0") else found[0]


def _is_bare(words: str) -> bool:
    return re.fullmatch(r"[-+−\d.,'’ /%e]*", words) is not None


def _way_out(words: str, unit: str) -> str:
    if unit in (TIME, RATE) and (found := re.search(r"(?<![a-z])(km|miles|cycles|starts|tonnes)$", words)):
        return f". To count in {found[1]}, make that the job's unit of time"
    if unit in (TIME, RATE) and (found := re.fullmatch(r"(\d+):([0-5]\d)", words)):
        return f". For hours and minutes, write '{found[1]} h {found[2]} min'"
    return ""


class _Reader:
    def __init__(self, typed: str, job: TimeUnit) -> None:
        self.typed, self.job = typed, job
        self.currency, self.is_mean_time, self.measure = "", False, ""

    def read(self, words: str, unit: str) -> Fraction | float:
        if unit == TIME:
            return self._period(_PERIODS.get(words, words))
        if unit == RATE:
            return self._rate(_PERIODS.get(words, words))
        if unit == AMOUNT:
            return self._measured(words)
        if unit not in (MONEY_RATE, AMOUNT_RATE, AMOUNT_SPREAD):
            return self._money(words)
        amount, time = self._ratio(words)
        if time is None:
            if unit != MONEY_RATE:
                raise _Misfit
            bare = self._money(words)
            if self.currency:  # "€960" may be meant for an hour or for a day, and a wrong guess would pass unseen.
                raise ValueError(f"say for how long, such as '{self.typed} per {self.job.singular or 'day'}'")
            return bare
        if unit == MONEY_RATE:
            return self._money(amount) / time
        change = self._measured(amount)
        if time < 0 or (self.measure and words.endswith("/s")):  # mm/s is itself a reading, of vibration.
            raise _Misfit
        return change / (time if unit == AMOUNT_RATE else math.sqrt(time))

    def _period(self, words: str) -> Fraction:
        """A length of time, which may be said as how often: "every 3 months", "twice a year"."""
        if words.startswith("every "):
            return self._duration(words.removeprefix("every "), Fraction(1))
        is_count = re.match(r"(once|twice|\d+ ?(times|x)) ", words)
        return 1 / self._rate(words) if is_count else self._duration(words)

    def _measured(self, words: str) -> Fraction:
        number, self.measure = _split(words, MULTIPLES)
        is_time = self.measure != "m" and calendar_unit(self.measure.rpartition("/")[2]) not in (None, "seconds")
        if number is None or is_time or not _MEASURE.fullmatch(self.measure):
            raise _Misfit
        return number

    def _rate(self, words: str) -> Fraction:
        if words == "never":
            return Fraction(0)
        number, rest = _split(words, MULTIPLES)
        if number is not None and rest in HOURS_PER_EVENT:
            return number / (HOURS_PER_EVENT[rest] * self._length("hours"))
        if words.startswith("every "):
            mean = words.removeprefix("every ")
            self.is_mean_time = True
            return 1 / (Fraction(str(parse_number(mean))) if _is_bare(mean) else self._duration(mean, Fraction(1)))
        events, time = self._ratio(words)
        if time is not None:
            events = _EVENTS.sub("", events)
            return self._count(_HOW_OFTEN.get(events, events)) / time
        self.is_mean_time = True
        return 1 / self._duration(words)

    def _ratio(self, words: str) -> tuple[str, Fraction | None]:
        """What stands before "per", and the time after it."""
        if found := _PER.fullmatch(
            re.sub(r" 1/(?=[a-z])", "/", re.sub(r"p\.a\.?$", "per year", words))
        ) or _INVERSE.fullmatch(words):
            return found[1].strip(), self._duration(found[2].strip(), Fraction(1))
        return words, None

    def _count(self, words: str) -> Fraction:
        number, rest = _split(words, MULTIPLES)
        if number is None or rest:
            raise _Misfit
        return number

    def _duration(self, words: str, unstated: Fraction | None = None) -> Fraction:
        """Also a sum, as in "1 h 30 min". `unstated` is the number in "per hour"."""
        parts = [words] if _split(words, MULTIPLES)[1] in self._own_names else _NEXT_PART.split(words)
        total = Fraction(0)
        for part in parts:
            number, name = _split(part, MULTIPLES)
            number = unstated if number is None else number
            if number is not None and not name and len(parts) == 1 and unstated is None:
                raise ValueError(
                    f"'{self.typed}' needs a unit of time, as in '{self.typed} {self.job.plural or 'hours'}'"
                )
            if number is None or not name or (len(parts) > 1 and number < 0):
                raise _Misfit
            total += number * self._length(name)
        return total

    @property
    def _own_names(self) -> tuple[str, str]:
        return self.job.plural.lower(), self.job.singular.lower()

    def _length(self, name: str) -> Fraction:
        """One of the named unit, in the job's."""
        if name in self._own_names:
            return Fraction(1)
        if name == "m":
            raise ValueError(f"'{self.typed}' may mean minutes or months; write 'min' or 'months'")
        if _RUNNING_HOURS.fullmatch(name):
            if self.job.calendar == "hours":
                return Fraction(1)
            raise ValueError(f"'{self.typed}' is not calendar time; count time in hours, and give every time so")
        if not (unit := calendar_unit(name)):
            raise _Misfit
        if not self.job.plural:
            raise ValueError(f"'{self.typed}' has a unit, so the job needs one too: give time_unit, such as '{unit}'")
        if not self.job.calendar:
            raise ValueError(f"'{self.typed}' cannot be converted, because the job counts time in {self.job.plural}")
        return SECONDS_IN[unit] / SECONDS_IN[self.job.calendar]

    def _money(self, words: str) -> Fraction:
        own = {self.job.currency.lower(): self.job.currency} if self.job.currency else {}
        names = currencies.SPELLINGS | own
        for name in sorted(names, key=len, reverse=True):
            if words.startswith(name) or words.endswith(name):
                bare = (words.removeprefix(name) if words.startswith(name) else words.removesuffix(name)).strip()
                if _split(self._without_grouping(bare, names[name]), MONEY_MULTIPLES)[1] == "":
                    self.currency, words = names[name], self._without_grouping(bare, names[name])
                    break
        number, rest = _split(words, MONEY_MULTIPLES)
        if number is None or rest:
            raise _Misfit
        if not self.currency and number != _split(words, {})[0] and _is_scaled(self.job.currency):
            raise ValueError(
                f"'{self.typed}' could be two amounts, because the job counts money in {self.job.currency}; "
                f"write the number of {self.job.currency} in digits alone"
            )
        if self.currency and self.job.currency and not currencies.may_be_same(self.currency, self.job.currency):
            raise ValueError(
                f"'{self.typed}' is not in the job's currency, {self.job.currency}; money is not converted"
            )
        return number

    def _without_grouping(self, amount: str, currency: str) -> str:
        """Prices seldom have three decimals: $4,250 is thousands, and €4.250 may well be."""
        if not (found := _THOUSANDS.fullmatch(amount)):
            return amount
        whole = amount.replace(found[1], "")
        if found[1] == ",":
            return whole
        if any(currencies.may_be_same(currency, sign) for sign in "$£"):
            return amount
        raise ValueError(f"does '{amount}' mean {whole} or {float(amount):g}? Type the one that you mean")


def _is_scaled(currency: str) -> bool:
    """Whether it counts thousands or millions, as k€, TEUR and $M do."""
    name = currency.lower()
    rests = {rest for sign in currencies.SPELLINGS for rest in (name.removeprefix(sign), name.removesuffix(sign))}
    return any(rest.strip(" .'").removesuffix("s") in (*MONEY_MULTIPLES, "t", "1000", "000") for rest in rests)


def _split(words: str, multiples: dict[str, int]) -> tuple[Fraction | None, str]:
    """The number that the words begin with, times any "k" or "million" after it; and the other words."""
    found = _NUMBER_FIRST.fullmatch(re.sub(r"(?<![\d.,])10\^(?=-?\d)", "1e", words))
    digits, rest = found.groups("") if found else ("", words)
    first, _, others = rest.partition(" ")
    factor, rest = (multiples[first], others) if first in multiples else (1, rest)
    if not digits:
        return (Fraction(factor) if factor > 1 and rest else None), rest
    if factor == 1 and re.fullmatch(r"[1-9]\d{0,2},000", digits.strip()):
        digits = digits.replace(",", "")  # Nobody writes eighteen hours as "18,000 hours".
    if _POINTED_THOUSANDS.fullmatch(digits := digits.strip()):
        raise ValueError(
            f"does '{digits}' mean {digits.replace('.', '')} or {float(digits):g}? Type the one that you mean"
        )
    return Fraction(str(parse_number(digits))) * factor, rest
