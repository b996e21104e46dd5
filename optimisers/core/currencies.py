"""The signs and codes of money. They are names only: no amount is ever converted."""

_CODES_OF_SIGN = {
    "€": "EUR",
    "$": "USD CAD AUD NZD SGD HKD MXN BRL ARS CLP COP TWD",
    "£": "GBP EGP",
    "¥": "JPY CNY RMB",
    "₹": "INR",
    "₺": "TRY TL",
    "₩": "KRW",
    "₽": "RUB",
    "₪": "ILS",
    "kr": "SEK NOK DKK ISK",
    "zł": "PLN",
}
_WORDS = {"euro": "€", "euros": "€", "dollar": "$", "dollars": "$", "pound": "£", "pounds": "£", "us$": "USD"}
_CODES = [*" ".join(_CODES_OF_SIGN.values()).split(), "CHF", "CZK", "HUF", "RON", "ZAR", "AED", "SAR", "IDR", "MYR"]

SPELLINGS = {name.lower(): name for name in (*_CODES_OF_SIGN, *_CODES)} | _WORDS
"""A currency's usual name, by each way to write it in lower case."""


def may_be_same(one: str, other: str) -> bool:
    """True for $ and CAD, or euros and EUR. False for USD and CAD."""
    one, other = (SPELLINGS.get(name.lower(), name) for name in (one, other))
    return one.lower() == other.lower() or any(
        code in _CODES_OF_SIGN.get(sign, "").split() for sign, code in ((one, other), (other, one))
    )


def with_currency(amount: str, currency: str) -> str:
    """€5,600, or 5,600 NOK."""
    if currency and not currency[-1].isalpha():
        return f"-{currency}{amount[1:]}" if amount.startswith("-") else currency + amount
    return f"{amount} {currency}".rstrip()
