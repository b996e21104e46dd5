"""Many lives at once, of any distributions, as the arrays that a kernel takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.batch import Batch
from optimisers.core.errors import InputError
from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution
from optimisers.lifetimes.inputs import Life

_NAMES = list(FAMILIES)
NO_LIFE = -1.0
"""In place of a family, where no life is given."""


def life_rows(life: Mapping[str, Any] | None) -> Floats:
    """Rows of family, shape and scale: one row, or one for each element where some numbers are arrays."""
    if life is None:
        return np.array([[NO_LIFE, 1.0, 1.0]])
    known = LifetimeDistribution.of(life)
    return np.column_stack(np.broadcast_arrays(float(_NAMES.index(known.name)), known.shape, known.scale))


def distribution_in(row: Floats) -> LifetimeDistribution:
    return LifetimeDistribution(_NAMES[int(row[0])], float(row[1]), float(row[2]))


def lives_in(batch: Batch[Any, Any], name: str) -> tuple[Floats, dict[int, str]]:
    """The parameter `name` of every cell, as `life_rows`; and what is wrong with the cells where it is no life."""
    job = batch.job
    swept = [path for path in job.document["sweep"] if path.partition(".")[0] == name]
    in_scenarios = any(path.partition(".")[0] == name for one in job.document["scenarios"] for path in one)
    if not in_scenarios and not {name, f"{name}.distribution"} & set(swept):
        # Only its numbers vary. The job's check has seen the extremes of each, so all between are lives too.
        first: Life | None = getattr(job.first.parameters, name)
        numbers = {path.partition(".")[2]: batch.values(path) for path in swept}
        if not any(np.isnan(values).any() for values in numbers.values()):
            return np.broadcast_to(life_rows(vars(first) | numbers if first else None), (len(batch), 3)).copy(), {}
    rows, errors = np.full((len(batch), 3), NO_LIFE), {}
    for at, number in enumerate(batch.numbers.tolist()):
        try:
            life: Life | None = getattr(job.cell(number).parameters, name)
            rows[at] = life_rows(vars(life) if life else None)[0]
        except InputError as error:
            errors[at] = str(error)
    return rows, errors
