"""The pages. Each is a frame that its script fills from the API."""

from typing import Any

from flask import Blueprint, Response, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from optimisers.core.job import Job
from optimisers.files.documents import example_files, read_example
from optimisers.files.workbook import MOST_ROWS
from optimisers.registry import MODELS
from optimisers.sweeps.presenting.columns import are_alternatives
from optimisers.sweeps.thinning import input_label
from optimisers.sweeps.validation import check_job
from tasks.status import JobStatus
from web import drafts
from web.api import describe_model
from web.context import store
from web.delivery import plotly_path
from web.extensions import sequel_of
from web.forms import all_examples, empty_job, example_behind, example_of, form_of, question_named, reopened
from web.situations import situations

blueprint = Blueprint("pages", __name__)
blueprint.register_blueprint(drafts.blueprint)

_A_WEEK = 7 * 86_400


@blueprint.get("/")
def home() -> str:
    latest = next((job for job in store().page(0, 20)[0] if job.model in MODELS), None)
    if latest is None:
        return render_template("home.html", situations=situations())
    example = example_behind(store().document(latest.id)["job"])
    title = MODELS[latest.model].title
    return render_template("home.html", situations=situations(), latest=_job_data(latest), title=title, example=example)


@blueprint.get("/examples")
def gallery() -> str:
    maps = {name: job for name, job in all_examples().items() if example_files()[name].parent.name == "maps"}
    others = [(name, job) for name, job in all_examples().items() if name not in maps]
    forms = {question.example: question.name for model in MODELS.values() for question in model.questions[::-1]}
    forms |= {model.everyday_example: "" for model in MODELS.values()}
    # Those that a form offers look like real equipment, so they come first.
    examples = dict(sorted(others, key=lambda pair: pair[0] not in forms))
    return render_template("gallery.html", models=MODELS.values(), examples=examples, maps=maps, forms=forms)


@blueprint.post("/examples/<name>")
def run_example(name: str) -> ResponseReturnValue:
    status = store().submit(check_job(read_example(name), MODELS))
    return redirect(url_for(".job", id=status.id), 303)


@blueprint.get("/new/<model>")
def form(model: str) -> str:
    if model not in MODELS:
        abort(404)
    declared, asked = MODELS[model], request.args.get("question", "")
    if "job" in request.args:
        job, state = reopened(store().document(request.args["job"]), store().status(request.args["job"]).name)
        # A later release may have dropped the short form that the job was typed into.
        asked = next((one.name for one in declared.questions if one.name == state.get("question")), "")
    elif "sequel_of" in request.args:
        job, state = sequel_of(model, request.args["sequel_of"]), {}
    elif "example" in request.args and "carried" not in request.args:
        job, state = example_of(declared, request.args["example"]), {"borrowed": True}
    else:
        job, state = empty_job(declared, question_named(declared, asked)), {}
    if job["model"] != model:
        abort(404, f"That job is for the model {job['model']}.")
    question = question_named(declared, asked)
    data = {"model": form_of(declared, question), "opening": {"job": job, "form": state}}
    return render_template("form.html", model=declared, question=question, data=data)


@blueprint.get("/jobs/<id>")
def job(id: str) -> ResponseReturnValue:
    status = store().status(id)
    if status.model not in MODELS:
        return redirect(url_for("fits.page", id=id))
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
        "thing": "alternative" if are_alternatives(job.document) else "asset",
        "shape": job.grid.shape,
        "labels": {name: input_label(job, name) for name in (*declared, *axes)},
        "schemas": {"parameters": described.parameters, "options": described.options},
    }


@blueprint.get("/vendor/plotly.min.js")
def plotly() -> Response:
    return send_file(plotly_path(), max_age=_A_WEEK)
