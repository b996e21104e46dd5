"""A job's unit of time and its currency, and how an answer is worded in them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from optimisers.core.currencies import with_currency
from optimisers.core.fields import AMOUNT, MONEY, RATE, TIME
from optimisers.core.figures import Explanation, Figure
from optimisers.core.numbers import grouped, rounded
from optimisers.core.timescales import SECONDS_IN, calendar_unit

Worded = TypeVar("Worded", bound=Explanation | Figure)

PERCENT = "%"
"""As the unit of readings. Their numbers stay shares, as everywhere: 3% is 0.03."""

_WORDS = ("sentence", "title", "x_label", "y_label", "value_label", "caption")
_SINGULARS = (
    (r"(?i)(ch|sh|ss|x|\bbus)es$", r"\1"),
    (r"(\w[^aeiou])ies$", r"\1y"),
    (r"feet$", "foot"),
    (r"(?i)(?<!s)s$", ""),
)
_NATURAL_BELOW = {"seconds": 120, "minutes": 120, "hours": 48, "days": 90, "months": 24, "years": math.inf}
"""A length of time is said in the first of these units in which it is below the number."""
_READABLE_BELOW = {"seconds": 180, "minutes": 180, "hours": 1e5, "days": 1000, "weeks": 160, "months": 120}
"""From 1 up to here the job's own unit is kept. Machines have hour meters, so hours go far."""
_ROUND_BELOW = {"seconds": 180, "minutes": 180, "hours": 1e7}


@dataclass(frozen=True)
class TimeUnit:
    plural: str = ""
    """Such as days, cycles or km. Empty where the job names none."""
    currency: str = ""
    measure: str = ""
    """The unit of a measured amount, such as mm."""

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "TimeUnit":
        return cls(document.get("time_unit", ""), document.get("currency", ""), document.get("reading_unit", ""))

    @property
    def calendar(self) -> str | None:
        """One of seconds to years; None for a unit such as cycles, or for none."""
        return calendar_unit(self.plural)

    @property
    def per_year(self) -> float | None:
        """How many of the unit make a year."""
        return float(SECONDS_IN["years"] / SECONDS_IN[self.calendar]) if self.calendar else None

    def duration(self, length: float, digits: int = 3) -> str:
        """In the job's unit where that reads well, as "7,870 hours" does; else "40.5 days" for 0.111 years."""
        if self.calendar and 1 <= length < _READABLE_BELOW.get(self.calendar, math.inf):
            return self.in_own_unit(length, digits)
        return self.natural(length, digits)

    def as_given(self, length: float, digits: int = 6) -> str:
        """For an input: in a unit in which it is a round number, so "1 month" for 730.5 hours."""
        if self.calendar and 0 < length < math.inf:
            for unit in dict.fromkeys(("years", "months", self.calendar, *reversed(SECONDS_IN))):
                amount = length * float(SECONDS_IN[self.calendar] / SECONDS_IN[unit])
                is_readable = unit == self.calendar or amount < _ROUND_BELOW.get(unit, 1000)
                if is_readable and math.isclose(amount, round(amount), rel_tol=1e-9):
                    return _counted(amount, unit, digits)
        return self.duration(length, digits if 1 <= length < 1e5 else 4)

    def in_own_unit(self, length: float, digits: int = 3) -> str:
        return _counted(length, self.calendar, digits) if self.calendar else self.span(length, digits)

    def natural(self, length: float, digits: int = 3) -> str:
        """In the unit that suits the length, whatever the job's is: "10.8 months" for 7,870 hours."""
        if not self.calendar or not 0 < length < math.inf:
            return self.span(length, digits)
        unit, size = self.natural_unit(length)
        return _counted(length / size, unit, digits)

    def natural_unit(self, length: float) -> tuple[str, float]:
        """The unit that suits a length, and its size in the job's unit. For a column or an axis of durations."""
        if not self.calendar:
            return self.plural, 1.0
        sizes = {unit: float(SECONDS_IN[unit] / SECONDS_IN[self.calendar]) for unit in _NATURAL_BELOW}
        length *= 1 + 1e-12  # Two hours, counted in days, may come back as just under 120 minutes.
        unit = next((unit for unit, size in sizes.items() if length / size < _NATURAL_BELOW[unit]), "years")
        return unit, sizes[unit]

    def unit_for(self, length: float) -> tuple[str, float]:
        """The unit in which `duration` gives a length, and the factor that converts to it."""
        if self.duration(length) != self.natural(length):
            return self.plural, 1.0
        unit, size = self.natural_unit(length)
        return unit, 1 / size

    def frequency(self, rate: float, event: str = "failure", digits: int = 3) -> str:
        """Such as "one failure every 3 months", or "0.01 per cycle" where the unit is not the calendar's."""
        if not self.calendar or not 0 < rate < math.inf:
            return self.named_in(f"{rounded(rate, digits)} {RATE}")
        return f"{f'one {event}' if event else 'once'} every {self.natural(1 / rate, digits).removeprefix('1 ')}"

    def money(self, amount: float, digits: int = 3) -> str:
        """€25,000; or only the number, for a job with no currency."""
        if not (self.calendar or self.currency):
            return rounded(amount, max(digits, 4))
        return with_currency(grouped(amount, digits), self.currency)

    def cost_rate(self, rate: float, digits: int = 3) -> str:
        """Such as "€5,620 a year", or "404.2 per cycle" where the unit is not the calendar's."""
        if self.per_year:
            return f"{self.money(rate * self.per_year, digits)} a year"
        return self.named_in(f"{self.money(rate, max(digits, 4))} {RATE}")

    def label(self, unit: str) -> str:
        """A declared unit in the job's words: "€ per day" for "money per unit time"."""
        return self.measured(self.named_in(unit).replace(MONEY, self.currency or MONEY))

    def measured(self, unit: str) -> str:
        """With "mm" in the place of "amount"."""
        return unit.replace(AMOUNT, self.measure.removesuffix(PERCENT)).strip()

    def reading(self, level: float, digits: int = 3) -> str:
        """Such as "5.36 mm" or "2.5%"."""
        if self.measure == PERCENT:
            return f"{rounded(100 * level, digits)}%"
        return f"{rounded(level, digits)} {self.measure}".rstrip()

    def span(self, length: float, digits: int = 3) -> str:
        """40.4 days, or only 40.4."""
        number = rounded(length, digits)
        return f"{number} {self.singular if number == '1' else self.plural}".rstrip()

    def named_in(self, text: str) -> str:
        """Models write "time units" and "per unit time"; this says "days" and "per day"."""
        if not self.plural:
            return text
        text = text.replace(TIME, self.plural).replace(RATE, f"per {self.singular}")
        return text.replace("√(unit time)", f"√{self.singular}")

    def explained(self, explanation: Explanation) -> Explanation:
        notes, figures = map(self.named_in, explanation.notes), map(self._reworded, explanation.figures)
        return replace(self._reworded(explanation), notes=list(notes), figures=list(figures))

    def _reworded(self, item: Worded) -> Worded:
        texts: dict[str, Any] = {name: self.named_in(text) for name, text in vars(item).items() if name in _WORDS}
        return replace(item, **texts)

    @property
    def singular(self) -> str:
        """Of "switches", "running hours" and "hours of use". A symbol such as "ms" stays as it is."""
        noun, joint, rest = self.plural.partition(" of ")
        if len(noun) > 2:
            noun = next((re.sub(*rule, noun) for rule in _SINGULARS if re.search(rule[0], noun)), noun)
        return noun + joint + rest


def _counted(amount: float, unit: str, digits: int) -> str:
    number = grouped(amount, digits)
    return f"{number} {unit.removesuffix('s') if number == '1' else unit}"
