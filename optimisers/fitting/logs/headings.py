"""What a heading says of its column: how well it fits a role, and what it counts time in."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from optimisers.files.table import heading_words
from optimisers.files.text import plain_words
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.settings import SECONDS

_UNITS = {word: unit for unit, words in (vocabulary.TIME_UNITS | vocabulary.USAGE_UNITS).items() for word in words}
_MULTIPLES = {word: size for size, words in vocabulary.MULTIPLES.items() for word in words}
_MULTIPLE_NAMES = {1: "", 10: "tens of ", 100: "hundreds of ", 1000: "thousands of ", 1_000_000: "millions of "}
_POWER_OF_TEN = re.compile(
    r"(?:^|[(\[x×*]|\bin )\s*(?:10\^|1e\+?)([1236])\b|(?:^|[(\[x×*]|\bin )\s*1(0+|(?:[,. ]000)+)s?\b"
)
_TIME_WORDS = frozenset(word for word in (*vocabulary.AGE, *_UNITS) if " " not in word)


@dataclass(frozen=True)
class Scale:
    """What a column counts: so many of a unit."""

    unit: str = ""
    multiple: int = 1

    @property
    def is_calendar(self) -> bool:
        return self.unit in SECONDS

    def __str__(self) -> str:
        return _MULTIPLE_NAMES[self.multiple] + (self.unit or "time units")


def is_heading(name: str) -> bool:
    words = heading_words(name)
    return words in vocabulary.HEADINGS or (len(words) < 40 and any(w in vocabulary.HEADINGS for w in words.split()))


def heading_fit(name: str, phrases: Sequence[str]) -> int:
    """How well a heading fits: any whole match beats any partial one, and 0 is no fit."""
    words = heading_words(name)
    if words in phrases:
        return 2 * len(phrases) - phrases.index(words)
    within = (at for at, phrase in enumerate(phrases) if len(phrase) > 1 and f" {phrase} " in f" {words} ")
    return len(phrases) - next(within, len(phrases))


def all_words(name: str) -> list[str]:
    """With those in brackets."""
    return list(dict.fromkeys([*heading_words(name).split(), *plain_words(name).split()]))


@lru_cache(1024)
def scale_of(name: str, min_is_a_bound: bool = False) -> Scale:
    """`Thousands of Hours`, `Betriebsstunden` or `life (kcycles)`. A speed such as km/h counts nothing."""
    words = all_words(re.sub(r"(?i)\bmiles de\b", "mil", name))
    if re.search(r"[A-Za-z%]\s*/\s*(h|hr|s|min|day|yr|year)\b| per ", name, re.IGNORECASE):
        return Scale()
    found = [(unit, size) for word in words[::-1] for unit, size in [_unit_in(word)] if unit]
    if "min" in words and (min_is_a_bound or len(found) > 1):
        found.remove(("minutes", 1))
    letter = re.search(r" [(\[]([sd])[)\]]$", name) if not found else None  # Not as in Failure(s).
    unit, multiple = found[0] if found else ({"s": "seconds", "d": "days"}[letter[1]] if letter else "", 1)
    if power := _POWER_OF_TEN.search(name.lower()):
        multiple = 10 ** (int(power[1]) if power[1] else power[2].count("0"))
    elif unit or names_a_time(name):
        multiple = next((_MULTIPLES[word] for word in words if word in _MULTIPLES), multiple)
    return Scale(unit, multiple if multiple in _MULTIPLE_NAMES else 1)


def _unit_in(word: str) -> tuple[str, int]:
    if word in _UNITS:
        return _UNITS[word], 1
    for prefix, size in (("kilo", 1000), ("k", 1000), ("mega", 1_000_000)):
        if word.startswith(prefix) and (unit := _UNITS.get(word.removeprefix(prefix))):
            return unit, size
    return next((unit for ending, unit in _UNITS.items() if len(ending) > 4 and word.endswith(ending)), ""), 1


@lru_cache(1024)
def is_time_word(word: str) -> bool:
    """German and its neighbours join words, as in Betriebsdauer."""
    return word in _TIME_WORDS or bool(_unit_in(word)[0]) or word.endswith(("zeit", "dauer", "time", "tijd"))


def names_a_time(name: str) -> bool:
    words = all_words(name)
    return any(is_time_word(word) and (len(word) > 1 or len(words) == 1 or word == words[-1] == "h") for word in words)


def names_only_a_time(name: str) -> bool:
    """`Hours to failure` does; `Shelf age` may be any age."""
    others = [word for word in heading_words(name).split() if not is_time_word(word) and not word.isdigit()]
    return names_a_time(name) and vocabulary.FILLER.issuperset(others)


def names_a_measurement(name: str) -> bool:
    """A unit of time overrules the other words, as in `Hours at full load`."""
    if scale_of(name, True).unit or names_only_a_time(name):
        return False
    words = set(all_words(name))
    has_unit = re.search(r"[%°]|[(\[]\s*(in|m|g|v|a|w|c|f|k|n|[a-z]+/[a-z]+)\s*[)\]]", name, re.IGNORECASE)
    named = not words.isdisjoint(vocabulary.MEASURE + vocabulary.COST)
    return bool(has_unit) or (named and words.isdisjoint(("time", "life", "lifetime", "age")))
