"""The beliefs of `beliefs`, compiled, for histories that were simulated and so cannot be very unlikely."""

from typing import NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.models.multi_component.beliefs import RED_CAUSE, YELLOW_CAUSE
from optimisers.models.multi_component.machine import Machine
from optimisers.numerics.compiled import inlined, kernel, routine

Singles = NDArray[np.float32]

TIME_BITS = 48
_LISTED_BITS = 5
_LISTED = 2**_LISTED_BITS


class Tracker(NamedTuple):
    powers: Floats
    """[kind, power, later level, level]: the wear of 0, 1, 2... `_LISTED` periods, and then of each doubling."""
    kind: Integers
    defect: Integers
    failure: Integers
    sensor: Flags

    @classmethod
    def of(cls, machine: Machine) -> "Tracker":
        one_period = machine.transitions[machine.one_of_each_kind].swapaxes(1, 2)
        kinds, levels, _ = one_period.shape
        powers = np.empty((kinds, _LISTED + TIME_BITS - _LISTED_BITS, levels, levels))
        powers[:, 0] = np.eye(levels)
        for power in range(1, powers.shape[1]):
            powers[:, power] = powers[:, power - 1] @ (one_period if power <= _LISTED else powers[:, power - 1])
        return cls(powers, machine.kind, machine.defect_level, machine.failure_level, machine.sensor)


@kernel
def track(
    tracker: Tracker,
    left: Integers,
    copy: Integers,
    green: Integers,
    yellow: Integers,
    red: Flags,
    masked: Flags,
    levels: Integers,
    chances: Singles,
) -> None:
    """Fill `chances` [component, moment, level], which are 0, for moments in order of copy and time."""
    size, width = left.shape[1], tracker.powers.shape[2]
    weights = np.empty((size, width, 2))  # [component, level, defective on the first yellow?]
    room = np.empty((size, 8))
    greens = yellows = 0
    for moment in range(len(copy)):
        if moment == 0 or copy[moment] != copy[moment - 1]:
            greens = yellows = 0
            for part in range(size):
                for level in range(width):
                    weights[part, level, 0], weights[part, level, 1] = level == left[copy[moment], part], 0.0
        turned = yellows == 0 and yellow[moment] > 0
        _advance(tracker, weights, green[moment] - greens, turned, yellow[moment] - yellows - turned, red[moment])
        greens, yellows = green[moment], yellow[moment]
        unexplained = YELLOW_CAUSE * (yellow[moment] > 0 and not masked[moment]) + RED_CAUSE * red[moment]
        for part in range(size):
            if tracker.sensor[part]:
                chances[part, moment, levels[moment, part]] = 1
                if levels[moment, part] == tracker.failure[part]:
                    unexplained &= ~RED_CAUSE
        _condition(tracker, weights, unexplained, room, chances, moment)


@routine
def _advance(tracker: Tracker, weights: Floats, greens: int, turned: bool, yellows: int, red: bool) -> None:
    """Through so many green periods, the first yellow if it `turned`, so many more, and perhaps a red one."""
    for part in range(uint64(len(weights))):
        if tracker.sensor[part]:
            continue
        own, powers = weights[part], tracker.powers[tracker.kind[part]]
        defect, failure = tracker.defect[part], tracker.failure[part]
        _wear_on(own, powers, greens, defect)
        if turned:
            _wear_on(own, powers, int(turned), failure)
            for level in range(uint64(defect), uint64(failure)):
                own[level, 0], own[level, 1] = 0.0, own[level, 0]
        _wear_on(own, powers, yellows, failure)
        _wear_on(own, powers, int(red), failure + 1)


@inlined
def _wear_on(weights: Floats, powers: Floats, periods: int, below: int) -> None:
    """Wear both rows of one component's weights in place, keeping the levels below a limit."""
    power, rest, doubling = periods % _LISTED, periods // _LISTED, _LISTED
    while power or rest:
        if power:
            for back in range(below):
                level, plain, cause = uint64(below - 1 - back), 0.0, 0.0
                for source in range(level + uint64(1)):
                    plain += weights[source, 0] * powers[uint64(power), level, source]
                    cause += weights[source, 1] * powers[uint64(power), level, source]
                weights[level, 0], weights[level, 1] = plain, cause
        power, rest, doubling = doubling * (rest & 1), rest >> 1, doubling + 1


@routine
def _condition(
    tracker: Tracker, weights: Floats, unexplained: int, room: Floats, chances: Singles, moment: int
) -> None:
    """A pass backwards and a pass forwards carry which of the two causes is still `unexplained`."""
    # The weight with which the later components explain: whatever they like; the yellow; the red; both.
    free, of_yellow, of_red, of_both = 1.0, 0.0, 0.0, 0.0
    for back in range(len(weights)):
        part = uint64(len(weights) - 1 - back)
        if tracker.sensor[part]:
            continue
        own, kept, top = weights[part], room[part], uint64(tracker.failure[part])
        neither, yellow, red, both = 0.0, 0.0, own[top, 0], own[top, 1]
        for level in range(top):
            neither, yellow = neither + own[level, 0], yellow + own[level, 1]
        kept[0], kept[1], kept[2], kept[3] = neither, yellow, red, both
        kept[4], kept[5], kept[6], kept[7] = free, of_yellow, of_red, of_both
        of_both = neither * of_both + yellow * of_red + red * of_yellow + both * free
        of_yellow = (neither + red) * of_yellow + (yellow + both) * free
        of_red = (neither + yellow) * of_red + (red + both) * free
        free *= neither + yellow + red + both

    # The weight with which the earlier components leave nothing, the yellow, the red or both unexplained.
    scale = 1 / (free, of_yellow, of_red, of_both)[unexplained]
    done, open_yellow = scale * (unexplained == 0), scale * (unexplained == YELLOW_CAUSE)
    open_red, open_both = scale * (unexplained == RED_CAUSE), scale * (unexplained == YELLOW_CAUSE + RED_CAUSE)
    for forth in range(len(weights)):
        part = uint64(forth)
        if tracker.sensor[part]:
            continue
        own, kept, top = weights[part], room[part], uint64(tracker.failure[part])
        neither, yellow, red, both = kept[0], kept[1], kept[2], kept[3]
        free, of_yellow, of_red, of_both = kept[4], kept[5], kept[6], kept[7]
        if_neither = done * free + open_yellow * of_yellow + open_red * of_red + open_both * of_both
        if_yellow = (done + open_yellow) * free + (open_red + open_both) * of_red
        if_red = (done + open_red) * free + (open_yellow + open_both) * of_yellow
        if_both = (done + open_yellow + open_red + open_both) * free
        for level in range(top):
            chances[part, moment, level] = own[level, 0] * if_neither + own[level, 1] * if_yellow
        chances[part, moment, top] = own[top, 0] * if_red + own[top, 1] * if_both
        done *= neither + yellow + red + both
        done += open_yellow * (yellow + both) + open_red * (red + both) + open_both * both
        open_yellow = open_yellow * (neither + red) + open_both * red
        open_red = open_red * (neither + yellow) + open_both * yellow
        open_both *= neither
