"""The first page's questions, grouped by what the user has before them, so that nobody must know a model's name."""

from typing import NamedTuple

from flask import url_for

from optimisers.core.question import Situation
from optimisers.fitting.logs.settings import KINDS
from optimisers.registry import MODELS
from web.forms import questions_of

_HEADINGS: dict[Situation, str] = {
    "part": "I have one part or machine",
    "system": "I have a system of several parts",
    "fleet": "I have a fleet",
}
_IN_THE_LOG = {
    "lifetimes": "Ages at failure, and of those still running",
    "events": "When each fault began and ended: gives MTBF and MTTR",
    "recurrences": "The dates of repeated failures",
    "inspections": "The grade found at each inspection",
    "readings": "A measured thickness or depth, over time",
}


class Link(NamedTuple):
    title: str
    hint: str
    address: str


def situations() -> dict[str, list[Link]]:
    groups: dict[str, list[Link]] = {heading: [] for heading in _HEADINGS.values()}
    for model in MODELS.values():
        for question in questions_of(model):
            address = url_for("pages.form", model=model.name, question=question.name or None)
            groups[_HEADINGS[question.situation or model.situation]].append(
                Link(question.title, question.hint, address)
            )
    logs = [
        Link(question, _IN_THE_LOG.get(kind, title), url_for("fits.page", kind=kind))
        for kind, (title, question) in KINDS.items()
    ]
    # In this order the page's two columns are about as long.
    return {_HEADINGS["part"]: [], "I have a log or an export": logs} | groups
