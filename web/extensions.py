"""The routes for what models add to the service: their own files, their sheets of assets, and their buttons."""

from collections.abc import Mapping
from typing import Any

from flask import Blueprint, Response, url_for

from optimisers.core.extensions import Download, SheetInputs
from optimisers.files.fleet import MOST_BYTES
from optimisers.files.table import Reading
from optimisers.registry import MODELS
from tasks.errors import NotFound
from web.context import json_response, store
from web.fits import FILE_BODY, query_of, sent_file
from web.openapi import documented
from web.results import as_download

blueprint = Blueprint("extensions", __name__)

_MOST_LOOKED_AT = 100


def sequel_of(model: str, id: str) -> dict[str, Any]:
    """The job with which a model's form opens after an earlier job."""
    if model not in MODELS or (sequel := MODELS[model].extensions.sequel) is None:
        raise NotFound(f"No other job leads to the model '{model}'.")
    return sequel.opening(store().document(id)["job"] | {"name": store().status(id).name})


@blueprint.get("/api/page/models/<model>/after/<id>")
def opening(model: str, id: str) -> Response:
    return json_response(sequel_of(model, id))


@blueprint.get("/api/page/models/<model>/after")
def earlier_jobs(model: str) -> Response:
    """The latest jobs that a model's form can start from."""
    sequel = MODELS[model].extensions.sequel if model in MODELS else None
    others = [job for job in store().page(0, _MOST_LOOKED_AT)[0] if job.model in MODELS and job.model != model]
    fitting = [job for job in others if sequel and sequel.accepts(store().document(job.id)["job"])]
    return json_response([{"id": job.id, "name": job.name, "title": MODELS[job.model].title} for job in fitting])


@blueprint.post("/api/v1/models/<model>/assets")
@documented(SheetInputs, query=query_of(Reading), **FILE_BODY)
def read_assets(model: str) -> Response:
    """Turn a sheet of assets, or a log of their inspections, into `parameters` of `work_plan`. Up to 25 MB."""
    if model not in MODELS or (read := MODELS[model].extensions.read_sheet) is None:
        raise NotFound(f"The model '{model}' takes no sheet of assets.")
    return json_response(read(*sent_file(MOST_BYTES)))


@blueprint.app_template_global()
def extension_links(job: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The label and the address of each button that a finished job's page adds."""
    own = MODELS[job["model"]].extensions.downloads if job["cells"] == 1 else ()
    links = [(file.label, url_for(f"extensions.{_endpoint(file)}", id=job["id"])) for file in own]
    document = store().document(job["id"])["job"]
    for name, model in MODELS.items():
        if (sequel := model.extensions.sequel) and sequel.accepts(document):
            links.append((sequel.label, url_for("pages.form", model=name, sequel_of=job["id"])))
    return links


def _endpoint(file: Download) -> str:
    return file.name.replace(".", "_")


def _serve(model: str, file: Download) -> None:
    def view(id: str) -> Response:
        result = store().result(id)
        status = result.status
        if status.model != model or status.cells != 1 or (shown := result.shown(0)).attachment is None:
            raise NotFound(f"Only a solved {model} job of one case has {file.name}.")
        return as_download(Response(file.content(shown), mimetype=file.media_type), status, file.name)

    view.__doc__ = file.description
    route = blueprint.get(f"/api/v1/jobs/<id>/{file.name}", endpoint=_endpoint(file))
    route(documented({}, media_types=[file.media_type])(view))


def _serve_declared_files() -> None:
    for name, model in MODELS.items():
        for file in model.extensions.downloads:
            _serve(name, file)


_serve_declared_files()
