"""Every failure, as RFC 9457 problem details for programs and as a page for people."""

import logging
from collections.abc import Sequence
from http import HTTPStatus

from flask import Flask, Response, make_response, render_template, request
from pydantic import BaseModel
from redis.exceptions import NoPermissionError, OutOfMemoryError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from optimisers.core.errors import InputError, Problem
from tasks.connections import UNREACHABLE, Unwritable
from tasks.errors import NoRoom, NotFound, NotReady, NotWorking, QueueFull, Refusal
from web.context import json_response

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_REFUSALS = {NotFound: 404, NotReady: 409, NoRoom: 413, QueueFull: 429, NotWorking: 503}


class FieldError(BaseModel):
    field: str
    message: str


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError]


def for_a_program() -> bool:
    return request.path.startswith("/api/") or request.path in ("/healthz", "/metrics")


def problem(status: int, detail: str, problems: Sequence[Problem] = ()) -> Response:
    errors = [FieldError(field=field, message=message) for field, message in problems]
    details = ProblemDetails(title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors)
    if for_a_program():
        response = json_response(details, status, MEDIA_TYPE)
    else:
        response = make_response(render_template("problem.html", problem=details), status)
    if status in (429, 503):
        response.headers["Retry-After"] = "2"
    return response


def handle_problems(app: Flask) -> None:
    app.register_error_handler(InputError, lambda error: problem(422, str(error), error.problems))
    app.register_error_handler(Refusal, lambda error: problem(_REFUSALS[type(error)], str(error)))
    app.register_error_handler(OutOfMemoryError, lambda error: problem(503, "Redis is full. Delete some jobs."))
    app.register_error_handler(NoPermissionError, lambda error: problem(503, f"Redis refuses a command: {error}"))
    app.register_error_handler(HTTPException, _http_problem)
    for unreachable in UNREACHABLE:
        app.register_error_handler(unreachable, _redis_is_down)


def _redis_is_down(error: Exception) -> Response:
    log.warning("Redis is unavailable: %s", error)
    if isinstance(error, Unwritable):
        return problem(503, f"The job store takes no changes for now. {error}. Jobs carry on afterwards.")
    return problem(503, "The job store is not answering. Jobs carry on when it is back.")


def _http_problem(error: HTTPException) -> Response:
    detail = error.description or ""
    if isinstance(error, RequestEntityTooLarge) and request.max_content_length:
        detail = f"The request is too large: the limit here is {request.max_content_length / 2**20:.0f} MB."
    response = problem(error.code or 500, detail)
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response
