"""A model's equipment, for learning algorithms of your own."""

from collections.abc import Mapping
from importlib.util import find_spec
from numbers import Integral
from typing import TYPE_CHECKING, Any

from optimisers.core.errors import InputError
from optimisers.registry import MODELS, models_with_policies
from optimisers.sweeps.validation import check_job

if TYPE_CHECKING:
    from gymnasium import Env

_DEFAULT_MODEL = "multi_component"


def make_environment(parameters: Mapping[str, Any], *, periods: int = 1000) -> "Env[Any, Any]":
    """A Gymnasium environment for a job. Bare `parameters` are taken to be those of the remote machine.

    An episode is truncated after `periods`. Raises ValueError for bad parameters, and ImportError without Gymnasium.
    """
    if find_spec("gymnasium") is None:
        raise ImportError("make_environment needs Gymnasium; install it with: pip install gymnasium")
    from gymnasium.envs.registration import EnvSpec

    having = {name: policies for name, policies in models_with_policies().items() if policies.environment}
    job = parameters if isinstance(parameters, Mapping) and "parameters" in parameters else {"parameters": parameters}
    if not isinstance(name := job.get("model", _DEFAULT_MODEL), str) or name not in having:
        raise InputError("model", f"only {' and '.join(having)} has an environment")
    if isinstance(periods, bool) or not isinstance(periods, Integral) or not 1 <= periods <= 10**12:
        raise InputError("periods", f"must be a whole number from 1 to 1e12, not {periods!r}")
    make = having[name].environment
    assert make is not None
    # As a job, so that values may carry units.
    document = {key: job[key] for key in ("parameters", "time_unit", "currency") if key in job} | {"model": name}
    environment: Env[Any, Any] = make(check_job(document, MODELS).cell(0).parameters, int(periods))
    arguments = {"parameters": parameters, "periods": periods}
    environment.spec = EnvSpec(having[name].environment_id, "wearplan:make_environment", kwargs=arguments)
    return environment
