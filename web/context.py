"""What every view needs: the store, and a way to answer in JSON."""

from typing import Any

from flask import Response, current_app, request
from pydantic_core import to_json

from optimisers.core.errors import InputError
from tasks.store import Store


def store() -> Store:
    found: Store = current_app.extensions["store"]
    return found


def json_response(content: Any, status: int = 200, media_type: str = "application/json") -> Response:
    """Takes dataclasses, pydantic models and NumPy values too. Infinity becomes null."""
    body = to_json(content, inf_nan_mode="null", fallback=lambda value: value.tolist())
    return Response(body, status, mimetype=media_type)


def whole_numbers(name: str, largest: int = 10**9) -> list[int]:
    """A query parameter of comma-separated whole numbers."""
    texts = request.args[name].split(",") if name in request.args else []
    if not all(text.isascii() and text.isdecimal() and len(text) < 12 and int(text) <= largest for text in texts):
        raise InputError(name, f"takes whole numbers from 0 to {largest:,}")
    return [int(text) for text in texts]


def paging(default_limit: int, largest_limit: int) -> tuple[int, int]:
    """The query's `offset` and `limit`."""
    offset, limit = whole_numbers("offset") or [0], whole_numbers("limit", largest_limit) or [default_limit]
    if limit[0] == 0:
        raise InputError("limit", "must be at least 1")
    return offset[0], limit[0]
