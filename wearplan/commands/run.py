"""`wearplan run`."""

import sys
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

import typer

from wearplan.commands.progress import progress_bar
from wearplan.files import write_whole


def run(
    job: Annotated[Path, typer.Argument(help="A job as JSON or TOML; - reads standard input.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv, .parquet, .json or .xlsx file to write.")
    ] = None,
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="Solve there, with WEARPLAN_TOKEN if it wants one.")
    ] = None,
    fleet: Annotated[
        Path | None, typer.Option(metavar="SHEET", help="One asset on each row; they become the job's scenarios.")
    ] = None,
) -> None:
    """Solve a job, here or on a server, and print its table as CSV.

    \b
    Examples:
      wearplan run job.toml
      wearplan run job.toml --out grid.xlsx
      wearplan run job.toml --fleet pumps.xlsx
      wearplan run job.toml --server http://127.0.0.1:8000 --out grid.parquet
    """
    from optimisers.sweeps.documents import read_document
    from optimisers.tables.writing import format_of
    from wearplan.jobfiles import load_job

    ending = format_of(out) if out else "csv"
    document = read_document(sys.stdin.buffer.read()) if str(job) == "-" else load_job(job)
    if not isinstance(document, dict):
        raise ValueError("a job is a table of names and values, with at least 'model' and 'parameters'")
    if fleet:
        from wearplan.fitting import load_fleet

        document["scenarios"] = load_fleet(str(document.get("model")), fleet)
    # Rows on the same terminal would tear the bar.
    with_bar = bool(out) or not sys.stdout.isatty()
    content = _solved_there(document, ending, server) if server else _solved_here(document, ending, with_bar)
    if out:
        write_whole(out, content)
    else:
        sys.stdout.buffer.writelines(content)
        sys.stdout.flush()


def _solved_here(document: dict[str, Any], ending: str, with_bar: bool) -> Iterator[bytes]:
    from optimisers.registry import MODELS
    from optimisers.sweeps.chunks import Chunk
    from optimisers.sweeps.explaining import explain_row
    from optimisers.sweeps.planning import plan_job
    from optimisers.sweeps.validation import check_job
    from optimisers.tables.writing import table_bytes
    from wearplan.local import solve_chunks

    job = check_job(document, MODELS)
    plan, errors, sentences = plan_job(job), 0, []

    def tables(chunks: Iterable[Chunk]) -> Iterator[Any]:
        nonlocal errors
        for chunk in chunks:
            errors += chunk.errors
            if plan.cells == 1:
                sentences.append(explain_row(job, chunk, 0).sentence)
            yield chunk.with_axes(job.grid)

    with progress_bar(f"Solving {plan.cells:,} cells", with_bar or plan.chunks == 1) as on_progress:
        chunks = solve_chunks(job, plan, on_progress)
        content = table_bytes(ending, tables(chunks), job.grid, plan.cells)
        # A single chunk is solved before the bar goes, and printed after.
        held = list(content) if plan.chunks == 1 else []
        yield from content
    yield from held
    for line in chain(sentences, _error_note(errors)):
        print(line, file=sys.stderr)


def _solved_there(document: dict[str, Any], ending: str, server: str) -> Iterator[bytes]:
    from wearplan.client import Client

    job = Client(server).submit(document)
    print(f"Running at {job.url}", file=sys.stderr)
    with progress_bar("Solving") as on_progress:
        job._await_success(None, on_progress)
    yield from job._file(ending)
    for line in _error_note(job.status()["errors"]):
        print(line, file=sys.stderr)


def _error_note(errors: int) -> list[str]:
    return [f"Rows without an answer: {errors:,}. The column 'error' says why."] if errors else []
