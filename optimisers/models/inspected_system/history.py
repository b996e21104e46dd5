"""From what was done and seen so far, to today's beliefs."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.errors import InputError, unknown_name
from optimisers.models.inspected_system.beliefs import Beliefs
from optimisers.models.inspected_system.system import System


def replay(system: System, history: Sequence[Any]) -> tuple[Floats, list[int]]:
    """Each component's belief and age. Raises InputError, with the period and the component, for the impossible."""
    if (horizon := system.parameters.horizon) is not None and len(history) >= horizon:
        raise InputError("history", f"the policy ends after {horizon} periods, and this history has {len(history)}")
    chances, ages = system.start[system.kind], np.zeros(system.size, np.int64)
    for period, entry in enumerate(history):
        path = f"history.{period}"
        names, results = _read_period(entry, system.size, path)
        beliefs = Beliefs.of(system, system.kind, np.minimum(ages, system.dynamics.ages[system.kind] - 1), chances)
        for at, (kind, name, result) in enumerate(zip(system.kind, names, results, strict=True)):
            known = system.action_names[kind]
            if name not in known:
                problem = unknown_name(str(name), filter(None, known), "action")
                raise InputError(f"{path}.actions.{at}", f"{system.names[at]}: {problem}")
            action = known.index(name)
            chance, posterior = beliefs.result_chance[at, action], beliefs.posterior[at, action]
            if result is None:
                chances[at] = _with_no_alarm(system, kind, action, chance @ posterior)
            elif not isinstance(result, Integral) or not 0 <= int(result) < result_count(system, kind, action):
                most = result_count(system, kind, action) - 1
                raise InputError(
                    f"{path}.results.{at}", f"{system.names[at]}: a result here is a number from 0 to {most}"
                )
            elif chance[int(result)] == 0:
                raise InputError(
                    f"{path}.results.{at}", f"{system.names[at]} cannot show this result after what went before"
                )
            else:
                chances[at] = posterior[int(result)]
            ages[at] = ages[at] * (not system.dynamics.renews[kind, action]) + (
                not system.dynamics.pauses[kind, action]
            )
    return chances, ages.tolist()


def _with_no_alarm(system: System, kind: int, action: int, worn: Floats) -> Floats:
    """No result was recorded. Where a failure shows, that says that there was none, unless it had failed before."""
    entry, reading = system.parameters.components[system.entry[kind]], system.dynamics.reading[kind, action]
    working = np.arange(len(worn)) < entry.grades - 1
    if entry.failure_shows and worn @ working > 0 and not (reading[working] @ reading[entry.grades - 1]).any():
        return np.asarray(worn * working / (worn @ working))
    return worn


def result_count(system: System, kind: int, action: int) -> int:
    return int(np.flatnonzero(system.dynamics.reading[kind, action].any(axis=0))[-1]) + 1


def _read_period(entry: Any, size: int, path: str) -> list[Sequence[Any]]:
    keys = ("actions", "results")
    if isinstance(entry, Mapping) and entry.keys() <= set(keys):
        entry = [entry.get(key) for key in keys]
    if not isinstance(entry, list | tuple) or len(entry) != len(keys):
        raise InputError(path, "a period is a table with the keys 'actions' and 'results'")
    lists = [[None] * size if values is None else values for values in entry]
    for key, values in zip(keys, lists, strict=True):
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != size:
            raise InputError(f"{path}.{key}", f"must be a list of {size}, one for each component")
    return lists
