"""Telling jobs apart: the list with each one's answer, its search, and renaming."""

from contextlib import suppress
from typing import Annotated

from flask import Blueprint, Response, render_template, request
from pydantic import Field

from optimisers.core.fields import Inputs
from optimisers.core.messages import checked
from optimisers.registry import MODELS
from tasks import catalogue
from tasks.errors import NotFound
from tasks.status import JobStatus, Status
from web.api import sent_document
from web.context import json_response, paging, store
from web.fits import fit_status_of
from web.job_views import kept_summary
from web.openapi import documented

blueprint = Blueprint("job_list", __name__)

_A_FIT = "Fit of a log"


class NewName(Inputs):
    name: Annotated[str, Field(max_length=200)]


def _kind(model: str) -> str:
    return MODELS[model].title if model in MODELS else _A_FIT


def _as_listed(job: JobStatus) -> JobStatus:
    """A fit that ran to its end has still failed if the file could not be fitted."""
    return job if job.model in MODELS else job.model_copy(update={"status": fit_status_of(job).status})


@blueprint.get("/jobs")
def jobs() -> str:
    (offset, limit), query = paging(25, 200), request.args.get("q", "").strip()
    if query:
        ids = catalogue.search(store(), query, _kind)
        listed, total = [], len(ids)
        for job_id in ids[offset : offset + limit]:
            with suppress(NotFound):
                listed.append(store().status(job_id))
    else:
        listed, total = store().page(offset, limit)
    against = store().status(request.args["compare"]) if request.args.get("compare") else None
    page = {"total": total, "offset": offset, "limit": limit, "query": query, "against": against}
    return render_template("jobs.html", jobs=list(map(_as_listed, listed)), kind=_kind, models=MODELS, **page)


@blueprint.get("/api/page/jobs/<id>/brief")
def brief(id: str) -> Response:
    """A job's status, and its answer in one sentence."""
    job = store().status(id)
    answer = job.error or ""
    if job.status is Status.SUCCEEDED:
        answer = kept_summary(id).sentence if job.model in MODELS else _fit_in_brief(id)
    return json_response({"status": _as_listed(job), "answer": answer})


def _fit_in_brief(id: str) -> str:
    row = store().result(id).slice(0, 1)[0]
    return str(row["error"] or row["summary"])


@blueprint.patch("/api/v1/jobs/<id>")
@documented(JobStatus, body=NewName)
def rename_job(id: str) -> Response:
    """Rename a job. Nothing else of it can be changed."""
    name = checked(NewName, sent_document("json")).name.strip()
    return json_response(catalogue.rename(store(), id, name))
