"""The API's routes for a row's policy: the file, today's advice, and what to replace on site."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from flask import Blueprint, Response
from pydantic import Field, StrictBool, StrictInt

from optimisers.core.fields import Inputs
from optimisers.core.messages import checked
from optimisers.models.multi_component.policy import Advice, read_policy
from tasks.errors import NotFound
from web.api import sent_document
from web.context import json_response, store
from web.openapi import BINARY, documented
from web.results import as_download

blueprint = Blueprint("policies", __name__)

_FILE_TYPE = "application/zip"


class History(Inputs):
    levels: list[StrictInt] = Field(description="Each component's level as the last visit left it.")
    signals: list[Literal["green", "yellow", "red"]] = Field(description="One for each period since, today's last.")
    readings: list[list[StrictInt | None]] | None = Field(
        None, description="Only with sensors: for each signal, the level that each sensor reported."
    )


class Findings(Inputs):
    levels: list[StrictInt] = Field(description="Each component's level as found on site.")
    shipped: list[StrictBool] = Field(description="For each component, whether a spare was shipped.")


@dataclass(frozen=True)
class Replacements:
    replace: list[bool]


def _packed(id: str, row: int) -> bytes:
    result = store().result(id)
    if result.status.model != "multi_component" or (packed := result.attachment(row)) is None:
        raise NotFound(f"Row {row} has no policy: only the solved rows of multi_component have one.")
    return packed


_policy = lru_cache(maxsize=4)(read_policy)


@blueprint.get("/api/v1/jobs/<id>/rows/<int:row>/policy")
@documented(BINARY, media_types=[_FILE_TYPE])
def download_policy(id: str, row: int) -> Response:
    """A multi_component row's policy, as a file for `wearplan.load_policy`."""
    return as_download(Response(_packed(id, row), mimetype=_FILE_TYPE), store().status(id), f"{row}.policy")


@blueprint.post("/api/v1/jobs/<id>/rows/<int:row>/advise")
@documented(Advice, body=History)
def advise(id: str, row: int) -> Response:
    """Whether to visit today, and which spares to ship. A history that cannot happen is refused with 422."""
    policy, history = _policy(_packed(id, row)), checked(History, sent_document("json"))
    return json_response(policy.advise(history.levels, history.signals, history.readings))


@blueprint.post("/api/v1/jobs/<id>/rows/<int:row>/replace")
@documented(Replacements, body=Findings)
def replace(id: str, row: int) -> Response:
    """Which components to replace, once their levels have been seen."""
    policy, findings = _policy(_packed(id, row)), checked(Findings, sent_document("json"))
    return json_response(Replacements(policy.replace(findings.levels, findings.shipped)))


@blueprint.get("/api/page/jobs/<id>/rows/<int:row>/components")
def components(id: str, row: int) -> Response:
    """For the advice panel. They are the policy's own, which has the sensors that a budget added."""
    machine = _policy(_packed(id, row))._machine
    traits = zip(machine.names, machine.defect_level, machine.failure_level, machine.sensor, strict=True)
    return json_response([dict(zip(("name", "defect", "failure", "sensor"), own, strict=True)) for own in traits])
