"""The jobs that the service's benchmarks run."""

from typing import Any

import wearplan


def sweep(rows: int, columns: int = 1000) -> dict[str, Any]:
    """The million-cell example, at another size."""
    job = wearplan.example("inspection-million")
    job["sweep"]["replace_cost"]["count"], job["sweep"]["downtime_cost"]["count"] = rows, columns
    return job


def training(seed: int = 0, **options: Any) -> dict[str, Any]:
    from optimisers.registry import MODELS

    parameters = MODELS["multi_component"].example["parameters"]
    options = {"method": "actor_critic", "seed": seed, **options}
    return {"model": "multi_component", "parameters": parameters, "options": options}
