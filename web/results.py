"""The API's routes for results: whole files, pages of rows, and one row in words."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, Response

from optimisers.files.report import report_bytes
from optimisers.files.writing import FORMATS, table_bytes
from tasks.results import StoredResult
from tasks.status import JobStatus
from web.api import PAGING
from web.context import json_response, paging, store
from web.openapi import documented

blueprint = Blueprint("results", __name__)


@dataclass(frozen=True)
class RowPage:
    rows: list[dict[str, Any]]
    total: int


def as_download(response: Response, status: JobStatus, ending: str) -> Response:
    """Name the file after the job, in letters that are safe in a header and on any disk."""
    letters = unicodedata.normalize("NFKD", status.name).encode("ascii", "ignore").decode()
    stem = "-".join(re.findall(r"[a-z0-9]+", letters.lower()))[:60].rstrip("-") or status.model
    response.headers["Content-Disposition"] = f'attachment; filename="{stem}-{status.id[:6]}.{ending}"'
    return response


@blueprint.get(f"/api/v1/jobs/<id>/result.<any({', '.join(FORMATS)}):ending>")
@documented({}, media_types=[format.media_type for format in FORMATS.values()])
def download(id: str, ending: str) -> Response:
    """The whole table, streamed; 409 until it is ready. The JSON is a list with one object for each row."""
    result = store().result(id)
    content = table_bytes(ending, result.tables(), result.grid, result.status.rows)
    return as_download(Response(content, mimetype=FORMATS[ending].media_type), result.status, ending)


@blueprint.get("/api/v1/jobs/<id>/report.xlsx")
@documented({}, media_types=[FORMATS["xlsx"].media_type])
def report(id: str) -> Response:
    """The workbook for people: a summary, the plans in words, labelled columns with units, and the inputs."""
    result = store().result(id)
    content = report_bytes(result, result.status.finished_at)
    return as_download(Response(content, mimetype=FORMATS["xlsx"].media_type), result.status, "report.xlsx")


@blueprint.get("/api/v1/jobs/<id>/rows")
@documented(RowPage, query=PAGING)
def list_rows(id: str) -> Response:
    """Some rows of the table."""
    result = store().result(id)
    return json_response(RowPage(result.slice(*paging(100, 1000)), result.status.rows))


@blueprint.get("/api/v1/jobs/<id>/rows/<int:row>")
@documented(dict[str, Any])
def explain_row(id: str, row: int) -> Response:
    """One row: its `values`, its cell's `inputs`, and the answer as a `sentence` with `notes`."""
    return json_response(explained(store().result(id), row))


def explained(result: StoredResult, row: int) -> dict[str, Any]:
    cell, siblings, explanation = result.explain(row)
    return {
        "row": row,
        "cell": cell,
        "first_row_of_cell": siblings.start,
        "values": result.slice(row, 1)[0],
        "inputs": result.job.inputs(cell),
        **vars(explanation),
        "notes": explanation.all_notes,
    }
