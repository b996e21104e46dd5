"""The API's routes for a row's policy: its file, and the questions that its model declares."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from operator import or_

from flask import Blueprint, Response

from optimisers.core.messages import checked
from optimisers.core.policies import PolicyRoute
from optimisers.registry import models_with_policies, read_policy
from tasks.errors import NotFound
from web.api import sent_document
from web.context import json_response, store
from web.openapi import BINARY, documented
from web.results import as_download

blueprint = Blueprint("policies", __name__)

_FILE_TYPE = "application/zip"
_policy = lru_cache(maxsize=4)(read_policy)


def _packed(id: str, row: int) -> tuple[str, bytes]:
    """The job's model, and the row's policy."""
    result, having = store().result(id), models_with_policies()
    if result.status.model not in having or (packed := result.attachment(row)) is None:
        raise NotFound(f"Row {row} has no policy: only the solved rows of {' and '.join(having)} have one.")
    return result.status.model, packed


@blueprint.get("/api/v1/jobs/<id>/rows/<int:row>/policy")
@documented(BINARY, media_types=[_FILE_TYPE])
def download_policy(id: str, row: int) -> Response:
    """A row's policy, as a file for `wearplan.load_policy`."""
    return as_download(Response(_packed(id, row)[1], mimetype=_FILE_TYPE), store().status(id), f"{row}.policy")


def _serve(name: str, by_model: Mapping[str, PolicyRoute]) -> None:
    """Models may share a route's name, each with a body of its own."""

    def view(id: str, row: int) -> Response:
        model, packed = _packed(id, row)
        if (route := by_model.get(model)) is None:
            raise NotFound(f"A policy of {model} does not answer '{name}'.")
        policy = _policy(packed)
        return json_response(route.answer(policy, route.body and checked(route.body, sent_document("json"))))

    routes = by_model.values()
    view.__doc__ = "\n".join(route.description for route in routes)
    if all(route.body for route in routes):
        returns, body = (reduce(or_, (getattr(route, part) for route in routes)) for part in ("returns", "body"))
        blueprint.post(f"/api/v1/jobs/<id>/rows/<int:row>/{name}", endpoint=name)(documented(returns, body=body)(view))
    else:
        blueprint.get(f"/api/page/jobs/<id>/rows/<int:row>/{name}", endpoint=name)(view)


def _serve_declared_routes() -> None:
    routes: dict[str, dict[str, PolicyRoute]] = {}
    for model, policies in models_with_policies().items():
        for route in policies.routes:
            routes.setdefault(route.name, {})[model] = route
    for name, by_model in routes.items():
        _serve(name, by_model)


_serve_declared_routes()
