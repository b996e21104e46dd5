"""`wearplan run`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optimisers.core.words import counted
from wearplan.commands.progress import ProgressBar
from wearplan.commands.reading import DateOrder, Decimal, Encoding, HeaderLine, Separator, Sheet, problems_as_typed
from wearplan.errors import ServerError
from wearplan.files import write_whole

if TYPE_CHECKING:
    from optimisers.core.extensions import Download


def run(
    job: Annotated[Path, typer.Argument(help="A job as JSON or TOML, or an Open-PSA tree; - reads standard input.")],
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="A .csv, .parquet, .json or .xlsx file to write; for a work plan also .ics.",
        ),
    ] = None,
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="Solve there, with WEARPLAN_TOKEN if it wants one.")
    ] = None,
    fleet: Annotated[
        Path | None,
        typer.Option(
            metavar="SHEET", help="One asset on each row; they become the job's scenarios, or a work plan's assets."
        ),
    ] = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    header_line: HeaderLine = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write an .xlsx report for people, with the plans in words."),
    ] = None,
) -> None:
    """Solve a job, here or on a server, and print its table as CSV.

    The options from --encoding to --header-line say how the file of --fleet is written, where it leaves that open.

    \b
    Examples:
      wearplan run job.toml
      wearplan run job.toml --out grid.xlsx
      wearplan run job.toml --fleet pumps.xlsx --report plan.xlsx
      wearplan run job.toml --server http://127.0.0.1:8000 --out grid.parquet
    """
    from optimisers.files.documents import read_document
    from optimisers.files.own_files import own_file
    from optimisers.files.report import report_path
    from optimisers.files.writing import format_of
    from wearplan.jobfiles import examples, load_job

    if report and out and report.resolve() == out.resolve():
        raise ValueError("--out and --report name the same file; choose two names")
    for option, path in (("--out", out), ("--report", report and report_path(report))):
        if path and path.exists() and any(given and given.exists() and path.samefile(given) for given in (job, fleet)):
            raise ValueError(f"{option} {path} would overwrite an input of this command; choose another name")
    if not job.exists() and str(job) in examples():
        raise ValueError(f"{job}: No such file or directory. For the example: wearplan examples {job} | wearplan run -")
    document = read_document(sys.stdin.buffer.read()) if str(job) == "-" else load_job(job)
    if not isinstance(document, dict):
        raise ValueError("a job is a table of names and values, with at least 'model' and 'parameters'")
    own = own_file(out, document.get("model")) if out else None
    ending = format_of(out) if out and not own else "csv"
    reading = {
        "encoding": encoding,
        "separator": separator,
        "decimal": decimal,
        "date_order": date_order,
        "sheet": sheet,
        "header_line": header_line,
    }
    if fleet:
        from wearplan.fitting import with_fleet

        with problems_as_typed(fleet, reading):
            document = with_fleet(document, fleet, **reading)
    elif given := next((name for name, value in reading.items() if value), None):
        raise ValueError(f"--{given.replace('_', '-')} is about the file of --fleet, and none is given")
    content = (
        _solved_there(document, ending, own, server, report) if server else _solved_here(document, ending, own, report)
    )
    if out:
        write_whole(out, content)
        print(f"Wrote {out}", file=sys.stderr)
        return
    for piece in content:
        sys.stdout.buffer.write(piece)
        sys.stdout.flush()


def _solved_here(document: dict[str, Any], ending: str, own: "Download | None", report: Path | None) -> Iterator[bytes]:
    from optimisers.files.own_files import own_file_bytes
    from optimisers.files.report import report_bytes
    from optimisers.files.writing import table_bytes
    from optimisers.registry import MODELS
    from optimisers.sweeps.chunks import Chunk
    from optimisers.sweeps.explaining import explain_row
    from optimisers.sweeps.planning import plan_job
    from optimisers.sweeps.sampling import job_warnings
    from optimisers.sweeps.solution import SolutionInMemory
    from optimisers.sweeps.validation import check_job
    from wearplan.local import solve_chunks

    warnings: list[str] = []
    job = check_job(document, MODELS, warnings.append)
    plan, errors, sentence = plan_job(job), 0, ""
    kept: list[Chunk] = []

    def tables(chunks: Iterable[Chunk]) -> Iterator[Any]:
        nonlocal errors, sentence
        for chunk in chunks:
            errors += chunk.errors
            sentence = explain_row(job, chunk, 0).sentence if plan.cells == 1 else ""
            kept.extend([chunk] if report or own else [])
            yield chunk.with_axes(job.grid)

    with ProgressBar(f"Solving {counted(plan.cells, 'cell')}") as bar:
        for content in table_bytes(ending, tables(solve_chunks(job, plan, bar.show)), job.grid, plan.cells):
            with bar.aside():
                yield b"" if own else content
    if own:
        yield own_file_bytes(own, SolutionInMemory(job, kept))
    if report:
        _write_report(report, [report_bytes(SolutionInMemory(job, kept))])
    _say(sentence, errors, warnings + job_warnings(job))


def _solved_there(
    document: dict[str, Any], ending: str, own: "Download | None", server: str, report: Path | None
) -> Iterator[bytes]:
    from wearplan.client import Client

    client = Client(server)
    job = client.submit(document)
    print(f"Running at {job.url}", file=sys.stderr)
    with ProgressBar("Solving") as bar:
        job._await_success(None, bar.show)
    yield from job._own_file(own) if own else job._file(ending)
    if report:
        _write_report(report, job._report())
    try:
        status = job.status()
        _say(job._sentence(0) if status["cells"] == 1 else "", status["errors"], client._warnings(document))
    except (ServerError, ValueError) as error:  # The table is whole, and must not be lost for this.
        print(f"Warning: the result is whole, but its summary and warnings could not be read: {error}", file=sys.stderr)


def _write_report(path: Path, content: Iterable[bytes]) -> None:
    write_whole(path, content)
    print(f"Wrote {path}", file=sys.stderr)


def _say(sentence: str, errors: int, warnings: Iterable[str]) -> None:
    if sentence:
        print(sentence, file=sys.stderr)
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if errors:
        print(f"Rows without an answer: {errors:,}. The column 'error' says why.", file=sys.stderr)
