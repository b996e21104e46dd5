"""A policy as users hold it, whichever method found it."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import ClassVar, Self

from optimisers.core.arrays import Flags, Integers
from optimisers.core.packing import State, pack
from optimisers.models.multi_component.beliefs import History, defect_chances
from optimisers.models.multi_component.machine import Machine, machine_from_state
from optimisers.models.multi_component.observations import read_findings, read_history

FORMAT = 1

KINDS = {
    "exact": ("optimisers.models.multi_component.exact.policy", "ExactPolicy"),
    "exact_strided": ("optimisers.models.multi_component.exact.policy", "StridedPolicy"),
    "actor_critic": ("optimisers.models.multi_component.search.policies", "NetworkPolicy"),
    "rule": ("optimisers.models.multi_component.search.policies", "RulePolicy"),
}


@dataclass(frozen=True)
class Advice:
    visit: bool
    ship: list[bool]
    """For each component, whether to take a spare along. All false without a visit."""
    defect_probability: list[float]
    """For each component, the chance that it is at or past its defect level today."""


class Policy(ABC):
    """When to visit, what to ship and what to replace. Get one from `Result.policy` or `load_policy`.

    Every list has one entry for each single component, in the job's order, with each `count` written out.
    """

    _kind: ClassVar[str]

    def __init__(self, machine: Machine) -> None:
        self._machine = machine

    def __repr__(self) -> str:
        return f"<Policy ({self._kind}) for {', '.join(self.components)}>"

    @property
    def components(self) -> list[str]:
        """The components' names."""
        return list(self._machine.names)

    def advise(
        self,
        levels: Sequence[int],
        signals: Sequence[str],
        readings: Sequence[Sequence[int | None]] | None = None,
    ) -> Advice:
        """What to do today, given the `levels` left at the last visit and the `signals` since, today's last.

        A machine with sensors also needs `readings`: for each signal, the levels that the sensors reported.
        Raises ValueError for a history that cannot happen.
        """
        history = read_history(self._machine, levels, signals, readings)
        chances = defect_chances(self._machine, history)
        visits, ships = self._decide([history])
        visit = bool(visits[0]) or history.red
        return Advice(visit, (ships[0] & visit).tolist(), chances.tolist())

    def replace(self, levels: Sequence[int], shipped: Sequence[bool]) -> list[bool]:
        """Which components to replace, given the `levels` found on site and the spares that were `shipped`."""
        return list(self._replace(*read_findings(self._machine, levels, shipped)).tolist())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy as data that `load_policy` reads back."""
        Path(path).write_bytes(pack(policy_state(self)))

    @abstractmethod
    def _decide(self, histories: Sequence[History]) -> tuple[Flags, Flags]:
        """For possible histories: whether to visit [history], and what a visit would ship [history, component]."""

    @abstractmethod
    def _replace(self, levels: Integers, shipped: Flags) -> Flags:
        """What to replace, failed components included."""

    @abstractmethod
    def _data(self) -> State:
        """All that `_from_data` needs besides the machine."""

    @classmethod
    @abstractmethod
    def _from_data(cls, machine: Machine, data: State) -> Self:
        """Raises ValueError, LookupError or TypeError for data that does not fit the machine."""


def policy_state(policy: Policy) -> State:
    """A row's attachment, which is also the policy file. Solvers may add keys of their own to it."""
    return {"format": FORMAT, "kind": policy._kind, "machine": policy._machine.state(), "policy": policy._data()}


def policy_from_state(state: State) -> Policy:
    kind = state.get("kind")
    if not isinstance(kind, str) or not {"format", "machine", "policy"} <= state.keys():
        raise ValueError("not a wearplan policy")
    if state["format"] != FORMAT or kind not in KINDS:
        written_as = f"format {state['format']!s:.20}, kind {kind:.40}"
        raise ValueError(f"this policy ({written_as}) needs a newer version of wearplan")
    module, name = KINDS[kind]
    try:
        policy: Policy = getattr(import_module(module), name)._from_data(
            machine_from_state(state["machine"]), state["policy"]
        )
    except (ValueError, LookupError, TypeError, ArithmeticError) as error:
        raise ValueError(f"a damaged policy file ({error})") from error
    return policy
