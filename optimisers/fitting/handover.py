"""A fit's values as the models take them. A model is offered only if it is in the registry."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.lifetimes.distribution import LifetimeDistribution
from optimisers.registry import MODELS

Jobs = dict[str, dict[str, Any]]


def takes(model: str, name: str) -> bool:
    return model in MODELS and name in MODELS[model].parameters.model_fields


def job_for(model: str, parameters: Mapping[str, Any], uncertain: Sequence[str], log_covariance: Floats) -> Jobs:
    """Part of a job's parameters, with the joint uncertainty of the `uncertain` ones."""
    if model not in MODELS:
        return {}
    if not uncertain or not takes(model, "uncertainty") or not np.isfinite(log_covariance).all():
        return {model: dict(parameters)}
    joint = {"names": list(uncertain), "log_covariance": (log_covariance + log_covariance.T) / 2}
    return {model: {**parameters, "uncertainty": {"joint": joint}}}


def jobs_for_life(life: LifetimeDistribution, log_covariance: Floats) -> Jobs:
    parameters, jobs = life.parameters(), Jobs()
    if life.name == "weibull":
        jobs = job_for("age_replacement", parameters, list(parameters), log_covariance)
    for model in ("age_replacement", "delay_time"):
        if model not in jobs and takes(model, "life"):
            table = {"life": {"distribution": life.name, **parameters}}
            jobs |= job_for(model, table, [f"life.{name}" for name in parameters], log_covariance)
    return jobs


def job_for_a_constant_rate(rate: float, log_covariance: Floats) -> Jobs:
    """Proof tests take a constant rate of failures that stay hidden."""
    groups = {"groups": [{"name": "Unit", "undetected_rate": rate}]}
    return job_for("tested_system", groups, ["groups.0.undetected_rate"], log_covariance)
