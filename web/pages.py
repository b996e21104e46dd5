"""The pages. Each is a frame that its script fills from the API."""

from dataclasses import asdict
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from optimisers.core.job import Job
from optimisers.files.documents import example_files, read_example
from optimisers.files.workbook import MOST_ROWS
from optimisers.registry import MODELS
from optimisers.sweeps.thinning import input_label
from optimisers.sweeps.validation import check_job
from tasks.status import JobStatus
from web.api import describe_model
from web.context import paging, store
from web.fits import fit_status_of

blueprint = Blueprint("pages", __name__)

_A_WEEK = 7 * 86_400


@blueprint.get("/")
def home() -> str:
    latest = next((job for job in store().page(0, 20)[0] if job.model in MODELS), None)
    return render_template("home.html", models=MODELS.values(), latest=latest and _job_data(latest))


@cache
def _examples(maps: bool) -> dict[str, dict[str, Any]]:
    """The published maps, or all the others. The one that fills a model's form comes first."""
    jobs = {name: read_example(name) for name, path in example_files().items() if (path.parent.name == "maps") == maps}
    return dict(sorted(jobs.items(), key=lambda pair: pair[1]["name"] != MODELS[pair[1]["model"]].example["name"]))


@blueprint.get("/examples")
def gallery() -> str:
    return render_template("gallery.html", models=MODELS.values(), examples=_examples(False), maps=_examples(True))


@blueprint.post("/examples/<name>")
def run_example(name: str) -> ResponseReturnValue:
    status = store().submit(check_job(read_example(name), MODELS))
    return redirect(url_for(".job", id=status.id), 303)


@blueprint.get("/new/<model>")
def form(model: str) -> str:
    if model not in MODELS:
        abort(404)
    description = describe_model(model)
    document = description.example
    if "job" in request.args:
        document = store().document(request.args["job"])["job"]
    elif "example" in request.args:
        document = read_example(request.args["example"])
    if document["model"] != model:
        abort(404, f"That job is for the model {document['model']}.")
    return render_template("form.html", model=description, data={"model": asdict(description), "job": document})


@blueprint.get("/jobs")
def jobs() -> str:
    offset, limit = paging(25, 200)
    listed, total = store().page(offset, limit)
    listed = [
        job if job.model in MODELS else job.model_copy(update={"status": fit_status_of(job).status}) for job in listed
    ]
    return render_template("jobs.html", jobs=listed, total=total, offset=offset, limit=limit, models=MODELS)


@blueprint.get("/jobs/<id>")
def job(id: str) -> ResponseReturnValue:
    status = store().status(id)
    if status.model not in MODELS:
        return redirect(f"/fit?id={id}")
    return render_template("job.html", data=_job_data(status), model=MODELS[status.model], most_rows=MOST_ROWS)


def _job_data(status: JobStatus) -> dict[str, Any]:
    stored = store().document(status.id)
    job = Job(MODELS[status.model], stored["job"])
    declared = job.model.parameters.model_fields | job.model.options.model_fields
    axes, described = [axis.name for axis in job.grid.axes], describe_model(status.model)
    return {
        "status": status.model_dump(mode="json"),
        "columns": stored["columns"],
        "axes": axes,
        "shape": job.grid.shape,
        "labels": {name: input_label(job, name) for name in (*declared, *axes)},
        "schemas": {"parameters": described.parameters, "options": described.options},
    }


@blueprint.get("/vendor/plotly.min.js")
def plotly() -> Response:
    # From plotly's own wheel, so that pages work offline and nothing is vendored.
    package = find_spec("plotly")
    if package is None or package.origin is None:
        abort(404)
    return send_file(Path(package.origin).parent / "package_data" / "plotly.min.js", max_age=_A_WEEK)
