"""`wearplan fit`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from wearplan.commands.reading import (
    Decimal,
    Encoding,
    HeaderLine,
    Separator,
    Sheet,
    Text,
    as_typed,
    option,
    problems_as_typed,
)


def fit(
    context: typer.Context,
    kind: Annotated[str, typer.Argument(help="events, lifetimes or inspections. Left out, it is guessed.")],
    file: Annotated[Path | None, typer.Argument(help="CSV, xlsx or JSON; - reads standard input.")] = None,
    unit: Annotated[Text, option("COLUMN", "events, inspections: which unit a row is about.")] = None,
    time: Annotated[Text, option("COLUMN", "When it happened; for lifetimes, the age.")] = None,
    event: Annotated[Text, option("COLUMN", "events: failure or repair. lifetimes: failed or running.")] = None,
    start: Annotated[Text, option("COLUMN", "events: when a fault began. lifetimes: when installed.")] = None,
    end: Annotated[Text, option("COLUMN", "events: when it ended. lifetimes: when failed or last seen.")] = None,
    duration: Annotated[Text, option("COLUMN", "events: how long it lasted.")] = None,
    up: Annotated[Text, option("COLUMN", "events: a list of times up.")] = None,
    down: Annotated[Text, option("COLUMN", "events: a list of times down.")] = None,
    entry: Annotated[Text, option("COLUMN", "lifetimes: the age when observation began.")] = None,
    count: Annotated[Text, option("COLUMN", "lifetimes: how many units a row stands for.")] = None,
    grade: Annotated[Text, option("COLUMN", "inspections: the grade or score.")] = None,
    action: Annotated[Text, option("COLUMN", "inspections: what was done.")] = None,
    units: Annotated[Text, option("COUNT", "events: how many were watched, with those that never failed.")] = None,
    window_start: Annotated[Text, option("TIME", "events: when watching began.")] = None,
    window_end: Annotated[Text, option("TIME", "events, lifetimes: when it ended.")] = None,
    failure_value: Annotated[Text, option("WORD", "events, lifetimes: what stands for a failure.")] = None,
    n: Annotated[Text, option("COUNT", "events: units in a row, for the mean time to first failure.")] = None,
    k: Annotated[Text, option("COUNT", "events: neighbours down that stop the row.")] = None,
    layout: Annotated[Text, option("linear|circular", "events: the row's shape.")] = None,
    grades: Annotated[Text, option("A,B,C", "inspections: their names, best first; the last is failed.")] = None,
    cuts: Annotated[Text, option("X,Y", "inspections: the scores at which the grade changes.")] = None,
    best: Annotated[Text, option("low|high", "inspections: which numbers are best.")] = None,
    moves: Annotated[Text, option("RULE", "inspections: worse, next, next-or-failed, any, or 1-2,2-3.")] = None,
    exact_failures: Annotated[
        bool | None, typer.Option("--exact-failures", help="inspections: a failure's time is when it happened.")
    ] = None,
    repairs_renew: Annotated[
        bool | None, typer.Option("--repairs-renew", help="inspections: a repair leaves the best grade.")
    ] = None,
    time_unit: Annotated[Text, option("NAME", "Of the answer: seconds to years. Dates give days.")] = None,
    confidence: Annotated[Text, option("SHARE", "Of the intervals; 0.95 by default.")] = None,
    skip_bad_rows: Annotated[
        bool | None, typer.Option("--skip-bad-rows", help="Fit without them, and list them in the notes.")
    ] = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    date_order: Annotated[Text, option("dmy|mdy|ymd", "How to read 03/04/2024.")] = None,
    sheet: Sheet = None,
    header_line: HeaderLine = None,
) -> None:
    """Fit a model's parameters to a log, and print them as JSON.

    Columns and the file's form are guessed. Where the file leaves something open, the message names the option.

    \b
    Examples:
      wearplan fit events faults.csv --units 400
      wearplan fit bearings.xlsx
      wearplan fit inspections pumps.csv --cuts 70,40 --time-unit months
    """
    from optimisers.fitting.logs.settings import SETTINGS
    from wearplan.fitting import fit as fit_file

    options = {name: value for name, value in context.params.items() if name not in ("kind", "file")}
    if file is None and kind in SETTINGS:
        raise ValueError(f"give the log's file too: wearplan fit {kind} FILE")
    named, file = (kind, file) if file else (None, Path(kind))
    with problems_as_typed(file, options):
        report = fit_file(named, sys.stdin.buffer if str(file) == "-" else file, **options)
    report["notes"] = [as_typed(note, options) for note in report["notes"]]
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
