"""The searched policies at work in the simulator, far quicker than by asking them about every period."""

import math
from dataclasses import replace

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.models.multi_component.policy import Policy
from optimisers.models.multi_component.search.networks import FLAGS, depot_logits
from optimisers.models.multi_component.search.policies import REVIEWS, NetworkPolicy, RulePolicy, as_last_reviewed
from optimisers.models.multi_component.search.rule import Rule
from optimisers.models.multi_component.simulation.simulator import Operator, Visits, first_of_each
from optimisers.models.multi_component.simulation.wear import Moments, Stretches, Wear, ragged
from optimisers.numerics.learning.networks import ActorPass

_FIRST_MOMENTS = 16


def quick_operator(wear: Wear, policy: Policy) -> Operator:
    if isinstance(policy, RulePolicy):
        return rule_operator(wear, policy._rule)
    assert isinstance(policy, NetworkPolicy), "a search finds no other kind"
    return network_operator(wear, policy)


def rule_operator(wear: Wear, rule: Rule) -> Operator:
    machine = wear.machine
    sensors = np.flatnonzero(machine.sensor)
    alarm_levels = np.array(rule.alarm_level)[machine.kind[sensors]]

    def operate(stretches: Stretches) -> Visits:
        period = stretches.first_red
        if rule.yellow_limit:
            period = np.minimum(period, stretches.greens + rule.yellow_limit)
        if rule.period_limit:
            period = np.minimum(period, rule.period_limit)
        if len(sensors):
            period = np.clip(stretches.arrivals[:, sensors, alarm_levels].min(axis=1), 1, period)
        now = stretches.at(np.arange(len(period)), period)
        shipped = rule.ships(machine, wear.beliefs(stretches.left, now))
        return Visits(period, now.red, now.levels, shipped, rule.replaces(machine, now.levels, shipped))

    return operate


def network_operator(wear: Wear, policy: NetworkPolicy) -> Operator:
    def operate(stretches: Stretches) -> Visits:
        # Moments after the visit need no answer, so the network is asked about a few more of each copy's at a time.
        copy, period = _review_times(stretches)
        place = np.arange(len(copy)) - np.flatnonzero(np.diff(copy, prepend=-1))[copy]
        visit_period, shipped = np.zeros(len(stretches.left), np.int64), np.zeros(stretches.left.shape, bool)
        start, stop = 0, _FIRST_MOMENTS
        while (asked := np.flatnonzero((start <= place) & (place < stop) & (visit_period[copy] == 0))).size:
            now = stretches.at(copy[asked], period[asked])
            distinct, same = _distinct_histories(stretches, now)
            visit, ship = depot_logits(_at_depot(wear, policy, stretches, now.only(distinct)))
            chosen = first_of_each(now.copy, np.all(visit[same] > 0, axis=1) | now.red)
            visit_period[now.copy[chosen]], shipped[now.copy[chosen]] = now.period[chosen], ship[same[chosen]] > 0
            start, stop = stop, 2 * stop
        now = stretches.at(np.arange(len(visit_period)), visit_period)
        return Visits(visit_period, now.red, now.levels, shipped, policy._replace_many(now.levels, shipped))

    return operate


def _distinct_histories(stretches: Stretches, now: Moments) -> tuple[Integers, Integers]:
    """The first moment with each history, in order, and for every moment which of those it is like."""
    machine = stretches.machine
    counts = np.column_stack([now.green, now.yellow, now.red, now.masked, now.levels[:, machine.sensor]])
    sizes = [*machine.failure_level.tolist(), *(counts.max(axis=0) + 1).tolist()]
    if math.prod(sizes) > 2**62:  # A machine this large hardly ever repeats itself.
        return np.arange(len(counts)), np.arange(len(counts))
    steps = np.cumprod([1, *sizes[:-1]])
    keys = (stretches.left @ steps[: machine.size])[now.copy] + counts @ steps[machine.size :]
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[same]


def review(wear: Wear, policy: NetworkPolicy, stretches: Stretches) -> tuple[Moments, ActorPass]:
    """Every moment at which the depot's answer can change, and the answers."""
    now = stretches.at(*_review_times(stretches))
    return now, _at_depot(wear, policy, stretches, now)


def _at_depot(wear: Wear, policy: NetworkPolicy, stretches: Stretches, now: Moments) -> ActorPass:
    green, yellow = as_last_reviewed(now.green, now.yellow, now.red)
    beliefs = wear.beliefs(stretches.left, replace(now, green=green, yellow=yellow), FLAGS)
    return policy._at_depot(beliefs, green, yellow, now.red)


def _review_times(stretches: Stretches) -> tuple[Integers, Integers]:
    greens, first_red = stretches.greens, stretches.first_red
    green_copy, green = ragged(np.searchsorted(REVIEWS[1:], greens, side="right"))
    yellow_copy, yellow = ragged(np.searchsorted(REVIEWS[1:], first_red - 1 - greens, side="right"))
    readings = stretches.arrivals[:, stretches.machine.sensor].reshape(len(greens), -1)
    changes = (readings > 0) & (readings < first_red[:, None])
    copy = np.concatenate([green_copy, yellow_copy, np.nonzero(changes)[0], np.arange(len(greens))])
    period = np.concatenate(
        [REVIEWS[green + 1], greens[yellow_copy] + REVIEWS[yellow + 1], readings[changes], first_red]
    )
    span = first_red.max() + 1
    keys = np.sort(copy * span + period, kind="stable")
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], span)
