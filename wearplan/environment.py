"""The multi-component machine, for learning algorithms of your own."""

from collections.abc import Mapping
from importlib.util import find_spec
from numbers import Integral
from typing import TYPE_CHECKING, Any

from optimisers.core.errors import InputError
from optimisers.core.messages import checked
from optimisers.models.multi_component.inputs import Parameters
from optimisers.models.multi_component.machine import machine_of

if TYPE_CHECKING:
    from gymnasium import Env


def make_environment(parameters: Mapping[str, Any], *, periods: int = 1000) -> "Env[Any, Any]":
    """A Gymnasium environment for the `parameters` of a `multi_component` job, or for the whole job.

    An episode is truncated after `periods`. Raises ValueError for bad parameters, and ImportError without Gymnasium.
    """
    if find_spec("gymnasium") is None:
        raise ImportError("make_environment needs Gymnasium; install it with: pip install gymnasium")
    from gymnasium.envs.registration import EnvSpec

    from optimisers.models.multi_component.environment import MachineEnvironment

    if isinstance(parameters, Mapping) and "parameters" in parameters:
        if parameters.get("model", "multi_component") != "multi_component":
            raise InputError("model", "only multi_component has an environment")
        parameters = parameters["parameters"]
    if isinstance(periods, bool) or not isinstance(periods, Integral) or not 1 <= periods <= 10**12:
        raise InputError("periods", f"must be a whole number from 1 to 1e12, not {periods!r}")
    machine = machine_of(checked(Parameters, parameters, "parameters"))
    environment = MachineEnvironment(machine, int(periods))
    arguments = {"parameters": parameters, "periods": periods}
    environment.spec = EnvSpec("wearplan/MultiComponent-v0", "wearplan:make_environment", kwargs=arguments)
    return environment
