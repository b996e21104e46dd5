"""The grammar that every sentence needs: plurals, lists and capitals."""

from collections.abc import Sequence


def counted(number: float, noun: str) -> str:
    """Such as "1 task" and "1,200 tasks"."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def joined(items: Sequence[str], conjunction: str = "and") -> str:
    """Such as "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]
