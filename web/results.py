"""The API's routes for results: whole files, pages of rows, and what the job's page draws."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
from flask import Blueprint, Response

from optimisers.core.figures import Explanation
from optimisers.files.writing import FORMATS, table_bytes
from optimisers.sweeps.thinning import axis_views, slice_cells
from tasks.status import JobStatus
from web.api import PAGING
from web.context import json_response, paging, store, whole_numbers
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
    result = store().result(id)
    cell, siblings, explanation = result.explain(row)
    return json_response(
        {
            "row": row,
            "cell": cell,
            "first_row_of_cell": siblings.start,
            "values": result.slice(row, 1)[0],
            "inputs": result.job.inputs(cell),
            **{name: getattr(explanation, name) for name in Explanation.__dataclass_fields__},
            "notes": explanation.all_notes,
        }
    )


# The routes below serve the job's page. They are not part of the public API, and may change with it.


@blueprint.get("/api/page/jobs/<id>/grid")
def thinned_grid(id: str) -> Response:
    result = store().result(id)
    plotted = whole_numbers("axes")[:2] or [0]
    views = axis_views(result.job, len(plotted))
    cells = slice_cells(result.grid, views, plotted, whole_numbers("at"))
    order = np.argsort(cells)
    rows, answers = result.first_rows(cells[order])
    back = np.argsort(order)
    return json_response({"axes": views, "rows": rows[back], "columns": answers.take(back).to_pydict()})


@blueprint.get("/api/page/jobs/<id>/rows")
def shown_rows(id: str) -> Response:
    result = store().result(id)
    rows = [
        {name: "∞" if value == math.inf else value for name, value in row.items()}
        for row in result.slice(*paging(12, 100))
    ]
    return json_response(RowPage(rows, result.status.rows))


@blueprint.get("/api/page/jobs/<id>/live")
def live_charts(id: str) -> Response:
    return json_response({"status": store().status(id), "charts": store().live(id)})
