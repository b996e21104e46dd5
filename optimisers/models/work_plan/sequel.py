"""An earlier job as the start of a work plan: it gives a kind, and its fleet gives the assets."""

from collections.abc import Mapping
from typing import Any

from optimisers.core.errors import InputError
from optimisers.core.grid import SCENARIO_COLUMN
from optimisers.models.work_plan.recipes import RECIPES, is_left_out, objection


def _refusal(job: Mapping[str, Any]) -> str:
    if job["model"] not in RECIPES:
        return "its model has no single period or age"
    if job["sweep"]:
        return "it is a sweep, and a kind needs one value of each input"
    objections = (objection(inputs) for inputs in (job["parameters"], job["options"], *job["scenarios"]))
    return str(next(filter(None, objections), ""))


def accepts(job: Mapping[str, Any]) -> bool:
    return not _refusal(job)


def opening(job: Mapping[str, Any]) -> dict[str, Any]:
    if reason := _refusal(job):
        raise InputError("", f"This job cannot be a kind of a work plan: {reason}.")

    def kept(inputs: Mapping[str, Any]) -> dict[str, Any]:
        # These two stay, so that the plan can say that they are not used.
        return {
            key: own
            for key, own in inputs.items()
            if own is not None and (key in ("uncertainty", "schedule") or not is_left_out(key))
        }

    name = job["name"].strip() or job["model"].replace("_", " ")
    units = {key: job[key] for key in ("time_unit", "currency") if job.get(key)}
    kind = {"model": job["model"], **units, "parameters": kept(job["parameters"]), "options": kept(job["options"])}
    kind |= {"reading_unit": job["reading_unit"]} if job.get("reading_unit") else {}
    assets = [
        {
            "id": own[SCENARIO_COLUMN],
            "parameters": {key: own[key] for key in own if key != SCENARIO_COLUMN},
        }
        for own in job["scenarios"]
    ]
    parameters = {"kinds": {name: kind}} | ({"assets": assets} if assets else {})
    own_units = units | ({"time_unit": "days"} if "time_unit" in units else {})
    return {"model": "work_plan", "name": f"Work plan: {name}"[:200], **own_units, "parameters": parameters}
