"""What a form shows, and what it opens with."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from optimisers.core.errors import InputError, unknown_name
from optimisers.core.job_inputs import section_of
from optimisers.core.question import Question
from optimisers.files.documents import example_files, read_example
from optimisers.registry import MODELS
from optimisers.sweeps.typed import as_typed
from optimisers.sweeps.validation import AnyModel, check_job
from web.api import describe_model

Schema = dict[str, Any]


def questions_of(model: AnyModel) -> list[Question]:
    """The model's short forms, and last the one with all its inputs, whose name is empty."""
    whole = Question("", model.question, model.hint or model.title, model.everyday_example)
    return [*model.questions, whole]


def question_named(model: AnyModel, name: str) -> Question:
    known = {question.name: question for question in questions_of(model)}
    if name not in known:
        raise InputError("question", unknown_name(name, filter(None, known), "question"))
    return known[name]


def form_of(model: AnyModel, question: Question) -> dict[str, Any]:
    """The schemas of the inputs that the question shows, and the values that it implies."""
    described = describe_model(model.name)
    form: dict[str, Any] = {"name": model.name, "question": question.name, "presets": []}
    form["job_name"] = question.title if question.fields or question.situation == "fleet" else ""
    for section, schema in (("parameters", described.parameters), ("options", described.options)):
        shown = [path for path in question.fields if section_of(model, path) == section]
        form[section] = _cut(schema, schema.get("$defs", {}), shown if question.fields else None, question.labels)
    for name, asked_while in question.needs.items():
        form["parameters"]["properties"][name] |= {"x-asked-while": dict(asked_while), "x-only-if": None}
    for path, value in question.presets.items():
        is_shown = not question.fields or any(f"{path}.".startswith(f"{field}.") for field in question.fields)
        form["presets"].append({"path": f"{section_of(model, path)}.{path}", "value": value, "shown": is_shown})
    return form | {"fleet_first": question.situation == "fleet", "own_sheet": bool(model.extensions.read_sheet)}


def _cut(
    schema: Schema, definitions: Schema, shown: Sequence[str] | None, labels: Mapping[str, tuple[str, str]]
) -> Schema:
    """A table's schema with only the `shown` paths, in their order, and with other labels. None shows all."""
    properties = {}
    for name in schema["properties"] if shown is None else dict.fromkeys(path.partition(".")[0] for path in shown):
        own = dict(schema["properties"][name])
        inner = [path.partition(".")[2] for path in shown or () if path.startswith(f"{name}.")]
        relabelled = {path.partition(".")[2]: label for path, label in labels.items() if path.startswith(f"{name}.")}
        if inner or relabelled:
            table = _cut(_table_in(own, definitions), definitions, inner or None, relabelled)
            hints = {key: value for key, value in own.items() if key not in ("$ref", "anyOf", "default")}
            own = table | hints | {"x-flat": True, "x-widget": None} if inner else own | table
        if name in labels:
            words: Schema = dict(zip(("title", "description"), labels[name], strict=True))
            if "x-mean-time" in own:  # The label is for the mean time, which the form asks for first.
                words |= {"x-mean-time": dict(words), "title": f"{own['x-event'].capitalize()} rate"}
            own |= words
        if shown is not None:  # A short form is one list, with nothing folded away.
            own |= {"x-advanced": False, "x-group": "What you know"}
        properties[name] = own
    return schema | {"properties": properties}


def _table_in(schema: Schema, definitions: Schema) -> Schema:
    reference = next(shape["$ref"] for shape in schema.get("anyOf", [schema]) if "$ref" in shape)
    return dict(definitions[reference.rpartition("/")[2]])


def example_of(model: AnyModel, name: str) -> dict[str, Any]:
    """A named example, or with an empty name the one in the model's declaration."""
    return read_example(name) if name else {"model": model.name, **model.example}


def empty_job(model: AnyModel, question: Question) -> dict[str, Any]:
    """No values; only the unit of time that suits the question."""
    return {"model": model.name, "time_unit": example_of(model, question.example).get("time_unit", "days")}


def reopened(stored: Mapping[str, Any], name: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """A stored job as it was typed, and the state of its form. An example that was run stays marked as one."""
    job = stored["job"] | (stored.get("typed") or {})
    form = job.pop("form", {})
    if not form and (example := example_behind(stored["job"])):
        job, form = as_typed(MODELS[example["model"]], example), {"borrowed": True}
    return job | {"name": name}, form


def example_behind(document: Mapping[str, Any]) -> dict[str, Any] | None:
    """The example that a checked job is, if it is one."""
    named = (example for example in all_examples().values() if example["name"] == document["name"])
    return next((example for example in named if check_job(example, MODELS).document == document), None)


@cache
def all_examples() -> dict[str, dict[str, Any]]:
    return {name: read_example(name) for name in example_files()}
