"""`wearplan fit`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from wearplan.commands.reading import (
    DateOrder,
    Decimal,
    Encoding,
    HeaderLine,
    Separator,
    Sheet,
    Text,
    Texts,
    as_typed,
    option,
    problems_as_typed,
)


def fit(
    context: typer.Context,
    kind: Annotated[
        str, typer.Argument(help="lifetimes, recurrences, events, inspections or readings. Left out, it is guessed.")
    ],
    file: Annotated[Path | None, typer.Argument(help="CSV, xlsx or JSON; - reads standard input.")] = None,
    unit: Annotated[Text, option("COLUMN", "Which unit a row is about.")] = None,
    time: Annotated[Text, option("COLUMN", "When it happened; for lifetimes, the age.")] = None,
    event: Annotated[Text, option("COLUMN", "The status: failure, repair, running, end of watch.")] = None,
    start: Annotated[Text, option("COLUMN", "When a fault, a life or a unit's watch began.")] = None,
    end: Annotated[Text, option("COLUMN", "When it ended.")] = None,
    duration: Annotated[Text, option("COLUMN", "events: how long it lasted.")] = None,
    up: Annotated[Text, option("COLUMN", "events: a list of times up.")] = None,
    down: Annotated[Text, option("COLUMN", "events: a list of times down.")] = None,
    entry: Annotated[Text, option("COLUMN", "lifetimes: the age when observation began.")] = None,
    count: Annotated[Text, option("COLUMN", "How many units, or recurrences, a row stands for.")] = None,
    lower: Annotated[Text, option("COLUMN", "lifetimes: the last age seen working.")] = None,
    upper: Annotated[Text, option("COLUMN", "lifetimes: the age found failed.")] = None,
    survivors: Annotated[Text, option("COLUMN", "lifetimes: a list of ages still running.")] = None,
    failed_before: Annotated[Text, option("COLUMN", "lifetimes: a list of ages found failed.")] = None,
    failed_count: Annotated[Text, option("COLUMN", "lifetimes: how many failed in this row.")] = None,
    running_count: Annotated[Text, option("COLUMN", "lifetimes: how many were last seen running.")] = None,
    mode: Annotated[Text, option("COLUMN", "lifetimes: the failure mode; each gets a fit.")] = None,
    gap: Annotated[Text, option("COLUMN", "recurrences: the time since the last failure.")] = None,
    value: Annotated[Text, option("COLUMN", "readings: the number that wears.")] = None,
    by: Annotated[Text, option("COLUMN", "Fit each of its values too, and test whether they differ.")] = None,
    meanings: Annotated[
        Texts, option("WORD=MEANING", "Of the status: failed, running, left, interval, repaired, start, end, skip.")
    ] = None,
    keep: Annotated[Texts, option("COLUMN=VALUE", "Fit only these rows; COLUMN!=VALUE leaves rows out.")] = None,
    ignore: Annotated[Texts, option("COLUMN", "Do not use this column, and do not ask about it.")] = None,
    missing: Annotated[Texts, option("VALUE", "inspections, readings: stands for not rated.")] = None,
    distribution: Annotated[
        Text, option("NAME", "lifetimes: weibull, lognormal, gamma, loglogistic, exponential or best.")
    ] = None,
    failure_level: Annotated[Text, option("NUMBER", "readings: where a unit fails; gives remaining lives.")] = None,
    grade: Annotated[Text, option("COLUMN", "inspections: the grade or score.")] = None,
    action: Annotated[Text, option("COLUMN", "inspections, readings: what was done.")] = None,
    units: Annotated[Text, option("COUNT", "How many were watched, with those that never failed.")] = None,
    window_start: Annotated[Text, option("TIME", "When watching began.")] = None,
    window_end: Annotated[Text, option("TIME", "When it ended.")] = None,
    failure_value: Annotated[Text, option("WORD,WORD", "What stands for a failure.")] = None,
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
    date_order: DateOrder = None,
    sheet: Sheet = None,
    header_line: HeaderLine = None,
    named_kind: Annotated[Text, typer.Option("--kind", metavar="KIND", help="In place of the first argument.")] = None,
) -> None:
    """Fit a model's parameters to a log, and print them as JSON.

    Columns and the file's form are guessed. Where the meaning is unclear, the command asks, with exit status 2, and
    offers the options. Whatever it had to assume is printed on standard error.

    \b
    Examples:
      wearplan fit events faults.csv --units 400
      wearplan fit bearings.xlsx --meanings cracked=failed,sold=running --by Supplier
      wearplan fit readings walls.csv --failure-level 4.5
      wearplan fit inspections pumps.csv --cuts 70,40 --time-unit months
    """
    from optimisers.fitting.logs.settings import SETTINGS
    from wearplan.fitting import fit_quietly

    options = {
        name: _joined(given) for name, given in context.params.items() if name not in ("kind", "file", "named_kind")
    }
    if file is None and kind in SETTINGS:
        raise ValueError(f"give the log's file too: wearplan fit {kind} FILE")
    named, file = (kind, file) if file else (None, Path(kind))
    flags = [*options, "kind"]
    with problems_as_typed(file, flags):
        report = fit_quietly(named_kind or named, sys.stdin.buffer if str(file) == "-" else file, options)
    for key in ("notes", "assumptions"):
        report[key] = [as_typed(text, flags) for text in report[key]]
    for assumption in report["assumptions"]:
        print(f"wearplan: assumed: {assumption}", file=sys.stderr)
    sys.stdout.buffer.write(f"{_laid_out(report)}\n".encode())


def _joined(given: Any) -> Any:
    """An option that may be repeated, as one list."""
    from optimisers.files.options import split

    if not isinstance(given, list | tuple):
        return given
    return [item for text in given for item in split(text)] or None


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with whatever is short on one line, such as an interval or the row of a matrix."""
    line, deeper = json.dumps(value, ensure_ascii=False), indent + "  "
    if isinstance(value, dict) and len(line) > 80:
        items = [f"{deeper}{json.dumps(key)}: {_laid_out(item, deeper)}" for key, item in value.items()]
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 80 and isinstance(value[0], list | str | dict):
        return "[\n" + ",\n".join(deeper + json.dumps(item, ensure_ascii=False) for item in value) + f"\n{indent}]"
    return line
