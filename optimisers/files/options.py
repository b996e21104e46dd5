"""Options about a table that are lists or pairs. Each may be given as such, or typed as `a=b, c=d`."""

import datetime
from collections.abc import Iterable, Mapping
from typing import Annotated

from pydantic import BeforeValidator, Field


def _as_text(value: object) -> object:
    return str(value) if isinstance(value, int | float | datetime.date) else value


def as_list(value: object) -> object:
    if isinstance(value, int | float):
        return [value]
    return split(value) if isinstance(value, str) else value


def split(text: str) -> list[str]:
    """Semicolons part the items where one of them holds a comma."""
    return [item.strip() for item in text.split(";" if ";" in text else ",") if item.strip()]


def _as_pairs(value: object) -> object:
    """A table of names and values as `name=value` items. A name may have a list of values."""
    if isinstance(value, Mapping):
        listed = {name: given if isinstance(given, list | tuple) else [given] for name, given in value.items()}
        return [f"{name}={item}" for name, items in listed.items() for item in items]
    return as_list(value)


def _as_words(value: object) -> object:
    return as_one_text(map(str, value)) if isinstance(value, list | tuple) else value


def as_one_text(items: Iterable[str]) -> str:
    """A list as it is typed."""
    listed = list(items)
    return ";".join(listed) + ";" * (len(listed) == 1) if any("," in item for item in listed) else ",".join(listed)


Text = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_as_text)]
Texts = Annotated[list[Text], Field(max_length=1000), BeforeValidator(as_list)]
Pairs = Annotated[list[Text], Field(max_length=1000), BeforeValidator(_as_pairs)]
Words = Annotated[Text, BeforeValidator(_as_words)]
