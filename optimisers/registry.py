"""Every model, by name. A new model is one module with a `MODEL`, and one line here."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from optimisers.core.model import Model
from optimisers.core.packing import unpack
from optimisers.core.policies import Policies

MODULES = {
    "inspection": "optimisers.models.inspection.three_state.model",
    "graded_inspection": "optimisers.models.inspection.graded.model",
    "age_replacement": "optimisers.models.age_replacement.model",
    "delay_time": "optimisers.models.delay_time.model",
    "degradation": "optimisers.models.degradation.model",
    "multi_component": "optimisers.models.multi_component.model",
    "inspected_system": "optimisers.models.inspected_system.model",
    "repairable_unit": "optimisers.models.repairable_unit.model",
    "work_plan": "optimisers.models.work_plan.model",
    "consecutive": "optimisers.models.consecutive.model",
    "tested_system": "optimisers.models.tested_system.model",
}


class Registry(Mapping[str, Model[Any, Any]]):
    """Imports a model when it is first asked for."""

    def __init__(self, modules: Mapping[str, str]) -> None:
        self._modules = modules

    def __getitem__(self, name: str) -> Model[Any, Any]:
        model: Model[Any, Any] = import_module(self._modules[name]).MODEL
        return model

    def __iter__(self) -> Iterator[str]:
        return iter(self._modules)

    def __len__(self) -> int:
        return len(self._modules)


MODELS = Registry(MODULES)
"""What a job may name."""

RUNNABLE = Registry(MODULES | {"fit": "optimisers.fitting.model"})
"""What a worker can run: the models, and the reading and fitting of uploaded files."""


def models_with_policies() -> dict[str, Policies[Any]]:
    return {name: model.policies for name, model in MODELS.items() if model.policies}


def read_policy(packed: bytes) -> Any:
    """A policy of whichever model wrote it. Raises ValueError for anything else."""
    state = unpack(packed)
    if not isinstance(kind := state.get("kind"), str) or not {"format", "policy"} <= state.keys():
        raise ValueError("not a wearplan policy")
    for policies in models_with_policies().values():
        if kind in policies.kinds:
            return policies.from_state(state)
    written_as = f"format {state['format']!s:.20}, kind {kind:.40}"
    raise ValueError(f"this policy ({written_as}) needs a newer version of wearplan")


def preload() -> None:
    """Import what every solver needs, once, before a worker forks: its processes then start warm."""
    import_module("optimisers.numerics.compiled").load_compiler()
    import_module("scipy.optimize")
    for name in RUNNABLE:
        RUNNABLE[name].parameters.model_rebuild()
        RUNNABLE[name].options.model_rebuild()
