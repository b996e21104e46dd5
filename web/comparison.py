"""The page that compares two jobs, and what it draws. The jobs' ids are the query's `a` and `b`."""

import math
from typing import Any

import numpy as np
import pyarrow as pa
from flask import Blueprint, Response, render_template, request

from optimisers.core.errors import InputError
from optimisers.registry import MODELS
from optimisers.sweeps.presenting.comparison import Comparison, Side
from optimisers.sweeps.presenting.differences import differing_inputs, signed, verdict
from tasks.errors import NotFound
from web.context import json_response, store
from web.job_views import asked_digits, asked_view, kept_layout, kept_summary

blueprint = Blueprint("comparison", __name__)

_MOST_ASSETS = 50


def _comparison() -> Comparison:
    sides = []
    for name in ("a", "b"):
        if not (job_id := request.args.get(name)):
            raise InputError("", "choose two jobs to compare, in the list of jobs")
        if (result := store().result(job_id)).status.model not in MODELS:
            raise InputError("", "a fit of a log cannot be compared; choose two jobs that answer a question")
        sides.append(Side(result, kept_layout(job_id)))
    return Comparison(*sides)


def _with_shared_points() -> Comparison:
    if (comparison := _comparison()).axes is None or not comparison.amounts:
        raise NotFound("These jobs have no points and figures in common.")
    return comparison


@blueprint.get("/compare")
def page() -> str:
    comparison = _comparison()
    jobs = [store().status(request.args[name]) for name in ("a", "b")]
    data = {
        "jobs": {"a": jobs[0].id, "b": jobs[1].id},
        "shared": comparison.axes is not None and bool(comparison.amounts),
        "axes": [axis.name for axis in comparison.first.layout.axes],
        "shape": comparison.shape,
    }
    sides = [(letter, job, MODELS[job.model], kept_summary(job.id)) for letter, job in zip("AB", jobs, strict=True)]
    differing = differing_inputs(comparison)
    return render_template("compare.html", sides=sides, verdict=verdict(comparison), differing=differing, data=data)


@blueprint.get("/api/page/compare/grid")
def shared_grid() -> Response:
    return json_response(_with_shared_points().slice(asked_view(), request.args.get("show", ""), asked_digits()))


@blueprint.get("/api/page/compare/points/<int:point>")
def one_point(point: int) -> Response:
    """Both answers at one point of the shared grid."""
    comparison = _with_shared_points()
    if point >= math.prod(comparison.shape):
        raise NotFound("There is no such point.")
    answers = comparison.answers_at(np.unravel_index([point], comparison.shape) if comparison.shape else ())
    figures = []
    for name, (column, _) in comparison.amounts.items():
        first, second, difference = (values[0].as_py() for values in comparison.values(name, answers))
        if first is not None or second is not None:
            figures.append([column.label, column.spell(first, 4), column.spell(second, 4), signed(column, difference)])
    sides = zip((comparison.first, comparison.second), answers, strict=True)
    sentences = [side.solution.in_brief(int(rows[0])).sentence for side, (rows, _) in sides]
    layout = comparison.first.layout
    place = layout.place(layout.converted(comparison.first.solution.take(answers[0][0])).to_pylist()[0])
    return json_response({"place": place, "sentences": sentences, "figures": figures})


@blueprint.get("/api/page/compare/assets")
def changed_assets() -> Response:
    """The assets whose headline changes most."""
    comparison = _with_shared_points()
    if len(comparison.shape) != 1:
        raise NotFound("These jobs are not fleets.")
    name, (column, _) = next(iter(comparison.amounts.items()))
    answers = comparison.answers_at([np.arange(comparison.shape[0])])
    values = comparison.values(name, answers)
    sizes = np.abs(np.asarray(values[2].fill_null(0.0)))
    points = np.argsort(-sizes, kind="stable")[:_MOST_ASSETS]
    ids = comparison.first.solution.take(answers[0][0][points]).column(0)
    picked: list[Any] = [ids, pa.array(points), *(own.take(points) for own in values)]
    assets = [
        {"point": point, "cells": [asset, column.spell(first, 4), column.spell(second, 4), signed(column, difference)]}
        for asset, point, first, second, difference in zip(*(own.to_pylist() for own in picked), strict=True)
    ]
    return json_response({"label": column.label, "assets": assets, "total": comparison.shape[0]})
