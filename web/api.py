"""The API's routes for jobs, models and the service itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from flask import Blueprint, Response, abort, current_app, request, url_for

from optimisers.core.errors import InputError
from optimisers.core.fields import RATE, TIME
from optimisers.files.documents import LARGEST_DOCUMENT, read_document
from optimisers.registry import MODELS
from optimisers.sweeps.planning import Plan
from optimisers.sweeps.sampling import job_warnings
from optimisers.sweeps.typed import as_typed
from optimisers.sweeps.validation import check_job
from optimisers.sweeps.values import plain
from tasks.metrics import metrics_text
from tasks.status import JobStatus
from web.context import json_response, paging, store
from web.openapi import JOB, documented, openapi_document
from web.problems import problem

blueprint = Blueprint("api", __name__)

PAGING = {
    "offset": {"type": "integer", "minimum": 0, "maximum": 10**9},
    "limit": {"type": "integer", "minimum": 1, "maximum": 1000},
}
_LARGEST_TOML = 128 * 1024
_LARGEST_KEPT = 2**20
_SYNTAXES = {"application/json": "json", "application/toml": "toml", "application/xml": "xml", "text/xml": "xml"}


@dataclass(frozen=True)
class JobList:
    jobs: list[JobStatus]
    total: int
    next: str | None


@dataclass(frozen=True)
class JobEstimate:
    cells: int
    seconds: float
    job: dict[str, Any]
    units: dict[str, str]
    warnings: list[str]


@dataclass(frozen=True)
class ModelDescription:
    name: str
    title: str
    question: str
    description: str
    parameters: dict[str, Any]
    options: dict[str, Any]
    example: dict[str, Any]


@dataclass(frozen=True)
class ModelList:
    models: list[ModelDescription]


def sent_document(syntax: str) -> Any:
    """The request's body as `json`, as `toml`, or as its content suggests. One that is neither gets 400."""
    request.max_content_length = LARGEST_DOCUMENT
    try:
        return read_document(request.get_data(), syntax, _LARGEST_TOML)
    except InputError as error:
        abort(problem(400, str(error), error.problems))


def _sent_job() -> Any:
    return sent_document(_SYNTAXES.get(request.mimetype, ""))


def submitted(given: Any, form: Mapping[str, Any] | None = None) -> Response:
    """Check and queue a job. What was typed is kept beside it, less the axes and scenarios of a large job."""
    job = check_job(given, MODELS)
    typed = as_typed(job.model, plain(given | ({"form": form} if form else {})))
    if len(request.get_data()) > _LARGEST_KEPT:
        typed = {key: value for key, value in typed.items() if key not in ("sweep", "scenarios")}
    return accepted(store().submit(job, request.headers.get("Idempotency-Key", ""), typed))


def seconds_to_run(plan: Plan) -> float:
    return store().expected_seconds(plan) / min(plan.chunks, max(1, store().slots()))


def accepted(status: JobStatus) -> Response:
    response = json_response(status, 202)
    response.headers["Location"] = url_for("api.job_status", id=status.id)
    return response


@blueprint.post("/api/v1/jobs")
@documented(JobStatus, status=202, body=JOB, headers={"Idempotency-Key": {"type": "string"}})
def submit_job() -> Response:
    """Submit a job, as JSON or TOML; or an Open-PSA fault tree, as XML.

    Sent again with the same Idempotency-Key within a week, it gives the same job and not a second one.
    """
    return submitted(_sent_job())


@blueprint.post("/api/v1/estimates")
@documented(JobEstimate, body=JOB)
def estimate_job() -> Response:
    """Check a job without queueing it: its size, the time that it should take, and how it was understood."""
    warnings: list[str] = []
    job = check_job(_sent_job(), MODELS, warnings.append)
    plan = store().plan(job)
    units = {"time": job.time_unit.named_in(TIME), "rate": job.time_unit.named_in(RATE)}
    return json_response(
        JobEstimate(plan.cells, seconds_to_run(plan), job.document, units, warnings + job_warnings(job))
    )


@blueprint.get("/api/v1/jobs")
@documented(JobList, query=PAGING)
def list_jobs() -> Response:
    """List jobs, the newest first."""
    offset, limit = paging(50, 1000)
    jobs, total = store().page(offset, limit)
    following = url_for(".list_jobs", offset=offset + limit, limit=limit) if offset + limit < total else None
    return json_response(JobList(jobs, total, following))


@blueprint.get("/api/v1/jobs/<id>")
@documented(JobStatus)
def job_status(id: str) -> Response:
    """A job's status and progress."""
    return json_response(store().status(id))


@blueprint.get("/api/v1/jobs/<id>/document")
@documented(dict[str, Any])
def job_document(id: str) -> Response:
    """The job as it was understood, with its defaults filled in. It can be submitted again."""
    return json_response(store().document(id)["job"])


@blueprint.post("/api/v1/jobs/<id>/cancel")
@documented(JobStatus)
def cancel_job(id: str) -> Response:
    """Cancel a job. One that has ended stays as it is."""
    return json_response(store().cancel(id))


@blueprint.delete("/api/v1/jobs/<id>")
@documented(status=204)
def delete_job(id: str) -> Response:
    """Delete a job and its result, stopping it if it is running."""
    store().delete(id)
    return Response(status=204)


@cache
def describe_model(name: str) -> ModelDescription:
    model = MODELS[name]
    schemas = model.parameters.model_json_schema(), model.options.model_json_schema()
    example = {"model": name, **model.example}
    return ModelDescription(name, model.title, model.question, model.description, *schemas, example)


@blueprint.get("/api/v1/models")
@documented(ModelList)
def list_models() -> Response:
    """Each model, with the JSON schemas of its parameters and options, and an example job."""
    return json_response(ModelList([describe_model(name) for name in MODELS]))


@blueprint.get("/api/v1/openapi.json")
@documented(dict[str, Any])
def openapi() -> Response:
    """This document."""
    return json_response(openapi_document(current_app))


@blueprint.get("/healthz")
@documented(dict[str, Any])
def health() -> Response:
    """200 if a job would be accepted and worked on now; otherwise 503, with the cause."""
    return json_response({"status": "ok", "workers": store().check_health()})


@blueprint.get("/metrics")
@documented(str, media_types=["text/plain"])
def metrics() -> Response:
    """Figures for Prometheus."""
    return Response(metrics_text(store()), content_type="text/plain; version=0.0.4; charset=utf-8")
