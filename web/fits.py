"""Files that users send: logs to fit on the workers, and fleet sheets."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

from flask import Blueprint, Response, render_template, request, url_for

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.messages import checked
from optimisers.core.packing import State, unpack
from optimisers.files import fleet
from optimisers.files.fleet_headings import menu_of
from optimisers.files.fleet_template import template
from optimisers.files.questions import Question
from optimisers.files.reading import MOST_BYTES
from optimisers.files.sources import TooLarge, check_size, too_large
from optimisers.files.table import Reading
from optimisers.files.writing import FORMATS
from optimisers.fitting.logs.settings import KINDS, SETTINGS, Settings, checked_settings
from optimisers.fitting.logs.words import IN_WORDS, MEANINGS
from optimisers.registry import MODELS, RUNNABLE
from optimisers.sweeps.validation import AnyModel, check_job
from tasks.errors import NotFound
from tasks.status import JobStatus, Status
from web.api import sent_document
from web.context import json_response, store
from web.openapi import BINARY, documented
from web.problems import FieldError, problem

blueprint = Blueprint("fits", __name__)
blueprint.register_error_handler(TooLarge, lambda error: problem(413, str(error), error.problems))

_FORM_FRAMING = 100_000
FILE_BODY: dict[str, Any] = {"body": BINARY, "body_media_types": ["application/octet-stream"]}


@dataclass(frozen=True)
class FitStatus:
    id: str
    status: Status
    fit: dict[str, Any] | None
    errors: list[FieldError]


def query_of(*declarations: type[Reading]) -> dict[str, Any]:
    fields = {name: field for declared in declarations for name, field in declared.model_fields.items()}
    return {
        name: {"type": "string", "description": f"{field.title}. {field.description}"} for name, field in fields.items()
    }


def sent_file(most_bytes: int) -> tuple[bytes, dict[str, str]]:
    """The body and the query; or a form's `file` and its other fields."""
    request.max_content_length = most_bytes + _FORM_FRAMING
    if (request.content_length or 0) > request.max_content_length:
        raise too_large(most_bytes)
    options = request.args.to_dict()
    if request.mimetype == "multipart/form-data":
        content = request.files["file"].read() if "file" in request.files else b""
        options |= request.form.to_dict()
    else:
        content = request.get_data()
    if not content:
        raise InputError("file", "the file is empty. Send it as the body, or as the field 'file' of a form")
    check_size(content, most_bytes)
    return content, {name: value for name, value in options.items() if value}


def _submit(name: str, file: dict[str, Any], kind: str | None, options: dict[str, Any]) -> Response:
    job = {"model": "fit", "name": name[:200], "parameters": file | {"kind": kind, "settings": options}}
    status = store().submit(check_job(job, RUNNABLE), request.headers.get("Idempotency-Key", ""))
    response = json_response(fit_status_of(status), 202)
    response.headers["Location"] = url_for(".fit_status", id=status.id)
    return response


def _job_status(id: str) -> JobStatus:
    if (status := store().status(id)).model != "fit":
        raise NotFound("That job is not a fit.")
    return status


def _outcome(status: JobStatus) -> State:
    """What the worker found, or why it found nothing."""
    message = status.error
    if status.status is Status.SUCCEEDED:
        result = store().result(status.id)
        if packed := result.attachment(0):
            return unpack(packed)
        message = result.slice(0, 1)[0]["error"]
    return {"fit": None, "errors": [{"field": "", "message": message}] if message else []}


def fit_status_of(status: JobStatus) -> FitStatus:
    outcome = _outcome(status)
    errors = [FieldError(**error) for error in outcome["errors"]]
    return FitStatus(status.id, Status.FAILED if errors else status.status, outcome["fit"], errors)


@blueprint.post("/api/v1/fits")
@documented(
    FitStatus,
    status=202,
    query={
        "kind": {"type": "string", "enum": list(SETTINGS)},
        "name": {"type": "string"},
        **query_of(*SETTINGS.values()),
    },
    headers={"Idempotency-Key": {"type": "string"}},
    **FILE_BODY,
)
def submit_fit() -> Response:
    """Fit a log: CSV, xlsx or JSON, of up to 100 MB.

    Send the file as the body, or as the field `file` of a form. Without `kind` it is guessed from the file.
    """
    content, options = sent_file(MOST_BYTES)
    kind, name = options.pop("kind", None), options.pop("name", "Fit of a log")
    checked_settings(kind, options)
    return _submit(name, {"upload": store().put_upload(content), "size": len(content)}, kind, options)


@blueprint.get("/api/v1/fits/<id>")
@documented(FitStatus)
def fit_status(id: str) -> Response:
    """A fit's status, and then its report in `fit`. If the file cannot be fitted, `errors` says why."""
    return json_response(fit_status_of(_job_status(id)))


@blueprint.post("/api/page/fits/<id>/again")
def refit(id: str) -> Response:
    """The same file with other options. The new fit takes the old one's place in the list of jobs."""
    status, options = _job_status(id), sent_document("json")
    if not isinstance(options, dict):
        raise InputError("", "send the options as names and values")
    kind = str(options.pop("kind", "")) or None
    checked_settings(kind, options)
    file = store().document(id)["job"]["parameters"]
    store().upload(file["upload"], first_bytes=1)
    response = _submit(status.name, file, kind, options)
    with suppress(NotFound):
        store().delete(id)
    return response


@blueprint.get("/api/page/fits/<id>")
def fit_view(id: str) -> Response:
    status = _job_status(id)
    given = store().document(id)["job"]["parameters"]
    return json_response({"name": status.name, "kind": given["kind"], "settings": given["settings"]} | _outcome(status))


@cache
def _page_data() -> dict[str, Any]:
    kinds: dict[str, type[Settings]] = {"": Settings, **SETTINGS}
    schemas = {kind: declared.model_json_schema()["properties"] for kind, declared in kinds.items()}
    models = {name: {"question": model.question} for name, model in MODELS.items()}
    meanings = {kind: [(meaning, IN_WORDS[meaning]) for meaning in own] for kind, own in MEANINGS.items()}
    return {
        "schemas": schemas,
        "models": models,
        "kinds": list(KINDS.items()),
        "meanings": meanings,
        "mostBytes": MOST_BYTES,
    }


@blueprint.get("/fit")
def page() -> str:
    return render_template("fit.html", data=_page_data())


def _model(name: str) -> AnyModel:
    if name not in MODELS:
        raise NotFound(f"There is no such model: {unknown_name(name, MODELS, 'model')}")
    return MODELS[name]


@blueprint.post("/api/v1/models/<model>/fleet")
@documented(fleet.Fleet, query=query_of(fleet.FleetReading), **FILE_BODY)
def read_fleet(model: str) -> Response:
    """Turn a sheet with one asset on each row into a job's `scenarios`. Up to 25 MB."""
    content, options = sent_file(fleet.MOST_BYTES)
    return json_response(fleet.FleetSheet(_model(model), checked(fleet.FleetReading, options)).read(content))


@blueprint.post("/api/page/models/<model>/fleet")
def fleet_view(model: str) -> Response:
    """As above, with what the form needs to show how the sheet was read, even if it was refused."""
    content, options = sent_file(fleet.MOST_BYTES)
    sheet = fleet.FleetSheet(_model(model), checked(fleet.FleetReading, options), convert=True)
    view: dict[str, Any] = {"scenarios": [], "notes": [], "errors": []}
    try:
        found = sheet.read(content)
        view |= {"scenarios": found.scenarios, "details": found.details, "notes": found.notes[len(sheet.doubts) :]}
    except Question as error:
        sheet.doubts = [error.doubt]
    except InputError as error:
        view["errors"] = [problem._asdict() for problem in error.problems]
    view |= {
        "preview": sheet.table and sheet.table.preview(),
        "uses": sheet.uses | sheet.as_mean_times,
        "inputs": menu_of(sheet.model),
        "currency": sheet.currency,
    }
    return json_response(view | {"questions": [asdict(doubt) for doubt in sheet.doubts]})


@blueprint.get("/api/v1/models/<model>/fleet-template.<any(csv, xlsx):ending>")
@documented({}, media_types=[FORMATS[ending].media_type for ending in ("csv", "xlsx")])
def fleet_template(model: str, ending: str) -> Response:
    """A fleet sheet to fill in."""
    response = Response(template(_model(model), ending), mimetype=FORMATS[ending].media_type)
    response.headers["Content-Disposition"] = f'attachment; filename="{model}-fleet.{ending}"'
    return response
