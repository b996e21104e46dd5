"""What the signals since the last visit say about each component.

Components wear independently. Two facts tie them together: one was defective on the first yellow, and one has
failed on red. A pass forwards and a pass backwards over the components, carrying which of the two is still
unexplained, gives every marginal in linear time. Nothing is subtracted and all is in logarithms, so no history is
too long.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.core.errors import InputError
from optimisers.models.multi_component.machine import Machine

YELLOW_CAUSE, RED_CAUSE = 1, 2
"""Bits for the two facts that some component has to explain."""

IMPOSSIBLE = "this history cannot happen: from the levels left, no wear of this machine gives these signals"


@dataclass(frozen=True)
class History:
    """All that matters of what has been seen since the last visit."""

    left: tuple[int, ...]
    green: int
    yellow: int
    """Like `green`, a count of such signals, today's included."""
    red: bool = False
    readings: tuple[int, ...] = ()
    """Today's level of each component that has a sensor."""
    masked: bool = False
    """A sensor showed a defect on the first yellow, which therefore said nothing of the other components."""


def level_chances(machine: Machine, history: History) -> Floats:
    """[component, level]: the chance of each level today."""
    return np.asarray(many_level_chances(machine, [history])[0])


def many_level_chances(machine: Machine, histories: Sequence[History]) -> Floats:
    """[history, component, level]. Sensors are taken at their word."""
    chances, evidence = _posterior(machine, histories)
    if not np.isfinite(evidence).all():
        raise InputError("signals", IMPOSSIBLE)
    return chances


def defect_chances(machine: Machine, history: History) -> Floats:
    """For each component, the chance that it is at or past its defect level today."""
    chances = level_chances(machine, history)
    defective = np.arange(chances.shape[1]) >= machine.defect_level[:, None]
    yes, no = (chances * defective).sum(axis=1), (chances * ~defective).sum(axis=1)
    return np.asarray(yes / (yes + no))


def explicable(machine: Machine, histories: Sequence[History]) -> Flags:
    """Whether the components without a sensor can do their part of each history."""
    return np.isfinite(_posterior(machine, histories)[1])


def possible(machine: Machine, histories: Sequence[History]) -> Flags:
    if not histories:
        return np.zeros(0, bool)
    can_happen = explicable(machine, histories)
    if machine.sensor.any():
        weights = _log_weights(machine, np.flatnonzero(machine.sensor), histories)
        readings = np.array([history.readings for history in histories])
        reached = np.isfinite(np.take_along_axis(weights, readings[:, :, None, None], axis=3)[..., 0])
        masked = np.array([history.masked for history in histories])
        by_a_defect = np.all(reached.any(axis=2), axis=1) & reached[..., 1].any(axis=1)
        can_happen &= np.where(masked, by_a_defect, reached[..., 0].all(axis=1))
    return np.asarray(can_happen)


def _posterior(machine: Machine, histories: Sequence[History]) -> tuple[Floats, Floats]:
    """The marginals, and the log of the chance that the components without a sensor do their part of each history."""
    count, levels = len(histories), np.arange(machine.transitions.shape[1])
    hidden = np.flatnonzero(~machine.sensor)
    readings = np.array([history.readings for history in histories], np.int64).reshape(count, machine.sensor.sum())
    seen_failed = (readings == machine.failure_level[machine.sensor]).any(axis=1)
    unexplained = YELLOW_CAUSE * np.array([history.yellow > 0 and not history.masked for history in histories])
    unexplained += RED_CAUSE * (np.array([history.red for history in histories], bool) & ~seen_failed)

    weights = _log_weights(machine, hidden, histories)
    failed = (levels == machine.failure_level[hidden, None])[:, None]
    by_cause = np.concatenate([np.where(failed, -np.inf, weights), np.where(failed, weights, -np.inf)], axis=2)
    totals = np.logaddexp.reduce(by_cause, axis=3)

    states = np.arange(4)
    remains = states[:, None] & ~states  # [unexplained before, what this component explains]
    after = [np.tile(np.where(states == 0, 0.0, -np.inf), (count, 1))]
    for place in reversed(range(len(hidden))):
        after.append(np.logaddexp.reduce(after[-1][:, remains] + totals[:, place, None], axis=2))
    evidence = after.pop()[np.arange(count), unexplained]

    chances = np.zeros((count, machine.size, len(levels)))
    chances[:, machine.sensor] = readings[..., None] == levels
    before = np.where(states == unexplained[:, None], 0.0, -np.inf)
    for place, component in enumerate(hidden):
        others = np.logaddexp.reduce(before[:, :, None] + after.pop()[:, remains], axis=1)
        joint = np.logaddexp.reduce(by_cause[:, place] + others[:, :, None], axis=1)
        total = np.logaddexp.reduce(joint, axis=1, keepdims=True)
        chances[:, component] = np.exp(joint - np.where(np.isfinite(total), total, 0))
        moves = before[:, :, None] + totals[:, place, None]
        before = np.stack([np.logaddexp.reduce(moves[:, remains == state], axis=1) for state in states], axis=1)
    return chances, evidence


def _log_weights(machine: Machine, components: Integers, histories: Sequence[History]) -> Floats:
    """[history, component, defective on the first yellow?, level today], for wear that no signal rules out."""
    left = np.array([history.left for history in histories])[:, components]
    green, yellow, red = np.array([(history.green, history.yellow, history.red) for history in histories], np.int64).T
    # Like components that were left alike are worked out once.
    traits = np.vstack([machine.kind[components], left])
    _, first, copies = np.unique(traits, axis=1, return_index=True, return_inverse=True)
    components, left = components[first], left[:, first]

    levels = np.arange(machine.transitions.shape[1])
    defective, failed = (
        levels >= machine.defect_level[components, None],
        levels >= machine.failure_level[components, None],
    )
    with np.errstate(divide="ignore"):
        wear = np.log(machine.transitions[components])

    def worn(weights: Floats, periods: Integers, ruled_out: Flags) -> Floats:
        power, weights = np.where(ruled_out[:, None], -np.inf, wear), weights.copy()
        for bit in range(int(periods.max()).bit_length()):
            rows = (periods >> bit) & 1 == 1
            weights[rows] = _log_product(weights[rows], power)
            power = _log_product(power, power)
        return weights

    weights = worn(np.where(left[..., None, None] == levels, 0.0, -np.inf), green, defective)
    weights = worn(weights, np.minimum(yellow, 1), failed)
    cause = (yellow > 0)[:, None, None, None] & defective[:, None]
    weights = np.concatenate([np.where(cause, -np.inf, weights), np.where(cause, weights, -np.inf)], axis=2)
    weights = worn(weights, np.maximum(yellow - 1, 0), failed)
    return worn(weights, red, np.zeros_like(failed))[:, copies.ravel()]


def _log_product(rows: Floats, triangle: Floats) -> Floats:
    product = np.full(rows.shape, -np.inf)
    for level in range(rows.shape[-1]):
        onward = product[..., level:]
        np.logaddexp(onward, rows[..., level, None] + triangle[:, None, level, level:], out=onward)
    return product
