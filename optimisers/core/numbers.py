"""Numbers as people type them, and as they like to read them."""

import math
import re
from decimal import Decimal

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<mark>[,. '])\d{3}(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<part>\d+))?",
    re.ASCII,
)
_TYPOGRAPHY = str.maketrans({"−": "-", "’": "'", "\u00a0": " ", "\u202f": " ", "\u2009": " "})
_LONGEST = 400
_MOST_DECIMALS = 13


def parse_number(text: str) -> float:
    """Read `0.22`, `0,22`, `1e-3`, `1/90`, `90%` or `1 000`; raise ValueError with a message for the typist."""
    cleaned = text.translate(_TYPOGRAPHY).strip()
    if not cleaned:
        raise ValueError("enter a number")
    if len(cleaned) > _LONGEST:
        raise ValueError("this is too long to be a number")
    top, slash, bottom = cleaned.removesuffix("%").partition("/")
    divisor = _decimal(bottom.strip(), cleaned) if slash else 1.0
    if divisor == 0:
        raise ValueError(f"'{cleaned}' divides by zero")
    value = _decimal(top.strip(), cleaned) / divisor
    if cleaned.endswith("%"):  # In floating point, 99.85 / 100 is not 0.9985.
        value = float(Decimal(repr(value)) / 100)
    if not math.isfinite(value):
        raise ValueError(f"'{cleaned}' is too large")
    return value


def _decimal(text: str, typed: str) -> float:
    if _PLAIN.fullmatch(text):
        return float(text)
    if _AMBIGUOUS.fullmatch(text):
        whole, fraction = text.replace(",", ""), f"{float(text.replace(',', '.')):g}"
        raise ValueError(f"does '{text}' mean {whole} or {fraction}? Type the one that you mean")
    if parts := _GROUPED.fullmatch(text):
        return float(f"{parts['whole'].replace(parts['mark'], '')}.{parts['part'] or 0}")
    if _PLAIN.fullmatch(pointed := text.replace(",", ".")):
        return float(pointed)
    if re.fullmatch(r"[\d., ]+[-–][\d., ]+", text):
        raise ValueError(f"'{typed}' is not one number; to try several, make this input a range")
    raise ValueError(f"'{typed}' is not a number; write it like 0.22, 1e-3 or 1/90")


def rounded(value: float, digits: int = 4) -> str:
    """`value` to so many significant digits, for a sentence; whole digits are kept up to a billion."""
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def grouped(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, as a planner writes it: 40.5, 5,620, 1.25 million."""
    value = float(f"{value:.{digits}g}")
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1000 * size:
            return f"{rounded(value / size, digits)} {name}"
    return f"{value:,.{max(digits, 6)}g}" if 1000 <= abs(value) < 1e6 else rounded(value, digits)


def percent(share: float, rest: float | None = None) -> str:
    """A share as a percentage, with the digits that tell 99.98% from 100%. Only 0 and 1 come out as 0% and 100%.

    `rest` is 1 − share, where that is known to more digits than the share can hold.
    """
    rest = 1 - share if rest is None else rest
    gap = min(abs(share), abs(rest))
    if gap == 0:
        return f"{100 * round(share)}%"
    if abs(share) == gap < 1e-6:
        return f"{100 * share:.2g}%"
    decimals = max(1, -1 - math.floor(math.log10(gap)))
    if decimals > _MOST_DECIMALS:
        return f"over 99.{'9' * (_MOST_DECIMALS - 1)}%"
    exact = 1 - Decimal(rest) if abs(rest) == gap else Decimal(share)
    return f"{100 * exact:.{decimals}f}%"
