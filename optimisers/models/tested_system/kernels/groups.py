"""Each group's chance of being down, and how often it goes down, at given times.

The chances of being down and of working are both carried along, and only ever multiplied and added. Neither is found
as one minus the other, so both keep their digits.
"""

import math
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.tested_system.kernels.calendar import (
    FULL_TEST,
    OVERHAUL,
    PARTIAL_TEST,
    SAME_TIME,
    calendars,
    first_test,
    next_multiple,
    next_visit,
)
from optimisers.numerics.compiled import inlined, kernel, routine

DOWN, UP, FREQUENCY = 0, 1, 2
_COMMON = -1
"""In place of a channel: the events that strike all channels together."""


@inlined
def _decay(exponent: float) -> tuple[float, float]:
    """1 − exp(−x) and exp(−x), each to full precision."""
    if exponent < 0.5:
        gone = -math.expm1(-exponent)
        return gone, 1 - gone
    left = math.exp(-exponent)
    return 1 - left, left


@inlined
def _in_series(unit: Floats, point: int, down: float, up: float) -> None:
    unit[DOWN, point] += unit[UP, point] * down
    unit[UP, point] *= up


@routine
def _add_hidden_event(
    unit: Floats,
    group: Any,
    rate: float,
    needs: int,
    channels: tuple[int, int],
    times: Floats,
    close: float,
    repairs: Floats,
) -> None:
    """The event is working, failed unseen, or under repair. `repairs` queues each repair's end and chance."""
    working, unseen, in_repair, since, head, tail = 1.0, 0.0, 0.0, 0.0, 0, 0
    visit = next_visit(group, needs, channels, close)
    for point in range(len(times)):
        while True:
            repaired = repairs[0, head] if head < tail else math.inf
            now = min(visit, repaired)
            if now > times[point]:
                break
            failed, lasted = _decay(rate * (now - since))
            working, unseen, since = working * lasted, unseen + working * failed, now
            if repaired <= visit:
                working, in_repair, head = working + repairs[1, head], in_repair - repairs[1, head], head + 1
                if head == tail:
                    in_repair, head, tail = 0.0, 0, 0
            else:
                repairs[0, tail], repairs[1, tail] = now + group.repair_time, unseen
                in_repair, unseen, tail = in_repair + unseen, 0.0, tail + 1
                visit = next_visit(group, needs, channels, now + close)
        failed, lasted = _decay(rate * (times[point] - since))
        _in_series(unit, point, unseen + in_repair + working * failed, working * lasted)


@routine
def _fill_unit(unit: Floats, group: Any, channel: int, times: Floats, close: float, repairs: Floats) -> None:
    """One channel's own events in series, or the common ones."""
    is_common = channel == _COMMON
    hidden = group.undetected_rate * (group.common_cause if is_common else 1 - group.common_cause)
    detected = group.detected_rate * (group.detected_common_cause if is_common else 1 - group.detected_common_cause)
    odds = detected * group.repair_time
    on_demand, at_start = (0.0, 0.0) if is_common else (group.probability, group.down_at_start)
    for point in range(len(times)):
        down, up = odds / (1 + odds), 1 / (1 + odds)
        if group.down_at_start >= 0:
            settled, unsettled = _decay((detected + 1 / group.repair_time) * times[point])
            down, up = down * settled + at_start * unsettled, up * settled + (1 - at_start) * unsettled
        unit[DOWN, point], unit[UP, point] = down + up * on_demand, up * (1 - on_demand)
    partial = group.partial_test_coverage if group.partial_test_interval > 0 else 0.0
    channels = (0, calendars(group)) if is_common else (channel, channel + 1)
    for needs in range(PARTIAL_TEST, OVERHAUL + 1):
        share = (
            partial
            if needs == PARTIAL_TEST
            else group.test_coverage - partial
            if needs == FULL_TEST
            else 1 - group.test_coverage
        )
        if hidden * share > 0:
            _add_hidden_event(unit, group, hidden * share, needs, channels, times, close, repairs)
    if group.test_time > 0 and not is_common:
        for point in range(len(times)):
            if (
                next_multiple(first_test(group, channel), group.test_interval, times[point] - group.test_time)
                <= times[point]
            ):
                unit[DOWN, point], unit[UP, point] = 1.0, 0.0


@kernel
def group_curves(groups: Any, times: Floats, mission: float) -> Floats:
    """By group; DOWN, UP and FREQUENCY; and time. The times must come from `sampled_mission` for these groups."""
    points, close, most_spare = len(times), SAME_TIME * mission, 0
    for group in groups:
        most_spare = max(most_spare, int(group.count - group.needed))
    curves, unit = np.empty((len(groups), 3, points)), np.empty((2, points))
    # Each piece of the mission has a sample, and no event is visited more than twice for each piece.
    repairs, exactly_down = np.empty((2, 2 * points + 2)), np.empty((most_spare + 1, points))
    for at in range(len(groups)):
        group, spare = groups[at], int(groups[at].count - groups[at].needed)
        for point in range(points):
            curves[at, DOWN, point] = 0.0
            for down in range(spare + 1):
                exactly_down[down, point] = down == 0
        for channel in range(int(group.count)):
            if channel < calendars(group):
                _fill_unit(unit, group, channel, times, close, repairs)
            _add_channel(curves[at, DOWN], exactly_down, spare, unit)
        _fill_unit(unit, group, _COMMON + 0, times, close, repairs)
        common_rate = group.undetected_rate * group.common_cause + group.detected_rate * group.detected_common_cause
        own_rate = group.undetected_rate * (1 - group.common_cause) + group.detected_rate * (
            1 - group.detected_common_cause
        )
        for point in range(points):
            enough = 0.0
            for down in range(spare + 1):
                enough += exactly_down[down, point]
            # With no channel to spare, a failure of any of the `needed` that work takes the group down.
            failing = group.needed * own_rate * exactly_down[spare, point] + common_rate * enough
            curves[at, DOWN, point] += enough * unit[DOWN, point]
            curves[at, UP, point] = enough * unit[UP, point]
            curves[at, FREQUENCY, point] = failing * unit[UP, point]
    return curves


@routine
def _add_channel(too_many: Floats, exactly_down: Floats, spare: int, channel: Floats) -> None:
    """One step of the Poisson binomial distribution of the number of channels that are down."""
    for point in range(len(too_many)):
        too_many[point] += exactly_down[spare, point] * channel[DOWN, point]
    for down in range(spare, -1, -1):
        for point in range(len(too_many)):
            one_more = exactly_down[down - 1, point] * channel[DOWN, point] if down else 0.0
            exactly_down[down, point] = exactly_down[down, point] * channel[UP, point] + one_more
