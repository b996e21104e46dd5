"""Small jobs that between them reach every kernel. `benchmarks/compiling.py` names any kernel that they miss."""

from collections.abc import Iterator
from typing import Any

from optimisers.registry import MODELS
from wearplan.jobfiles import example

Job = dict[str, Any]

_SLOWEST_TO_COMPILE = ("work_plan", "inspected_system", "graded_inspection", "tested_system", "multi_component")
_LESS_WORK = {"inspected_system": {"effort": 0.001}}


def first_jobs() -> Iterator[Job]:
    """What each model's form opens with. The longest waits are dealt with first."""
    # The first model comes last: the launcher's example has a worker compiling it already.
    first, *others = MODELS
    for name in dict.fromkeys((*_SLOWEST_TO_COMPILE, *others, first)):
        yield _changed(example(MODELS[name].everyday_example), _LESS_WORK.get(name))


def further_jobs() -> Iterator[Job]:
    """The other methods, and the analyses."""
    plain = {name: {"model": name, **model.example} for name, model in MODELS.items()}
    yield from plain.values()
    yield _changed(plain["inspection"], min_availability=0.5)
    yield _changed(plain["graded_inspection"], {"schedule": "by_grade", "runs": 10}, horizon=100)
    yield _changed(plain["age_replacement"], discount_rate=1e-4)
    yield _changed(plain["delay_time"], {"schedule": "sequential"})
    yield _changed(plain["degradation"], {"schedule": "by_reading"}, reading_error=0.2)
    yield _changed(plain["consecutive"], {"method": "simulation", "runs": 1000}, failure_rate=1e-4)
    yield _changed(plain["consecutive"], failure_rate=[1e5, 1] * 3)
    yield example("cooling-water")
    yield _changed(example("wind-turbine"), {"tolerance": 1e-3, "baselines": False}, period_length="1 day")
    yield _changed(plain["multi_component"], {"method": "actor_critic", "training_rounds": 1, "precision": 0.1})


def _changed(job: Job, options: Job | None = None, **parameters: Any) -> Job:
    return job | {"parameters": job["parameters"] | parameters, "options": job.get("options", {}) | (options or {})}
