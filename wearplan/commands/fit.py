"""`wearplan fit`."""

import json
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

Text = str | None


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def fit(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(help="events, lifetimes or inspections. Left out, it is guessed.")],
    file: Annotated[Path | None, typer.Argument(help="CSV, xlsx or JSON; - reads standard input.")] = None,
    unit: Annotated[Text, _option("COLUMN", "events, inspections: which unit a row is about.")] = None,
    time: Annotated[Text, _option("COLUMN", "When it happened; for lifetimes, the age.")] = None,
    event: Annotated[Text, _option("COLUMN", "events: failure or repair. lifetimes: failed or running.")] = None,
    start: Annotated[Text, _option("COLUMN", "events: when a fault began. lifetimes: when installed.")] = None,
    end: Annotated[Text, _option("COLUMN", "events: when it ended. lifetimes: when failed or last seen.")] = None,
    duration: Annotated[Text, _option("COLUMN", "events: how long it lasted.")] = None,
    up: Annotated[Text, _option("COLUMN", "events: a list of times up.")] = None,
    down: Annotated[Text, _option("COLUMN", "events: a list of times down.")] = None,
    entry: Annotated[Text, _option("COLUMN", "lifetimes: the age when observation began.")] = None,
    count: Annotated[Text, _option("COLUMN", "lifetimes: how many units a row stands for.")] = None,
    grade: Annotated[Text, _option("COLUMN", "inspections: the grade or score.")] = None,
    action: Annotated[Text, _option("COLUMN", "inspections: what was done.")] = None,
    units: Annotated[Text, _option("COUNT", "events: how many were watched, with those that never failed.")] = None,
    window_start: Annotated[Text, _option("TIME", "events: when watching began.")] = None,
    window_end: Annotated[Text, _option("TIME", "events, lifetimes: when it ended.")] = None,
    failure_value: Annotated[Text, _option("WORD", "events, lifetimes: what stands for a failure.")] = None,
    n: Annotated[Text, _option("COUNT", "events: units in a row, for the mean time to first failure.")] = None,
    k: Annotated[Text, _option("COUNT", "events: neighbours down that stop the row.")] = None,
    layout: Annotated[Text, _option("linear|circular", "events: the row's shape.")] = None,
    grades: Annotated[Text, _option("A,B,C", "inspections: their names, best first; the last is failed.")] = None,
    cuts: Annotated[Text, _option("X,Y", "inspections: the scores at which the grade changes.")] = None,
    best: Annotated[Text, _option("low|high", "inspections: which numbers are best.")] = None,
    moves: Annotated[Text, _option("RULE", "inspections: worse, next, next-or-failed, any, or 1-2,2-3.")] = None,
    exact_failures: Annotated[
        bool | None, typer.Option("--exact-failures", help="inspections: a failure's time is when it happened.")
    ] = None,
    repairs_renew: Annotated[
        bool | None, typer.Option("--repairs-renew", help="inspections: a repair leaves the best grade.")
    ] = None,
    time_unit: Annotated[Text, _option("NAME", "Of the answer: seconds to years. Dates give days.")] = None,
    confidence: Annotated[Text, _option("SHARE", "Of the intervals; 0.95 by default.")] = None,
    skip_bad_rows: Annotated[
        bool | None, typer.Option("--skip-bad-rows", help="Fit without them, and list them in the notes.")
    ] = None,
    encoding: Annotated[Text, _option("NAME", "Such as cp1254.")] = None,
    separator: Annotated[Text, _option("comma|semicolon|tab|bar", "Between cells.")] = None,
    decimal: Annotated[Text, _option("point|comma", "The decimal mark.")] = None,
    date_order: Annotated[Text, _option("dmy|mdy|ymd", "How to read 03/04/2024.")] = None,
    sheet: Annotated[Text, _option("NAME", "Of a workbook.")] = None,
    header_line: Annotated[Text, _option("N", "The line with the columns' names; 0 for none.")] = None,
) -> None:
    """Fit a model's parameters to a log, and print them as JSON.

    Columns and the file's form are guessed. Where the file leaves something open, the message names the option.

    \b
    Examples:
      wearplan fit events faults.csv --units 400
      wearplan fit bearings.xlsx
      wearplan fit inspections pumps.csv --cuts 70,40 --time-unit months
    """
    from optimisers.core.errors import InputError, Problem
    from optimisers.fitting.settings import SETTINGS
    from wearplan.fitting import fit as fit_file

    options = {name: value for name, value in context.params.items() if name not in ("kind", "file")}

    def as_typed(text: str) -> str:
        return re.sub(
            r"`(\w+)`", lambda name: "--" + name[1].replace("_", "-") if name[1] in options else name[1], text
        )

    if file is None and kind in SETTINGS:
        raise ValueError(f"give the log's file too: wearplan fit {kind} FILE")
    named, file = (kind, file) if file else (None, Path(kind))
    try:
        report = fit_file(named, sys.stdin.buffer if str(file) == "-" else file, **options)
    except InputError as error:
        problems = [
            Problem(str(file) if field == "file" else as_typed(f"`{field.partition('.')[0]}`"), as_typed(message))
            for field, message in error.problems
        ]
        raise InputError.of(problems) from None
    report["notes"] = [as_typed(note) for note in report["notes"]]
    sys.stdout.buffer.write(f"{_laid_out(report)}\n".encode())


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with whatever is short on one line, such as an interval or the row of a matrix."""
    line, deeper = json.dumps(value, ensure_ascii=False), indent + "  "
    if isinstance(value, dict) and len(line) > 80:
        items = [f"{deeper}{json.dumps(key)}: {_laid_out(item, deeper)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 80 and isinstance(value[0], list | str):
        return "[\n" + ",\n".join(deeper + json.dumps(item, ensure_ascii=False) for item in value) + f"\n{indent}]"
    return line
