"""A rule short enough to pin on a wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Integers
from optimisers.core.words import joined
from optimisers.models.multi_component.machine import Machine


@dataclass(frozen=True)
class Rule:
    """The levels are listed by kind of component."""

    yellow_limit: int | None
    """Visit on this many yellow signals."""
    period_limit: int | None
    """Visit this long after the last visit, whatever the signal."""
    alarm_level: Sequence[int]
    """Visit when a sensor reads this."""
    ship_chance: float
    """Ship a spare if the component is more likely than this to be at or past its `replace_level`."""
    replace_level: Sequence[int]
    rush_level: Sequence[int]
    """From here a component is replaced even though no spare was shipped."""

    def ships(self, machine: Machine, beliefs: NDArray[np.floating[Any]]) -> Flags:
        """[case, component], from beliefs as [component, case, level]."""
        needed = np.arange(beliefs.shape[2]) >= np.array(self.replace_level)[machine.kind, None]
        return np.asarray(self.ship_chance < (beliefs @ needed[..., None].astype(beliefs.dtype))[..., 0].T)

    def replaces(self, machine: Machine, found: Integers, shipped: Flags) -> Flags:
        with_spare, without = np.array([self.replace_level, self.rush_level])[:, machine.kind]
        return np.asarray((found >= without) | (shipped & (found >= with_spare)))

    def check(self, machine: Machine) -> None:
        levels = np.array([self.alarm_level, self.replace_level, self.rush_level])
        failure = machine.failure_level[machine.one_of_each_kind]
        limits = [limit for limit in (self.yellow_limit, self.period_limit) if limit is not None]
        fits = levels.shape == (3, len(failure)) and ((levels >= 1) & (levels <= failure)).all()
        if not (fits and 0 <= self.ship_chance <= 1 and all(limit >= 1 for limit in limits)):
            raise ValueError("the rule does not fit the machine")

    def in_words(self, machine: Machine) -> list[str]:
        first = machine.one_of_each_kind
        failure = machine.failure_level[first]
        triggers = ["on red"]
        if self.yellow_limit:
            triggers.append(
                "on the first yellow" if self.yellow_limit == 1 else f"after {self.yellow_limit} yellow periods"
            )
        if self.period_limit:
            triggers.append(f"{self.period_limit} period{'s' * (self.period_limit > 1)} after the last visit")
        for kind in np.flatnonzero(machine.sensor[first] & (np.array(self.alarm_level) < failure)).tolist():
            triggers.append(f"when {_named(machine, [kind])} reads level {self.alarm_level[kind]} or more")
        visit = f"Visit {joined(triggers, 'or')}, whichever comes first." if triggers[1:] else "Visit only on red."

        groups: dict[str, list[int]] = {}
        for kind, (spare, rush, top) in enumerate(zip(self.replace_level, self.rush_level, failure, strict=True)):
            when = _from_level(spare, top)
            if spare < rush:
                when += f" if its spare was shipped, otherwise {_from_level(rush, top)}"
            groups.setdefault(when, []).append(kind)
        commonest = max(groups, key=lambda when: np.isin(machine.kind, groups[when]).sum())
        replacing = [f"Replace {_named(machine, groups[when])} {when}." for when in groups if when != commonest]
        replacing.append(f"Replace {'any other' if replacing else 'a'} component {commonest}.")
        ship = f"Ship a spare for each component that is more than {self.ship_chance:.0%} likely to be due for one."
        return [visit, ship, *replacing]


def threshold_rule(machine: Machine, yellow_limit: int | None) -> Rule:
    """Replaces what is defective, and ships in the best way for that: the preventive and corrective baselines."""
    first = machine.one_of_each_kind
    defect, stakes = machine.defect_level[first].tolist(), machine.return_cost + machine.emergency_cost
    chance = machine.return_cost / stakes if stakes else 0.5
    return Rule(yellow_limit, None, machine.failure_level[first].tolist(), chance, defect, defect)


def baseline_rules(machine: Machine) -> dict[str, Rule]:
    return {"preventive": threshold_rule(machine, 1), "corrective": threshold_rule(machine, None)}


def _from_level(level: int, failure_level: int) -> str:
    return "only once it has failed" if level == failure_level else f"from level {level}"


def _named(machine: Machine, kinds: Sequence[int]) -> str:
    """Pump 1 to Pump 6, Seal or Valve."""
    members = np.flatnonzero(np.isin(machine.kind, kinds))
    names: list[str] = []
    for run in np.split(members, np.flatnonzero(np.diff(members) > 1) + 1):
        for alike in np.split(run, np.flatnonzero(np.diff(machine.kind[run])) + 1):
            each = [machine.names[index] for index in alike]
            names += [f"{each[0]} to {each[-1]}"] if len(each) > 2 else each
    return joined(names, "or")
