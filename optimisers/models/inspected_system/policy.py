"""A policy as users hold it, whichever method found it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import InputError
from optimisers.core.packing import State, pack
from optimisers.models.inspected_system.inputs import Parameters
from optimisers.models.inspected_system.system import FEW, System, system_of

if TYPE_CHECKING:
    from optimisers.models.inspected_system.beliefs import Chooser

FORMAT = 1
KIND = "inspected_system"

_CHOOSERS = {
    "grid": ("grids.lookahead", "GridChooser"),
    "point_based": ("grids.point_based", "PointChooser"),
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
        if self._system.parameters.needed > self._system.size or self._system.periods > self._system.most_periods:
            raise ValueError("its system is not one that can be solved")
        self._table = [dict(row) for row in state["picture"]["table"]]
        self._chooser = chooser_of(self._system, state["policy"])
        self._each = np.arange(self._system.size)
        self._action_names = [self._system.action_names[kind] for kind in self._system.kind]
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
        capped, chances = self._read_ages(ages), self._read_beliefs(beliefs)
        firsts, rows = _distinct(system.kind, capped, chances) if system.size > FEW else (self._each, self._each)
        known = Beliefs.of(system, system.kind[firsts], capped[firsts], chances[firsts])
        actions = self._chooser.choose(known, rows[None], int(period)).actions[0]
        return [names[at] for names, at in zip(self._action_names, actions.tolist(), strict=True)]

    def advise(self, history: Sequence[Any]) -> TodaysActions:
        """What to do today. `history` has an entry for each period so far, as `{"actions": ..., "results": ...}`.

        An action is a name or None. A result is a column of the reading, from 0, or None if it is not known.
        With `failure_shows`, None also says that no new failure was noticed.
        Raises ValueError for a history that cannot happen.
        """
        from optimisers.models.inspected_system.history import replay

        chances, ages = replay(self._system, history)
        beliefs = [row[:grades] for row, grades in zip(chances.tolist(), self._grades, strict=True)]
        return TodaysActions(self.decide(beliefs, ages, len(history)), beliefs, ages, len(history))

    def table(self) -> list[dict[str, str]]:
        """The policy in short: what to do with a component, by the grade last known and the periods since."""
        return [dict(row) for row in self._table]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy as data that `load_policy` reads back."""
        Path(path).write_bytes(pack(self._state))

    def _read_ages(self, ages: Sequence[int]) -> Integers:
        system, given = self._system, np.asarray(ages)
        if given.shape != (system.size,) or given.dtype.kind not in "iuf" or not (given == np.abs(given) // 1).all():
            raise InputError("ages", f"must be {system.size} whole numbers from 0, one for each component")
        return np.asarray(np.minimum(given, system.dynamics.ages[system.kind] - 1), np.int64)

    def _padded(self, beliefs: Sequence[Sequence[float]]) -> Floats:
        system, lengths = self._system, [len(row) if hasattr(row, "__len__") else 0 for row in beliefs]
        if lengths != self._grades:
            at = int(np.not_equal(lengths, self._grades).argmax())
            wanted = f"{system.names[at]}'s {self._grades[at]} grades"
            raise InputError(f"beliefs.{at}", f"must have a chance for each of {wanted}")
        if min(lengths) == max(lengths):
            return np.array(beliefs, float, order="C").reshape(system.size, lengths[0])
        chances = np.zeros((system.size, max(lengths)))
        for at, row in enumerate(beliefs):
            chances[at, : lengths[at]] = row
        return chances

    def _read_beliefs(self, beliefs: Sequence[Sequence[float]]) -> Floats:
        system = self._system
        if len(beliefs) != system.size:
            raise InputError("beliefs", f"must have {system.size} rows, one for each component, not {len(beliefs)}")
        try:
            chances = self._padded(beliefs)
        except InputError:
            raise
        except (ValueError, TypeError):
            raise InputError("beliefs", "must hold only numbers") from None
        fine = (np.abs(chances.sum(axis=1) - 1) <= _ROUNDING) & (chances.min(axis=1) >= -1e-9)
        if not fine.all():
            at = int(fine.argmin())
            raise InputError(f"beliefs.{at}", f"the chances for {system.names[at]} must sum to 1, with none below 0")
        chances = np.maximum(chances, 0)
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))


def _distinct(kind: Integers, age: Integers, chances: Floats) -> tuple[Integers, Integers]:
    """Many components often share a belief. Returns one component for each belief, and each component's belief."""
    table = np.column_stack([kind, age, chances])
    _, firsts, rows = np.unique(table.view(f"V{table[0].nbytes}").ravel(), return_index=True, return_inverse=True)
    return firsts, rows


def chooser_of(system: System, state: State) -> "Chooser":
    if state["method"] not in _CHOOSERS:
        raise ValueError(f"its method, {state['method']!r:.40}, is unknown: it may need a newer version of wearplan")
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
    except KeyError as error:
        raise ValueError(f"a damaged policy file ({error} is missing)") from error
    except ValidationError as error:
        where, first = error.errors()[0]["loc"], error.errors()[0]["msg"]
        raise ValueError(f"a damaged policy file ({'.'.join(map(str, ('parameters', *where)))}: {first})") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"a damaged policy file ({error})") from error
