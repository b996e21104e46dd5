"""What a job's page draws. These routes are not part of the public API, and may change with the page."""

import math
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
from flask import Blueprint, Response, request

from optimisers.core.figures import Explanation
from optimisers.core.job import ERROR_COLUMN
from optimisers.registry import MODELS
from optimisers.sweeps.presenting.columns import Layout, ShownColumn, layout_of
from optimisers.sweeps.presenting.inputs import lines_of_cell
from optimisers.sweeps.presenting.slices import slice_of
from optimisers.sweeps.presenting.summary import plan_in_words, summarise
from optimisers.sweeps.presenting.table import MOST_SORTED, select_rows
from optimisers.sweeps.thinning import View
from optimisers.sweeps.typed import doubts
from tasks.results import StoredResult
from web.context import json_response, paging, store, whole_numbers
from web.results import explained

blueprint = Blueprint("job_views", __name__, url_prefix="/api/page/jobs/<id>")

_PLAN = ShownColumn("#plan", "Plan", "text")
_MOST_WORDED = 3000
"""With more inputs, as a large fault tree has, those inside lists stay bare numbers."""


# A result never changes, so what takes a pass over it is kept. Callers first check that the job is still there.
@lru_cache(maxsize=256)
def kept_layout(job_id: str) -> Layout:
    return layout_of(store().result(job_id))


@lru_cache(maxsize=2048)
def kept_summary(job_id: str) -> Explanation:
    return summarise(store().result(job_id), kept_layout(job_id))


@blueprint.app_template_global()
def description_of(job_id: str) -> str:
    return str(store().document(job_id)["job"].get("description", ""))


@blueprint.app_template_global()
def doubts_about(job_id: str) -> list[str]:
    stored = store().document(job_id)
    return doubts(MODELS[stored["job"]["model"]], stored.get("typed") or {})


def asked_view() -> View:
    return View(whole_numbers("axes")[:2] or [0], whole_numbers("at"), whole_numbers("zoom"))


def asked_digits() -> int:
    return (whole_numbers("digits", 17) or [0])[0]


@blueprint.get("/summary")
def summary(id: str) -> Response:
    result, layout = store().result(id), kept_layout(id)
    first_row = select_rows(result, layout, 0, 1).rows[0]
    return json_response(vars(kept_summary(id)) | {"first_row": first_row})


@blueprint.get("/grid")
def thinned_grid(id: str) -> Response:
    result, show = store().result(id), request.args.get("show", "")
    return json_response(slice_of(result, kept_layout(id), asked_view(), show, asked_digits()))


@blueprint.get("/table")
def table(id: str) -> Response:
    """`filter` is itself a query, of columns' names and conditions."""
    result, layout, (offset, limit) = store().result(id), kept_layout(id), paging(12, 100)
    filters = dict(parse_qsl(request.args.get("filter", "")))
    selection = select_rows(result, layout, offset, limit, request.args.get("sort", ""), filters)
    columns = [column for column in layout.table if column.name != ERROR_COLUMN.name or result.status.errors]
    rows = [
        {name: "∞" if value == math.inf else value for name, value in row.items()}
        for row in layout.converted(result.take(selection.rows)).to_pylist()
    ]
    if layout.is_fleet:
        columns = [column for column in columns if column.name != ERROR_COLUMN.name]
        columns.insert(2, _PLAN)
        for row, number in zip(rows, selection.rows.tolist(), strict=True):
            row[_PLAN.name] = plan_in_words(result, number, row, layout)
    reachable = min(selection.total, MOST_SORTED // limit * limit) if selection.sort else selection.total
    page = {"columns": columns, "rows": rows, "numbers": selection.rows, "offset": offset, "reachable": reachable}
    return json_response(vars(selection) | page)


@blueprint.get("/rows/<int:row>")
def one_row(id: str, row: int) -> Response:
    result = store().result(id)
    shown, layout = explained(result, row), kept_layout(id)
    place = layout.place(layout.converted(result.take(np.array([row]))).to_pylist()[0])
    return json_response(shown | {"place": place, "input_words": _input_words(result, shown)})


def _input_words(result: StoredResult, shown: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """By its path, each input's label and its value with its unit."""
    # A row with an error may have inputs that cannot be checked.
    if shown["values"][ERROR_COLUMN.name]:
        return {}
    job = result.job
    lines = lines_of_cell(job, job.cell(shown["cell"]))
    return {
        line.path: {
            "label": line.label,
            "words": line.spell(job.time_unit),
            "idle": line.is_idle,
            "default": line.is_default,
        }
        for line in lines
        if len(lines) <= _MOST_WORDED or "." not in line.path
    }


@blueprint.get("/live")
def live_charts(id: str) -> Response:
    return json_response({"status": store().status(id), "charts": store().live(id)})
