"""The unit that a column's heading gives to its numbers, as in `Scale (1000 h)` or `Downtime cost (k€/day)`."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from optimisers.core.currencies import SPELLINGS
from optimisers.core.fields import AMOUNT, MONEY, TIME
from optimisers.core.quantities import HOURS_PER_EVENT, MONEY_MULTIPLES, MULTIPLES
from optimisers.core.timescales import SECONDS_IN, calendar_unit

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PER = re.compile(r"/|(?<![a-z])per(?![a-z])")
_WORD = re.compile(r"(?<![a-wyz\d])(?:10\^-?\d\d?|1e-?\d\d?|\d+(?:[,.' ]\d{3})*)|[^\W\d_]+")
"""The 10 of `B10` is no number, but the 1000 of `x1000` is."""


class HeadingUnit(NamedTuple):
    factor: Fraction
    time: str
    """One of seconds to years, or empty."""
    has_per: bool

    def scaled(self, number: float) -> float:
        return float(Fraction(str(number)) * self.factor)


def heading_unit(heading: str, declared: str, is_known: bool) -> HeadingUnit:
    """`declared` is the kind of quantity. A heading that `is_known`, as a label is, has its unit only in brackets."""
    brackets = _BRACKETED.findall(heading)
    text = (" ".join(brackets) if is_known else heading).lower().replace("−", "-")
    top, *below = (_words(part) for part in _PER.split(text, maxsplit=1))
    factor = _factor(top, declared.startswith(MONEY) and bool(brackets))
    if declared in (MONEY, AMOUNT):
        return HeadingUnit(factor, "", False)
    if declared == TIME:
        return HeadingUnit(factor, _time(top, bool(brackets)), False)
    if below:
        count = re.fullmatch(r"([1-9]\d{0,5}) (\w+)", " ".join(below[0]))
        divisor = int(count[1]) if count and calendar_unit(count[2]) else _factor(below[0], False)
        return HeadingUnit(factor / divisor, _time(below[0], True), True)
    if top and top[-1] in HOURS_PER_EVENT:
        return HeadingUnit(factor / HOURS_PER_EVENT[top[-1]], "hours", True)
    return HeadingUnit(factor, _time(top, bool(brackets)), False)


def _words(text: str) -> list[str]:
    """With the k of `kEUR` and `kh` as a word of its own."""
    words = []
    for word in _WORD.findall(text):
        is_joined = word[0] == "k" and (word[1:] in SPELLINGS or word[1:] in ("h", "hr", "hrs"))
        words += ["k", word[1:]] if is_joined else [word]
    return words


def _factor(words: list[str], is_money: bool) -> Fraction:
    """Only a power of ten is a factor: `(2024 prices)` has none."""
    multiples = MONEY_MULTIPLES if is_money else MULTIPLES

    def size(word: str) -> Fraction:
        digits = re.sub(r"[,.' ]", "", word.replace("10^", "1e"))
        if re.fullmatch(r"1e-?\d+|10{0,12}|000", digits):
            return Fraction(digits) or Fraction(1000)
        return Fraction(multiples.get(word.removesuffix("s"), 1))

    return math.prod(map(size, words), start=Fraction(1))


def _time(words: list[str], is_set_apart: bool) -> str:
    """Among other words, the `a` of "a repair" is no year, and the `s` of "today's" no second."""
    for at, word in reversed(list(enumerate(words, 1))):
        is_last = at == len(words)
        if is_set_apart:
            counts = is_last or word not in ("a", "s")
        else:
            counts = word in SECONDS_IN or (is_last and (len(word) > 1 or word == "h"))
        if counts and (unit := calendar_unit(word)):
            return unit
    return ""
