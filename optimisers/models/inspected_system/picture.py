"""A policy in short: what it does with a component, by the grade last known and the periods since.

A policy weighs all components together, so this is one slice of it. The others are in a typical state.
"""

from itertools import groupby

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Chooser
from optimisers.models.inspected_system.simulation import steps
from optimisers.models.inspected_system.system import System, grade_names

_MOST_ENTRIES = 12
_MOST_WAITS = 30
_MOST_GRADES = 8
_SITUATIONS = 9


def picture_of(system: System, chooser: Chooser) -> State:
    """Each choice is the commonest over some simulated situations of the other components."""
    longest = int(max(2, min(1.2 * system.lives.max(), system.periods)))
    # At first the others are new and cover for anything, so the picture begins once they have worn a little.
    offset = min(longest // 2, system.periods // 4) if system.parameters.horizon else min(longest, system.periods // 2)
    last = min(longest, system.periods - 1 - offset)
    waits = np.unique(np.linspace(0, last, _MOST_WAITS).round()).astype(int).tolist()
    entries = np.unique(system.entry[system.kind], return_index=True)[1][:_MOST_ENTRIES].tolist()
    shown = {at: _grades_shown(int(system.dynamics.grades[system.kind[at]])) for at in entries}
    owner = np.concatenate([[at] * len(grades) for at, grades in shown.items()])
    kind, choices = system.kind[owner], []
    own = Beliefs.of(system, kind, 0 * kind, np.eye(system.start.shape[1])[np.concatenate(list(shown.values()))])
    for step in steps(system, chooser, _SITUATIONS, np.random.default_rng(0)):
        if (wait := step.period - offset) in waits:
            choices.append(_commonest(system, chooser, step.beliefs, step.rows, step.period, own, owner))
        if wait >= waits[-1]:
            break
        if wait >= 0:
            own = Beliefs.of(system, kind, own.next_age[:, 0].copy(), _without_news(own))
    maps = [
        {
            "name": system.entry_names[system.entry[system.kind[at]]],
            "grades": [grade_names(system.dynamics.grades[system.kind[at]])[grade] for grade in grades],
            "actions": ["Do nothing", *(str(name).capitalize() for name in system.action_names[system.kind[at]][1:])],
            "choice": np.transpose(choices)[owner == at].tolist(),
        }
        for at, grades in shown.items()
    ]
    table = [row for each in maps for row in _rows(each, waits)]
    return {"first_period": offset, "waits": waits, "maps": maps, "table": table}


def _grades_shown(grades: int) -> list[int]:
    return list(np.unique(np.linspace(0, grades - 1, _MOST_GRADES).round()).astype(int).tolist())


def _without_news(own: Beliefs) -> Floats:
    """One period on, with the free reading's most reassuring result among those that are not rare."""
    chance, posterior = own.result_chance[:, 0], own.posterior[:, 0]
    grade = np.where(
        chance >= 0.2 * chance.max(axis=1, keepdims=True), posterior @ np.arange(posterior.shape[2]), np.inf
    )
    return np.asarray(posterior[np.arange(len(chance)), grade.argmin(axis=1)])


def _commonest(
    system: System, chooser: Chooser, others: Beliefs, rows: Integers, period: int, own: Beliefs, owner: Integers
) -> list[int]:
    kind, age, each = np.append(others.kind, own.kind), np.append(others.age, own.age), np.arange(len(owner))
    beliefs = Beliefs.of(system, kind, age, np.vstack([others.chances, own.chances]))
    cases = np.tile(rows, (len(owner), 1, 1))
    cases[each, :, owner] = len(others.kind) + each[:, None]
    actions = chooser.choose(beliefs, cases.reshape(-1, system.size), period).actions.reshape(cases.shape)
    return [int(np.bincount(taken).argmax()) for taken in actions[each, :, owner]]


def _rows(picture: State, waits: list[int]) -> list[dict[str, str]]:
    rows = []
    for grade, choices in zip(picture["grades"], picture["choice"], strict=True):
        for action, run in groupby(zip(choices, waits, strict=True), key=lambda pair: pair[0]):
            first, *more = (wait for _, wait in run)
            periods = f"{first} to {more[-1]}" if more else f"{first}"
            what = picture["actions"][action]
            rows.append(
                {"Component": picture["name"], "Last known": grade, "Periods since": periods, "What to do": what}
            )
    return rows
