"""Why a target cannot be met: the group that carries most of the risk, and the cause that matters most in it."""

import numpy as np

from optimisers.core.numbers import percent
from optimisers.models.tested_system.importance import importance_of
from optimisers.models.tested_system.pricing import averaged
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import System
from optimisers.models.tested_system.wording import chance, target_words

_CAUSES = {
    "the failures that its proof test cannot find": {"test_coverage": 1.0},
    "its common-cause failures": {"common_cause": 0.0, "detected_common_cause": 0.0},
    "its time out for tests": {"test_time": 0.0},
    "its repair time": {"repair_time": 0.0, "down_at_start": np.nan},
    "its constant chance of failing on demand": {"probability": 0.0},
}
_WORTH_NAMING = 0.25
"""A cause is named if it makes this share of the group's risk."""


def what_limits(planned: System, structure: Structure, pfd: float, chosen: str | None) -> str:
    """`chosen` is the column `optimum`."""
    reach = {None: "these inputs give", "proven": "the lowest possible is", "search": "the lowest found is"}[chosen]
    opening = f"The target of {target_words(planned.parameters)} is not met: {reach} an average PFD of {chance(pfd)}."
    if not structure.is_coherent:
        return opening
    importance = importance_of(planned, structure)
    worst = int(importance.shares.argmax())
    without = {
        cause: averaged(
            planned.with_values({f"groups.{worst}.{name}": value for name, value in cure.items()}), structure
        )[0, 0]
        for cause, cure in _CAUSES.items()
    }
    cause = min(without, key=without.__getitem__)
    blame = f"The largest share of the risk, {percent(importance.shares[worst])}, is from '{planned.names[worst]}'"
    if pfd - without[cause] > _WORTH_NAMING * importance.removable[worst]:
        return f"{opening} {blame}. Without {cause}, the PFD would be {chance(without[cause])}."
    return f"{opening} {blame}. It needs more frequent tests, another channel, or a lower failure rate."
