"""What a form asks of the service while it is filled in. These routes are not part of the public API."""

import threading
import time
from typing import Any

from flask import Blueprint, Response

from optimisers.core.errors import InputError
from optimisers.core.fields import RATE, TIME
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.explaining import explain_row
from optimisers.sweeps.planning import Plan, plan_job
from optimisers.sweeps.sampling import job_warnings
from optimisers.sweeps.typed import readings, units_of
from optimisers.sweeps.validation import check_job
from optimisers.sweeps.values import plain
from web.api import seconds_to_run, sent_document, submitted
from web.context import json_response, store
from web.problems import problem

blueprint = Blueprint("drafts", __name__)

QUICK_SECONDS = 1.0
"""A job of one case that should take no longer is answered here, and leaves nothing in the store."""

_GIVE_UP_SECONDS = 20
"""Far above a quick job's time, because a kernel may have to be compiled first."""
_WAIT_SECONDS = 1
_solving = threading.Lock()
"""One answer at a time, so that the other threads stay free for pages."""


class _TooSlow(BaseException):
    """Not an Exception, which would count as the failure of one cell."""


def _draft(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict) or not isinstance(given.get("model"), str) or given["model"] not in MODELS:
        raise InputError("model", f"must be one of {', '.join(MODELS)}")
    return given


def _is_quick(plan: Plan) -> bool:
    return plan.cells == 1 and plan.seconds < QUICK_SECONDS


@blueprint.post("/api/page/estimates")
def review() -> Response:
    """How a job is understood, as far as it goes. An unfinished one is no failure: its `errors` say what it lacks."""
    given, warnings = _draft(sent_document("json")), list[str]()
    units = units_of(given)
    found: dict[str, Any] = {
        "units": {"time": units.named_in(TIME), "rate": units.named_in(RATE), "currency": units.currency},
        "warnings": warnings,
        "errors": [],
    }
    try:
        found["readings"] = readings(MODELS[given["model"]], plain(given))
        job = check_job(given, MODELS, warnings.append)
        plan = store().plan(job)
    except InputError as error:
        return json_response({"readings": {}} | found | {"errors": [one._asdict() for one in error.problems]})
    warnings += job_warnings(job)
    size = {"cells": plan.cells, "seconds": seconds_to_run(plan), "quick": _is_quick(plan)}
    return json_response(found | size | {"job": job.document})


@blueprint.post("/api/page/answers")
def quick_answer() -> Response:
    """The explanation of a quick job's first row."""
    job = check_job(sent_document("json"), MODELS, lambda warning: None)
    if not _is_quick(plan_job(job)):
        return problem(422, "This job is too large to answer while you type. Run it.")
    if not _solving.acquire(timeout=_WAIT_SECONDS):
        return problem(503, "Another answer is being worked out.")
    deadline = time.monotonic() + _GIVE_UP_SECONDS

    def stop_when_late(share: float) -> None:
        if time.monotonic() > deadline:
            raise _TooSlow

    try:
        chunk = solve_chunk(job, 0, 1, Run(stop_when_late))
    except _TooSlow:
        return problem(422, "This job takes too long to answer while you type. Run it.")
    finally:
        _solving.release()
    return json_response(explain_row(job, chunk, 0))


@blueprint.post("/api/page/jobs")
def submit_form() -> Response:
    """Submit a `job`, and keep with it what else its `form` needs to open as it was."""
    sent = sent_document("json")
    if not isinstance(sent, dict) or not isinstance(form := sent.get("form"), dict):
        raise InputError("form", "this is required")
    return submitted(sent.get("job"), form)
