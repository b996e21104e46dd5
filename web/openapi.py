"""The OpenAPI document, gathered from the routes and the models' declarations."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from flask import Flask
from pydantic import TypeAdapter

from optimisers import __version__
from optimisers.registry import MODELS
from optimisers.sweeps.axes import Range
from web.problems import MEDIA_TYPE, ProblemDetails

View = TypeVar("View", bound=Callable[..., Any])
Schema = dict[str, Any]

BINARY: Schema = {"type": "string", "format": "binary"}
JOB: Schema = {"$ref": "#/components/schemas/Job"}
_REFERENCE = "#/components/schemas/{model}"


def documented(
    returns: Any = None,
    *,
    status: int = 200,
    body: Any = None,
    query: Mapping[str, Schema] | None = None,
    headers: Mapping[str, Schema] | None = None,
    media_types: Sequence[str] = ("application/json",),
    body_media_types: Sequence[str] = ("application/json",),
) -> Callable[[View], View]:
    """Put a view in the OpenAPI document, with its docstring. `returns` and `body` are types or JSON schemas."""

    def operation(describe: Callable[[Any], Schema]) -> Schema:
        def content(shape: Any, types: Iterable[str]) -> Schema:
            return {"content": {media_type: {"schema": describe(shape)} for media_type in types}}

        success = {"description": "Done.", **(content(returns, media_types) if returns is not None else {})}
        refusal = {"description": "Refused, or not possible now.", **content(ProblemDetails, [MEDIA_TYPE])}
        return {
            "parameters": [
                {"name": name, "in": place, "schema": schema, "explode": False}
                for place, schemas in (("query", query), ("header", headers))
                for name, schema in (schemas or {}).items()
            ],
            "responses": {str(status): success, "4XX": refusal, "503": refusal},
            **({"requestBody": {"required": True, **content(body, body_media_types)}} if body is not None else {}),
        }

    def mark(view: View) -> View:
        view.__dict__["operation"] = operation
        return view

    return mark


def openapi_document(app: Flask) -> Schema:
    schemas: Schema = {}

    def describe(shape: Any, prefix: str = "") -> Schema:
        if isinstance(shape, dict):
            return shape
        schema = TypeAdapter(shape).json_schema(ref_template=_REFERENCE.replace("{", prefix + "{"))
        schemas.update({prefix + name: nested for name, nested in schema.pop("$defs", {}).items()})
        return schema

    paths: dict[str, Schema] = {}
    for rule in app.url_map.iter_rules():
        view = app.view_functions[rule.endpoint]
        if "operation" not in view.__dict__:
            continue
        summary, _, description = (view.__doc__ or "").partition("\n")
        operation = view.__dict__["operation"](describe)
        operation["parameters"] += [
            {"name": name, "in": "path", "required": True, "schema": _path_schema(converter)}
            for converter, name in re.findall(r"<(?:([^>]*):)?(\w+)>", rule.rule)
        ]
        path = paths.setdefault(re.sub(r"<(?:[^>]*:)?(\w+)>", r"{\1}", rule.rule), {})
        for method in sorted((rule.methods or set()) - {"HEAD", "OPTIONS"}):
            words = {"operationId": rule.endpoint, "summary": summary, "description": " ".join(description.split())}
            path[method.lower()] = words | operation
    schemas |= {"Range": describe(Range), "Job": {"oneOf": [_job_schema(name, describe) for name in MODELS]}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "wearplan", "version": __version__},
        "paths": paths,
        "components": {"schemas": schemas, "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{}, {"token": []}],
    }


def _path_schema(converter: str) -> Schema:
    if converter.startswith("any("):
        return {"type": "string", "enum": re.findall(r"\w+", converter)[1:]}
    return {"type": "integer", "minimum": 0} if converter == "int" else {"type": "string"}


def _job_schema(name: str, describe: Callable[[Any, str], Schema]) -> Schema:
    model = MODELS[name]
    parameters = describe(model.parameters, f"{name}.")
    required = ", ".join(parameters.pop("required", []))
    parameters["description"] = f"Required here, unless an axis or every scenario gives them: {required}."
    axis = {"oneOf": [{"type": "array", "minItems": 1}, {"$ref": _REFERENCE.format(model="Range")}]}
    return {
        "title": model.title,
        "type": "object",
        "required": ["model"],
        "additionalProperties": False,
        "properties": {
            "model": {"const": name},
            "name": {"type": "string"},
            "description": {"type": "string"},
            "time_unit": {"type": "string", "description": "Such as days. Values like '36 h' are converted to it."},
            "currency": {"type": "string", "description": "Such as EUR or €. It names money, and converts nothing."},
            "parameters": parameters,
            "options": describe(model.options, f"{name}."),
            "sweep": {"type": "object", "additionalProperties": axis},
            "scenarios": {"type": "array", "items": {"type": "object"}},
        },
        "examples": [{"model": name, **model.example}],
    }
