"""Optimal inspection, repair and replacement plans.

What `__all__` names is public and stays compatible. The modules behind it, and the packages `optimisers`,
`tasks` and `web`, are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from optimisers import __version__

if TYPE_CHECKING:
    from wearplan.client import Client, RemoteJob
    from wearplan.environment import make_environment
    from wearplan.errors import JobFailed, ServerError
    from wearplan.fitting import fit, load_fleet
    from wearplan.jobfiles import example, examples, load_job
    from wearplan.local import solve
    from wearplan.policies import Advice, Policy, load_policy
    from wearplan.result import Result

__all__ = [
    "Advice",
    "Client",
    "JobFailed",
    "Policy",
    "RemoteJob",
    "Result",
    "ServerError",
    "__version__",
    "example",
    "examples",
    "fit",
    "load_fleet",
    "load_job",
    "load_policy",
    "make_environment",
    "solve",
]

# Imported on first use, so that `wearplan --help` need not wait for NumPy.
_HOMES = {
    "wearplan.policies": ("Advice", "Policy", "load_policy"),
    "wearplan.client": ("Client", "RemoteJob"),
    "wearplan.errors": ("JobFailed", "ServerError"),
    "wearplan.environment": ("make_environment",),
    "wearplan.fitting": ("fit", "load_fleet"),
    "wearplan.jobfiles": ("example", "examples", "load_job"),
    "wearplan.local": ("solve",),
    "wearplan.result": ("Result",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'wearplan' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
