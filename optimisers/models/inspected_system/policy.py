"""A policy as users hold it, whichever method found it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.packing import State, pack
from optimisers.models.inspected_system.inputs import Parameters
from optimisers.models.inspected_system.system import System, system_of

if TYPE_CHECKING:
    from optimisers.models.inspected_system.beliefs import Chooser

FORMAT = 1
KIND = "inspected_system"

_CHOOSERS = {
    "grid": ("grids.lookahead", "GridChooser"),
    "rollout": ("rollout.chooser", "RolloutChooser"),
    "actor_critic": ("rollout.actor_critic", "NetworkChooser"),
    "rule_search": ("rules.rule", "RuleChooser"),
}
_ROUNDING = 2e-3


@dataclass(frozen=True)
class TodaysActions:
    actions: list[str | None]
    """For each component, what to do today. None is to do nothing."""
    beliefs: list[list[float]]
    """For each component, the chance of each grade today."""
    ages: list[int]
    period: int
    """Today's number, from 0."""


class SystemPolicy:
    """What to inspect and repair in each period. Get one from `Result.policy` or `load_policy`.

    Every list has one entry for each single component, in the job's order, with each `count` written out.
    """

    def __init__(self, state: State) -> None:
        self._state, self._system = state, system_of(Parameters.model_validate(state["parameters"]))
        self._chooser = chooser_of(self._system, state["policy"])
        self._rows = np.arange(self._system.size)[None]
        self._grades = self._system.dynamics.grades[self._system.kind].tolist()

    def __repr__(self) -> str:
        return f"<Policy ({self._state['policy']['method']}) for {', '.join(self._system.entry_names)}>"

    @property
    def components(self) -> list[str]:
        """The components' names."""
        return list(self._system.names)

    def decide(self, beliefs: Sequence[Sequence[float]], ages: Sequence[int], period: int) -> list[str | None]:
        """Each component's action, or None, from the chance of each of its grades, its age, and the period from 0."""
        from optimisers.models.inspected_system.beliefs import Beliefs

        system, horizon = self._system, self._system.parameters.horizon
        if not isinstance(period, Integral) or not 0 <= int(period) < (horizon or np.inf):
            limit = f" to {horizon - 1}, the last of the horizon" if horizon else ""
            raise InputError("period", f"must be a whole number from 0{limit}, not {period!r}")
        known = Beliefs.of(system, system.kind, self._read_ages(ages), self._read_beliefs(beliefs))
        actions = self._chooser.choose(known, self._rows, int(period)).actions[0]
        return [system.action_names[kind][at] for kind, at in zip(system.kind.tolist(), actions.tolist(), strict=True)]

    def advise(self, history: Sequence[Any]) -> TodaysActions:
        """What to do today. `history` has an entry for each period so far, as `{"actions": ..., "results": ...}`.

        An action is a name or None. A result is a column of the reading, from 0, or None if it is not known.
        Raises ValueError for a history that cannot happen.
        """
        from optimisers.models.inspected_system.history import replay

        chances, ages = replay(self._system, history)
        beliefs = [row[:grades] for row, grades in zip(chances.tolist(), self._grades, strict=True)]
        return TodaysActions(self.decide(beliefs, ages, len(history)), beliefs, ages, len(history))

    def table(self) -> list[dict[str, str]]:
        """The policy in short: what to do with a component, by the grade last known and the periods since."""
        return [dict(row) for row in self._state["picture"]["table"]]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy as data that `load_policy` reads back."""
        Path(path).write_bytes(pack(self._state))

    def _read_ages(self, ages: Sequence[int]) -> Integers:
        system, given = self._system, np.asarray(ages)
        if given.shape != (system.size,) or given.dtype.kind not in "iuf" or not (given == np.abs(given) // 1).all():
            raise InputError("ages", f"must be {system.size} whole numbers from 0, one for each component")
        return np.asarray(np.minimum(given, system.dynamics.ages[system.kind] - 1), np.int64)

    def _read_beliefs(self, beliefs: Sequence[Sequence[float]]) -> Floats:
        system = self._system
        if len(beliefs) != system.size:
            raise InputError("beliefs", f"must have {system.size} rows, one for each component, not {len(beliefs)}")
        chances = np.zeros((system.size, system.start.shape[1]))
        for at, (row, grades) in enumerate(zip(beliefs, self._grades, strict=True)):
            if not hasattr(row, "__len__") or len(row) != grades:
                raise InputError(
                    f"beliefs.{at}", f"must have a chance for each of {system.names[at]}'s {grades} grades"
                )
            chances[at, :grades] = row
        fine = (np.abs(chances.sum(axis=1) - 1) <= _ROUNDING) & (chances.min(axis=1) >= -1e-9)
        if not fine.all():
            at = int(fine.argmin())
            raise InputError(f"beliefs.{at}", f"the chances for {system.names[at]} must sum to 1, with none below 0")
        chances = np.maximum(chances, 0)
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))


def chooser_of(system: System, state: State) -> "Chooser":
    module, name = _CHOOSERS[state["method"]]
    chooser: Chooser = getattr(import_module(f"{__package__}.{module}"), name).from_state(system, state)
    return chooser


def policy_state(system: System, policy: State, picture: State) -> State:
    """A row's attachment, which is also the policy file."""
    parameters = system.parameters.model_dump()
    return {"format": FORMAT, "kind": KIND, "parameters": parameters, "policy": policy, "picture": picture}


def policy_from_state(state: State) -> SystemPolicy:
    if state["format"] != FORMAT:
        raise ValueError(f"this policy (format {state['format']}, kind {KIND}) needs a newer version of wearplan")
    try:
        return SystemPolicy(state)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"a damaged policy file ({error})") from error
