"""The numbers of a system that may be uncertain, or be moved for the tornado chart."""

import math
from collections.abc import Mapping
from functools import cached_property

from optimisers.analyses.variation import Input, Variation
from optimisers.models.tested_system.inputs import Group, Options, Parameters, group_name
from optimisers.models.tested_system.system import System

_SHARES = ("common_cause", "detected_common_cause", "probability", "test_coverage", "partial_test_coverage")
_AMOUNTS = ("undetected_rate", "detected_rate", "repair_time", "test_time", "test_cost", "partial_test_cost")
_PRICES = ("downtime_cost", "demand_rate", "consequence_cost")


class SystemVariation(Variation[Parameters, Options]):
    @cached_property
    def inputs(self) -> Mapping[str, Input]:
        """The facts about the equipment and the prices. Intervals and targets are decisions, so they are left out."""
        found = {name: Input(str(Parameters.model_fields[name].title)) for name in _PRICES}
        uncertain = self.uncertainty.paths if self.uncertainty else []
        for at, group in enumerate(self.parameters.groups):
            for name in (*_AMOUNTS, *_SHARES):
                if getattr(group, name) is not None:
                    label = f"{Group.model_fields[name].title} of {group_name(group.name, at)}"
                    found[f"groups.{at}.{name}"] = Input(label, 1.0 if name in _SHARES else math.inf)
            # A perfect test is the default. Moved by a fifth, it would hide every number that the user gave.
            if group.test_coverage == 1 and f"groups.{at}.test_coverage" not in uncertain:
                del found[f"groups.{at}.test_coverage"]
        return found


def moves_the_cost(system: System) -> bool:
    """Whether the tornado chart is of the cost. Otherwise it is of the pfd."""
    return bool(system.free.any() and system.groups["test_cost"].any())
