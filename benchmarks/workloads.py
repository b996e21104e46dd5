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


def exact_solve(components: int = 5, slowest_wear: float = 0.05) -> dict[str, Any]:
    """Components that all differ. The default takes a few seconds, and each further component several times as long."""
    from tests.models.multi_component import machines

    wears = (slowest_wear * (1 + index / components) for index in range(components))
    return machines.job(machines.machine(*map(machines.component, wears)))
