"""Chances as people type them."""

from collections.abc import Iterable
from decimal import Decimal

_ALWAYS_CLOSE = Decimal("1e-6")
_FEWEST_DECIMALS = 3


def add_up_to_one(chances: Iterable[float]) -> bool:
    """Whether they do, but for rounding to three or more decimals, as in three times 0.333."""
    typed = [Decimal(repr(chance)) for chance in chances if chance]
    decimals = max((-int(chance.as_tuple().exponent) for chance in typed), default=0)
    miss = abs(sum(typed) - Decimal(1))
    return miss <= _ALWAYS_CLOSE or (decimals >= _FEWEST_DECIMALS and 2 * miss.scaleb(decimals) < len(typed))
