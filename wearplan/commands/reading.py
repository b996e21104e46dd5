"""The options that say how a table's file is written, and messages that name them as they are typed."""

import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

Text = str | None
Texts = list[str] | None


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


Encoding = Annotated[Text, option("NAME", "Of the table, such as cp1254.")]
Separator = Annotated[Text, option("comma|semicolon|tab|bar|space", "Between the table's cells.")]
Decimal = Annotated[Text, option("point|comma", "The table's decimal mark.")]
DateOrder = Annotated[Text, option("dmy|mdy|ymd", "How to read 03/04/2024.")]
Sheet = Annotated[Text, option("NAME", "Of a workbook.")]
HeaderLine = Annotated[Text, option("N", "The line with the columns' names; 0 for none.")]


def as_typed(text: str, options: Collection[str]) -> str:
    """Messages name an option in backticks, perhaps with its value: `event=Status`."""

    def typed(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name not in options:
            return found[0].strip("`")
        return "--" + name.replace("_", "-") + ("" if value is None else f" {shlex.quote(value)}")

    return re.sub(r"`(\w+)(?:=([^`]*))?`", typed, re.sub(r"(=[^`]*`) and (?=`\w+=)", r"\1 ", text))


@contextmanager
def problems_as_typed(file: Path, options: Collection[str]) -> Iterator[None]:
    from optimisers.core.errors import InputError, Problem

    try:
        yield
    except InputError as error:
        problems = []
        for field, message in error.problems:
            where = str(file) if field == "file" else as_typed(f"`{field.partition('.')[0]}`", options)
            problems.append(Problem(where, as_typed(message, options)))
        raise InputError.of(problems) from None
